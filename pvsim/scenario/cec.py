"""Modules and inverters by their name in the California Energy Commission's lists, as pvlib ships them."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from pvsim.errors import suggest
from pvsim.scenario.units import Invalid


def power_may_come_from_an_entry(schema: dict[str, Any]) -> None:
    """For the JSON schema of a block that takes `cec`."""
    schema["required"].remove("power")
    schema["anyOf"] = [{"required": [key]} for key in ("power", "cec", "like")]


def _key(name: str) -> str:
    """pvlib writes every space and sign of a name as an underscore."""
    return re.sub(r"[\W_]+", "_", name).strip("_").lower()


@cache
def _table(kind: str) -> Any:
    from pvlib.pvsystem import retrieve_sam

    return retrieve_sam({"inverter": "cecinverter", "module": "cecmod"}[kind])


@cache
def cec_inverter(name: str) -> dict[str, Any]:
    """Its parameters in the Sandia model (King et al. 2007), in W and V. Raises `Invalid`."""
    return _entry("inverter", name)


@cache
def cec_module(name: str) -> dict[str, Any]:
    """Its entry, with `STC` in W and `gamma_r` in %/K. Raises `Invalid`."""
    return _entry("module", name)


def _entry(kind: str, name: str) -> dict[str, Any]:
    table, key = _table(kind), _key(name)
    found = [name] if name in table else [each for each in table if _key(each) == key]
    if not found:
        holding = [each for each in table if key in _key(each)]
        fix = f"choose one of: {', '.join(holding[:5])}" if holding else suggest(name, list(table))[:300]
        raise Invalid(f"pvlib's CEC table has no {kind} '{name}'", fix, "cec")
    return dict(table[found[0]])
