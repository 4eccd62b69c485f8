"""What a sample may have missed, and how far that would move each metric."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pvsim.rare.steps import Risk
from pvsim.results.estimates import CONFIDENCE, estimate, ratio_samples
from pvsim.results.metrics import (
    CVAR,
    CVAR_TAIL,
    DAMAGES,
    EENS,
    ENERGY,
    LONGEST_OUTAGE,
    LOST_ENERGY,
    MISSED,
    NET_PRESENT_COST,
)
from pvsim.results.samples import Samples
from pvsim.simulation.chance import has_chance
from pvsim.simulation.guarantee import TOTALS
from pvsim.simulation.model import Plant
from pvsim.year import HOURS_PER_YEAR

# What a risk could add is worked out only roughly, so an interval leaves room for this many times as much.
ROOM = 2.0
_WORST_SHARE = 0.2
CRITICAL_EENS = "critical_eens_kwh_per_year"


class Harm(NamedTuple):
    """Each is for a year."""

    unserved_kwh: float = 0.0
    lost_kwh: float = 0.0
    cost: float = 0.0
    loss_h: float = 0.0
    spells: float = 0.0
    losses: float = 0.0  # how often energy is lost


def unseen_chance(replications: int, plant: Plant) -> float:
    """The greatest chance in a year of what, one time in twenty, would still be missing from all these years."""
    return 1 - (1 - CONFIDENCE) ** (1 / (replications * plant.years))


def unseen_miss_chance(replications: int, plant: Plant) -> float:
    """The greatest chance of a lifetime that fares otherwise under the guarantee than all of these did.

    It goes by lifetimes, since one bad batch or one long wait for a part can spoil many years together.
    """
    can_stop = plant.cuts or plant.policies or any(mode.expected_per_unit for _, mode in plant.modes)
    is_open = plant.economics.guarantee is not None and can_stop and has_chance(plant)
    return 1 - (1 - CONFIDENCE) ** (1 / replications) if is_open else 0.0


def miss_shift(share: float, chance: float) -> float:
    """How far such lifetimes could move a share of missed years, on the side where there is more room."""
    return chance * (1 - share) if share < 0.5 else -chance * share


def guarantee_bounds(samples: Samples, plant: Plant, means: Mapping[str, float]) -> dict[str, float]:
    """At worst, such a lifetime delivers nothing. But no more is paid for than the contractor's outages take."""
    chance, prices = unseen_miss_chance(samples.count, plant), plant.economics
    if prices.guarantee is None:
        return {}
    totals = dict(zip(TOTALS, samples.rows("guarantee").T, strict=True))
    given, owed = ("up_h", "owed_h") if prices.guarantee.basis == "time" else ("credited_kwh", "owed_kwh")
    lost, share = estimate(1 - ratio_samples(totals[given], totals[owed], 1.0)), chance * prices.guarantee.availability
    share = min(share, lost.high) if lost.se > 1e-12 else share
    most_kwh = share * totals["owed_kwh"].mean() / plant.years
    return {MISSED: miss_shift(means[MISSED], chance), DAMAGES: float(most_kwh * prices.highest_damages_per_kwh)}


def room_for_more_misses(samples: Samples, plant: Plant) -> float:
    """The damages in a year of as many more bad lifetimes as the sample may lack.

    Damages come from the few worst years, and forced lifetimes say nothing of the ordinary ones among them. How deep
    a miss goes is taken from the worst ordinary lifetimes, under a guarantee raised until enough of them miss it.
    """
    terms = plant.economics.guarantee
    if terms is None:
        return 0.0
    years, weights = samples.lifetimes()
    availability = years["contract_availability"][:, 0]
    level = max(terms.availability, np.quantile(availability.min(axis=1), _WORST_SHARE, method="higher"))
    shortfalls = np.maximum(level - availability, 0.0).mean(axis=1)
    depth = shortfalls.sum() / max(np.count_nonzero(shortfalls), 1)
    owed_kwh = samples.rows("guarantee")[:, TOTALS.index("owed_kwh")].mean() / plant.years
    chance = unseen_miss_chance(samples.count, plant) * weights[:, 0].mean()
    return float(chance * depth * owed_kwh * plant.economics.highest_damages_per_kwh)


