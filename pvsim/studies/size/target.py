"""The target of a sizing, and a design as judged by it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pvsim.errors import InputError
from pvsim.floats import Floats
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import EENS, METRICS, NET_PRESENT_COST
from pvsim.scenario.experiments import Sizing, written_values
from pvsim.scenario.library.merging import paths_in
from pvsim.scenario.loading import Scenario
from pvsim.studies.tried import Tried

Value = TypeVar("Value", float, Floats)


@dataclass(frozen=True)
class Target:
    metric: str
    limit: float
    confidence: float | None = None

    @property
    def is_floor(self) -> bool:
        return METRICS[self.metric].more_is_better

    @property
    def most_shortfall(self) -> float:
        return self.shortfall(self.limit)

    def shortfall(self, value: Value) -> Value:
        """EENS as it is, or what an availability lacks of 1."""
        return 1 - value if self.is_floor else value

    def margin(self, value: Value) -> Value:
        return self.most_shortfall - self.shortfall(value)

    def verdict(self, figure: Estimate) -> str:
        if self.margin(figure.mean) < 0:
            return "missed"
        return "confirmed" if min(self.margin(figure.low), self.margin(figure.high)) >= 0 else "borderline"


@dataclass(frozen=True, eq=False)
class Judged:
    tried: Tried
    target: Target
    ratings: dict[str, float]
    figure: Estimate  # what is held to the target: the stated figure, or the one that holds with the confidence
    chance: float | None  # over the doubtful inputs, that the target is met

    @property
    def margin(self) -> float:
        return self.target.margin(self.figure.mean)

    @property
    def cost(self) -> float:
        return self.tried.metrics[NET_PRESENT_COST].mean

    @property
    def capital_cost(self) -> float:
        return self.tried.metrics["capital_cost"].mean

    @property
    def lifetimes(self) -> int:
        return self.tried.figures.count

    def as_json(self) -> dict[str, Any]:
        own: dict[str, Any] = {"design": self.ratings, "replications": self.lifetimes}
        own |= {} if self.chance is None else {"chance_of_meeting_target": self.chance}
        return self.tried.as_json() | own | ({"at_confidence": self.figure.as_dict()} if self.target.confidence else {})


def target_of(base: Scenario, question: Sizing) -> Target:
    has_load = base.settings.load is not None
    if question.min_availability is not None:
        target = Target("availability" if has_load else "energy_availability", float(question.min_availability))
    elif has_load:
        target = Target(EENS, float(question.max_eens_kwh_per_year or 0))
    else:
        raise InputError(
            base.document.problem("size.max_eens", "a plant with no load has no EENS", "use min_availability")
        )
    if not _has_prices(base, question):
        fix = "add capital_cost to the components that you vary, and any repair costs and economics"
        raise InputError(base.document.problem("size", "nothing has a price, so no choice is the cheapest", fix))
    return replace(target, confidence=float(question.confidence)) if question.confidence else target


def _has_prices(scenario: Scenario, question: Sizing) -> bool:
    """In the plant, or in a block that is one of the choices."""
    keys = [key for key, _, is_default in scenario.settings.settings() if not is_default]
    blocks = (each for choices in question.vary.values() for each in written_values(choices))
    keys += [str(path[-1]) for each in blocks if isinstance(each, Mapping) for path in paths_in(each)]
    return any(key.endswith(("cost", "price", "value_of_lost_load")) for key in keys)
