"""Tell failures from planned work by a ticket's type."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from pvsim.errors import suggest
from pvsim.inputs.messages import listed
from pvsim.inputs.tables.cells import name_key, words
from pvsim.inputs.tables.table import Table
from pvsim.inputs.tickets.columns import read_labels
from pvsim.scenario.log_source import LogSource

_NOT_PLANNED = re.compile(r"\b(un|non|not) ?(planned|scheduled|routine|prevent\w*)\b")
_NO_FAULT = re.compile(r"\bno (fault|failure|defect)s?\b")
_PLANNED = re.compile(
    r"\b(pr[eé]vent\w*|p?pm|planned|scheduled|routine|inspections?|vegetation|mowing|cleaning|washing)\b"
)
_FAILURE = re.compile(
    r"\b(correct\w*|cm|faults?|fail\w*|break ?downs?|broken|defects?|repairs?|emergency|forced|reactive|trips?)\b"
)
_WEAK_FAILURE = re.compile(r"\b(outages?|incidents?|alarms?)\b")  # a planned outage is planned
_RENEWAL = re.compile(r"\b(replac\w*|remplac\w*|swap\w*|exchang\w*|renew\w*|overhaul\w*|repower\w*|change ?outs?)\b")
_CONSUMABLE = re.compile(r"\b(filters?|oil|coolant|fans?|belts?)\b")  # replacing one leaves the unit as old as it was
_GRADING_WORDS = {"impact", "severity", "effect", "consequence"}  # in the heading of a column
_NO_STOP = re.compile(r"\b(under ?perform\w*|derat\w*|partial\w*|reduced|comms?|communications?|no (impact|loss))\b")


def tell_of_partial_losses(table: Table, columns: Mapping[str, list[int]], lines: pd.Index) -> None:
    """A fitted failure stops its unit, which overstates the loss where the log itself says that the unit ran on."""
    of_type = columns.get("type", [])
    grading = [column for column, heading in enumerate(table.headings) if _GRADING_WORDS & set(words(heading))]
    for column in dict.fromkeys([*grading, *of_type]):
        counts = read_labels(table, {"grade": [column]}, "grade")[lines].value_counts()
        if partial := [name for name in counts.index if _NO_STOP.search(re.sub(r"[\W_]+", " ", name))]:
            choice = "" if column in of_type else f"--columns type={column + 1} and "
            table.messages.warnings.append(
                f"each failure is taken to stop its unit, but {table.label(column)} marks {counts[partial].sum():,} "
                f"of {len(lines):,} as {listed(partial)}, so the energy lost will be too high. Keep the stops alone "
                f"with {choice}--failure-types, or fit the others apart, as a mode with a `derate`"
            )
            return


def is_failure(table: Table, source: LogSource, types: pd.Series) -> pd.Series:
    present = sorted(set(types) - {""})
    if source.failure_types is None:
        renewing = set(map(name_key, source.renewal_types or ()))
        verdicts = {name: (False, True) if name_key(name) in renewing else _verdict(name) for name in present}
        failures = [name for name, (fails, _) in verdicts.items() if fails]
        for side, taken in ((True, "as failures"), (False, "as planned work")):
            if unsure := [f"'{name}'" for name, (fails, sure) in verdicts.items() if fails == side and not sure]:
                table.messages.warnings.append(
                    f"tickets of type {listed(unsure)} are taken {taken}, which the name does not settle; "
                    "--failure-types lists the types that are failures"
                )
    else:
        failures = _named(table, source.failure_types, present)
    if not present:
        table.messages.notes.append("no ticket has a type, so all are taken as failures")
    else:
        others = listed(sorted(set(present) - set(failures)), 50) or "none"
        table.messages.notes.append(
            f"types taken as failures: {listed(failures, 50) or 'none'}; "
            f"as planned or other work: {others}; see --failure-types"
        )
    return types.isin([*failures, ""] if source.failure_types is None else failures)


def is_renewal(table: Table, source: LogSource, types: pd.Series, failures: pd.Series) -> pd.Series:
    """Whether a ticket is planned work that makes its unit new."""
    present = sorted(set(types[~failures]) - {""})
    if source.renewal_types is None:
        spaced = {name: re.sub(r"[\W_]+", " ", name) for name in present}
        renewals = [name for name, text in spaced.items() if _RENEWAL.search(text) and not _CONSUMABLE.search(text)]
    else:
        renewals = [] if source.renewal_types == ("none",) else _named(table, source.renewal_types, present)
    if renewals:
        table.messages.notes.append(f"types taken to make a unit new: {listed(renewals, 50)}; see --renewal-types")
    return types.isin(renewals)


def _named(table: Table, names: Sequence[str], present: list[str]) -> list[str]:
    wanted = set(map(name_key, names))
    if unknown := wanted - set(map(name_key, present)):
        raise table.error(f"has no ticket of type '{min(unknown)}'", suggest(min(unknown), present))
    return [name for name in present if name_key(name) in wanted]


def _verdict(name: str) -> tuple[bool, bool]:
    """Whether a type is a failure, and whether its words settle that."""
    text = _NO_FAULT.sub("", _NOT_PLANNED.sub("corrective", re.sub(r"[\W_]+", " ", name)))
    planned, fails = _PLANNED.search(text), _FAILURE.search(text)
    if planned and fails:
        # "Fault found at inspection" is a failure, and "preventive repair" is not.
        return not (planned[1].startswith(("prevent", "prévent")) and planned.start() < fails.start()), False
    return not planned, bool(planned or fails or _WEAK_FAILURE.search(text))
