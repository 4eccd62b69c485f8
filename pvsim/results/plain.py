"""Findings in plain words, rounded to what a reader can use. Tables and JSON keep the other digits."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from pvsim.results.estimates import format_estimate, format_number
from pvsim.results.metrics import ALL_METRICS, EENS, ENERGY, LOST_ENERGY
from pvsim.results.wording import in_a_sentence, scale_of, unit_in, unit_text

Summary = Mapping[str, Any]

SAMPLING_ONLY = (
    "The ± covers sampling only, not doubt about the inputs or the climate: for that, add an `uncertain` block."
)
RANGE_HEADING = "90% range"
CHANCES = "The cost if wrong is how much better the best case would have been, on average, where this one is not it."

LEAST_SHARE = 0.005  # of the variance; an input with less is not worth a line

_MOSTLY, _WORTH_NAMING = 0.5, 0.15  # shares of the variance
_WELL_ASSIGNED = 0.75  # of the variance; with less assigned to inputs, the rest could change their ranking
_MOST_DECIMALS = 12
_TOO_ROUGH = 0.2  # the standard error of an end, over the range's width
# What the end of a path is called. {} stands for the component.
_INPUTS = {
    "weather": "the weather",
    r"load\.(daily_energy|constant|scale)": "the load",
    r"load\.growth": "the growth of the load",
    r"economics\.(\w+)": "the {}",
    r"events\.(\w+)\.rate": "how often {} strikes",
    r"(?:.+\.)?(\w+)\.failure\.rate": "the {} failure rate",
    r"(?:.+\.)?(\w+)\.failure\.(?:mttf|mean|scale|median)": "the {} life",
    r"(?:.+\.)?(\w+)\.repair(?:\.mean|\.median)?": "the {} repair time",
    r"(?:.+\.)?(\w+)\.repair\.cost": "the {} repair cost",
    r"(?:.+\.)?(\w+)\.spares\.lead_time(?:\.mean|\.median)?": "the wait for {} parts",
    r"(?:.+\.)?(\w+)\.degradation": "{} degradation",
}


def decimals(name: str, value: float, unit: str = "") -> int:
    """Two digits of a loss or of what a share lacks of 100%, and three of a total.

    Here and below, `unit` is one to show in place of the metric's own.
    """
    metric = ALL_METRICS[name]
    is_good_share = _is_near_one(name)
    is_total = not is_good_share and (metric.more_is_better or metric.unit in ("money", "money/kWh"))
    digits = 3 if is_total or name.startswith("demand") else 2
    size = float(f"{abs(1 - value if is_good_share else value) * _scale(name, unit):.{digits}g}")
    places = digits - 1 - math.floor(math.log10(size)) if size > 1e-9 else 0
    return max(places, 0) if is_good_share else places


def number_text(name: str, value: float, unit: str = "") -> str:
    """With no unit."""
    return _text(value * _scale(name, unit), decimals(name, value, unit))


def amount_text(name: str, figure: Mapping[str, float], currency: str = "", unit: str = "") -> str:
    """Such as "290 kWh/yr" or "99.3%"."""
    return with_unit(name, number_text(name, figure["mean"], unit), currency, unit)


def with_unit(name: str, text: str, currency: str = "", unit: str = "") -> str:
    unit = unit_text(unit or ALL_METRICS[name].unit, currency)
    return f"{text}{'' if unit[:1] in '%/' else ' '}{unit}"


def ends(name: str, low: float, high: float, unit: str = "") -> tuple[str, str]:
    """With digits enough to tell them apart. An end that is as nothing beside the other loses its digits."""
    scale, width = _scale(name, unit), high - low
    if width <= 1e-9 * max(abs(low), abs(high)):
        return number_text(name, low, unit), number_text(name, high, unit)
    least = -math.floor(math.log10(width * scale / 2))
    low_text, high_text = (
        _text(end * scale, min(max(decimals(name, end, unit), least), least + 3)) for end in (low, high)
    )
    return low_text, high_text


def range_text(name: str, band: Mapping[str, float] | None, unit: str = "") -> str:
    """Such as "120 to 800"; empty where the inputs leave no doubt, or the figure has no range."""
    if band is None:
        return ""
    low, high = ends(name, band["p5"], band["p95"], unit)
    return "" if low == high else f"{low} to {high}"


def ends_text(name: str, band: Mapping[str, float], unit: str = "") -> str:
    """The ends of a range, each with its own sampling error."""
    scale = _scale(name, unit)
    return " and ".join(format_estimate(band[end] * scale, band[f"{end}_se"] * scale) for end in ("p5", "p95"))


def roughness(band: Mapping[str, float]) -> float:
    """The greater sampling error of a range's ends, or zero if it is slight beside the range."""
    error, width = max(band["p5_se"], band["p95_se"]), band["p95"] - band["p5"]
    return error if error > max(_TOO_ROUGH * width, 0.01 * abs(band["p50"])) else 0.0


