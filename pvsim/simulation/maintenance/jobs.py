"""A job: one fault or one piece of planned work, from its opening to its close."""

from __future__ import annotations

from enum import Enum
from itertools import chain
from math import inf
from operator import attrgetter

import numpy as np

from pvsim.floats import Floats, packed
from pvsim.simulation.components.component import Component
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.kernel.records import Records

STAMPS = ("opened_h", "detected_h", "part_ready_h", "crew_ready_h", "work_started_h", "closed_h")
_LOGGED = ("unit", *STAMPS, "down_from_h", "work_h", "call_outs")
_COLUMNS = ("mode", *_LOGGED)
JOB_LOG = np.dtype([(name, "f8") for name in _COLUMNS])


class Stage(Enum):
    HIDDEN = "nobody has noticed the fault"
    KNOWN = "it waits for its part or, with `repair: never`, for nothing"
    READY = "it has its part"
    IN_WORK = "the work has started"
    CLOSED = "it is done, or was called off"


HIDDEN, KNOWN, READY, IN_WORK, CLOSED = Stage


class Asset:
    """A unit as the maintenance planner sees it."""

    __slots__ = ("component", "down_for", "free_h", "held_by", "jobs", "new_h", "replaced_h", "waiting")

    def __init__(self, component: Component) -> None:
        self.component = component
        self.jobs: dict[LiveMode, Job] = {}  # the open ones
        self.waiting: list[LiveMode] = []  # planned work that is due once the unit has been repaired
        self.down_for: Job | None = None  # the job that the unit's downtime is charged to
        self.new_h = 0.0  # when its age for planned work was zero
        self.replaced_h = -inf
        # When the work ends that keeps other crews away, and whose it is: a trade's, or with None another party's.
        self.free_h = 0.0
        self.held_by: str | None = None

    @property
    def is_known_down(self) -> bool:
        return any(mode.loss == 1 and job.stage is not HIDDEN for mode, job in self.jobs.items())


class Job:
    """A stamp is infinite until it is reached."""

    __slots__ = (*_LOGGED, "asset", "can_wait", "is_awaited", "mode", "stage", "stake_kw")

    def __init__(self, asset: Asset, mode: LiveMode, opened_h: float) -> None:
        self.asset, self.mode, self.unit, self.stage = asset, mode, asset.component.unit, HIDDEN
        self.stake_kw = mode.stake_kw if mode.group.last_size == 1 else mode.stake_kw * mode.group.size_of(self.unit)
        self.opened_h = opened_h
        self.detected_h = self.part_ready_h = self.crew_ready_h = self.work_started_h = self.closed_h = inf
        self.down_from_h = inf  # from when the unit's downtime is charged to it, if ever
        self.work_h = 0.0  # hands-on time
        self.is_awaited = False  # by work on other units that would rather wait for this repair
        self.can_wait = mode.is_planned  # it gives way to faults; false again if it will replace a dead unit
        self.call_outs = 0  # trips that set out for it

    @property
    def switches_off(self) -> bool:
        """Whether its work would take a running unit out of service."""
        return self.work_h > 0 and not self.asset.is_known_down


class JobLog:
    def __init__(self) -> None:
        self.jobs: list[Job] = []
        self.plain: list[float] = []  # mode, unit, start and length of each job of a plain unit
        self.with_waits: list[float] = []  # in its place for a job that waits: see `KnownWaits.back_h`

    def close(self, end_h: float) -> Records:
        """The jobs that were opened before the end, in no particular order."""
        mode, unit, start_h, work_h = packed(self.plain).reshape(-1, 4).T
        plain = _rows(mode, unit, start_h, start_h, start_h, start_h, start_h + work_h, work_h)
        mode, unit, *stamps, work_h = packed(self.with_waits).reshape(-1, 8).T
        with_waits = _rows(mode, unit, *(np.where(each < end_h, each, inf) for each in stamps), work_h)
        with_waits[:, _COLUMNS.index("call_outs")] = with_waits[:, _COLUMNS.index("crew_ready_h")] < end_h
        values = list(chain.from_iterable(map(attrgetter("mode.number", *_LOGGED), self.jobs)))
        # As plain numbers, since NumPy copies records field by field.
        rows = np.concatenate([plain, with_waits, packed(values).reshape(-1, len(_COLUMNS))])
        for each in (self.jobs, self.plain, self.with_waits):
            each.clear()
        return rows.compress(rows[:, _COLUMNS.index("opened_h")] < end_h, axis=0).view(JOB_LOG)[:, 0]


def _rows(*columns: Floats) -> Floats:
    """Of the log, for jobs of plain units. These have their part once found, and their unit is down from the start."""
    names = ("mode", "unit", "opened_h", "detected_h", "crew_ready_h", "work_started_h", "closed_h", "work_h")
    given = dict(zip(names, columns, strict=True))
    given |= {"part_ready_h": given["detected_h"], "down_from_h": given["opened_h"]}
    rows = np.empty((len(columns[0]), len(_COLUMNS)))
    for column, name in enumerate(_COLUMNS):
        rows[:, column] = 1.0 if name == "call_outs" else given[name]
    return rows
