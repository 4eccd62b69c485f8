"""The file of the multistate model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from pvsim.errors import suggest
from pvsim.scenario.analytic.common import MAX_LISTED, Model, Several, Target, names_of, refuse_twins
from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.sources import WeatherSource
from pvsim.scenario.units import MAX_COUNT, Invalid, Irradiance, Number, Power, Rating, Share, Whole

MAX_MODULES = 2_000_000
MAX_JOINED_GROUPS = 10
MAX_MATRIX_GROUPS = 6

Shape = Annotated[Number, Field(ge=0.05, le=1000)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]
StateCounts = Annotated[tuple[Annotated[Whole, Field(ge=0)], ...], Field(min_length=4, max_length=4)]

_PARAMETERS = {
    "beta": (["alpha", "beta"], ["alpha", "beta", "scale"]),
    "weibull": (["shape", "scale"], ["alpha", "beta"], ["alpha", "beta", "scale"]),
    "empirical": (),
}
_WANTED = {"beta": "alpha and beta, or weather", "weibull": "shape and scale, or weather", "empirical": "weather"}


class IrradianceLaw(Block):
    """The irradiance on a group of modules: a distribution's parameters, or `weather` to take it from."""

    distribution: Literal["beta", "weibull", "empirical"] = setting(
        "empirical", "With `weather`, beta and weibull are fitted to its hours and empirical takes them as they are."
    )
    alpha: Shape | None = setting(None, "First shape of a beta; or the shape of a Weibull, as Esemen and Gürler write.")
    beta: Shape | None = setting(None, "Second shape of a beta; or, with `alpha`, a Weibull's scale over `scale`.")
    shape: Shape | None = setting(None, "Shape of a Weibull.")
    scale: Irradiance | None = setting(
        None, "Greatest value of a beta, or scale of a Weibull. Default with `alpha`: 1000 W/m2 (Esemen and Gürler)."
    )
    weather: WeatherSource | None = setting(None, "Its plane irradiance is used if it has one, else its horizontal.")
    hours: Literal["daylight", "all"] | None = setting(
        None, "Which hours of `weather` count. With all, the dark ones go to state 1. Default: daylight."
    )

    @model_validator(mode="after")
    def _check(self) -> IrradianceLaw:
        given = self.given("alpha", "beta", "shape", "scale")
        if self.weather is not None:
            if given:
                raise Invalid("is fitted to the weather", "remove it, or remove weather", given[0])
        elif given not in _PARAMETERS[self.distribution]:
            message = f"the {self.distribution} distribution cannot be set by {' and '.join(given) or 'no parameter'}"
            raise Invalid(message, f"give {_WANTED[self.distribution]}, or name another distribution")
        elif self.hours:
            raise Invalid("belongs to weather", "remove it, or add weather", "hours")
        elif self.scale is not None and self.scale < 10:
            raise Invalid(f"{self.scale:g} W/m2 is darkness", "write it in W/m2: 1.3 kW/m2 is 1300", "scale")
        elif self.distribution == "weibull" and (self.beta or 0) * (self.scale or 1000) > 10_000:
            raise Invalid("is a multiple of `scale`, here above 10 kW/m2", "use shape, and scale in W/m2", "beta")
        return self


class GroupOutcome(Block):
    """One outcome of a group's own joint distribution."""

    modules: StateCounts = setting(..., "How many modules are in states 1, 2, 3 and 4.")
    probability: Share = setting(..., "Its probability.")


class PlantOutcome(Block):
    """One outcome of the joint distribution of all groups: either `suns` or `modules`."""

    suns: tuple[Annotated[Whole, Field(ge=1, le=4)], ...] | None = setting(
        None, "For each group, the state of its working modules, 1 to 4. Modules still fail independently."
    )
    modules: tuple[StateCounts, ...] | None = setting(
        None, "For each group, how many modules are in states 1, 2, 3 and 4."
    )
    probability: Share = setting(..., "Its probability.")

    @model_validator(mode="after")
    def _check(self) -> PlantOutcome:
        self.require_one("suns", "modules")
        return self


