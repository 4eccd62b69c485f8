"""Share power out between load, battery, grid and generator, at one moment."""

from __future__ import annotations

from typing import NamedTuple

from pvsim.compiled import inlined
from pvsim.floats import Floats
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.circuit import throughput
from pvsim.simulation.kernel.records import Record, State

NEGLIGIBLE = 1e-9  # kW or h


class Limits(NamedTuple):
    """What the working components can carry. Reciprocals are kept because division is slow."""

    ac_passed: float  # shares of the arrays' power that reach each bus
    dc_passed: float
    controller_kw: float
    inverter_kw: float  # on the AC side, either way
    efficiency: float
    per_efficiency: float
    output_passed: float
    per_output: float
    charge_kw: float  # at the DC bus
    discharge_kw: float
    charge_efficiency: float
    per_discharge_efficiency: float
    export_kw: float
    import_kw: float
    export_share: float  # of what would flow, where a derated grid has no limit to lose a share of
    import_share: float
    generator_kw: float
    per_generator_kw: float  # of one unit
    fuel_l_per_kwh: float
    idle_fuel_l_per_h: float
    standby_kw: float
    grid_is_up: bool


class Moment(NamedTuple):
    """What is at hand and what is asked for. The battery's limits are at the DC bus."""

    dc_kw: float
    ac_kw: float
    demand_kw: float
    charge_kw: float
    discharge_kw: float
    efficiency: float  # of the plant's inverters
    per_efficiency: float


class Flows(NamedTuple):
    delivered_kw: float
    exported_kw: float
    curtailed_kw: float
    converter_loss_kw: float
    charged_kw: float
    discharged_kw: float
    filling_kw: float  # of the store
    inverter_kw: float  # on the AC side, either way
    short_kw: float  # left for the grid and the generators
    imported_kw: float
    generator_kw: float
    unserved_kw: float


@inlined
def present_limits(ratings: Record, state: State) -> Limits:
    nodes = state.nodes
    pv, battery, output = (
        throughput(nodes[rec.PV_FEED]),
        throughput(nodes[rec.BATTERY_FEED]),
        throughput(nodes[rec.OUTPUT]),
    )
    per_output = _reciprocal(output)
    strings = state.now[0].strings_online if battery > 0 else 0.0
    controllers = max(ratings.controllers - nodes[rec.CONTROLLERS].lost, 0.0)
    own_share = controllers / max(ratings.controllers, 1) if ratings.controller_kw == rec.UNLIMITED_KW else 1.0
    grid = 0.0 if state.now[0].cut_edges % 2 else 1 - nodes[rec.GRID].lost
    export_share = grid if ratings.export_kw == rec.UNLIMITED_KW else 1.0
    import_share = grid if ratings.import_kw == rec.UNLIMITED_KW else 1.0
    inverters = max(ratings.inverters - nodes[rec.INVERTERS].lost, 0.0)
    efficiency = ratings.inverter_efficiency
    if ratings.inverters_derate_output and inverters > 0:
        efficiency *= inverters / (ratings.inverters - nodes[rec.INVERTERS].open)
    standby_kw = ratings.inverter_standby_kw * (ratings.inverters - nodes[rec.INVERTERS].open)
    standby_kw += ratings.controller_standby_kw * (ratings.controllers - nodes[rec.CONTROLLERS].open)
    return Limits(
        ac_passed=pv,
        dc_passed=pv * ratings.controller_efficiency * own_share,
        controller_kw=controllers * ratings.controller_kw,
        inverter_kw=inverters * ratings.inverter_kw,
        efficiency=efficiency,
        per_efficiency=1 / efficiency,
        output_passed=output,
        per_output=per_output,
        charge_kw=strings * ratings.string_charge_kw,
        discharge_kw=strings * ratings.string_discharge_kw,
        charge_efficiency=ratings.charge_efficiency * battery,
        per_discharge_efficiency=_reciprocal(ratings.discharge_efficiency * battery),
        export_kw=grid * ratings.export_kw * per_output,
        import_kw=grid * ratings.import_kw,
        export_share=export_share,
        import_share=import_share,
        generator_kw=max(ratings.generators - nodes[rec.GENERATORS].lost, 0.0) * ratings.generator_kw,
        per_generator_kw=_reciprocal(ratings.generator_kw),
        fuel_l_per_kwh=ratings.fuel_l_per_kwh,
        idle_fuel_l_per_h=ratings.idle_fuel_l_per_h,
        standby_kw=standby_kw,
        grid_is_up=grid * ratings.import_kw > 0,
    )


