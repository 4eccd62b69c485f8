"""Capacity credit and the greatest load, in the words that terminal and report share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pvsim.results.estimates import Estimate, decimals_for, format_number
from pvsim.results.metrics import EENS
from pvsim.results.wording import exact_text, figure_text, interval_text, metric_text

Summary = Mapping[str, Any]
Rows = tuple[tuple[str, ...], list[tuple[str, ...]]]  # a header, and the rows under it

CREDITS = {"elcc_kw": "ELCC", "efc_kw": "EFC"}
CREDIT_TITLE = "Capacity credit, kW"
CREDIT_MEANING = (
    "ELCC is the constant load that a case can carry on top, at the base case's EENS. EFC is the firm capacity that "
    "gives the base case the EENS of that case."
)
LOAD_SIZES = {"daily_kwh": ("Energy", "kWh a day"), "peak_kw": ("Peak", "kW"), "scale": ("load.scale", "")}


def credit_text(credit: Summary) -> list[str]:
    """A sentence, unless neither figure was found."""
    found = [f"{label} {figure_text(credit[name], 'kW')}" for name, label in CREDITS.items() if credit[name]]
    return [f"{', '.join(found)}."] if found else []


def credit_rows(summary: Summary) -> Rows:
    def cells(figure: Mapping[str, float] | None) -> tuple[str, str]:
        return (figure_text(figure, "kW", None), interval_text(figure, "kW")) if figure else ("–", "")

    header = ("Case", *(heading for label in CREDITS.values() for heading in (label, "Its 95% interval")))
    credits = summary["credit"].items()
    return header, [(case, *(cell for name in CREDITS for cell in cells(each[name]))) for case, each in credits]


def credit_remarks(summary: Summary) -> list[str]:
    """What each case's text says beyond its figures."""
    rest = {case: each["text"].removeprefix("".join(credit_text(each))) for case, each in summary["credit"].items()}
    return [f"{case}. {text.strip()}" for case, text in rest.items() if text]


def target_text(summary: Summary) -> str:
    if summary["metric"] == EENS:
        return f"an EENS of at most {exact_text(summary['target'], 6)} kWh/yr"
    return f"an availability of at least {100 * summary['target']:.10g} %"


def no_greatest_load_text(summary: Summary, widest_factor: float, is_unlimited: bool, at_the_end: Estimate) -> str:
    """`at_the_end` is the metric at the last load of the search."""
    target, reached = target_text(summary), metric_text(summary["metric"], at_the_end)
    if is_unlimited:
        told, advice = f"No limit was found: the plant has {target} even with {widest_factor:,.0f} times its load", ""
    else:
        told, advice = f"No load has {target}, not even 1/{widest_factor:,.0f} of the stated one", "Ease the target."
    if at_the_end.low < summary["target"] < at_the_end.high:
        advice = "The target lies within its 95% interval: raise replications to be sure."
    return f"{told}. There it is {reached}. {advice}".strip()


def greatest_load_text(summary: Summary, is_open: bool) -> str:
    """`is_open` says that the interval reaches an end of the search, and so gives no load to keep to."""
    found, stated_kwh = summary["greatest_load"], summary["stated_load"]["daily_kwh"]
    daily = found["daily_kwh"]
    energy, peak = (
        f"about {exact_text(figure['mean'], 3)} {unit}" if is_open else figure_text(figure, unit)
        for figure, unit in ((daily, "kWh a day"), (found["peak_kw"], "kW"))
    )
    text = (
        f"With {target_text(summary)}, the plant carries {energy}, with a peak of {peak}. "
        f"That is {exact_text(100 * daily['mean'] / stated_kwh, 3)}% of the stated {exact_text(stated_kwh)} kWh a day."
    )
    if is_open:
        return f"{text} These lifetimes cannot show how far that may be out."
    if daily["low"] == daily["high"]:
        return text
    low = format_number(daily["low"], decimals_for(0, daily["se"] or (daily["high"] - daily["low"]) / 4))
    return f"{text} To allow for the sampling error, keep to {low} kWh a day."


def greatest_load_rows(summary: Summary) -> Rows:
    found, stated = summary["greatest_load"], summary["stated_load"]
    rows: list[tuple[str, ...]] = [
        (
            f"{label}, {unit}".strip(", "),
            exact_text(stated[name]),
            figure_text(found[name], unit, None),
            interval_text(found[name], unit),
        )
        for name, (label, unit) in LOAD_SIZES.items()
        if found
    ]
    return ("", "Stated", "Greatest", "Its 95% interval"), rows
