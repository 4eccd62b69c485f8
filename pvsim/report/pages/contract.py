"""The parts of a run's report that are about the guarantee, and for a lender."""

from __future__ import annotations

from pvsim.report.blocks import Block, Section, Table, Text, lead, section
from pvsim.report.charts import contract as charts
from pvsim.results import contract_text as words
from pvsim.results.container import Results

_OFFERS = "The highest guarantee that is missed with no more than this chance."


def guarantee_sections(results: Results) -> list[Section]:
    summary = results.summary
    if "guarantee" not in summary:
        return []
    offers = words.offer_rows(summary)
    trackers = "Modules on a stuck tracker are in service. " * ("tracker" in summary["components"])
    return [
        section(
            "Will the guarantee be met?",
            lead(words.leading_sentences(summary)),
            Text(f"{words.terms_text(summary['guarantee'])} {words.WHOSE_MONEY} {words.about_doubt(summary)}".strip()),
            _table(words.risk_rows(summary)._replace(title="")),
            charts.misses(results),
            charts.damages(results),
            _table(
                words.availability_rows(summary["guarantee"]),
                f"By time is the share of the PV capacity in service, over the hours of daylight. {trackers}"
                "The contract leaves out what excused causes take, and gives no credit for new modules that escape "
                "degradation.",
            ),
            _table(offers, f"{_OFFERS} {words.about_too_few(summary, offers)}".strip()),
        )
    ]


def lender_blocks(results: Results) -> list[Block]:
    summary = results.summary
    if "lender" not in summary:
        return []
    levels = words.lender_rows(summary)
    if len({cell for row in levels.rows for cell in row[1:]}) == 1:
        return []  # every year is alike, or no level is known
    sentences = [
        "P90 is reached with a chance of 90%.",
        words.about_too_few(summary, levels),
        "lifetimes.csv has each lifetime's yearly energy, revenue and costs.",
    ]
    return [_table(levels, " ".join(filter(None, sentences))), Text(summary["lender"]["scope"])]


def _table(rows: words.Rows, caption: str = "") -> Table:
    return Table(rows.title, rows.header, rows.rows, caption=caption)
