"""The functions that `pvsim` exports: one for each study that simulates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

from pvsim.errors import input_error
from pvsim.execution.progress import Follower
from pvsim.results.container import Results
from pvsim.results.folder import Folder
from pvsim.scenario.document import Source
from pvsim.scenario.loading import Scenario
from pvsim.studies import compare as comparison
from pvsim.studies import greatest_load as carrying
from pvsim.studies import size as sizing
from pvsim.studies import survive as surviving
from pvsim.studies import sweep as sweeping
from pvsim.studies.faults import all_checked, with_faults_in_cases
from pvsim.studies.run import run as run_study
from pvsim.study_run import StudyRun, given


class Options(TypedDict, total=False):
    """The keyword arguments that `run`, `compare`, `sweep` and `size` share. They mirror the command line's flags."""

    replications: int | None  # alone, it also switches the scenario's `precision` off
    precision: float | str | None
    seed: int | None
    workers: int | None  # default: every core, if the job is long enough to gain by it
    scheduler: Any  # a Dask scheduler's address, or a `distributed.Client`
    out: Folder | None  # a folder for checkpoints, results and the report
    resume: bool
    overwrite: bool
    progress: bool | Follower  # show a bar on standard error, or call this function


def run(scenario: Scenario | Source, *, trace: int = 1, **options: Unpack[Options]) -> Results:
    """Simulate many lifetimes of a plant.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        A loaded scenario, a YAML file, a bundled name, or a dict with a file's keys.
    trace : int, default 1
        The lifetime, counted from 1, whose event log and hourly trace are kept.
    replications : int, optional
        Lifetimes to simulate; with `precision`, the most. Given alone, it switches the scenario's `precision` off.
    precision : float or str, optional
        Stop at this relative standard error of EENS or, with no load, of lost energy: 0.02 or "2%".
    seed : int, optional
        Fixes every random number. This and the two above default to the scenario's.
    workers : int, optional
        Local processes. Default: every core, if the job is long enough. Results are the same for any number.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, in place of local workers.
    out : str or path, optional
        A new or empty folder for checkpoints, results and the report. Without it nothing is written.
    resume : bool, default False
        Carry on from the lifetimes saved in `out`.
    overwrite : bool, default False
        Replace earlier pvsim results in `out`. Other files, and the study's own inputs, never are.
    progress : bool or callable, default False
        True shows a bar on standard error. A function is called as `progress(done, total, estimate)` with lifetimes
        done, their total (0 until it is known), and in `run` the `Estimate` so far of EENS or, with no load, of lost
        energy; else None. An exception that it raises stops the study, with the lifetimes saved in `out`.

    Returns
    -------
    Results
        `metrics` holds each figure with its standard error, under a name that gives its unit, such as
        `eens_kwh_per_year`. `tables` holds pandas tables, such as `by_year` and `events`. With an `uncertain` block,
        `summary["uncertainty"]` holds the range of each expected figure, and its drivers.

    Raises
    ------
    InputError
        With every fault found in the scenario and its files, before anything is simulated.
    RunError
        If the study cannot be finished, as when workers keep dying.

    Examples
    --------
    >>> results = pvsim.run("stand-alone", replications=20)
    >>> eens = results.metrics["eens_kwh_per_year"]
    >>> eens.low <= eens.mean <= eens.high
    True
    """
    call = StudyRun(**options)
    plant = call.adjusted(scenario)
    return call.do(lambda runner: run_study(plant, runner, trace), plant)


def compare(
    scenario: Scenario | Source,
    *others: Scenario | Source,
    metric: str | None = None,
    credit: bool = False,
    **options: Unpack[Options],
) -> Results:
    """Set a scenario beside its `variants`, or beside other scenarios, on common random numbers.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        A loaded scenario, a YAML file, a bundled name, or a dict with a file's keys. It is the base case.
    *others : Scenario, str, path or dict
        Scenarios to set beside it. With none, its `variants` are.
    metric : str, optional
        The metric that the verdicts go by, such as "eens_kwh_per_year". Default: net present cost if energy has a
        price, else EENS or, with no load, energy.
    credit : bool, default False
        Also find the capacity credit of each other case, in kW: `summary["credit"][name]` holds `elcc_kw` and
        `efc_kw`, each None where there is none, and a `text`. The plant must have a load.
    **options
        Those of `run`: replications, precision, seed, workers, scheduler, out, resume, overwrite and progress.

    Returns
    -------
    Results
        `summary` holds the `cases` with their metrics, each one's `differences` from the base case in the metric's
        own unit, and the `verdicts`. `tables["cases"]` has a row for each case.

    Raises
    ------
    InputError
        With every fault found in the scenario, its files and its cases, before anything is simulated.
    RunError
        If the study cannot be finished, as when workers keep dying.

    Examples
    --------
    >>> results = pvsim.compare("starter", replications=20)
    >>> "spare-inverter" in results.summary["verdicts"]
    True
    """
    call = StudyRun(**options)
    base, *rest = all_checked([scenario, *others])
    base = call.adjusted(base)
    with with_faults_in_cases(base):
        return call.do(lambda runner: comparison.compare(base, rest, runner, metric, credit), base, *rest)


