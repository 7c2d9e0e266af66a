"""A process that cannot reach the barrier: Merton's sum over the number of jumps."""

import math
from collections.abc import Sequence

import numpy as np

from structcoco.fields import Array
from structcoco.passage.jumps.claims import AROUND, TAIL, Claim, Law, landings
from structcoco.passage.jumps.process import Process


def calls(process: Process, claim: Claim, strikes: Array, starts: Array, years: float) -> Array:
    """The undiscounted call at each strike and start, on a claim that is just a·eˣ + b."""
    from scipy.special import ndtr

    weights, moves, spreads = _mixture(process, years)
    strikes, means = (strikes - claim.constant)[:, None] / claim.asset, starts[:, None] + moves
    with np.errstate(divide="ignore"):  # A call with no strike or no time is certain.
        d = (means - np.log(strikes.clip(0))) / spreads
    black = np.exp(means + spreads**2 / 2) * ndtr(d + spreads) - strikes * ndtr(d)
    return claim.asset * black @ weights


def law(process: Process, start: float, years: float, points: int, kinks: Sequence[float]) -> Law:
    """x after `years`, with `points` nodes on each panel of each term."""
    rules = []
    for weight, move, spread in _mixture(process, years).T:
        cuts = np.sort([*(start + move + spread * AROUND), *kinks])
        x, masses = landings(start + move, spread, cuts, points)
        rules.append([x, weight * masses])
    return Law(*np.hstack(rules))


def chance_above(process: Process, level: float, years: float) -> float:
    """The chance that x has risen by more than `level` after `years`."""
    from scipy.special import ndtr

    weights, moves, spreads = _mixture(process, years)
    return weights @ ndtr((moves - level) / spreads)


def _mixture(process: Process, t: float) -> Array:
    """The move after t as a mixture of normal laws. The rows are weights, means and deviations."""
    from scipy.special import gammaln, xlogy

    drift, sigma, intensity, mean, deviation = process
    # The count of jumps is Poisson, with another mean when paths are weighted by eˣ.
    expected = intensity * t
    few, many = sorted([expected, expected * math.exp(mean + deviation**2 / 2)])
    first = max(int(few - TAIL * math.sqrt(few)), 0)
    last = int(many + TAIL * math.sqrt(many) + min(12.0, 30.0 * many**0.25))
    # Terms that are smooth in the count can be sampled, with an error of exp(−2π²·1.3²). Even
    # across a kink, the longest stride costs only a millionth of the assets' deviation.
    blur = math.sqrt(sigma**2 * t + first * deviation**2) / (abs(mean) + 1e-300)
    stride = max(int(min(blur, math.sqrt(first / 2)) / 1.3), int(math.sqrt(first) / 300), 1)
    k = np.arange(first, last + 1, stride)
    chances = np.exp(xlogy(k, expected) - expected - gammaln(k + 1))
    variances = sigma**2 * t + k * deviation**2
    return np.array([chances / chances.sum(), drift * t + k * mean, np.sqrt(variances)])
