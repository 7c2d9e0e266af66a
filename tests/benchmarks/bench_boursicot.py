"""The stationary dividend policy of the example bank, before and after conversion."""

from functools import cache

import numpy as np

from structcoco.models.boursicot import EXAMPLE_BANK as BANK
from structcoco.models.boursicot import dividend_policy, simulate_value
from structcoco.papers.boursicot.reconstruction import appendix_d
from tests.benchmarks.harness import Comparison, Growth, Tradeoff, measure, ratio, side_by_side

PROBLEM = "Boursicot's stationary policy"
ACCURACY = 2e-4
# Equal cells err far more outside these ratios, so leaving the rest out favours the peer.
RATIOS = np.linspace(0.1, 0.95, 851)
STATES = ("outstanding", "converted")


def values(**grid):
    policy = dividend_policy(BANK, **grid)
    return np.array([policy.value(RATIOS, state) for state in STATES])


def dense_values(cells):
    """Value iteration on matrices built once, for about the fewest years that reach the accuracy.

    The count is fixed, because a choice among 41 dividends can chatter and defeat a stopping rule.
    """
    curves = appendix_d(BANK.replace(horizon=175), cells, choices=41)
    return np.array([curves[state](RATIOS) for state in STATES])


@cache
def limit():
    return values(cells=1600)


def error(result):
    return float(np.abs(result - limit()).max())


def fewest_cells(solve, sizes):
    return next(cells for cells in sizes if error(solve(cells)) < ACCURACY)


def bench_policy():
    default = measure(values, repeats=15)
    few = fewest_cells(lambda cells: values(cells=cells), range(40, 400, 20))
    many = fewest_cells(dense_values, range(800, 2400, 200))
    ours, peer = side_by_side(lambda: values(cells=few), lambda: dense_values(many))
    assert error(default.result) < ACCURACY
    yield Comparison(
        work=f"{PROBLEM}, to 2e-4",
        beside="dense value iteration in NumPy at equal accuracy",
        target="20×",
        met=ratio(ours, peer) >= 20,
        ours=ours,
        peer=peer,
        agreement=f"from 10% to 95% debt, {few} of our cells err by {error(ours.result):.0e} and"
        f" {many:,} equal cells by {error(peer.result):.0e}",
        remark="Each has the coarsest grid that meets the accuracy. Left to find its own grid, ours"
        f" is {ratio(default, peer):.0f}× the peer. Its time goes to the coupons, the transition"
        " matrices and policy iteration.",
    )
    yield Comparison(
        work=f"{PROBLEM}, finding its own grid",
        beside="",
        target="0.1 s",
        met=default.seconds < 0.1,
        ours=default,
        peer=None,
        agreement=f"it is within {error(default.result):.0e} of a grid of 1,600 cells",
    )


def bench_growth():
    few, many = (measure(lambda n=n: values(cells=n), repeats=2) for n in (200, 2000))
    yield Growth(PROBLEM, "200 cells", "2,000 cells", few, many)
    policy = dividend_policy(BANK.replace(horizon=30))
    few, many = (
        measure(lambda n=n: simulate_value(policy, seed=1, paths=n), repeats=1)
        for n in (10_000, 100_000)
    )
    yield Growth("Boursicot's bank, simulated", "10,000 paths", "100,000 paths", few, many)


def bench_tradeoff():
    for method, solve, sizes in (
        ("Cubics and quadrature", lambda cells: values(cells=cells), (30, 50, 100, 200, 400)),
        ("Dense value iteration", dense_values, (250, 500, 1000, 1500)),
    ):
        for cells in sizes:
            timing = measure(lambda solve=solve, cells=cells: solve(cells), repeats=1)
            yield Tradeoff(PROBLEM, method, timing.seconds, error(timing.result))
