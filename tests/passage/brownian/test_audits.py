import numpy as np
import pytest
from scipy.stats import multivariate_normal

from structcoco import InputError
from structcoco.passage.brownian import Barrier, audited, shifted_barrier

ASSET = Barrier(spot=100, barrier=92, volatility=0.1, rate=0.02, maturity=1)


def test_two_audits_are_a_bivariate_normal():
    dates = np.array([0.5, 1.0])
    law = multivariate_normal(-0.015 * dates, 0.01 * np.minimum.outer(dates, dates), abseps=1e-12)
    expected = law.cdf(np.full(2, np.log(100 / 92)))
    assert audited(ASSET, 2, 90).probability == pytest.approx(expected, abs=1e-9)


def test_monthly_audits_above_a_continuous_floor_match_simulation():
    paths, floor = 200_000, 90.0
    steps = np.random.default_rng(1).normal(0.015 / 12, 0.1 / 12**0.5, (paths, 12))
    logs = np.log(100) + np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    height = np.maximum(logs - np.log(floor), 0)
    weight = (logs > np.log(92)).all(axis=1) * np.prod(
        -np.expm1(-2 * height[:, 1:] * height[:, :-1] * 12 / 0.01), axis=1
    )
    call = weight * np.exp(-0.02) * np.maximum(np.exp(logs[:, -1]) - 91, 0)
    exact = audited(ASSET, 12, 91, floor)
    for computed, draws in ((exact.probability, weight), (exact.call, call)):
        assert abs(computed - draws.mean()) < 4 * draws.std() / paths**0.5


def test_the_shift_becomes_exact_as_audits_grow_frequent():
    def error(frequency):
        shifted = ASSET.replace(barrier=shifted_barrier(92, 0.1, frequency))
        return abs(1 - shifted.touch_probability() - audited(ASSET, frequency, 90).probability)

    assert error(256) < error(16) / 8 < 1e-3


def test_too_many_audits_are_refused():
    with pytest.raises(InputError, match=r"audits_per_year: .* limit is 2,000"):
        audited(ASSET, 1e6, 90)
