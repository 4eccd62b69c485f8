"""`pvsim load`."""

from __future__ import annotations

import calendar
from typing import TYPE_CHECKING, Annotated

import typer

from pvsim.cli import file_flags as flags
from pvsim.cli.common import JsonFlag, deliver, print_table, say

if TYPE_CHECKING:
    from pvsim.results.container import Results


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="A file, or several years.")],
    column: Annotated[str | None, flags.text_flag("HEADING", "The load's column, or its number from 1.")] = None,
    unit: Annotated[str | None, flags.text_flag("W|kW|MW|Wh|kWh|MWh", "Mean power, or energy a step.")] = None,
    repeat: Annotated[bool, typer.Option("--repeat", help="Repeat whole days to fill the year.")] = False,
    first_weekday: Annotated[str | None, flags.text_flag("DAY", "Weekday of 1 January, such as mon.")] = None,
    utc_offset: flags.UtcOffset = None,
    clock: flags.Clock = None,
    stamps: flags.Stamps = None,
    step: flags.Step = None,
    max_gap: flags.MaxGap = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    date_order: flags.DateOrder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how a load file is understood: clock, totals and corrections."""
    from pvsim.studies.load import describe_load

    options = flags.given(
        column=column, unit=unit, repeat=repeat, first_weekday=first_weekday, utc_offset=utc_offset, clock=clock,
        stamps=stamps, step=step, max_gap=max_gap, sheet=sheet, encoding=encoding, decimal=decimal,
        date_order=date_order,
    )  # fmt: skip
    deliver(lambda: describe_load(file=files, **options), _show, as_json)


def _show(results: Results) -> None:
    summary = results.summary
    flags.say_file_facts(summary)
    say(f"Weekday  1 January is {summary['first_weekday']}")
    say(f"Peak     {summary['peak_kw']:,.3f} kW in the file, {summary['hourly_peak_kw']:,.3f} kW as an hourly mean")
    whole = summary["years"] > 0
    total = ("Year", {**summary, "energy_kwh": summary["kwh_per_year"]}) if whole else ("All", summary)
    periods = [*((calendar.month_abbr[each["month"]], each) for each in summary["monthly"]), total]
    rows = [
        (label, f"{each['energy_kwh']:,.1f}", f"{each['mean_kw']:,.3f}", f"{each['hourly_peak_kw']:,.3f}")
        for label, each in periods
    ]
    title = "An average year" if whole else f"The {summary['hours_covered']:,.0f} hours that the file covers"
    print_table(title, ("Month", "Energy kWh", "Mean kW", "Highest hour kW"), rows)
