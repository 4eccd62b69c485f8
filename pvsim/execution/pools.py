"""Where batches of lifetimes run: in local processes, or on a Dask cluster."""

from __future__ import annotations

import os
import time
import uuid
import warnings
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import replace
from typing import Any

import cloudpickle

from pvsim.errors import RunError, input_error
from pvsim.execution import worker
from pvsim.simulation.flow import compile_kernel
from pvsim.simulation.model import Plant
from pvsim.version import __version__

_IDLE_TIMEOUT_S = 60
_CONNECT_TIMEOUT_S = 10
_NO_WORKER_TIMEOUT_S = 300
_RECOUNT_S = 1.0


def _pack(plant: Plant, work: worker.Work) -> tuple[str, bytes]:
    try:
        # cloudpickle carries a user's policy by value, even from a notebook or a script.
        return uuid.uuid4().hex, cloudpickle.dumps((replace(plant, kept={}), work))
    except Exception as error:
        fix = "keep open files and the like out of it and its options, or use one worker"
        raise input_error(f"a policy cannot be sent to the workers: {error}", fix, key="policies") from error


class LocalPool:
    """Fresh processes on every system: nothing relies on fork, and a script needs no `__main__` guard."""

    lost_work: tuple[type[BaseException], ...] = (BrokenExecutor,)

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor: Any = None
        self._loaded: tuple[Plant, worker.Work] | None = None

    def size(self) -> int:
        return self._workers

    def submit(self, plant: Plant, work: worker.Work, replications: range) -> Any:
        if self._loaded != (plant, work):
            compile_kernel(plant)  # a later case may need another form than the first, which each worker would compile
            self._plant, self._loaded = _pack(plant, work), (plant, work)
        if self._executor is None:
            import loky  # slow to import

            self._executor = loky.ProcessPoolExecutor(
                self._workers,
                timeout=_IDLE_TIMEOUT_S,
                initializer=worker.settle_in,
                initargs=(os.getpid(),),
                env={"OPENBLAS_NUM_THREADS": "1"},
            )
        return self._executor.submit(worker.work, *self._plant, replications)

    def wait(self, future: Any) -> bool:
        """Say soon whether it is done. On Windows a wait with no time limit is deaf to Ctrl-C."""
        import loky

        return bool(loky.wait([future], timeout=0.2).done)

    def drop(self, futures: list[Any]) -> None:
        """Give up on these batches."""
        if futures:
            self.close()

    def recover(self) -> None:
        """One dead worker breaks the whole pool. The next batch starts a new one."""
        self.close()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


class DaskPool:
    """The plant is a task of its own, so each worker fetches it once and the scheduler can remake it after a death."""

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise input_error("Dask is not installed", "install pvsim with its dask extra", key="scheduler") from None
        self.lost_work: tuple[type[BaseException], ...] = (distributed.KilledWorker, CancelledError)
        self._owns_client = isinstance(scheduler, str)
        try:
            self._client = (
                distributed.Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
                if self._owns_client
                else scheduler
            )
        except (OSError, ValueError) as error:
            fix = "give the address that `dask scheduler` printed, and check that it runs"
            raise input_error(f"cannot be reached: {error}", fix, key="scheduler") from None
        self._last_staffed = time.monotonic()
        self._threads = 0
        self._loaded: tuple[Plant, worker.Work] | None = None
        self._check_versions()

    def _check_versions(self) -> None:
        def version_there() -> str:
            try:
                return __import__("pvsim").__version__
            except ImportError:
                return "none"

        if others := set(self._client.run(version_there).values()) - {__version__}:
            self.close()
            message = f"a worker has pvsim {others.pop()}"
            raise input_error(message, f"install pvsim {__version__} on every worker", key="scheduler")

    def size(self) -> int:
        if self._threads and time.monotonic() - self._last_staffed < _RECOUNT_S:
            return self._threads
        self._threads = threads = sum(self._client.nthreads().values())
        if threads:
            self._last_staffed = time.monotonic()
        elif time.monotonic() - self._last_staffed > _NO_WORKER_TIMEOUT_S:
            raise RunError(f"the Dask cluster has had no worker for {_NO_WORKER_TIMEOUT_S} s. Start some.")
        return max(threads, 1)

    def submit(self, plant: Plant, work: worker.Work, replications: range) -> Any:
        if self._loaded != (plant, work):
            key, packed = _pack(plant, work)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._plant, self._loaded = (key, self._client.submit(bytes, packed, key=f"plant-{key}")), (plant, work)
        return self._client.submit(worker.work, *self._plant, replications, pure=False)

    def wait(self, future: Any) -> bool:
        try:
            return bool(future.done() or future.exception(timeout=0.2) or future.done())
        except TimeoutError:
            return False

    def drop(self, futures: list[Any]) -> None:
        if futures and self._client.status == "running":
            self._client.cancel(futures)

    def recover(self) -> None:
        """The scheduler has moved the work of a dead worker already, unless the connection itself is lost."""
        self._loaded = None
        if self._client.status != "running":
            raise RunError("the connection to the Dask scheduler was lost.")

    def close(self) -> None:
        if self._owns_client:
            self._client.close()