@inlined
def dispatch_hour(limits: Limits, hours: Record, hour: int, with_battery: bool) -> Flows:
    """In the fixed order. The converters' standby comes first, from the DC arrays and else from the battery."""
    dc, ac, demand = hours.dc_kw[hour], hours.ac_kw[hour], hours.demand_kw[hour]
    from_pv = min(dc, limits.standby_kw)
    from_battery = min(limits.standby_kw - from_pv, limits.discharge_kw) if with_battery else 0.0
    discharge_kw = limits.discharge_kw - from_battery
    moment = Moment(dc - from_pv, ac, demand, limits.charge_kw, discharge_kw, limits.efficiency, limits.per_efficiency)
    flows = dispatch(limits, moment, with_battery)
    return Flows(
        flows.delivered_kw,
        flows.exported_kw,
        flows.curtailed_kw,
        flows.converter_loss_kw + from_pv + from_battery,
        flows.charged_kw,
        flows.discharged_kw + from_battery,
        flows.filling_kw - from_battery * limits.per_discharge_efficiency,
        flows.inverter_kw,
        flows.short_kw,
        flows.imported_kw,
        flows.generator_kw,
        flows.unserved_kw,
    )


@inlined
def dispatch(limits: Limits, moment: Moment, with_battery: bool) -> Flows:
    """PV serves the load, then charges, then is exported. A deficit takes the battery, the grid, then a generator.

    The battery never charges and discharges at once (Ghaemi et al. 2020, equations 15, 16 and 20). Powers are in kW.
    """
    dc, ac, demand = moment.dc_kw, moment.ac_kw, moment.demand_kw
    efficiency, per_efficiency, need = moment.efficiency, moment.per_efficiency, demand * limits.per_output
    direct = min(ac, need)
    wanted = min(need - direct, limits.inverter_kw)  # of the inverter
    ac_left, dc_left = ac - direct, max(dc - wanted * per_efficiency, 0.0)
    charged = discharged = rectified = 0.0
    if with_battery:
        discharged = min(max(wanted * per_efficiency - dc, 0.0), moment.discharge_kw)
        from_dc = min(dc_left, moment.charge_kw)
        rectified = min(min(ac_left, limits.inverter_kw), (moment.charge_kw - from_dc) * per_efficiency)
        charged, ac_left, dc_left = from_dc + rectified * efficiency, ac_left - rectified, dc_left - from_dc
    inverted = min((dc + discharged) * efficiency, wanted)
    served = direct + inverted

    ac_export = min(ac_left * limits.export_share, limits.export_kw)
    dc_spare = min(dc_left * efficiency, limits.inverter_kw - inverted)
    dc_export = min(dc_spare * limits.export_share, limits.export_kw - ac_export)
    output = served + ac_export + dc_export
    short = unless_negligible(demand - served * limits.output_passed)
    imported = min(short * limits.import_share, limits.import_kw)
    generated = min(short - imported, limits.generator_kw)
    inverter_loss = (inverted + dc_export) * (per_efficiency - 1) + rectified * (1 - efficiency)
    return Flows(
        delivered_kw=output * limits.output_passed,
        exported_kw=(ac_export + dc_export) * limits.output_passed,
        curtailed_kw=unless_negligible(ac_left - ac_export + dc_left - dc_export * per_efficiency),
        converter_loss_kw=inverter_loss + output * (1 - limits.output_passed),
        charged_kw=charged,
        discharged_kw=discharged,
        filling_kw=charged * limits.charge_efficiency - discharged * limits.per_discharge_efficiency,
        inverter_kw=inverted + dc_export + rectified,
        short_kw=short,
        imported_kw=imported,
        generator_kw=generated,
        unserved_kw=unless_negligible(short - imported - generated),
    )


@inlined
def efficiency_at(curve: Floats, load: float) -> float:
    """`load` is the output over the rating."""
    place = min(load, 1.0) * (len(curve) - 1)
    below = max(min(int(place), len(curve) - 2), 0)  # an index that cannot be negative needs no check for that
    return curve[below] + (place - below) * (curve[below + 1] - curve[below])


@inlined
def _reciprocal(value: float) -> float:
    return 1 / value if value > 0 else 0.0


@inlined
def unless_negligible(power_kw: float) -> float:
    return power_kw if power_kw > NEGLIGIBLE else 0.0
