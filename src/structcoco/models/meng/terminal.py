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
"""The share by which the estimator grows whenever the earliest date halves, among the results."""
_NEGLIGIBLE = 1e-7
"""A chance of being left with nothing that no simulation of the estimator would meet."""


def earliest(bank: Bank) -> float:
    """A date before which only a single jump can cause default. Earlier ones count as on it."""
    process = bank.process
    start = bank.distance_to_default
    speed = max(-process.drift, -process.mean_drift, 1e-300)
    # Ten deviations, or ten times the drift, are then needed to reach the barrier.
    return min(
        bank.maturity / 1000, (start / process.total_volatility / 10) ** 2, start / speed / 10
    )


def _ratio(level: int) -> float:
    """A pair of steps over its date."""
    return 0.25 * 0.6**level


def _refinements(bank: Bank, level: int) -> list[Refinement]:
    """Today, and the dates of an almost certain default, whose small spread is the result."""
    ratio = _ratio(level)
    refinements = [Refinement(0.0, ratio * earliest(bank))]
    for at, spread in bank.process.arrivals(bank.distance_to_default):
        if at < bank.maturity + 5 * spread:
            refinements.append(
                Refinement(at, max(spread * ratio**2, at * 2e-3 / 4 ** min(level, 6)))
            )
    return refinements


def shortest_step(bank: Bank, level: int) -> float:
    """The shortest step that `volatility` takes."""
    return min(size for _, size in _refinements(bank, level)) / 2


def base(bank: Bank, equity: float) -> float:
    """What the returns are measured from: the assets less the debt, or the model's equity."""
    return (
        bank.asset_value - bank.liabilities if bank.volatility_estimator == "terminal" else equity
    )


def volatility(
    bank: Bank, passage: Passage, kept: Callable[[Array], Array], equity: float
) -> dict[str, float]:
    """The estimator and its `GROWTH`.

    `kept` is what shareholders receive after default at x. The growth comes from jumps that cause
    default at once, and makes the true limit infinite unless it is negligible.
    """
    today = base(bank, equity)
    ratio = _ratio(passage.level)
    steps = TimeGrid(passage, bank.maturity * ratio / 4, _refinements(bank, passage.level), ratio)
    passing, density = steps.exit_law(passage, 0.0)
    x, surviving = passage.survivors(density)
    left = kept(passage.exit_points)
    final = bank.default_barrier * np.exp(x) - bank.liabilities
    ruined = abs(passing[:, left <= 0].sum()) + abs(surviving[final <= 0].sum())
    if today <= 0 or ruined > _NEGLIGIBLE:
        return {"equity_volatility": math.nan}
    early, late = (np.log(np.where(y > 0, y / today, 1.0)) for y in (left, final))
    dates = np.maximum(steps.dates, earliest(bank))
    returns = np.append(early / np.sqrt(dates)[:, None], late / math.sqrt(bank.maturity))
    mass = np.append(passing, surviving)
    variance = max(float(mass @ (returns - mass @ returns) ** 2), 1e-300)
    at_once = passage.first_jump(lambda y: np.log(np.maximum(kept(y) / today, _NEGLIGIBLE)) ** 2)
    return {"equity_volatility": math.sqrt(variance), GROWTH: at_once * math.log(2) / 2 / variance}
