"""Terms of a guarantee that are valid, and probably not those of the contract."""

from __future__ import annotations

from collections.abc import Iterator

from pvsim.inputs.messages import listed
from pvsim.scenario.economics import Guarantee
from pvsim.simulation.model import Plant

_MOST_PRICE_RATIO = 100  # of damages to exports. A price for a MWh that is written for a kWh is 1,000


def guarantee_doubts(plant: Plant) -> Iterator[str]:
    if terms := plant.economics.guarantee:
        yield from _about_figures(plant, terms)
        yield from _about_causes(plant, terms)


def guarantee_notes(plant: Plant) -> Iterator[str]:
    is_closed = any(each.closed_in_pool.any() for each in plant.calendars.values())
    if plant.economics.guarantee and is_closed:
        yield (
            "Waits through the days of maintenance.no_work count against the guarantee. If the contract excuses them, "
            "its figures lie near those of a variant without these rules."
        )


def _about_figures(plant: Plant, terms: Guarantee) -> Iterator[str]:
    economics, exports = plant.economics, plant.wiring.ratings[0]["export_kw"] > 0
    price = economics.highest_price_per_kwh("export") if exports else economics.export_price_per_kwh
    if terms.availability <= 0.01:
        yield f"economics.guarantee.availability is only {100 * terms.availability:g}%. Check its % sign."
    if terms.price_per_kwh is None and not price:
        yield "A shortfall under the guarantee has no price, so the damages are 0. Give economics.guarantee.price."
    elif terms.price_per_kwh and price and (ratio := terms.price_per_kwh / price) > _MOST_PRICE_RATIO:
        yield f"economics.guarantee.price is {ratio:,.0f} times the export price. Check its unit."


def _about_causes(plant: Plant, terms: Guarantee) -> Iterator[str]:
    failing = {group.kind for group in plant.groups if group.expected_jobs}
    if terms.basis == "time" and "tracker" in failing and "tracker" not in terms.excused:
        yield (
            "By time, the modules on a stuck tracker are in service, so trackers never count against this guarantee. "
            "To count them, set economics.guarantee.basis: energy; if that is meant, add tracker to `excused`."
        )
    outside = ["grid"] * bool(plant.cuts or "grid" in failing)
    outside += [name for name, rate_per_h in plant.event_rates_per_h.items() if rate_per_h]
    if outside and "excused" not in terms.model_fields_set:
        yield (
            f"The guarantee charges the contractor with {listed(outside)}, which contracts usually excuse. Set "
            f"economics.guarantee.excused: [{', '.join(outside)}], or [] if nothing is excused."
        )
