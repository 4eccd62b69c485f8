"""`pvsim survive`: the chance of riding out a grid outage."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pvsim.errors import InputError, Problem, input_error
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import DEFAULT_REPLICATIONS, Runner, Series
from pvsim.results.container import Results
from pvsim.results.samples import Samples
from pvsim.results.survival import CARRIED_SHARES, Survival, seldom_down_share
from pvsim.scenario.block import storable
from pvsim.scenario.checks import BASE_CASE
from pvsim.scenario.loading import Scenario, changed
from pvsim.scenario.placement import as_built
from pvsim.scenario.units import HOURS, Invalid, Unit
from pvsim.simulation.chance import has_chance
from pvsim.simulation.outage.probing import LONGEST_OUTAGE_H, OUTAGES_PER_LIFETIME, probe_batch
from pvsim.studies.cases import changed_case, few_cases
from pvsim.studies.plausibility import about_islanding, account_notes, battery_power_kw
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.studies.run import input_tables, study_summary

Lengths = Iterable[float | str] | float | str

DEFAULT_LENGTHS_H = (4.0, 12.0, 24.0, 72.0, 168.0)
_LEAST_FOLLOWED_H = 336.0
_MOST_LENGTHS = 50
_SHORTEST_H = 1 / 60
_LENGTH = Unit("a time from 1 min to 1 yr", "24 h", {**HOURS, "": 1.0}, _SHORTEST_H, LONGEST_OUTAGE_H)
_CURVE_FROM_H, _CURVE_POINTS = 0.5, 80


def outage_lengths_h(hours: Lengths | None) -> list[float]:
    """Bare numbers are hours. In text, commas separate the lengths."""
    if hours is None:
        return list(DEFAULT_LENGTHS_H)
    written = hours.split(",") if isinstance(hours, str) else list(hours) if isinstance(hours, Iterable) else [hours]
    if not 1 <= len(written) <= _MOST_LENGTHS:
        raise input_error(f"{len(written):,} lengths are given", f"give from 1 to {_MOST_LENGTHS}", key="hours")
    lengths_h, problems = [], []
    for each in written:
        try:
            lengths_h.append(float(_LENGTH.parse(each)))
        except Invalid:
            fix = "give hours, or times with their units, such as 4,24,96 or 30min,3d"
            problems.append(Problem(f"'{str(each).strip()}' is not {_LENGTH.what}", fix, key="hours"))
    if problems:
        raise InputError(*problems)
    return lengths_h


def survive(scenario: Scenario, runner: Runner, lengths_h: Sequence[float], with_variants: bool) -> Results:
    variants = scenario.settings.variants if with_variants else {}
    cases = _prepared_cases(scenario, variants)
    base, followed_h = cases[BASE_CASE], max(*lengths_h, _LEAST_FOLLOWED_H)
    replications = runner.most_replications(base)
    runner.begin("survive", base, len(cases))

    def survival(_: int, prepared: Prepared, samples: Samples) -> Survival:
        chances = has_chance(prepared.plant), seldom_down_share(prepared.plant, replications)
        return Survival(samples.rows("start_h"), samples.rows("carried_h"), followed_h, *chances)

    simulate = partial(probe_batch, length_h=followed_h)
    series = [Series(partial(cases.__getitem__, name), f"{name}, for {followed_h} h", 0, simulate) for name in cases]
    found = dict(zip(cases, runner.sample_cases([(each, replications) for each in series], survival), strict=True))

    figures = {name: _figures(each, cases[name], lengths_h) for name, each in found.items()}
    for name, values in variants.items():
        differences = [found[name].minus(found[BASE_CASE], length_h).as_dict() for length_h in lengths_h]
        figures[name] = {"values": storable(values), **figures[name], "differences": differences}
    summary = study_summary("survive", base, replications)
    about_accounts = set(account_notes(base.plant))
    summary["notes"] = [note for note in summary["notes"] if note not in about_accounts] + _told(cases, _notes)
    summary["warnings"] = _told(cases, _warnings)
    summary["input_hashes"] = {file: digest for each in cases.values() for file, digest in each.input_hashes.items()}
    summary |= {"outages": replications * OUTAGES_PER_LIFETIME, "followed_h": followed_h, "hours": list(lengths_h)}
    summary |= figures[BASE_CASE] | {"variants": {name: figures[name] for name in variants}}
    tables = _tables(figures, lengths_h) | {"curve": _curve(found, lengths_h, followed_h)}
    return Results(summary, tables | input_tables(scenario), scenario.to_dict())


def _prepared_cases(scenario: Scenario, variants: Mapping[str, Mapping[str, Any]]) -> dict[str, Prepared]:
    """The base case first. The faults of all variants are raised together."""
    if scenario.settings.precision:
        # That is a precision of EENS, and makes `replications` only the most.
        replications = min(scenario.settings.replications or DEFAULT_REPLICATIONS, DEFAULT_REPLICATIONS)
        scenario = changed(scenario, {"precision": None, "replications": replications}, Problem("", file="arguments"))
    reader, problems = Reader(), list[Problem]()
    cases = {BASE_CASE: _with_load(scenario, reader)}
    for name, changes in variants.items():
        try:
            case = changed_case(name, scenario, changes, f"variants.{name}")
            cases[name] = _with_load(changed(scenario, case.values, case.origin), reader)
        except InputError as error:
            problems += [replace(each, message=f"{each.message} (in case '{name}')") for each in error.problems]
    if problems:
        raise InputError(*problems)
    return cases


def _with_load(scenario: Scenario, reader: Reader) -> Prepared:
    if scenario.settings.load is None:
        fix = "add the load that must be served, such as load: {constant: 10 kW}"
        raise InputError(scenario.document.problem("load", "there is no load to carry through an outage", fix))
    return prepare(scenario, reader)


def _figures(survival: Survival, prepared: Prepared, lengths_h: Sequence[float]) -> dict[str, Any]:
    return {
        "critical_share": float(prepared.plant.wiring.ratings[0]["critical_share"]),
        "survival": [survival.chance(length_h).as_dict() for length_h in lengths_h],
        "carried_h": {name: survival.carried_h(share).as_dict() for name, share in CARRIED_SHARES.items()},
        "by_month": [[each.as_dict() for each in month] for month in survival.by_month(lengths_h)],
        "by_hour": [[each.as_dict() for each in hour] for hour in survival.by_hour(lengths_h)],
    }


def _tables(figures: Mapping[str, Mapping[str, Any]], lengths_h: Sequence[float]) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[dict[str, Any]]] = {}

    def add(table: str, keys: dict[str, Any], estimates: Sequence[dict[str, float]]) -> None:
        pairs = zip(lengths_h, estimates, strict=True)
        rows.setdefault(table, []).extend(keys | {"length_h": length_h} | each for length_h, each in pairs)

    for name, found in figures.items():
        add("survival", {"case": name}, found["survival"])
        for month, estimates in enumerate(found["by_month"], 1):
            add("by_month", {"case": name, "month": month}, estimates)
        for hour, estimates in enumerate(found["by_hour"]):
            add("by_hour", {"case": name, "hour": hour}, estimates)
        for key, share in CARRIED_SHARES.items():
            rows.setdefault("carried", []).append({"case": name, "share": share} | found["carried_h"][key])
        if "differences" in found:
            add("differences", {"case": name}, found["differences"])
    return {table: pd.DataFrame(each) for table, each in rows.items()}


def _curve(found: Mapping[str, Survival], lengths_h: Sequence[float], followed_h: float) -> pd.DataFrame:
    steps_h = np.geomspace(min(_CURVE_FROM_H, *lengths_h), followed_h, _CURVE_POINTS)
    points_h = sorted({*(float(f"{each:.3g}") for each in steps_h[1:-1]), float(steps_h[0]), *lengths_h, followed_h})
    return pd.DataFrame(
        {"case": name, "length_h": length_h} | survival.chance(length_h).as_dict()
        for name, survival in found.items()
        for length_h in points_h
    )


def _told(cases: Mapping[str, Prepared], messages_of: Callable[[Prepared], Iterable[str]]) -> list[str]:
    """Each message once, with its cases unless it holds for all."""
    names_of: dict[str, list[str]] = {}
    for name, prepared in cases.items():
        for message in dict.fromkeys(messages_of(prepared)):
            names_of.setdefault(message, []).append(name)
    return [text if len(names) == len(cases) else f"In {few_cases(names)}: {text}" for text, names in names_of.items()]


def _notes(prepared: Prepared) -> Iterator[str]:
    settings, ratings = as_built(prepared.scenario.settings), prepared.plant.wiring.ratings[0]
    if not ratings["import_kw"]:
        yield "The plant takes nothing from a grid, so an outage is any stretch of that length with no planned work."
    elif settings.battery and settings.battery.reserve is None and not settings.policies:
        yield (
            "The battery is spent before the grid is used, so an outage may find it empty. "
            "To keep charge for outages, give battery.reserve and battery.grid_charging."
        )
    if ratings["critical_share"] < 1 and prepared.plant.tank:
        yield "A running generator serves all the load that it can, so the tank feeds more than the critical share."
    if prepared.scenario.settings.uncertain:
        yield "Survival is found at the stated values. Its errors leave out the uncertainty of the inputs."


def _warnings(prepared: Prepared) -> Iterator[str]:
    settings = as_built(prepared.scenario.settings)
    yield from prepared.warnings
    yield from about_islanding(settings)
    load = settings.load
    if settings.battery and load and prepared.plant.wiring.ratings[0]["critical_share"] < 1 and load.shed_below is None:
        yield (
            "Only the critical load counts, but the battery feeds the whole load until it is empty. "
            "To drop the rest as the outage starts, set load.shed_below: 100%."
        )
    ratings = prepared.plant.wiring.ratings[0]
    peak_kw = ratings["critical_share"] * prepared.plant.wiring.load_kw.max()
    if settings.battery and battery_power_kw(settings) < peak_kw:
        yield (
            f"The load that must be served peaks at {peak_kw:,.4g} kW, which is more than the battery and its inverter "
            "can give. More capacity alone may add little: raise their power too."
        )
    if ratings["generators"] and not prepared.plant.tank:
        yield "Fuel is taken never to run out, however long the outage. To limit it, give generator.tank."
    if prepared.plant.policies:
        yield (
            "Policies shape the plant up to the start of an outage, but do not act during it. Generators then follow "
            "the scenario's own rules."
        )
