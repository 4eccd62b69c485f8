"""One way in for every table: weather, load and failure logs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pvsim.errors import InputError, input_error, suggest
from pvsim.files import admitted
from pvsim.floats import Floats
from pvsim.inputs.messages import Messages, option
from pvsim.inputs.tables.body import read_body
from pvsim.inputs.tables.cells import decimal_marks, kind_of, name_key, plain, to_number
from pvsim.inputs.tables.delimited import HEAD_LINES, head_of, unwrapped_layout, widest_line
from pvsim.inputs.tables.limits import check_size
from pvsim.inputs.tables.unpack import Unpacked, unpack
from pvsim.scenario.paths import seen_from
from pvsim.scenario.sources import GivenTable, SeriesSource, TableSpelling

_SAMPLE_ROWS = 500
_FIRST_UNIX_TIME_S = 100_000_000  # in 1973; smaller numbers in an index count rows


@dataclass(frozen=True, eq=False)
class Places:
    """Where the rows of a table stand in its file. It outlives the cells, which are large."""

    file: str
    lines: pd.Index | None

    def error(self, message: str, fix: str, row: int | None = None) -> InputError:
        if row is None:
            return input_error(message, fix, file=self.file)
        if self.lines is None:
            return input_error(f"record {row + 1}: {message}", fix, file=self.file)
        return input_error(message, fix, file=self.file, line=int(self.lines[row]))


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as they are written, in columns numbered from 0. The index holds each row's line."""

    file: str
    sha256: str
    container: str  # CSV, xlsx, JSON, EPW, TMY2, NEM12 or pandas
    cells: pd.DataFrame
    headings: list[str]  # one for each column, empty where it has none
    units: list[str]  # likewise, from a row below the headings
    spelling: TableSpelling
    messages: Messages
    preamble: list[list[str]] = field(default_factory=list)  # the rows above the headings
    separator: str = ","
    guessed_encoding: str | None = None

    @property
    def places(self) -> Places:
        return Places(self.file, None if self.container in ("JSON", "pandas") else self.cells.index)

    def error(self, message: str, fix: str, row: int | None = None) -> InputError:
        return self.places.error(message, fix, row)

    def label(self, column: int) -> str:
        return f"'{self.headings[column]}'" if self.headings[column] else f"column {column + 1}"

    def column(self, name: str) -> int:
        """The column that the user names, by its heading or its number from 1."""
        for same in (str, name_key):
            matches = [column for column, heading in enumerate(self.headings) if same(heading) == same(name)]
            if matches and same(name):
                return matches[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.headings):
            return int(name) - 1
        choices = [heading or str(column + 1) for column, heading in enumerate(self.headings)]
        raise self.error(f"has no column '{name}'", suggest(name, choices))

    @cached_property
    def kinds(self) -> list[str]:
        """What each column mostly holds: number, date, text or missing."""
        kinds = []
        for _, column in self.cells.items():
            sample = column.iloc[:: max(len(column) // _SAMPLE_ROWS, 1) | 1]
            found = pd.Series([kind_of(str(cell)) for cell in sample.unique()[:50]])
            kinds.append(next(iter(found[found != "missing"].mode()), "missing"))
        return kinds

    def texts(self, column: int, rows: int | None = None) -> pd.Series:
        codes, distinct = pd.factorize(self.cells[column].iloc[:rows])
        texts = np.array([*(plain(str(text)) for text in distinct), ""], dtype=object)
        return pd.Series(texts[codes], dtype=object)

    def numbers(self, column: int) -> Floats:
        """A column as numbers, NaN where one is missing."""
        cells = self.cells[column]
        if cells.dtype.kind in "fiu":
            return cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        codes, distinct = pd.factorize(cells)
        texts = [str(text) for text in distinct]
        decimal = self.spelling.decimal or self._decimal_mark(column, texts)
        if decimal == "point" and "_" not in "".join(texts):
            with suppress(ValueError):  # plain numbers are read several times faster in one go
                values = np.array([*(text or "nan" for text in texts), "nan"], dtype=object).astype(float)
                return np.where(np.isinf(values), np.nan, values)[codes]
        parsed = [to_number(text, decimal) for text in texts]
        if None in parsed:
            faulty = parsed.index(None)
            message = f"'{texts[faulty][:40]}' in {self.label(column)} is not a number with a decimal {decimal}"
            raise self.error(message, "mend it, or leave the cell empty", int(np.argmax(codes == faulty)))
        return np.array([*parsed, np.nan], dtype=float)[codes]

    def _decimal_mark(self, column: int, texts: list[str]) -> str:
        marked = [text for text in texts if "," in text or "." in text]
        marks = decimal_marks(marked[:_SAMPLE_ROWS]) or decimal_marks(marked)
        if not marks and marked:
            others = [other for other, kind in enumerate(self.kinds) if kind == "number"]
            marks = decimal_marks(map(str, pd.unique(self.cells[others].head(_SAMPLE_ROWS).to_numpy().ravel())))
        if marks or not marked:
            return "comma" if marks == {"comma"} else "point"
        # Every mark has three digits after it. That is a fixed format, unless smaller values have no mark at all.
        unmarked = any(plain(text).isdecimal() and plain(text) != "0" for text in texts)
        if not any("," in text for text in marked) and (self.separator == "," or not unmarked):
            if self.separator == ";" and len(self.headings) > 1:  # semicolons usually go with a decimal comma
                change = option("decimal", "comma")
                said = f"'{marked[0]}' in {self.label(column)} is read with a decimal point"
                self.messages.warnings.append(f"{said}; if the point marks thousands, set {change}")
            return "point"
        fix = f"set {option('decimal', 'point')} or {option('decimal', 'comma')}"
        row = int(np.argmax(self.cells[column].to_numpy() == marked[0]))
        raise self.error(f"'{marked[0]}' may hold a decimal mark or a thousands separator", fix, row)


def parse_table(unpacked: Unpacked, spelling: TableSpelling, messages: Messages) -> Table:
    file, head = unpacked.file, head_of(unpacked.text)
    check_size(file, columns=widest_line(head))
    layout = unwrapped_layout(head)
    if layout is None:
        message = f"holds no rows of numbers or dates in its first {HEAD_LINES} lines" if head.strip() else "is empty"
        raise input_error(message, "check that this is the right file, and that its export finished", file=file)
    cells = read_body(unpacked.text, layout, file, messages)
    cells.index -= unpacked.lines_added
    headings, units = ((row + [""] * cells.shape[1])[: cells.shape[1]] for row in (layout.headings, layout.units))
    return Table(
        file, unpacked.sha256, unpacked.container, cells, headings, units, spelling, messages, layout.preamble,
        layout.separator, unpacked.guessed_encoding,
    )  # fmt: skip


def source_tables(
    source: SeriesSource,
    paths: dict[str, Path],
    block: str,
    messages: Messages,
    parse: Callable[[Unpacked, TableSpelling, Messages], Table] = parse_table,
) -> Iterator[Table]:
    """The table given in Python, or each of the files, which `paths` holds by the name they were given.

    `parse` lets a reader take formats of its own that are no table.
    """
    if source.data is not None:
        yield _given_table(source.data, source, f"{block}.data", messages)
    for name, path in paths.items():
        if not admitted(path).exists():
            raise input_error(f"no such file: {path}", "check the path", key=f"{block}.file")
        # Notes go into reports for others, so a full path is cut down to one from the working folder.
        for unpacked in unpack(path, min(name, seen_from(name, Path.cwd()), key=len), source, messages):
            yield parse(unpacked, source, messages)


def _given_table(given: GivenTable, spelling: TableSpelling, key: str, messages: Messages) -> Table:
    if given.table is None or given.table.empty:
        message = "is empty" if given.table is not None else "was given in Python, and only its hash was saved"
        raise input_error(message, "give a table with rows in Python, or use the key file", key=key)
    frame = given.table
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(index, pd.IntervalIndex):
        index = index.left.rename("start time")
    if not pd.api.types.is_numeric_dtype(index) or index.min() > _FIRST_UNIX_TIME_S:
        frame = frame.set_axis(index.set_names([name or "time" for name in index.names]))
        frame = frame.reset_index(allow_duplicates=True)
    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)  # such as ("load", "W")
    headings = [" ".join(part for part in parts if isinstance(part, str)).strip() for parts in levels]
    cells = frame.set_axis(range(len(headings)), axis=1).set_axis(range(1, len(frame) + 1))
    return Table(key, given.sha256, "pandas", cells, headings, [""] * len(headings), spelling, messages)


def read_table(path: Path, spelling: TableSpelling, messages: Messages, name: str | None = None) -> Table:
    """The one table of a file. Messages call it `name`, or else by its path."""
    files = unpack(path, name or str(path), spelling, messages)
    first = next(files)
    if next(files, None) is not None:
        raise input_error(f"holds several files that match '{spelling.sheet}'", "name one of them", file=path)
    return parse_table(first, spelling, messages)
