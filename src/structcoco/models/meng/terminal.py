"""The paper's estimator of the equity's volatility, from returns to maturity or default.

It is the deviation of ln(final equity / base) / √(date), here in the limit of many paths
(equations A47 to A49). Early defaults weigh heavily, so the dates are spaced by ratio.
"""

import math
from collections.abc import Callable

import numpy as np

from structcoco.fields import Array
from structcoco.models.meng.bank import Bank
from structcoco.passage.jumps import Passage, Refinement, TimeGrid

GROWTH = "volatility_growth"
"""The name of the second result of `volatility`, among the results on a mesh."""
_NEGLIGIBLE = 1e-7
"""A chance of being left with nothing that no simulation of the estimator would meet."""


def earliest(bank: Bank) -> float:
    """A date before which only a single jump can cause default. Earlier ones count as on it."""
    drift, sigma, intensity, mean, deviation = bank.process
    start = math.log(bank.asset_value / bank.default_barrier)
    variance = sigma**2 + intensity * (mean**2 + deviation**2)
    speed = max(-drift, -drift - intensity * mean, 1e-300)
    # Ten deviations, or ten times the drift, are then needed to reach the barrier.
    return min(bank.maturity / 1000, start**2 / variance / 100, start / speed / 10)


def _ratio(level: int) -> float:
    """A pair of steps over its date."""
    return 0.5 * 0.6**level


def _refinements(bank: Bank, level: int) -> list[Refinement]:
    """Today, and the dates of an almost certain default, whose small spread is the result."""
    ratio, refinements = _ratio(level), [Refinement(0.0, _ratio(level) * earliest(bank))]
    for at, spread in bank.process.arrivals(math.log(bank.asset_value / bank.default_barrier)):
        if at < bank.maturity + 5 * spread:
            refinements.append(
                Refinement(at, max(spread * ratio**2, at * 2e-3 / 4 ** min(level, 6)))
            )
    return refinements


def shortest_step(bank: Bank, level: int) -> float:
    """The shortest step that `volatility` takes."""
    return min(size for _, size in _refinements(bank, level)) / 2


def volatility(
    bank: Bank, passage: Passage, kept: Callable[[Array], Array], base: float
) -> tuple[float, float]:
    """The estimator, and the share by which it grows whenever the earliest date halves.

    `kept` is what shareholders receive after default at x. The growth comes from jumps that cause
    default at once, and makes the true limit infinite unless it is negligible.
    """
    first, ratio = earliest(bank), _ratio(passage.level)
    steps = TimeGrid(passage, bank.maturity * ratio / 4, _refinements(bank, passage.level), ratio)
    passing, density = steps.exit_law(passage, 0.0)
    x, surviving = passage.survivors(density)
    left, final = kept(passage.exit_points), bank.default_barrier * np.exp(x) - bank.liabilities
    ruined = abs(passing[:, left <= 0].sum()) + abs(surviving[final <= 0].sum())
    if base <= 0 or ruined > _NEGLIGIBLE:
        return math.nan, 0.0
    early, late = (np.log(np.where(y > 0, y, base) / base) for y in (left, final))
    early, late = (
        early / np.sqrt(np.maximum(steps.dates, first))[:, None],
        late / math.sqrt(bank.maturity),
    )
    returns, mass = np.append(early, late), np.append(passing, surviving)
    variance = max(float(mass @ (returns - mass @ returns) ** 2), 1e-300)
    at_once = passage.first_jump(lambda y: np.log(np.maximum(kept(y) / base, _NEGLIGIBLE)) ** 2)
    return math.sqrt(variance), at_once * math.log(2) / (2 * variance)
