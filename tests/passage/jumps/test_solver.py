"""The solver against identities that hold exactly, and against exact simulation."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm, poisson

from structcoco.passage.jumps import Calls, Passage, Process, TimeGrid, sample_exits

BOTH_WAYS = Process(0.013, 0.07, 0.9, -0.04, 0.06)
PROCESSES = {
    "both ways": BOTH_WAYS,
    "drift up, no diffusion": Process(0.05, 1e-7, 0.7, -0.09, 0.02),
    "drift down, no diffusion": Process(-0.08, 1e-7, 1.3, 0.01, 0.05),
    "one size": Process(0.02, 0.01, 0.8, -0.07, 0.0),
    "many small": Process(0.61, 0.02, 310.0, -0.002, 0.003),
}
each_process = pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
START, YEARS = 0.11, 2.3


def unit(x):
    return np.ones((1, x.size))


@pytest.mark.parametrize(
    "process", [Process(-0.06, 0.05, 0.7, 0.04, 0.005), Process(-0.31, 0.03, 9.0, 0.03, 0.0)]
)
def test_with_upward_jumps_the_passage_time_has_kendalls_density(process):
    drift, sigma, intensity, mean, deviation = process
    k = np.arange(120)

    def expect(payoff):
        def integrand(t):
            free = norm.pdf(-START, drift * t + k * mean, np.sqrt(sigma**2 * t + k * deviation**2))
            return payoff(t) * START / t * (poisson.pmf(k, intensity * t) @ free)

        return quad(integrand, 0, YEARS, epsabs=1e-11)[0]

    passage = Passage(process, START, YEARS, 0.037, 3, expiry=0.9)
    probability, payoffs = passage.at_start(passage.solve(unit).today)
    exact = [expect(lambda t: 1.0), expect(lambda t: math.exp(-0.037 * t))]
    assert [probability, *payoffs] == pytest.approx(exact, abs=1e-7)
    steps = TimeGrid(passage, YEARS / 64)
    payoffs = np.cos(steps.dates)[:, None] * np.ones(passage.exit_points.size)
    dated = expect(lambda t: math.cos(t) * math.exp(-0.037 * t))
    assert (steps.exit_law(passage, 0.037)[0] * payoffs).sum() == pytest.approx(dated, abs=1e-6)
    assert steps.claims(passage, payoffs)[0].at(np.array([START])) == pytest.approx(dated, abs=1e-6)


@each_process
def test_the_discounted_assets_are_a_martingale_through_the_passage(process):
    drift, sigma, intensity, mean, deviation = process
    rate = drift + sigma**2 / 2 + intensity * math.expm1(mean + deviation**2 / 2)
    passage = Passage(process, START, YEARS, rate, 3, expiry=YEARS)
    today, last, density = passage.solve(lambda x: np.exp(x)[None])
    kept = passage.call(passage.claim(last, 0.0, [0.0], asset=1.0), 0.0, density)
    assert passage.at_start(today).payoffs[0] + kept == pytest.approx(math.exp(START), abs=2e-6)


@each_process
def test_overshoots_dates_and_survivors_agree_with_exact_simulation(process):
    count = int(2e6 / (5 + process.intensity * YEARS))
    random = np.random.default_rng(7)
    dates, x = sample_exits(random, np.full(count, START), np.full(count, YEARS), process)
    passed, dates = np.isfinite(dates), np.minimum(dates, YEARS)
    paid = passed * np.exp(-0.2 * dates)
    passage = Passage(process, START, YEARS, 0.2, 3, kinks=[-0.003], final_density=True)
    today = passage.at_start(passage.solve(lambda y: np.maximum(-0.003 - y, 0)[None]).today)
    steps = TimeGrid(passage, YEARS / 32)
    masses, density = steps.exit_law(passage, 0.2)
    ends, weights = passage.survivors(density)
    solved = [
        today.probability,
        *today.payoffs,
        steps.dates @ masses @ np.exp(9 * passage.exit_points),
        weights @ ends**2,
    ]
    drawn = [passed, paid * np.maximum(-0.003 - x, 0), paid * dates * np.exp(9 * x), ~passed * x**2]
    for result, sample in zip(solved, drawn, strict=True):
        assert result == pytest.approx(sample.mean(), abs=4 * sample.std() / math.sqrt(count))


def test_values_at_the_expiry_are_those_of_a_shorter_passage():
    longer = Passage(BOTH_WAYS, START, YEARS, 0.05, 3, expiry=0.9)
    shorter = Passage(BOTH_WAYS, 0.04, YEARS - 0.9, 0.05, 3)
    later = longer.claim(longer.solve(unit).at_expiry, 0.3, [-1.7]).at(np.array([0.04]))
    probability, (paid,) = shorter.at_start(shorter.solve(unit).today)
    assert later == pytest.approx(0.3 * probability - 1.7 * paid, abs=1e-6)


def test_the_variance_of_the_assets_is_that_of_the_process():
    _, sigma, intensity, mean, deviation = BOTH_WAYS
    passage = Passage(BOTH_WAYS, START, YEARS, 0.0, 1)
    assets = passage.claim(passage.solve(unit).today, 0.0, [0.0], asset=1.0)
    jump = math.exp(2 * mean + 2 * deviation**2) - 2 * math.exp(mean + deviation**2 / 2) + 1
    exact = math.exp(2 * START) * (sigma**2 + intensity * jump)
    assert passage.variance_rate(assets, np.exp) == pytest.approx(exact, rel=1e-8)


def test_a_table_gives_the_calls_that_the_claim_itself_does():
    passage = Passage(BOTH_WAYS, START, YEARS, 0.0, 2, expiry=0.9)
    _, later, density = passage.solve(unit)
    claim, strikes = passage.claim(later, 0.4, [0.0], asset=1.0), [0.5, 1.35, 1.38, 1.6]
    result = Calls(passage, claim, START).values(
        np.array(strikes), np.full(4, START), 0.9, np.array([density] * 4)
    )
    one_by_one = [passage.call(claim, strike, density) for strike in strikes]
    assert result == pytest.approx(one_by_one, abs=1e-8)


@each_process
def test_the_bounds_on_a_move_hold_and_are_not_far_out(process):
    drift, sigma, intensity, mean, deviation = process
    k = np.arange(2000)
    chances = poisson.pmf(k, intensity * YEARS)
    laws = norm(drift * YEARS + k * mean, np.sqrt(sigma**2 * YEARS + k * deviation**2))
    least, most = process.span(YEARS)
    assert max(chances @ laws.cdf(least), chances @ laws.sf(most)) < 1e-14
    assert chances @ laws.cdf(0.7 * least) > 1e-14 and process.fall(YEARS) >= -least
