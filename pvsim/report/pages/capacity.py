"""The report of `size --greatest-load`, and the part of a comparison's that tells of capacity credit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pvsim.report.blocks import Chart, Page, Section, Table, Text, lead, section
from pvsim.report.charts import figures as draw
from pvsim.report.labels import INTERVAL_WHISKERS, figure_of, rows_of
from pvsim.report.pages import trust
from pvsim.results import capacity_text as words
from pvsim.results import plain
from pvsim.results.container import Results
from pvsim.results.metrics import ALL_METRICS
from pvsim.results.wording import exact_text, metric_text, scale_of, short_heading

_METHOD = (
    "The plant's own load is scaled, hour by hour, and every load is tried on the same random numbers. The interval "
    "holds the loads at which these lifetimes cannot tell whether the target is met."
)


def credit_section(summary: Mapping[str, Any]) -> Section:
    """Empty, and so left out, unless credit was asked for."""
    title = "What is each worth in kW?"
    if "credit" not in summary:
        return section(title)
    table = Table(words.CREDIT_TITLE, *words.credit_rows(summary), caption=words.CREDIT_MEANING, source="credit")
    return section(title, table, *map(Text, words.credit_remarks(summary)))


def greatest_load_page(results: Results) -> Page:
    summary = results.summary
    sections = [
        section(
            "How much load can it carry?",
            lead([summary["text"]]),
            Table("", *words.greatest_load_rows(summary), source="greatest_load"),
            *map(Text, plain.about_error(summary)),
            *trust.warnings(results),
            _loads_tried(results),
        ),
        trust.trust_section(results, Text(_METHOD)),
    ]
    return Page("Greatest load", trust.sampling(summary), sections)


def _loads_tried(results: Results) -> Chart:
    table, metric = results.tables["loads_tried"], results.summary["metric"]
    figures, scale = [figure_of(row) for row in rows_of(table)], scale_of(ALL_METRICS[metric].unit)
    texts = (
        f"{exact_text(load_kwh)} kWh a day: {metric_text(metric, each)}"
        for load_kwh, each in zip(table["daily_kwh"], figures, strict=True)
    )
    line = draw.line("Tried", table["daily_kwh"], scale * table["mean"], texts, error_y=draw.whiskers(figures, scale))
    figure = draw.figure(
        [line],
        draw.axis("Load, kWh a day"),
        draw.axis(short_heading(metric, ""), rangemode="normal"),
        shapes=[draw.rule(scale * results.summary["target"], "Target")],
        showlegend=True,
    )
    return Chart("loads_tried", "The loads that were tried", INTERVAL_WHISKERS, figure, ["loads_tried"])