def worst_unseen_supply(chance: float, demand_kwh: float) -> Harm:
    """A year with a loss loses at most all its load."""
    return Harm(chance * demand_kwh, loss_h=chance * HOURS_PER_YEAR, spells=-math.log1p(-chance))


def harm_of(risks: Iterable[Risk], plant: Plant) -> Harm:
    total = np.zeros(len(Harm._fields))
    for risk in risks:
        spells, losses = (risk.per_lifetime * risk.weight * bool(kwh) for kwh in risk.harm[:2])
        total += [*risk.mean, spells * risk.duration_h, spells, losses]
    return Harm(*(total / plant.years).tolist())


def critical_shifts(harm: Harm, plant: Plant, means: Mapping[str, float]) -> dict[str, float]:
    """At worst, all that is unserved is critical."""
    most_kwh = float(plant.wiring.ratings[0]["critical_share"]) * means["demand_kwh_per_year"]
    return {CRITICAL_EENS: min(harm.unserved_kwh, most_kwh), "critical_lole_h_per_year": harm.loss_h}


def shifts(harm: Harm, plant: Plant, means: Mapping[str, float]) -> dict[str, float]:
    """By metric, with its sign. Lost energy is priced at the dearest way to do without it."""
    prices, ratings = plant.economics, plant.wiring.ratings[0]
    exported_kwh = min(harm.lost_kwh, means["exported_energy_kwh_per_year"])
    revenue = exported_kwh * prices.highest_price_per_kwh("export")
    bought = harm.lost_kwh * max(
        prices.highest_price_per_kwh("import") * bool(plant.has_load and ratings["import_kw"]),
        prices.fuel_price_per_l * float(ratings["fuel_l_per_kwh"]),
    )
    co2_kg_per_kwh = plant.has_load * max(
        (prices.grid_co2_kg_per_kwh or 0.0) * bool(ratings["import_kw"]),
        prices.fuel_co2_kg_per_l * float(ratings["fuel_l_per_kwh"]),
    )
    has_backup = plant.has_load and bool(ratings["import_kw"] or ratings["generators"])
    served_kwh = means["demand_kwh_per_year"] - means[EENS] + means["exported_energy_kwh_per_year"]
    running = harm.cost + bought + harm.unserved_kwh * prices.value_of_lost_load_per_kwh
    worth = (
        ((1 + prices.inflation_per_year) / (1 + prices.discount_rate_per_year)) ** np.arange(1, plant.years + 1)
    ).sum()

    def share(part: float, whole: str) -> float:
        return part / means[whole] if means[whole] else 0.0

    return {
        EENS: harm.unserved_kwh,
        "eens_from_failures_kwh_per_year": harm.unserved_kwh,
        "normalised_eens": share(harm.unserved_kwh, "demand_kwh_per_year"),
        "availability": -harm.loss_h / HOURS_PER_YEAR,
        "lolp": harm.loss_h / HOURS_PER_YEAR,
        "lole_h_per_year": harm.loss_h,
        "lolf_per_year": harm.spells,
        **critical_shifts(harm, plant, means),
        LONGEST_OUTAGE: harm.loss_h * plant.years,
        CVAR: min(harm.unserved_kwh / CVAR_TAIL, means["demand_kwh_per_year"]),
        ENERGY: -harm.lost_kwh,
        LOST_ENERGY: harm.lost_kwh,
        "energy_availability": -share(harm.lost_kwh, "ideal_energy_kwh_per_year"),
        "exported_energy_kwh_per_year": -exported_kwh,
        "renewable_share": -harm.lost_kwh / served_kwh if has_backup and served_kwh else 0.0,
        "co2_kg_per_year": harm.lost_kwh * co2_kg_per_kwh,
        "revenue_per_year": -revenue,
        "lost_revenue_per_year": revenue,
        MISSED: harm.losses * (prices.guarantee is not None),
        DAMAGES: harm.lost_kwh * prices.highest_damages_per_kwh,
        "maintenance_cost_per_year": harm.cost,
        "total_cost_per_year": running,
        NET_PRESENT_COST: float((running + revenue) * worth),
        "lcoe_per_kwh": share(harm.cost + means["lcoe_per_kwh"] * harm.lost_kwh, ENERGY),
    }
