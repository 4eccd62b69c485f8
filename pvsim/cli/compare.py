"""`pvsim compare`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import SetFlag, open_with_changes, print_table, say
from pvsim.cli.simulating import MetricFlag, print_heading, simulating

if TYPE_CHECKING:
    from pvsim.results.container import Results


def _show(results: "Results") -> None:
    from pvsim.results import capacity_text, plain
    from pvsim.results.wording import (
        decision_metrics,
        figure_text,
        in_a_sentence,
        interval_text,
        label_in,
        unit_in,
        unit_text,
    )

    summary = results.summary
    print_heading(results, plain.choice_sentences(summary))
    base, *variants = summary["cases"]
    for name in decision_metrics(summary):
        unit = unit_in(summary, name)
        rows = [(base["name"], figure_text(base["metrics"][name], unit, None), "", "")]
        for case in variants:
            difference = summary["differences"][case["name"]][name]
            change = figure_text(difference, unit, None, signed=True), interval_text(difference, unit)
            rows.append((case["name"], figure_text(case["metrics"][name], unit, None), *change))
        title = f"{label_in(summary, name)}, {unit_text(unit, summary['currency'])}".strip(", ")
        print_table(title, ("Case", "Mean", "Difference", "Its 95% interval"), rows)
    say(
        f"\nVerdicts, by {in_a_sentence(summary['metric'])}{', at the stated inputs' * ('uncertainty' in summary)}",
        "bold",
    )
    for name, verdict in summary["verdicts"].items():
        say(f"{name}. {verdict['text']}")
    if "uncertainty" in summary:
        print_table(plain.choice_title(summary), *plain.choice_rows(summary))
        say(plain.CHANCES)
    if "credit" in summary:
        print_table(capacity_text.CREDIT_TITLE, *capacity_text.credit_rows(summary))
        for line in (capacity_text.CREDIT_MEANING, *capacity_text.credit_remarks(summary)):
            say(line)


@simulating(_show)
def command(
    scenarios: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO...", help="One scenario with variants, or several; the first is the base."),
    ],
    changes: SetFlag = None,
    metric: MetricFlag = None,
    credit: Annotated[
        bool, typer.Option("--credit", help="Also find each one's capacity credit: ELCC and EFC.")
    ] = False,
    **options: Any,
) -> "Results":
    """Compare variants or scenarios on common random numbers, and say which is better."""
    documents = [open_with_changes(source, changes) for source in scenarios]
    from pvsim.api import compare
    from pvsim.studies.faults import all_checked

    return compare(*all_checked(documents), metric=metric, credit=credit, **options)
