"""A one-line diagram of the plant, from top to bottom, narrow enough for a phone."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pvsim.inputs.messages import counted
from pvsim.report.blocks import Box, Diagram
from pvsim.report.labels import listed, shortened, words
from pvsim.scenario.spelling import split_quantity

Settings = Mapping[str, Any]
Chain = list[Box]  # in series; the last joins the bus

_WIDTH, _SPINE_X, _BRANCH_X, _LINE_PX, _GAP_PX = 360, 24, 52, 15, 14
_CHARACTERS = 40
_MOST_ARRAYS = 4
_IN_AN_ARRAY = ("connector", "string", "fuse", "fuse_connector", "converter", "tracker")
_CUTS = {"schedule": "Cut by a timetable", "record": "Cut as in a record"}
_OF_A_SET = {"power": "{}", "min_load": "least load {}"}


def one_line(plant: Settings) -> Diagram:
    arrays = [
        (position, array)
        for position, array in enumerate(plant["arrays"])
        if array["count"] * array["strings"] * array["modules_per_string"]
    ]
    on_dc, on_ac = (
        _arrays([(position, array) for position, array in arrays if ("inverter" in array) == has_own])
        for has_own in (False, True)
    )
    pv_parts, drawing = _parts(plant, "pv", "cuts off all PV"), Diagram()
    before_dc = pv_parts + _units(plant, "charge_controller", "converter") if on_dc else []
    if before_dc:
        _bus(drawing, "PV", on_dc)
        _series(drawing, before_dc)
    branches = [] if before_dc else on_dc
    if battery := _battery(plant):
        branches.append([battery, *_parts(plant, "battery", "cuts off the battery")])
    if "inverter" in plant:
        _bus(drawing, "DC", branches)
        _series(drawing, _units(plant, "inverter", "inverter"))
        branches = []
    if on_ac and not on_dc:
        on_ac[-1] += pv_parts
    branches += on_ac
    last_bus = "AC" if on_ac or "inverter" in plant else "Bus"
    if output := _parts(plant, "output", "cuts off the plant's output"):
        _bus(drawing, last_bus, branches)
        _series(drawing, output)
        branches = []
    generators = _generators(plant["generator"]) if "generator" in plant else []
    _bus(drawing, last_bus, [*branches, *generators, *([box] for box in _grid_and_load(plant))])
    return drawing


def _box(icon: str, name: str, *details: str, at: tuple[str, ...] = ()) -> Box:
    """`at` is the path of its block, where that is not the name of its icon."""
    lines = [line for detail in details for line in textwrap.wrap(detail, _CHARACTERS, max_lines=3, placeholder="…")]
    return Box(icon, [shortened(name, _CHARACTERS - 6), *lines], path=at or (icon,))


def _arrays(arrays: Sequence[tuple[int, Settings]]) -> list[Chain]:
    chains, shown = [], arrays if len(arrays) <= _MOST_ARRAYS else arrays[: _MOST_ARRAYS - 1]
    for position, array in shown:
        copies = f"{array['count']:,} × " if array["count"] > 1 else ""
        size = f"{counted(array['strings'], 'string')} of {array['modules_per_string']:,} × {array['module']['power']}"
        members = [_member(kind, array[kind]) for kind in _IN_AN_ARRAY if kind in array] + list(array.get("parts", {}))
        name = f"{copies}PV array {array.get('name', position)}"
        at = ("arrays", str(position))
        chains.append([_box("pv", name, size, f"With {listed(members)}" if members else "", at=at)])
        if inverter := array.get("inverter"):
            name = f"{copies}Inverter"
            if inverter.get("level") == "module":
                modules = array["count"] * array["strings"] * array["modules_per_string"]
                name = _several(modules // inverter["serves"], "Microinverter")
            chains[-1].append(_box("inverter", name, _rating(inverter), at=(*at, "inverter")))
    if len(shown) < len(arrays):
        chains.append([_box("pv", f"{len(arrays) - len(shown)} more PV arrays", "See the inputs", at=("arrays",))])
    return chains


def _member(kind: str, block: Settings) -> str:
    level, serves = block.get("level", "array"), block.get("serves", 1)
    if (level, serves) == ("array", 1):
        return words(kind).lower()
    served = counted(serves, level) if serves > 1 else level
    return f"{'an optimiser' if kind == 'converter' else 'a tracker'} for every {served}"


def _is_zero(written: object) -> bool:
    quantity = split_quantity(str(written))
    return quantity is not None and quantity[0] == 0


def _stated(block: Settings, texts: Mapping[str, str]) -> list[str]:
    """The texts of those keys that are set, each with its value."""
    return [text.format(block[key]) for key, text in texts.items() if block.get(key) and not _is_zero(block[key])]


def _battery(plant: Settings) -> Box | None:
    battery = plant.get("battery")
    if not battery or not battery["strings"] * battery["units_per_string"] or _is_zero(battery["unit_capacity"]):
        return None
    size = f"{counted(battery['strings'], 'string')} of {battery['units_per_string']:,} × {battery['unit_capacity']}"
    rules = {"reserve": "Keeps {} for grid outages", "grid_charging": "Charged by the grid at up to {}"}
    return _box("battery", "Battery", size, *_stated(battery, rules))


def _rating(unit: Settings) -> str:
    losses = {"efficiency": "{} efficient", "standby": "{} standby"}
    curves = {"efficiency_curve": "with an efficiency curve", "cec": "with its CEC efficiency curve"}
    return ", ".join(_stated(unit, {"power": "{}"}) + (_stated(unit, curves) or _stated(unit, losses)))


def _several(count: int, name: str) -> str:
    return f"{count:,} × " * (count > 1) + name


def _units(plant: Settings, kind: str, icon: str) -> Chain:
    if not (unit := plant.get(kind)):
        return []
    if not unit["count"]:
        return [_box(icon, f"No {words(kind).lower()}", "Nothing passes here", at=(kind,))]
    forms_grid = _stated(unit, {"forms_grid": "Grid-forming"})
    return [_box(icon, _several(unit["count"], words(kind)), _rating(unit), *forms_grid, at=(kind,))]


def _parts(plant: Settings, level: str, effect: str) -> Chain:
    parts = [(name, part) for name, part in plant.get("parts", {}).items() if part["level"] == level]
    return [
        _box("part", _several(part["count"], name), f"A failure {effect}", at=("parts", name)) for name, part in parts
    ]


def _generators(generator: Settings) -> list[Chain]:
    """The tank feeds all sets, so it stands above the first."""
    blocks = {"Generator": generator} | {
        f"Generator {name}": each for name, each in generator.get("others", {}).items()
    }
    cycle = _stated(generator, {"start_below": "from {}", "stop_above": "up to {}"})
    rule = (
        [f"Charges the battery {' '.join(cycle)}"]
        if cycle
        else _stated(generator, {"before_battery": "Runs before the battery"})
    )
    chains = [
        [_box("generator", _several(each["count"], name), ", ".join(_stated(each, _OF_A_SET)), *rule)]
        for name, each in blocks.items()
        if each["count"] and not _is_zero(each["power"])
    ]
    if chains and (tank := generator.get("tank")):
        refills = _stated(tank, {"refill_below": "Ordered at {}", "refill_every": "Due every {}"})
        size = tank["size"] + ", for all sets" * (len(chains) > 1)
        chains[0].insert(0, _box("tank", "Fuel tank", size, *refills, at=("generator", "tank")))
    return chains


def _grid_and_load(plant: Settings) -> Chain:
    boxes = []
    if "grid" in plant or "load" not in plant:
        grid = plant.get("grid") or {}
        limits = [
            f"{words(way)} up to {grid[f'{way}_limit']}" for way in ("export", "import") if f"{way}_limit" in grid
        ]
        boxes.append(
            _box("grid", "Grid", *limits, *_stated(grid, _CUTS), "" if "load" in plant else "Takes the plant's output")
        )
    if load := plant.get("load"):
        about = {"constant": "{}, constant", "daily_energy": "{} a day", "file": "From a file"}
        sizes = [text.format(load[key]) for key, text in about.items() if key in load]
        rules = {"critical": "{} is critical", "shed_below": "The rest is shed at a charge of {}"}
        boxes.append(_box("load", "Load", *sizes, *_stated(load, rules)))
    return boxes


def _place(drawing: Diagram, box: Box, x: int, width: int) -> Box:
    height = max(len(box.lines), 2) * _LINE_PX + 14
    drawing.boxes.append(replace(box, x=x, y=drawing.height, width=width, height=height))
    drawing.height += height + _GAP_PX
    return drawing.boxes[-1]


def _series(drawing: Diagram, chain: Chain) -> None:
    for box in chain:
        drawing.wires.append(f"M{_SPINE_X} {drawing.height - _GAP_PX}v{_GAP_PX}")
        _place(drawing, box, 1, _WIDTH - _BRANCH_X)


def _bus(drawing: Diagram, name: str, branches: Sequence[Chain]) -> None:
    if drawing.height:
        drawing.wires.append(f"M{_SPINE_X} {drawing.height - _GAP_PX}v{_GAP_PX}")
    else:
        drawing.height = 1
    top = drawing.height
    for chain in branches:
        for position, box in enumerate(chain):
            placed = _place(drawing, box, _BRANCH_X, _WIDTH - _BRANCH_X - 1)
            if position:
                drawing.wires.append(f"M{_BRANCH_X + 23} {placed.y - _GAP_PX}v{_GAP_PX}")
        drawing.wires.append(f"M{_SPINE_X} {placed.y + placed.height // 2}H{_BRANCH_X}")
    drawing.height = max(drawing.height, top + 2 * _LINE_PX + _GAP_PX)
    drawing.buses.append((name, top, drawing.height - _GAP_PX))
