"""Tables as CSV that reads back exactly, and in which no text becomes a spreadsheet formula."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_GUARD = "'"
_FORMULA_STARTS = ("=", "+", "-", "@", _GUARD)
_TYPES = {"f": "float64", "i": "int64", "u": "int64", "b": "bool"}
SHORT_DECIMALS = 4
_LARGEST_SHORT = 10 ** (15 - SHORT_DECIMALS)  # up to 15 digits, a decimal is the shortest text of its float
_ROWS_AT_ONCE = 16_384


def column_types(table: pd.DataFrame) -> dict[str, str]:
    return {str(name): _TYPES.get(column.dtype.kind, "text") for name, column in table.items()}


def table_text(table: pd.DataFrame) -> str:
    columns = [column.to_numpy() for _, column in table.items()]
    if not columns or not all(map(_is_short, columns)):
        return _any_text(table)
    starts = range(0, len(table), _ROWS_AT_ONCE)
    blocks = (_short_rows([column[at : at + _ROWS_AT_ONCE] for column in columns]) for at in starts)
    return "".join([_any_text(table.iloc[:0]), *blocks])


def _is_short(column: np.ndarray) -> bool:
    """Whether it holds only numbers of a few decimals, as the hourly trace does."""
    if column.dtype not in (np.float64, np.int64):
        return False
    is_small = ((column > -_LARGEST_SHORT) & (column < _LARGEST_SHORT)).all()
    return bool(is_small and (column.round(SHORT_DECIMALS) == column).all())


def _short_rows(columns: list[np.ndarray]) -> str:
    """The text that pandas would write, in a tenth of the time: each place is worked out for all rows at once."""
    places: list[NDArray[np.uint8] | int] = []
    for column in columns:
        places += [*_characters(column), ord(",")]
    places[-1:] = b"\r\n"
    grid = np.empty((len(places), len(columns[0])), np.uint8)
    for row, characters in zip(grid, places, strict=True):
        row[:] = characters
    return grid.T.tobytes().translate(None, b"\0").decode("ascii")


def _characters(column: np.ndarray) -> list[NDArray[np.uint8] | int]:
    """The code of each character from left to right, with 0 where a number has none."""
    decimals = SHORT_DECIMALS if column.dtype.kind == "f" else 0
    left = np.rint(np.abs(column) * 10**decimals).astype(np.int64)
    backwards: list[NDArray[np.uint8] | int] = []
    has_later_digit = np.zeros(len(column), bool)
    for place in range(-decimals, len(str(left.max() // 10**decimals))):
        higher = left // 10
        digit = (left - 10 * higher).astype(np.uint8)
        has_later_digit |= digit > 0
        # Zeros are left out at both ends, but for one on each side of the point.
        is_shown = has_later_digit if place < -1 else left > 0 if place > 0 else True
        backwards.append((digit + ord("0")) * is_shown)
        backwards += [ord(".")] * (place == -1)
        left = higher
    return [np.signbit(column) * np.uint8(ord("-")), *reversed(backwards)]


def _any_text(table: pd.DataFrame) -> str:
    guarded = table.copy()
    for name, kind in column_types(table).items():
        if kind == "text":
            guarded[name] = table[name].map(_guard, na_action="ignore")
    # The byte-order mark makes spreadsheets read the file as UTF-8.
    return "\ufeff" + guarded.rename(columns=_guard).to_csv(index=False, lineterminator="\r\n")


def read_table(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    # As text first: before version 3.1, pandas' own parser may get the last digit of a number wrong.
    cells = pd.read_csv(path, dtype=str, na_filter=False, skip_blank_lines=False, encoding="utf-8-sig")
    cells = cells.rename(columns=_unguard)
    if list(cells.columns) != list(types):
        raise ValueError("its columns are not those that were saved")
    return pd.DataFrame({name: _parse(cells[name], kind) for name, kind in types.items()})


def _parse(cells: pd.Series, kind: str) -> pd.Series:
    if kind == "text":
        return cells.map(_unguard).astype(str)
    if kind == "bool":
        return cells == "True"
    return cells.replace("", "nan").astype(object).astype(kind)


def _guard(value: object) -> str:
    text = str(value)
    return _GUARD + text if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def _unguard(text: str) -> str:
    return text.removeprefix(_GUARD)
