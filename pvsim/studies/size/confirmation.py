"""A race favours lucky designs, so its winner is tried again on lifetimes that no race can have seen."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from pvsim.scenario.plant import MAX_REPLICATIONS
from pvsim.studies.size.race import Race
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Point
from pvsim.studies.size.target import Judged, Target
from pvsim.studies.size.trials import Trials

_MOST_CONFIRMATIONS = 5
_PATIENCE = 2  # of a search that has settled once


def confirm(race: Race, search: Search | None, trials: Trials, target: Target) -> dict[Point, Judged]:
    """The designs that were checked, in turn. Only the last can have held."""
    checks: dict[Point, Judged] = {}
    run, luck = partial(search.run, patience=_PATIENCE) if search else race.run, 0.0
    while (point := race.leader) not in checks and trials.judged[point].margin >= 0:
        fresh = checks[point] = trials.confirm(point, (len(checks) + 1) * MAX_REPLICATIONS)
        if fresh.margin >= 0 or len(checks) == _MOST_CONFIRMATIONS:
            break
        race.barred.add(point)
        # Half of a miss is put down to the luck of the race, since the fresh lifetimes have their own.
        luck += (trials.judged[point].margin - fresh.margin) / 2
        # The next cheapest of a fine lattice is nearly the same design, and would miss too. In a grid it may be
        # quite another, and so has its turn first.
        if search or len(checks) > 1:
            _run_to(target.most_shortfall - luck, race, point, run)
        else:
            run()
    return checks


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
