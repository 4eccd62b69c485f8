"""Hourly series that the cases of a study share, within a bound on memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_MOST_HOURS = 100_000_000  # over all series: 800 MB

Kept = TypeVar("Kept")


class RecentSeries:
    """When it is full, what was used longest ago goes. So a value must follow from its key alone."""

    def __init__(self, known: RecentSeries | None = None) -> None:
        self._kept: dict[Hashable, tuple[Any, int]] = dict(known._kept) if known else {}
        self._hours: int = known._hours if known else 0

    def once(self, key: Hashable, make: Callable[[], Kept], hours: int) -> Kept:
        """`hours` is the length of all the series that `make` gives."""
        if (entry := self._kept.pop(key, None)) is None:
            entry, self._hours = (make(), hours), self._hours + hours
        self._kept[key] = entry
        while self._hours > _MOST_HOURS:
            self._hours -= self._kept.pop(next(iter(self._kept)))[1]
        return entry[0]
