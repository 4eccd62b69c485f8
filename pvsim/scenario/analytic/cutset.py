"""The file of the cut-set model."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, model_validator

from pvsim.scenario.analytic.common import MAX_LISTED, Model, Several, Target
from pvsim.scenario.block import setting
from pvsim.scenario.units import MAX_COUNT, Invalid, Period, Rate, Whole

Count = Annotated[Whole, Field(ge=1, le=MAX_COUNT)]


class CutsetModel(Model):
    """An array of cells that fail at a constant rate and are not repaired (Shashavali and Sankar 2019)."""

    model: Literal["cutset"] = setting(..., "cutset.")
    rows_per_module: Whole = setting(..., "Parallel rows of cells in a module.", ge=1, le=MAX_LISTED)
    cells_per_row: Several[Count] = setting(..., "Cells in series: one number, or one for each row.", min_length=1)
    modules_per_string: Several[Count] = setting(
        1, "Modules in series: one number, or one for each string.", min_length=1, max_length=MAX_LISTED
    )
    strings: Count = setting(1, "Parallel strings.")
    required_strings: Count = setting(1, "The array works while at least this many strings do.")
    mission_time_h: Period = setting(..., "How long the array must last.", "mission_time")
    cell_failure_rate_per_h: Several[Rate] = setting(
        [], "Failure rate of one cell: one value or a list.", "cell_failure_rate", max_length=MAX_LISTED
    )
    target_reliability: Several[Target] = setting(
        [], "Find the cell failure rate that gives this reliability: one value or a list.", max_length=100
    )
    max_order: Count = setting(
        3, "The truncated bound drops a module's cut sets of more cells than this (Shashavali and Sankar 2019)."
    )

    @model_validator(mode="after")
    def _check(self) -> CutsetModel:
        for key, counted in (("cells_per_row", "rows_per_module"), ("modules_per_string", "strings")):
            given, wanted = len(getattr(self, key)), getattr(self, counted)
            if given not in (1, wanted):
                raise Invalid(f"lists {given} numbers, but {counted} is {wanted}", f"give one, or {wanted}", key)
        if self.required_strings > self.strings:
            raise Invalid(f"is more than the {self.strings} strings", "lower it, or add strings", "required_strings")
        if not self.cell_failure_rate_per_h and not self.target_reliability:
            raise Invalid("is missing", "add it, such as 1/Mh, or add target_reliability", "cell_failure_rate")
        return self
