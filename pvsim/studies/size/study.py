"""Screen, race and confirm."""

from __future__ import annotations

from functools import partial

from pvsim.errors import InputError
from pvsim.execution.runner import Runner
from pvsim.results.container import Results
from pvsim.scenario.loading import Scenario
from pvsim.studies.experiment import Experiment
from pvsim.studies.size import screen
from pvsim.studies.size.confirmation import confirm
from pvsim.studies.size.designs import Designs
from pvsim.studies.size.findings import Outcome, results_of
from pvsim.studies.size.race import Race, first_lifetimes
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Space
from pvsim.studies.size.target import target_of
from pvsim.studies.size.trials import Trials

# If all ran in full, these with the screening and the confirmations would take fewer lifetimes than a grid of 500.
_MOST_DESIGNS = 380
_USUAL_DESIGNS_IN_FULL = 40  # the lifetimes of a search, for the progress bar


def size(base: Scenario, runner: Runner) -> Results:
    question = base.settings.size
    if question is None:
        fix = "give choices and a target, such as --vary battery.strings=2..8 --min-availability 99.5%"
        raise InputError(base.document.problem("size", "there is nothing to choose from", fix))
    target, space = target_of(base, question), Space(question.vary)
    designs = Designs(base, space)
    experiment = Experiment("size", base, designs.listed(), runner)
    entrants = designs.opening(experiment) if space.is_searched else space.every_point()
    if target.confidence and not experiment.has_doubts:
        fix = "add an uncertain block, or remove confidence"
        raise InputError(base.document.problem("size.confidence", "no input is in doubt", fix))

    trials, screened = Trials(designs, experiment, runner, target), 0
    experiment.begin(runner.most_replications(experiment.base) * min(space.count, _USUAL_DESIGNS_IN_FULL))
    if space.is_searched:
        if any(screen.can_fail(experiment.prepared(designs.case(point)).plant) for point in entrants):
            starts, screened = screen.screen(designs, experiment, runner, target, entrants)
            entrants, trials.lifetimes["screening"] = (
                list(dict.fromkeys(starts + entrants)),
                screened * screen.LIFETIMES,
            )
        experiment.design = experiment.design_of([designs.case(point) for point in entrants])

    full = trials.settle_replications(entrants)
    # A figure at a confidence comes from a fit to all of a design's lifetimes, so none can be dropped early.
    first = full if target.confidence else first_lifetimes(full, space.count, space.is_searched)
    race, search = Race(trials.simulate, target.most_shortfall, first, full), None
    if space.is_searched:
        trials.planned = full * _USUAL_DESIGNS_IN_FULL
        search = Search(space, race, partial(designs.admit, experiment), _MOST_DESIGNS, designs.generator)
        search.run(entrants)
        search.trace_frontier()
    else:
        trials.planned = min(first * space.count + full, full * space.count)
        race.run(entrants)
    race.even_out_luck()
    checks = confirm(race, search, trials, target)
    runner.expect(0)
    is_cut_short = search is not None and not search.has_settled
    return results_of(Outcome(designs, trials.judged, checks, trials.lifetimes, screened, is_cut_short), experiment)
