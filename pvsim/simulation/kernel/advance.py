"""Carry a plant through time, a day at a time, each day cut where a component changes.

Where dispatch follows one fixed order, every step but the battery's level is a loop over all 24 hours with no branch,
weighted by the share of each hour that counts. The compiler turns such loops into vector instructions, which is quicker
than visiting only the hours needed. A plant whose rules depend on what came before goes through `steps.py`.
"""

from __future__ import annotations

import numpy as np

from pvsim.compiled import compiled_with_notice, inlined
from pvsim.floats import Floats
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.battery import end_day, follow_level, set_string_capacity, switch_strings
from pvsim.simulation.kernel.changes import apply_change
from pvsim.simulation.kernel.dispatch import Limits, dispatch_hour, present_limits
from pvsim.simulation.kernel.records import SAME_INSTANT_H, Days, Output, Record, State, Wiring
from pvsim.simulation.kernel.steps import step_through
from pvsim.simulation.kernel.supply import fill_supply
from pvsim.simulation.kernel.tally import add_to_totals, count_starts, end_spell, follow_spells, tally_flows
from pvsim.year import DAYS_PER_YEAR, MONTH_OF_DAY


def _task(are_none: list[bool]) -> str:
    """The last argument of `advance` chooses between its two forms."""
    if are_none[-1]:
        return "the simulation kernel, which takes about 10 seconds"
    return "the kernel's rules of operation, which takes about 15 seconds"


@compiled_with_notice(_task)
def advance(
    wiring: Wiring, days: Days, state: State, output: Output, changes: Floats, until_h: float, stepwise: bool | None
) -> float:
    """Apply `changes`, rows of (time, group, unit, loss) in order of time, and account for all up to `until_h`.

    It halts early where the state reaches a limit that is set in it, and returns the time that it has come to. While
    limits are set, no change may lie ahead.
    `stepwise` is True or None, so that numba compiles the steps only for a plant that needs them.
    """
    now = state.now[0]
    for index in range(len(changes) + 1):
        is_change = index < len(changes)
        end_h = changes[index, 0] if is_change else until_h
        now.halted = 0
        while now.time_h < end_h - SAME_INSTANT_H and not now.halted:
            edge_h = output.cuts_h[now.cut_edges] if now.cut_edges < len(output.cuts_h) else end_h
            if edge_h <= now.time_h:
                now.cut_edges += 1
            else:
                _run(wiring, days, state, output, min(edge_h, end_h), stepwise)
        if is_change:
            apply_change(wiring, days, state, int(changes[index, 1]), changes[index, 2], changes[index, 3])
    if until_h >= 24 * len(days.pool_day) and not now.halted:
        end_spell(now, output, until_h)
    # Its own clock may lag by less than an instant. A caller that waited for that to catch up would wait for ever.
    return now.time_h if now.halted else max(now.time_h, until_h)


