"""AT1 bonds: one price beside Crank–Nicolson, a book with sensitivities, and a calibration."""

import numpy as np
import pandas as pd

import structcoco
from structcoco.models import at1
from structcoco.models.at1.solver import price_at
from structcoco.models.at1.timeline import Timeline, market_of
from tests.benchmarks.harness import Budget, Comparison, measure, ratio, side_by_side
from tests.models.at1.reference import EVERY_FEATURE, crank_nicolson
from tests.models.at1.test_calibration import credit_suisse, unlisted

ACCURACY = 0.005
# The peer's meshes, cheapest first: cells from the trigger to the share, and steps a half-year.
MESHES = sorted(
    ((cells, steps) for cells in (25, 50, 100, 200, 400) for steps in (4, 8, 16, 32)),
    key=lambda mesh: (3 * mesh[0] + 100) * (mesh[1] + 2),
)


def book(count):
    generator = np.random.default_rng(1)
    terms = {name: cell for name, cell in EVERY_FEATURE.as_dict().items() if cell is not None}
    return pd.DataFrame([terms] * count).assign(
        share_price=generator.uniform(2, 5, count),
        share_volatility=generator.uniform(0.3, 0.6, count),
        coupon=generator.uniform(0.05, 0.1, count),
    )


def bench_price():
    table = book(100)
    varied = table[["share_price", "share_volatility", "coupon"]].head(5).to_dict("records")
    bonds = [EVERY_FEATURE.replace(**changes) for changes in varied]
    exact = np.array([price_at(Timeline.of(bond), market_of(bond), 5) for bond in bonds])

    def plain(mesh):
        return np.array([crank_nicolson(bond, *mesh) for bond in bonds])

    mesh = next(mesh for mesh in MESHES if np.abs(plain(mesh) - exact).max() < ACCURACY)
    ours, peer = side_by_side(
        lambda: structcoco.value("at1", table, jobs=1)["price"].to_numpy()[: len(bonds)],
        lambda: plain(mesh),
        repeats=5,
    )
    errors = [np.abs(timing.result - exact).max() for timing in (ours, peer)]
    assert max(errors) < ACCURACY
    scale = len(table) / len(bonds)
    yield Comparison(
        work="100 perpetual AT1 bonds with every loss and no window, through `structcoco.value`",
        beside="SciPy Crank–Nicolson over 200 years, on its cheapest mesh that is good to 0.005",
        target="25 times",
        met=bool(ratio(ours, peer, scale) >= 25),
        ours=ours,
        peer=peer,
        agreement=f"largest errors {errors[0]:.4f} and {errors[1]:.4f} per 100",
        scale=scale,
        remark="Ours also checks its error, and gives yields, probabilities and the expected life.",
    )


def bench_book():
    table = book(1000)
    timing = measure(
        lambda: len(structcoco.value("at1", table, sensitivities=True, jobs=1)), repeats=1
    )
    yield Budget("1,000 AT1 bonds with sensitivities, on one thread", 15, timing.seconds)


def bench_windows():
    table = book(100).assign(call_window_months=6)
    timing = measure(lambda: len(structcoco.value("at1", table, jobs=1)))
    yield Budget("100 AT1 bonds with call windows, on one thread", 1, timing.seconds)


def bench_left_out():
    bonds = unlisted(100, 1.0, failure_intensity=0.035)
    issuers = [bonds[first : first + 10] for first in range(0, 100, 10)]
    timing = measure(lambda: sum(len(at1.left_out_errors(one)) for one in issuers), repeats=1)
    yield Budget(
        "100 AT1 bonds with no share, each left out of its issuer's fit", 10, timing.seconds
    )


def bench_calibration():
    day = credit_suisse().query("trade_date == '2023-01-31'")
    timing = measure(lambda: structcoco.calibrate(day, model="at1", jobs=1)["rmse"].iloc[0])
    yield Budget("One issuer's nine AT1 bonds, calibrated", 1, timing.seconds)
