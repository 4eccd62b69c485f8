"""The race and the search on made-up figures, whose best design is known."""

from types import SimpleNamespace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from benchmarks import search_surfaces
from pvsim.results.metrics import EENS
from pvsim.studies.size.confirmation import confirm
from pvsim.studies.size.race import Figure, Race, Sample, matched_by
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Space
from pvsim.studies.size.surrogate import Surrogate
from pvsim.studies.size.target import Target

FULL = 40


def race_of(lifetimes, limit):
    """`lifetimes` holds each design's costs and shortfalls."""
    full = {point: np.array([np.resize(each, FULL) for each in both], float) for point, both in lifetimes.items()}

    def simulate(wanted):
        return [Sample(*(Figure(row.mean(), row) for row in full[point][:, :count])) for point, count in wanted]

    return Race(simulate, limit, 3, FULL)


def test_the_race_chooses_as_the_grid_does_with_far_fewer_lifetimes():
    same, used = 0, 0
    for seed in range(100):
        random = np.random.default_rng(seed)
        shared = random.exponential(size=(2, FULL))
        lifetimes = {}
        for size in range(20):
            luck = shared + 0.3 * random.exponential(size=(2, FULL))
            lifetimes[size,] = (100 + 10 * size + 8 * luck[0], 0.75**size * (1 + 0.3 * luck[1]))
        race = race_of(lifetimes, 0.11)
        of_grid = min((cost.mean(), point) for point, (cost, lost) in lifetimes.items() if lost.mean() <= 0.11)[1]
        same, used = same + (race.run(lifetimes) == of_grid), used + race.lifetimes
    assert same >= 95
    assert used < 100 * 20 * FULL / 4


def test_a_spare_that_pays_only_in_later_lifetimes_is_not_dropped():
    without = np.where(np.arange(FULL) % 10 == 9, 1100, 100)  # a mean of 200, and of 100 in the first nine
    lifetimes = {(0,): (without, 0), (1,): (150, 0)}
    assert race_of(lifetimes, 1).run(lifetimes) == (1,)


def test_a_dearer_design_that_was_dropped_before_any_failure_is_not_left_on_the_frontier():
    lost = np.where(np.arange(FULL) % 10 == 9, 5, 0)
    lifetimes = {(0,): (100, lost), (1,): (200, lost), (2,): (300, 0)}
    race = race_of(lifetimes, 1)
    race.run(lifetimes)
    race.even_out_luck()
    figures = {point: (cost.mean, shortfall.mean) for point, (cost, shortfall) in race.samples.items()}
    assert figures[1,][1] > 0.4
    assert figures[2,][1] == 0
    assert matched_by(figures)[1,] == (0,)


def test_where_none_meets_the_target_the_race_finds_the_most_reliable():
    """Both start unluckily, and the second does better only later."""
    first_three = np.arange(FULL) < 3
    lifetimes = {(0,): (100, np.where(first_three, 50, 20)), (1,): (200, np.where(first_three, 50, 15))}
    assert race_of(lifetimes, 1).run(lifetimes) == (1,)


def test_a_dropped_design_comes_back_when_the_leader_is_barred():
    lifetimes = {(0,): (100, 5), (1,): (200, 0), (2,): (300, 0)}
    race = race_of(lifetimes, 1)
    assert race.run(lifetimes) == (1,)
    assert [sample.lifetimes for sample in race.samples.values()] == [3, FULL, 3]
    race.barred.add((1,))
    assert race.run() == (2,)
    assert race.samples[2,].lifetimes == FULL


@pytest.mark.parametrize("kind", [search_surfaces.valley, search_surfaces.hybrid, search_surfaces.makes])
def test_the_search_comes_within_one_percent_of_100_000_designs(kind):
    found = search_surfaces.try_search(kind, seed=0, replications=16)
    assert -1e-9 < found.excess < 0.01
    assert found.lifetimes < 200 * 16


def test_a_search_ends_with_designs_that_differ_by_a_step_in_two_paths():
    """The cost is least at (50, 50) but for a pit beside it, which no neighbour in one path hints at."""
    space = Space({"a": range(100), "b": range(100)})
    costs = {(a, b): 100 + abs(a - 50) + abs(b - 50) for a in range(48, 53) for b in range(48, 53)} | {(49, 49): 90}
    race = race_of({point: (cost, 0) for point, cost in costs.items()}, 1)
    search = Search(space, race, costs.__contains__, 380, np.random.default_rng(0))
    assert search.run([(50, 50)], patience=0) == (49, 49)


