"""Regenerate docs/validation.md, docs/validation-papers.md and their plots."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path

import pvsim
from benchmarks.validation import (
    abunima,
    analytic,
    coverage,
    energy,
    fleet,
    ghaemi,
    library,
    long_records,
    survival,
    weather,
)
from benchmarks.validation.page import Page

_HOW = """\
`python -m benchmarks.validation` writes this page and its plots in some twenty minutes, and `--only STUDY` one study's
sections. Simulated figures are means ± one standard error over {replications:,} lifetimes unless a section says
otherwise, and the bars in plots are 95% intervals. They depend on the seed, not on the machine."""
INTRODUCTIONS = {
    "validation.md": f"""\
# Validation

How well does pvsim agree with real plants, real weather and other tools? No model was adjusted to reach a figure here.
[The papers' tables](validation-papers.md) have a page of their own.

{_HOW}
""",
    "validation-papers.md": f"""\
# Validation: the five papers

Does pvsim reproduce the papers whose models it uses? No assumption was fitted to a paper's result. For real plants, see
[Validation](validation.md).

{_HOW}
`--tropical FILE` and `--cool FILE` take other weather.
""",
}
STUDIES: dict[str, Callable[[Page], str]] = {
    "fleet": fleet.section,
    "energy": lambda page: energy.section(),
    "library": library.section,
    "ghaemi": ghaemi.section,
    "abunima": abunima.section,
    "weather": weather.section,
    "long-records": long_records.section,
    "analytic": lambda page: analytic.section(),
    "error-bars": lambda page: coverage.section(),
    "survival": survival.section,
}
PAPERS = ("ghaemi", "abunima", "analytic")


def by_heading(text: str) -> dict[str, str]:
    return {
        part.partition("\n")[0]: part.strip()
        for part in re.split(r"^(?=## )", text.strip(), flags=re.MULTILINE)
        if part
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("--tropical", default="miami", metavar="FILE", help="weather of the tropical site")
    parser.add_argument("--cool", default="sand-point", metavar="FILE", help="weather of the cool site")
    parser.add_argument("--replications", type=int, default=200, help="lifetimes for each figure")
    parser.add_argument("--workers", type=int, help="processes; default: every core")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[2] / "docs", metavar="DIR")
    parser.add_argument("--only", choices=STUDIES, help="write this study's sections, and keep the rest of the page")
    options = parser.parse_args()
    tropical, cool = (
        str(Path(file).resolve()) if Path(file).is_file() else file for file in (options.tropical, options.cool)
    )
    page = Page(options.out, tropical, cool, options.replications, options.workers)

    try:
        for file in (tropical, cool):  # refuse a bad file before the long runs
            pvsim.rates(pvsim.load_scenario("abunima-2020", {"weather.file": file}))
        sections = {name: study(page) for name, study in STUDIES.items() if options.only in (None, name)}
    except pvsim.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    for (file, introduction), of_papers in zip(INTRODUCTIONS.items(), (False, True), strict=True):
        own = [text for name, text in sections.items() if (name in PAPERS) == of_papers]
        if own:
            splice(page.folder / file, [introduction.format(replications=page.replications), *own])


def splice(path: Path, sections: list[str]) -> None:
    """Each section takes the place of the one with its heading. A new one goes to the end."""
    kept = by_heading(path.read_text(encoding="utf-8")) if path.exists() else {}
    text = "\n\n".join((kept | by_heading("\n".join(sections))).values())
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
    print(path)


if __name__ == "__main__":
    main()
