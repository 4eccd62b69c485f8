"""A plant made ready to simulate: plain numbers and arrays, the same for every lifetime, sent once to each worker."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from pvsim.climate.variability import Variability
from pvsim.conditions.calendars import Calendar
from pvsim.conditions.cuts import GridCuts
from pvsim.floats import Floats, Keys
from pvsim.physics.laws import Law
from pvsim.scenario.economics import Economics
from pvsim.scenario.generators import Tank
from pvsim.scenario.operation import DEFAULT_TRADE, Maintenance, SharedStore
from pvsim.scenario.reliability import Detection, Preventive, Spares, Warranty
from pvsim.simulation.kernel.records import Wiring
from pvsim.year import HOURS_PER_YEAR

Meter = Literal["running_h", "starts"]
Cause = Literal["failure", "event", "preventive", "wear_out"]


@dataclass(frozen=True, eq=False)
class Mode:
    """A reason to work on a unit, and that work: a failure mode, an event, planned work or wear-out."""

    name: str
    cause: Cause
    loss: float  # share of the unit's output that is lost until the work starts
    work: Law
    cost: float
    replace: bool
    restores: float
    needs_crew: bool
    expected_per_unit: float  # roughly, in a lifetime
    trade: str = DEFAULT_TRADE  # key in `Plant.calendars` and `Maintenance.all_trades`
    restarts_age: bool = False  # its job does all that the unit's planned work would
    detection: str | None = None  # key in `Group.detections`
    store: str | None = None  # key in `Group.stores`
    life: Law | None = None
    meter: Meter | None = None  # what its life is counted in, if not in time. `life` is then None
    metered_life: Law | None = None
    stress: Floats | None = None  # for `Clock`, by day of the weather pool
    by_date: bool = False  # the stress is by day of the year instead, whatever weather that day is given
    share: float = 1.0  # of the first units, for a life; of all units, for an event
    in_replacements: bool = False  # replacements have the life by the chance `share` too
    drawn_loss: Law | None = None  # of a derate that is drawn for each fault. `loss` is then its mean
    plant_spread: float = 0.0  # of the pace at which the life is used up, from lifetime to lifetime


@dataclass(frozen=True, eq=False)
class Group:
    """All units of one block of the scenario."""

    path: str
    kind: str
    keys: Keys  # one for each unit
    power_at_stake_kw: float  # what one stopped unit takes out
    units_in_series: int  # neighbouring units that take out the same capacity
    # Where a part serves several strings or arrays, the last of each row of parts may serve fewer than the others.
    row_length: int
    last_size: float
    in_array: bool
    is_major: bool  # above the level of a string
    positions: dict[str, int]  # by mode, where it leaves a tracker; empty if that is always its first position
    gains_by_replacement: bool  # a new unit gives more than a mended one
    modes: tuple[Mode, ...]  # those with a life first
    detections: dict[str, Detection]
    stores: dict[str, Spares]
    preventive: Preventive | None  # with no schedule if that goes by running hours
    service_running_h: float | None
    warranty: Warranty | None

    @property
    def count(self) -> int:
        return len(self.keys)

    @cached_property
    def is_left_alone(self) -> bool:
        """Whether nothing comes to its units but their own failures, by the calendar."""
        return all(mode.life for mode in self.modes)

    @cached_property
    def runs(self) -> float:
        """The capacity that the units serve, in runs of units in series."""
        return self.count / self.units_in_series - (1 - self.last_size) * self.count / self.row_length

    def size_of(self, unit: int) -> float:
        """What this unit serves, as a share of what a full one does."""
        return self.last_size if (unit + 1) % self.row_length == 0 else 1.0

    def part_price(self, store: str) -> float:
        """Of a part that lies in this store and that no job pays for."""
        unit_cost = self.stores[store].unit_cost
        return next((mode.cost for mode in self.modes if mode.store == store), 0.0) if unit_cost is None else unit_cost

    def expected_jobs_of(self, mode: Mode) -> float:
        """Roughly, over all units in a lifetime."""
        return self.count * mode.expected_per_unit * (mode.share if mode.cause == "failure" else 1)

    @property
    def expected_jobs(self) -> float:
        return sum(map(self.expected_jobs_of, self.modes))


StoreKey = tuple[Group, str]  # a group, and a key in its `stores`


def store_keepers(groups: Iterable[Group]) -> dict[StoreKey, StoreKey]:
    """The one key under which each store is kept and paid for. For a shared one it is its first user by path."""
    keepers = {(group, name): (group, name) for group in groups for name in group.stores}
    shared = {key: store.serves for key in keepers if isinstance(store := key[0].stores[key[1]], SharedStore)}
    first: dict[tuple[str, ...], StoreKey] = {}
    for key in sorted(
        shared, key=lambda key: (all(mode.store != key[1] for mode in key[0].modes), key[0].path, key[1])
    ):
        keepers[key] = first.setdefault(shared[key], key)
    return keepers


@dataclass(frozen=True, eq=False)
class Plant:
    years: int
    seed: int
    groups: tuple[Group, ...]
    named_kinds: tuple[str, ...]  # those that the scenario names, also with a count of zero
    wiring: Wiring
    initial_kwh: float  # usable energy in the battery
    variability: Variability
    daily_sunlight_kwh: Floats  # rated power times irradiance on the modules, by day of the weather pool
    daily_dc_kwh: Floats  # [field, day of the pool], from new modules
    has_load: bool
    event_rates_per_h: dict[str, float]
    maintenance: Maintenance
    calendars: dict[str, Calendar]  # for each trade, and for each kind of delivery
    tank: Tank | None
    cuts: GridCuts | None
    economics: Economics
    capital_cost: float
    policies: tuple[tuple[Callable[..., Any], dict[str, Any]], ...]
    kept: dict[str, Any] = field(default_factory=dict)  # worked out in a worker's first lifetime, for its later ones

    @property
    def horizon_h(self) -> float:
        return float(self.years * HOURS_PER_YEAR)

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(group.kind for group in self.groups))

    @cached_property
    def modes(self) -> list[tuple[Group, Mode]]:
        """Every mode of the plant. A job names its mode by its place in this list."""
        return [(group, mode) for group in self.groups for mode in group.modes]

    @cached_property
    def store_keepers(self) -> dict[StoreKey, StoreKey]:
        return store_keepers(self.groups)

    def store_of(self, group: Group, mode: Mode) -> StoreKey | None:
        """The store from which this mode's work takes a part."""
        return self.store_keepers[group, mode.store] if mode.store else None

    @cached_property
    def mode_ranks(self) -> list[int]:
        """For each of `modes`, its turn among jobs that are otherwise alike. The order of the scenario plays no part.

        Replacements come first, planned ones before repairs; then the greatest loss; then the alphabet.
        """
        keys = [
            (not mode.replace, mode.replace and mode.loss > 0, -mode.loss, group.path, mode.name)
            for group, mode in self.modes
        ]
        ranks = {key: rank for rank, key in enumerate(sorted(keys))}
        return [ranks[key] for key in keys]

    @property
    def is_random(self) -> bool:
        return self.variability.is_random or any(mode.expected_per_unit > 0 for _, mode in self.modes)
