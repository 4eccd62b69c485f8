"""The reports of `compare`, `sweep` and `size`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pvsim.report.blocks import Block, Page, Section, Table, Text, Tiles, lead, section
from pvsim.report.charts import cases as case_charts
from pvsim.report.charts import doubts
from pvsim.report.charts.frontier import frontiers, was_searched
from pvsim.report.labels import listed, metric_tile
from pvsim.report.pages import capacity, trust
from pvsim.results import plain
from pvsim.results.container import Results
from pvsim.results.metrics import ALL_METRICS, NET_PRESENT_COST
from pvsim.results.wording import decision_metrics, exact_text, figure_text, in_a_sentence, metric_text, short_heading
from pvsim.studies.cases import value_text, values_text

Summary = Mapping[str, Any]

_PAIRED = "All cases run on common random numbers, so a difference is known better than their two errors suggest."
_MOST_IN_ORDER_GIVEN = 40  # of the designs of a grid
_MOST_COLUMNS = 10  # that fit the page side by side
_FEW_METRICS = 3  # beside three paths or more, whose headings may be wide
_SIZES = {"pv_kw": "PV, kW", "battery_kwh": "Battery, kWh", "generator_kw": "Generator, kW"}
_AS_STATED = "The chart shows the cases at the stated inputs, so one within the target may still lack the confidence."


def compare_page(results: Results) -> Page:
    summary = results.summary
    metric, base = summary["metric"], summary["cases"][0]["name"]
    by_verdict: dict[str, list[str]] = {}
    for name, each in summary["verdicts"].items():
        by_verdict.setdefault(each["verdict"], []).append(name)
    phrases = {
        "better": "better than",
        "worse": "worse than",
        "same": "the same as",
        "undecided": "too close to call against",
    }
    sentences = [
        f"{_few(names)} {'is' if len(names) == 1 else 'are'} {phrase} {base}"
        for verdict, phrase in phrases.items()
        if (names := by_verdict.get(verdict))
    ]
    opening = "At the stated inputs and by" if "uncertainty" in summary else "By"
    verdicts = [(name, each["text"]) for name, each in summary["verdicts"].items()]
    sections = [
        section(
            "Which is better?",
            lead([*plain.choice_sentences(summary), f"{opening} {in_a_sentence(metric)}, {'; '.join(sentences)}."]),
            *map(Text, plain.about_error(summary)),
            *trust.warnings(results),
            *_chances(summary),
            Table("", ("Case", f"Verdict against {base}"), verdicts, text_columns=2, source="verdicts"),
        ),
        section(
            "By how much?",
            Text(_PAIRED),
            *(case_charts.difference(summary, name) for name in decision_metrics(summary)),
        ),
        capacity.credit_section(summary),
        section("What does each case give?", _case_table(summary, summary["cases"]), _changes(summary)),
        _trust(results),
    ]
    return Page("Comparison", trust.sampling(summary), sections)


def sweep_page(results: Results) -> Page:
    summary = results.summary
    metric, cases, currency = summary["metric"], summary["cases"], summary["currency"]
    if summary["one_at_a_time"]:
        moving = [each for each in summary["ranking"] if each["swing"]["mean"]][:2]
        base = plain.amount_text(metric, cases[0]["metrics"][metric], currency)
        named = [f"{each['path']} (by {metric_text(metric, each['swing'], currency)})" for each in moving]
        sentences = [
            f"In the base case, {in_a_sentence(metric)} is {base}.",
            f"It is moved most by {listed(named)}." if named else "None of the changes tried moves it.",
        ]
        opening = section("What matters most?", lead(sentences), *trust.warnings(results), case_charts.tornado(results))
        sections = [opening, section("What does each case give?", _case_table(summary, cases)), _trust(results)]
        return Page("Sensitivity study", trust.sampling(summary), sections)

    best = next(case for case in cases if case["name"] == summary["best"])
    # Results that were saved by version 0.1.0 have no such list.
    within = [case["name"] for case in cases if case["gap_to_best"]["low"] <= 0 <= case["gap_to_best"]["high"]]
    as_good = set(summary.get("as_good", within))
    marks = ["best" if case is best else "as good" * (case["name"] in as_good) for case in cases]
    close = marks.count("as good")
    sentences = [
        f"Of {len(cases):,} tried, the best case by {in_a_sentence(metric)} is {best['name']}.",
        f"Another {close:,} cannot yet be told from it." if close else "",
    ]
    names = decision_metrics(summary)
    sections = [
        section("Which is best?", lead(sentences), _tiles(summary, best), *trust.warnings(results)),
        section("How do the figures move?", Text(_PAIRED), *(case_charts.curves(summary, name) for name in names)),
        section("What does each case give?", _case_table(summary, cases, marks)),
        _trust(results),
    ]
    return Page("Parameter sweep", trust.sampling(summary), sections)


def size_page(results: Results) -> Page:
    summary = results.summary
    metric, choice, cases, checks = (summary[key] for key in ("metric", "choice", "cases", "confirmations"))
    is_share = ALL_METRICS[metric].unit == "share"
    limit = (
        f"at least {100 * summary['target']:.10g} %"
        if is_share
        else f"at most {exact_text(summary['target'], 6)} kWh/yr"
    )
    marks = plain.target_marks(summary, "meets", "")
    order = ""
    if was_searched(summary) or len(cases) > _MOST_IN_ORDER_GIVEN:
        # A long table is cut short, so the designs that matter come first.
        marked = sorted(zip(cases, marks, strict=True), key=lambda each: _by_interest(*each))
        cases, marks = [case for case, _ in marked], [mark for _, mark in marked]
        order = "The choice comes first, then the frontier, and then the other designs that were tried, by cost."
    if confidence := summary.get("confidence"):
        limit += f", with {100 * confidence:g}% confidence"
    again = "Sampling noise may flatter the cheapest case that meets the target, so it is run again on fresh numbers."
    sections = [
        section(
            "Which should I choose?",
            lead([f"The target for {in_a_sentence(metric)} is {limit}.", summary["text"]]),
            _tiles(summary, choice) if choice else None,
            Text(summary["search"]["text"]) if "search" in summary else None,
            *map(Text, plain.about_error(summary)),
            *trust.warnings(results),
        ),
        section("What does reliability cost?", Text(_AS_STATED) if confidence else None, *frontiers(summary)),
        section(
            "What does each case give?",
            _case_table(summary, cases, marks, caption=order),
            _case_table(summary, checks, [each["verdict"] for each in checks], "Checked again", again),
        ),
        _trust(results),
    ]
    return Page("Sizing study", trust.sampling(summary), sections)


def _by_interest(case: Summary, mark: str) -> tuple[bool, bool, float]:
    return not mark.startswith("chosen"), not case["on_frontier"], case["metrics"][NET_PRESENT_COST]["mean"]


def _chances(summary: Summary) -> list[Block | None]:
    if "uncertainty" not in summary:
        return []
    header, rows = plain.choice_rows(summary)
    cases = summary["uncertainty"]["cases"]
    table = Table(plain.choice_title(summary), header, rows, caption=plain.CHANCES, source="chances")
    # Of the variants, the likeliest to be best is the one on which the choice turns.
    rival = max(list(cases)[1:], key=lambda name: cases[name]["chance_best"])
    subject = f"what {rival} changes in {in_a_sentence(summary['metric'])}"
    return [table, doubts.drivers(cases[rival]["drivers"], subject, "difference_drivers")]


def _few(names: Sequence[str]) -> str:
    return listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3:,} more"])


def _metrics(summary: Summary) -> list[str]:
    """With the cost near the front, where a phone shows it."""
    return sorted(decision_metrics(summary), key=lambda name: name not in (summary["metric"], NET_PRESENT_COST))


def _tiles(summary: Summary, case: Summary) -> Tiles:
    names = _metrics(summary)
    return Tiles([metric_tile(name, case["metrics"][name], summary["currency"]) for name in names[:4]])


def _case_table(
    summary: Summary, cases: Sequence[Summary], marks: Sequence[str] = (), title: str = "", caption: str = ""
) -> Table:
    names = _metrics(summary)
    if any(case["metrics"][NET_PRESENT_COST]["mean"] < 0 for case in cases):
        caption = f"{caption} A net present cost below zero is a profit.".strip()
    paths = summary["paths"] if marks else []
    # Only a sizing has these, and not one that was saved by version 0.1.0.
    sizes = [key for key in _SIZES if len({case.get("design", {}).get(key) for case in summary["cases"]}) > 1]
    has_counts = len({case.get("replications") for case in cases}) > 1
    if summary["command"] == "size":
        # The target's figure and the cost always stand. The table's file has all the others.
        room = _MOST_COLUMNS - len(paths) - 1 - has_counts
        sizes = sizes if len(sizes) <= room - 2 else []
        names = names[: max(room - len(sizes), 2)][: _FEW_METRICS if len(paths) > 2 else None]
    rows = [
        (
            *([value_text(case["values"][path]) for path in paths] or [case["name"]]),
            *marks[position : position + 1],
            *([f"{case['replications']:,}"] if has_counts else []),
            *(figure_text(case["metrics"][name], ALL_METRICS[name].unit, None) for name in names),
            *(exact_text(case["design"][key]) for key in sizes),
        )
        for position, case in enumerate(cases)
    ]
    labels = [*paths, ""] if marks else ["Case"]
    header = (*labels, *["Lifetimes"] * has_counts, *(short_heading(name, summary["currency"]) for name in names))
    header += tuple(_SIZES[key] for key in sizes)
    return Table(title, header, rows, len(labels), caption, source="cases")


def _changes(summary: Summary) -> Table:
    rows = [(case["name"], values_text(case["values"])) for case in summary["cases"] if case["values"]]
    return Table("What each case changes", (), rows, text_columns=2)


def _trust(results: Results) -> Section:
    found = trust.trust_section(results)
    return Section(found.title, [Text("The diagram and the inputs are those of the base case."), *found.blocks])
