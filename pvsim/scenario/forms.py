"""The JSON Schema of a plant, boiled down to what a form needs.

A value's shape holds one entry for each way in which it may be written: `single`, `boolean`, `block`, `map` or `list`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from pvsim.errors import input_error
from pvsim.scenario.document import Document, parse_yaml
from pvsim.scenario.main_keys import MAIN_KEYS
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reference import all_blocks
from pvsim.scenario.sources import LOAD_SHAPES
from pvsim.scenario.validate import validate

ROOT = PlantSettings.__name__
NOTHING = "null"  # as an item of a list that is typed into one field
Shape = dict[str, Any]

_ONLY_IN_PYTHON = ("data",)
_LABELS = {
    "like": "Library entry",
    "min_soc": "Lowest charge",
    "max_soc": "Highest charge",
    "initial_soc": "Charge at the start",
    "std": "Standard deviation",
    "temp_air": "Air temperature",
    "poa_global": "Plane irradiance",
    "replications": "Lifetimes",
    "uncertain": "Uncertainty",
    "parts": "Other parts",
    "modes": "Other failure modes",
    "preventive": "Planned work",
    "critical": "Critical share",
    "shed_below": "Shed the rest below",
}
# Where one block needs other words or another example than its key and its quantity give.
_IN_BLOCK = {
    ("Grid", "failure"): {
        "label": "Cuts: how often",
        "help": "The time from the end of one cut to the start of the next: a `rate`, an `mttf` or a distribution.",
    },
    ("Grid", "repair"): {
        "label": "Cuts: how long",
        "help": "The time until the supply is back: a mean and its distribution, or a bare duration for a fixed time.",
    },
    ("Grid", "schedule"): {"label": "Scheduled cuts"},
    ("Grid", "record"): {"label": "Record of cuts"},
    ("LoadSettings", "step"): {"example": "15 min"},
    ("LoadSettings", "shed_below"): {"example": "100%, to shed it at once"},
    ("WeatherSettings", "step"): {"example": "15 min"},
    (ROOT, "precision"): {"example": "2%"},
}
_CAPITALS = {"mttf", "eens", "ghi", "dni", "dhi", "utc", "co2", "cec", "fides", "ac", "dc", "pv"}


@cache
def forms() -> dict[str, Any]:
    """Each block by name, with its fields by key and the keys that come first."""
    schema = PlantSettings.model_json_schema(by_alias=True)
    definitions = {**schema.pop("$defs"), ROOT: schema}
    blocks = {name: _form(name, each, definitions) for name, each in definitions.items() if "properties" in each}
    # What a schema cannot say: that these keys are paths into the plant, and the names that a shape or a column has.
    plant = blocks[ROOT]["fields"]
    plant["uncertain"]["by_path"] = "range"
    plant["variants"]["map"]["by_path"] = "value"
    for question in ("sweep", "size"):
        blocks[plant[question]["block"]]["fields"]["vary"]["by_path"] = "values"
    blocks[plant["load"]["block"]]["fields"]["shape"]["suggestions"] = list(LOAD_SHAPES)
    weather = blocks[plant["weather"]["block"]]["fields"]
    weather["columns"]["names"] = ["time", *weather["units"]["names"]]
    return blocks


def _form(name: str, definition: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    required = definition.get("required", [])
    fields = {
        key: _shape(each, definitions)
        | {"label": _label(key), "help": each.get("description", ""), "required": key in required}
        | ({} if each.get("default") in (None, "", {}, []) else {"default": each["default"]})
        | _IN_BLOCK.get((name, key), {})
        for key, each in definition["properties"].items()
        if key not in _ONLY_IN_PYTHON and "const" not in each
    }
    listed = MAIN_KEYS[name].split() if name in MAIN_KEYS else list(fields)
    main = [key for key in dict.fromkeys([*listed, *required]) if key in fields]
    return {"help": definition.get("description", ""), "fields": fields, "main": main}


def _label(key: str) -> str:
    text = " ".join(word.upper() if word in _CAPITALS else word for word in key.split("_"))
    return _LABELS.get(key) or text[0].upper() + text[1:]


def _ways(schema: Any) -> Iterator[dict[str, Any]]:
    if not isinstance(schema, dict):  # `true` allows anything
        yield {}
    elif choices := schema.get("anyOf") or schema.get("oneOf"):
        yield from (way for choice in choices for way in _ways(choice))
    else:
        yield schema


def _shape(schema: Any, definitions: dict[str, Any]) -> Shape:
    shape: Shape = {}
    for way in _ways(schema):
        if "$ref" in way:
            name = way["$ref"].rpartition("/")[2]
            way = definitions[name]
            shape |= {"block": name} if "properties" in way else {}
        types = way.get("type", ["string", "number"])
        types = {types} if isinstance(types, str) else set(types)
        if types & {"string", "number", "integer"}:
            shape["single"] = True
            if choices := way.get("enum") or ([way["const"]] if "const" in way else []):
                shape["choices"] = [*shape.get("choices", []), *choices]
            else:
                shape["typed"] = "text" if types == {"string"} and "x-quantity" not in way else "value"
            shape |= {"quantity": way["x-quantity"], "example": way["examples"][0]} if "x-quantity" in way else {}
        if "boolean" in types:
            shape["boolean"] = True
        if "array" in types:
            shape["list"] = _shape(way.get("items", {}), definitions)
        if "object" in types and "block" not in shape:
            names = list(way.get("properties", ())) or _shape(way.get("propertyNames", {}), definitions).get("choices")
            items = next(iter(way.get("properties", {}).values()), way.get("additionalProperties", {}))
            shape |= {"map": _shape(items, definitions)} | ({"names": names} if names else {})
    return shape


def typed_value(text: str, key: str) -> Any:
    """What is typed into a field means what it would after its key in a file. What is not one value stays text."""
    try:
        value = parse_yaml(text, "", key)
    except ValueError:
        return text
    is_whole = " #" not in text and (isinstance(value, str) or str(value).lower() == text.lower() or _is_number(text))
    return value if is_whole and isinstance(value, str | int | float) else text


def typed_values(texts: list[str], key: str) -> list[Any]:
    return [None if text == NOTHING else typed_value(text, key) for text in texts]


def _is_number(text: str) -> bool:
    return text.lstrip("+-").replace(".", "", 1).isdecimal()


def in_detail(block: str, short: Any) -> dict[str, Any]:
    """The keys that a short form stands for, such as those of `repair: 4 h`."""
    schema = next((each for each in all_blocks() if each.__name__ == block), None)
    if schema is None:
        raise input_error(f"'{block}' is no block of keys", "load the page again")
    return validate(schema, Document(short)).model_dump(mode="json", by_alias=True, exclude_unset=True)
