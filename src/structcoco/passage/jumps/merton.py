"""A process that cannot reach the barrier: Merton's sum over the number of jumps."""

import math
from collections.abc import Sequence

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.numerics.normal import normal_cdf
from structcoco.passage.jumps.claims import AROUND, TAIL, Claim, Law, landings
from structcoco.passage.jumps.process import Process


def calls(process: Process, claim: Claim, strikes: Array, starts: Array, years: float) -> Array:
    """The undiscounted call at each strike and start, on a claim that is just a·eˣ + b."""
    strikes = (strikes - claim.constant) / claim.asset
    return claim.asset * _black(strikes, starts, _mixture(*process, years))


def law(process: Process, start: float, years: float, points: int, kinks: Sequence[float]) -> Law:
    """x after `years`, with `points` nodes on each panel of each term."""
    rules = []
    for weight, move, deviation in _mixture(*process, years):
        cuts = np.sort([*(start + move + deviation * AROUND), *kinks])
        x, masses = landings(start + move, deviation, cuts, points)
        rules.append([x, weight * masses])
    return Law(*np.hstack(rules))


def chance_above(process: Process, level: float, years: float) -> float:
    """The chance that x has risen by more than `level` after `years`."""
    terms = _mixture(*process, years).tolist()
    return sum(weight * normal_cdf((move - level) / spread) for weight, move, spread in terms)


@kernel
def _mixture(
    drift: float, sigma: float, intensity: float, mean: float, deviation: float, t: float
) -> Array:
    """The move after t as normal laws, with a row for each: weight, mean and deviation."""
    # The count of jumps is Poisson, with another mean when paths are weighted by eˣ.
    expected = intensity * t
    tilted = expected * math.exp(mean + deviation**2 / 2.0)
    few, many = min(expected, tilted), max(expected, tilted)
    first = max(int(few - TAIL * math.sqrt(few)), 0)
    last = int(many + TAIL * math.sqrt(many) + min(12.0, 30.0 * many**0.25))
    # Terms that are smooth in the count can be sampled, with an error of exp(−2π²·1.3²). Even
    # across a kink, the longest stride costs only a millionth of the assets' deviation.
    blur = math.sqrt(sigma**2 * t + first * deviation**2) / (abs(mean) + 1e-300)
    stride = max(int(min(blur, math.sqrt(first / 2.0)) / 1.3), int(math.sqrt(first) / 300.0), 1)
    terms, total = np.empty(((last - first) // stride + 1, 3)), 0.0
    for i in range(len(terms)):
        k = first + i * stride
        terms[i, 0] = math.exp(
            (k * math.log(expected) if k else 0.0) - expected - math.lgamma(k + 1.0)
        )
        terms[i, 1], terms[i, 2] = drift * t + k * mean, math.sqrt(sigma**2 * t + k * deviation**2)
        total += terms[i, 0]
    for i in range(len(terms)):
        terms[i, 0] /= total
    return terms


@kernel
def _black(strikes: Array, starts: Array, terms: Array) -> Array:
    """E[(eˣ − strike)⁺] for each strike and start."""
    totals = np.zeros(strikes.size)
    for i in range(strikes.size):
        moneyness = starts[i] - math.log(strikes[i]) if strikes[i] > 0.0 else math.inf
        for k in range(len(terms)):
            weight, mean, spread = terms[k, 0], terms[k, 1], terms[k, 2]
            d = (moneyness + mean) / spread
            if d + spread > -2.0 * TAIL:
                forward = math.exp(starts[i] + mean + spread**2 / 2.0)
                totals[i] += weight * (
                    forward * normal_cdf(d + spread) - strikes[i] * normal_cdf(d)
                )
    return totals
