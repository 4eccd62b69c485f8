"""Fit one kind of component to its tickets, and check the result against them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
import pandas as pd

from pvsim.conditions.laws import law_of
from pvsim.errors import input_error
from pvsim.fitting import reproduction
from pvsim.fitting.blocks import Fitted, Offer, written
from pvsim.fitting.choice import FEWEST_FOR_TWO_PARAMETERS, Choice, choose_life, choose_rate, choose_repair
from pvsim.fitting.likelihood import SPREAD, rate_interval
from pvsim.fitting.renewals import renewals
from pvsim.fitting.samples import Sample, completed_h, count_sample, life_sample, repair_sample, service_h
from pvsim.fitting.updating import Prior
from pvsim.inputs.messages import Messages, counted, listed
from pvsim.inputs.tickets.failure_log import FailureLog
from pvsim.physics.laws import Fixed, Law, Mixture
from pvsim.scenario.reliability import MAIN_MODE, Component, Failure, Preventive, Repair
from pvsim.year import HOURS_PER_YEAR

_ALIKE = 0.1  # planned replacements follow a rule if nine in ten lie within this share of their median
_MANY_REPLACED = 0.2  # planned replacements for each failure, from which they shape the units' ages
_FEWEST_OF_KNOWN_AGE = 10  # failures


def shared_warnings(log: FailureLog, offers: Mapping[str, Offer]) -> Iterator[str]:
    """What many components of a real log have in common, said once for them all."""
    failed = set(log.jobs.loc[log.jobs["role"] == "failure", "component"])
    lacking = {name: needs for name, needs in log.needs.items() if name in failed}
    for needs in dict.fromkeys(lacking.values()):
        names = [name for name in lacking if lacking[name] == needs]
        yield f"no failure rate is fitted for {listed(names)}; give {needs}"
    few = [
        f"{name} ({counted(each.observed, each.quantity)})"
        for name, offer in offers.items()
        for each in offer.fitted
        if 0 < each.observed < FEWEST_FOR_TWO_PARAMETERS
    ]
    if few:
        yield f"too few to tell a distribution's shape, so the interval is wide: {listed(few, 20)}"


class ComponentFit:
    def __init__(self, log: FailureLog, name: str, messages: Messages, prior: Prior | None = None) -> None:
        self._log, self._name, self._messages, self._prior = log, name, messages, prior
        self._jobs, self._fleet = log.jobs[log.jobs["component"] == name], log.fleets.get(name)
        self._failures = self._jobs[self._jobs["role"] == "failure"]
        self._replacements = self._jobs[self._jobs["role"] == "renewal"]
        self._offer = Offer()
        self._drops_first_lives = False  # those that were under way when the log began

    def offer(self, file: str) -> Offer:
        self._check_fleet(file)
        modes = dict(list(self._failures.groupby("mode", sort=False)))
        if self._prior and self._fleet is not None:
            self._offer.settings["like"] = self._prior.name
            modes.setdefault(MAIN_MODE, self._failures[:0])
        if modes and self._fleet is not None and self._log.holds_waits:
            self._offer_plan()
        for mode, failures in modes.items():
            label = self._name if mode == MAIN_MODE else f"{self._name} ({mode})"
            if self._fleet is not None:
                self._fit_life(label, mode, failures, self._fleet)
            repairs = repair_sample(failures, self._log.resolution_h)
            if len(failures):
                self._fit_repair(label, mode, failures, repairs)
            self._compare(label, mode, failures, repairs)
        return self._offer

    def _check_fleet(self, file: str) -> None:
        name, jobs, fleet, warnings = self._name, self._jobs, self._fleet, self._messages.warnings
        if fleet is None:
            if len(self._failures) and self._prior:
                warnings.append(f"{self._prior.name} is not updated, since the fleet of {name} is not known")
            return
        named, exposure_h = jobs["unit"][jobs["unit"] != ""].nunique(), service_h(jobs, fleet, self._log.until_h)
        if named > round(fleet["units"].sum()) or (not named and exposure_h <= 0):
            message = f"holds more of {name} than a fleet of {fleet['units'].sum():g} can have in this period"
            raise input_error(message, "give all units of the fleet with --fleet-size, and check the dates", file=file)
        if not len(self._failures) and exposure_h > 0:
            most = rate_interval(0, exposure_h)[1] * HOURS_PER_YEAR
            warnings.append(f"{name} never failed; its rate is below {most:.3g}/yr")

    def _add(self, label: str, fitted: Fitted) -> None:
        if fitted.choice.fits:
            self._offer.add(fitted)
        what = "life" if fitted.quantity == "failure" else "repair"
        if 0 < fitted.observed < FEWEST_FOR_TWO_PARAMETERS:
            return  # `shared_warnings` tells of it
        for family, reason in fitted.choice.not_fitted.items():
            told = self._messages.notes if family in (SPREAD, "mixture") else self._messages.warnings
            told.append(f"no {family} is fitted to the {what} of {label}: {reason}")

    def _fit_life(self, label: str, mode: str, failures: pd.DataFrame, fleet: pd.DataFrame) -> None:
        log, jobs, notes = self._log, self._jobs, self._messages.notes
        by_site = self._name in log.sized_sites and len(fleet) > 1 and jobs["site"].isin(fleet.index).all()
        lives, exposure_h, choice = None, service_h(jobs, fleet, log.until_h), Choice()
        if len(fleet) > 1 and not by_site:
            notes.append(f"to fit the spread between sites, give each ticket its site, and each site its {label} count")
        if len(failures) and (jobs["unit"] == "").any():
            notes.append(
                f"not every ticket of {label} names its unit, so no age is known: only a constant rate can be fitted"
            )
            counts = count_sample(np.array([len(failures)]), np.array([exposure_h]))
            if by_site:
                own = [(jobs[jobs["site"] == site], fleet.loc[[site]]) for site in fleet.index]
                seen = failures["site"].value_counts().reindex(fleet.index, fill_value=0).to_numpy()
                counts = count_sample(seen, np.array([service_h(*each, log.until_h) for each in own]))
            choice = choose_rate(counts, by_site)
        elif len(failures):
            lives = self._usable(label, life_sample(log, jobs, fleet, mode, by_site))
            choice = choose_life(lives)
        if self._prior and mode == MAIN_MODE and self._prior.updates(choice, len(failures), exposure_h, notes):
            self._offer.add(Fitted(self._name, mode, "failure", choice, len(failures), lives))
            return
        self._add(label, Fitted(self._name, mode, "failure", choice, lives.events if lives else len(failures), lives))
        if lives and choice.fits:
            self._remark_on_life(label, lives, choice)

    def _usable(self, label: str, lives: Sample) -> Sample:
        """Planned replacements before the log leave ages that no life explains. Those that begin in it are known."""
        known = lives.of_known_age
        self._drops_first_lives = (
            bool(lives.entry_h.any())
            and len(self._replacements) >= _MANY_REPLACED * lives.events
            and known.events >= _FEWEST_OF_KNOWN_AGE
        )
        if not self._drops_first_lives:
            return lives
        self._messages.notes.append(
            f"units of {label} may have been replaced before the log starts, so only the lives that begin in it are "
            f"fitted: {known.events:,} of its {lives.events:,} failures"
        )
        return known

    def _remark_on_life(self, label: str, lives: Sample, choice: Choice) -> None:
        chosen, notes, warnings = choice.fits[0], self._messages.notes, self._messages.warnings
        if lives.entry_h.any():
            notes.append(f"units of {label} may have failed before the log starts, and the fit allows for that")
            if len(self._replacements):
                warnings.append(
                    f"planned replacements of {label} before the log starts are not known; if there were any, its "
                    "units are younger than is assumed, and the life is too long"
                )
        if isinstance(chosen.law, Mixture):
            weight, mean_h = written("weight", chosen.law.weights[0], digits=2), chosen.law.parts[0].mean_h
            notes.append(
                f"infant mortality: {weight} of {label} fail early, after {written('_h', mean_h, digits=2)} on average"
            )
            if not {"mean_h", "scale_h"} & set(chosen.parameters):
                warnings.append(
                    f"all failures of {label} came early, so the log does not tell the life of the others; "
                    "they are given the rate of half a failure in the whole log"
                )
        elif chosen.distribution != "exponential" and chosen.law.survival(lives.time_h.max()) > 0.5:
            oldest = written("_h", lives.time_h.max(), digits=2)
            warnings.append(f"no {label} was seen older than {oldest}; most of its life is extrapolated")
        if chosen.distribution != "exponential" and self._name in self._log.serviced:
            warnings.append(
                f"planned work on {label} is taken to leave its age as it is; if it makes the unit new, the life is "
                "too long: name its types with --renewal-types"
            )

    def _fit_repair(self, label: str, mode: str, failures: pd.DataFrame, repairs: Sample) -> None:
        closed_h, notes, warnings = repairs.time_h[repairs.observed], self._messages.notes, self._messages.warnings
        if self._prior and "like" in self._offer.settings and mode == MAIN_MODE:
            if repairs.events < FEWEST_FOR_TWO_PARAMETERS:
                notes.append(f"too few repairs of {label} have ended, so those of {self._prior.name} stand")
                return
            if self._prior.has_spares and self._log.holds_waits:
                self._offer.settings["spares"] = None  # the tickets hold the wait for a part
        choice = choose_repair(repairs)
        self._add(label, Fitted(self._name, mode, "repair", choice, repairs.events, repairs))
        if "like" in self._offer.settings and "mean" in self._offer.settings.get("repair", {}):
            # A mean alone would keep the entry's distribution.
            self._offer.settings["repair"] = {"distribution": "exponential", **self._offer.settings["repair"]}
        if "at_age" in self._offer.settings.get("preventive", {}) and "repair" in self._offer.settings:
            # Else a unit that has other modes, or that wears, would keep its planned age through a repair.
            self._offer.settings["repair"]["replace"] = True
        if not len(closed_h):
            warnings.append(f"no repair of {label} has an end, so none is fitted")
        elif repairs.time_h.max() > 10 * closed_h.max():
            warnings.append(
                f"an open ticket of {label} has lasted far longer than any closed one and lengthens the repair; "
                "close or remove it if it was forgotten"
            )
        if choice.fits and choice.fits[0].distribution == "empirical":
            own, best = (written("_h", each.law.mean_h, digits=3) for each in choice.fits[:2])
            notes.append(
                f"repairs of {label} take {own} on average, and the {choice.fits[1].distribution} fit would take "
                f"{best}; the log's own times are offered in its place"
            )
        if closed_h.any() and (instant := int(((failures["repair_h"] == 0) & ~failures["repair_is_open"]).sum())):
            notes.append(
                f"took {counted(instant, 'repair')} of {label} with no length "
                "as a third of the log's smallest unit of time"
            )

    def _offer_plan(self) -> None:
        """The rule that the planned replacements follow, if they follow one."""
        if not len(self._replacements):
            return
        jobs, planned = self._jobs.sort_values("start_h"), self._replacements.sort_values("start_h")
        assert self._fleet is not None
        new_h = jobs["site"].map(self._fleet["new_h"].where(self._fleet["new_h"] == self._fleet["from_h"]))
        ages_h = (jobs["start_h"] - jobs.groupby("unit")["end_h"].shift().fillna(new_h))[planned.index]
        gaps_h = planned["start_h"] - planned.groupby("unit")["start_h"].shift().fillna(new_h[planned.index])
        rules = [
            (((times_h / times_h.median() - 1).abs() < _ALIKE).mean(), -rank, key, times_h.median())
            for rank, (key, times_h) in enumerate((("at_age", ages_h.dropna()), ("every", gaps_h.dropna())))
            if len(times_h) >= FEWEST_FOR_TWO_PARAMETERS and times_h.median() > 0
        ]
        alike, _, key, period_h = max(rules, default=(0, 0, "", 0))
        if alike >= 0.9 and self._few_outlast(period_h):
            self._offer.settings["preventive"] = {key: written("_h", period_h)}
        else:
            self._messages.warnings.append(
                f"the planned replacements of {self._name} follow no plain rule, so no preventive block is offered; "
                "add your own, or a life that wears out will fail more often than in the log"
            )

    def _few_outlast(self, age_h: float) -> bool:
        """Replacing some units at one age is no rule if the others go on past it."""
        assert self._fleet is not None
        lives = life_sample(self._log, self._jobs, self._fleet, MAIN_MODE, by_site=False)
        return lives.weight[lives.time_h - lives.entry_h > (1 + 2 * _ALIKE) * age_h].sum() < 0.1 * len(
            self._replacements
        )

    def _first_jobs(self, fleet: pd.DataFrame) -> pd.Index:
        """Of each unit whose age at the start of the log is not known."""
        first = self._jobs.sort_values("start_h").drop_duplicates("unit")
        return first.index[~first["site"].isin(fleet.index[fleet["new_h"] == fleet["from_h"]])]

    def _compare(self, label: str, mode: str, failures: pd.DataFrame, repairs: Sample) -> None:
        """From the blocks as they are written."""
        offer, fleet, until_h = self._offer, self._fleet, self._log.until_h
        keys = offer.settings if mode == MAIN_MODE else offer.settings.get("modes", {}).get(mode, {})
        life = law_of(Failure(**keys["failure"])) if "failure" in keys else None
        repair: Law | None = law_of(Repair(**keys["repair"])) if "repair" in keys else None
        if repair is None and self._prior and "like" in keys:
            repair = Fixed(self._prior.downtime_h)
        # A ticket with no usable length counts as an average one.
        logged_h = repairs.time_h.mean() * len(failures) if len(repairs.time_h) and repair else None
        figures = {"repair_mean_h": repair.mean_h if repair else None}
        if fleet is None or life is None:
            logged_h = completed_h(repairs).mean() * len(failures) if repair and len(repairs.time_h) else None
            offered = (None, repair.mean_h * len(failures) if repair else None)
        else:
            spread = Component(plant_spread=offer.settings.get(SPREAD)).plant_spread  # type: ignore[call-arg]
            at_age_h = Preventive(**offer.settings.get("preventive", {})).at_age_h or inf
            covered = reproduction.stretches(fleet, self._replacements[: None if at_age_h == inf else 0], until_h)
            if self._drops_first_lives and at_age_h == inf:
                # With no rule, the blocks say nothing of a unit until its first job.
                first = self._first_jobs(fleet)
                renewing = self._jobs.loc[first.union(self._replacements.index)]
                covered = reproduction.stretches(fleet, renewing, until_h)
                covered = covered[covered[:, 1] == covered[:, 2]]
                kept = failures.drop(first, errors="ignore")
                logged_h, failures = logged_h and logged_h * len(kept) / len(failures), kept
            terms = (life, repair or Fixed(0.0))
            solved = renewals(*terms, float((covered[:, 3] - covered[:, 1]).max()), spread, at_age_h)
            # A life stands still during its waits and during other jobs.
            service = service_h(self._jobs, fleet, until_h)
            running = min((service + repairs.time_h.sum()) / service_h(self._jobs[:0], fleet, until_h), 1.0)
            count, down_h = running * reproduction.expected(solved, covered)
            offered = (count, down_h)
            failed_h = failures["start_h"].to_numpy()
            self._messages.warnings += reproduction.uneven_period(label, solved, covered, failed_h)
            first_year = renewals(*terms, HOURS_PER_YEAR, spread, at_age_h, 365).failures_by(HOURS_PER_YEAR)
            figures |= {"life_mean_h": life.mean_h, "failures_in_first_year": float(fleet["units"].sum() * first_year)}
        rows = list(reproduction.comparison(mode, (len(failures), logged_h), offered))
        offer.comparison += rows
        self._messages.warnings += reproduction.disagreement(label, rows)
        if mode == MAIN_MODE:
            offer.figures |= figures
