"""`pvsim survive`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import ScenarioArgument, SetFlag, print_table, say
from pvsim.cli.simulating import scenario_from, simulating

if TYPE_CHECKING:
    from pvsim.results.container import Results


def _show(results: "Results") -> None:
    from pvsim.results import survival_text as words

    summary = results.summary
    say(summary["name"], "bold")
    size = f"{summary['replications']:,} lifetimes of {summary['years']} yr, seed {summary['seed']}"
    say(f"{summary['outages']:,} outages at random moments of {size}.")
    say("± is one standard error. It covers sampling only, not the uncertainty of the inputs.")
    title = f"Chance that {words.load_text(summary)} is served throughout, %"
    print_table(title, *words.length_table(summary))
    print_table("Hours that can be carried", *words.carried_table(summary))
    print_table("When an outage is worst, %", *words.worst_table(summary))
    if summary["variants"]:
        print_table("Variants, %", *words.variant_table(summary), text_columns=2)


@simulating(_show, without=("precision",))
def command(
    scenario: ScenarioArgument,
    hours: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTHS", help="Lengths of outage, such as 4,24,96 or 30min,3d. Default: 4,12,24,72,168."
        ),
    ] = None,
    variants: Annotated[bool, typer.Option(help="Also try the scenario's variants, on the same outages.")] = True,
    changes: SetFlag = None,
    **options: Any,
) -> "Results":
    """Find the chance of riding out a grid outage, by its length, month and starting hour."""
    loaded = scenario_from(scenario, changes)
    from pvsim.api import survive

    return survive(loaded, hours, variants=variants, **options)
