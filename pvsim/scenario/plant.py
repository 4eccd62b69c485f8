"""The top level of a plant scenario."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pydantic import model_validator

from pvsim.scenario.battery import Battery
from pvsim.scenario.block import Anything, Block, Format, Name, setting
from pvsim.scenario.conditions import LoadSettings, WeatherSettings
from pvsim.scenario.converters import ChargeController, Inverter
from pvsim.scenario.economics import Economics
from pvsim.scenario.equipment import Array, PlantPart
from pvsim.scenario.experiments import Sizing, Sweep
from pvsim.scenario.generators import Generator
from pvsim.scenario.grid import Grid
from pvsim.scenario.operation import Event, Maintenance
from pvsim.scenario.plugin import Plugin
from pvsim.scenario.uncertain import Doubt
from pvsim.scenario.units import PositiveShare, Whole

MAX_YEARS = 200
MAX_REPLICATIONS = 1_000_000


class PlantSettings(Block):
    """A plant, its weather and load, and how it is looked after."""

    format: Format = setting(..., "The version of this format: 1.")
    name: str = setting("Unnamed plant", "Shown in results.", max_length=200)
    description: str | None = setting(None, "What the study is about, and what it assumes.")
    years: Whole = setting(25, "Length of one lifetime (illustrative).", ge=1, le=MAX_YEARS)
    seed: Whole = setting(1, "Fixes every random number.", ge=0, lt=2**63)
    replications: Whole | None = setting(
        None,
        "Lifetimes to simulate; with `precision`, the most to simulate. Default: 200, or 10,000 with `precision`.",
        ge=2,
        le=MAX_REPLICATIONS,
    )
    precision: PositiveShare | None = setting(
        None, "Stop when the standard error of EENS (with no load, of lost energy) is this share of its mean."
    )
    sample_rare_failures: bool = setting(
        True, "Force rare, costly failures in extra lifetimes, weighted by their chances. False leaves them to chance."
    )
    weather: WeatherSettings = setting(
        ..., "The weather, such as {file: miami}. Not needed if every array has `hourly_power`."
    )
    load: LoadSettings | None = setting(None, "The load. With none, all energy is exported.")
    arrays: tuple[Array, ...] = setting(..., "The PV arrays; `[]` for none.", max_length=200)
    charge_controller: ChargeController | None = setting(None, "Between the DC arrays and the DC bus.")
    battery: Battery | None = setting(None, "On the DC bus.")
    inverter: Inverter | None = setting(None, "Between the DC and AC buses. Without it they are one bus.")
    grid: Grid | None = setting(None, "The grid connection; `{}` is a perfect one.")
    generator: Generator | None = setting(None, "Backup generators.")
    parts: dict[Name, PlantPart] = setting({}, "Series parts of your own, by name.")
    events: dict[Name, Event] = setting({}, "Events that strike many components at once, by name.")
    maintenance: Maintenance = setting({}, "The crews.")
    policies: tuple[Plugin, ...] = setting([], "Maintenance policies of your own, as SimPy processes.")
    economics: Economics = setting({}, "Prices.")
    uncertain: dict[str, Doubt] = setting(
        {},
        "For each path, the range that the input may lie in, or `false` if it is known. `weather: true` takes the "
        "record as only a sample of the climate.",
    )
    variants: dict[str, dict[str, Anything]] = setting(
        {}, "What `pvsim compare` sets beside the base case: for each name, paths and their values."
    )
    sweep: Sweep | None = setting(None, "What `pvsim sweep` varies, unless its flags say otherwise.")
    size: Sizing | None = setting(None, "What `pvsim size` chooses, unless its flags say otherwise.")

    @model_validator(mode="before")
    @classmethod
    def _do_without_weather(cls, content: Any) -> Any:
        if not isinstance(content, Mapping) or not isinstance(arrays := content.get("arrays"), list | tuple):
            return content
        weather = content.get("weather") or {}
        has_no_source = isinstance(weather, Mapping) and not weather.keys() & set(WeatherSettings.source_keys)
        if has_no_source and arrays and all(isinstance(each, Mapping) and each.get("hourly_power") for each in arrays):
            return {**content, "weather": {**weather, "from_power": True}}
        return content
