"""The equity-derivative approach beside QuantLib, and Pennacchi's model beside plain simulation."""

import math

import numba
import numpy as np
import pandas as pd

import structcoco
from structcoco.models import pennacchi
from structcoco.models.pennacchi.equation import Equation, States
from tests.benchmarks.harness import Comparison, Growth, Tradeoff, measure, ratio, side_by_side
from tests.models.derivative.reference import THESIS, QuantLibCoCo
from tests.models.pennacchi.reference import DRAFT, numpy_simulation


def bench_equity_derivative():
    terms, count, sample = THESIS | {"maturity": 5.0}, 200_000, 5_000
    shares = np.random.default_rng(0).uniform(61, 200, 10 * count)
    table = pd.DataFrame(terms | {"share_price": shares})
    usual, coco = table[:count].copy(), QuantLibCoCo(**terms)

    def quantlib():
        prices = []
        for share in shares[:sample].tolist():
            coco.share.setValue(share)
            bond, forward, lost = coco.legs()
            prices.append(bond + forward - lost)
        return prices

    ours, peer = side_by_side(
        lambda: structcoco.value("equity-derivative", usual)["price"].to_numpy(),
        quantlib,
        repeats=25,
    )
    gap, speed = np.abs(ours.result[:sample] - peer.result).max(), ratio(ours, peer, count / sample)
    assert gap < 1e-9
    yield Comparison(
        "200,000 five-year equity-derivative CoCos through structcoco.value, validation included",
        "the same legs in QuantLib's analytic engines, reusing a SimpleQuote",
        "150× a price",
        speed >= 150,
        ours,
        peer,
        "prices agree within 1e-9",
        scale=count / sample,
        remark="" if speed >= 150 else "The formulas take about half of the time.",
    )
    larger = measure(lambda: len(structcoco.value("equity-derivative", table)), repeats=1)
    yield Growth("Equity-derivative prices", "200,000 rows", "2,000,000 rows", ours, larger)


@numba.njit
def _plain(random, paths, steps, inputs):
    t, c, x0, target, g, b0, p, e, sigma, lam, mu, s, r0, mean, kappa, sigma_r, rho = inputs
    dt, k, values = t / steps, math.expm1(mu + s * s / 2), np.zeros(paths)
    root, own = math.sqrt(dt), math.sqrt(1 - rho * rho)
    for i in range(paths):
        x, log_x, b, r, discount, last = x0, math.log(x0), b0, r0, 1.0, 1.0
        for _ in range(steps):
            shock, d = root * random.standard_normal(), (log_x + mu) / s
            put = math.erfc(d / math.sqrt(2)) - x * (1 + k) * math.erfc((d + s) / math.sqrt(2))
            growth = g * (x - target)
            drift = r - lam * k - (r + lam * put / 2 + c * b) / x - growth - sigma**2 / 2
            log_x += drift * dt + sigma * shock
            if random.random() < lam * dt:
                log_x += mu + s * random.standard_normal()
            x, b = math.exp(log_x), b * math.exp(-growth * dt)
            discount *= math.exp(-r * dt)
            values[i] += c * dt * discount
            noise = sigma_r * math.sqrt(r) * (rho * shock + own * root * random.standard_normal())
            r = max(r + kappa * (mean - r) * dt + noise, 0.0)
            if x <= 1 + e + p * b:
                last = min(max((x - 1) / b, 0.0), p)
                break
        values[i] += discount * last
    return 100 * values.mean(), 100 * values.std()


def _plain_simulation(paths):
    return _plain(np.random.default_rng(1), paths, 1250, tuple(DRAFT.as_dict().values()))