def about_ranges(summary: Summary) -> str:
    uncertainty = summary["uncertainty"]
    name, unit = uncertainty["metric"], unit_in(summary, uncertainty["metric"])
    return (
        "A range is that of the expected figure over the uncertain inputs, not the spread of single lifetimes. "
        f"From {uncertainty['draws']} draws, the ends for {in_a_sentence(name)} are "
        f"{with_unit(name, ends_text(name, uncertainty['metrics'][name], unit), unit=unit)}."
    )


def chance_text(chance: float) -> str:
    """The draws cannot tell a chance near 0 or 1 any closer."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def share_text(driver: Mapping[str, Any]) -> str:
    """Such as "32 ± 6 %"."""
    share, error = round(100 * driver["share"]), round(100 * driver["share_se"])
    return f"{share} ± {error} %" if error else f"{share} %"


def input_text(path: str) -> str:
    for pattern, words in _INPUTS.items():
        if match := re.fullmatch(pattern, path):
            return words.format(*(each.replace("_", " ") for each in match.groups()[:1]))
    return path


def because_text(drivers: Sequence[Mapping[str, Any]]) -> str:
    """Such as ", mostly because of the load"."""
    named = [each for each in drivers[:2] if each["share"] >= _WORTH_NAMING]
    named = named[:1] if named and named[0]["share"] >= _MOSTLY else named
    words = [input_text(each["path"]) for each in named]
    words = words if len(set(words)) == len(words) else [each["path"] for each in named]
    is_most = sum(each["share"] for each in named) >= _MOSTLY
    return f", {'mostly' if is_most else 'above all'} because of {' and '.join(words)}" if named else ""


def advice(drivers: Sequence[Mapping[str, Any]]) -> str:
    """What to find out first, and whether the ranking can be trusted."""
    told = []
    if drivers and drivers[0]["share"] >= _WORTH_NAMING:
        step = f"pin down {input_text(drivers[0]['path'])} first"
        if drivers[0]["path"] == "weather":
            step = "get more years of weather first: pvsim weather --fetch saves a long record"
        told.append(f"To narrow the range, {step}.")
    if 0 < (assigned := sum(each["share"] for each in drivers)) < _WELL_ASSIGNED:
        told.append(f"{1 - assigned:.0%} of the variance could not be assigned to any input, so the ranking is rough.")
    return " ".join(told)


def leading_metric(stated: Summary, bands: Summary) -> str:
    """The first of unserved and lost energy that the plant has, at its stated inputs or within their ranges."""
    harms = (name for name in (EENS, LOST_ENERGY) if stated[name]["mean"] > 0 or bands.get(name, {}).get("p95", 0) > 0)
    return next(harms, ENERGY)


def leading_sentence(summary: Summary) -> str:
    """Of a run."""
    uncertainty = summary.get("uncertainty")
    name = uncertainty["metric"] if uncertainty else leading_metric(summary["metrics"], {})
    kinds = summary["components"]
    if summary["has_load"] and name != EENS and ("module" not in kinds or "generator" in kinds):
        return "No load went unserved."  # such a plant is not there for the energy that it delivers
    figure = summary["metrics"][name]
    unit = unit_in(summary, name)
    yearly = unit.replace("/yr", " a year")
    amount = f"{number_text(name, figure['mean'], unit)} {yearly}"
    text = {
        EENS: f"About {amount} goes unserved" if figure["mean"] else "At the stated inputs no load went unserved",
        LOST_ENERGY: f"About {amount} is lost to failures"
        if figure["mean"] > 0
        else "As stated, failures cost nothing",
        ENERGY: f"The plant delivers about {amount}",
    }[name]
    if summary["has_load"] and name != EENS:
        text = f"No load went unserved. {text}"
    if uncertainty is None:
        return f"{text}."
    band = uncertainty["metrics"][name]
    low, high = ends(name, band["p5"], band["p95"], unit)
    error = roughness(band) * scale_of(unit)
    rough = f" With so few lifetimes, the range could be off by {_two_digits(2 * error)} {yearly}." if error else ""
    if low == high:
        found = "much the same" if amount.startswith(f"{low} ") else f"about {low} {yearly}"
        return f"{text}; given what is known of the inputs, {found}.{rough}"
    because = because_text(uncertainty["drivers"])
    named = "" if figure["mean"] else f" {yearly}"
    return f"{text}; given what is known of the inputs, between {low} and {high}{named}{because}.{rough}"


def choice_sentences(summary: Summary) -> list[str]:
    """Of a comparison: the choice that does best on average over the doubtful inputs, and what is at stake."""
    cases, name = summary.get("uncertainty", {}).get("cases"), summary.get("metric", "")
    if not cases or not any(each["expected_regret"] for each in cases.values()):
        return []
    best = min(cases, key=lambda case: cases[case]["expected_regret"])
    chance, cost = cases[best]["chance_best"], cases[best]["cost_if_wrong"]
    beaten = cases[best]["expected_regret"] / cost if cost else 0.0
    # Cases that tie share their chance, which would make a safe choice look like a gamble.
    has_ties = 1 - beaten - chance > 0.01
    what, chance = ("no other is better", 1 - beaten) if has_ties else ("it is best", chance)
    told = [f"Given what is known of the inputs, choose {best}: the chance that {what} is {chance_text(chance)}."]
    if cost and chance <= 0.99:
        stake = with_unit(name, _two_digits(cost * scale_of(ALL_METRICS[name].unit)), summary["currency"])
        told.append(f"If {'one is' if has_ties else 'it is not'}, the best would have been better by about {stake}.")
    return told


def choice_title(summary: Summary) -> str:
    unit = unit_text(ALL_METRICS[summary["metric"]].unit, summary["currency"])
    return f"Over the uncertain inputs: {in_a_sentence(summary['metric'])}, {unit}".strip(", ")


def choice_rows(summary: Summary) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The header and the rows of a comparison's chances. Amounts are in the unit of the metric judged by."""
    cases, scale = summary["uncertainty"]["cases"], scale_of(ALL_METRICS[summary["metric"]].unit)
    rows: list[tuple[str, ...]] = []
    for name, each in cases.items():
        change = each.get("difference")
        between = dict.fromkeys(_two_digits(change[end] * scale, "+") for end in ("p5", "p95")) if change else ()
        better = chance_text(each["chance_better"]) if change else ""
        cost = _two_digits(each["cost_if_wrong"] * scale) if each["chance_best"] <= 0.99 else ""
        rows.append((name, " to ".join(between), better, chance_text(each["chance_best"]), cost))
    return ("Case", "Difference, 90% range", f"Better than {rows[0][0]}", "Best of all", "Cost if wrong"), rows


