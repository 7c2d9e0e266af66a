"""The moments and dates that place the mesh and the steps."""

import math

import numpy as np
import pytest
from scipy.stats import invgauss, poisson

from structcoco.passage.jumps import Process


@pytest.mark.parametrize(
    "process", [Process(0.013, 0.07, 0.9, -0.04, 0.06), Process(-0.31, 0.03, 9.0, 0.02, 0.005)]
)
def test_a_years_move_has_the_moments_of_its_poisson_mixture(process):
    drift, sigma, intensity, mean, deviation = process
    k = np.arange(100)
    chances, means = poisson.pmf(k, intensity), drift + k * mean
    variance = chances @ (sigma**2 + k * deviation**2 + (means - chances @ means) ** 2)
    assert process.mean_drift == pytest.approx(chances @ means)
    assert process.total_volatility == pytest.approx(math.sqrt(variance))


def passage_time(distance, speed, variance):
    shape = distance**2 / variance
    law = invgauss(distance / speed / shape, scale=shape)
    return pytest.approx((law.mean(), law.std()))


def test_arrivals_are_inverse_gaussian_and_need_a_chance_of_happening():
    unjumped = passage_time(0.3, 0.08, 0.02**2)
    rare = Process(-0.08, 0.02, 1.5, 0.01, 0.03)
    assert rare.arrivals(0.3) == [unjumped, passage_time(0.3, 0.065, 0.02**2 + 1.5e-3)]
    # With 30 jumps due on the way, no path gets there without one.
    assert rare._replace(intensity=8.0, jump_mean=-0.01).arrivals(0.3) == [
        passage_time(0.3, 0.16, 0.02**2 + 8e-3)
    ]
    assert rare._replace(jump_mean=0.1).arrivals(0.3) == [unjumped]
    assert rare._replace(drift=0.08).arrivals(0.3) == []
