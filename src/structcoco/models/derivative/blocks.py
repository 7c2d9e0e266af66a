"""Many contracts as flat arrays, a block at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Array, Real
from structcoco.models.derivative.contract import CoCo, coupon_count, recovery

# So many contracts' inputs and results stay in the processor's cache.
_BLOCK = 4096


class Contracts(NamedTuple):
    """A block of contracts, as equally long arrays.

    Attributes
    ----------
    period
        The years between two coupons.
    converted
        1 where the share is at or below the trigger, and else 0.
    at_risk
        1 where the trigger is yet to be touched and is above zero, and else 0.
    distance
        ln(S/S*), or a harmless number where the contract is not at risk.
    drift
        The risk-neutral drift of ln S.
    """

    volatility: Array
    dividend_yield: Array
    rate: Array
    maturity: Array
    face: Array
    coupon: Array
    period: Array
    coupon_count: Array
    fraction: Array
    recovery: Array
    converted: Array
    at_risk: Array
    distance: Array
    drift: Array


def in_blocks(formulas: Callable[[Contracts], dict[str, Array]], coco: CoCo) -> dict[str, Real]:
    """Apply `formulas` to every contract. Each result has the shape of `coco`."""
    share, trigger = coco.share_price, coco.trigger_price
    at_risk = np.logical_and(share > trigger, trigger > 0)
    with np.errstate(all="ignore"):
        inputs = (
            coco.share_volatility,
            coco.dividend_yield,
            coco.rate,
            coco.maturity,
            coco.face,
            coco.coupon,
            1 / coco.coupons_per_year,
            coupon_count(coco),
            coco.conversion_fraction,
            recovery(coco),
            share <= trigger,
            at_risk,
            np.log1p(np.where(at_risk, np.divide(share - trigger, trigger), 1.0)),
            coco.rate - coco.dividend_yield - coco.share_volatility**2 / 2,
        )
        shape = coco.shape
        columns = [np.broadcast_to(column, shape).reshape(-1) for column in inputs]
        count = columns[0].size
        results: dict[str, Array] = {}
        for start in range(0, max(count, 1), _BLOCK):
            rows = slice(start, start + _BLOCK)
            block = Contracts(*[column[rows].astype(float) for column in columns])
            for name, values in formulas(block).items():
                if not np.isfinite(values).all():
                    raise ConvergenceError("the formula overflowed: the inputs are too extreme")
                if start == 0:
                    results[name] = np.empty(count)
                results[name][rows] = values
    return {name: values.reshape(shape)[()] for name, values in results.items()}
