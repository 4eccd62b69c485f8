"""The `weather` and `load` blocks: a source, and how it varies from one lifetime to the next."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import BeforeValidator, model_validator

from pvsim.scenario.block import Block, OneOrList, setting
from pvsim.scenario.sources import LoadSource, WeatherSource
from pvsim.scenario.units import (
    AS_WRITTEN,
    CELSIUS,
    SHARE,
    AirTemperature,
    Factor,
    Invalid,
    Irradiance,
    Number,
    Period,
    PositiveShare,
    RelativeHumidity,
    Share,
    SharePerYear,
    TemperatureRise,
    Unit,
    Whole,
    word_or,
)

MAX_POOL_YEARS = 200
MAX_SCENARIOS = 3000

_KWH_M2_PER_DAY = {"": 1.0, "kWh/m2/d": 1.0, "MJ/m2/d": 1 / 3.6, "W/m2": 0.024}

Spread = Annotated[float, Unit("a standard deviation from 0% to 40%", "5%", SHARE, maximum=0.4)]
Scale = Annotated[float, Unit("a factor from 0 to 3", "1.25", SHARE, maximum=3)]
Shift = Annotated[float, Unit("a temperature difference within ±50 K", "2 K", CELSIUS, -50, 50)]
DailySun = Annotated[
    float, Unit("a day's irradiation, up to 12 kWh/m2/d (not a month's total)", "4.5", _KWH_M2_PER_DAY, maximum=12)
]
WindSpeed = Annotated[float, Unit("a wind speed up to 30 m/s", "3 m/s", {"": 1.0, "m/s": 1.0}, maximum=30)]


def _twelve(value: Any) -> Any:
    values = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(values, list | tuple):
        return [values] * 12
    if len(values) != 12:
        raise Invalid(f"holds {len(values)} values", "give twelve, from January to December, or one for all")
    return values


_Value = TypeVar("_Value")
ByMonth = Annotated[tuple[_Value, ...], BeforeValidator(_twelve), OneOrList()]


AUTO = "auto"
# A word and not None, so that `to_dict` holds the key, which programs written for 0.1 read.
PeriodOrAuto = Annotated[Any, word_or(Period, (AUTO,), "10 d", ("string",)), AS_WRITTEN]


class MonthlyMeans(Block):
    """Hourly weather made from monthly means. Each list runs from January to December; one value stands for all."""

    ghi_kwh_m2_per_day: ByMonth[DailySun] = setting(
        ..., "Mean daily irradiation on the horizontal, in kWh/m2/d unless MJ/m2/d or W/m2 is written.", "ghi"
    )
    temp_air: ByMonth[AirTemperature] = setting(..., "Mean air temperature, in C.")
    relative_humidity: ByMonth[RelativeHumidity] | None = setting(None, "Mean relative humidity, in %.")
    wind_speed: ByMonth[WindSpeed] | None = setting(None, "Mean wind speed, in m/s.")
    daily_range_k: TemperatureRise = setting(
        "8 K", "Warmest less coldest hour of an average day (illustrative).", "daily_range"
    )
    persistence: Number = setting(
        0.3, "Correlation of one day's clearness with the next day's (illustrative).", ge=0, le=0.9
    )
    daily_spread: PositiveShare | None = setting(
        None,
        "Standard deviation of a day's irradiation over its month's mean. Default: that of Bendt et al. (1981), or in "
        "the tropics that of Saunier et al. (1987).",
    )
    years: Whole = setting(50, "Years to make; lifetimes draw from them (illustrative).", ge=1, le=MAX_POOL_YEARS)

    @model_validator(mode="after")
    def _check(self) -> MonthlyMeans:
        if self.daily_range_k > 30:
            raise Invalid("is more than any climate's", "give up to 30 K", "daily_range")
        return self


class IrradianceScenarios(Block):
    """Years with normal noise on the irradiance, cut down by fast forward selection (Ghaemi et al. 2020)."""

    spread: Spread = setting(..., "Standard deviation of the noise, as a share of the irradiance.")
    per: Literal["hour", "day"] = setting("hour", "Draw the noise for each hour, as the paper does, or for each day.")
    generate: Whole = setting(1000, "Scenarios to draw (illustrative).", ge=1, le=MAX_SCENARIOS)
    keep: Whole = setting(20, "Scenarios to keep (Ghaemi et al. 2020).", ge=1, le=MAX_POOL_YEARS)

    @model_validator(mode="after")
    def _check(self) -> IrradianceScenarios:
        if self.keep > self.generate:
            raise Invalid(f"{self.keep} cannot be kept out of {self.generate}", "lower it, or raise generate", "keep")
        return self


class Adjustment(Block):
    """Changes to every hour of the weather, for sweeps. A quantity is either fixed, or scaled and shifted."""

    poa_global: Irradiance | None = setting(None, "Fix the irradiance on the modules, by day and by night, in W/m2.")
    irradiance_scale: Scale | None = setting(None, "Multiply the irradiance.")
    temp_air_c: AirTemperature | None = setting(None, "Fix the air temperature.", "temp_air")
    temp_air_scale: Scale | None = setting(
        None, "Multiply the air temperature in C, as Abunima and Teh (2020) do. Frost gets colder."
    )
    temp_air_shift_k: Shift | None = setting(None, "Add to the air temperature, after scaling.", "temp_air_shift")
    relative_humidity: RelativeHumidity | None = setting(None, "Fix the relative humidity, in %.")
    relative_humidity_scale: Scale | None = setting(None, "Multiply the relative humidity, up to 100%.")
    relative_humidity_if_missing: RelativeHumidity | None = setting(
        None, "Relative humidity, in %, for weather that holds none."
    )

    @model_validator(mode="after")
    def _check(self) -> Adjustment:
        for pair in (
            ("poa_global", "irradiance_scale"),
            ("temp_air_c", "temp_air_scale"),
            ("temp_air_c", "temp_air_shift_k"),
            ("relative_humidity", "relative_humidity_scale"),
        ):
            if self.given(*pair):
                self.require_one(*pair)
        return self


class WeatherSettings(WeatherSource):
    """The weather, and how it differs from one lifetime to the next."""

    source_keys: ClassVar[tuple[str, ...]] = (*WeatherSource.source_keys, "monthly", "from_power")

    monthly: MonthlyMeans | None = setting(
        None, "Make hourly weather from monthly means. It needs `latitude` and `longitude`."
    )
    from_power: bool | None = setting(
        None, "There is no weather, since every array has `hourly_power`. It need not be written."
    )
    scenarios: IrradianceScenarios | None = setting(None, "Replace the years by weighted irradiance scenarios.")
    adjust: Adjustment | None = setting(None, "Scale or fix irradiance, temperature or humidity.")
    resample: Literal["none", "years", "blocks"] | None = setting(
        None,
        "`none` takes the years in order, over and over; `years` draws whole years at random; `blocks` draws runs of "
        "days from the same season. Default: `years` with `monthly` or `scenarios`, else `none`.",
    )
    block_h: PeriodOrAuto = setting(
        AUTO,
        "Length of a run for `blocks`, in whole days. `auto` is 10 d for one year of weather; for several, 30 d for "
        "each, up to 365 d (illustrative).",
        "block",
    )
    window_h: Period = setting(
        "15 d",
        "How far before or after its own date a run may be taken from (illustrative). It is divided by the years of "
        "weather if `block` is `auto`.",
        "window",
    )
    yearly_spread: Spread = setting(
        "0%", "Standard deviation of a normal factor on each year's PV power, on top of what resampling gives."
    )

    @property
    def resampling(self) -> str:
        return self.resample or ("years" if self.monthly or self.scenarios else "none")

    @model_validator(mode="after")
    def _check_variability(self) -> WeatherSettings:
        if self.from_power is False:
            raise Invalid("leaves the weather with no source", "give file in its place", "from_power")
        for key, length_h, most_days in (("block", self.block_h, 365), ("window", self.window_h, 60)):
            if length_h != AUTO and (length_h % 24 or length_h > 24 * most_days):
                raise Invalid(f"must be whole days, up to {most_days}", "write, for example, 10 d", key)
        if self.scenarios and self.resample == "none":
            raise Invalid("scenarios taken in order would lose their weights", "write years or blocks", "resample")
        for key in ("latitude", "longitude") if self.monthly else ():
            if getattr(self, key) is None:
                raise Invalid("is missing", "add it, in degrees: monthly means need the site", key)
        return self


class LoadSettings(LoadSource):
    """The load, and how it differs from one lifetime to the next."""

    scale: Factor = setting(1, "Multiply the load, to fit a measured profile to another site or to sweep the demand.")
    growth_per_year: SharePerYear = setting("0 %/yr", "Compound growth, applied each 1 January.", "growth")
    daily_spread: Spread = setting("0%", "Standard deviation of a normal factor on each day's load.")
    yearly_spread: Spread = setting("0%", "Standard deviation of a normal factor on each year's load.")
    critical: PositiveShare | None = setting(
        None, "The share that matters most. It is served first, and has its own EENS."
    )
    shed_below: Share | None = setting(
        None, "With no grid and no generator running, serve only the `critical` share at or below this state of charge."
    )
