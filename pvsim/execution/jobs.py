"""Do jobs here or on workers, whichever is quicker, and hand back their results in order."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pvsim.errors import InputError, RunError
from pvsim.execution.pools import DaskPool, LocalPool
from pvsim.execution.worker import Work
from pvsim.simulation.model import Plant

_BATCH_S, _LARGEST_BATCH = 0.4, 200
_WORTH_A_POOL_S = 3.0  # starting workers takes over a second
_AHEAD = 3  # jobs under way for each worker
_RETRIES = 2


@dataclass(frozen=True, eq=False)
class Job:
    """`work(plant, numbers)`. With no numbers it only keeps its place in the order, and its result is None."""

    plant: Plant
    work: Work
    numbers: range
    owner: Any = None  # stays in this process
    case: str = ""  # its name, if the study has several


@contextmanager
def _naming_the_case(job: Job) -> Iterator[None]:
    """Some faults, such as a policy's, show only in a lifetime."""
    try:
        yield
    except InputError as error:
        if not job.case:
            raise
        raise InputError(*(problem.in_case(job.case) for problem in error.problems)) from error.__cause__


@dataclass
class Pace:
    """How long one number of a kind of job takes."""

    left: Callable[[], int]  # the numbers still to come in the study
    is_main_work: bool = True  # workers that are asked for start for it, however short it is
    seconds: float = _BATCH_S
    made_here: int = 0


class Workers:
    def __init__(self, count: int | None, scheduler: Any, on_wait: Callable[[], None]) -> None:
        self._count, self._scheduler, self._on_wait = count, scheduler, on_wait
        self._pool: LocalPool | DaskPool | None = None
        self._size = 1

    def connect(self) -> None:
        if self._scheduler is not None and self._pool is None:
            self._pool = DaskPool(self._scheduler)

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def batch_size(self, pace: Pace, left: int) -> int:
        """Batches shrink towards the end, so that the workers finish together."""
        if self._pool is None and pace.made_here < 2:
            return 1
        share = left if self._size == 1 else left // (2 * self._size)
        return max(1, min(int(_BATCH_S / pace.seconds), share, _LARGEST_BATCH))

    def results(self, jobs: Iterator[Job], pace: Pace) -> Generator[tuple[Job, Any], None, None]:
        """Jobs are taken only a little ahead of their results, so few plants are in memory at once."""
        self.connect()
        while (pool := self._pool_for(pace)) is None:
            if (job := next(jobs, None)) is None:
                return
            yield job, self._here(job, pace) if job.numbers else None
        yield from self._pooled(pool, jobs, pace)

    @staticmethod
    def _here(job: Job, pace: Pace) -> Any:
        started = time.perf_counter()
        with _naming_the_case(job):
            result = job.work(job.plant, job.numbers)
        pace.seconds = max(time.perf_counter() - started, 1e-9) / len(job.numbers)
        pace.made_here += len(job.numbers)
        return result

    def _pool_for(self, pace: Pace) -> LocalPool | DaskPool | None:
        """The first job is done here, so the kernel is compiled once. The second shows how long one takes."""
        if self._scheduler is None and not pace.made_here:
            return None
        import loky  # slow to import

        count = self._count or loky.cpu_count()
        worth_it = pace.made_here > 1 and pace.left() * pace.seconds > _WORTH_A_POOL_S
        if self._pool is None and count > 1 and (worth_it or (self._count and pace.is_main_work)):
            self._pool = LocalPool(min(count, max(pace.left(), 2)) if pace.is_main_work else count)
        return self._pool

    def _pooled(
        self, pool: LocalPool | DaskPool, jobs: Iterator[Job], pace: Pace
    ) -> Generator[tuple[Job, Any], None, None]:
        under_way: deque[Job] = deque()
        futures: deque[Any] = deque()  # of the first of those jobs; of all, unless workers have died
        failures = 0
        try:
            while True:
                self._size = pool.size()
                if len(futures) == len(under_way) < _AHEAD * self._size and (job := next(jobs, None)):
                    under_way.append(job)
                if not under_way:
                    return
                job, result = under_way[0], None
                try:
                    if len(futures) < len(under_way):
                        unsent = under_way[len(futures)]
                        futures.append(
                            pool.submit(unsent.plant, unsent.work, unsent.numbers) if unsent.numbers else None
                        )
                        continue
                    if is_done := futures[0] is None or pool.wait(futures[0]):
                        with _naming_the_case(job):
                            result = futures[0] and futures[0].result()
                except pool.lost_work as error:
                    failures += 1
                    if failures > _RETRIES:
                        message = f"workers died {failures} times in a row at lifetime {job.numbers.start + 1}."
                        raise RunError(f"{message} Check the memory and any policy, or try --workers 1.") from error
                    pool.recover()
                    futures.clear()
                    continue
                if not is_done:
                    self._on_wait()
                    continue
                under_way.popleft()
                futures.popleft()
                if result:
                    result, seconds = result
                    pace.seconds, failures = max(seconds, 1e-9) / len(job.numbers), 0
                yield job, result
        finally:
            pool.drop([future for future in futures if future is not None])
