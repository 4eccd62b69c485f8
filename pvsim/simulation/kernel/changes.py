"""Apply one change of one component to the state."""

from __future__ import annotations

from pvsim.compiled import inlined
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.battery import fit_unit, set_working
from pvsim.simulation.kernel.circuit import change_in_series, change_module, cleaned, count_array, count_string
from pvsim.simulation.kernel.records import Days, Record, Records, State, Wiring
from pvsim.year import HOURS_PER_YEAR


@inlined
def apply_change(wiring: Wiring, days: Days, state: State, group_number: int, target: float, loss: float) -> None:
    group, now, ratings = wiring.groups[group_number], state.now[0], wiring.ratings[0]
    if loss <= rec.REFUELLED:
        _obey(now, ratings, state.sets, group.first_set + int(target), target, loss)
        return
    if loss == rec.POSITION:
        now.position = int(target)
        return
    unit = int(target)
    slot, replaced = group.first_unit + unit, loss == rec.REPLACED
    old_loss = state.unit_loss[slot]
    state.unit_loss[slot] = loss = old_loss if replaced else loss
    # A replaced unit sets the plant apart from the one without failures for good.
    now.faults += int(replaced) + int(loss > 0) - int(old_loss > 0)

    if group.level == rec.BUS:
        node = state.nodes[group.bus]
        if group.bus < rec.CONTROLLERS:
            change_in_series(node, old_loss, loss)
        else:
            node.open += int(loss == 1) - int(old_loss == 1)
            # A unit that is derated and then stops must not be left with a sliver of its rating.
            node.lost = node.open + cleaned(node.lost + loss - old_loss - node.open)
        if group.bus == rec.GENERATORS:
            generator = state.sets[group.first_set + unit]
            generator.available_kw = generator.rating_kw * (1 - loss)
    elif group.level == rec.BATTERY_UNIT:
        index, position = unit // ratings.units_per_string, unit % ratings.units_per_string
        first = slot - position
        set_working(now, state.battery[index], state.unit_loss[first : first + ratings.units_per_string])
        if replaced:
            fit_unit(state.battery[index], state.unit_age[first : first + ratings.units_per_string], position)
    else:
        old_year = state.unit_age[slot]
        if replaced:
            state.unit_age[slot] = int(now.time_h) // HOURS_PER_YEAR
        _change_field(wiring, days, state, group_number, unit, old_loss, loss, old_year)


@inlined
def _obey(now: Record, ratings: Record, sets: Records, number: int, value: float, command: float) -> None:
    now.faults += 1  # the plant now differs from the one without failures, for good
    if command == rec.REFUELLED:
        now.fuel_l = max(now.fuel_l, ratings.tank_l)
    elif command == rec.SET_RESERVE:
        now.reserve_soc = value
    else:
        now.sets_ordered += int(command == rec.START) - int(sets[number].command == rec.START)
        sets[number].command = int(command)


@inlined
def _change_field(
    wiring: Wiring, days: Days, state: State, number: int, unit: int, old_loss: float, loss: float, old_year: float
) -> None:
    """Each array and string that the unit serves is taken out of the sums above it, changed, and put back."""
    group, now = wiring.groups[number], state.now[0]
    field, sums = wiring.fields[group.field], state.fields[group.field]
    row, place = divmod(unit, group.units_per_row)
    first = row * group.row_length + place * group.serves
    end = min(first + group.serves, (row + 1) * group.row_length)
    first_string, end_string, first_array, end_array = 0, 0, first, end
    if group.level != rec.ARRAY:
        per_string = field.modules if group.level <= rec.MODULE_PART else 1
        first_string, end_string = first // per_string, (end - 1) // per_string + 1
        first_array, end_array = first_string // field.strings, (end_string - 1) // field.strings + 1

    for copy in range(first_array, end_array):
        node = field.first_array + copy
        count_array(state, field, sums, node, -1)
        if group.level == rec.ARRAY:
            _change_array(state.nodes[node], group.derates_rating, old_loss, loss)
        for index in range(max(first_string, copy * field.strings), min(end_string, (copy + 1) * field.strings)):
            string = state.nodes[field.first_string + index]
            count_string(state, field, node, string, -1)
            if group.level == rec.TRACKER:
                _change_tracker(wiring, days, now, field, string, loss)
            elif group.level <= rec.MODULE_PART and field.has_module_electronics:
                for module in range(first, end):
                    _change_lone_module(wiring, state, field, number, string, module, old_loss, loss, old_year)
            elif group.level == rec.MODULE:
                year = state.unit_age[group.first_unit + unit]
                change_module(string, field.modules, field.bypassed, old_loss, loss, old_year, year)
            else:
                change_in_series(string, old_loss, loss)
            count_string(state, field, node, string, 1)
        count_array(state, field, sums, node, 1)
    now.position = 0


@inlined
def _change_array(array: Record, derates_rating: int, old_loss: float, loss: float) -> None:
    if derates_rating:
        array.rating_lost = loss if loss < 1 else 0.0
        old_loss, loss = 1.0 if old_loss == 1 else 0.0, 1.0 if loss == 1 else 0.0
    change_in_series(array, old_loss, loss)


@inlined
def _change_tracker(wiring: Wiring, days: Days, now: Record, field: Record, string: Record, loss: float) -> None:
    """All rows stick in a stop, and that share of them in a derate. Stuck rows move only to another position."""
    hour = min(int(now.time_h), 24 * len(days.pool_day) - 1)
    row = int(wiring.power[field.stuck_row_row + now.position, days.pool_day[hour // 24], hour % 24])
    moves = now.position != string.position and now.position != field.last_angle
    if string.stuck == 0 or (moves and loss < 1):
        string.derated_row = row
    if string.stuck < 1 or moves:
        string.stuck_row = row
    string.stuck, string.position = loss, now.position


@inlined
def _change_lone_module(
    wiring: Wiring,
    state: State,
    field: Record,
    number: int,
    string: Record,
    module: int,
    old_loss: float,
    loss: float,
    old_year: float,
) -> None:
    """A module with electronics of its own is in series with those and its connector, and with nothing else."""
    others = 1.0
    for other in range(field.first_group, field.end_group):
        group = wiring.groups[other]
        if other != number and group.level <= rec.MODULE_PART:
            unit = module // group.row_length * group.units_per_row + module % group.row_length // group.serves
            others *= 1 - state.unit_loss[group.first_unit + unit]
    year = state.unit_age[wiring.groups[field.first_group].first_unit + module]
    old_year = old_year if number == field.first_group else year
    change_module(string, field.modules, 1, 1 - others * (1 - old_loss), 1 - others * (1 - loss), old_year, year)
