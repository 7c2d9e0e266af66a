"""Each step of the solver against SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, quad_vec
from scipy.linalg import expm
from scipy.stats import norm

from structcoco.passage.jumps.elements import polynomial_at, project
from structcoco.passage.jumps.generator import jump_matrix
from structcoco.passage.jumps.propagator import FRACTION, POLE, Propagator, series
from structcoco.passage.jumps.time_steps import TimeSteps
from structcoco.passage.jumps.unjumped import ramp, touch


@pytest.mark.parametrize(("drift", "discount"), [(0.03, 0.4), (-0.2, -0.05), (0.0, 0.0)])
def test_touches_and_ramps_are_integrals_of_the_inverse_gaussian(drift, discount):
    def expect(payoff, x):
        def integrand(t):
            density = x / t * norm.pdf(-x, drift * t, 0.13 * math.sqrt(t))
            return payoff(t) * math.exp(-discount * t) * density

        return quad(integrand, 0, 1.7, epsabs=1e-13)[0]

    for form, payoff in ((touch, lambda t: 1.0), (ramp, lambda t: 1.7 - t)):
        slope = (expect(payoff, 0.21 + 1e-5) - expect(payoff, 0.21 - 1e-5)) / 2e-5
        exact = expect(payoff, 0.21), slope
        assert form(0.21, drift, 0.13, 1.7, discount) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize("deviation", [0.0, 0.002, 0.03, 0.5])
def test_the_jump_matrix_gives_the_mean_of_a_polynomial_after_a_jump(deviation):
    edges = np.array([0.0, 1e-4, 0.02, 0.3, 1.0])
    targets = np.concatenate([[-5.0, -0.4, -0.01], edges, [6.0]])
    pieces = project(lambda x: x**5 - x**2, targets, 6)
    moved = (jump_matrix(edges, targets, 6, -0.07, deviation, 8.0) @ pieces.ravel()).reshape(-1, 6)
    for x in (5e-5, 0.013, 0.07, 0.9):
        m, v = x - 0.07, deviation**2
        exact = m**5 + 10 * m**3 * v + 15 * m * v**2 - m**2 - v
        assert polynomial_at(x, edges, moved) == pytest.approx(exact, abs=1e-9)


def test_a_base_step_damps_every_mode_and_removes_the_stiffest():
    z = 1j * np.geomspace(1e-3, 1e9, 2000)
    factor = np.abs(1 + np.polyval([*series(1.0)[::-1], 0], 1 - 1 / (1 - POLE * z)))
    assert factor.max() <= 1 + 1e-13 and factor[-1] < 1e-7


def test_the_propagator_agrees_with_the_matrix_exponential():
    random = np.random.default_rng(1)
    both = random.normal(size=(2, 5, 5)) - np.diag([1.0, 2.0, 5.0, 1e3, 1e6])
    sources, rates, row = random.random((2, 2, 5)), np.array([0.0, -0.3]), random.random((2, 1, 5))
    steps = TimeSteps.of(1.3, 0.47, -0.3, 3, math.inf)
    propagator = Propagator(both.copy(), sources.copy(), rates, steps, 1e-30)
    state = propagator.back(propagator.at_maturity(), FRACTION)
    density = propagator.forward(row, FRACTION)[-1]
    for k, times in steps.spanning(steps.to_maturity):
        state = propagator.back(state, k, times)
        density = propagator.forward(density, k, times)[-1]
    assert density == pytest.approx(row @ expm(1.3 * both), abs=1e-9)
    for j, rate in enumerate(rates):
        shifted = both - rate * np.eye(5)
        exact = np.linalg.solve(shifted, expm(1.3 * shifted) - np.eye(5)) @ sources[:, j, :, None]
        difference = (exact[0] - exact[1]).ravel()
        assert propagator.values(state, 1.3)[j] == pytest.approx(difference, abs=1e-9)
    years, shifted = 4 * steps.base, both[0] - 0.4 * np.eye(5)
    rising = quad_vec(lambda t: t / years * expm(t * shifted) @ sources[0, 1], 0, years)[0]
    assert propagator.linear_sources(sources, 0.4)[2][0, 3] == pytest.approx(rising, abs=1e-9)
