"""What an unknown key, or a value of the wrong form, was meant to be. A guess that could change the plant says how."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any

from pydantic.fields import FieldInfo

from pvsim.scenario.block import Block, blocks_in, fields_at, keys_of
from pvsim.scenario.document import KeyPath
from pvsim.scenario.spelling import letters, split_quantity, unit_symbols
from pvsim.scenario.unit_faults import either, number_text

_TYPO, _ALIKE = 0.8, 0.6  # least likeness of two keys, from 0 to 1
_ABSENT = ("false", "no", "none", "off", "never", "0", "n/a")

# Terms of the field that lie close to a key with another meaning: the term, a key of the block, and the advice.
_TERMS = (
    ("mttr|repairtime", "mttf", "a repair time belongs beside failure, as repair: {mean: ...}"),
    ("mttr|repairtime", "restores", "write mean, for the mean time to repair"),
    ("time|duration|hours", "needs_crew", "write mean, and add distribution: fixed if it always takes that long"),
    ("beta|k", "shape", "write shape, if it is a Weibull's or a gamma's"),
    ("eta|characteristiclife", "shape", "write scale, if it is a Weibull's characteristic life"),
    ("mttr|repairtime", "repair", "write repair: {mean: ...}"),
    ("mtbf", "mttf", "write mttf, which is the MTBF less the time that the unit is down"),
    ("mtbf|mttf|life(time)?", "failure", "write failure: {mttf: ...}, for the mean time to failure"),
    ("failurerate|lambda", "failure", "write failure: {rate: ...}"),
    ("(max)?(dod|depthofdischarge)", "min_soc", "write min_soc, which is 100% less the depth of discharge"),
    (
        "(roundtrip)?(efficiency)?|rte",
        "charge_efficiency",
        "write charge_efficiency and discharge_efficiency, each the square root of the round trip's",
    ),
    ("capacity|energy|size", "unit_capacity", "write unit_capacity: the bank's, divided by strings x units_per_string"),
    ("count|units|quantity", "unit_capacity", "write strings for units in parallel, or units_per_string for series"),
    ("(max)?power", "unit_capacity", "write unit_charge_power and unit_discharge_power, which are for one unit"),
    ("cost|price|capex", "modes", "write capital_cost for the price of one unit, or cost under repair for a repair"),
    ("modules|panels", "modules_per_string", "write modules_per_string and strings, whose product is the number"),
    ("power|capacity|size", "modules_per_string", "give one module's as module.power, and count the modules"),
    ("micro(inverters?)?", "modules_per_string", "write inverter: {level: module, power: ...}, with one unit's power"),
    ("level|serves", "forms_grid", "microinverters belong to an array: move this block to its inverter"),
    ("(dc|power)?optimi[sz]ers?", "modules_per_string", "write converter: {level: module}, or {like: optimiser}"),
    ("count|number|(num)?trackers|strings|rows", "stuck_at", "write level: string, and serves for the strings on each"),
    ("stow(angle|position|at)?|sticks|position", "stuck_at", "write stuck_at, with the angle in degrees or flat"),
    (
        "temperaturebelow|(snow|ice|rain)(above)?",
        "wind_above",
        "only wind and heat close days; for a season, write months",
    ),
    ("orientation|aspect", "azimuth", "write azimuth, which counts east from north: 180 is south"),
    ("slope|inclination", "tilt", "write tilt, in degrees from horizontal"),
)


def unknown_key(schema: type[Block], path: KeyPath, block: Mapping[Any, Any]) -> tuple[str, str, list[str]]:
    """The cause, the fix, and the keys that may have been meant. `block` is what the user wrote around the key."""
    key, fields = path[-1], fields_at(schema, path[:-1])
    if (glued := re.fullmatch(r"(\w+)(?::| ?= ?| )(.+)", key)) and glued[1] in fields and block.get(key) is None:
        return "a key needs a colon and a space before its value", f"write {glued[1]}: {glued[2]}", [glued[1]]
    has_no_value = any(str(each) == key and value is None for each, value in block.items())
    if has_no_value and (quantity := split_quantity(key)):
        if not quantity[1]:
            return "is a number with no key", "between braces a comma ends a value: write numbers without one", []
        if "mean" in fields and "mean" not in block:
            fixed = ", and distribution: fixed if it always takes that long" * ("needs_crew" in fields)
            return "is a value with no key", f"write mean: {key}{fixed}", ["mean"]
    for term, needed, advice in _TERMS:
        if needed in fields and re.fullmatch(term, letters(key)):
            return "unknown key", advice, [each for each in fields if re.search(rf"\b{each}\b", advice)]
    # A key that is given already can be meant too, as by --set, but only a close match says so.
    free = [each for each in fields if each not in block or _likeness(key, each) >= _TYPO]
    scores = sorted(((_likeness(key, each), each) for each in free), key=lambda pair: -pair[0])
    best = [each for score, each in scores if score >= max(_ALIKE, scores[0][0] - 0.04)]
    is_typo = len(best) == 1 and scores[0][0] >= _TYPO and abs(len(letters(key)) - len(letters(best[0]))) <= 2
    if homes := [name for name, field in fields.items() if key in _keys_inside(field)]:
        typo = f"did you mean '{best[0]}'? Else " if is_typo else ""
        return "unknown key", f"{typo}it is a key of {either(homes)}: move it there, further in", homes + best
    for depth in range(len(path) - 2, -1, -1) if not is_typo else ():
        if key in fields_at(schema, path[:depth]):
            home = ".".join(path[:depth]) or "the top level"
            return "unknown key", f"it is a key of {home}: if you mean that, move it there, further out", [key, *best]
    if is_typo:
        return "unknown key", f"did you mean '{best[0]}'?", best
    if best:
        meanings = " ".join(f"{each}: {fields[each].description}" for each in best)
        return "unknown key", f"did you mean {either(map(repr, best))}? Check the meaning. {meanings}", best
    if has_no_value and len(block) > 1:
        return "unknown key", "between braces a comma ends a value: put text that holds one in quotes", []
    return "unknown key", f"use one of: {', '.join(fields)}", []


def _likeness(typed: str, key: str) -> float:
    if sorted(re.split("[ _-]", typed.lower())) == sorted(key.split("_")):
        return 1.0
    likeness = SequenceMatcher(None, letters(typed), letters(key)).ratio()
    return max(likeness, _ALIKE) if typed.lower() in key.split("_") else likeness


def _keys_inside(field: FieldInfo) -> dict[str, FieldInfo]:
    inner = next(blocks_in(field.annotation), None)
    return keys_of(inner) if inner else {}


def wrong_form(schema: type[Block], path: KeyPath, expected: str, value: Any) -> str:
    """The fix for a value that is not the block, list, text or number that its key takes."""
    field, text = fields_at(schema, path[:-1]).get(path[-1]) if path else None, str(value).lower()
    if value is None:
        return f"write {expected}" + ("" if field is None or field.is_required() else ", or remove the key")
    if expected == "a block of keys":
        return _for_block(fields_at(schema, path), field, value)
    if expected == "a list":
        return "start each item with a dash and a space" if isinstance(value, Mapping) else f"write [{value}]"
    if expected == "text" and not isinstance(value, list):
        return "put it in quotes"
    if ".." in text and text[0].isdigit():
        return f"write a range under vary with no square brackets; here, write {expected}"
    number, unit = split_quantity(value) or (0.0, "")
    if unit and path and (unit.lower().rstrip("s") in path[-1] or (path[-1], unit) == ("years", "yr")):
        return f"write {number_text(number)}, with no unit"
    if text in ("unlimited", "inf", "none") and field and field.default is None:
        return f"write {expected}, or remove the key for its default. {field.description}"
    return f"write {expected}" + (f", with no unit. {field.description}" if unit and field else "")


def _for_block(inner: Mapping[str, FieldInfo], field: FieldInfo | None, value: Any) -> str:
    text = str(value)
    if text.lower() == "never" and "inspect_every" in inner:
        return "write {delay: never}, for faults that only a survey finds. With no such key, they are noticed at once"
    if text.lower() in _ABSENT and field and not field.is_required():
        return f"to have none, remove the key, or in --set or a variant write null. {field.description}"
    is_by_name = not inner or bool(field and "dict[" in str(field.annotation))
    if isinstance(value, list | tuple) and is_by_name and field and all(isinstance(each, str) for each in value):
        return f"write names, each with a colon and its value, in place of the list. {field.description}"
    if isinstance(value, list | tuple):
        return "write its keys with no dash or square bracket before them"
    if (glued := re.match(r"(\w+)(?::| ?= ?)(.+)", text)) and glued[1] in inner:
        return f"put a colon and a space after the key: {glued[1]}: {glued[2]}"
    required = [key for key, each in inner.items() if each.is_required()]
    if text.lower() in ("true", "yes", "on") and not required:
        return "write {} for one with the defaults"
    if "file" in inner and isinstance(value, str):
        unit = unit_symbols((split_quantity(value) or (0, ""))[1]).lower()
        if "daily_energy" in inner and re.fullmatch("[km]?wh(/d)?", unit):
            return f"write {{daily_energy: {value}, shape: ...}}, if that is a day's"
        return f"write {{{'constant' if re.fullmatch('[km]?w', unit) else 'file'}: {value}}}"
    if is_by_name:
        return "write names, each with a colon and its value"
    # Naming only what is required would turn `spares: 2` into a store with no stock.
    optional = f"any of {', '.join(key for key in inner if key not in required)}"
    return f"write {{key: value}}, with {', '.join(required)}{' and ' * bool(required)}{optional}"
