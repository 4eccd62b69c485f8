"""A share that is the same all year, or has a value for each month."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from pvsim.scenario.units import SHARE, Invalid, Unit


class _OneOrTwelve(Unit):
    """One value stays a number, so that it can be swept and given a range like any other."""

    def _parse_all(self, written: Any) -> Any:
        values = written.tolist() if hasattr(written, "tolist") else written
        if not isinstance(values, list | tuple):
            return self.parse(values)
        if len(values) != 12:
            raise Invalid(f"holds {len(values)} values", "give twelve, from January to December, or one for all")
        months = []
        for position, value in enumerate(values):
            try:
                months.append(self.parse(value))
            except Invalid as fault:
                raise Invalid(fault.message, fault.fix, str(position)) from None
        return tuple(months)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        as_written = core_schema.plain_serializer_function_ser_schema(_as_written)
        return core_schema.no_info_plain_validator_function(self._parse_all, serialization=as_written)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        one = super().__get_pydantic_json_schema__(schema, handler)
        return one | {"type": [*one["type"], "array"], "items": one, "minItems": 12, "maxItems": 12}


def _as_written(value: Any) -> Any:
    return [_as_written(each) for each in value] if isinstance(value, tuple) else getattr(value, "written", value)


MonthlyShare = Annotated[float | tuple[float, ...], _OneOrTwelve("a share from 0% to 100%", "20%", SHARE, maximum=1)]