def bench_pennacchi_price():
    paths = 10_000
    ours, peer = side_by_side(lambda: pennacchi.value(DRAFT), lambda: _plain_simulation(paths))
    mean, deviation = peer.result
    error, needed = deviation / math.sqrt(paths), (deviation / 0.01) ** 2
    assert abs(mean - ours.result.price) < 4 * error and ours.result.price_error < 0.01
    yield Comparison(
        "Pennacchi's price to one cent, convergence check included",
        f"plain daily simulation in numba, scaled to {round(needed, -4):,.0f} paths",
        "1,000×",
        ratio(ours, peer, needed / paths) >= 1000,
        ours,
        peer,
        f"{ours.result.price:.2f} against {mean:.2f} ± {error:.2f}",
        scale=needed / paths,
    )


def _daily(paths):
    return pennacchi.simulate(DRAFT, paths=paths, seed=1, checks_per_year=250)["price"]


def bench_pennacchi_simulation():
    paths = 16_384
    ours, peer = side_by_side(
        lambda: _daily(paths),
        lambda: numpy_simulation(DRAFT, paths=paths, steps_per_year=250, seed=1),
    )
    mean, error, steps = peer.result
    assert abs(mean - ours.result.value) < 4 * math.hypot(error, ours.result.error)
    rate = steps / ours.seconds / 1e6  # Both stop a path at conversion, so they take as many steps.
    yield Comparison(
        "Pennacchi's simulation on one thread, control variates included",
        "the same Euler scheme in vectorised NumPy, without controls",
        "4× the path-steps a second",
        ratio(ours, peer) >= 4,
        ours,
        peer,
        f"{ours.result.value:.2f} ± {ours.result.error:.2f} against {mean:.2f} ± {error:.2f}",
        remark=f"{rate:.0f} million path-steps a second. Drawing two normals takes half the time.",
    )
    if numba.config.NUMBA_NUM_THREADS >= 2:
        both, ours = side_by_side(*[lambda: _daily(paths)] * 2, repeats=25, thread_counts=(2, 1))
        assert both.result == ours.result
        met = ratio(both, ours) >= 1.8
        yield Comparison(
            "Pennacchi's simulation on two threads",
            "the same on one thread",
            "1.8×",
            met,
            both,
            ours,
            "identical results",
            remark="" if met else "Two threads of one physical core share its arithmetic units.",
        )
    usual, larger = (measure(lambda n=n: _daily(n), repeats=1) for n in (5_000, 50_000))
    yield Growth("Pennacchi's simulation", "5,000 paths", "50,000 paths", usual, larger)


def _one_grid(grid):
    distance = math.log(DRAFT.asset_to_deposits / DRAFT.conversion_threshold)
    states = States(*np.array([[distance, DRAFT.coco_to_deposits, DRAFT.rate, DRAFT.maturity]]).T)
    equation = Equation(DRAFT, states, priced=True, shock=DRAFT.asset_volatility)
    return 100 * equation.solve(grid, 1e-9)[0][0]


def bench_pennacchi_accuracy():
    problem, exact = "Pennacchi's price per 100", _one_grid((48, 5, 11))
    for grid in ((8, 2, 2), (12, 2, 3), (16, 3, 4), (22, 4, 6), (30, 4, 8)):
        timing = measure(lambda grid=grid: _one_grid(grid), repeats=3)
        yield Tradeoff(problem, "Spectral solver", timing.seconds, abs(timing.result - exact))
    for paths in (1_000, 4_000, 16_000):
        plain = measure(lambda n=paths: _plain_simulation(n), repeats=1)
        yield Tradeoff(problem, "Plain simulation", plain.seconds, plain.result[1] / paths**0.5)
        ours = measure(lambda n=paths: pennacchi.simulate(DRAFT, paths=n, seed=1), repeats=1)
        yield Tradeoff(
            problem, "Simulation with controls", ours.seconds, ours.result["price"].error
        )
    usual, larger = (measure(lambda g=g: _one_grid(g), repeats=2) for g in ((16, 3, 4), (40, 6, 8)))
    yield Growth("Pennacchi's solver, one grid", "192 nodes", "1,920 nodes", usual, larger)
