"""The charts of a sizing: reliability against cost."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pvsim.floats import Floats
from pvsim.report.blocks import Chart
from pvsim.report.charts import figures as draw
from pvsim.report.charts.cases import about_whiskers, estimates_of
from pvsim.report.labels import listed, shortened
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import ALL_METRICS, NET_PRESENT_COST
from pvsim.results.wording import design_text, exact_text, metric_text, scale_of, short_heading
from pvsim.studies.cases import value_text

Summary = Mapping[str, Any]

_MOST_LABELS, _MOST_WHISKERS = 10, 30
_LABEL_SHARES = (0.22, 0.07)  # of the chart's width and height, that one label takes
_WIDE = 3  # times the target's shortfall, at which a straight scale ends
_NEAR_COST = 0.3  # of a search, designs within this share of the choice's cost are drawn
_FEWEST_NEAR = 30  # since a plant that earns may cost about nothing
_UNITS = {"pv_kw": "kW", "battery_kwh": "kWh", "generator_kw": "kW gen."}


class _Scale:
    """Straight, or logarithmic in EENS or unavailability down to a tenth of the target's, so that zero has a place."""

    def __init__(self, metric: str, target: float, means: Sequence[float], is_logarithmic: bool) -> None:
        self._factor, self._is_floor = scale_of(ALL_METRICS[metric].unit), ALL_METRICS[metric].more_is_better
        shortfalls = self._shortfall(means)
        self._worst = float(shortfalls.max())
        self._knee = float(self._shortfall(target)) / 10 or float(shortfalls[shortfalls > 0].min(initial=math.inf))
        # A case that loses more than this would crowd those near the target.
        self._edge = max(_WIDE * 10 * self._knee, _WIDE * float(shortfalls.min()))
        self.is_wide, self.is_logarithmic = self._worst > self._edge, is_logarithmic

    def shows(self, value: float) -> bool:
        return self.is_logarithmic or bool(self._shortfall(value) <= self._edge)

    def _shortfall(self, values: ArrayLike) -> Floats:
        return 1 - np.asarray(values, float) if self._is_floor else np.asarray(values, float)

    def height(self, value: float) -> float:
        if not self.is_logarithmic:
            return value * self._factor
        return math.asinh(self._shortfall(value) / self._knee) * (-1 if self._is_floor else 1)

    def placed(self, figure: Estimate) -> Estimate:
        return Estimate(self.height(figure.mean), figure.se, self.height(figure.low), self.height(figure.high))

    def axis(self, title: str) -> dict[str, Any]:
        if not self.is_logarithmic:
            shortfalls = np.array([-0.08, 1.0]) * self._edge
            ends = sorted(map(self.height, self._shortfall(shortfalls).tolist()))
            return draw.axis(title, zeroline=False, **({"range": ends} if self.is_wide else {}))
        powers = range(math.floor(math.log10(self._knee)), math.ceil(math.log10(self._worst)) + 1)
        steps = [step * 10.0**power for power in powers for step in ((1, 2, 5) if len(powers) < 7 else (1,))]
        ticks = [0.0, *(each for each in steps if each >= 0.9 * self._knee)]
        values = [1 - each for each in ticks if each <= 1] if self._is_floor else ticks
        texts = [f"{value * self._factor:,.10g}" for value in values]
        return draw.axis(title, zeroline=False, tickvals=[*map(self.height, values)], ticktext=texts)


def _cost(case: Summary) -> float:
    return float(case["metrics"][NET_PRESENT_COST]["mean"])


def _apart(places: Floats, spans: Sequence[float]) -> list[int]:
    """The first places that lie far enough from each other, on axes so long, for their labels not to collide."""
    room = np.multiply(spans, _LABEL_SHARES)
    kept: list[int] = []
    for at, place in enumerate(places):
        if len(kept) < _MOST_LABELS and (np.abs(places[kept] - place) > room).any(axis=1).all():
            kept.append(at)
    return kept


def _label_texts(cases: Sequence[Summary], paths: Sequence[str]) -> tuple[list[str], str]:
    """Each case's label, and what labels give: the sizes that differ or, if none does, the values."""
    sizes = [key for key in _UNITS if len({case.get("design", {}).get(key) for case in cases}) > 1]
    if not sizes:
        texts = [shortened(", ".join(map(value_text, case["values"].values())), 20) for case in cases]
        return texts, ", ".join(paths)
    texts = [", ".join(f"{exact_text(case['design'][key], 3)} {_UNITS[key]}" for key in sizes) for case in cases]
    return texts, "the size of the " + listed([key.partition("_")[0].replace("pv", "PV") for key in sizes])


