"""A run's findings on the availability guarantee."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pvsim.floats import Floats
from pvsim.results import unseen
from pvsim.results.estimates import Estimate, estimate, possible, ratio_samples, widened
from pvsim.results.figures import Figures
from pvsim.results.headline import as_json
from pvsim.results.metrics import DAMAGES, MISSED, yearly_flows
from pvsim.results.samples import Samples
from pvsim.results.tables import wide
from pvsim.results.tails import Tail
from pvsim.simulation.chance import has_chance
from pvsim.simulation.guarantee import TOTALS
from pvsim.simulation.model import Plant

RISKS = (0.5, 0.2, 0.1, 0.05, 0.01)


def findings(samples: Samples, plant: Plant, figures: Figures) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """What they add to the summary and to the tables. Nothing, for a plant with no guarantee."""
    terms = plant.economics.guarantee
    if terms is None:
        return {}, {}
    years, weights = samples.lifetimes()
    availability, missed = years["contract_availability"], years["guarantee_missed"]
    unseen_chance = unseen.unseen_miss_chance(samples.count, plant)
    seldom_per_year = unseen.ROOM * unseen.harm_of(figures.seldom_drawn, plant).losses

    def chance(happened: Floats, span_years: int) -> Estimate:
        """`happened` is [replication, lifetime]."""
        figure = estimate((happened * weights).sum(axis=1))
        if figure.se <= 1e-12:
            figure = widened(figure, unseen.miss_shift(figure.mean, unseen_chance))
        elif not happened[:, 0].any():
            # Forced lifetimes give a small error, but say nothing of what the ordinary ones may have missed.
            figure = widened(figure, unseen_chance * weights[:, 0].mean())
        return possible(widened(figure, seldom_per_year * span_years), 1.0)

    so_far, flows, rows = np.maximum.accumulate(missed, axis=2), yearly_flows(samples, plant), []
    for year in range(plant.years):
        chances = {"missed": chance(missed[:, :, year], 1), "missed_so_far": chance(so_far[:, :, year], year + 1)}
        row = {"availability": estimate(flows["contract_availability"][:, year])}
        row |= chances | {"damages": estimate(flows["damages"][:, year])}
        rows.append({"year": year + 1} | wide(row) | _ends(chances))

    offers = _offers(availability, weights, plant)
    block = {
        "availability": float(terms.availability),
        "basis": terms.basis,
        "excused": list(terms.excused),
        "missed_share": figures.estimates[MISSED],
        "missed_at_least_once": chance(so_far[:, :, -1], plant.years),
        "damages_per_year": figures.estimates[DAMAGES],
        "achieved": _achieved(samples, figures),
        "offers": [as_json(each) for each in offers],
    }
    offer_rows = [{"risk": each["risk"]} | wide(each) | _ends(each) for each in offers]
    tables = {"guarantee_by_year": pd.DataFrame(rows), "guarantee_offers": pd.DataFrame(offer_rows)}
    return {"guarantee": as_json(block)}, tables


def _ends(figures: dict[str, Any]) -> dict[str, float]:
    found = {name: each for name, each in figures.items() if isinstance(each, Estimate)}
    return {f"{name}_{end}": getattr(each, end) for name, each in found.items() for end in ("low", "high")}


def _achieved(samples: Samples, figures: Figures) -> dict[str, dict[str, Estimate]]:
    """Availability on each basis, with all causes and as the contract counts it."""

    def values_of(each: Samples) -> dict[str, Floats]:
        totals = dict(zip(TOTALS, each.rows("guarantee").T, strict=True))
        return {
            "energy": ratio_samples(totals["credited_kwh"], totals["owed_kwh"], 1.0),
            "time": ratio_samples(totals["up_h"], totals["owed_h"], 1.0),
            "all_time": ratio_samples(totals["up_h"], totals["daylight_h"], 1.0),
        }

    # A loss of energy that these lifetimes may have missed is taken to cost the same share of the time.
    room = figures.with_room_for_the_unseen("energy_availability", Estimate(0.0, 0.0, 0.0, 0.0)).low
    found = {name: possible(widened(each, room), 1.0) for name, each in samples.estimates(values_of).items()}
    return {
        "energy": {"all_causes": figures.estimates["energy_availability"], "contract": found["energy"]},
        "time": {"all_causes": found["all_time"], "contract": found["time"]},
    }


def _offers(availability: Floats, weights: Floats, plant: Plant) -> list[dict[str, Any]]:
    """For each risk, the highest level that is missed with no more than that chance: in a year, and in any year."""
    chances = {str(risk): 1 - risk for risk in RISKS}
    spans = {"each_year": availability, "whole_term": availability.min(axis=2, keepdims=True)}
    greatest, plants_differ = 1.0 if has_chance(plant) else None, any(mode.plant_spread for _, mode in plant.modes)
    levels = {
        span: Tail("contract_availability", values, weights, chances=chances).quantiles(greatest, plants_differ)
        for span, values in spans.items()
    }
    return [
        {"risk": risk}
        | {span: found[str(risk)].figure for span, found in levels.items()}
        | {"unbounded": [span for span, found in levels.items() if found[str(risk)].is_open]}
        for risk in RISKS
    ]
