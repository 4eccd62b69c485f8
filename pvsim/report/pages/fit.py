"""The report of `pvsim fit`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvsim.fitting.blocks import key_of, written
from pvsim.fitting.families import FAMILIES
from pvsim.fitting.reproduction import COMPARISON_HEADER, comparison_rows, means_text
from pvsim.floats import Floats
from pvsim.inputs.messages import counted
from pvsim.report.blocks import Block, Chart, Page, Table, Text, lead, section
from pvsim.report.charts import figures as draw
from pvsim.report.labels import rows_of, words
from pvsim.report.pages import trust
from pvsim.results.container import Results
from pvsim.results.wording import time_text, time_unit
from pvsim.scenario.editing import dump_blocks
from pvsim.scenario.reliability import MAIN_MODE

Record = Mapping[str, Any]

_SUBJECT = ("component", "mode", "quantity")
_MOST_CHARTS = 24
_PERCENT_TICKS = np.array([1e-4, 0.001, 0.01, 0.1, 1, 3, 10, 30, 63, 90, 99, 99.99])


def fit_page(results: Results) -> Page:
    summary = results.summary
    components, chosen = summary["components"], [record for record in summary["fits"] if record["chosen"]]
    failures = sum(each["failures"] for each in components.values())
    sentences = [
        f"The log has {counted(summary['rows'], 'row')}, with {counted(failures, 'failure')} of "
        f"{counted(len(components), 'kind')} of component.",
    ]
    compared = [(name, *row) for name, each in components.items() for row in comparison_rows(each)]
    if compared:
        agree = all(row["agrees"] for each in components.values() for row in each["comparison"])
        sentences.append(
            f"The fitted blocks {'roughly give back' if agree else 'do not give back all of'} the log's totals."
        )
    best = [
        (_subject(record), words(record["distribution"]), _estimates(record), f"{record['observed']:,}")
        for record in chosen
    ]
    candidates = [
        (
            _subject(record) * record["chosen"],
            words(record["distribution"]),
            _estimates(record),
            "" if record["aic"] is None else f"{record['aic']:,.1f}",
        )
        for record in summary["fits"]
    ]
    blocks = {name: each["settings"] for name, each in components.items() if each["settings"]}
    findings = [(each["finding"], each["action"], f"{each['rows']:,}") for each in summary["findings"]]
    means = [(name, text) for name, each in components.items() if (text := means_text(each))]
    into = summary.get("into")
    where = (
        f"These keys are written into {into}." if into else "Copy each component's keys into its block of the scenario."
    )
    header = ("Time", "Distribution", "Estimate (95% interval)")
    sections = [
        section(
            "What does the log say?",
            lead(sentences),
            *trust.warnings(results),
            Table("", ("Component", "As offered"), means, text_columns=2),
            Table("", (*header, "Seen"), best, text_columns=3, source="parameters"),
        ),
        section(
            "How good are the fits?",
            *[Table("The log beside the fit", ("Component", *COMPARISON_HEADER), compared, 2, source="comparison")]
            * bool(compared),
            *_plots(results, chosen),
            Table("Every distribution tried", (*header, "AIC"), candidates, 3, "A lower AIC is better.", "fits"),
        ),
        section(
            "What goes into the scenario?",
            Text(where),
            Text(dump_blocks(blocks).rstrip(), "code"),
            *(_doubt(summary["uncertain"]) if summary.get("uncertain") else ()),
        ),
        trust.trust_section(results, Table("Rows set aside or mended", ("Finding", "Action", "Rows"), findings, 2)),
    ]
    return Page("Fit to a failure log", "Maximum likelihood, counting the units that have not yet failed.", sections)


def _doubt(ranges: Record) -> list[Block]:
    told = "These ranges are the fit's uncertainty. Start each path as the scenario does, as in arrays.field.inverter."
    return [Text(told), Text(dump_blocks({"uncertain": ranges}).rstrip(), "code")]


def _subject(record: Record) -> str:
    mode = f" ({record['mode']})" * (record["mode"] != MAIN_MODE)
    return f"{record['component']}{mode}: {'life' if record['quantity'] == 'failure' else 'repair'}"


def _estimates(record: Record) -> str:
    texts = []
    for name, each in record["parameters"].items():
        value, low, high = (written(name, each[key], each["mean"]) for key in ("mean", "low", "high"))
        texts.append(f"{key_of(name)} {value} ({low} to {high})")
    return "; ".join(texts)


def _on_weibull_paper(shares: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(-np.log1p(-np.asarray(shares, dtype=float)))


def _plots(results: Results, chosen: Sequence[Record]) -> list[Block]:
    table = results.tables["probability_plot"]
    has_place = (table["time_h"] > 0) & table["observed_share"].between(0, 1, inclusive="neither")
    groups = dict(list(table[has_place].groupby(list(_SUBJECT), sort=False)))
    plotted = [
        (record, own)
        for record in sorted(chosen, key=lambda record: -record["observed"] * (len(chosen) > _MOST_CHARTS))
        if len(own := groups.get(tuple(record[key] for key in _SUBJECT), ())) > 1
    ]
    if not plotted:
        return []
    told = (
        "Points are the share seen to have failed, or to have been repaired, by each time; lines are the fits. "
        "On these scales a Weibull or exponential distribution is a straight line."
    )
    charts = [_plot(record, own) for record, own in plotted[:_MOST_CHARTS]]
    return [Text(told + draw.first_of(len(charts), len(plotted), "largest samples")), *charts]


def _plot(record: Record, table: pd.DataFrame) -> Chart:
    size_h, unit = time_unit(table["time_h"].median())

    def curve(name: str, column: str, style: int, **look: Any) -> draw.Trace:
        texts = (f"{name}: {100 * row[column]:.3g} % by {time_text(row['time_h'])}" for row in rows_of(table))
        heights = _on_weibull_paper(table[column])
        return draw.line(name, table["time_h"] / size_h, heights, texts, style, cliponaxis=True, **look)

    traces = [curve("Seen", "observed_share", 0, mode="markers", marker={"color": draw.INK, "size": 4, "opacity": 0.6})]
    for style, family in enumerate(FAMILIES):
        if f"{family}_share" in table and table[f"{family}_share"].notna().any():
            name = words(family) + " (chosen)" * (family == record["distribution"])
            traces.append(curve(name, f"{family}_share", style, mode="lines"))
    seen = traces[0]["y"]
    y_axis = draw.axis(
        "Failed" if record["quantity"] == "failure" else "Repaired",
        tickvals=_on_weibull_paper(_PERCENT_TICKS / 100),
        ticktext=[f"{tick:g}%" for tick in _PERCENT_TICKS],
        range=[seen.min() - 0.7, seen.max() + 0.7],
        zeroline=False,
    )
    x_axis = draw.log_axis(f"{'Age' if record['quantity'] == 'failure' else 'Time'}, {unit}", traces[0]["x"])
    key = f"{record['quantity']}.{record['component']}" + f".{record['mode']}" * (record["mode"] != MAIN_MODE)
    caption = f"{record['observed']:,} seen, {record['censored'] or 0:,} cut short."
    return Chart(
        key, _subject(record), caption, draw.figure(traces, x_axis, y_axis), ["probability_plot"], is_half=True
    )
