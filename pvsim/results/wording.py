"""Figures as people read them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from pvsim.results.estimates import Estimate, decimals_for, estimate_text, format_number, is_bound
from pvsim.results.metrics import (
    ALL_METRICS,
    CVAR,
    DAMAGES,
    EENS,
    ENERGY,
    LONGEST_OUTAGE,
    LOST_ENERGY,
    MISSED,
    NET_PRESENT_COST,
    RESERVE,
)
from pvsim.year import HOURS_PER_YEAR

_LARGE_PLANT_KWH = 1e7  # delivered in a year
NEVER_FAILED = "A kind with < or > never failed in these lifetimes, though it can; those figures are 95% bounds."
CRITICAL = ("critical_eens_kwh_per_year", "critical_lole_h_per_year")
_OF_GENERATORS = (
    "generator_energy_kwh_per_year", "dumped_energy_kwh_per_year", "generator_h_per_year", "generator_starts_per_year",
    "fuel_l_per_year",
)  # fmt: skip


def unit_text(unit: str, currency: str = "") -> str:
    return "%" if unit == "share" else unit.replace("money", currency)


def scale_of(unit: str) -> float:
    return {"share": 100.0, "MWh/yr": 1e-3}.get(unit, 1.0)


def unit_in(summary: Mapping[str, Any], name: str) -> str:
    """The unit in which a study shows a metric. All energies of a large plant are in MWh, so that they compare."""
    metrics, unit = summary.get("metrics") or summary["cases"][0]["metrics"], ALL_METRICS[name].unit
    return "MWh/yr" if unit == "kWh/yr" and metrics[ENERGY]["mean"] >= _LARGE_PLANT_KWH else unit


def label_in(summary: Mapping[str, Any], name: str) -> str:
    label = ALL_METRICS[name].label
    return label if summary["has_load"] else label.removesuffix(", with lost load")


def figure_text(
    figure: Mapping[str, float] | Estimate, unit: str, currency: str | None = "", signed: bool = False
) -> str:
    """Such as "1,230 ± 40 kWh/yr", with one standard error; or a bound, where nothing was seen.

    With None for the currency the unit is left off, for a table that has it in its heading.
    """
    value = Estimate(**figure) if isinstance(figure, Mapping) else figure
    if unit == "money/kWh" and not (signed or value.mean or value.high):
        return "none"  # a plant that gives no energy has no LCOE, and 0 would read as the cheapest
    text = estimate_text(value, scale_of(unit))
    sign = "+" * (signed and value.mean > 0 and text[0] != "-")
    return f"{sign}{text} {'' if currency is None else unit_text(unit, currency)}".strip()


def metric_text(name: str, figure: Mapping[str, float] | Estimate, currency: str = "", signed: bool = False) -> str:
    return figure_text(figure, ALL_METRICS[name].unit, currency, signed)


def interval_text(figure: Mapping[str, float], unit: str) -> str:
    """The 95% interval, such as "1,150 to 1,310"; empty for a figure with no sampling error."""
    scale, reach = scale_of(unit), figure["high"] - figure["low"]
    if reach <= 4e-9 * abs(figure["mean"]):
        return ""
    decimals = decimals_for(0, (reach / 4 if is_bound(Estimate(**figure)) else figure["se"] or reach / 4) * scale)
    return " to ".join(format_number(figure[end] * scale, decimals) for end in ("low", "high"))


def short_heading(name: str, currency: str) -> str:
    """For a column or an axis: the label, or the abbreviation that it ends in, and the unit."""
    metric = ALL_METRICS[name]
    return f"{metric.label.rpartition('(')[2].rstrip(')')}, {unit_text(metric.unit, currency)}".strip(", ")


def in_a_sentence(name: str) -> str:
    """A metric's label without its capital, unless that belongs to an abbreviation."""
    label = ALL_METRICS[name].label
    return label if not label[1].islower() else label[0].lower() + label[1:]


