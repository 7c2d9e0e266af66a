"""Regime-switching first passage: the paper's jump model, from the high-volatility regime."""

import math

import numpy as np
from scipy.linalg import expm, ordqz

from structcoco.models.le_courtois_su import (
    RegimeProcess,
    example_bank,
    factorise,
    passage_probability,
    simulate,
    simulate_passage_probability,
)
from structcoco.papers.le_courtois_su import inputs
from structcoco.passage.regimes import fluid_matrices
from tests.benchmarks.harness import Comparison, Growth, Tradeoff, measure, ratio, side_by_side

CASE = inputs.illustration()
PROCESS, DISTANCE, YEARS = CASE.jumps, CASE.distances[0], np.arange(1.0, 31.0)
PROBLEM = "Regime-switching probability curve"


def curve(process=PROCESS, years=YEARS, **options):
    return passage_probability(process, DISTANCE, years, start_regime=2, **options).value


def plain_curve(damping=19.0, plain=13, averaged=12):
    """Euler inversion, a horizon and a node at a time, on SciPy's ordered QZ.

    The pencil is built once, and the defaults are near the fewest terms that reach 1e-8.
    """
    n = PROCESS.regimes
    variance, slope, switching = fluid_matrices(PROCESS, 0.0)
    pick = np.eye(3 * n)[n : 2 * n]
    left = np.block([[-switching, 0 * pick.T], [0 * pick, np.eye(n)]])
    right = np.block([[np.diag(slope), variance[:, None] / 2 * pick.T], [pick, np.zeros((n, n))]])
    discounted = np.diag(np.concatenate([pick.sum(axis=0), np.zeros(n)]))

    def transform(s):
        a, b, *_, z = ordqz(left + s * discounted, right, sort="lhp", output="complex")
        ladder = z[n : 3 * n, : 2 * n]
        step = np.linalg.solve(b[: 2 * n, : 2 * n], a[: 2 * n, : 2 * n])
        return ladder[1] @ expm(step * DISTANCE) @ np.linalg.solve(ladder, np.ones(2 * n)) / s

    weights = np.array([math.comb(averaged, k) for k in range(averaged + 1)]) / 2**averaged
    values = []
    for t in YEARS:
        nodes = (damping / 2 + 1j * np.pi * np.arange(plain + averaged + 1)) / t
        terms = np.array([(-1) ** k * transform(s).real for k, s in enumerate(nodes)])
        terms[0] /= 2
        values.append(math.exp(damping / 2) / t * weights @ np.cumsum(terms)[plain:])
    return np.array(values)


def many_regimes(count):
    """Regimes spread evenly between the paper's two, each left at the same rate."""
    lists = {
        name: np.linspace(*values, count)
        for name, values in PROCESS.as_dict().items()
        if name != "generator"
    }
    return RegimeProcess(generator=0.1 * (1 - count * np.eye(count)) / (count - 1), **lists)


def bench_curve():
    ours, peer = side_by_side(curve, plain_curve)
    gap = np.abs(ours.result - peer.result).max()
    assert gap < 1e-8
    yield Comparison(
        work="A 30-point regime-switching probability curve, to 1e-8",
        beside="Euler inversion in a plain loop over SciPy's QZ",
        target="10×",
        met=ratio(ours, peer) >= 10,
        ours=ours,
        peer=peer,
        agreement=f"the curves differ by {gap:.0e} at most",
        remark="Horizons share their factorisations, and the roots are ordered in a kernel.",
    )


def bench_factorisation():
    ours = measure(lambda: factorise(PROCESS, CASE.rate), repeats=200)
    assert ours.result.residual < 1e-10
    yield Comparison(
        work="One two-regime Wiener–Hopf factorisation",
        beside="",
        target="1 ms",
        met=ours.seconds < 1e-3,
        ours=ours,
        peer=None,
        agreement=f"the residual is {ours.result.residual:.0e}",
    )


def bench_growth():
    few, many = (measure(lambda n=n: curve(many_regimes(n)), repeats=2) for n in (2, 20))
    yield Growth(PROBLEM, "2 regimes", "20 regimes", few, many)
    few, many = (measure(lambda n=n: curve(years=np.linspace(1, 30, n))) for n in (30, 300))
    yield Growth(PROBLEM, "30 horizons", "300 horizons", few, many)
    bank = example_bank()
    few, many = (measure(lambda n=n: simulate(bank, paths=n), repeats=1) for n in (20_000, 200_000))
    yield Growth("Regime-switching bank, simulated", "20,000 paths", "200,000 paths", few, many)


def bench_tradeoff():
    exact = plain_curve(damping=24.0, plain=20, averaged=14)

    def point(method, work, repeats):
        timing = measure(work, repeats=repeats)
        return Tradeoff(PROBLEM, method, timing.seconds, float(np.abs(timing.result - exact).max()))

    for tolerance in (1e-2, 1e-4, 1e-6, 1e-8):
        yield point("Fourier series", lambda x=tolerance: curve(tolerance=x), 5)
    for terms in (6, 10, 14, 18, 22):
        yield point("Gaver–Stehfest", lambda x=terms: curve(method="gaver-stehfest", terms=x), 3)
    for paths in (1_000, 10_000, 100_000):

        def simulated(paths=paths):
            estimate = simulate_passage_probability(
                PROCESS, DISTANCE, YEARS, start_regime=2, paths=paths
            )
            return estimate.value

        yield point("Exact simulation", simulated, 1)
