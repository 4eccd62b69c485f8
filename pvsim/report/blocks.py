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


# SVG paths, 28 pixels square.
ICONS = {
    "pv": "M1 3h26v22H1zM1 14h26M9.7 3v22M18.3 3v22",
    "inverter": "M1 1h26v26H1zM27 1L1 27M5 7h8M5 10h8M14 21q2.5-5 5 0t5 0",
    "converter": "M1 1h26v26H1zM27 1L1 27M5 7h8M5 10h8M15 19h8M15 22h8",
    "battery": "M1 7h23v14H1zM24 11h3v6h-3M6 10v8M11 10v8M16 10v8",
    "part": "M0 14h6M22 14h6M6 8h16v12H6z",
    "generator": "M1 14a13 13 0 1 0 26 0a13 13 0 1 0-26 0M6 14q4-9 8 0t8 0",
    "tank": "M7 6h14a6 8 0 0 1 0 16H7a6 8 0 0 1 0-16M2 15h24M11 6V2h6v4M8 22v4M20 22v4",
    "grid": "M7 27L14 1l7 26M4 8h20M2 14h24M10.5 14L21 27M17.5 14L7 27",
    "load": "M2 14L14 2l12 12M5 11v15h18V11M11 26v-8h6v8",
}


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
