"""Meng's six quotes and their calibration, on the five banks at the printed jump parameters."""

import signal
import time

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.models.meng import QUOTES, calibrate, simulate, value
from structcoco.models.meng.valuation import on_mesh
from structcoco.numerics.blas import one_thread
from structcoco.papers.meng import inputs
from tests.benchmarks.harness import (
    Comparison,
    Growth,
    Timing,
    Tradeoff,
    measure,
    ratio,
    side_by_side,
)
from tests.models.meng.whole_range import any_bank

MARKETS = [inputs.market(bank) for bank in inputs.BANKS]
BANKS = [
    market.bank(**inputs.parameters(bank, "jump"))
    for bank, market in zip(inputs.BANKS, MARKETS, strict=True)
]
PROBLEM = "Meng's quotes with jumps"


def exact(bank):
    return vars(value(bank, tolerance=1e-7))


def noise(estimates):
    return max(
        estimates[name].error / estimates[name].value for name in QUOTES if name in estimates
    )


def gap(values, truth):
    return max(abs(values[name] / truth[name] - 1) for name in QUOTES)


def bench_quotes():
    ours, peer = side_by_side(
        lambda: [value(bank) for bank in BANKS],
        lambda: [simulate(bank, seed=1) for bank in BANKS],
        repeats=25,
    )
    truths = [exact(bank) for bank in BANKS]
    error = max(gap(vars(values), truth) for values, truth in zip(ours.result, truths, strict=True))
    for run, truth in zip(peer.result, truths, strict=True):
        assert all(abs(x.value - truth[name]) < 4 * x.error for name, x in run.items())
    least = min(map(noise, peer.result))
    yield Comparison(
        work="Meng's six quotes with jumps, for five banks, convergence check included",
        beside="the paper's 1,000 × 1,000 nested simulation, in numba",
        target="60×, at a hundredth of its error",
        met=ratio(ours, peer) >= 60 and error < least / 100,
        ours=ours,
        peer=peer,
        agreement=f"within four standard errors, which are {least:.0%} or more; ours is "
        f"{error:.0e}",
        remark="The matrices are tiny, so about half of our time goes to calls from Python, on two "
        "meshes.",
    )


def bench_whole_range():
    def give_up(*_):
        raise TimeoutError

    def seconds(bank, limit=5):
        start = time.perf_counter()
        signal.alarm(limit)
        try:
            settles = bool(value(bank))
        except (ConvergenceError, TimeoutError):
            settles = False
        finally:
            signal.alarm(0)
        return time.perf_counter() - start, not settles

    signal.signal(signal.SIGALRM, give_up)
    # The mesh's rules were chosen on the seeds below 3,000. The first few compile the kernels.
    first = measure(lambda: [seconds(any_bank(seed), 0) for seed in range(40)], repeats=1)
    times, failed = np.array([seconds(any_bank(seed)) for seed in range(4000, 5000)]).T
    quick = np.mean(times < 0.5)
    yield Comparison(
        work="1,000 of Meng's banks from the whole valid range, with CoCos, calls and estimators",
        beside="",
        target="99% under 0.5 s, none over 5 s, none failing",
        met=bool(quick >= 0.99 and not failed.any()),
        ours=Timing(times.sum(), first.first_call_seconds, first.peak_megabytes, 1),
        peer=None,
        agreement=f"{1000 - failed.sum():,.0f} settle to 1e-4 on a finer mesh within 5 s",
        remark=f"The median bank takes {1000 * np.median(times):.0f} ms, and {quick:.1%} take "
        "under 0.5 s. A bank is given up after 5 s.",
    )


def bench_calibration():
    ours = measure(lambda: [calibrate(market) for market in MARKETS], repeats=3)
    assert all(fit.converged for fit in ours.result)
    yield Comparison(
        work="Meng's six-parameter multistart calibration, for five banks",
        beside="",
        target="5 s, or 1 s a bank",
        met=ours.seconds <= 5,
        ours=ours,
        peer=None,
        agreement="each minimum is confirmed on a finer mesh",
        remark=f"That is {ours.seconds / 5:.1f} s a bank, for over a thousand valuations, the fit "
        "without jumps and the check of what is identified. The paper needs two to three days a "
        "start.",
    )


@one_thread()
def bench_error_and_growth():
    bank = BANKS[1]
    truth = exact(bank)
    for level in range(4):
        timing = measure(lambda level=level: on_mesh(bank, level, QUOTES), repeats=20)
        yield Tradeoff(PROBLEM, "Solver", timing.seconds, gap(timing.result, truth))
    runs = {
        paths: measure(lambda paths=paths: simulate(bank, paths=paths, seed=1), repeats=1)
        for paths in (1000, 10_000, 100_000)
    }
    for timing in runs.values():
        yield Tradeoff(PROBLEM, "Simulation", timing.seconds, noise(timing.result))
    yield Growth(
        "Meng's nested simulation", "1,000 paths", "10,000 paths", runs[1000], runs[10_000]
    )
