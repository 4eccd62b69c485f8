"""Terms of a guarantee that are valid, and probably not those of the contract."""

from __future__ import annotations

from collections.abc import Iterator

from pvsim.inputs.messages import listed
from pvsim.simulation.model import Plant


def guarantee_doubts(plant: Plant) -> Iterator[str]:
    economics, terms = plant.economics, plant.economics.guarantee
    if terms is None:
        return
    exports = plant.wiring.ratings[0]["export_kw"] > 0
    price = economics.highest_price_per_kwh("export") if exports else economics.export_price_per_kwh
    if terms.price_per_kwh is None and not price:
        yield "A shortfall under the guarantee has no price, so the damages are 0. Give economics.guarantee.price."
    if "excused" in terms.model_fields_set:
        return
    outside = ["grid"] * bool(plant.cuts or any(group.kind == "grid" and group.expected_jobs for group in plant.groups))
    outside += [name for name, rate_per_h in plant.event_rates_per_h.items() if rate_per_h]
    if outside:
        yield (
            f"The guarantee charges the contractor with {listed(outside)}, which contracts usually excuse. Set "
            f"economics.guarantee.excused: [{', '.join(outside)}], or [] if nothing is excused."
        )
