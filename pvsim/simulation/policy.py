"""What a user's own maintenance policy sees and can do."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import simpy

from pvsim.errors import input_error, suggest
from pvsim.scenario.reliability import PREVENTIVE_MODE
from pvsim.simulation.agenda import Process
from pvsim.simulation.components.fleet import Fleet
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.maintenance.jobs import Asset, Job
from pvsim.simulation.maintenance.planner import Planner
from pvsim.simulation.plant_process import PlantProcess


@dataclass(frozen=True)
class Unit:
    """One physical component, as a policy sees it. Get it from `Site.units` or `Fault.unit`.

    Attributes
    ----------
    kind : str
        Such as "inverter".
    component : str
        Its block in the scenario, such as "arrays.roof.inverter".
    number : int
        Its place within that block, from 0.
    """

    kind: str
    component: str
    number: int
    _asset: Asset = field(repr=False)

    @property
    def age_h(self) -> float:
        """Hours since it was last made new or serviced."""
        return self._asset.component.type.env.now - self._asset.new_h

    @property
    def working(self) -> bool:
        """False while it is stopped, whether or not anybody has noticed. A derated unit is working."""
        return not self._asset.component.stopped


@dataclass(frozen=True)
class Fault:
    """A failure that has just been noticed. Its repair goes ahead as the scenario says.

    Attributes
    ----------
    unit : Unit
        The unit that failed.
    mode : str
        "failure" for the component's own, or else the name of the mode or event.
    failed_h : float
        When it failed, in hours from the start of the lifetime. It was noticed at `Site.env.now`.
    """

    unit: Unit
    mode: str
    failed_h: float


class Site:
    """What a maintenance policy sees and can do. pvsim makes one in each lifetime, as the policy's first argument.

    Attributes
    ----------
    env : simpy.Environment
        Its time is in hours from the start of the lifetime.
    random : numpy.random.Generator
        This policy's own, fixed by the seed and the replication.

    Examples
    --------
    >>> def inspect_quarterly(site):
    ...     while True:
    ...         yield site.env.timeout(2190)
    ...         site.inspect("fuse", cost=200)
    >>> scenario = pvsim.load_scenario("grid-1mw", {"policies": [{"function": inspect_quarterly}]})
    """

    def __init__(
        self,
        env: simpy.Environment,
        plant: PlantProcess,
        planner: Planner,
        fleets: list[Fleet],
        random: np.random.Generator,
    ) -> None:
        self.env, self.random = env, random
        self._plant, self._planner, self._fleets = plant, planner, fleets
        self._faults = simpy.Store(env)
        self._inspections: list[tuple[float, str, float]] = []
        planner.listeners.append(self._notice)

    def next_fault(self) -> simpy.Event:
        """Wait for the next fault to be noticed, as in `fault = yield site.next_fault()`.

        Returns
        -------
        simpy.Event
            Its value is a `Fault`. Faults queue up, so none is missed.
        """
        return self._faults.get()

    def units(self, kind: str) -> list[Unit]:
        """Every unit of a kind.

        Parameters
        ----------
        kind : str
            Such as "inverter", or the name of a part of your own.

        Returns
        -------
        list of Unit
            In the order of the scenario. It is empty if the kind's count is zero.
        """
        return [_unit(self._planner.asset(each)) for fleet in self._of_kind(kind) for each in fleet.wake()]

    def order_preventive(self, unit: Unit) -> None:
        """Order the work that the unit's `preventive` block describes. It waits for parts and crews like any other.

        Parameters
        ----------
        unit : Unit
            Nothing more is ordered if that work is already open on it.
        """
        component = unit._asset.component
        if PREVENTIVE_MODE not in component.type.modes:
            raise ValueError(f"{unit.component} has no preventive block to give the work's duration and cost")
        self._planner.order(component, component.type.modes[PREVENTIVE_MODE], even_if_new=True)

    def inspect(self, kind: str, cost: float = 0.0) -> None:
        """Find every unnoticed fault of a kind of component, now.

        Parameters
        ----------
        kind : str
            Such as "fuse".
        cost : float, default 0
            Of this round, in the scenario's currency.
        """
        if self._of_kind(kind):
            self._planner.inspect(kind)
            self._inspections.append((self.env.now, kind, float(cost)))

    def state_of_charge(self) -> float:
        """The state of charge of the working battery strings, from 0 to 1. It is 0 if there is none."""
        return self._plant.state_of_charge()

    def set_reserve(self, state_of_charge: float) -> None:
        """From now on, keep this much in the battery while the grid is up, as `battery.reserve` does.

        Parameters
        ----------
        state_of_charge : float
            From 0 to 1. The grid charges up to it if the battery has `grid_charging`.
        """
        if not 0 <= state_of_charge <= 1:
            raise ValueError(f"a reserve is a share from 0 to 1, not {state_of_charge}")
        for fleet in self._of_kind("battery"):
            self._plant.command(fleet.type.number, float(state_of_charge), rec.SET_RESERVE)

    def start_generator(self, unit: Unit) -> None:
        """Run a generator from now on whenever it can, giving all that the load and the battery take.

        Parameters
        ----------
        unit : Unit
            One of `units("generator")`. It may fail to start, like any other.
        """
        self._command(unit, rec.START)

    def stop_generator(self, unit: Unit) -> None:
        """Stop a generator at once, and keep it off even if load is lost.

        Parameters
        ----------
        unit : Unit
            One of `units("generator")`.
        """
        self._command(unit, rec.STOP)

    def release_generator(self, unit: Unit) -> None:
        """Hand a generator that was started or stopped back to the scenario's rules.

        Parameters
        ----------
        unit : Unit
            One of `units("generator")`.
        """
        self._command(unit, rec.RELEASE)

    def _command(self, unit: Unit, command: float) -> None:
        if unit.kind != "generator":
            raise ValueError(f"{unit.component} is no generator")
        self._plant.command(unit._asset.component.type.number, unit.number, command)

    def _of_kind(self, kind: str) -> list[Fleet]:
        kinds = self._plant.flow.plant.named_kinds
        if kind not in kinds:
            raise ValueError(f"the plant has no '{kind}'; {suggest(kind, kinds)}")
        return [fleet for fleet in self._fleets if fleet.group.kind == kind]

    def _notice(self, job: Job) -> None:
        self._faults.put(Fault(_unit(job.asset), job.mode.name, job.opened_h))


def _unit(asset: Asset) -> Unit:
    group = asset.component.type.group
    return Unit(group.kind, group.path, asset.component.unit, asset)


def run_policy(policy: Callable[..., Process], site: Site, options: dict[str, Any]) -> Process:
    """A fault in a policy is the user's to mend, so it is reported like one in the scenario."""
    try:
        yield from policy(site, **options)
    except Exception as error:
        frame, line = list(traceback.walk_tb(error.__traceback__))[1]
        file = frame.f_globals.get("__file__", frame.f_code.co_filename)  # code that is sent to a worker loses its own
        message = f"the policy raised {error!r} at hour {site.env.now:,.1f}"
        raise input_error(message, "mend the policy", file=file, line=line) from error
