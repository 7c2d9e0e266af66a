"""The solver against routes that share no code with it, on banks where every term counts."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm
from scipy.stats import norm

from structcoco.models.pennacchi import conversion_probability, simulate, value
from tests.models.pennacchi.reference import DRAFT, numpy_simulation

# Jumps often leave too little for the CoCo, or hurt depositors. The rate is constant.
JUMPY = DRAFT.replace(
    maturity=3,
    coupon=0.14,
    asset_to_deposits=1.17,
    deposit_reversion=0,
    coco_to_deposits=0.09,
    conversion_multiple=0.65,
    trigger_equity_ratio=0.013,
    asset_volatility=0.045,
    jump_intensity=0.7,
    jump_mean=-0.06,
    jump_volatility=0.09,
    rate=0.06,
    rate_mean=0.06,
    rate_volatility=0,
)


def finite_differences(bank, cells):
    """Price and probability, on a uniform grid in ln x, when b and r cannot move."""
    b, p, r, lam = bank.coco_to_deposits, bank.conversion_multiple, bank.rate, bank.jump_intensity
    jump, low = norm(bank.jump_mean, bank.jump_volatility), 1 + bank.trigger_equity_ratio + p * b
    h = math.log(bank.asset_to_deposits / low) / cells
    y = math.log(low) + h * np.arange(14 * cells)
    points, weights = np.polynomial.legendre.leggauss(40)

    def landing(payoff, start, end):
        """The mean of payoff(x) over the jumps from each node that land between two ratios."""
        z = math.log(start) + math.log(end / start) * (points + 1) / 2
        return jump.pdf(z - y[:, None]) @ (weights * payoff(np.exp(z))) * math.log(end / start) / 2

    premium = lam * landing(lambda x: 1 - x, 0.5, 1)
    shares = landing(lambda x: (x - 1) / b, 1, 1 + p * b) + landing(lambda x: p, 1 + p * b, low)
    mean_jump = quad(lambda z: math.expm1(z) * jump.pdf(z), -1, 1)[0]
    half = bank.asset_volatility**2 / 2
    drift = r - lam * mean_jump - half - (r + premium + bank.coupon * b) / np.exp(y)
    edges = np.concatenate([y[:1], y[:-1] + h / 2, [np.inf]])
    generator = lam * (np.diff(jump.cdf(edges - y[:, None])) - np.eye(y.size))
    for i in range(1, y.size):
        for j, sign in ((i - 1, -1), (min(i + 1, y.size - 1), 1)):
            generator[i, j] += half / h**2 + sign * drift[i] / (2 * h)
        generator[i, i] -= 2 * half / h**2

    def solve(discount, income, at_trigger, final):
        system = np.zeros((y.size + 1, y.size + 1))
        system[1:-1] = np.column_stack([generator - discount * np.eye(y.size), income])[1:]
        return expm(bank.maturity * system)[cells] @ [at_trigger, *[final] * (y.size - 1), 1]

    price = 100 * solve(r, bank.coupon + lam * shares, p, 1)
    return np.array([price, solve(0, lam * jump.cdf(y[0] - y), 1, 0)])


def test_jumps_shortfalls_and_premiums_match_finite_differences():
    price, probability = (4 * finite_differences(JUMPY, 24) - finite_differences(JUMPY, 12)) / 3
    assert value(JUMPY, tolerance=1e-3).price == pytest.approx(price, abs=2e-3)
    assert conversion_probability(JUMPY) == pytest.approx(probability, abs=1e-4)
    simulated = simulate(JUMPY, paths=20_000, seed=1, steps_per_year=100)["price"]
    assert simulated.value == pytest.approx(price, abs=4 * simulated.error)


def test_with_little_noise_the_bank_follows_its_differential_equation():
    """Deposits grow until the trigger is hit, while the CoCo's share shrinks and the rate rises."""
    bank = JUMPY.replace(
        maturity=6,
        asset_to_deposits=1.25,
        target_asset_to_deposits=1.02,
        deposit_reversion=0.6,
        trigger_equity_ratio=0.045,
        asset_volatility=0.002,
        jump_intensity=0,
        rate=0.01,
        rate_mean=0.08,
        rate_reversion=0.4,
    )

    def flow(t, state):
        x, b, r, discount, _ = state
        growth = 0.6 * (x - 1.02)
        slopes = r * (x - 1) - 0.14 * b - growth * x, -growth * b, 0.4 * (0.08 - r)
        return *slopes, -r * discount, 0.14 * discount

    def trigger(t, state):
        return state[0] - 1.045 - 0.65 * state[1]

    path = solve_ivp(flow, (0, 6), [1.25, 0.09, 0.01, 1, 0], events=trigger, rtol=1e-10, atol=1e-12)
    *_, discount, coupons = path.y_events[0][0]
    assert value(bank).price == pytest.approx(100 * (coupons + 0.65 * discount), abs=0.02)


@pytest.mark.parametrize("correlation", [-0.9, 0.6])
def test_a_volatile_correlated_rate_matches_a_plain_simulation(correlation):
    """The plain simulation checks the trigger at steps, so its barrier is raised to make up."""
    bank = JUMPY.replace(
        deposit_reversion=0.3,
        conversion_multiple=0.2,
        trigger_equity_ratio=0.06,
        jump_intensity=0,
        rate=0.15,
        rate_mean=0.1,
        rate_volatility=0.25,
        correlation=correlation,
    )
    raised = 0.06 + bank.conversion_threshold * math.expm1(0.5826 * 0.045 / math.sqrt(40))
    stepped = bank.replace(trigger_equity_ratio=raised)
    mean, error, _ = numpy_simulation(stepped, paths=50_000, steps_per_year=40, seed=1)
    price = value(bank).price
    assert price == pytest.approx(mean, abs=4 * error)
    assert abs(value(bank.replace(correlation=-correlation)).price - price) > 8 * error
