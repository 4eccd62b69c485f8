"""`pvsim size`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import ScenarioArgument, SetFlag, print_table, say
from pvsim.cli.simulating import VaryFlag, parse_vary, print_heading, scenario_from, simulating

if TYPE_CHECKING:
    from pvsim.results.container import Results

_ROWS_EACH_SIDE = 6


def _print_cases(summary: Mapping[str, Any]) -> None:
    """Every case of a grid; of a search, the part of the frontier that lies about the target."""
    from pvsim.results.metrics import ALL_METRICS, NET_PRESENT_COST
    from pvsim.results.plain import target_marks
    from pvsim.results.wording import figure_text, short_heading
    from pvsim.studies.cases import value_text

    marked = list(zip(summary["cases"], target_marks(summary, "met", "missed"), strict=True))
    title, names = ", ".join(summary["paths"]), (summary["metric"], NET_PRESENT_COST)
    if summary["search"]["method"] == "search":
        marked = [(case, mark) for case, mark in marked if case["on_frontier"] or mark.startswith("chosen")]
        marked.sort(key=lambda each: each[0]["metrics"][NET_PRESENT_COST]["mean"])
        middle = next((at for at, (_, mark) in enumerate(marked) if mark.startswith("chosen")), len(marked))
        marked, title = marked[max(middle - _ROWS_EACH_SIDE, 0) : middle + _ROWS_EACH_SIDE], f"On the frontier: {title}"
    rows = []
    for case, mark in marked:
        judged, cost = (figure_text(case["metrics"][name], ALL_METRICS[name].unit, None) for name in names)
        rows.append((", ".join(map(value_text, case["values"].values())), judged, mark, cost, case["replications"]))
    judged, cost = (short_heading(name, summary["currency"]) for name in names)
    print_table(title, ("Values", judged, "Target", cost, "Lifetimes"), rows)


def _show(results: "Results") -> None:
    from pvsim.results.capacity_text import greatest_load_rows

    summary = results.summary
    print_heading(results)
    if "greatest_load" not in summary:
        _print_cases(summary)
        say(f"\n{summary['search']['text']}")
    elif summary["greatest_load"]:
        print_table("Load", *greatest_load_rows(summary))
    say(f"\n{summary['text']}")


@simulating(_show)
def command(
    scenario: ScenarioArgument,
    vary: VaryFlag = None,
    max_eens: Annotated[str | None, typer.Option(metavar="ENERGY", help="The target, such as 100kWh/yr.")] = None,
    min_availability: Annotated[str | None, typer.Option(metavar="SHARE", help="The target, such as 99.5%.")] = None,
    confidence: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The least chance of meeting it, given the uncertain block: 50% to 99%."),
    ] = None,
    greatest_load: Annotated[
        bool, typer.Option("--greatest-load", help="Keep the plant, and find the greatest load that meets the target.")
    ] = False,
    changes: SetFlag = None,
    **options: Any,
) -> "Results":
    """Find the cheapest choice that meets an EENS or availability target."""
    loaded = scenario_from(scenario, changes)
    from pvsim.api import size

    return size(
        loaded,
        parse_vary(vary),
        max_eens=max_eens,
        min_availability=min_availability,
        confidence=confidence,
        greatest_load=greatest_load,
        **options,
    )
