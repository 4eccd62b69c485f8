"""Random numbers that belong to components.

A number is a hash of seed, replication, component, purpose, unit and ordinal. Nothing depends on the order in which
numbers are asked for, so workers and batches change no result and variants of a scenario get common random numbers.
"""

from __future__ import annotations

import copy
import hashlib
import math
from array import array
from collections.abc import Sequence

import numpy as np

from pvsim.compiled import compiled, inlined
from pvsim.errors import input_error
from pvsim.floats import Floats, Keys
from pvsim.physics.laws import Law

MAX_JOBS = 5_000_000  # in one lifetime
ONE_UNIT = np.zeros(1, dtype=np.uint64)
_STEP = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _scramble(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _fill(numbers: Floats, stream: np.uint64, units: Keys, first: int) -> None:
    for row in range(len(units)):
        start = _scramble(stream ^ _scramble(units[row] + _STEP))
        for column in range(numbers.shape[1]):
            bits = _scramble(start + np.uint64(first + column + 1) * _STEP)
            numbers[row, column] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


def uniforms(stream: np.uint64, units: Keys, first: int = 0, count: int = 1) -> Floats:
    """For each unit, its numbers `first` to `first + count - 1` in this stream, strictly between 0 and 1."""
    numbers = np.empty((len(units), count))
    _fill(numbers, stream, units, first)
    return numbers


def unit_keys(shape: Sequence[int]) -> Keys:
    """Keys from a unit's place, not its number, so that it keeps its draws when strings or modules are added."""
    keys = ONE_UNIT
    for length in shape:
        keys = ((keys[:, None] << np.uint64(21)) + np.arange(length, dtype=np.uint64)).ravel()
    return keys


class RandomStreams:
    """The random numbers of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self._prefix: tuple[int, ...] = (seed, replication)

    def branch(self, number: int) -> RandomStreams:
        """Independent of these, and of every other branch."""
        branch = copy.copy(self)
        branch._prefix += (number,)
        return branch

    def stream(self, *purpose: str) -> np.uint64:
        digest = hashlib.blake2b(ascii((*self._prefix, *purpose)).encode(), digest_size=8).digest()
        return np.uint64(int.from_bytes(digest, "little"))

    def generator(self, *purpose: str) -> np.random.Generator:
        return np.random.default_rng(int(self.stream(*purpose)))


class Draws:
    """Each unit's successive times from one law, made in lots because NumPy is slow for single numbers.

    All lots lie in one array. A lot ends in the number -(n + 1), where n is how many times its unit has been given so
    far. No time is negative, so that marks the end, and it says where the next lot starts.
    """

    __slots__ = ("_at", "_depth", "_keys", "_law", "_times", "stream")

    def __init__(self, law: Law, stream: np.uint64, keys: Keys = ONE_UNIT, expected_per_unit: float = 1.0) -> None:
        self._law, self.stream, self._keys = law, stream, keys
        self._depth = math.ceil(expected_per_unit + 4 * math.sqrt(expected_per_unit)) + 2
        self._times = array("d", [-1.0])
        self._at: dict[int, int] = {}

    def afresh(self, streams: RandomStreams) -> Draws:
        """Other times from the same law. Variants that have this stream in common have the new one too."""
        return Draws(self._law, streams.stream(str(self.stream)), self._keys)

    def numbered(self, units: list[int], number: int) -> Floats:
        """The time with this number for each of these units. It moves none of them on."""
        return self._law.time_at(uniforms(self.stream, self._keys[units], number))[:, 0]

    def prepare(self, units: list[int], first: int = 0) -> None:
        """Make a lot for each of these units, from its time number `first` on."""
        count, start = max(first, self._depth), len(self._times)
        lots = np.empty((len(units), count + 1))
        lots[:, :count] = self._law.time_at(uniforms(self.stream, self._keys[units], first, count))
        lots[:, count] = -1 - first - count
        self._times.frombytes(lots.tobytes())
        self._at.update(zip(units, range(start, len(self._times), count + 1), strict=True))

    def set_next(self, unit: int, time_h: float) -> None:
        """Put this time in the place of the unit's next one."""
        self.next(unit)
        self._at[unit] -= 1
        self._times[self._at[unit]] = time_h

    def next(self, unit: int = 0) -> float:
        at = self._at.get(unit, 0)
        time_h = self._times[at]
        if time_h >= 0.0:
            self._at[unit] = at + 1
            return time_h
        if -time_h > MAX_JOBS:
            raise input_error(f"one unit fails more than {MAX_JOBS:,} times in a lifetime", "check its life")
        self.prepare([unit], int(-time_h) - 1)
        return self.next(unit)
