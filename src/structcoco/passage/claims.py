"""The claims on a lower barrier, written once for every process.

Each is a sum of probabilities under two measures: the risk-neutral one, and the share measure,
which takes the asset as numeraire. A process supplies only those.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from structcoco.fields import Inputs, Real, check, decimal, number, unchecked

RISK_NEUTRAL = -0.5
SHARE_MEASURE = 0.5
"""Each measure is named by the share of the variance that it adds to the drift of the logarithm."""


class Outcomes(NamedTuple):
    """The chances of surviving or touching the barrier, and ending above or below a strike."""

    survive_above: Real
    survive_below: Real
    touch_above: Real
    touch_below: Real


@dataclass(frozen=True, kw_only=True)
class BarrierClaims(Inputs, ABC):
    """An asset that is watched continuously for a lower barrier, and the claims on it.

    Every numeric field and strike may be an array, and each method returns their common shape. The
    touch is the first time that the asset is at or below the barrier, which may be today.
    """

    broadcasts: ClassVar[bool] = True

    spot: Real = number("the asset's value today, S", above=0)
    barrier: Real = number("the lower barrier, H; 0 for none", at_least=0)
    rate: Real = number("the continuously compounded interest rate, r")
    maturity: Real = number("years to expiry, T", at_least=0)
    dividend_yield: Real = number("the continuous payout, q", default=0.0)

    def touch_probability(self) -> Real:
        """The risk-neutral probability of touching the barrier by maturity."""
        return np.minimum(self._touch(RISK_NEUTRAL, 0.0), 1.0)

    def pay_at_touch(self) -> Real:
        """The value of 1 paid at the touch, if that is by maturity."""
        return self._touch(RISK_NEUTRAL, self.rate)

    def asset_at_touch(self) -> Real:
        """The value of the asset, handed over at the touch. A jump leaves it below the barrier."""
        return self.spot * self._touch(SHARE_MEASURE, self.dividend_yield)

    def down_in_digital(self) -> Real:
        """The value of 1 paid at maturity if the barrier was touched."""
        return self._discount * self.touch_probability()

    def down_out_digital(self, strike: Real | None = None) -> Real:
        """The value of 1 paid at maturity if there was no touch, and S ends above any strike."""
        level = self.barrier if strike is None else _checked(strike)
        return self._discount * self._outcomes(RISK_NEUTRAL, level).survive_above

    def shortfall_probability(self, strike: Real) -> Real:
        """The risk-neutral probability of touching the barrier or ending below the strike."""
        _, *shortfalls = self._outcomes(RISK_NEUTRAL, _checked(strike))
        return np.minimum(sum(shortfalls), 1.0)

    def down_out_call(self, strike: Real) -> Real:
        """A European call that dies at the touch."""
        return self._option(strike, "survive_above", 1.0)

    def down_in_call(self, strike: Real) -> Real:
        """A European call that comes to life at the touch."""
        return self._option(strike, "touch_above", 1.0)

    def down_out_put(self, strike: Real) -> Real:
        """A European put that dies at the touch."""
        return self._option(strike, "survive_below", -1.0)

    def down_in_put(self, strike: Real) -> Real:
        """A European put that comes to life at the touch."""
        return self._option(strike, "touch_below", -1.0)

    @property
    def _discount(self) -> Real:
        return np.exp(-self.rate * self.maturity)

    def _option(self, strike: Real, event: str, sign: float) -> Real:
        strike = _checked(strike)
        asset = getattr(self._outcomes(SHARE_MEASURE, strike), event)
        cash = getattr(self._outcomes(RISK_NEUTRAL, strike), event)
        prepaid = self.spot * np.exp(-self.dividend_yield * self.maturity)
        # The floor removes only the numerical error of a worthless option.
        return np.maximum(sign * (prepaid * asset - self._discount * cash * strike), 0.0)

    @abstractmethod
    def _touch(self, measure: float, discount: Real) -> Real:
        """E[exp(−discount·τ); τ ≤ T], where τ is the time of the touch."""

    @abstractmethod
    def _outcomes(self, measure: float, strike: Real) -> Outcomes: ...


def _checked(strike: Real) -> Real:
    return check("strike", strike, number("", at_least=0), broadcasts=True)


@dataclass(frozen=True, kw_only=True)
class SolvedClaims(BarrierClaims):
    """The claims under a process with no closed form, solved for one case at a time.

    A subclass solves a case that lies above a positive barrier, for the logarithm of the asset.
    """

    rate: Real = decimal("the continuously compounded interest rate, r", at_least=-0.2, at_most=0.5)
    maturity: Real = number("years to expiry, T", above=0, at_most=200)
    dividend_yield: Real = decimal("the continuous payout, q", at_least=0, at_most=0.5, default=0.0)

    @abstractmethod
    def _solve_touch(self, measure: float, discount: float, distance: float) -> float:
        """`_touch`, for a barrier this far below."""

    @abstractmethod
    def _solve_above(self, measure: float, level: float) -> float:
        """The chance of ending above a level, which is measured from the spot."""

    @abstractmethod
    def _solve_survive_above(self, measure: float, level: float, distance: float) -> float:
        """The chance of that without a touch, for a level above the barrier."""

    def _touch(self, measure: float, discount: Real) -> Real:
        return self._each(_touch, measure, discount)

    def _outcomes(self, measure: float, strike: Real) -> Outcomes:
        touch = self._touch(measure, 0.0)
        survive_above = self._each(_survive_above, measure, strike)
        touch_above = self._each(_above, measure, strike) - survive_above
        chances = [survive_above, 1 - touch - survive_above, touch_above, touch - touch_above]
        return Outcomes(*np.array(chances).clip(0.0, 1.0))

    def _each(self, solve: Callable[..., float], measure: float, argument: Real) -> Real:
        arrays = {name: x for name, x in self.as_dict().items() if np.ndim(x)}
        cases = np.broadcast(argument, *arrays.values())
        values = []
        for own, *fields in cases:
            changes = {
                name: check(name, x, self.__dataclass_fields__[name])
                for name, x in zip(arrays, fields, strict=True)
            }
            case = unchecked(self, **changes)  # Its rules were checked on the arrays.
            values.append(solve(case, measure, float(own)))
        return np.reshape(values, cases.shape)[()]


# A bank's claims share most of their probabilities, and so do the cases of a sweep.
_remembered = functools.lru_cache(maxsize=4096)


@_remembered
def _touch(case: SolvedClaims, measure: float, discount: float) -> float:
    if not 0 < case.barrier < case.spot:
        return 1.0 if case.barrier else 0.0
    return max(case._solve_touch(measure, discount, math.log(case.spot / case.barrier)), 0.0)


@_remembered
def _above(case: SolvedClaims, measure: float, strike: float) -> float:
    return case._solve_above(measure, math.log(strike / case.spot)) if strike else 1.0


@_remembered
def _survive_above(case: SolvedClaims, measure: float, strike: float) -> float:
    if not case.barrier:
        return _above(case, measure, strike)
    if case.barrier >= min(strike, case.spot):
        return 1 - _touch(case, measure, 0.0)
    level, distance = math.log(strike / case.spot), math.log(case.spot / case.barrier)
    return case._solve_survive_above(measure, level, distance)
