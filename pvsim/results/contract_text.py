"""The guarantee and the lender's levels in words and rows, for the terminal and the report."""

from __future__ import annotations

from collections.abc import Mapping
from math import floor
from typing import Any, NamedTuple

from pvsim.inputs.messages import counted, listed
from pvsim.results import plain
from pvsim.results.metrics import ALL_METRICS, DAMAGES, ENERGY, MISSED
from pvsim.results.wording import figure_text, interval_text, unit_in

Summary = Mapping[str, Any]

TOO_FEW = "too few lifetimes"
WHOSE_MONEY = "Damages pass from the contractor to the owner, and are in no cost or revenue here."


class Rows(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def leading_sentences(summary: Summary) -> list[str]:
    if "guarantee" not in summary:
        return []
    missed = summary["metrics"][MISSED]
    if missed["mean"] in (0, 1):
        return [f"The guarantee was {'missed' if missed['mean'] else 'met'} in every simulated year."]
    stated = " at the stated inputs" * ("uncertainty" in summary)
    return [f"The guarantee is missed in about {plain.amount_text(MISSED, missed)} of years{stated}."]


def terms_text(guarantee: Summary) -> str:
    excused = ["planned work" if cause == "preventive" else cause for cause in guarantee["excused"]]
    return (
        f"The guarantee is {100 * guarantee['availability']:.6g}% availability by {guarantee['basis']} in each year, "
        f"with {listed(excused) or 'nothing'} excused."
    )


def risk_rows(summary: Summary) -> Rows:
    bands, metrics = summary.get("uncertainty", {}).get("metrics"), summary["metrics"]
    figures = [(name, ALL_METRICS[name].label, metrics[name], ALL_METRICS[name].unit) for name in (MISSED, DAMAGES)]
    if summary["years"] > 1:
        label = f"Missed at least once in {summary['years']} years"
        figures.insert(1, ("", label, summary["guarantee"]["missed_at_least_once"], "share"))
    rows: list[tuple[str, ...]] = [
        (
            label,
            figure_text(figure, unit, summary["currency"]),
            plain.range_text(name, bands.get(name)) if bands else interval_text(figure, unit),
        )
        for name, label, figure, unit in figures
    ]
    return Rows("Guarantee", ("", "Mean", plain.RANGE_HEADING if bands else "95% interval"), rows)


def availability_rows(guarantee: Summary) -> Rows:
    labels = {"all_causes": "All causes", "contract": "As the contract counts it"}
    rows = [
        (label, *(figure_text(guarantee["achieved"][basis][key], "share") for basis in ("energy", "time")))
        for key, label in labels.items()
    ]
    if rows[0][1:] == rows[1][1:]:
        del rows[1]
    return Rows("Availability", ("", "By energy", "By time"), rows)


def offer_rows(summary: Summary) -> Rows:
    spans = {"each_year": "In a year"}
    if summary["years"] > 1:
        spans["whole_term"] = f"In {summary['years']} years"
    rows = [
        (f"{offer['risk']:.0%}", *(_offer_text(offer, span) for span in spans))
        for offer in summary["guarantee"]["offers"]
    ]
    return Rows("The level that could be offered, % (95% interval)", ("Risk of a miss", *spans.values()), rows)


def lender_rows(summary: Summary) -> Rows:
    first, unit = min(summary["years"], 10), unit_in(summary, ENERGY)
    labels = {
        "first_year": "Year 1",
        "one_year": f"One of years 1–{first}" * (first > 1),
        "ten_years": "Mean of years 1–10",
    }
    rows = [
        (labels[span], *(_level_text(levels, name, unit) for name in ("p50", "p90", "p99")))
        for span, levels in summary["lender"]["energy_kwh_per_year"].items()
        if labels[span]
    ]
    return Rows(f"Energy for a lender, {unit}", ("", "P50", "P90", "P99"), rows)


def about_too_few(summary: Summary, *tables: Rows) -> str:
    if not any(TOO_FEW in row for table in tables for row in table.rows):
        return ""
    return (
        f"A level that {counted(summary['replications'], 'lifetime')} cannot bound is left out. "
        "A risk of 1% takes about 400 of them."
    )


def about_doubt(summary: Summary) -> str:
    return "Figures with no range, such as the levels to offer, take the inputs as known." * ("uncertainty" in summary)


def _level_text(levels: Summary, name: str, unit: str) -> str:
    return TOO_FEW if name in levels["unbounded"] else figure_text(levels[name], unit, None)


def _offer_text(offer: Summary, span: str) -> str:
    """With its interval, which reaches much further down than a standard error would suggest.

    It is rounded down, since a level just above it can be missed far more often: 100% in place of 99.996%.
    """
    if span in offer["unbounded"]:
        return TOO_FEW
    level, low, high = (f"{floor(1e4 * offer[span][key] + 1e-6) / 100:.2f}" for key in ("mean", "low", "high"))
    return level if low == high else f"{level} ({low} to {high})"
