"""What a report is made of. All text here is plain; the template escapes it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Figure = dict[str, Any]  # Plotly's `data` and `layout`
MOST_ROWS = 100


@dataclass(frozen=True)
class Text:
    text: str
    tone: Literal["lead", "plain", "warning", "code"] = "plain"


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Tile:
    key: str  # the figure's name in the JSON document
    label: str
    value: str
    after: str = ""  # the unit
    detail: str = ""


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    caption: str
    figure: Figure
    tables: Sequence[str]  # those that hold its numbers
    is_half: bool = False  # may share a line with its neighbour
    is_zoomable: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    caption: str = ""
    source: str = ""  # the table that holds all rows, of which the first `MOST_ROWS` are shown


@dataclass(frozen=True)
class Inputs:
    """Values in force, under the path of their block: the key, the value and whether it is a default."""

    groups: dict[str, list[tuple[str, str, bool]]]
    marks_defaults: bool
    blocks_left_out: int


@dataclass(frozen=True)
class Box:
    icon: str
    lines: Sequence[str]  # the first is its name
    x: int = 0
    y: int = 0
    width: int = 0
    height: int = 0
    path: tuple[str, ...] = ()  # of the block that it stands for, in the scenario


@dataclass
class Diagram:
    boxes: list[Box] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)  # SVG paths
    buses: list[tuple[str, int, int]] = field(default_factory=list)  # name, top and bottom
    height: int = 0


Block = Text | Bullets | Tiles | Chart | Table | Inputs | Diagram


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Page:
    kind: str  # such as "Reliability report"
    method: str  # one line on how the figures were found
    sections: list[Section]


def section(title: str, *blocks: Block | None) -> Section:
    """Leaves out what has nothing to show."""
    return Section(title, [block for block in blocks if block and not (isinstance(block, Table) and not block.rows)])


def lead(sentences: Iterable[str]) -> Text:
    return Text(" ".join(filter(None, sentences)), "lead")
