"""Set a log's failures and downtime beside those that the offered blocks would give the same fleet."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from pvsim.fitting.blocks import Keys
from pvsim.fitting.renewals import Renewals
from pvsim.floats import Floats
from pvsim.results.wording import time_text
from pvsim.scenario.reliability import MAIN_MODE

COMPARISON_HEADER = ("Total", "In the log", "From the offered blocks", "Agree")
TOLERANCES = {"failures": 0.15, "downtime_h": 0.25}
_PERIODS = {
    "first tenth": (0, 0.1),
    "first third": (0, 1 / 3),
    "middle third": (1 / 3, 2 / 3),
    "last third": (2 / 3, 1),
}
_UNLIKELY, _LEAST_RATIO = 0.001, 1.5  # for the count in one of these periods


def stretches(fleet: pd.DataFrame, replacements: pd.DataFrame, until_h: float) -> Floats:
    """Rows of units, when they were new, and from and to when the log covers them. A replacement starts a new row."""
    rows = [[each.units, each.new_h, min(each.from_h, until_h), until_h] for each in fleet.itertuples()]
    sites = dict(zip(fleet.index, rows, strict=True))
    for _, own in replacements.sort_values("start_h").groupby("unit", sort=False):
        site = sites.get(own["site"].iloc[0], rows[0])
        site[0] -= 1
        starts_h = np.minimum(own["end_h"], until_h).tolist()
        ends_h = [*own["start_h"], until_h]
        rows += ([1, *times_h] for times_h in zip([site[1], *starts_h], [site[2], *starts_h], ends_h, strict=True))
    return np.array(rows, dtype=float)


def expected(solved: Renewals, covered: Floats, from_h: float = -math.inf, to_h: float = math.inf) -> Floats:
    """Failures, and hours under repair, in the part of these `stretches` that lies between two times."""
    units, new_h, starts_h, ends_h = covered.T
    starts_h = np.maximum(starts_h, from_h)
    ages_h = np.array([starts_h, np.maximum(np.minimum(ends_h, to_h), starts_h)]) - new_h
    return np.array([units @ np.diff(by(ages_h), axis=0)[0] for by in (solved.failures_by, solved.downtime_h_by)])


def comparison(
    mode: str, logged: tuple[float, float | None], offered: tuple[float | None, float | None]
) -> Iterator[Keys]:
    """Each pair is failures and downtime."""
    for figure, seen, given in zip(TOLERANCES, logged, offered, strict=True):
        if seen is not None and given is not None:
            # Among few failures, chance alone moves a fit by more than the tolerance.
            allowed = max(TOLERANCES[figure], 1 / math.sqrt(max(logged[0], 1)) if figure == "failures" else 0)
            agrees = abs(given - seen) <= allowed * seen + 1e-6
            yield {"mode": mode, "figure": figure, "log": float(seen), "offered": float(given), "agrees": bool(agrees)}


def disagreement(label: str, rows: list[Keys]) -> Iterator[str]:
    texts = {
        "failures": "{offered:,.1f} failures for its {log:,.0f}",
        "downtime_h": "{offered:,.0f} h down for its {log:,.0f} h",
    }
    if told := [texts[row["figure"]].format(**row) for row in rows if not row["agrees"]]:
        yield f"the blocks offered for {label} do not reproduce the log: they give {' and '.join(told)}"


def uneven_period(label: str, solved: Renewals, covered: Floats, failed_h: Floats) -> Iterator[str]:
    """A right total may hide failures that came at other times than the life predicts."""
    first_h, last_h = covered[:, 2].min(), covered[:, 3].max()
    scale, found = len(failed_h) / max(expected(solved, covered)[0], 1e-12), []
    for name, shares in _PERIODS.items():
        from_h, to_h = first_h + np.array(shares) * (last_h - first_h)
        seen = int(((failed_h >= from_h) & (failed_h < to_h)).sum())
        given = max(scale * expected(solved, covered, from_h, to_h)[0], 1e-9)
        chance = min(stats.poisson.cdf(seen, given), stats.poisson.sf(seen - 1, given))
        if chance < _UNLIKELY and not 1 / _LEAST_RATIO < seen / given < _LEAST_RATIO:
            found.append((chance, name, seen, given))
    if found:
        _, name, seen, given = min(found)
        causes = "infant mortality, wear-out" + (", a storm or a bad batch" if seen > given else " or a gap in the log")
        yield (
            f"{label} failed {seen:,} times in the {name} of the period, where the offered life gives {given:,.1f}; "
            f"look for {causes}, and check --start, --end and --commissioned"
        )


def means_text(about: Mapping[str, Any]) -> str:
    """From a component's summary. A skewed repair's `scale` lies far below its mean, which sets the loss."""
    labels = {"life_mean_h": "mean life (MTTF)", "repair_mean_h": "mean repair (MTTR)"}
    return ", ".join(f"{label} {time_text(about[key], 3)}" for key, label in labels.items() if about.get(key))


def comparison_rows(about: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """From a component's summary, as text."""
    labels = {
        "failures": "Failures",
        "downtime_h": "Whole-plant hours lost" if "logged_loss" in about else "Downtime, h",
    }
    return [
        (
            labels[row["figure"]] + f" ({row['mode']})" * (row["mode"] not in (MAIN_MODE, "all")),
            *(f"{row[key]:,.{int(row['log'] < 100)}f}" for key in ("log", "offered")),
            "yes" if row["agrees"] else "NO",
        )
        for row in about.get("comparison", ())
    ]
