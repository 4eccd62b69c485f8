"""An array's hourly power from the user's own simulation."""

from __future__ import annotations

from typing import ClassVar, Literal

from pvsim.scenario.block import setting
from pvsim.scenario.sources import SeriesSource
from pvsim.scenario.units import Rating


class PowerSource(SeriesSource):
    """An array's power with nothing failed: an hourly export of PVsyst, SAM or PVWatts, or a plain column."""

    source_keys: ClassVar[tuple[str, ...]] = ("file", "data")
    block: ClassVar[str] = "hourly_power"

    side: Literal["dc", "ac"] = setting(
        ..., "`dc` is the power into the inverter. `ac` is the power out of it, which holds its losses and clipping."
    )
    rated_power_kw: Rating | None = setting(
        None,
        "Rated DC power of the modules that the file is for. Its power is scaled from that to the array's. Default: "
        "from the header of a PVWatts file.",
        "rated_power",
    )
    column: str | None = setting(None, "The file's column, by heading or by number from 1.")
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | None = setting(
        None, "Unit of the values: mean power, or energy a step. Default: from the heading, else kW."
    )

    @property
    def identity(self) -> str:
        """Equal for blocks that give the same power."""
        return repr(self)
