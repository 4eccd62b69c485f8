"""`pvsim weather`."""

from __future__ import annotations

import calendar
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvsim.cli import file_flags as flags
from pvsim.cli.common import JsonFlag, console, deliver, print_table, say
from pvsim.errors import input_error

if TYPE_CHECKING:
    from pvsim.results.container import Results

_COLUMNS = {
    "ghi_kwh_m2": "GHI kWh/m2",
    "dni_kwh_m2": "DNI kWh/m2",
    "dhi_kwh_m2": "DHI kWh/m2",
    "poa_global_kwh_m2": "Plane kWh/m2",
    "mean_temp_air_c": "Air C",
    "mean_relative_humidity_percent": "Humidity %",
    "mean_wind_speed_m_s": "Wind m/s",
}


def command(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="A file, several years, or a bundled name.")
    ] = None,
    latitude: Annotated[str | None, flags.text_flag("DEGREES", "North is positive.")] = None,
    longitude: Annotated[str | None, flags.text_flag("DEGREES", "East is positive.")] = None,
    altitude: Annotated[str | None, flags.text_flag("METRES", "Height above the sea.")] = None,
    utc_offset: flags.UtcOffset = None,
    clock: flags.Clock = None,
    stamps: flags.Stamps = None,
    step: flags.Step = None,
    max_gap: flags.MaxGap = None,
    columns: flags.Columns = None,
    units: Annotated[list[str] | None, flags.text_flag("NAME=UNIT", "Such as temp_air=F. Repeatable.")] = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    date_order: flags.DateOrder = None,
    as_json: JsonFlag = False,
    fetch: Annotated[
        str | None, flags.text_flag("pvgis|nasa-power", "Download the site's longest hourly record.")
    ] = None,
    out: Annotated[
        str | None, flags.text_flag("FILE", "Where --fetch saves it. Default: named after the site.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Let --fetch replace that file.")] = False,
    url: Annotated[
        str | None, flags.text_flag("URL", "For --fetch: another version of the service, or a mirror.")
    ] = None,
) -> None:
    """Show how a weather file is understood: site, clock, totals and corrections. Or fetch one."""
    from pvsim.studies.weather import describe_weather

    options = flags.given(
        latitude=latitude, longitude=longitude, altitude=altitude, utc_offset=utc_offset, clock=clock, stamps=stamps,
        step=step, max_gap=max_gap, columns=flags.pairs("--columns", columns), units=flags.pairs("--units", units),
        sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
    )  # fmt: skip
    if fetch is not None:
        if files:
            raise input_error("reads no file", f"to save the record there, write --out {files[0]}", file="--fetch")
        deliver(lambda: _fetch(fetch, Path(out) if out else None, overwrite, url, options), _show_fetched, as_json)
    elif stray := flags.given(out=out, overwrite=overwrite or None, url=url):
        raise input_error("has no use without --fetch", "remove it, or add --fetch", file=f"--{next(iter(stray))}")
    elif not files:
        raise input_error("no weather is named", "give a FILE, or --fetch pvgis with --latitude and --longitude")
    else:
        deliver(lambda: describe_weather(file=files, **options), _show, as_json)


def _fetch(service: str, out: Path | None, overwrite: bool, url: str | None, keys: dict[str, Any]) -> Results:
    from rich import progress

    from pvsim.studies.fetch import fetch_weather

    screen = console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "requests", progress.TimeElapsedColumn())
    with progress.Progress("Fetching", *columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("", total=None)

        def show(done: int, total: int) -> None:
            # Until the first answer the bar has no total, so it pulses.
            bar.update(task, completed=done, total=total if done else None)

        return fetch_weather(service, out, overwrite, url, show, **keys)


def _show_fetched(results: Results) -> None:
    _show(results)
    path = results.summary["file"]
    say(f"\nSaved {path}. In a scenario, write:")
    say(f"  weather: {{file: {json.dumps(path, ensure_ascii=False)}, resample: years}}")


def _show(results: Results) -> None:
    summary = results.summary
    flags.say_file_facts(summary)
    if summary["latitude"] is not None:
        place = f"latitude {summary['latitude']:.3f}, longitude {summary['longitude']:.3f}, {summary['altitude_m']:g} m"
        say(f"Site     {place}, UTC{summary['utc_offset_h']:+g}")
    held = [key for key in _COLUMNS if key in summary["monthly"][0]]
    rows = [[calendar.month_abbr[each["month"]], *(f"{each[key]:,.1f}" for key in held)] for each in summary["monthly"]]
    title, total = ("An average year", "Year") if summary["years"] else ("The hours that it covers", "All")
    rows.append([total, *(f"{summary[key if key in summary else f'{key}_per_year']:,.1f}" for key in held)])
    print_table(title, ["Month", *(_COLUMNS[key] for key in held)], rows)
