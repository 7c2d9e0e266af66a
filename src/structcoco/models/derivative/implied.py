"""The triggers that a market price implies."""

from typing import Any

import numpy as np

from structcoco.errors import InputError, NoSolutionError
from structcoco.fields import Array, Real, check, number
from structcoco.models.derivative.contract import CoCo, is_credit, recovery
from structcoco.models.derivative.valuation import value
from structcoco.numerics.scanning import roots

# Prices that differ by less than this share of face are equal.
_EQUAL = 1e-11


def implied_triggers(coco: CoCo, price: float, approach: str) -> tuple[float, ...]:
    """Every trigger below the share price at which the CoCo is worth `price`, lowest first.

    A higher trigger makes conversion likelier but raises the recovery. So the price first falls
    and then may rise again, and it often takes the same value twice.

    Parameters
    ----------
    coco
        One contract. Its own trigger is ignored.
    price
        The market price with accrued interest, in the unit of the face.
    approach
        "credit" or "equity".

    Returns
    -------
    tuple of float
        The triggers, as share prices.

    Raises
    ------
    NoSolutionError
        If no trigger gives the price. The message states the prices that triggers can give.

    References
    ----------
    The prices are those of Schmitt (2016), equations 3.11 and 3.12.

    Examples
    --------
    >>> coco = CoCo(share_price=120, share_volatility=0.3, rate=0.03, maturity=10, coupon=0.06,
    ...             trigger_price=60, conversion_price=75)
    >>> [round(trigger, 2) for trigger in implied_triggers(coco, 110, "equity")]
    [39.57, 69.97]
    """
    credit = is_credit(approach)
    target = check("price", price, number("", above=0)) / coco.face
    if coco.replace(trigger_price=0.0).shape:
        raise InputError("coco", "must be one contract, not an array of them")

    def at(distance: Real) -> CoCo:
        return coco.replace(trigger_price=coco.share_price * np.exp(-distance), face=1.0)

    def gap(distance: Any) -> Any:
        return value(at(distance), approach).price - target

    distances = _distances(coco)
    if credit:
        # Where holders gain from conversion, the rule of thumb can overflow. No root lies there.
        hazards: Any = value(at(distances).replace(loss_absorption="write-down"), "credit").spread
        gain = hazards * (recovery(at(distances)) - 1) - coco.rate
        distances = distances[gain * coco.maturity < 200]
    gaps = gap(distances)
    scan = roots(gap, distances, gaps, noise=_EQUAL, accuracy=1e-14)
    riskless = abs(gaps[-1]) <= _EQUAL
    # At the riskless bond's price, the last root only marks where the triggers go out of reach.
    implied = scan.roots[:-1] if riskless else scan.roots
    if implied:
        return tuple(float(at(distance).trigger_price) for distance in reversed(implied))
    if riskless:
        cause = "is the price of the riskless bond: any trigger out of reach gives it"
        raise NoSolutionError(f"{price:.6g} {cause}")
    least, greatest = (np.array([scan.least, scan.greatest]) + target) * coco.face
    side = "below" if price <= least else "above"
    raise NoSolutionError(
        f"no trigger gives {price:.6g}: it is {side} every price that a trigger under the share "
        f"price can give, which run from {least:.6g} to {greatest:.6g}"
    )


def _distances(coco: CoCo) -> Array:
    """Log distances to the trigger, from next to nothing to out of reach."""
    deviation = coco.share_volatility * np.sqrt(coco.maturity)
    drift = (coco.rate - coco.dividend_yield) * coco.maturity - deviation**2 / 2
    furthest = min(float(np.maximum(-drift, 0.0) + 9 * deviation), 200.0) + 1e-12
    return np.union1d(np.geomspace(1e-13, furthest, 400), np.linspace(0, furthest, 1200)[1:-1])
