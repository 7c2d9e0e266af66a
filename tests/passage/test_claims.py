"""The barrier claims of each process, against closed forms, identities and exact simulation."""

import math

import numpy as np
import pytest

from structcoco.errors import ConvergenceError, InputError
from structcoco.passage.brownian import Barrier
from structcoco.passage.jumps import JumpBarrier
from structcoco.passage.regimes import RegimeBarrier, RegimeProcess
from tests.passage.simulated import CLAIMS, priced, simulated

MARKET = {"spot": 103.0, "barrier": 88.0, "rate": 0.037, "dividend_yield": 0.012, "maturity": 2.3}
JUMPS = {"volatility": 0.07, "jump_intensity": 0.9, "jump_mean": -0.06, "jump_volatility": 0.08}
THREE = RegimeProcess(
    generator=[[-0.7, 0.5, 0.2], [1.1, -1.5, 0.4], [0.3, 2.0, -2.3]],
    drift=[0, 0, 0],
    volatility=[0.04, 0.11, 0.23],
    jump_intensity=[0, 0.8, 2.1],
    up_probability=[0.5, 0, 0.35],
    up_decay=[20, 15, 9],
    down_decay=[30, 11, 6],
)
CALM = THREE.replace(volatility=[0.13] * 3, jump_intensity=[0] * 3)


def jumping(**changes):
    return JumpBarrier(**MARKET | JUMPS | changes)


def switching(**changes):
    return RegimeBarrier(**MARKET | {"process": THREE, "start_regime": 2} | changes)


def test_every_process_has_the_same_public_methods():
    def methods(kind):
        return {name for name in dir(kind) if name[0] != "_" and callable(getattr(kind, name))}

    assert methods(Barrier) == methods(JumpBarrier) == methods(RegimeBarrier) >= set(CLAIMS)


@pytest.mark.parametrize("strike", [0.0, 70.0, 95.0, 118.0])
@pytest.mark.parametrize(
    "market", [{}, {"rate": -0.02}, {"barrier": 0.0}, {"barrier": 110.0}, {"maturity": 40.0}]
)
def test_without_jumps_or_regimes_each_claim_is_the_closed_form(market, strike):
    exact = priced(Barrier(**MARKET | market, volatility=0.13), strike)
    for asset, tolerance in (
        (jumping(**market, volatility=0.13, jump_intensity=0), 1e-8),
        (jumping(**market, volatility=0.13, jump_intensity=1e-9), 1e-5),
        (jumping(**market, volatility=0.13, jump_mean=-1e-7, jump_volatility=0), 1e-4),
        (switching(**market, process=CALM), 1e-5),
    ):
        assert priced(asset, strike) == pytest.approx(exact, abs=tolerance)


def test_a_regime_that_is_never_left_is_a_brownian_motion():
    stuck = CALM.replace(generator=np.zeros((3, 3)), volatility=[0.04, 0.11, 0.23])
    exact = priced(Barrier(**MARKET, volatility=0.23), 95.0)
    assert priced(switching(process=stuck, start_regime=3), 95.0) == pytest.approx(exact, abs=1e-5)


def assert_agrees_with_simulation(asset, strike, paths):
    solved = priced(asset, strike)
    for name, (mean, error) in simulated(asset, strike, paths=paths, seed=5).items():
        # An event that no path met has no standard error.
        unseen = 5 / paths * (1 if "probability" in name or "digital" in name else asset.spot)
        assert solved[name] == pytest.approx(mean, abs=4 * error + unseen), (name, asset)


@pytest.mark.parametrize("strike", [80.0, 109.0])
@pytest.mark.parametrize(
    "asset",
    [
        jumping(),
        jumping(volatility=0.03, jump_intensity=0.3, jump_mean=-0.2, jump_volatility=0),
        jumping(jump_mean=0.15, rate=-0.01),
        switching(),
        switching(start_regime=1, rate=-0.01),
    ],
    ids=["jumps", "one size", "upward", "regimes", "negative rate"],
)
def test_each_claim_agrees_with_exact_simulation(asset, strike):
    assert_agrees_with_simulation(asset, strike, 400_000)


@pytest.mark.parametrize("seed", range(12))
def test_a_settled_answer_is_the_right_one_for_random_assets(seed):
    """Two meshes, or two windows of a series, that shared an error would agree with each other."""
    random = np.random.default_rng(seed)

    def spread(low, high, size=None):
        return np.exp(random.uniform(math.log(low), math.log(high), size))

    market = {
        "barrier": 103 / (1 + spread(0.005, 0.5)),
        "rate": random.uniform(-0.03, 0.1),
        "maturity": spread(0.05, 20),
    }
    jumps = {
        "volatility": spread(0.01, 0.4),
        "jump_intensity": spread(0.01, 3),
        "jump_mean": random.uniform(-0.3, 0.1),
        "jump_volatility": spread(0.003, 0.2),
    }
    process = THREE.replace(
        generator=THREE.generator * spread(0.02, 2), volatility=spread(0.005, 0.4, 3)
    )
    for asset in (jumping(**market, **jumps), switching(**market, process=process)):
        assert_agrees_with_simulation(asset, 103 * spread(0.8, 1.3), 30_000)


@pytest.mark.parametrize("make", [jumping, switching])
def test_fields_and_strikes_broadcast(make):
    barriers, strikes = np.array([[0.0], [88.0], [120.0]]), np.array([70.0, 101.0])
    together = make(barrier=barriers).down_in_put(strikes)
    one_by_one = [[make(barrier=h).down_in_put(k) for k in strikes] for h in barriers[:, 0]]
    assert together.tolist() == one_by_one
    assert make(barrier=120.0).asset_at_touch() == 103.0


def test_a_probability_that_cannot_be_settled_is_refused():
    still = CALM.replace(volatility=[1e-6] * 3)
    on_time = {"rate": 0.0, "dividend_yield": 0.1, "maturity": 10 * math.log(103 / 88) + 1e-4}
    with pytest.raises(ConvergenceError):
        switching(process=still, **on_time).touch_probability()


@pytest.mark.parametrize(
    ("make", "field", "value"),
    [
        (jumping, "jump_mean", -20),
        (jumping, "maturity", 0),
        (jumping, "dividend_yield", -0.01),
        (switching, "process", "calm"),
        (switching, "process", THREE.replace(up_decay=[20, 15, 1.5])),
        (switching, "process", THREE.replace(volatility=[0, 0.1, 0.1])),
        (switching, "start_regime", 4),
    ],
)
def test_bad_input_names_its_field(make, field, value):
    with pytest.raises(InputError, match=field):
        make(**{field: value})
