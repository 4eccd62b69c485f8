"""The scenario format described from its own schema: as JSON Schema, and as the manual's reference page."""

from __future__ import annotations

import inspect
import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from pvsim.files import bundled
from pvsim.scenario.analytic import MODEL_SCHEMAS
from pvsim.scenario.block import Block, blocks_in
from pvsim.scenario.distributions import RandomTime
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import Component, Mode
from pvsim.scenario.spelling import choice_pattern
from pvsim.scenario.unit_faults import either
from pvsim.scenario.units import Spelt, Unit

ROOTS: tuple[type[Block], ...] = (PlantSettings, *MODEL_SCHEMAS)
_DESCRIBED_ONCE: tuple[type[Block], ...] = (Component, Mode, RandomTime)
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_PLAIN_TYPES = {bool: "true or false", int: "whole number", float: "number", str: "text"}


class _AsTyped(GenerateJsonSchema):
    """Lets an editor take the spellings that pvsim takes."""

    def literal_schema(self, schema: Any) -> dict[str, Any]:
        exact, choices = super().literal_schema(schema), schema["expected"]
        if not all(isinstance(choice, str) for choice in choices):
            return exact
        return {"anyOf": [exact, {"type": "string", "pattern": choice_pattern(choices)}]}

    def bool_schema(self, schema: Any) -> dict[str, Any]:
        words = choice_pattern(["true", "false", "yes", "no", "on", "off"])
        return {"anyOf": [{"type": "boolean"}, {"type": "string", "pattern": words}]}

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | {"type": ["string", "number"]}


def json_schema() -> dict[str, Any]:
    roots: list[Any] = [(root, "validation") for root in ROOTS]
    references, definitions = models_json_schema(roots, by_alias=True, schema_generator=_AsTyped)
    plant, *models = references.values()
    _allow_like(definitions["$defs"])
    choice = {"if": {"required": ["model"]}, "then": {"anyOf": models}, "else": plant}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "pvsim scenario",
        **choice,
        **_with_bounds(definitions),
    }


def _allow_like(definitions: dict[str, Any]) -> None:
    """Beside `like`, a key that is otherwise required may come from the entry."""
    spares, mode = ({"required": definitions[name].pop("required")} for name in ("Spares", "Mode"))
    del definitions["TrackerMode"]["required"]
    modes = {"additionalProperties": mode | {"properties": {"spares": spares}}}
    for definition in definitions.values():
        if like := definition.get("properties", {}).get("like"):
            like["anyOf"].insert(0, {"enum": list(bundled("library"))})
            alone = {"required": definition.pop("required", []), "properties": {"spares": spares, "modes": modes}}
            definition |= {"if": {"required": ["like"]}, "else": alone}


def _with_bounds(node: Any) -> Any:
    """pydantic leaves the bounds of an optional number under its own names, which an editor ignores."""
    if isinstance(node, dict):
        return {
            key if isinstance(item, dict) else _BOUNDS.get(key, key): _with_bounds(item) for key, item in node.items()
        }
    return [_with_bounds(item) for item in node] if isinstance(node, list) else node


def all_blocks() -> list[type[Block]]:
    """Every block, in the order in which a reader meets them."""
    blocks: list[type[Block]] = []

    def visit(block: type[Block]) -> None:
        if block not in blocks:
            blocks.append(block)
            for field in _own_fields(block).values():
                for inner in blocks_in(field.annotation):
                    visit(inner)

    for root in ROOTS:
        visit(root)
    return blocks


def reference_tables() -> str:
    return "\n".join(line for block in all_blocks() for line in _section(block))


def _shared_base(block: type[Block]) -> type[Block] | None:
    return next((base for base in _DESCRIBED_ONCE if issubclass(block, base) and block is not base), None)


def _own_fields(block: type[Block]) -> dict[str, FieldInfo]:
    base = _shared_base(block)
    inherited = {name: field.description for name, field in base.model_fields.items()} if base else {}
    return {
        field.alias or name: field
        for name, field in block.model_fields.items()
        if inherited.get(name) != field.description
    }


def _section(block: type[Block]) -> Iterator[str]:
    base = _shared_base(block)
    yield f"## {block.__name__}\n"
    yield inspect.cleandoc(block.__doc__ or "") + (f" It also takes the keys of {_link(base)}." if base else "") + "\n"
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    for key, field in _own_fields(block).items():
        default = field.get_default()
        if field.is_required():
            shown = "required"
        else:
            shown = (
                ""
                if default in (None, "", {}, [], ())
                else f"`{default if isinstance(default, str) else json.dumps(default)}`"
            )
        yield f"| `{key}` | {_value(field.annotation, field.metadata)} | {shown} | {field.description} |"
    yield ""


def _link(block: type[Block]) -> str:
    return f"[{block.__name__}](#{block.__name__.lower()})"


def _value(annotation: Any, metadata: list[Any]) -> str:
    arguments, origin = [each for each in get_args(annotation) if each not in (type(None), ...)], get_origin(annotation)
    if unit := next((each for each in (*metadata, *arguments) if isinstance(each, Unit)), None):
        return f"such as `{unit.example}`"
    if spelt := next((each for each in (*metadata, *arguments) if isinstance(each, Spelt)), None):
        return f"such as {either(f'`{example}`' for example in spelt.examples)}"
    if origin is Literal:
        return ", ".join(f"`{each}`" for each in arguments)
    if origin in (tuple, list, dict):
        item = _value(arguments[-1], [])
        return ("by name" if origin is dict else "list") + (f": {item}" if item else "")
    if arguments:
        return _value(arguments[0], [])
    return _link(annotation) if any(blocks_in(annotation)) else _PLAIN_TYPES.get(annotation, "")
