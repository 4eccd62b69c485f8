"""`pvsim run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import ScenarioArgument, SetFlag, print_table, say
from pvsim.cli.simulating import print_heading, scenario_from, simulating

if TYPE_CHECKING:
    from pvsim.results.container import Results


def _show(results: "Results") -> None:
    from pvsim.results import contract_text, plain
    from pvsim.results.metrics import ALL_METRICS, main_metric
    from pvsim.results.wording import NEVER_FAILED, figure_text, has_upkeep, interval_text, metric_text, telling_metrics

    summary = results.summary
    uncertainty = summary.get("uncertainty")
    print_heading(results, [plain.leading_sentence(summary), *contract_text.leading_sentences(summary)])
    # Beside a range, the far narrower interval would only distract. It stays in the JSON document.
    last = plain.RANGE_HEADING if uncertainty else "95% interval"
    for title, names in telling_metrics(summary).items():
        rows = [
            (
                ALL_METRICS[name].label,
                metric_text(name, summary["metrics"][name], summary["currency"]),
                plain.range_text(name, uncertainty["metrics"].get(name))
                if uncertainty
                else interval_text(summary["metrics"][name], ALL_METRICS[name].unit),
            )
            for name in names
        ]
        print_table(title, ("", "Mean", last), rows)
    if summary["no_loss_seen"]:
        say("\nNo load was unserved in any lifetime. The figures with < and > are 95% bounds.")

    shares = summary["attribution"][main_metric(summary["has_load"])]
    rows_by_kind = [
        (
            kind,
            f"{each['count']:,}",
            figure_text(each["failures_per_year"], ""),
            figure_text(each["availability"], "share"),
            figure_text(shares[kind], ""),
        )
        for kind, each in summary["components"].items()
    ]
    if has_upkeep(summary):
        harm = "EENS, kWh/yr" if summary["has_load"] else "Lost, kWh/yr"
        print_table("Components", ("Kind", "Units", "Failures/yr", "Availability", harm), rows_by_kind)
        if any(row[2].startswith("<") for row in rows_by_kind):
            say(NEVER_FAILED)
    if "guarantee" in summary:
        _show_contract(summary)
    if uncertainty:
        _show_doubt(uncertainty)


def _show_contract(summary: dict[str, Any]) -> None:
    from pvsim.results import contract_text as words

    print_table(*words.risk_rows(summary))
    say(f"{words.terms_text(summary['guarantee'])} {words.WHOSE_MONEY} {words.about_doubt(summary)}".strip())
    tables = [words.availability_rows(summary["guarantee"]), words.offer_rows(summary)]
    if "lender" in summary:
        tables.append(words.lender_rows(summary))
    for table in tables:
        print_table(*table)
    for line in filter(None, [summary.get("lender", {}).get("scope"), words.about_too_few(summary, *tables)]):
        say(line)


def _show_doubt(uncertainty: dict[str, Any]) -> None:
    from pvsim.results import plain

    drivers = uncertainty["drivers"]
    rows = [(each["path"], plain.share_text(each)) for each in drivers if each["share"] >= plain.LEAST_SHARE]
    if rows:
        others = [(f"{len(drivers) - len(rows)} more", "under 1% each")] * (len(drivers) > len(rows))
        print_table("Where the doubt comes from", ("Input", "Share of variance"), rows + others)
    say()
    say(f"{plain.advice(drivers)} {plain.about_ranges(uncertainty)}".strip())


@simulating(_show)
def command(
    scenario: ScenarioArgument,
    changes: SetFlag = None,
    trace: Annotated[int, typer.Option(metavar="N", help="The lifetime whose events and hours go into --out.")] = 1,
    **options: Any,
) -> "Results":
    """Simulate many lifetimes of a plant and report EENS, energy and cost."""
    loaded = scenario_from(scenario, changes)
    from pvsim.api import run

    return run(loaded, trace=trace, **options)
