"""Timing of our method beside a peer: in one run, on the same work, with the answers compared.

A module `bench_<name>.py` in this folder has functions `bench_*()`. Each runs in a process of its
own and yields records: a `Comparison`, a `Growth`, a `Tradeoff`, a `Budget` or a `Wait`.
"""

import statistics
import time
import tracemalloc
from contextlib import contextmanager
from dataclasses import dataclass

import numba


@dataclass(frozen=True)
class Timing:
    """`seconds` is the median of the warm calls. The first call also compiles."""

    seconds: float
    first_call_seconds: float
    peak_megabytes: float
    threads: int
    result: object = None


@dataclass(frozen=True)
class Comparison:
    """A speed ratio. `scale` multiplies the peer's time when it did only a share of the work."""

    work: str
    beside: str
    target: str
    met: bool
    ours: Timing
    peer: Timing | None
    agreement: str
    scale: float = 1.0
    remark: str = ""


@dataclass(frozen=True)
class Growth:
    """The same work at its usual size and at ten times that."""

    work: str
    usual_size: str
    larger_size: str
    usual: Timing
    larger: Timing


@dataclass(frozen=True)
class Tradeoff:
    """One point of a method's error against its time."""

    problem: str
    method: str
    seconds: float
    error: float


@dataclass(frozen=True)
class Budget:
    """A whole command's time against its limit, in seconds."""

    work: str
    limit: float
    seconds: float


@dataclass(frozen=True)
class Wait:
    """A command's seconds on a new install and later, and those of importing numba and pandas."""

    work: str
    first: float
    later: float
    unit: float


@contextmanager
def threads(count):
    before = numba.get_num_threads()
    numba.set_num_threads(count)
    try:
        yield
    finally:
        numba.set_num_threads(before)


def _timed(work, thread_count):
    with threads(thread_count):
        start = time.perf_counter()
        result = work()
        return time.perf_counter() - start, result


def side_by_side(*works, repeats=9, thread_counts=(1, 1)):
    """Time each `work()`, taking turns, so that a change in the machine's speed touches all alike.

    Peak memory is what Python, NumPy and numba allocate in one further call.
    """
    jobs = list(zip(works, thread_counts, strict=True))
    first = [_timed(*job) for job in jobs]
    rounds = [[_timed(*job)[0] for job in jobs] for _ in range(repeats)]
    timings = []
    for job, (cold, result), warm in zip(jobs, first, zip(*rounds, strict=True), strict=True):
        tracemalloc.start()
        _timed(*job)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        timings.append(Timing(statistics.median(warm), cold, peak / 1e6, job[1], result))
    return timings


def measure(work, *, repeats=5, thread_count=1):
    """Time one `work()` alone."""
    return side_by_side(work, repeats=repeats, thread_counts=[thread_count])[0]


def ratio(ours, peer, scale=1.0):
    return scale * peer.seconds / ours.seconds
