"""The report of `pvsim run`: its questions, in the order in which a client asks them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pvsim.inputs.messages import counted
from pvsim.report.blocks import Block, Page, Table, Text, Tiles, lead, section
from pvsim.report.charts import causes, doubts, timing
from pvsim.report.charts.bad_week import bad_week
from pvsim.report.charts.contract import reserve
from pvsim.report.labels import kind_label, listed, metric_tile
from pvsim.report.pages import contract, trust
from pvsim.results import plain
from pvsim.results.container import Results
from pvsim.results.metrics import EENS, ENERGY, LOST_ENERGY, NET_PRESENT_COST, RESERVE
from pvsim.results.wording import (
    CRITICAL,
    NEVER_FAILED,
    figure_text,
    has_upkeep,
    in_a_sentence,
    interval_text,
    label_in,
    telling_metrics,
    unit_in,
)

Summary = Mapping[str, Any]

_SUPPLY = (EENS, "availability", "lole_h_per_year", "lolf_per_year")
_ENERGY = (ENERGY, "energy_availability", "p50_energy_kwh_per_year", "p90_energy_kwh_per_year")
_HYBRID = (CRITICAL[0], "generator_h_per_year", "generator_starts_per_year", "fuel_l_per_year")
_MONEY = (NET_PRESENT_COST, "lcoe_per_kwh", "maintenance_cost_per_year", "lost_revenue_per_year", "capital_cost")


def run_page(results: Results) -> Page:
    summary = results.summary
    loses_load = summary["metrics"][EENS]["mean"] > 0
    harm = EENS if loses_load else LOST_ENERGY
    by_supply = loses_load or causes.is_there_for_supply(summary)
    groups = telling_metrics(summary)
    sentences = _about_supply(summary) if by_supply else _about_energy(summary)
    hybrid = [name for names in groups.values() for name in names if name in _HYBRID]
    others = [*groups.get("Supply", []) * by_supply, *groups.get("Energy", []), *groups.get("Generators", [])]
    leading = [*(_SUPPLY if by_supply else _ENERGY), *hybrid[:4]]
    sections = [
        section(
            "How reliable is it?",
            lead([plain.leading_sentence(summary)]),
            Text(" ".join(filter(None, [*sentences, _about_causes(results, harm)]))),
            _tiles(summary, leading),
            *map(Text, plain.about_error(summary)),
            *trust.warnings(results),
            *_doubts(summary),
            _metric_table(summary, [name for name in others if name not in leading]),
            *contract.lender_blocks(results),
        ),
        *contract.guarantee_sections(results),
        section(
            "Why is energy lost?",
            causes.waterfall(results),
            causes.attribution(results, harm),
            causes.balance(results),
            causes.downtime(results),
            _component_table(summary),
        ),
        section("When?", *timing.charts(results, harm)),
        section("What does a bad week look like?", *bad_week(results)),
        section("What does it cost?", *_costs(results, groups.get("Money", []))),
        trust.trust_section(results, timing.convergence(results)),
    ]
    return Page("Reliability report", trust.sampling(summary), sections)


def _text(summary: Summary, name: str) -> str:
    return figure_text(summary["metrics"][name], unit_in(summary, name), summary["currency"])


def _amount(summary: Summary, name: str) -> str:
    return plain.amount_text(name, summary["metrics"][name], summary["currency"], unit_in(summary, name))


def _band(summary: Summary, name: str) -> Summary | None:
    bands: Mapping[str, Summary] = summary.get("uncertainty", {}).get("metrics", {})
    return bands.get(name)


def _tiles(summary: Summary, names: list[str] | tuple[str, ...]) -> Tiles:
    return Tiles(
        [
            metric_tile(
                name, summary["metrics"][name], summary["currency"], _band(summary, name), unit_in(summary, name)
            )
            for name in names
        ]
    )


def _doubts(summary: Summary) -> list[Block | None]:
    if "uncertainty" not in summary:
        return []
    found = summary["uncertainty"]
    chart = doubts.drivers(found["drivers"], in_a_sentence(found["metric"]), "drivers")
    return [Text(f"{plain.advice(found['drivers'])} {plain.about_ranges(summary)}".strip()), chart]


def _about_supply(summary: Summary) -> list[str]:
    if not summary["metrics"][EENS]["mean"]:
        return [_about_no_loss(summary)]
    return [
        f"The whole load is served for {_amount(summary, 'availability')} of the time.",
        f"What is not supplied is {_amount(summary, 'normalised_eens')} of the demand, and an outage lasts "
        f"{_amount(summary, 'mean_outage_h')} on average.",
        _about_critical_load(summary),
    ]


def _about_critical_load(summary: Summary) -> str:
    if CRITICAL[0] not in telling_metrics(summary)["Supply"]:
        return ""
    if not summary["metrics"][CRITICAL[0]]["mean"]:
        return "None of that fell on the critical load in these lifetimes."
    return f"The critical load goes short of {_amount(summary, CRITICAL[0])}, over {_amount(summary, CRITICAL[1])}."


def _about_no_loss(summary: Summary) -> str:
    years = counted(summary["replications"] * summary["years"], "simulated year")
    if not summary["no_loss_seen"]:
        return f"The whole load was served through all {years}."
    bound = _text(summary, EENS).removeprefix("< ")
    return (
        f"The whole load was served through all {years}. A rarer loss is still possible: "
        f"at 95% confidence, EENS is below {bound}."
    )


def _about_energy(summary: Summary) -> list[str]:
    return [
        f"The plant delivers {_amount(summary, ENERGY)} on average, which is {_amount(summary, 'energy_availability')} "
        "of what it would if nothing failed.",
        f"Nine years in ten give at least {_amount(summary, 'p90_energy_kwh_per_year')} (P90).",
        _about_no_loss(summary) if summary["has_load"] else "",
    ]


def _about_causes(results: Results, harm: str) -> str:
    summary = results.summary
    if harm == LOST_ENERGY and causes.has_backup(summary) and causes.is_there_for_supply(summary):
        return ""  # outages shift energy between the sources, which is no loss to the load
    largest = [(cause, each) for cause, each in causes.ranked(summary, harm) if each["mean"] > 0][:2]
    if not largest:
        return "No energy is lost to failures."
    amounts = {cause: plain.amount_text(harm, each, unit=unit_in(summary, harm)) for cause, each in largest}
    named = [f"{causes.in_a_sentence(results, cause)} ({amount})" for cause, amount in amounts.items()]
    opening = "The largest causes are" if len(named) > 1 else "The cause is"
    return f"{opening} {listed(named)}."


def _metric_table(summary: Summary, names: list[str]) -> Table:
    columns = {
        "Further figures": [label_in(summary, name) for name in names],
        "Estimate": [_text(summary, name) for name in names],
        "95% interval": [interval_text(summary["metrics"][name], unit_in(summary, name)) for name in names],
        plain.RANGE_HEADING: [plain.range_text(name, _band(summary, name), unit_in(summary, name)) for name in names],
    }
    if any(columns[plain.RANGE_HEADING]):  # a phone has no room for both
        # The ± of a quantile says too little alone: with few bad years, its interval reaches far beyond it.
        pairs = zip(columns[plain.RANGE_HEADING], columns.pop("95% interval"), strict=True)
        columns[plain.RANGE_HEADING] = [band or (interval and f"95% interval {interval}") for band, interval in pairs]
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table("", tuple(shown), list(zip(*shown.values(), strict=True)))


def _component_table(summary: Summary) -> Table:
    columns = {
        "failures_per_year": ("Failures/yr", ""),
        "availability": ("Availability, %", "share"),
        "preventive_jobs_per_year": ("Planned jobs/yr", ""),
        "wear_outs_per_year": ("Worn out/yr", ""),
        "maintenance_cost_per_year": (f"Maintenance, {summary['currency'] or 'cost'}/yr", ""),
    }
    active = summary["components"] if has_upkeep(summary) else {}
    shown = {name: column for name, column in columns.items() if any(each[name]["high"] for each in active.values())}
    rows = [
        (kind_label(kind), f"{each['count']:,}", *(figure_text(each[name], shown[name][1], None) for name in shown))
        for kind, each in active.items()
    ]
    caption = "Counts and costs are over all units of a kind. Availability is the share of time that one unit works."
    if any(each["failures_per_year"]["high"] and not each["failures_per_year"]["mean"] for each in active.values()):
        caption += f" {NEVER_FAILED}"
    header = ("Kind", "Units", *(heading for heading, _ in shown.values()))
    return Table("Components", header, rows, caption=caption, source="components")


def _costs(results: Results, priced: list[str]) -> list[Block | None]:
    summary = results.summary
    if not priced:
        return [Text("Nothing in this study has a price, or nothing with a price happened, so no cost is shown.")]
    if RESERVE not in priced and summary["metrics"].get(RESERVE, {}).get("mean"):
        priced = [*priced, RESERVE]
    leading = [name for name in _MONEY if name in priced][:4]
    return [
        Text(
            "Yearly figures are at the prices of the start and are not discounted. The net present cost is the capital "
            f"cost and {counted(summary['years'], 'year')} of running costs, less export revenue"
            f"{' and salvage' * ('salvage_value' in priced)}, discounted; below zero, "
            "the plant earns more than it costs."
        ),
        _tiles(summary, leading),
        *causes.costs(results),
        reserve(results),
        _metric_table(summary, [name for name in priced if name not in leading]),
    ]
