"""The metric that a comparison or sweep goes by when none is named, and what that metric leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from pvsim.errors import input_error, suggest
from pvsim.results.metrics import ALL_METRICS, DAMAGES, EENS, ENERGY, MISSED, NET_PRESENT_COST
from pvsim.results.wording import in_a_sentence
from pvsim.studies.cases import few_cases
from pvsim.studies.tried import Tried

_ROUNDING = 1e-9
# Each price of energy, and the flow that it is paid on.
_PAID_ON = {
    "value_of_lost_load": EENS,
    "import_price": "imported_energy_kwh_per_year",
    "export_price": "exported_energy_kwh_per_year",
    "fuel_price": "fuel_l_per_year",
}


def check_metric(asked: str | None, key: str) -> None:
    if asked is not None and asked not in ALL_METRICS:
        raise input_error(f"'{asked}' is not a metric that can be compared", suggest(asked, ALL_METRICS), key=key)


def default_metric(tried: Sequence[Tried], has_load: bool) -> str:
    """Money if energy has a price in any case. Else the first of supply, energy and money in which the cases differ.

    Costs alone do not make money the metric: with lost energy free, it would favour mending nothing.
    """
    if any(price for each in tried for price in each.prices.values()):
        return NET_PRESENT_COST
    choices = [EENS, ENERGY, NET_PRESENT_COST] if has_load else [ENERGY, NET_PRESENT_COST]
    return next((metric for metric in choices if _differs(tried, metric)), choices[0])


def leaves_lost_load_out(tried: Sequence[Tried], metric: str) -> bool:
    """Whether the metric is money, and these cases differ in lost load that has no price."""
    unpriced = any(each.prices.get("value_of_lost_load") == 0 and each.metrics[EENS].mean for each in tried)
    return "money" in ALL_METRICS[metric].unit and unpriced and _differs(tried, EENS)


def warnings_about(tried: Sequence[Tried], metric: str) -> Iterator[str]:
    label = in_a_sentence(metric)
    if leaves_lost_load_out(tried, metric):
        yield (
            f"The cases differ in unserved energy, which has no price, so {label} favours losing load. "
            f"Give economics.value_of_lost_load, or judge by {EENS}."
        )
    if lacking := [each.case.name for each in tried if metric in each.figures.undefined]:
        yield f"The plant of {few_cases(lacking)} gives no net energy, so it has no LCOE and is not ranked."
    if metric in (MISSED, DAMAGES) and not any(each.metrics[metric].high for each in tried):
        yield f"No case can have {label}: check economics.guarantee and its price."
    elif metric in (MISSED, DAMAGES) and (bare := [each.case.name for each in tried if not each.has_guarantee]):
        yield (
            f"There is no guarantee to miss in {few_cases(bare)}, so it cannot lose by {label}. To compare plants, "
            "give economics.guarantee at the top level."
        )
    yield from _about_blind_spots(tried, metric)
    if "money" not in ALL_METRICS[metric].unit:
        return
    for key, flow in _PAID_ON.items():
        free = [each.case.name for each in tried if each.prices.get(key) == 0 and each.metrics[flow].mean]
        if free and any(each.prices.get(key) for each in tried):
            yield (
                f"economics.{key} is given in some cases but not in {few_cases(free)}, so {label} compares prices "
                "as well as plants. To compare plants alone, give it at the top level."
            )


def _about_blind_spots(tried: Sequence[Tried], metric: str) -> Iterator[str]:
    """A case that leans on the grid must not win by a metric that leaves imports out."""
    if metric not in ("co2_kg_per_year", "lcoe_per_kwh") or not _differs(tried, _PAID_ON["import_price"]):
        return
    if metric == "lcoe_per_kwh":
        yield f"The cases differ in imports, whose cost and energy the LCOE leaves out. Judge by {NET_PRESENT_COST}."
    elif any(each.metrics[_PAID_ON["import_price"]].mean and not each.counts_grid_co2 for each in tried):
        yield "The cases differ in imports, whose CO2 is not counted. Give economics.grid_co2."


def notes_about(tried: Sequence[Tried], metric: str, asked: str | None) -> Iterator[str]:
    if metric == NET_PRESENT_COST and _differs(tried, DAMAGES):
        yield f"The net present cost leaves out damages under the guarantee, in which the cases differ: see {DAMAGES}."
    if asked is None and metric != NET_PRESENT_COST and _differs(tried, NET_PRESENT_COST):
        keys = " or ".join(key for key in _PAID_ON if any(key in each.prices for each in tried))
        yield (
            f"Energy has no price, so the cases are judged by {in_a_sentence(metric)} and their costs are not weighed. "
            f"To judge by money, give {keys or 'a price'} under economics."
        )


def _differs(tried: Sequence[Tried], metric: str) -> bool:
    first = tried[0].figures.values[metric]
    return any(not np.allclose(each.figures.values[metric], first, rtol=_ROUNDING, atol=0) for each in tried[1:])
