"""What every block of keys in a file has in common."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    PlainSerializer,
    model_validator,
)
from pydantic.fields import FieldInfo

from pvsim.scenario.spelling import PointedNumber, find_choice
from pvsim.scenario.units import Invalid


def setting(default: Any, description: str, key: str | None = None, **bounds: Any) -> Any:
    """A key of a block. The default is written as a user would write it; `...` makes the key required.

    `key` is the spelling in the file, where the attribute's name adds the unit. The description goes into the
    scenario reference and the JSON Schema, so it names the source of a default or calls it illustrative.
    """
    return Field(default, description=description, alias=key, **bounds)


def _usable_in_paths(name: str) -> str:
    if not name.strip() or "." in name or name == "*" or len(name) > 100:
        raise Invalid(f"'{name}' cannot be used as a name", "use 1 to 100 characters and no full stop")
    return name


Name = Annotated[str, AfterValidator(_usable_in_paths)]
Format = Annotated[Literal[1], BeforeValidator(lambda value: 1 if value == "1" else value)]


def storable(value: Any) -> Any:
    """What JSON and YAML can hold of a value given in Python. Of a function or a table that is only a name."""
    if isinstance(value, PointedNumber):
        return float(value)
    if value is None or isinstance(value, bool | str) or type(value) in (int, float):
        return value
    if isinstance(value, Mapping):
        return {str(key): storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic | np.ndarray):
        return storable(value.tolist())
    if callable(value):
        return f"{getattr(value, '__module__', '')}:{getattr(value, '__qualname__', type(value).__name__)}"
    return _table_name(value) if hasattr(value, "iloc") else str(value)


def _table_name(table: Any) -> str:
    """With a digest, so that cases with different tables differ in name, and a resumed study notices a change."""
    from pandas.util import hash_pandas_object

    try:
        content = hash_pandas_object(table).to_numpy().tobytes()
    except TypeError:  # it has cells such as lists
        content = table.to_csv().encode()
    return f"<{type(table).__name__} {hashlib.sha256(content).hexdigest()[:8]}>"


Anything = Annotated[Any, PlainSerializer(storable)]


class OneOrList:
    """Tells the JSON Schema that a list may also be written as a single item."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


class Block(BaseModel):
    """A frozen group of keys that refuses any it does not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", validate_default=True, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _spell_choices(cls, content: Any) -> Any:
        """A choice may be typed in any letter case: `Weibull`, `open rack`."""
        if not isinstance(content, Mapping):
            return content
        typed = {key: choices for key, choices in _choices_by_key(cls).items() if key in content}
        return {**content, **{key: _spelt(content[key], choices) for key, choices in typed.items()}}

    def given(self, *attributes: str) -> list[str]:
        """The keys, as a file spells them, of those attributes that hold a value."""
        keys = _keys_by_attribute(type(self))
        return [keys[name] for name in attributes if getattr(self, name) is not None]

    def require_one(self, *attributes: str) -> None:
        given = self.given(*attributes)
        if not given:
            choices = ", ".join(_keys_by_attribute(type(self))[name] for name in attributes)
            raise Invalid("a key is missing", f"give one of: {choices}")
        if len(given) > 1:
            raise Invalid(f"{' and '.join(given)} exclude each other", "keep one of them", given[1])

    def settings(self, prefix: str = "") -> Iterator[tuple[str, Any, bool]]:
        """Every value in force below this block: its dotted key, the value as written, and whether it is a default."""
        written = self.model_dump(exclude_none=True)
        for name, field in type(self).model_fields.items():
            key, value = prefix + (field.alias or name), getattr(self, name)
            members = value.items() if isinstance(value, dict) else enumerate(value) if type(value) is tuple else ()
            blocks = {getattr(item, "name", None) or label: item for label, item in members if isinstance(item, Block)}
            if isinstance(value, Block):
                yield from value.settings(f"{key}.")
            elif blocks:
                for label, block in blocks.items():
                    yield from block.settings(f"{key}.{label}.")
                for label, item in value.items() if isinstance(value, dict) else ():
                    if isinstance(item, bool):
                        yield f"{key}.{label}", item, False
            elif written.get(name) not in (None, {}, ()):
                yield key, written[name], name not in self.model_fields_set


def keys_of(block: type[Block]) -> dict[str, FieldInfo]:
    """The fields of a block, by their keys in a file."""
    return {field.alias or name: field for name, field in block.model_fields.items()}


def blocks_in(annotation: Any) -> Iterator[type[Block]]:
    """The block types that a field's annotation holds, inside any optional, list or mapping."""
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, Block):
        yield annotation
    for argument in arguments:
        yield from blocks_in(argument)


def fields_at(block: type[Block], path: tuple[str, ...]) -> dict[str, FieldInfo]:
    """The fields of the block that `path` leads to, or none if it leads to no block."""
    fields = keys_of(block)
    if not path:
        return fields
    annotation = fields[path[0]].annotation if path[0] in fields else None
    inner = next(blocks_in(annotation), None)
    # In a list or a mapping the next step is a position or a name, not a key.
    steps = 2 if "tuple[" in str(annotation) or "dict[" in str(annotation) else 1
    return fields_at(inner, path[steps:]) if inner and len(path) >= steps else {}


@cache
def _keys_by_attribute(block: type[Block]) -> dict[str, str]:
    return {name: field.alias or name for name, field in block.model_fields.items()}


@cache
def _choices_by_key(block: type[Block]) -> dict[str, list[str]]:
    return {key: choices for key, field in keys_of(block).items() if (choices := list(_choices(field.annotation)))}


def _choices(annotation: Any) -> Iterator[str]:
    if get_origin(annotation) is Literal:
        yield from (choice for choice in get_args(annotation) if isinstance(choice, str))
    elif get_origin(annotation) is not dict:
        yield from (choice for argument in get_args(annotation) for choice in _choices(argument))


def _spelt(value: Any, choices: list[str]) -> Any:
    if isinstance(value, list | tuple):
        return [_spelt(item, choices) for item in value]
    return find_choice(value, choices) or value if isinstance(value, str) and value not in choices else value