def sweep(
    scenario: Scenario | Source,
    vary: Mapping[str, Sequence[Any] | str] | None = None,
    *,
    one_at_a_time: bool | None = None,
    metric: str | None = None,
    **options: Unpack[Options],
) -> Results:
    """Run every combination of the values in `vary`, or change one path at a time and rank the paths.

    Arguments that are left out come from the scenario's `sweep` block.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        A loaded scenario, a YAML file, a bundled name, or a dict with a file's keys.
    vary : dict, optional
        For each dotted path, a list of values with their units, or a range such as "4 yr..12 yr by 2 yr".
    one_at_a_time : bool, optional
        Change each path alone and rank them. With no `vary`, every life and repair time is halved and doubled.
    metric : str, optional
        The metric to rank by. Default: as for `compare`.
    **options
        Those of `run`: replications, precision, seed, workers, scheduler, out, resume, overwrite and progress.

    Returns
    -------
    Results
        `summary` holds the `cases` with their metrics, and the `best` or, one at a time, the `ranking`.
        `tables["cases"]` has a row for each case.

    Raises
    ------
    InputError
        With every fault found in the scenario, its files and its cases, before anything is simulated.
    RunError
        If the study cannot be finished, as when workers keep dying.

    Examples
    --------
    >>> results = pvsim.sweep("starter", {"battery.strings": "2..4"}, replications=20)
    >>> results.tables["cases"]["battery.strings"].tolist()
    [2, 3, 4]
    """
    call = StudyRun(**options)
    question = {"sweep.vary": vary, "sweep.one_at_a_time": one_at_a_time, "sweep.metric": metric}
    base = call.adjusted(scenario, given(question))
    with with_faults_in_cases(base):
        return call.do(lambda runner: sweeping.sweep(base, runner), base)


def size(
    scenario: Scenario | Source,
    vary: Mapping[str, Sequence[Any] | str] | None = None,
    *,
    max_eens: str | None = None,
    min_availability: float | str | None = None,
    confidence: float | str | None = None,
    greatest_load: bool = False,
    **options: Unpack[Options],
) -> Results:
    """Find the combination of the values in `vary` with the least net present cost that meets a target.

    Arguments that are left out come from the scenario's `size` block. Give one of the two targets.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        A loaded scenario, a YAML file, a bundled name, or a dict with a file's keys.
    vary : dict, optional
        For each dotted path, the values to choose from, as for `sweep`.
    max_eens : str, optional
        The greatest expected energy not supplied, as an energy per year: "100 kWh/yr".
    min_availability : float or str, optional
        The least availability or, with no load, energy availability, as a share: 0.995 or "99.5%".
    confidence : float or str, optional
        The least chance, over the `uncertain` inputs, that the target is met: 0.9 or "90%". Default: the target is
        met at the stated inputs.
    greatest_load : bool, default False
        Keep the plant as it is, and scale its load until it just meets the target. `summary["greatest_load"]` then
        holds `daily_kwh`, `peak_kw` and `scale`, in place of cases and a choice; None if there is no such load.
    **options
        Those of `run`: replications, precision, seed, workers, scheduler, out, resume, overwrite and progress.

    Returns
    -------
    Results
        `summary` holds the `cases`, and the `choice` with its values and metrics; None if no case meets the target.

    Raises
    ------
    InputError
        With every fault found in the scenario, its files and its cases, before anything is simulated.
    RunError
        If the study cannot be finished, as when workers keep dying.

    Examples
    --------
    >>> results = pvsim.size("starter", {"battery.strings": "2..4"}, min_availability="50%", replications=20)
    >>> list(results.summary["choice"]["values"])
    ['battery.strings']
    """
    call = StudyRun(**options)
    if greatest_load:
        if refused := given({"vary": vary, "confidence": confidence}):
            raise input_error("does not apply to the greatest load", "leave one of them out", key=next(iter(refused)))
        plant = call.adjusted(scenario)
        limit = carrying.load_target(plant, max_eens, min_availability)
        return call.do(lambda runner: carrying.greatest_load(plant, limit, runner), plant)
    target = {"size.max_eens": max_eens, "size.min_availability": min_availability}
    question = given({"size.vary": vary, "size.confidence": confidence}) | (target if given(target) else {})
    base = call.adjusted(scenario, question)
    with with_faults_in_cases(base):
        return call.do(lambda runner: sizing.size(base, runner), base)


def survive(
    scenario: Scenario | Source,
    hours: Iterable[float | str] | float | str | None = None,
    *,
    variants: bool = True,
    **options: Unpack[Options],
) -> Results:
    """Find the chance that the critical load, or else the whole load, is served throughout a grid outage.

    Each outage starts at a random moment of the plant's life, with the charge, fuel and open faults of that moment.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        A loaded scenario, a YAML file, a bundled name, or a dict with a file's keys. It must have a load.
    hours : list of float or str, optional
        Lengths of outage, from a minute to a year: hours, or text such as "3 d". Default: 4, 12, 24, 72 and 168.
    variants : bool, default True
        Also try the scenario's `variants`, on common random numbers.
    **options
        Those of `run` but precision: replications, seed, workers, scheduler, out, resume, overwrite and progress.
        Each lifetime gives 48 outages.

    Returns
    -------
    Results
        `summary` holds `survival`, an estimate for each of `hours`; the same `by_month` and `by_hour` of the start;
        `carried_h`, the hours that 90% and 99% of outages can be carried; and all these for each of the `variants`,
        with its `differences` from the base case.

    Raises
    ------
    InputError
        With every fault found in the scenario, its files and its variants, before anything is simulated.
    RunError
        If the study cannot be finished, as when workers keep dying.

    Examples
    --------
    >>> results = pvsim.survive("weak-grid", hours=[4, 24], variants=False, replications=5)
    >>> short, long = results.summary["survival"]
    >>> short["mean"] >= long["mean"]
    True
    """
    call, lengths_h = StudyRun(**options), surviving.outage_lengths_h(hours)
    if call.precision is not None:
        raise input_error("is that of EENS, which survive does not find", "give replications", key="precision")
    base = call.adjusted(scenario)
    with with_faults_in_cases(base):
        return call.do(lambda runner: surviving.survive(base, runner, lengths_h, variants), base)
