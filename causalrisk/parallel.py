"""Long work, on every core or on a Dask cluster. Results come in order, so the answer is the same anywhere."""

import itertools
import logging
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol, TypeVar

from causalrisk.cache import cached, remember
from causalrisk.errors import CausalRiskError, CausalRiskWarning, InputError, Notice, warn

T = TypeVar("T")
U = TypeVar("U")

Progress = Callable[[str, int, int], None]
"""Is told what is being done, how many parts are done, and of how many."""

progress: ContextVar[Progress] = ContextVar("progress", default=lambda what, done, count: None)
_nested = ContextVar("nested", default=False)

_WORTH_STARTING_WORKERS = 4.0
"""Seconds of work left. Starting the workers takes about one."""
_LARGE_BLOCK = 30_000_000
"""Bytes: just under the 32 MiB up to which glibc raises its threshold for mapping memory afresh."""
_CONNECT_SECONDS = 10
"""A scheduler that is up answers well within this, even over a slow link."""
_WORKER_SECONDS = 30
"""How long a cluster may be without workers. One that is being restarted is back well within this."""
_LOOK_SECONDS = 1
"""How often a wait for a result looks whether the cluster is still there."""
_FEW_TASKS = 3
"""So few would leave workers idle."""
_QUEUED_A_WORKER = 32
"""Tasks handed out at a time: enough to keep the workers busy, and too few for their results to pile up."""


class Workers(Protocol):
    """Where long work is to run. `Settings` is one."""

    @property
    def workers(self) -> int | None: ...

    @property
    def scheduler(self) -> str | None: ...


@cached
def reuse_freed_memory() -> None:
    """Once glibc has freed a large block, it keeps freed memory for the next array instead of faulting it in anew."""
    import numpy as np

    np.empty(_LARGE_BLOCK, dtype=np.uint8)


def one_thread() -> AbstractContextManager[object]:
    """Keep BLAS to one thread. On a busy machine, its threads make small matrix products several times slower."""
    from threadpoolctl import ThreadpoolController

    reuse_freed_memory()
    libraries = remember(ThreadpoolController, ThreadpoolController)  # finding them takes milliseconds
    limit: AbstractContextManager[object] = libraries.limit(limits=1, user_api="blas")
    return limit


def run_all(work: Callable[[T], U], tasks: Sequence[T], settings: Workers, what: str) -> Iterator[U]:
    """The result of each task. The caller may stop early, which cancels the rest."""
    if _nested.get():
        yield from map(work, tasks)
        return
    job, report = partial(_quietly, work), progress.get()
    results = (
        _on_cluster(job, tasks, settings.scheduler) if settings.scheduler else _on_cores(job, tasks, settings.workers)
    )
    try:
        for done, result in enumerate(results, 1):
            report(what, done, len(tasks))
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib remarks on the tasks that it cancels
            results.close()
        report(what, len(tasks), len(tasks))


def run_many(work: Callable[[T], U], tasks: Sequence[T], settings: Workers, what: str) -> list[U]:
    """For tasks that may be long work themselves. A few run in turn, so that each can use all the workers."""
    return list(run_all(work, tasks, settings, what) if len(tasks) > _FEW_TASKS else map(work, tasks))


def _quietly(work: Callable[[T], U], task: T) -> U:
    """A result carries its own warnings, and work within a task stays in its process."""
    token = _nested.set(True)
    try:
        with warnings.catch_warnings(action="ignore", category=CausalRiskWarning):
            return work(task)
    finally:
        _nested.reset(token)


def _on_cores(job: Callable[[T], U], tasks: Sequence[T], workers: int | None) -> Any:
    start, done = time.monotonic(), 0
    while done < len(tasks) and not (workers and workers > 1):
        spent, left = time.monotonic() - start, len(tasks) - done
        if (
            not workers
            and left > 1
            and spent > 1
            and spent / done * left > _WORTH_STARTING_WORKERS
            and (os.cpu_count() or 1) > 1
        ):
            break
        yield job(tasks[done])
        done += 1
    if done < len(tasks):
        from joblib import Parallel, delayed

        pool, step = (
            Parallel(workers or -1, return_as="generator", batch_size=1),
            _QUEUED_A_WORKER * (workers or os.cpu_count() or 1),
        )
        try:
            for first in range(done, len(tasks), step):
                yield from pool(map(delayed(job), tasks[first : first + step]))
        except BrokenExecutor:
            raise CausalRiskError(
                "a worker process was ended, perhaps for lack of memory. Run it again with fewer workers."
            ) from None


def _on_cluster(job: Callable[[T], U], tasks: Sequence[T], address: str) -> Any:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask. Install causalrisk with its `dask` extra.") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Check the address, such as tcp://127.0.0.1:8786."
        ) from None
    with _without_dask_logs(), client:
        try:
            if not (threads := _threads(client) or _await_workers(client, address)):
                raise InputError(f"the Dask scheduler at '{address}' has no workers. Start some with `dask worker`.")
            submitted = (client.submit(job, task, pure=False) for task in tasks)
            running = deque(itertools.islice(submitted, 2 * threads + 2))
            while running:
                result = _result(running.popleft(), client, address)
                running.extend(itertools.islice(submitted, 1))
                yield result
        except KilledWorker:
            raise CausalRiskError(
                f"the Dask workers at '{address}' keep dying on this work. Look in their logs, and check their memory."
            ) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError | _NoAnswer):
                raise
            raise CausalRiskError(
                f"the Dask scheduler at '{address}' was lost, so there is no answer. Restart it, and run this again."
            ) from None


class _NoAnswer(Exception):
    """The scheduler is gone, or hangs."""


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask logs a traceback for each broken connection, where one error of ours says it all."""
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def _threads(client: Any) -> int:
    """How many tasks the cluster's workers can run at once."""
    try:
        return sum(client.sync(client.scheduler.ncores, callback_timeout=_WORKER_SECONDS).values())
    except OSError:
        raise _NoAnswer from None


def _await_workers(client: Any, address: str) -> int:
    """The threads of the first workers to join, or 0 if none does in time."""
    words = f"the Dask scheduler at '{address}' has no workers. Waiting {_WORKER_SECONDS} seconds for one."
    warn(Notice(words, "other"))
    deadline = time.monotonic() + _WORKER_SECONDS
    while not (threads := _threads(client)) and time.monotonic() < deadline:
        time.sleep(_LOOK_SECONDS)
    return threads


def _result(future: Any, client: Any, address: str) -> Any:
    """Dask itself would wait for ever for a new worker."""
    while True:
        try:
            return future.result(timeout=_LOOK_SECONDS)
        except TimeoutError:
            if future.status == "error":  # the task's own
                raise
        if not (_threads(client) or _await_workers(client, address)):
            raise CausalRiskError(
                f"the Dask scheduler at '{address}' lost its last worker, so there is no answer. Start some with "
                "`dask worker`, and run this again."
            )
