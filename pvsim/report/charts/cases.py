"""Charts of several cases: paired differences, curves and the tornado."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from pvsim.report.blocks import Chart
from pvsim.report.charts import figures as draw
from pvsim.report.labels import INTERVAL_WHISKERS, figure_of, rows_of, shortened
from pvsim.results.container import Results
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import ALL_METRICS
from pvsim.results.wording import figure_text, metric_text, scale_of, short_heading, unit_text
from pvsim.scenario.units import split_quantity
from pvsim.studies.cases import value_text, values_text

Summary = Mapping[str, Any]

_VERDICTS = {"Better": (draw.BLUE, "circle"), "Worse": (draw.RED, "square"), "Not clear": (draw.GREY, "diamond")}
_MOST_CASES, _MOST_LANES, _LONGEST_NAME = 40, 8, 44
_OPEN_ERRORS = 30  # Student's interval is narrower than this, even from two lifetimes
_OPEN = " One that reaches far beyond its ± allows for bad years that were not drawn: raise replications to narrow it."


def _direction(change: Estimate, metric: str) -> str:
    if change.low <= 0 <= change.high:
        return "Not clear"
    return "Better" if (change.mean > 0) == ALL_METRICS[metric].more_is_better else "Worse"


def _change_axis(metric: str, currency: str, changes: Sequence[Estimate]) -> dict[str, Any]:
    unit = ALL_METRICS[metric].unit
    reach = 1.08 * scale_of(unit) * max(max(-each.low, each.high) for each in changes) or 1
    named = "percentage points" if unit == "share" else unit_text(unit, currency)
    return draw.axis(
        f"Change from the base case, {named}".strip(", "),
        range=[-reach, reach],
        zerolinecolor=draw.INK,
        showgrid=False,
        showline=True,
        ticks="outside",
    )


def estimates_of(cases: Sequence[Summary], metric: str) -> list[Estimate]:
    return [Estimate(**case["metrics"][metric]) for case in cases]


def about_whiskers(cases: Sequence[Summary], metric: str) -> str:
    has_bound = any(each.se == 0 and each.low < each.high for each in estimates_of(cases, metric))
    return INTERVAL_WHISKERS + " A case in which no loss was seen has none; its bound is in the table." * has_bound


def difference(summary: Summary, metric: str) -> Chart:
    unit, currency, rows = ALL_METRICS[metric].unit, summary["currency"], draw.Rows()
    changes = {name: Estimate(**each[metric]) for name, each in list(summary["differences"].items())[:_MOST_CASES]}
    heights = {name: rows.add(name, figure_text(each, unit, None, signed=True))[0] for name, each in changes.items()}
    directions = {name: _direction(each, metric) for name, each in changes.items()}
    if metric == summary["metric"]:
        # A verdict allows for the number of variants, which one interval does not.
        directions |= {
            name: "Not clear" for name, each in summary["verdicts"].items() if each["verdict"] == "undecided"
        }
    traces = []
    for direction, (colour, symbol) in _VERDICTS.items():
        if own := {name: each for name, each in changes.items() if directions[name] == direction}:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": direction,
                    "x": [each.mean * scale_of(unit) for each in own.values()],
                    "y": [heights[name] for name in own],
                    "error_x": draw.whiskers(list(own.values()), scale_of(unit)),
                    "marker": {"color": colour, "symbol": symbol, "size": 10},
                    **draw.hover(f"{name}: {metric_text(metric, each, currency, True)}" for name, each in own.items()),
                }
            )
    figure = rows.figure(
        traces, _change_axis(metric, currency, list(changes.values())), shapes=rows.rules, showlegend=True
    )
    has_open_end = any(each.high - each.low > _OPEN_ERRORS * each.se for each in changes.values())
    caption = (
        f"The base case gives {metric_text(metric, summary['cases'][0]['metrics'][metric], currency)}. "
        f"{INTERVAL_WHISKERS}{_OPEN * has_open_end}{draw.first_of(len(changes), len(summary['differences']), 'first')}"
    )
    return Chart(f"difference.{metric}", ALL_METRICS[metric].label, caption, figure, ["differences"], is_half=True)


def _positions(path: str, values: Sequence[Any]) -> tuple[dict[str, float], dict[str, Any], bool]:
    """Where each value lies on the axis; the axis; and whether values have an order, so that lines may join them."""
    texts = list(dict.fromkeys(map(value_text, values)))
    quantities = [quantity for text in texts if (quantity := split_quantity(text))]
    if len(quantities) == len(texts) and len({unit for _, unit in quantities}) == 1:
        numbers = [number for number, _ in quantities]
        steps = [high - low for low, high in pairwise(sorted(numbers))]
        has_room = len(numbers) <= 10 and all(step > sum(steps) / 12 for step in steps)
        axis = draw.axis(f"{path}, {quantities[0][1]}".strip(", "), zeroline=False, showgrid=False)
        return dict(zip(texts, numbers, strict=True)), axis | ({"tickvals": numbers} if has_room else {}), True
    return {text: at for at, text in enumerate(texts)}, draw.named_ticks(texts, path), len(quantities) == len(texts)


def curves(summary: Summary, metric: str) -> Chart:
    """Against the path with the most values, with a line for each combination of the others."""
    cases, scale, currency = summary["cases"], scale_of(ALL_METRICS[metric].unit), summary["currency"]
    along = max(summary["paths"], key=lambda path: len({value_text(case["values"][path]) for case in cases}))
    positions, x_axis, is_ordered = _positions(along, [case["values"][along] for case in cases])
    groups: dict[str, list[Summary]] = {}
    for case in cases:
        groups.setdefault(values_text({key: each for key, each in case["values"].items() if key != along}), []).append(
            case
        )
    best = sorted(groups, key=lambda name: min(abs(case["gap_to_best"]["mean"]) for case in groups[name]))
    others, names_fit = [path for path in summary["paths"] if path != along], max(map(len, groups)) <= _LONGEST_NAME
    traces = []
    for style, name in enumerate(name for name in groups if name in best[: draw.MOST_LINES]):
        own = sorted(groups[name], key=lambda case: positions[value_text(case["values"][along])])
        estimates = estimates_of(own, metric)
        trace = draw.line(
            name if names_fit else ", ".join(value_text(own[0]["values"][path]) for path in others),
            [positions[value_text(case["values"][along])] for case in own],
            [each.mean * scale for each in estimates],
            (f"{metric_text(metric, case['metrics'][metric], currency)} at {case['name']}" for case in own),
            style,
            **({} if is_ordered else {"mode": "markers"}),
        )
        traces.append(trace | {"error_y": draw.whiskers(estimates, scale) | {"color": trace["line"]["color"]}})
    figure = draw.figure(traces, x_axis, draw.axis(short_heading(metric, currency)))
    caption = about_whiskers(cases, metric) + draw.first_of(len(traces), len(groups), "best lines")
    caption += "" if names_fit else f" The legend gives {', '.join(others)}."
    return Chart(f"curves.{metric}", ALL_METRICS[metric].label, caption, figure, ["cases"], is_half=True)


def tornado(results: Results) -> Chart:
    summary, table, rows = results.summary, results.tables["sensitivity"], draw.Rows()
    metric, currency = summary["metric"], summary["currency"]
    unit, lanes = ALL_METRICS[metric].unit, []
    for ranked in summary["ranking"][: draw.MOST_BARS]:
        own = table[table["path"] == ranked["path"]]
        own = own if len(own) <= _MOST_LANES else own.loc[[own["mean"].idxmin(), own["mean"].idxmax()]]
        heights = rows.add(ranked["path"], f"swing {figure_text(ranked['swing'], unit, None)}", len(own))
        for height, row in zip(heights, rows_of(own), strict=True):
            lanes.append((height, figure_of(row), f"{row['path']}, {row['value']}"))
            # The value is written on the side of zero that its bar leaves free.
            side, shift = ("right", -8) if row["mean"] >= 0 else ("left", 8)
            place = {"x": 0, "y": height, "xanchor": side, "xshift": shift, "font": {"size": 11, "color": draw.MUTED}}
            rows.note(draw.literal(shortened(row["value"], 26)), **place, bgcolor="rgba(255,255,255,0.7)")
    traces = []
    for direction, (colour, _) in _VERDICTS.items():
        if chosen := [lane for lane in lanes if _direction(lane[1], metric) == direction]:
            heights, changes = [lane[0] for lane in chosen], [lane[1] for lane in chosen]
            texts = (f"{name}: {metric_text(metric, each, currency, True)}" for _, each, name in chosen)
            lengths = [each.mean * scale_of(unit) for each in changes]
            traces.append(
                draw.bars(
                    heights, lengths, texts, colour, name=direction, error_x=draw.whiskers(changes, scale_of(unit))
                )
            )
    figure = rows.figure(
        traces, _change_axis(metric, currency, [change for _, change, _ in lanes]), shapes=rows.rules, showlegend=True
    )
    caption = (
        "Each bar changes one value alone, on the base case's random numbers. The swing is from the least to the "
        f"greatest result. {INTERVAL_WHISKERS}{draw.first_of(draw.MOST_BARS, len(summary['ranking']))}"
    )
    return Chart("tornado", ALL_METRICS[metric].label, caption, figure, ["sensitivity", "ranking"])
