"""The guarantee and the maintenance reserve, year by year."""

from __future__ import annotations

from pvsim.report.blocks import Chart
from pvsim.report.charts import figures as draw
from pvsim.report.labels import ERROR_WHISKERS, figure_of, rows_of
from pvsim.results.container import Results
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import DAMAGES, RESERVE
from pvsim.results.wording import figure_text, metric_text, short_heading, unit_text


def misses(results: Results) -> Chart | None:
    table = results.tables["guarantee_by_year"]
    if len(table) < 2 or not table["missed"].any():
        return None
    traces = []
    for style, (name, label) in enumerate({"missed": "In that year", "missed_so_far": "At least once by then"}.items()):
        figures = [Estimate(*(row[name + end] for end in ("", "_se", "_low", "_high"))) for row in rows_of(table)]
        texts = [f"{label}, year {year}: {figure_text(each, 'share')}" for year, each in enumerate(figures, 1)]
        whiskers = draw.error_bars(100 * table[f"{name}_se"])
        traces.append(draw.line(label, table["year"], 100 * table[name], texts, style, error_y=whiskers))
    figure = draw.figure(traces, draw.year_axis(len(table)), draw.axis("Chance", ticksuffix="%", rangemode="tozero"))
    title = "Chance of missing the guarantee"
    return Chart("guarantee_missed", title, ERROR_WHISKERS, figure, ["guarantee_by_year"], is_half=True)


def damages(results: Results) -> Chart | None:
    caption = f"The mean over all lifetimes, those that pay nothing included. {ERROR_WHISKERS}"
    heading = short_heading(DAMAGES, results.summary["currency"])
    return _money_by_year(results, "damages", "Expected damages, by year", caption, heading, {DAMAGES: "Mean"})


def reserve(results: Results) -> Chart | None:
    caption = f"In each year, the reserve covers the maintenance of nine lifetimes in ten. {ERROR_WHISKERS}"
    heading = f"Cost, {unit_text('money/yr', results.summary['currency'])}"
    lines = {RESERVE: "Reserve", "maintenance_cost_per_year": "Mean cost"}
    return _money_by_year(results, "reserve", "Maintenance reserve, by year", caption, heading, lines)


def _money_by_year(
    results: Results, key: str, title: str, caption: str, heading: str, lines: dict[str, str]
) -> Chart | None:
    table, currency, first = results.tables["by_year"], results.summary["currency"], next(iter(lines))
    # Results that were saved by version 0.1.0 lack these columns.
    if len(table) < 2 or first not in table or not table[first].any():
        return None
    traces = []
    for style, (name, label) in enumerate(lines.items()):
        texts = [
            f"{label}, year {row['year']}: {metric_text(name, figure_of(row, name), currency)}"
            for row in rows_of(table)
        ]
        whiskers = draw.error_bars(table[f"{name}_se"])
        traces.append(draw.line(label, table["year"], table[name], texts, style, error_y=whiskers))
    figure = draw.figure(traces, draw.year_axis(len(table)), draw.axis(heading, rangemode="tozero"))
    return Chart(key, title, caption, figure, ["by_year"], is_half=key == "damages")
