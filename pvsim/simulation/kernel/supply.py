"""The PV power and the demand in each hour of a day."""

from __future__ import annotations

from pvsim.compiled import inlined
from pvsim.floats import Floats
from pvsim.simulation.kernel.circuit import first_stuck, throughput
from pvsim.simulation.kernel.dispatch import NEGLIGIBLE, Limits, efficiency_at
from pvsim.simulation.kernel.records import BUS_NODES, DEAD, IMPAIRED, NOT_SET, RENEWED, Days, Record, State, Wiring
from pvsim.year import DAYS_PER_YEAR


@inlined
def fill_supply(wiring: Wiring, days: Days, state: State, limits: Limits, day: int, from_h: float, to_h: float) -> None:
    """`from_h` and `to_h` count from that day's midnight."""
    hours, load_scale = state.hours[0], days.load_scale[day]
    load_kw = wiring.load_kw[day % len(wiring.load_kw)]
    for hour in range(24):
        hours.span_h[hour] = max(min(hour + 1.0, to_h) - max(float(hour), from_h), 0.0)
        hours.demand_kw[hour] = load_kw[hour] * load_scale
        hours.dc_kw[hour] = hours.ac_kw[hour] = 0.0
    for index in range(len(wiring.fields)):
        _add_field(wiring, state, wiring.fields[index], state.fields[index], days, day)
    row = wiring.ratings[0].controller_curve
    if row != NOT_SET and limits.controller_kw > 0:
        _pass_curve(hours.dc_kw, wiring.curves[row], limits.dc_passed / limits.controller_kw)
    for hour in range(24):
        hours.dc_kw[hour] = min(hours.dc_kw[hour] * limits.dc_passed, limits.controller_kw)
        hours.ac_kw[hour] *= limits.ac_passed
    added_kw = wiring.ratings[0].added_load_kw
    if added_kw != 0:
        for hour in range(24):
            # What the load leaves of firm capacity flows back into the plant, where it may charge the battery.
            net_kw = hours.demand_kw[hour] + added_kw
            hours.demand_kw[hour] = max(net_kw, 0.0)
            hours.ac_kw[hour] += max(-net_kw, 0.0) * limits.output_passed


@inlined
def _pass_curve(power_kw: Floats, curve: Floats, load_per_kw: float) -> None:
    for hour in range(24):
        power_kw[hour] *= _efficiency(curve, power_kw[hour] * load_per_kw)


