"""The report of `survive`."""

from __future__ import annotations

from math import log

from pvsim.report.blocks import Page, Table, Text, Tile, Tiles, lead, section
from pvsim.report.charts import survival as charts
from pvsim.report.labels import listed
from pvsim.report.pages import trust
from pvsim.results import survival_text as words
from pvsim.results.container import Results
from pvsim.results.survival import CARRIED_SHARES
from pvsim.results.wording import figure_text
from pvsim.studies.cases import values_text

_LENGTHS_IN_OPENING = _VARIANTS_IN_OPENING = 3
_METHOD = (
    "Each outage starts at a random moment of the plant's life, with the charge, fuel, wear and open faults of that "
    "moment. Failures, repairs and fuel deliveries go on at their usual pace, and no planned work starts. A storm that "
    "cuts the grid and also blocks the roads or hides the sun would be worse."
)
_PAIRED = (
    "All cases meet the same outages on common random numbers, so a difference is known better than two errors suggest."
)


def survive_page(results: Results) -> Page:
    summary = results.summary
    variants = summary["variants"]
    changes = [(name, values_text(case["values"])) for name, case in variants.items()]
    sections = [
        section(
            "Will it ride out an outage?",
            lead([_opening(results), _better_variants(results)]),
            Tiles([_carried_tile(results, key) for key in CARRIED_SHARES]),
            *trust.warnings(results),
            charts.curve(results),
            Table("Survival, %", *words.length_table(summary), source="survival"),
        ),
        section(
            "When is an outage worst?",
            Text("These are the figures of the base case. The tables hold the variants' too.") if variants else None,
            charts.by_month(results),
            charts.by_hour(results),
            Table("Survival at the worst start, %", *words.worst_table(summary)),
        ),
        section(
            "What do the variants change?",
            Table("Survival, %", *words.variant_table(summary), text_columns=2, caption=_PAIRED, source="differences"),
            Table("Hours that can be carried", *words.carried_table(summary), source="carried") if variants else None,
            Table("What each case changes", (), changes, text_columns=2),
        ),
        trust.trust_section(results, Text(_METHOD)),
    ]
    return Page("Outage survival", f"{summary['outages']:,} outages in {trust.sampling(summary)}", sections)


def _opening(results: Results) -> str:
    """Of many lengths, those nearest to a day."""
    summary = results.summary
    lengths = sorted(zip(summary["hours"], summary["survival"], strict=True), key=lambda pair: abs(log(pair[0] / 24)))
    chances = [
        f"{figure_text(figure, 'share')} for {words.length_text(length_h)}"
        for length_h, figure in sorted(lengths[:_LENGTHS_IN_OPENING], key=lambda pair: pair[0])
    ]
    return f"The chance of serving {words.load_text(summary)} throughout an outage is {listed(chances)}."


def _better_variants(results: Results) -> str:
    """For the longest outage. Only those that clearly beat the base case are named."""
    summary = results.summary
    longest_h = max(summary["hours"])
    place = summary["hours"].index(longest_h)
    variants = summary["variants"].items()
    better = {name: case["survival"][place] for name, case in variants if case["differences"][place]["low"] > 0}
    chances = [
        f"{name} ({figure_text(better[name], 'share')})"
        for name in sorted(better, key=lambda name: -better[name]["mean"])
    ]
    return (
        f"For {words.length_text(longest_h)} it is clearly higher with {listed(chances[:_VARIANTS_IN_OPENING])}."
        if better
        else ""
    )


def _carried_tile(results: Results, key: str) -> Tile:
    text, interval = words.carried_text(results.summary["carried_h"][key], results.summary["followed_h"])
    value, sign, error = text.removesuffix(" h").partition(" ± ")
    exact = "The load is often lost at once" if value == "0" else "Supply often runs out at just this time"
    detail = f"95% interval {interval}" if interval else exact
    return Tile(
        f"carried_h.{key}", f"Carried in {CARRIED_SHARES[key]:.0%} of outages", value, f"{sign}{error} h", detail
    )