def target_marks(summary: Summary, met: str, missed: str) -> list[str]:
    """For each case of a sizing: how it fared and, where a confidence was asked, its chance."""
    chosen, marks = summary["choice"] and summary["choice"]["name"], []
    checked = {each["name"]: "missed when checked" for each in summary["confirmations"]} | {chosen: "chosen"}
    for case in summary["cases"]:
        mark = checked.get(case["name"], met if case["meets_target"] else missed)
        chance = case.get("chance_of_meeting_target")
        marks.append(mark if chance is None else f"{mark} ({chance_text(chance)})".strip())
    return marks


def about_error(summary: Summary) -> list[str]:
    """One line for a study that knows of no doubt about its inputs."""
    if "greatest_load" in summary:  # an `uncertain` block would add nothing to it
        return ["The ± covers sampling only, not doubt about the inputs or the climate."]
    has_doubts = "uncertainty" in summary or "confidence" in summary
    has_doubts |= "chance_of_meeting_target" in (summary.get("choice") or {})
    return [] if has_doubts or summary["command"] == "sweep" else [SAMPLING_ONLY]


def _scale(name: str, unit: str) -> float:
    return scale_of(unit or ALL_METRICS[name].unit)


def _is_near_one(name: str) -> bool:
    return ALL_METRICS[name].unit == "share" and ALL_METRICS[name].more_is_better


def _two_digits(value: float, sign: str = "") -> str:
    return sign * (value > 0) + _text(value, 1 - math.floor(math.log10(abs(value))) if value else 0)


def _text(value: float, places: int) -> str:
    text = format_number(value, min(places, _MOST_DECIMALS))
    return "0" if not text.strip("0.") else text