class Group(Block):
    """Modules of one type, under one law of irradiance."""

    name: Name | None = setting(None, "Used in paths and results. Default: its position in the list, from 0.")
    count: Whole = setting(..., "Number of modules.", ge=0, le=MAX_COUNT)
    power_kw: Rating = setting(..., "Rated power of one.", "power")
    working_probability: Share = setting("100%", "Chance that a module works.")
    standard_irradiance: Irradiance = setting(1000, "Rated power is reached here (Esemen and Gürler, example 2).")
    knee_irradiance: Irradiance = setting(150, "Power is quadratic below this and linear above (the same source).")
    irradiance: IrradianceLaw = setting(..., "The irradiance.")
    joint: tuple[GroupOutcome, ...] | None = setting(
        None, "With `dependence: within_groups`: your own distribution of this group's states.", min_length=1
    )

    @model_validator(mode="after")
    def _check(self) -> Group:
        if self.standard_irradiance < 10:
            raise Invalid("is too low", "write it in W/m2, such as 1000", "standard_irradiance")
        if not 1 <= self.knee_irradiance <= self.standard_irradiance and self.knee_irradiance != 0:
            fix = "write it in W/m2, such as 150, or 0 for no knee"
            raise Invalid("is not between 1 W/m2 and standard_irradiance", fix, "knee_irradiance")
        for position, outcome in enumerate(self.joint or ()):
            _check_counts(outcome.modules, self.count, f"joint.{position}.modules")
        _check_total(self.joint)
        return self


class Copula(Block):
    """How the groups' suns go together."""

    family: Literal["gumbel-hougaard", "gaussian"] = setting(
        ..., "gumbel-hougaard ties bright hours most closely; gaussian ties bright and dim alike."
    )
    theta: Number | None = setting(None, "For gumbel-hougaard: 1 is independence, more is closer.", ge=1, le=1e6)
    correlation: Correlation | None = setting(None, "For gaussian: the same between every two groups.")
    correlations: tuple[tuple[Correlation, ...], ...] | None = setting(
        None, "For gaussian: a matrix, with a row for each group."
    )

    @model_validator(mode="after")
    def _check(self) -> Copula:
        own = ["theta"] if self.family == "gumbel-hougaard" else ["correlation", "correlations"]
        if stray := [key for key in self.given("theta", "correlation", "correlations") if key not in own]:
            raise Invalid(f"does not belong to the {self.family} copula", f"give {own[0]}", stray[0])
        self.require_one(*own)
        return self

    def matrix(self, groups: int) -> Any:
        if self.correlations is not None:
            return np.array(self.correlations)
        return np.where(np.eye(groups), 1.0, self.correlation or 0.0)


