"""How much shareholders can gain by changing the assets' risk (section 4.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from structcoco.errors import InputError
from structcoco.fields import Array, Real, check, decimal
from structcoco.models.hilscher_raviv.bank import Bank
from structcoco.models.hilscher_raviv.valuation import value

_POINTS = 161


@dataclass(frozen=True)
class RiskShifting:
    """A claim's response to the choice of asset volatility.

    Attributes
    ----------
    swing
        Its greatest less its least value, as a share of the assets.
    best_volatility
        The volatility at which it is worth most.
    choice
        "Indifferent" if the swing is below the threshold. Otherwise "Max" or "Min", for the end
        of the range at which the claim is worth more.
    """

    swing: Real
    best_volatility: Real
    choice: str | NDArray[np.str_]


def _equity(bank: Bank) -> Real:
    return value(bank).equity


def _volatilities(bank: Bank, lowest: float, highest: float) -> Array:
    """A grid along a new first axis. Extremes can be interior, so the two ends are not enough."""
    lowest = check("lowest_volatility", lowest, decimal("", above=0, at_most=2))
    highest = check("highest_volatility", highest, decimal("", above=0, at_most=2))
    if highest <= lowest:
        raise InputError("highest_volatility", f"must be above lowest_volatility, {lowest:g}")
    return np.linspace(lowest, highest, _POINTS).reshape(-1, *[1] * len(bank.shape))


def risk_shifting(
    bank: Bank,
    claim: Callable[[Bank], Real] = _equity,
    *,
    lowest_volatility: float = 0.01,
    highest_volatility: float = 0.09,
    threshold: float = 0.005,
) -> RiskShifting:
    """The paper's measure of the incentive to shift risk, over 161 equally spaced volatilities.

    Parameters
    ----------
    bank
        The bank. Its own volatility is ignored.
    claim
        The value that managers maximise. By default, the equity of the bank with a CoCo.
    lowest_volatility, highest_volatility
        The range from which they choose.
    threshold
        The swing, as a share of assets, below which a change is not worth its cost.

    Returns
    -------
    RiskShifting
        The swing in the claim's value, and the risk that managers choose.

    References
    ----------
    Hilscher and Raviv (2014), working paper of September 2012, section 4.1.
    """
    threshold = check("threshold", threshold, decimal("", at_least=0, below=1))
    grid = _volatilities(bank, lowest_volatility, highest_volatility)
    values = np.asarray(claim(bank.replace(asset_volatility=grid))) / bank.asset_value
    swing, best = np.ptp(values, axis=0), grid.ravel()[values.argmax(axis=0)]
    choice = np.select([swing < threshold, values[-1] > values[0]], ["Indifferent", "Max"], "Min")
    return RiskShifting(swing, best, choice if bank.shape else str(choice))


def calmest_conversion_ratio(
    bank: Bank, *, lowest_volatility: float = 0.01, highest_volatility: float = 0.09
) -> Real:
    """The conversion ratio between 0 and 1 at which equity's swing is least.

    Equity is linear in the ratio, so its swing is convex, and bisection on the sign of the slope
    finds the minimum. Where the ratio has no effect, because conversion is out of reach, it is 0.

    Parameters
    ----------
    bank
        The bank. Its own volatility and ratio are ignored.
    lowest_volatility, highest_volatility
        The range from which managers choose.

    Returns
    -------
    float or array
        The ratio. The swing is the paper's measure, and this minimum is ours.
    """
    if np.any(bank.asset_value <= bank.conversion_barrier):
        raise InputError("asset_value", "is at or below the conversion barrier: no ratio to choose")
    grid = _volatilities(bank, lowest_volatility, highest_volatility)
    zeros = np.zeros(bank.shape)
    undiluted = np.asarray(_equity(bank.replace(asset_volatility=grid, conversion_ratio=zeros)))
    stake = undiluted - _equity(bank.replace(asset_volatility=grid, conversion_ratio=1.0))
    low, high = zeros, zeros + 1
    for _ in range(45):
        middle = (low + high) / 2
        equity = undiluted - middle * stake
        at_top = np.take_along_axis(stake, equity.argmax(axis=0)[None], axis=0)[0]
        at_bottom = np.take_along_axis(stake, equity.argmin(axis=0)[None], axis=0)[0]
        falling = at_top > at_bottom
        low, high = np.where(falling, middle, low), np.where(falling, high, middle)
    return low[()]
