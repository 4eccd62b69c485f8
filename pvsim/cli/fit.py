"""`pvsim fit`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli import file_flags as flags
from pvsim.cli.common import JsonFlag, OutFlag, OverwriteFlag, deliver, print_table, say

if TYPE_CHECKING:
    from pvsim.results.container import Results

_MOST_SCARCE_SHOWN = 2


def command(
    log: Annotated[str, typer.Argument(metavar="LOG", help="A table of tickets, or the events.csv of a run.")],
    component: Annotated[str | None, flags.text_flag("NAME", "Fit this component alone.")] = None,
    fleet_size: Annotated[
        list[str] | None, flags.text_flag("[COMPONENT=]N", "Units in the whole fleet, failed or not. Repeatable.")
    ] = None,
    start: Annotated[str | None, flags.text_flag("YYYY-MM-DD", "First day that the log covers.")] = None,
    end: Annotated[str | None, flags.text_flag("YYYY-MM-DD", "Last day that the log covers.")] = None,
    commissioned: Annotated[str | None, flags.text_flag("YYYY-MM-DD", "Day on which the units were new.")] = None,
    sites: Annotated[str | None, flags.text_flag("FILE", "Each site's day of commissioning and units.")] = None,
    failure_types: Annotated[
        list[str] | None, flags.text_flag("TYPE", "A type of ticket that is a failure. Repeatable.")
    ] = None,
    renewal_types: Annotated[
        list[str] | None, flags.text_flag("TYPE", "A type of planned work that makes a unit new. Repeatable.")
    ] = None,
    rating: Annotated[str | None, flags.text_flag("POWER", "The plant's rating, for a log of power lost.")] = None,
    like: Annotated[
        list[str] | None, flags.text_flag("[COMPONENT=]ENTRY", "A library entry for the log to update. Repeatable.")
    ] = None,
    into: Annotated[str | None, flags.text_flag("SCENARIO", "Write a copy of it with the fitted blocks.")] = None,
    columns: flags.Columns = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    date_order: flags.DateOrder = None,
    as_json: JsonFlag = False,
    out: OutFlag = None,
    overwrite: OverwriteFlag = False,
) -> None:
    """Fit failure and repair blocks to a log of O&M tickets or of plant outages."""
    from pvsim.results.sources import files_of_log
    from pvsim.scenario.log_source import ANY_COMPONENT
    from pvsim.studies.fit import fit

    def by_component(flag: str, texts: list[str] | None) -> dict[str, str] | None:
        return flags.pairs(flag, [text if "=" in text else f"{ANY_COMPONENT}={text}" for text in texts or ()])

    options = flags.given(
        component=component, fleet_size=by_component("--fleet-size", fleet_size), start=start, end=end,
        commissioned=commissioned, sites=sites, failure_types=failure_types or None,
        columns=flags.pairs("--columns", columns), sheet=sheet, decimal=decimal, date_order=date_order,
        encoding=encoding, renewal_types=renewal_types or None, rating=rating, like=by_component("--like", like),
        into=into,
    )  # fmt: skip
    inputs = [*files_of_log(log, sites), *([Path(into).absolute()] if into else [])]
    deliver(lambda: fit(log, **options), _show, as_json, out, overwrite, inputs)


def _show(results: Results) -> None:
    from pvsim.fitting.reproduction import COMPARISON_HEADER, comparison_rows, means_text
    from pvsim.inputs.messages import counted
    from pvsim.scenario.editing import dump_blocks

    summary = results.summary
    say(f"{summary['name']}: {summary['rows']:,} rows", "bold")
    scarce = _scarce(summary["components"])
    for component, about in summary["components"].items():
        if component in scarce:
            continue
        rows = []
        for record in (record for record in summary["fits"] if record["component"] == component):
            estimates = [_estimate_text(name, each) for name, each in record["parameters"].items()]
            subject = record["quantity"] + ("" if record["mode"] == "failure" else f" ({record['mode']})")
            aic = "" if record["aic"] is None else f"{record['aic']:,.1f}"
            chosen = record["chosen"]
            rows.append(
                (
                    subject if chosen else "",
                    record["distribution"],
                    "\n".join(estimates),
                    record["observed"] if chosen else "",
                    aic,
                )
            )
        if rows:
            header = ("Time", "Distribution", "Estimate (95% interval)", "Seen", "AIC")
            fleet = "" if about["count"] is None else f" of {about['count']:,} units"
            print_table(f"{component}: {counted(about['failures'], 'failure')}{fleet}", header, rows, text_columns=3)
            if means := means_text(about):
                say(f"As offered: {means}.")
            if about["comparison"]:
                print_table("Beside the log", COMPARISON_HEADER, comparison_rows(about), text_columns=1)
            if summary["into"] is None:
                ranges = {
                    path: ends
                    for path, ends in summary["uncertain"].items()
                    if path.removeprefix("parts.").startswith(f"{component}.")
                }
                if ranges:
                    say("\n# Its uncertainty. Start each path as your scenario does, such as arrays.field.inverter")
                    say(dump_blocks({"uncertain": ranges}).rstrip())
                say(f"\n# To paste into the block of {component}\n" + dump_blocks(about["settings"]).rstrip())
    if scarce:
        counts = [(component, summary["components"][component]["failures"]) for component in scarce]
        print_table("With few tickets", ("Component", "Failures"), counts, text_columns=1)
        say("--component NAME shows the fit of one of these.")
    if summary["into"]:
        say(f"\nWrote {summary['into']}", "bold")


def _scarce(components: dict[str, Any]) -> list[str]:
    """A real log names many kinds only once or twice, and their fits would bury the others."""
    from pvsim.fitting.choice import FEWEST_FOR_TWO_PARAMETERS

    few = [
        name
        for name, about in components.items()
        if about["count"] is None and about["failures"] < FEWEST_FOR_TWO_PARAMETERS
    ]
    return few if _MOST_SCARCE_SHOWN < len(few) < len(components) else []


def _estimate_text(parameter: str, estimate: dict[str, float]) -> str:
    from pvsim.fitting.blocks import key_of, written

    value, low, high = (written(parameter, estimate[key], estimate["mean"]) for key in ("mean", "low", "high"))
    return f"{key_of(parameter)} {value} ({re.split('[ /%]', str(low))[0]} to {high})"
