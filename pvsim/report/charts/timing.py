"""A run's charts over the years, the calendar and the replications."""

from __future__ import annotations

import math

import numpy as np

from pvsim.report.blocks import Chart
from pvsim.report.charts import figures as draw
from pvsim.report.charts.causes import is_seen
from pvsim.report.charts.figures import Bar
from pvsim.report.labels import ERROR_WHISKERS, MONTHS, figure_of, rows_of
from pvsim.results.container import Results
from pvsim.results.metrics import ALL_METRICS, EENS, ENERGY, main_metric
from pvsim.results.wording import exact_text, figure_text, metric_text, short_heading, time_text, unit_in

_FLAT = 0.002  # a spread under this share of the yearly energy is not blown up to fill the chart
# From pale to dark, so that it reads in grey too.
_HEAT = [[0, "#fffaf0"], [0.25, "#fbd38d"], [0.5, "#ee8a2e"], [0.75, "#b8420a"], [1, "#4f1503"]]


def charts(results: Results, harm: str) -> list[Chart | None]:
    summary = results.summary
    if harm == EENS:
        return [_by_year(results, EENS), _heat_map(results, EENS), _outage_durations(results), _exceedance(results)]
    mapped = harm if is_seen(summary["metrics"][harm]["mean"], summary) else ENERGY
    return [
        _by_year(results, ENERGY),
        _heat_map(results, mapped),
        None if summary["has_load"] else _exceedance(results),
    ]


def _name(metric: str) -> str:
    return short_heading(metric, "").rpartition(",")[0]


def _by_year(results: Results, metric: str) -> Chart:
    table, flow = results.tables["by_year"], "unserved" if metric == EENS else "energy"
    years, low, high = table["year"], *(table[f"p{chance}_{flow}_kwh_per_year"] for chance in (90, 10))
    texts = (f"Year {row['year']}: {metric_text(metric, figure_of(row, metric))}" for row in rows_of(table))
    mean = draw.line("Mean", years, table[metric], texts, error_y=draw.error_bars(table[f"{metric}_se"]))
    # A band needs two points to have any width.
    across = (years, low, high) if len(table) > 1 else ([0.8, 1.2], [low[0]] * 2, [high[0]] * 2)
    is_flat = high.max() - low.min() <= _FLAT * high.max()
    y_axis = draw.axis(short_heading(metric, ""), rangemode="tozero" if metric == EENS or is_flat else "normal")
    figure = draw.figure([*draw.band("P90 to P10", *across), mean], draw.year_axis(len(table)), y_axis)
    caption = f"In each year, eight lifetimes in ten fall within the band. {ERROR_WHISKERS}"
    return Chart("by_year", f"{_name(metric)}, by year", caption, figure, ["by_year"], is_half=True)


def _heat_map(results: Results, metric: str) -> Chart:
    table = results.tables["by_month_hour"]
    texts = [
        f"{MONTHS[row['month'] - 1]}, {row['hour']:02}:00 to {row['hour'] + 1:02}:00<br>"
        + draw.literal(metric_text(metric, figure_of(row, metric)))
        for row in rows_of(table)
    ]
    values = table[metric].to_numpy().reshape(12, 24)
    trace = {
        "type": "heatmap",
        "x": np.arange(24) + 0.5,
        "y": np.arange(12),
        "z": values,
        "zmin": min(values.min(), 0),
        "zmax": values.max() if values.max() > 0 else 1,
        "colorscale": _HEAT,
        "xgap": 1,
        "ygap": 1,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "ypad": 0, "title": {"text": "kWh/yr"}},
        "hoverinfo": "text",
        "hovertext": np.reshape(texts, (12, 24)),
    }
    hours = draw.axis("Hour of the day, local standard time", tick0=0, dtick=6, showgrid=False, zeroline=False)
    figure = draw.figure([trace], hours, draw.named_ticks(MONTHS) | {"autorange": "reversed"}, plot_px=264)
    caption = "The cells sum to the yearly figure. Each has its standard error on hover and in the table."
    return Chart(
        "by_month_hour", f"{_name(metric)}, by month and hour", caption, figure, ["by_month_hour"], is_half=True
    )


def _outage_durations(results: Results) -> Chart | None:
    table = results.tables["outage_durations"]
    seen = np.flatnonzero(table["mean"])
    if not len(seen):
        return None
    table, items = table.iloc[seen[0] : seen[-1] + 1], []
    for row in rows_of(table):
        start, end = time_text(row["longer_than_h"]), row["up_to_h"]
        label = f"Over {start}" if math.isinf(end) else f"{start} to {time_text(end)}"
        items.append(Bar(label, row["mean"], figure_text(figure_of(row), "")))
    figure = draw.bar_list(items, "Outages a year")
    figure["data"][0]["error_x"] = draw.error_bars(table["se"])
    caption = f"An outage is a spell in which any load is unserved. {ERROR_WHISKERS}"
    return Chart("outage_durations", "How long outages last", caption, figure, ["outage_durations"], is_half=True)


def _exceedance(results: Results) -> Chart | None:
    table, summary = results.tables["exceedance"], results.summary
    levels = table["level_kwh"]
    if not is_seen(levels.max() - levels.min(), summary):
        return None
    subject = "unserved" if summary["has_load"] else "delivered"
    texts = (
        f"More than {exact_text(row['level_kwh'])} kWh {subject}: {figure_text(figure_of(row), 'share')} of years"
        for row in rows_of(table)
    )
    low, high = (100 * table[end].clip(0, 1) for end in ("low", "high"))
    traces = [
        *draw.band("95% interval", levels, low, high),
        draw.line("Chance", levels, 100 * table["mean"], texts, mode="lines"),
    ]
    figure = draw.figure(
        traces,
        draw.axis(f"Energy {subject} in a year, kWh"),
        draw.axis("Chance of more", ticksuffix="%", range=[0, 102]),
        plot_px=300 if summary["has_load"] else 240,
    )
    name = "p10_unserved_kwh_per_year" if summary["has_load"] else "p90_energy_kwh_per_year"
    often = "One year in ten exceeds" if summary["has_load"] else "Nine years in ten exceed"
    level = figure_text(summary["metrics"][name], unit_in(summary, name))
    caption = f"Over all years of all lifetimes. {often} {level}."
    return Chart("exceedance", "Exceedance curve", caption, figure, ["exceedance"], is_half=True)


def convergence(results: Results) -> Chart | None:
    table, metric = results.tables["convergence"], main_metric(results.summary["has_load"])
    if len(table) < 2 or not is_seen(table["se"].max(), results.summary):
        return None
    counts = table["replications"]
    texts = (f"{row['replications']:,} lifetimes: {metric_text(metric, figure_of(row))}" for row in rows_of(table))
    traces = [
        *draw.band("95% interval", counts, table["low"], table["high"]),
        draw.line("Mean so far", counts, table["mean"], texts, mode="lines"),
    ]
    x_axis = draw.axis("Lifetimes simulated", showgrid=False, **({"dtick": 1} if len(table) < 8 else {}))
    caption = (
        f"{ALL_METRICS[metric].label}, as lifetimes were added. Four times as many would halve the interval. "
        "It covers sampling alone, not the uncertainty of the inputs."
    )
    figure = draw.figure(traces, x_axis, draw.axis(short_heading(metric, "")))
    return Chart("convergence", "Convergence", caption, figure, ["convergence"], is_half=True)
