"""The arrays that the kernel reads and writes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvsim.floats import Floats

Records = NDArray[Any]
Record = Any
SAME_INSTANT_H = 1e-8
UNLIMITED_KW = 1e30  # not infinity, since it is multiplied by zero when its unit fails


def _record(floats: str = "", integers: str = "") -> np.dtype:
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()], align=True)


# Where a group of components sits.
MODULE, MODULE_PART, STRING, ARRAY, TRACKER, BATTERY_UNIT, BUS = range(7)
# The series parts and the parallel banks of the plant, as the first rows of `State.nodes`.
PV_FEED, BATTERY_FEED, OUTPUT, CONTROLLERS, INVERTERS, GRID, GENERATORS, BUS_NODES = range(8)

# In a field, the modules, strings or arrays of a group's level lie in rows of `row_length`. Each row has
# `units_per_row` units, which serve `serves` each; the last takes the rest.
GROUP = _record(integers="level first_unit field serves row_length units_per_row bus derates_rating first_set")
# One entry of `arrays` in the scenario. Its arrays are what clips together: its copies, or else its microinverters.
FIELD = _record(
    # Of one array. rated_kw is after its converter and, unless that has a row of `Wiring.curves`, its inverter.
    floats="rated_kw limit_kw degradation standby_kw",
    # has_module_electronics: whatever stops at a module costs only that module. Its groups begin with the modules.
    # From stuck_row_row on, one row of `Wiring.power` for each of a tracker's positions names the row to use in each
    # hour in which it may stick. last_angle: which position that is, or NOT_SET. peak_row: the most at any angle.
    # angles: how many there are, and so how many of `State.stuck` the field has from first_stuck, and then each array.
    integers="""curve arrays strings modules first_array first_string on_ac_bus power_row bypassed
    has_module_electronics first_group end_group stuck_row_row last_angle peak_row angles first_stuck""",
)
RATINGS = _record(
    # floor_ratio: the energy below min_soc over the usable energy. A state of charge that is not set is NOT_SET.
    # added_load_kw: a constant load that capacity credit puts on top; below zero, firm capacity.
    floats="""controller_efficiency controller_kw controller_standby_kw inverter_efficiency inverter_kw
    inverter_standby_kw export_kw import_kw generator_kw fuel_l_per_kwh idle_fuel_l_per_h tank_l string_kwh floor_ratio
    usable_share charge_efficiency discharge_efficiency string_charge_kw string_discharge_kw daily_self_discharge
    daily_wear fade reserve_soc grid_charging_kw start_soc stop_soc shed_soc critical_share added_load_kw""",
    # A curve is a row of `Wiring.curves`, or NOT_SET. stepwise: some rule needs `steps.py`.
    integers="""controllers inverters generators battery_strings units_per_string nodes ages inverters_derate_output
    controller_curve inverter_curve forms_grid before_battery stepwise""",
)
NOT_SET = -1

# One generator. A pass of the kernel works on a copy.
SET = _record(
    # kept_until_h: its least run time. held_until_h: the end of an hour in which it was needed at its least load.
    # A pass that halts does so when running_h or starts would pass its limit.
    floats="""rating_kw min_load min_run_h fuel_l_per_kwh idle_fuel_l_per_h
    available_kw running_h starts kept_until_h held_until_h running_limit_h start_limit""",
    integers="running chosen command",
)

# A string, an array or a bus. All zeros is the state with nothing wrong.
NODE = _record(
    # log_throughput: of the derated parts in series. lost: share of the modules, or number of the parallel units.
    # fitted_year: mean year in which the working modules were put in, which is what they escape of degradation.
    # rating_lost: share of an array inverter's rating. stuck: share of a string's rows that do not follow the sun.
    floats="log_throughput lost fitted_year rating_lost stuck",
    # stuck_row, derated_row: of `Wiring.power`, while a string's tracker is stopped or derated, in this position.
    # angles: how many of its `State.stuck` an array uses. slot: its place among those of its standing.
    integers="open derated stuck_row derated_row position angles standing slot",
)
# An array's standing. A renewed one differs from new only by younger modules, and a dead one gives nothing.
LIKE_NEW, RENEWED, IMPAIRED, DEAD = range(4)
FIELD_STATE = np.dtype(
    # Sums over its arrays; renewed_year is that of fitted_year over the renewed ones. latest_year is the greatest yet.
    [(name, "f8") for name in ("lost", "fitted_year", "renewed_year", "latest_year")]
    + [("angles", "i8"), ("derated_ratings", "i8"), ("listed", "i8", (4,))],  # how many of each standing but new
    align=True,
)
# The working modules of an array or field that are stuck at one angle, as shares of an array. It has so many members.
STUCK = _record(floats="working fitted_year", integers="row members")
# working: the share that its units allow. online follows it when time next moves on.
BATTERY_STRING = _record(floats="working online health held_kwh wear oldest_wear wear_limit")
NOW = _record(
    # string_kwh: of a new string at today's temperature.
    floats="""time_h stored_kwh capacity_kwh strings_online cycle_wear direction spell_start_h string_kwh reserve_soc
    fuel_l fuel_limit_l""",
    # cut_edges: how many of `Output.cuts_h` have passed. sets_ordered: how many generators a policy has started.
    integers="""faults reversals spell_row strings_changed cut_edges halted sets_running sets_ordered cycling
    grid_was_up is_stepwise position""",
)


def _by_hour(names: str) -> list[tuple[str, str, tuple[int]]]:
    return [(name, "f8", (24,)) for name in names.split()]


HOURS = np.dtype(
    # The day at hand. span_h is how much of each hour counts: battery_h with the battery, then rest_h without.
    _by_hour("span_h battery_h rest_h demand_kw dc_kw ac_kw filling_kw short_with_battery_kw short_without_kw")
    + _by_hour("sets_with_battery sets_without")
    + _by_hour("array_kw field_kw")  # working space of `supply.py`
    + _by_hour("delivered_kwh unserved_kwh")  # of the whole pass so far
    + [("level_kwh", "f8", (25,))],
    align=True,
)
TALLY = np.dtype(
    _by_hour(
        """pv_kwh demand_kwh delivered_kwh exported_kwh curtailed_kwh converter_loss_kwh imported_kwh generator_kwh
        fuel_l unserved_kwh loss_h charged_kwh discharged_kwh battery_loss_kwh spells longest_spell_h stored_kwh
        generator_h generator_starts"""
    )
    # Only `steps.py` adds to these. backup_in_kwh is what battery and converters take from grid and generators.
    + _by_hour("backup_in_kwh dumped_kwh critical_unserved_kwh critical_loss_h import_cost revenue"),
    align=True,
)
# A tally has no rows, one for each month of each year, or one for each day. Only the last holds `stored_kwh`.
NO_TALLY, BY_MONTH, BY_DAY = range(3)
SPELL_EDGES_H = np.array([0, 0.25, 1, 2, 4, 8, 12, 24, 48, 168, 720])

# Columns of a path: the state at each midnight.
STORED_KWH, DELIVERED_SO_FAR, UNSERVED_SO_FAR = range(3)

# In place of a loss, in a change. From SET_RESERVE on they are a policy's commands; that one has its value for a unit.
# POSITION has a tracker's position for a unit, and holds for the change that follows. Without it that is the first.
REPLACED, POSITION, REFUELLED, SET_RESERVE, START, STOP, RELEASE = -1.0, -2.0, -3.0, -4.0, -5.0, -6.0, -7.0


class Wiring(NamedTuple):
    """What is the same in every lifetime."""

    ratings: Records  # one
    groups: Records
    fields: Records
    power: Floats  # [row, day of the weather pool, hour], per unit. See FIELD for the rows of a tracker.
    load_kw: Floats  # [day, hour]
    sets: Records
    curves: Floats  # [row, output over rating in even steps from 0 to 1]: efficiency on the load alone
    cycle_life: Floats  # see `cycle_life_table`
    thermal: Floats  # [day of the weather pool]: the battery's share of capacity and factor on wear; or empty
    prices: Floats  # [import or export, day of the year, hour], for each kWh; or empty


class Days(NamedTuple):
    """The conditions of one lifetime, day by day."""

    pool_day: NDArray[np.int64]
    sun_scale: Floats
    load_scale: Floats


class State(NamedTuple):
    now: Records  # one
    hours: Records  # one
    unit_loss: Floats
    unit_age: Floats  # a module's year of fitting; a battery unit's reading of its string's wear when fitted
    nodes: Records
    fields: Records
    listed: NDArray[np.int64]  # [slot, standing]: field by field, the nodes of the arrays that differ from a new one
    stuck: Records
    battery: Records
    reversals: Floats
    sets: Records


class Output(NamedTuple):
    resolution: int
    tally: Records
    spell_counts: Floats  # by length
    path: Floats  # written, unless empty
    ideal_path: Floats  # followed while nothing differs from the plant without failures, unless empty
    renews_battery: bool  # at once when worn out, as in the plant without failures
    cuts_h: Floats  # when the grid is switched off, on, off and so on
