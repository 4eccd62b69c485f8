"""A race favours lucky designs, so its winner is tried again on lifetimes that no race can have seen."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from pvsim.scenario.plant import MAX_REPLICATIONS
from pvsim.studies.size.race import Race
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Point
from pvsim.studies.size.target import Judged, Target
from pvsim.studies.size.trials import Trials

_MOST_MISSES = 5
_PATIENCE = 2  # of a search that has settled once


def confirm(race: Race, search: Search | None, trials: Trials, target: Target) -> dict[Point, Judged]:
    """The designs that were checked, in turn. Only the last can have held."""
    checks: dict[Point, Judged] = {}
    firsts: dict[Point, int] = {}  # the number of each one's first fresh lifetime
    run, luck, misses = partial(search.run, patience=_PATIENCE) if search else race.run, 0.0, 0
    while (point := race.leader) not in race.barred and trials.judged[point].margin >= 0:
        # New lifetimes would only give the same design a second chance, and credit it to an idle crew or spare.
        twins = [each for each in checks if race.lose_alike(point, each)]
        if not _fared_alike(twins, checks):
            firsts[point] = firsts[twins[0]] if twins else (misses + 1) * MAX_REPLICATIONS
            checks[point] = trials.confirm(point, firsts[point])
            if checks[point].margin >= 0:
                break
            twins.append(point)
        race.barred.add(point)
        if _fared_alike(twins, checks):
            race.run()
            continue
        if (misses := misses + 1) == _MOST_MISSES:
            break
        # Half of a miss is put down to the luck of the race, since the fresh lifetimes have their own.
        luck += (trials.judged[point].margin - checks[point].margin) / 2
        # The next cheapest of a fine lattice is nearly the same design, and would miss too. In a grid it may be
        # quite another, and so has its turn first.
        if search or misses > 1:
            _run_to(target.most_shortfall - luck, race, point, run)
        else:
            run()
    return checks


def _fared_alike(twins: Sequence[Point], checks: Mapping[Point, Judged]) -> bool:
    """Whether two of them lost the same on fresh lifetimes too, so that no more of their like need be checked."""
    return any(math.isclose(checks[one].margin, checks[other].margin) for one, other in pairwise(twins))


def _run_to(limit: float, race: Race, missed: Point, run: Callable[[], Point]) -> None:
    """Race again to a stricter limit, but go at most halfway to the least shortfall that any design has.

    Near a floor that no choice can lower, the last of the way would be bought at any price.
    """
    looser = race.limit
    others = (race.expected(point, missed)[1][0] for point in race.samples if point not in race.barred)
    least = max(min(others, default=looser), 0.0)
    race.limit = min(looser, max(limit, (looser + least) / 2))
    if not race.meets(most_reliable := run()) and race.limit < looser:
        # The least was a lucky one's.
        race.limit = min(looser, (looser + race.samples[most_reliable].shortfall.mean) / 2)
        run()
