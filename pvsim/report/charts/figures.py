"""The look of every chart, and the few shapes that they come in. Figures are dicts in Plotly's schema."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvsim.report.blocks import Figure
from pvsim.results.estimates import Estimate
from pvsim.results.wording import chance_text

Trace = dict[str, Any]

# The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442",
)  # fmt: skip
INK, MUTED, GREY, RULE, PALE_BLUE = "#1b2733", "#56626e", "#9aa5b1", "#e3e8ed", "rgba(0,114,178,0.16)"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW, INK, GREY, "#7a4b1e")
STAGE_COLOURS = {
    "detection": SKY, "part": ORANGE, "crew": PURPLE, "travel": YELLOW, "repair": BLUE, "planned_work": GREEN,
    "never_repaired": INK, "cut": RED,
}  # fmt: skip
# Lines differ in their dashes and markers too, for a grey printer.
_LINES = (
    (BLUE, "solid", "circle"), (ORANGE, "dash", "square"), (GREEN, "dot", "diamond"),
    (PURPLE, "dashdot", "triangle-up"), (INK, "longdash", "x"), (RED, "solid", "triangle-down"),
)  # fmt: skip
MOST_LINES = len(_LINES)
MOST_BARS = 15

_FONT = "-apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
_AXIS = {
    "automargin": True, "fixedrange": True, "gridcolor": RULE, "linecolor": GREY, "zerolinecolor": GREY,
    "zerolinewidth": 1, "ticklabelstandoff": 3, "ticks": "", "tickfont": {"color": MUTED},
    "exponentformat": "B", "minexponent": 5, "separatethousands": True,
    "title": {"standoff": 8, "font": {"size": 12, "color": MUTED}},
}  # fmt: skip
_TEMPLATE = {
    "layout": {
        "font": {"family": _FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"family": _FONT, "color": INK}},
        "hovermode": "closest",
        "dragmode": False,
    }
}
_LINE_PX, _BAR_PX, _GAP_PX, _LEGEND_PX, _AXIS_PX = 16, 12, 10, 32, 44
_CHARACTERS_ON_A_PHONE = 50
_MOST_HOVER_TEXTS = 200  # on one line; more would swell the file


def literal(text: object) -> str:
    """Plotly reads tags, %{...} templates and $...$ formulas in text, and shows these entities as they were."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def wrapped(text: str, width: int = 44, most_lines: int = 3) -> str:
    # A path that is too long for a line breaks after a dot, not within a key.
    text = re.sub(rf"(?<!\S)(?=\S{{{width + 1}}})\S{{1,{width - 1}}}\.(?=[a-z])", r"\g<0> ", text)
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [lines[most_lines - 1] + "…"]
    return "<br>".join(map(literal, lines))


def hover(texts: Iterable[str]) -> Trace:
    return {"hoverinfo": "text", "hovertext": [wrapped(text, most_lines=6) for text in texts]}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": wrapped(title, most_lines=2)}, **more}


