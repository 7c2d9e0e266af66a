"""Evaluating cases through a `concurrent.futures.Executor`. One failure stops no other case."""

import queue
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack
from typing import Any

import numpy as np

from structcoco import __version__
from structcoco.batch.cluster import Stopped, Watch, check_version
from structcoco.batch.pool import local_pool
from structcoco.errors import ConvergenceError, StructCocoError
from structcoco.inputs.table import note

Evaluate = Callable[[Any], Mapping[str, Any]]
Outcome = Mapping[str, Any] | StructCocoError
Keep = Callable[[int, Outcome], None]

_IN_FLIGHT = 5_000
_POOL_START_SECONDS = 3.0
# Quick cases go to our pool several at a time, since a trip there costs more than one of them.
_TASK_SECONDS = 0.05
_TASK_CASES = 128


def attempt(evaluate: Evaluate, inputs: Any) -> Outcome:
    """The results, all finite, or else the error."""
    try:
        results = evaluate(inputs)
    except StructCocoError as error:
        return error
    except (ArithmeticError, ValueError) as error:  # Such as an overflow or a singular matrix.
        return ConvergenceError(f"the calculation failed ({type(error).__name__}: {error})")
    for name, result in results.items():
        if not _finite(result):
            return ConvergenceError(f"{name} is not finite: the inputs are too extreme")
    return results


def _finite(result: Any) -> Any:
    if isinstance(result, list):
        return all(map(_finite, result))
    return not isinstance(result, float | np.ndarray) or np.isfinite(result).all()


def _attempt_some(version: str, evaluate: Evaluate, cases: list) -> list[tuple[int, Outcome]]:
    """The outcomes of the first numbered case, and of as many more as a moment allows."""
    check_version("a worker", __version__, version)  # A worker may join at any time.
    done, deadline = [], time.perf_counter() + _TASK_SECONDS
    for index, case in cases:
        done.append((index, attempt(evaluate, case)))
        if time.perf_counter() > deadline:
            break
    return done


def run_all(
    evaluate: Evaluate,
    cases: Sequence[Any],
    keep: Keep,
    executor: Executor | None,
    jobs: int | None,
) -> None:
    """Give `keep` each case's index and outcome, as it finishes.

    With no executor, cases run here until a pool of processes would clearly repay its start. If the
    workers fail, this raises `Stopped`.
    """
    waiting = deque(enumerate(cases))
    if executor and waiting:
        return _submit(evaluate, waiting, keep, executor)
    while waiting:
        ((index, outcome),) = _attempt_some(__version__, evaluate, [waiting.popleft()])
        keep(index, outcome)
        if index == 0:  # The first case also compiles, which the workers then need not do.
            warm = time.perf_counter()
        left = len(waiting)
        expected = left * (time.perf_counter() - warm) / max(index, 1)
        if jobs != 1 and left > 1 and (jobs or expected > 2 * _POOL_START_SECONDS):
            with ExitStack() as stack:
                try:
                    pool, workers = stack.enter_context(local_pool(jobs, left))
                except (OSError, NotImplementedError) as error:  # As with no writable /dev/shm.
                    note(f"cannot start other processes ({error}), so this one does all the work")
                    jobs = 1
                else:
                    return _submit(evaluate, waiting, keep, pool, workers)


def _submit(
    evaluate: Evaluate,
    waiting: deque[tuple[int, Any]],
    keep: Keep,
    executor: Executor,
    workers: int | None = None,
) -> None:
    """Hand out numbered cases. The number of `workers` is known only for our own pool."""
    capacity = 2 * workers if workers else _IN_FLIGHT
    running: dict[Future, list] = {}
    finished: queue.SimpleQueue = queue.SimpleQueue()
    size = 1
    watch = Watch(executor)
    try:
        while waiting or running:
            # The first results are kept while the rest are still being handed out.
            if waiting and len(running) < capacity and finished.empty():
                some = [waiting.popleft() for _ in range(min(size, len(waiting)))]
                future = executor.submit(_attempt_some, __version__, evaluate, some)
                running[future] = some
                future.add_done_callback(finished.put)
                continue
            try:
                future = finished.get(timeout=1)
            except queue.Empty:
                watch.check()
                continue
            done = future.result()
            waiting.extendleft(running.pop(future)[len(done) :])
            size = min(2 * len(done), _TASK_CASES) if workers else 1
            for index, outcome in done:
                keep(index, outcome)
    except Exception as error:
        watch.check()
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise Stopped("a worker process died, perhaps for lack of memory") from error
        if isinstance(error, ImportError | CancelledError):
            raise Stopped(f"the executor could not do the work: {error!r}") from error
        raise
    finally:
        for future in () if workers else running:
            future.cancel()