def telling_metrics(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """The metrics of a run that are worth showing for its kind of plant, under headings."""
    supply = [EENS, "availability", "normalised_eens", "lole_h_per_year", "lolf_per_year"]
    outages = [
        "eens_without_failures_kwh_per_year",
        "eens_from_failures_kwh_per_year",
        "mean_outage_h",
        LONGEST_OUTAGE,
        CVAR,
    ]
    sources = [f"{source}_energy_kwh_per_year" for source in ("exported", "imported")]
    quantiles = [f"p{chance}_energy_kwh_per_year" for chance in (50, 90, 99)]
    flows = ["demand_kwh_per_year", *sources] if summary["has_load"] else [LOST_ENERGY, *quantiles]

    def seen(names: Iterable[str]) -> list[str]:
        # Results that were saved by version 0.1.0 lack the later metrics.
        return [name for name in names if summary["metrics"].get(name, {}).get("mean")]

    # With no critical share, the critical load is all of it.
    eens = summary["metrics"][EENS]
    if summary["metrics"].get(CRITICAL[0], eens)["mean"] != eens["mean"]:
        supply += CRITICAL
    has_pv = "module" in summary["components"] or not summary["has_load"]
    if seen(["imported_energy_kwh_per_year", "generator_energy_kwh_per_year"]):
        flows += ["renewable_share"] * has_pv + ["co2_kg_per_year"]
    # Damages stand with the guarantee. The reserve matters to whoever signs one.
    apart = (DAMAGES,) if "guarantee" in summary else (DAMAGES, RESERVE)
    groups = {
        "Supply": supply + seen(outages) if summary["has_load"] else [],
        "Energy": [ENERGY, "energy_availability"] * has_pv + seen([*flows, "curtailed_energy_kwh_per_year"]),
        "Generators": seen(_OF_GENERATORS),
        "Money": seen(name for name, metric in ALL_METRICS.items() if "money" in metric.unit and name not in apart),
    }
    return {title: names for title, names in groups.items() if names}


def has_upkeep(summary: Mapping[str, Any]) -> bool:
    """Whether any component of a run can fail or is worked on, so that a table of components has something to say."""
    figures = ("failures_per_year", "preventive_jobs_per_year", "wear_outs_per_year", "maintenance_cost_per_year")
    return any(each[name]["high"] for each in summary["components"].values() for name in figures)


def decision_metrics(summary: Mapping[str, Any]) -> list[str]:
    """The metrics that a comparison, sweep or sizing shows for each case: the one judged by, then energy, the bad year,
    the guarantee and money.
    """
    energy = [EENS, "availability"] if summary["has_load"] else [ENERGY, "energy_availability"]
    # A hospital chooses by its critical load. With no critical share, that is all of it.
    figures = [case["metrics"] for case in summary["cases"]] if summary["command"] == "compare" else []
    if any(each.get(CRITICAL[0], each[EENS])["mean"] != each[EENS]["mean"] for each in figures):
        energy.append(CRITICAL[0])
    bad_year = CVAR if summary["has_load"] else "p90_energy_kwh_per_year"
    # Results that were saved by version 0.1.0 have no figures of the bad year.
    if any(case["metrics"].get(bad_year, {}).get("mean") for case in summary["cases"]):
        energy.append(bad_year)
    energy += [
        name
        for name in (MISSED, DAMAGES)
        if any(case["metrics"].get(name, {}).get("high") for case in summary["cases"])
    ]
    money = ("maintenance_cost_per_year", NET_PRESENT_COST)
    priced = [name for name in money if any(case["metrics"][name]["mean"] for case in summary["cases"])]
    return list(dict.fromkeys([summary["metric"], *energy, *priced]))


def exact_text(value: float | None, digits: int = 4) -> str:
    """A figure that was worked out, not sampled."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if 10**digits - 1 <= abs(value) < 1e12 else f"{value:,.{digits}g}"


def design_text(design: Mapping[str, float]) -> str:
    """Such as "18 kW of PV and 40 kWh of battery". What a design lacks is left out."""
    names = {"pv_kw": "kW of PV", "battery_kwh": "kWh of battery", "generator_kw": "kW of generator"}
    parts = [f"{exact_text(design[key])} {name}" for key, name in names.items() if design.get(key)]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def chance_text(value: float, shortfall: float | None = None) -> str:
    """A percentage, with digits enough to show three of what it lacks of 100."""
    lacking = 1 - value if shortfall is None else shortfall
    if 0 < lacking < 1e-8 and (shortfall is not None or lacking > 1e-12):
        return f"100 − {100 * lacking:.2g} %"
    if not 1e-12 < lacking < 0.1:
        return f"{100 * value:{'#' * (0 < value < 1 - 1e-12)}.4g} %"
    return f"{100 * value:.{-math.floor(math.log10(lacking))}f} %"


def time_unit(hours: float) -> tuple[float, str]:
    """The hours in a unit that suits a time, and that unit."""
    return (HOURS_PER_YEAR, "yr") if hours >= HOURS_PER_YEAR else (24, "d") if hours >= 72 else (1, "h")


def time_text(hours: float | None, digits: int = 4) -> str:
    if hours is None:
        return "unlimited"
    size_h, unit = time_unit(hours)
    return f"{exact_text(hours / size_h, digits)} {unit}"


def fewest_modules_row(found: Mapping[str, Any]) -> tuple[str, str, str, str]:
    """Of a multistate model: the required power, the modules in all and by group, and their reliability."""
    power = exact_text(found["required_power_kw"], 7)
    if found["counts"] is None:
        return power, "out of reach", "", ""
    return power, f"{found['modules']:,}", " + ".join(map(str, found["counts"])), chance_text(found["reliability"])