def test_a_search_says_when_it_was_cut_short():
    space = Space({"a": range(100), "b": range(100)})
    race = race_of({(a, b): (a + b, 1 / (1 + a * b)) for a in range(100) for b in range(100)}, 0.002)
    search = Search(space, race, lambda point: True, 12, np.random.default_rng(0))
    search.run(space.corners())
    assert (len(race.samples), search.has_settled) == (12, False)


def test_a_search_keeps_blas_to_one_thread():
    def is_valid(point):
        threads.update(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")
        return True

    space, threads = Space({"size": range(3000)}), set()
    with threadpool_limits(2):
        Search(space, race_of({(0,): (1, 0)}, 1), is_valid, 1, np.random.default_rng(0)).run([(0,)])
    assert threads <= {1}


def test_the_surrogate_predicts_a_smooth_surface_within_its_doubt():
    space, random = Space({"size": range(50), "make": ["a", "b", "c"]}), np.random.default_rng(0)
    points = random.permutation(space.every_point())
    values = np.sqrt(points[:, 0] + 1) + np.array([0, 3, 1])[points[:, 1]]
    mean, doubt = Surrogate(space, points[:30], values[:30], np.zeros(30)).predict(points[30:])
    assert np.std(mean - values[30:]) < 0.02 * values.std()
    assert (np.abs(mean - values[30:]) < 3 * doubt).mean() > 0.9


def confirmed(race, search, fresh):
    """The sizes that are checked, and whether the last holds, where fresh lifetimes lose so many times as much."""

    def judged(point, luck=1.0):
        return SimpleNamespace(margin=1 - luck * race.samples[point].shortfall.mean)

    trials = SimpleNamespace(judged=_Lookup(judged), confirm=lambda point, first: judged(point, fresh))
    checks = confirm(race, search, trials, Target(EENS, 1.0))
    return [size for (size,) in checks], list(checks.values())[-1].margin >= 0


def test_after_a_miss_a_search_moves_clear_of_the_target():
    """Fresh lifetimes lose a tenth more, which the next five designs of so fine a lattice would not make up."""
    space = Space({"size": range(3000)})
    race = race_of({(size,): (size, 2000 / (1 + size)) for size in range(3000)}, 1.0)
    search = Search(space, race, lambda point: True, 380, np.random.default_rng(0))
    assert search.run(space.corners()) == pytest.approx((1999,), abs=3)
    sizes, holds = confirmed(race, search, 1.1)
    assert holds
    assert 2198 < sizes[-1] < 2400


def test_after_two_misses_a_fine_grid_does_so_too():
    lifetimes = {(size,): (size, 199.5 / size) for size in range(1, 300)}
    race = race_of(lifetimes, 1.0)
    race.run(lifetimes)
    sizes, holds = confirmed(race, None, 1.1)
    assert holds
    assert sizes[:2] == [200, 201]
    assert 220 <= sizes[-1] < 240


@pytest.mark.parametrize("luck", [1, 0.1])
def test_a_stricter_limit_stops_short_of_a_floor_that_no_design_can_lower(luck):
    """From size 16 on, designs hold when checked. The largest may look better than it is, by its first lifetimes."""
    lifetimes = {(size,): (size, 0.8 + 0.19 * 0.895**size) for size in range(200)}
    lifetimes[200,] = (200, np.where(np.arange(FULL) < 3, 0.9 * luck, 0.9))
    race = race_of(lifetimes, 1.0)
    race.run(lifetimes)
    sizes, holds = confirmed(race, None, 1.2)
    assert holds
    assert 16 <= sizes[-1] < 60


@pytest.mark.parametrize(("helps", "expected"), [(False, [0, 1, 9]), (True, [0, 1])])
def test_a_design_that_missed_gets_no_second_chance_with_an_idle_crew_more(helps, expected):
    """Designs 0 to 8 lose the same in the race. The first fresh lifetimes are unlucky, and a crew may help there."""
    lifetimes = {(crews,): (100 + crews, 0.9) for crews in range(9)} | {(9,): (200, 0.5)}
    race, firsts = race_of(lifetimes, 1.0), []
    race.run(lifetimes)

    def judged(point, luck=1.0):
        return SimpleNamespace(margin=1 - luck * race.samples[point].shortfall.mean)

    def on_fresh(point, first):
        firsts.append(first)
        return judged(point, 1.2 if first == firsts[0] and not (helps and point[0]) else 1.0)

    checks = confirm(race, None, SimpleNamespace(judged=_Lookup(judged), confirm=on_fresh), Target(EENS, 1.0))
    assert [design for (design,) in checks] == expected
    assert firsts[0] == firsts[1] not in firsts[2:]
    assert checks[expected[-1],].margin > 0


class _Lookup:
    def __init__(self, find):
        self._find = find

    def __getitem__(self, point):
        return self._find(point)
