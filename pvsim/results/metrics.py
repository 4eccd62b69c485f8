"""What each metric means. One definition serves overall, by year, and by month and hour."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pvsim.floats import Floats
from pvsim.results.estimates import ratio_samples
from pvsim.results.samples import Samples
from pvsim.simulation.model import Plant
from pvsim.simulation.outcome import PRESENT, YEARLY
from pvsim.year import HOURS_PER_YEAR

Unit = Literal["kWh/yr", "h/yr", "/yr", "h", "L/yr", "kg/yr", "share", "money/yr", "money", "money/kWh"]
Weights = Mapping[str, float]


@dataclass(frozen=True)
class Metric:
    """A weighted sum of flows for each year, or the ratio of two such sums."""

    label: str
    unit: Unit
    top: Weights = field(default_factory=dict)
    bottom: Weights = field(default_factory=dict)
    more_is_better: bool = False
    is_never_negative: bool = True
    greatest: float = np.inf


def _of(flow: str, less: str = "") -> Weights:
    return {flow: 1, less: -1} if less else {flow: 1}


EENS = "eens_kwh_per_year"
ENERGY = "energy_kwh_per_year"
LOST_ENERGY = "lost_energy_kwh_per_year"
LONGEST_OUTAGE = "longest_outage_h"
NET_PRESENT_COST = "net_present_cost"
LCOE = "lcoe_per_kwh"
MISSED, DAMAGES = "guarantee_missed_share", "damages_per_year"
RESERVE = "maintenance_reserve_per_year"
_LEAST_KWH = 1e-6  # in a lifetime; anything less is rounding

METRICS = {
    EENS: Metric("Expected energy not supplied (EENS)", "kWh/yr", _of("unserved_kwh")),
    "eens_without_failures_kwh_per_year": Metric("EENS with nothing down", "kWh/yr", _of("ideal_unserved_kwh")),
    "eens_from_failures_kwh_per_year": Metric(
        "EENS added by failures and cuts", "kWh/yr", _of("unserved_kwh", "ideal_unserved_kwh"), is_never_negative=False
    ),
    "normalised_eens": Metric(
        "Share of demand not supplied", "share", _of("unserved_kwh"), _of("demand_kwh"), greatest=1
    ),
    "availability": Metric("Availability of supply", "share", _of("hours", "loss_h"), _of("hours"), True, greatest=1),
    "lolp": Metric("Loss-of-load probability (LOLP)", "share", _of("loss_h"), _of("hours"), greatest=1),
    "lole_h_per_year": Metric("Time with load unserved (LOLE)", "h/yr", _of("loss_h")),
    "lolf_per_year": Metric("Outages (LOLF)", "/yr", _of("spells")),
    "mean_outage_h": Metric("Mean outage", "h", _of("loss_h"), _of("spells")),
    LONGEST_OUTAGE: Metric("Longest outage of a lifetime", "h", _of("longest_spell_h")),
    "critical_eens_kwh_per_year": Metric("EENS of the critical load", "kWh/yr", _of("critical_unserved_kwh")),
    "critical_lole_h_per_year": Metric("Time with critical load unserved", "h/yr", _of("critical_loss_h")),
    "demand_kwh_per_year": Metric("Demand", "kWh/yr", _of("demand_kwh")),
    # A battery that is charged from grid or generator gives back less than it took.
    ENERGY: Metric("Energy delivered", "kWh/yr", _of("delivered_kwh"), {}, True, is_never_negative=False),
    "ideal_energy_kwh_per_year": Metric(
        "Energy with no failures", "kWh/yr", _of("ideal_delivered_kwh"), {}, True, is_never_negative=False
    ),
    LOST_ENERGY: Metric(
        "Energy lost to failures", "kWh/yr", _of("ideal_delivered_kwh", "delivered_kwh"), is_never_negative=False
    ),
    # Replaced modules escape degradation, so it can pass 1.
    "energy_availability": Metric(
        "Energy availability", "share", _of("delivered_kwh"), _of("ideal_delivered_kwh"), True
    ),
    "curtailed_energy_kwh_per_year": Metric("Energy curtailed", "kWh/yr", _of("curtailed_kwh")),
    "exported_energy_kwh_per_year": Metric("Energy exported", "kWh/yr", _of("exported_kwh"), more_is_better=True),
    "imported_energy_kwh_per_year": Metric("Energy imported", "kWh/yr", _of("imported_kwh")),
    "generator_energy_kwh_per_year": Metric("Energy from generators", "kWh/yr", _of("generator_kwh")),
    "dumped_energy_kwh_per_year": Metric("Generator energy dumped", "kWh/yr", _of("dumped_kwh")),
    "generator_h_per_year": Metric("Generator running time", "h/yr", _of("generator_h")),
    "generator_starts_per_year": Metric("Generator starts", "/yr", _of("generator_starts")),
    "fuel_l_per_year": Metric("Fuel", "L/yr", _of("fuel_l")),
    "renewable_share": Metric(
        "Renewable share",
        "share",
        _of("delivered_kwh"),
        {"demand_kwh": 1, "unserved_kwh": -1, "exported_kwh": 1},
        more_is_better=True,
        is_never_negative=False,
    ),
    "co2_kg_per_year": Metric("CO2 emitted", "kg/yr", _of("co2_kg")),
    "maintenance_cost_per_year": Metric("Maintenance cost", "money/yr", _of("maintenance_cost")),
    "total_cost_per_year": Metric("Running cost, with lost load", "money/yr", _of("total_cost")),
    "revenue_per_year": Metric("Export revenue", "money/yr", _of("revenue"), more_is_better=True),
    "lost_revenue_per_year": Metric(
        "Revenue lost to failures", "money/yr", _of("ideal_revenue", "revenue"), is_never_negative=False
    ),
    MISSED: Metric("Years that miss the guarantee", "share", _of("guarantee_missed"), greatest=1),
    DAMAGES: Metric("Expected damages", "money/yr", _of("damages")),
    "capital_cost": Metric("Capital cost", "money"),
    "salvage_value": Metric("Salvage value at the end", "money", more_is_better=True),
    NET_PRESENT_COST: Metric("Net present cost", "money", is_never_negative=False),
    LCOE: Metric("Levelised cost of energy (LCOE)", "money/kWh"),
}

# Figures of the spread between years: the flow, and the chance that a year exceeds the figure.
EXCEEDED = {
    "p10_energy_kwh_per_year": ("delivered_kwh", 0.10),
    "p50_energy_kwh_per_year": ("delivered_kwh", 0.50),
    "p90_energy_kwh_per_year": ("delivered_kwh", 0.90),
    "p99_energy_kwh_per_year": ("delivered_kwh", 0.99),
    "p10_unserved_kwh_per_year": ("unserved_kwh", 0.10),
    "p90_unserved_kwh_per_year": ("unserved_kwh", 0.90),
    RESERVE: ("maintenance_cost", 0.10),
}
CVAR, CVAR_TAIL = "cvar95_unserved_kwh_per_year", 0.05
ALL_METRICS = {
    **METRICS,
    **{
        name: Metric(
            f"P{100 * chance:.0f} {'unserved ' * (flow == 'unserved_kwh')}yearly energy",
            "kWh/yr",
            more_is_better=flow == "delivered_kwh",
        )
        for name, (flow, chance) in EXCEEDED.items()
        if name != RESERVE
    },
    RESERVE: Metric("Maintenance reserve for 9 years in 10", "money/yr"),
    CVAR: Metric("Unserved in the worst 5% of years (CVaR)", "kWh/yr"),
}


def main_metric(has_load: bool) -> str:
    return EENS if has_load else LOST_ENERGY


def yearly_flows(samples: Samples, plant: Plant) -> dict[str, Floats]:
    """Each is [replication, year]."""
    flows = dict(zip(YEARLY, samples.rows("yearly").transpose(1, 0, 2), strict=True))
    return flows | {"hours": np.full_like(flows["loss_h"], HOURS_PER_YEAR)}


def weighted_sum(weights: Weights, flows: Mapping[str, Floats]) -> Floats:
    return np.sum([weight * flows[name] for name, weight in weights.items()], axis=0)


def flow_values(flows: Mapping[str, Floats]) -> dict[str, Floats]:
    """For each metric of flows, one value for each replication; their mean is the metric."""
    values = {}
    for name, metric in METRICS.items():
        if metric.bottom:
            # With nothing asked of it a plant is fully available, but with nothing served none of it is renewable.
            if_empty = metric.more_is_better and name != "renewable_share"
            values[name] = ratio_samples(weighted_sum(metric.top, flows), weighted_sum(metric.bottom, flows), if_empty)
        elif metric.top:
            values[name] = weighted_sum(metric.top, flows)
    return values


def has_lcoe(samples: Samples) -> bool:
    """A backup battery with no source of its own takes more than it gives, and so has no cost of energy."""
    return bool(samples.rows("present")[:, PRESENT.index("levelised_kwh")].mean() > _LEAST_KWH)


def lifetime_values(samples: Samples, plant: Plant) -> dict[str, Floats]:
    """For each of `METRICS`, one value for each replication. Differences between two such are paired."""
    yearly = yearly_flows(samples, plant)
    flows = {name: values.mean(axis=1) for name, values in yearly.items()}
    years, weights = samples.lifetimes()
    flows["longest_spell_h"] = (years["longest_spell_h"].max(axis=2) * weights).sum(axis=1)
    present = dict(zip(PRESENT, samples.rows("present").T, strict=True))
    levelised_kwh = present["levelised_kwh"] * has_lcoe(samples)
    return flow_values(flows) | {
        "capital_cost": np.full(samples.count, plant.capital_cost, dtype=float),
        "salvage_value": present["salvage"],
        NET_PRESENT_COST: present["net_present_cost"],
        LCOE: ratio_samples(present["levelised_cost"], levelised_kwh),
    }