def log_axis(title: str, values: ArrayLike) -> dict[str, Any]:
    """Plotly's own ticks between the powers of ten are bare digits, which are easily misread."""
    decades = np.log10(np.max(values) / np.min(values))
    if decades > 2:
        return axis(title, type="log", dtick=int(decades // 7 + 1), exponentformat="power", minexponent=3)
    return axis(title, type="log", tickformat=",~r", **({"dtick": "D2"} if decades > 0.7 else {}))


def named_ticks(labels: Sequence[str], title: str = "", first: int = 0) -> dict[str, Any]:
    """Positions stand for the labels, since Plotly would take some names for numbers or dates."""
    ticks = {"tickvals": list(range(first, first + len(labels))), "ticktext": [wrapped(each, 16) for each in labels]}
    return axis(title, showgrid=False, zeroline=False, **ticks)


def year_axis(years: int) -> dict[str, Any]:
    step = 1 if years <= 10 else 5 * -(-years // 40)
    return axis("Year", showgrid=False, zeroline=False, tick0=0, dtick=step, range=[0.4, years + 0.6])


def whiskers(figures: Sequence[Estimate], scale: float = 1.0) -> dict[str, Any]:
    """From `low` to `high`. A mere bound on a loss that was never seen has none: it would dwarf all the others."""
    reaches = {
        "array": [(each.high - each.mean) * scale * (each.se > 0) for each in figures],
        "arrayminus": [(each.mean - each.low) * scale * (each.se > 0) for each in figures],
    }
    return error_bars(reaches["array"]) | reaches | {"symmetric": False}


def error_bars(errors: ArrayLike) -> dict[str, Any]:
    return {"type": "data", "array": errors, "color": INK, "thickness": 1, "width": 2}


def figure(traces: Sequence[Trace], x: Mapping[str, Any], y: Mapping[str, Any], **layout: Any) -> Figure:
    """`plot_px` is the height of the plot itself. Traces with a name are in the legend, if there are several."""
    has_legend = layout.get("showlegend", sum("name" in trace for trace in traces) > 1)
    top_px = _LEGEND_PX if has_legend else 8
    frame = {
        "template": _TEMPLATE,
        "height": layout.pop("plot_px", 240) + top_px + _AXIS_PX,
        "margin": {"l": 2, "r": 8, "t": top_px, "b": _AXIS_PX},
        "showlegend": has_legend,
    }
    data = [trace if "name" in trace else trace | {"showlegend": False} for trace in traces]
    return {"data": data, "layout": frame | {"xaxis": dict(x), "yaxis": dict(y)} | layout}


def line(name: str, x: ArrayLike, y: ArrayLike, texts: Iterable[str], style: int = 0, **more: Any) -> Trace:
    colour, dash, symbol = _LINES[style % MOST_LINES]
    return {
        "type": "scatter",
        "name": wrapped(name, most_lines=2),
        "x": x,
        "y": y,
        "mode": "lines+markers" if np.size(x) <= 30 else "lines",
        "line": {"color": colour, "dash": dash, "width": 2},
        "marker": {"color": colour, "symbol": symbol, "size": 6},
        "cliponaxis": False,
        **(hover(texts) if np.size(x) <= _MOST_HOVER_TEXTS else {"hoverinfo": "x+y"}),
        **more,
    }


def chance_by_year(name: str, years: pd.Series, chances: pd.Series, style: int = 0) -> Trace:
    texts = (f"{name}, year {year}: {chance_text(chance)}" for year, chance in zip(years, chances, strict=True))
    return line(name, years, 100 * chances, texts, style)


def band(name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> list[Trace]:
    edge = {"type": "scatter", "x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "legendgroup": name}
    return [edge | {"y": low}, edge | {"y": high, "name": name, "fill": "tonexty", "fillcolor": PALE_BLUE}]


def columns(name: str, x: ArrayLike, y: ArrayLike, texts: Iterable[str], colour: str = BLUE, **more: Any) -> Trace:
    marker = {"color": colour, "line": {"color": "white", "width": 0.5}}
    return {
        "type": "bar",
        "name": wrapped(name, most_lines=2),
        "x": x,
        "y": y,
        "marker": marker,
        **hover(texts),
        **more,
    }


def bars(y: ArrayLike, x: ArrayLike, texts: Iterable[str], colour: str | Sequence[str] = BLUE, **more: Any) -> Trace:
    """Horizontal bars, at heights that `Rows` gave."""
    shape = {"type": "bar", "orientation": "h", "width": _BAR_PX}
    return shape | {"x": x, "y": y, "marker": {"color": colour}, **hover(texts), **more}


def rule(y: float, name: str = "") -> dict[str, Any]:
    """A dashed line across the plot. With a name it is in the legend."""
    ends = {"x0": 0, "x1": 1, "xref": "paper", "y0": y, "y1": y}
    look = {"color": MUTED, "dash": "dash", "width": 1}
    return {"type": "line", "line": look, "name": name, "showlegend": bool(name), **ends}


class Rows:
    """Rows of horizontal bars, each under its label, so that long names fit a phone. Heights are in pixels."""

    def __init__(self) -> None:
        self.annotations: list[dict[str, Any]] = []
        self.rules: list[dict[str, Any]] = []  # between the rows, for marks that may lie far from their label
        self.height_px = 4

    def add(self, label: str, value: str = "", lanes: int = 1) -> list[float]:
        """Returns the height of each lane's bar."""
        text = wrapped(label, max(_CHARACTERS_ON_A_PHONE - len(value), 18))
        if self.annotations:
            self.rules.append(rule(self.height_px - 3) | {"line": {"color": RULE, "width": 1}, "layer": "below"})
        self.height_px += _LINE_PX * (text.count("<br>") + 1) + 1
        for side, x, words in (("left", 0, text), ("right", 1, literal(value))):
            if words:
                place = {"x": x, "xref": "paper", "xanchor": side, "y": self.height_px, "yanchor": "bottom"}
                self.note(words, **place, bgcolor="white")
        first_px = self.height_px + _BAR_PX / 2 + 1
        self.height_px += lanes * (_BAR_PX + 3) + _GAP_PX - 3
        return [first_px + lane * (_BAR_PX + 3) for lane in range(lanes)]

    def note(self, text: str, **place: Any) -> None:
        look = {"showarrow": False, "align": "left", "borderpad": 0, "yref": "y"}
        self.annotations.append({"text": text, **look, **place})

    @property
    def axis(self) -> dict[str, Any]:
        return {"range": [self.height_px, 0], "visible": False, "fixedrange": True}

    def figure(self, traces: Sequence[Trace], x: Mapping[str, Any], **layout: Any) -> Figure:
        layout = {"barmode": "overlay", "annotations": self.annotations, "plot_px": self.height_px} | layout
        built = figure(traces, x, self.axis, **layout)
        built["layout"]["margin"] |= {"l": 10, "r": 18}
        return built


@dataclass(frozen=True)
class Bar:
    label: str
    value: float | Estimate
    text: str
    colour: str = BLUE


def bar_list(items: Sequence[Bar], title: str, scale: float = 1.0, **x_axis: Any) -> Figure:
    rows = Rows()
    heights = [rows.add(item.label, item.text)[0] for item in items]
    estimates = [item.value for item in items if isinstance(item.value, Estimate)]
    lengths = [scale * (item.value.mean if isinstance(item.value, Estimate) else item.value) for item in items]
    trace = bars(heights, lengths, (f"{item.label}: {item.text}" for item in items), [item.colour for item in items])
    return rows.figure([trace | ({"error_x": whiskers(estimates, scale)} if estimates else {})], axis(title, **x_axis))


def first_of(shown: int, total: int, what: str = "largest") -> str:
    """For a caption, where a chart has no room for everything."""
    return f" The {shown} {what} of {total:,} are shown." if total > shown else ""
