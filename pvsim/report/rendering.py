"""Results to a page, and a page to HTML or to Plotly figures."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import jinja2
from plotly.offline import get_plotlyjs

from pvsim.analytic.solution import plain
from pvsim.errors import input_error
from pvsim.report.blocks import ICONS, MOST_ROWS, Block, Chart, Diagram, Page
from pvsim.report.charts.figures import wrapped
from pvsim.report.pages import capacity, cases, exact, fit, rates, run, survival
from pvsim.results.container import Results
from pvsim.version import __version__

if TYPE_CHECKING:
    import plotly.graph_objects as go

_PAGES: dict[str, Callable[[Results], Page]] = {
    "run": run.run_page,
    "compare": cases.compare_page,
    "sweep": cases.sweep_page,
    "size": cases.size_page,
    "survive": survival.survive_page,
    "rates": rates.rates_page,
    "analyze": exact.analyze_page,
    "fit": fit.fit_page,
}
_TITLE_PX = 44
_FIGURE = re.compile(r"((?<![\d,.])[-+]?\d[\d,.]*(?: ± \d[\d,.]*(?: %)?| %))")
_ERROR_OR_END = re.compile(r" (?=± |to )")


def page_of(results: Results) -> Page:
    command = results.summary.get("command")
    if command not in _PAGES:
        raise input_error(f"results of '{command}' have no report", f"give those of: {', '.join(_PAGES)}")
    return (capacity.greatest_load_page if "greatest_load" in results.summary else _PAGES[command])(results)


def charts_of(page: Page) -> list[Chart]:
    return [block for section in page.sections for block in section.blocks if isinstance(block, Chart)]


def charts(results: Results) -> dict[str, go.Figure]:
    """Every chart of the report, to show, restyle or export.

    Parameters
    ----------
    results : Results
        What a study or `load_results` returned.

    Returns
    -------
    dict of str to plotly.graph_objects.Figure
        The figures by name, with units on their axes. A chart with nothing to show is absent.

    Examples
    --------
    >>> figures = pvsim.charts(pvsim.run("stand-alone", replications=20))
    >>> for name, figure in figures.items():
    ...     figure.write_html(f"{name}.html", include_plotlyjs="directory")
    """
    import plotly.graph_objects as go

    figures = {}
    for chart in charts_of(page_of(results)):
        figure = go.Figure(plain(chart.figure))
        title = {
            "text": wrapped(chart.title, 80, 1),
            "x": 0,
            "xref": "paper",
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 16},
        }
        room = {"height": figure.layout.height + _TITLE_PX, "margin_t": figure.layout.margin.t + _TITLE_PX}
        figures[chart.key] = figure.update_layout(title=title, dragmode="zoom", **room)
        # The page holds its charts still, so that a finger scrolls past them. Here they may be zoomed.
        figure.update_xaxes(fixedrange=False)
    return figures


def report_html(results: Results) -> str:
    page = page_of(results)
    return _template().render(
        page=page,
        name=results.summary["name"],
        description=(results.scenario or {}).get("description"),
        sections=[(section.title, list(_lines(section.blocks))) for section in page.sections if section.blocks],
        figures=[{"key": chart.key, "zoomable": chart.is_zoomable, **plain(chart.figure)} for chart in charts_of(page)],
        most_rows=MOST_ROWS,
        icons=ICONS,
        version=__version__,
        style=_asset("report.css"),
        scripts=[get_plotlyjs(), _asset("report.js")],
    )


def _lines(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """Blocks as they stand on a wide screen: alone, or two halves side by side."""
    waiting: list[Block] = []
    for block in blocks:
        is_half = isinstance(block, Diagram) or (isinstance(block, Chart) and block.is_half)
        if waiting and (not is_half or len(waiting) == 2):
            yield waiting
            waiting = []
        if is_half:
            waiting.append(block)
        else:
            yield [block]
    if waiting:
        yield waiting


def _asset(name: str) -> str:
    return (files("pvsim.report") / "templates" / name).read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__.lower()
    environment.filters |= {"around_figures": _FIGURE.split, "halves": _ERROR_OR_END.split}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html.j2")
