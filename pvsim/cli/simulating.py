"""The flags and the ending that `run`, `compare`, `sweep` and `size` share.

Their signatures are joined at run time, so this module and theirs keep real annotations, not postponed ones.
"""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli.common import JsonFlag, OutFlag, OverwriteFlag, console, deliver, open_with_changes, print_table, say

if TYPE_CHECKING:
    from pvsim.results.container import Results
    from pvsim.scenario.loading import Scenario

MetricFlag = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The metric to judge by. Default: net_present_cost if energy has a price."),
]
VaryFlag = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PATH=VALUES",
        help="Values such as 0,1,2 or 2..8 or '4yr..12yr by 2yr'; for size, also '20%..80% continuous'. Repeatable.",
    ),
]


def _shared_flags(
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Lifetimes to simulate. Default: the scenario's, or 200.")
    ] = None,
    precision: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="Stop at this relative standard error of EENS (with no load, of lost energy), such as 2%.",
        ),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Fixes every random number.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Processes to use. Default: every core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    out: OutFlag = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on from the lifetimes saved in --out.")] = False,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Only its signature is used."""


def simulating(
    show: Callable[["Results"], None], without: tuple[str, ...] = ()
) -> Callable[[Callable[..., "Results"]], Callable[..., None]]:
    """Make a command of a function that takes its own flags and `**options`, and returns results.

    `without` names the shared flags that it has no use for.
    """

    def decorate(study: Callable[..., "Results"]) -> Callable[..., None]:
        @wraps(study)
        def command(as_json: bool, **arguments: Any) -> None:
            try:
                deliver(lambda: study(progress=True, **arguments), show, as_json)
            except KeyboardInterrupt as interrupt:
                say(str(interrupt) or "Stopped.", stderr=True)
                raise typer.Exit(130) from None
            if arguments["out"] is not None:
                say(f"\nReport: {Path(arguments['out']) / 'report.html'}", stderr=as_json)

        flags = [each for source in (study, _shared_flags) for each in inspect.signature(source).parameters.values()]
        parameters = [each for each in flags if each.kind is not each.VAR_KEYWORD and each.name not in without]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        del command.__wrapped__
        return command

    return decorate


def scenario_from(source: str, assignments: list[str] | None) -> "Scenario":
    from pvsim.studies.faults import checked

    return checked(open_with_changes(source, assignments))


def parse_vary(assignments: list[str] | None) -> dict[str, Any] | None:
    from pvsim.errors import input_error
    from pvsim.scenario.document import parse_yaml

    vary = {}
    for text in assignments or ():
        path, _, values = (part.strip() for part in text.partition("="))
        if not path or not values:
            raise input_error(f"'{text}' is not path=values", "write, for example, battery.strings=2..6", file="--vary")
        is_range = ".." in values and values.lstrip("+-")[:1].isdigit() and "," not in values
        listed = values if values[0] == "[" else f"[{values}]"
        vary[path] = values if is_range else parse_yaml(listed, f"--vary {path}", path)
    return vary or None


def print_heading(results: "Results", leading: Sequence[str] = ()) -> None:
    from pvsim.results.plain import about_error

    summary = results.summary
    say(summary["name"], "bold")
    if leading:
        say(" ".join(leading))
    size = f"{summary['replications']:,} lifetimes of {summary['years']} years"
    if "search" in summary and summary["search"]["tried_in_full"] < summary["search"]["tried"]:
        size = f"Up to {size}"
    say(f"{size}, seed {summary['seed']}. ± is one standard error.")
    for line in about_error(summary):
        say(line)


def print_cases(results: "Results", heading: str, messages: list[str]) -> None:
    """Each case with the metric judged by, a remark on that, and as much of energy and money as a terminal holds."""
    from pvsim.results.metrics import ALL_METRICS
    from pvsim.results.wording import decision_metrics, figure_text, short_heading
    from pvsim.studies.cases import value_text

    summary, rows = results.summary, []
    shown = decision_metrics(summary)
    names = list(dict.fromkeys([*shown[:2], shown[-1], *shown]))[:3]
    for case, remark in zip(summary["cases"], messages, strict=True):
        judged, *others = (figure_text(case["metrics"][name], ALL_METRICS[name].unit, None) for name in names)
        rows.append((", ".join(map(value_text, case["values"].values())), judged, remark, *others))
    judged, *others = (short_heading(name, summary["currency"]) for name in names)
    header = ("Values", judged, heading, *others)
    width = sum(max(*map(len, column), 6) + 3 for column in zip(*rows, strict=True)) - 3
    kept = len(header) if width <= console().width else 4
    print_table(", ".join(summary["paths"]), header[:kept], [row[:kept] for row in rows])