@inlined
def _run(wiring: Wiring, days: Days, state: State, output: Output, until_h: float, stepwise: bool | None) -> None:
    """Account for a stretch in which no component changes."""
    now, ratings, hours, ideal = state.now[0], wiring.ratings[0], state.hours[0], output.ideal_path
    if now.strings_changed:
        switch_strings(now, ratings, state.battery)
    limits, last_day = present_limits(ratings, state), int(until_h) // 24
    is_like_ideal = len(ideal) > 0 and now.faults == 0 and now.cut_edges % 2 == 0
    while now.time_h < until_h and not now.halted:
        day = int(now.time_h) // 24
        may_skip = is_like_ideal and now.time_h == 24 * day and day < last_day
        if may_skip and _stored_if_at_rest(now, stepwise) == ideal[day, rec.STORED_KWH]:
            # Nothing differs from the plant without failures, nor will before the next change.
            to_day = last_day
            while np.isnan(ideal[to_day, rec.STORED_KWH]):
                to_day -= 1
            if to_day > day:
                hours.delivered_kwh[0] += ideal[to_day, rec.DELIVERED_SO_FAR] - ideal[day, rec.DELIVERED_SO_FAR]
                hours.unserved_kwh[0] += ideal[to_day, rec.UNSERVED_SO_FAR] - ideal[day, rec.UNSERVED_SO_FAR]
                now.time_h, now.stored_kwh = 24.0 * to_day, ideal[to_day, rec.STORED_KWH]
                continue

        end_h = min(until_h, 24.0 * (day + 1))
        row = (
            day if output.resolution == rec.BY_DAY else 12 * (day // DAYS_PER_YEAR) + MONTH_OF_DAY[day % DAYS_PER_YEAR]
        )
        fill_supply(wiring, days, state, limits, day, now.time_h - 24 * day, end_h - 24 * day)
        if stepwise is None:
            _share_out(wiring, state, output, limits, day, row)
            now.time_h = end_h
        else:
            step_through(wiring, state, output, limits, day, row, end_h)
        if now.time_h == 24 * (day + 1):
            _pass_midnight(wiring, days, state, output, day, row)
            if len(output.path):
                _note_path(hours, output.path[day + 1], _stored_if_at_rest(now, stepwise))


@inlined
def _stored_if_at_rest(now: Record, stepwise: bool | None) -> float:
    """The stored energy tells the whole state only while no generator runs or is called. Else this is not a number."""
    return np.nan if stepwise is not None and (now.sets_running or now.cycling) else now.stored_kwh


@inlined
def _share_out(wiring: Wiring, state: State, output: Output, limits: Limits, day: int, row: int) -> None:
    """Each hour runs with the battery until that is full or empty, and without it for the rest."""
    now, ratings, hours = state.now[0], wiring.ratings[0], state.hours[0]
    has_battery = now.capacity_kwh > 0
    if has_battery:
        for hour in range(24):
            hours.filling_kw[hour] = dispatch_hour(limits, hours, hour, True).filling_kw
    needs_the_rest = follow_level(now, ratings, hours, state.reversals, wiring.cycle_life)
    if output.resolution == rec.NO_TALLY:
        if has_battery:
            add_to_totals(hours, limits, True)
        if needs_the_rest:
            add_to_totals(hours, limits, False)
        return
    sums, short_hours = output.tally[row], 0
    if has_battery:
        short_hours += tally_flows(sums, hours, limits, True)
    if needs_the_rest:
        short_hours += tally_flows(sums, hours, limits, False)
    if ratings.generators:
        count_starts(now, hours, sums)
    if short_hours or now.spell_start_h >= 0:
        follow_spells(now, hours, output, day, row)
    if output.resolution == rec.BY_DAY:
        for hour in range(int(now.time_h) - 24 * day, 24):
            sums.stored_kwh[hour] = hours.level_kwh[hour + 1]


@inlined
def _pass_midnight(wiring: Wiring, days: Days, state: State, output: Output, day: int, row: int) -> None:
    now, ratings, thermal = state.now[0], wiring.ratings[0], wiring.thermal
    if ratings.ages or ratings.daily_self_discharge > 0 or len(thermal):
        wear_factor = thermal[days.pool_day[day], 1] if len(thermal) else 1.0
        lost_kwh = end_day(now, ratings, state.battery, output.renews_battery, wear_factor)
        if len(thermal) and day + 1 < len(days.pool_day):
            lost_kwh += set_string_capacity(now, state.battery, ratings.string_kwh * thermal[days.pool_day[day + 1], 0])
        if output.resolution != rec.NO_TALLY:
            output.tally[row].battery_loss_kwh[23] += lost_kwh
        if output.resolution == rec.BY_DAY:
            output.tally[row].stored_kwh[23] = now.stored_kwh


@inlined
def _note_path(hours: Record, point: Floats, stored_kwh: float) -> None:
    delivered_kwh = unserved_kwh = 0.0
    for hour in range(24):
        delivered_kwh += hours.delivered_kwh[hour]
        unserved_kwh += hours.unserved_kwh[hour]
    point[rec.STORED_KWH], point[rec.DELIVERED_SO_FAR], point[rec.UNSERVED_SO_FAR] = (
        stored_kwh,
        delivered_kwh,
        unserved_kwh,
    )
