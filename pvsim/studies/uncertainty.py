"""What a study tells of the doubt about its inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pvsim.results import plain
from pvsim.results.headline import Estimates, as_json
from pvsim.results.metrics import ALL_METRICS, EENS, METRICS, MISSED
from pvsim.results.ranges import Response, drivers, odds
from pvsim.results.wording import in_a_sentence
from pvsim.scenario.uncertain import WEATHER
from pvsim.studies.draws import Doubted, Draws
from pvsim.studies.rare_failures import some_of


def ranges(response: Response, draws: Draws, stated: Estimates) -> dict[str, Any]:
    """The `uncertainty` of a summary."""
    bands = {name: response.spread(name).as_json() for name in METRICS}
    main = plain.leading_metric(as_json(stated), bands)
    return {
        "metric": main,
        "draws": draws.count,
        "lifetimes_per_draw": draws.lifetimes,
        "metrics": bands,
        "drivers": response.drivers(main),
    }


def choices(responses: Mapping[str, Response], metric: str) -> dict[str, Any]:
    """For each case, the first of which is the base: its range, its change from the base, and its chances."""
    base, *others = responses.values()
    changes, surfaces = base.changes_to(others, metric)
    found: list[dict[str, Any]] = [
        {"range": each.spread(metric).as_json()} | chances
        for each, chances in zip(responses.values(), odds(changes, ALL_METRICS[metric].more_is_better), strict=True)
    ]
    for entry, change, surface in zip(found[1:], changes, surfaces, strict=True):
        entry |= {"difference": change.as_json(), "drivers": drivers(surface, base.points)}
    return dict(zip(responses, found, strict=True))


def tables(uncertainty: Mapping[str, Any] | None) -> dict[str, pd.DataFrame]:
    if uncertainty is None:
        return {}
    found = {
        "ranges": pd.DataFrame([{"metric": name} | each for name, each in uncertainty["metrics"].items()]),
        "drivers": pd.DataFrame(uncertainty["drivers"]),
    }
    if cases := uncertainty.get("cases"):
        found["chances"] = pd.DataFrame(
            [
                {"case": name}
                | {key: value for key, value in each.items() if isinstance(value, float)}
                | each["range"]
                | {f"difference_{key}": value for key, value in each.get("difference", {}).items()}
                for name, each in cases.items()
            ]
        )
        rows = [{"case": name} | driver for name, each in cases.items() for driver in each.get("drivers", ())]
        found["difference_drivers"] = pd.DataFrame(rows)
    return found


def notes(cases: Sequence[Doubted]) -> list[str]:
    told = list(dict.fromkeys(each.climate.note for each in cases if each.climate))
    if known := list(dict.fromkeys(path for each in cases for path in each.doubts.known if path != WEATHER)):
        where = " in the cases that set it" * (len(cases) > 1)
        told.append(f"Taken as known{where}, with no range: {some_of(known)}.")
    return told


def about_stated(uncertainty: Mapping[str, Any], stated: Estimates) -> list[str]:
    name = uncertainty["metric"]
    band, figure = uncertainty["metrics"][name], stated[name]
    slack = 0.01 * abs(figure.mean)
    if figure.high + slack >= band["p5"] - 2 * band["p5_se"] and figure.low - slack <= band["p95"] + 2 * band["p95_se"]:
        return []
    return [
        f"At the stated inputs {in_a_sentence(name)} lies outside its range, so they or the weather as given are "
        "not typical of what they may be. Go by the range."
    ]


def beyond_the_range(uncertainty: Mapping[str, Any], response: Response) -> list[str]:
    """A range of 0 to 0 would hide a loss that only the worst inputs bring."""
    lost = response.drawn[EENS].sum(axis=1) > 0
    if uncertainty["metrics"][EENS]["p95"] > 0 or not lost.any():
        return []
    return [f"The range of EENS ends at 0, but load went unserved in {lost.sum()} of {len(lost)} draws of the inputs."]


def warnings(uncertainty: Mapping[str, Any], replications: int) -> list[str]:
    """A miss of a guarantee is all or nothing, so its range takes more lifetimes than that of the main figure."""
    bands, names = uncertainty["metrics"], dict.fromkeys([uncertainty["metric"], MISSED])
    rough = [name for name in names if name in bands and plain.roughness(bands[name])]
    return [
        f"With {replications:,} lifetimes the range of {in_a_sentence(name)} is itself rough: its ends are "
        f"{plain.with_unit(name, plain.ends_text(name, bands[name]))}. Raise replications."
        for name in rough
    ]
