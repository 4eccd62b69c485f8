"""`pvsim run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import ScenarioArgument, SetFlag, print_table, say
from pvsim.cli.simulating import print_heading, scenario_from, simulating

if TYPE_CHECKING:
    from pvsim.results.container import Results


def _show(results: "Results") -> None:
    from pvsim.results import contract_text, plain
    from pvsim.results.metrics import main_metric
    from pvsim.results.wording import NEVER_FAILED, figure_text, has_upkeep, telling_metrics, unit_in

    summary = results.summary
    uncertainty = summary.get("uncertainty")
    print_heading(results, [plain.leading_sentence(summary), *contract_text.leading_sentences(summary)])
    # Beside a range, the far narrower interval would only distract. It stays in the JSON document.
    last = plain.RANGE_HEADING if uncertainty else "95% interval"
    for title, names in telling_metrics(summary).items():
        print_table(title, ("", "Mean", last), [_metric_row(summary, name) for name in names])
    if summary["no_loss_seen"]:
        say("\nNo load was unserved in any lifetime. The figures with < and > are 95% bounds.")

    harm = main_metric(summary["has_load"])
    shares, unit = summary["attribution"][harm], unit_in(summary, harm)
    rows_by_kind = [
        (
            kind,
            f"{each['count']:,}",
            figure_text(each["failures_per_year"], ""),
            figure_text(each["availability"], "share"),
            figure_text(shares[kind], unit, None),
        )
        for kind, each in summary["components"].items()
    ]
    if has_upkeep(summary):
        heading = f"{'EENS' if summary['has_load'] else 'Lost'}, {unit}"
        print_table("Components", ("Kind", "Units", "Failures/yr", "Availability", heading), rows_by_kind)
        if any(row[2].startswith("<") for row in rows_by_kind):
            say(NEVER_FAILED)
    if "guarantee" in summary:
        _show_contract(summary)
    if uncertainty:
        _show_doubt(summary)


def _metric_row(summary: dict[str, Any], name: str) -> tuple[str, str, str]:
    from pvsim.results import plain
    from pvsim.results.wording import figure_text, interval_text, label_in, unit_in

    figure, unit = summary["metrics"][name], unit_in(summary, name)
    if uncertainty := summary.get("uncertainty"):
        between = plain.range_text(name, uncertainty["metrics"].get(name), unit)
    else:
        between = interval_text(figure, unit)
    return label_in(summary, name), figure_text(figure, unit, summary["currency"]), between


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


def _show_doubt(summary: dict[str, Any]) -> None:
    from pvsim.results import plain

    drivers = summary["uncertainty"]["drivers"]
    rows = [(each["path"], plain.share_text(each)) for each in drivers if each["share"] >= plain.LEAST_SHARE]
    if rows:
        others = [(f"{len(drivers) - len(rows)} more", "under 1% each")] * (len(drivers) > len(rows))
        print_table("Where the uncertainty comes from", ("Input", "Share of variance"), rows + others)
    say()
    say(f"{plain.advice(drivers)} {plain.about_ranges(summary)}".strip())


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