def frontiers(summary: Summary) -> list[Chart]:
    """The first holds the figures themselves, for programs that read it or draw on it, and opens on the target.

    If that leaves cases beyond its edge, a second shows them all. Plotly has no axis for its scale.
    """
    metric, choice = summary["metric"], summary["choice"]
    cases = sorted(summary["cases"], key=_cost)
    chosen = [case for case in cases if choice and case["name"] == choice["name"]]
    if was_searched(summary) and chosen:
        gaps = [abs(_cost(case) - _cost(chosen[0])) for case in cases]
        reach = max(_NEAR_COST * abs(_cost(chosen[0])), sorted(gaps)[:_FEWEST_NEAR][-1])
        cases = [case for case, gap in zip(cases, gaps, strict=True) if gap <= reach]
    means = [each.mean for each in estimates_of(cases, metric)]
    scales = [_Scale(metric, summary["target"], means, is_logarithmic) for is_logarithmic in (False, True)]
    return [_frontier(summary, cases, chosen, scale) for scale in scales[: 1 + scales[0].is_wide]]


def was_searched(summary: Summary) -> bool:
    return bool(summary.get("search", {}).get("method") == "search")


def _frontier(summary: Summary, cases: Sequence[Summary], chosen: Sequence[Summary], scale: _Scale) -> Chart:
    metric, currency, is_searched = summary["metric"], summary["currency"], was_searched(summary)
    shown = [case for case in cases if scale.shows(case["metrics"][metric]["mean"])]

    def points(name: str, own: Sequence[Summary], has_whiskers: bool, **look: Any) -> draw.Trace:
        costs, figures = estimates_of(own, NET_PRESENT_COST), estimates_of(own, metric)
        texts = (
            f"{metric_text(metric, figure)} for {metric_text(NET_PRESENT_COST, cost, currency)} at "
            + ": ".join(filter(None, [design_text(case.get("design", {})), case["name"]]))
            for case, cost, figure in zip(own, costs, figures, strict=True)
        )
        placed = [*map(scale.placed, figures)]
        trace = draw.line(name, [each.mean for each in costs], [each.mean for each in placed], (), **look)
        pale = {} if own is chosen else {"color": draw.PALE_BLUE if own is on else draw.RULE, "thickness": 1.5}
        errors = {"error_x": draw.whiskers(costs) | pale, "error_y": draw.whiskers(placed) | pale}
        return trace | draw.hover(texts) | (errors if has_whiskers else {})

    on = [case for case in cases if case["on_frontier"]]
    off = [case for case in cases if not case["on_frontier"]]
    is_crowded = len(off) > _MOST_WHISKERS
    traces = [points("Frontier", on, True, mode="lines+markers", marker={"color": draw.BLUE, "size": 8})]
    if off:
        square = {"color": draw.GREY, "size": 5 if is_crowded else 7, "symbol": "square"}
        traces.insert(0, points("Dearer and no better", off, not is_crowded, mode="markers", marker=square))
    if chosen:
        ring = {"symbol": "circle-open", "size": 20, "color": draw.RED, "line": {"width": 2}}
        traces.append(points("Chosen", chosen, True, mode="markers", marker=ring))

    cost_axis = draw.axis(short_heading(NET_PRESENT_COST, currency), zeroline=False)
    if len(shown) < len(cases) and (room := 0.15 * (_cost(shown[-1]) - _cost(shown[0]))):
        cost_axis["range"] = [_cost(shown[0]) - 2 * room, _cost(shown[-1]) + room / 2]
    axis, reached = scale.axis(short_heading(metric, currency)), [*map(scale.placed, estimates_of(shown, metric))]
    heights = [scale.height(summary["target"]), *(end for each in reached for end in (each.low, each.high))]
    spans = [float(np.ptp(cost_axis.get("range", [*map(_cost, cases)]))), float(np.ptp(axis.get("range", heights)))]

    named = [*chosen, *(case for case in shown if case["on_frontier"])] or shown
    places = np.array([[_cost(case), scale.height(case["metrics"][metric]["mean"])] for case in named])
    texts, meaning = _label_texts(named, summary["paths"])
    # Beyond the frontier there are no cases, so a label is free to stand there.
    side, shift = ("bottom", 6) if ALL_METRICS[metric].more_is_better else ("top", -6)
    look = {"showarrow": False, "xanchor": "right", "yanchor": side, "xshift": -6, "yshift": shift}
    labels = [
        {"text": draw.literal(texts[at]), "x": places[at, 0], "y": places[at, 1], "font": {"size": 11}, **look}
        for at in _apart(places, spans)
    ]
    figure = draw.figure(
        traces,
        cost_axis,
        axis,
        plot_px=360,
        shapes=[draw.rule(scale.height(summary["target"]), "Target")],
        annotations=labels,
        showlegend=True,
    )
    caption = [
        f"No cheaper case{' that was tried' * is_searched} is as reliable as one on the frontier.",
        "The scale is logarithmic in what is lost, and straight where that is nearly nothing." * scale.is_logarithmic,
        "Cases that lose far more than the target allows are in the next chart." * (len(shown) < len(cases)),
        "The choice is drawn as it fared in the race, so its figures differ from the fresh ones." * bool(chosen),
        about_whiskers(cases, metric),
        f"Labels give {meaning}.",
        draw.first_of(len(cases), len(summary["cases"]), "closest in cost").strip(),
    ]
    key, title = (
        ("frontier_log", "The same, on a logarithmic scale")
        if scale.is_logarithmic
        else ("frontier", "Reliability against cost")
    )
    return Chart(key, title, " ".join(filter(None, caption)), figure, ["cases"])