class MultistateModel(Model):
    """Groups of modules with four states each, which together must give a power (Esemen and Gürler 2022)."""

    model: Literal["multistate"] = setting(..., "multistate.")
    dependence: Literal["independent", "within_groups", "across_groups"] = setting(
        "independent",
        "independent: each module draws its own sun (the paper's case C). within_groups: one sun for each group "
        "(case B). across_groups: those suns are joined by `copula` or `joint` (case A).",
    )
    groups: tuple[Group, ...] = setting(..., "The types of module.", min_length=1, max_length=200)
    copula: Copula | None = setting(None, "With `dependence: across_groups`: what joins the suns.")
    joint: tuple[PlantOutcome, ...] | None = setting(
        None, "With `dependence: across_groups`: your own joint distribution, in place of a copula.", min_length=1
    )
    required_power_kw: Several[Power] = setting(
        ..., "The power to reach: one value or a list.", "required_power", min_length=1, max_length=MAX_LISTED
    )
    target_reliability: Target | None = setting(
        None, "Find the fewest modules that reach each required power with this probability."
    )
    target_group: Name | None = setting(
        None, "The group whose count that search changes. Default: all, in the proportions of their counts."
    )

    @model_validator(mode="after")
    def _check(self) -> MultistateModel:
        refuse_twins(self.groups, "groups")
        if not 1 <= (modules := sum(group.count for group in self.groups)) <= MAX_MODULES:
            raise Invalid(f"hold {modules:,} modules", f"give 1 to {MAX_MODULES:,} in all", "groups")
        if self.dependence == "across_groups":
            self.require_one("copula", "joint")
        elif stray := self.given("copula", "joint"):
            raise Invalid(
                f"has no effect with dependence: {self.dependence}", "set dependence: across_groups", stray[0]
            )
        for position, group in enumerate(self.groups):
            if group.joint and self.dependence != "within_groups":
                message = f"has no effect with dependence: {self.dependence}"
                raise Invalid(message, "set dependence: within_groups", f"groups.{position}.joint")
        if self.copula:
            self._check_copula(self.copula)
        if self.joint:
            self._check_joint(self.joint)
        self._check_target()
        return self

    def _check_copula(self, copula: Copula) -> None:
        size = len(self.groups)
        needs_matrix = copula.correlations is not None or (copula.correlation or 0) < 0
        limit = MAX_MATRIX_GROUPS if needs_matrix else MAX_JOINED_GROUPS
        if size > limit:
            raise Invalid(f"can join {limit} groups at most, not {size}", "merge groups that are alike", "copula")
        if not needs_matrix:
            return
        key = f"copula.{copula.given('correlation', 'correlations')[0]}"
        if copula.correlations is not None and [len(row) for row in copula.correlations] != [size] * size:
            raise Invalid(f"is not {size} rows of {size} numbers", "give a row and a column for each group", key)
        matrix = copula.matrix(size)
        if not np.array_equal(matrix, matrix.T) or np.any(np.diag(matrix) != 1):
            raise Invalid("is no correlation matrix", "make it symmetric, with ones on the diagonal", key)
        if np.linalg.eigvalsh(matrix)[0] < -1e-13:
            raise Invalid(f"{size} suns cannot be correlated like this", "move the correlations towards zero", key)

    def _check_joint(self, joint: Sequence[PlantOutcome]) -> None:
        form, size = "suns" if joint[0].suns is not None else "modules", len(self.groups)
        if form == "suns" and size > MAX_JOINED_GROUPS:
            raise Invalid(f"can join the suns of {MAX_JOINED_GROUPS} groups at most", "merge like groups", "joint")
        for position, outcome in enumerate(joint):
            key = f"joint.{position}.{form}"
            if len(getattr(outcome, form) or ()) != size:
                raise Invalid(f"needs {size} entries, one for each group", f"give {form} in every outcome", key)
            for counts, group in zip(outcome.modules or (), self.groups, strict=False):
                _check_counts(counts, group.count, key)
        _check_total(joint)

    def _check_target(self) -> None:
        names = names_of(self.groups)
        if self.target_group is not None and self.target_group not in names:
            raise Invalid(
                f"no group is called '{self.target_group}'", suggest(self.target_group, names), "target_group"
            )
        if self.target_reliability is None:
            if self.target_group is not None:
                raise Invalid("has no effect without a target", "add target_reliability", "target_group")
            return
        changed = [group for name, group in zip(names, self.groups, strict=True) if self.target_group in (None, name)]
        if any(group.joint for group in changed) or (self.joint and self.joint[0].modules):
            fix = "remove it, or describe the dependence by suns"
            raise Invalid("a joint distribution of modules holds for one count only", fix, "target_reliability")


def _check_counts(counts: Sequence[int], count: int, key: str) -> None:
    if sum(counts) != count:
        raise Invalid(f"{list(counts)} adds up to {sum(counts)} modules", f"make it the group's count, {count}", key)


def _check_total(joint: Sequence[GroupOutcome] | Sequence[PlantOutcome] | None) -> None:
    if joint and abs((total := math.fsum(outcome.probability for outcome in joint)) - 1) > 1e-6:
        raise Invalid(f"the probabilities add up to {total:.7g}", "make them add up to 1", "joint")
