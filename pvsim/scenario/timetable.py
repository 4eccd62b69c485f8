"""Hours of the day, days of the week and months, for any block that keeps a timetable."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from pvsim.scenario.block import Block, setting
from pvsim.scenario.spelling import plain_text
from pvsim.scenario.units import Invalid, Spelt
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR, MONTH_OF_DAY, WEEKDAYS

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip
MONTHS = tuple(name[:3] for name in _MONTH_NAMES)
_SETS_OF_DAYS = {
    r"\b(?:all |every )?week ?days?\b": "mon-fri",
    r"\b(?:all |every )?week ?ends?\b": "sat-sun",
    r"^(?:daily|every ?day|all(?: days| week)?)$": "mon-sun",  # only alone: "daily, mon-fri" is not seven days
}
_NAMED_HOURS = {"noon": 12, "midday": 12, "12noon": 12, "midnight": 0, "12midnight": 0}
_TIME = re.compile(r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d))?|\.(\d+))?(?:([ap])\.?m\.?|h|hrs?|o'?clock)?")


def _hour(written: object) -> int:
    text = plain_text(written).lower().replace(" ", "")
    if text in _NAMED_HOURS:
        return _NAMED_HOURS[text]
    match = _TIME.fullmatch(text)
    if not match or int(match[1]) > 24:
        raise Invalid(f"'{written}' is not an hour of the day", "write one hour from 0 to 24, as in 17, 17:00 or 5pm")
    hour, half = int(match[1]), match[5]
    if half and not 1 <= hour <= 12:
        raise Invalid(f"'{written}' mixes the 12-hour and 24-hour clocks", "leave out am or pm, or count up to 12")
    if half:
        hour = hour % 12 + 12 * (half == "p")
    if any(int(part or 0) for part in match.group(2, 3, 4)):
        fix = f"timetables go by whole hours: write {hour} or {hour % 24 + 1}, so that the length stays nearest"
        raise Invalid(f"'{written}' is not on the hour", fix)
    return hour


def _weekday(written: object) -> str:
    text = plain_text(written).lower().removesuffix(".")
    for name in _DAY_NAMES:
        if len(text) >= 2 and (name.startswith(text) or text in (f"{name}s", f"{name[:3]}s")):
            return name[:3]
    raise Invalid(f"'{written}' is not a day of the week", f"write it by name: {', '.join(WEEKDAYS)}")


def _month(written: str) -> str:
    text = written.removesuffix(".")
    for number, name in enumerate(_MONTH_NAMES, 1):
        if (len(text) >= 3 and name.startswith(text)) or text in (str(number), f"{number:02}"):
            return name[:3]
    raise Invalid(f"'{written}' is not a month", "write it by name, such as jan, or as a number from 1 to 12")


def _listed(written: object) -> str:
    return plain_text(", ".join(map(str, written)) if isinstance(written, list | tuple | set) else written).lower()


def _members(text: str, names: tuple[str, ...], name_of: Callable[[str], str], what: str) -> tuple[str, ...]:
    """Those of `names` that a list names, in order and each once. A range may run over the end, as sun-thu does."""
    text, example = re.sub(r" ?(?:-|\.\.|\b(?:to|through|thru)\b) ?", "-", text), f"{names[0]}-{names[4]}"
    chosen: set[int] = set()
    for item in filter(None, re.split(r"\band\b|[ ,;/&+]", text)):
        ends = [names.index(name_of(end)) for end in item.split("-")]
        if len(ends) > 2 or (len(ends) == 2 and ends[0] == ends[1]):
            fix = f"write a list with commas, or a range as in {example}"
            raise Invalid(f"'{item}' could be a list or a range", fix)
        chosen.update((ends[0] + step) % len(names) for step in range((ends[-1] - ends[0]) % len(names) + 1))
    if not chosen:
        raise Invalid(f"names no {what}", f"name at least one, as in {example} or [{', '.join(names[-2:])}]")
    return tuple(names[place] for place in sorted(chosen))


def _weekdays(written: object) -> tuple[str, ...]:
    text = _listed(written)
    for words, span in _SETS_OF_DAYS.items():
        text = re.sub(words, span, text)
    return _members(text, WEEKDAYS, _weekday, "day")


def _months(written: object) -> tuple[str, ...]:
    return _members(re.sub(r"^all(?: year| months)?$", "jan-dec", _listed(written)), MONTHS, _month, "month")


HourOfDay = Annotated[int, Spelt(_hour, ("17", "17:00", "5pm"), ("number", "string"))]  # from 0 to 24
Weekday = Annotated[str, Spelt(_weekday, ("mon", "Monday"), ("string",))]  # one of WEEKDAYS
Weekdays = Annotated[tuple[str, ...], Spelt(_weekdays, ("mon-fri", "[sat, sun]"), ("array", "string"))]
Months = Annotated[tuple[str, ...], Spelt(_months, ("nov-feb", "[6, 7, 8]"), ("array", "string", "number"))]


class Hours(Block):
    """Hours that come back, in local standard time."""

    start_hour: HourOfDay = setting(0, "Hour at which they start.")
    end_hour: HourOfDay = setting(24, "Hour at which they end; at or before start_hour, on the next day.")
    days: Weekdays = setting("mon-sun", "Days on which they start.")
    months: Months = setting("jan-dec", "Months in which they start.")

    @model_validator(mode="after")
    def _check_some_are_named(self) -> Hours:
        if not self.model_fields_set & set(Hours.model_fields):
            raise Invalid("names no hours", "give start_hour and end_hour, days or months")
        return self

    def of_year(self, first_weekday: int) -> NDArray[np.bool_]:
        """Whether each hour of the year is among them. Those of 31 December run on into 1 January."""
        on_day = np.isin(WEEKDAYS, self.days)[(first_weekday + np.arange(DAYS_PER_YEAR)) % 7]
        days = np.flatnonzero(on_day & np.isin(MONTHS, self.months)[MONTH_OF_DAY])
        hours = self.start_hour % 24 + np.arange((self.end_hour - self.start_hour) % 24 or 24)
        chosen = np.zeros(HOURS_PER_YEAR, dtype=bool)
        chosen[(24 * days[:, None] + hours) % HOURS_PER_YEAR] = True
        return chosen