@inlined
def _add_field(wiring: Wiring, state: State, field: Record, sums: Record, days: Days, day: int) -> None:
    """Where no inverter can clip, the field's sums give its power. Only other hours need a look at single arrays."""
    hours, pool_day = state.hours[0], days.pool_day[day]
    bus_kw, following = hours.ac_kw if field.on_ac_bus else hours.dc_kw, wiring.power[field.power_row, pool_day]
    new_kw, aged = field.rated_kw * days.sun_scale[day], 1 - field.degradation * (day // DAYS_PER_YEAR)
    if field.curve == NOT_SET and not (sums.listed[RENEWED] or sums.listed[IMPAIRED]):
        arrays, rated_kw, limit_kw = float(field.arrays - sums.listed[DEAD]), new_kw * aged, field.limit_kw
        for hour in range(24):
            bus_kw[hour] += arrays * min(rated_kw * following[hour], limit_kw)
        return

    peak = wiring.power[field.peak_row if sums.angles else field.power_row, pool_day]
    greatest_kw = new_kw * (aged + field.degradation * sums.latest_year)
    # Up to this power per unit, the output of every array is in proportion to it.
    linear = field.limit_kw / max(greatest_kw, NEGLIGIBLE) if field.curve == NOT_SET and not sums.derated_ratings else 0
    share = (field.arrays - sums.lost) * aged + field.degradation * sums.fitted_year
    for place in range(field.first_stuck, field.first_stuck + sums.angles):
        stuck = state.stuck[place]
        stuck_share = _stuck_share(field, stuck, aged)
        _add_linear(bus_kw, wiring.power[stuck.row, pool_day], new_kw * stuck_share, peak, linear)
        share -= stuck_share
    _add_linear(bus_kw, following, new_kw * max(share, 0.0), peak, linear)

    first_hour, end_hour = 24, 0
    for hour in range(24):
        is_other = (peak[hour] > linear) & (hours.span_h[hour] > 0)
        first_hour, end_hour = min(first_hour, hour if is_other else 24), max(end_hour, hour + 1 if is_other else 0)
    if end_hour:
        for hour in range(first_hour, end_hour):
            hours.field_kw[hour] = _whole_arrays_kw(wiring, state, field, sums, new_kw * following[hour], aged)
        _add_impaired_arrays(wiring, state, field, sums, pool_day, first_hour, end_hour, new_kw, aged)
        for hour in range(first_hour, end_hour):
            bus_kw[hour] += hours.field_kw[hour] if peak[hour] > linear else 0.0


@inlined
def _add_linear(bus_kw: Floats, per_unit: Floats, rated_kw: float, peak: Floats, linear: float) -> None:
    for hour in range(24):
        power_kw = rated_kw * per_unit[hour]
        bus_kw[hour] += 0.0 if peak[hour] > linear else power_kw


@inlined
def _whole_arrays_kw(wiring: Wiring, state: State, field: Record, sums: Record, new_kw: float, aged: float) -> float:
    """Of the arrays with no fault. Renewed ones differ so little that mostly all of them clip, or none."""
    renewed, limit_kw = sums.listed[RENEWED], field.limit_kw
    whole, aged_kw = field.arrays - sums.listed[IMPAIRED] - sums.listed[DEAD], new_kw * aged
    gain_kw = new_kw * field.degradation  # for each year that the modules are younger
    if field.curve == NOT_SET and (aged_kw >= limit_kw or aged_kw + gain_kw * sums.latest_year <= limit_kw):
        return min(whole * aged_kw + gain_kw * sums.renewed_year, whole * limit_kw)
    total_kw = (whole - renewed) * _output_kw(wiring, field, aged_kw, limit_kw)
    for slot in range(field.first_array - BUS_NODES, field.first_array - BUS_NODES + renewed):
        array = state.nodes[state.listed[slot, RENEWED]]
        total_kw += _output_kw(wiring, field, aged_kw + gain_kw * array.fitted_year, limit_kw)
    return total_kw


@inlined
def _add_impaired_arrays(
    wiring: Wiring,
    state: State,
    field: Record,
    sums: Record,
    pool_day: int,
    first_hour: int,
    end_hour: int,
    new_kw: float,
    aged: float,
) -> None:
    """Each inverter clips the sum of all that is behind it, stuck or not."""
    hours, following = state.hours[0], wiring.power[field.power_row, pool_day]
    first_hour, end_hour = max(first_hour, 0), min(end_hour, 24)
    for slot in range(field.first_array - BUS_NODES, field.first_array - BUS_NODES + sums.listed[IMPAIRED]):
        node = state.listed[slot, IMPAIRED]
        array, first = state.nodes[node], first_stuck(field, node)
        working_kw = new_kw * ((1 - array.lost) * aged + field.degradation * array.fitted_year)
        for hour in range(24):
            hours.array_kw[hour] = working_kw * following[hour]
        for place in range(first, first + array.angles):
            stuck = state.stuck[place]
            stuck_kw, per_unit = new_kw * _stuck_share(field, stuck, aged), wiring.power[stuck.row, pool_day]
            for hour in range(24):
                hours.array_kw[hour] += stuck_kw * (per_unit[hour] - following[hour])
        passed, limit_kw = throughput(array), field.limit_kw * (1 - array.rating_lost)
        if field.curve != NOT_SET:
            curve, standby_kw, load_per_kw = wiring.curves[field.curve], field.standby_kw, 1 / field.limit_kw
            for hour in range(first_hour, end_hour):
                input_kw = max(hours.array_kw[hour] - standby_kw, 0.0)
                hours.array_kw[hour] = input_kw * _efficiency(curve, input_kw * load_per_kw)
        for hour in range(first_hour, end_hour):
            hours.field_kw[hour] += passed * min(max(hours.array_kw[hour], 0.0), limit_kw)


@inlined
def _output_kw(wiring: Wiring, field: Record, input_kw: float, limit_kw: float) -> float:
    """Of one array's inverter."""
    if field.curve != NOT_SET:
        input_kw = max(input_kw - field.standby_kw, 0.0)
        input_kw *= _efficiency(wiring.curves[field.curve], input_kw / field.limit_kw)
    return min(input_kw, limit_kw)


@inlined
def _stuck_share(field: Record, stuck: Record, aged: float) -> float:
    return stuck.working * aged + field.degradation * stuck.fitted_year


@inlined
def _efficiency(curve: Floats, input_share: float) -> float:
    """The curve goes by the output, which a first look at it gives closely enough."""
    return efficiency_at(curve, input_share * efficiency_at(curve, input_share))
