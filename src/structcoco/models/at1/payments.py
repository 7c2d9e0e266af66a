"""Yields, spreads and durations of a bond's promised payments."""

import math
from typing import Any, NamedTuple

import numpy as np

from structcoco.errors import NoSolutionError
from structcoco.fields import Array
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.terms import DAYS_A_YEAR, PAR
from structcoco.models.at1.timeline import Timeline

_ITERATIONS = 100
_LARGEST_EXPONENT = 350.0  # The square of e to a higher power overflows.


class _Stream(NamedTuple):
    """Amounts and their times. Those from the index `cycle` on, if any, repeat for ever."""

    years: Array
    amounts: Array
    cycle: int | None = None

    def worth(self, rate: float) -> tuple[Any, Any]:
        """The value at a continuously compounded rate, and minus its slope in that rate."""
        values = self.amounts * np.exp(-rate * self.years)
        if self.cycle is None:
            return values.sum(), values @ self.years
        if rate <= 0:
            raise NoSolutionError("a perpetual's coupons have no finite value at this rate")
        length = self.years[-1] - self.years[self.cycle - 1]
        repeats = -1 / math.expm1(-rate * length)
        values[self.cycle :] *= repeats
        return values.sum(), values @ self.years + values[self.cycle :].sum() * length * (
            repeats - 1
        )

    def rate(self, price: float, guess: float) -> float | None:
        """The rate that gives this price, if any. Newton's method converges from any start, as the
        log of the value is convex."""
        later = self.amounts[self.cycle :] @ self.years[self.cycle :]
        if later <= 0 or self.amounts @ (self.years <= 0) >= price:
            return None
        rate = guess
        for _ in range(_ITERATIONS):
            value, slope = self.worth(rate)
            if not slope:
                break
            step = math.log(value / price) * value / slope
            rate = rate + step if self.cycle is None else max(rate + step, rate / 10)
            if abs(step) < 1e-6 * abs(rate) + 1e-14:  # The next step would be its square.
                return float(rate)
        return None


class Payments:
    """The payments that a bond promises, with no model of losses or of the issuer's choice.

    A yield compounds at the coupon frequency now in force, under the bond's day count. A spread is
    added to the continuously compounded zero rates, in model time. Prices are clean, and for the
    bond's `face_value`.

    Parameters
    ----------
    bond
        The bond. Only its terms and its rates are used.

    Attributes
    ----------
    years_to_call
        Model time to the next call date, or else to maturity; None if there is neither.
    """

    def __init__(self, bond: Bond, _line: Timeline | None = None) -> None:
        line = _line or Timeline.of(bond)
        self._bond, self._dates = bond, line.schedule
        days, call = self._dates.days / DAYS_A_YEAR, self._dates.next_call
        self.years_to_call = None if call is None and line.perpetual else line.first_repayment
        # A spread is found as a rate, less the last forward. So a perpetual's cycle repeats in it.
        self._forward = float(line.curve.forwards[-1])
        self._by_yield = self._dates.yield_years, np.ones(len(days))
        self._by_spread = days, line.curve.discount(days) * np.exp(self._forward * days)

    def _stream(self, basis: tuple[Array, Array], call: int | None) -> _Stream:
        """The payments up to the call with this index, or else those if there is never a call."""
        (years, weights), dates = basis, self._dates
        if call is None and dates.cycle is not None:
            return _Stream(years, dates.coupon * weights, dates.cycle)
        count = len(years) if call is None else call + 1
        amounts = dates.coupon[:count].copy()
        amounts[-1] += PAR if call is None else self._bond.call_points + dates.accrued[call]
        return _Stream(years[:count], amounts * weights[:count])

    def _rates(self, basis: tuple[Array, Array], price: float) -> list[float | None]:
        """The rates to the next call, with no call, and to worst."""
        (years, weights), dates = basis, self._dates
        call = dates.next_call
        guess = min(max(dates.coupon_rate[-1] * PAR / max(price, 1), 0.001), 0.2)
        to_call = None if call is None else self._stream(basis, call).rate(price, guess)
        uncalled = self._stream(basis, None).rate(price, guess)
        worst = min((rate for rate in (to_call, uncalled) if rate is not None), default=None)
        # Past the first cycle, the rates to later calls move steadily towards that with no call.
        while worst is not None:
            discounts = weights * np.exp(np.minimum(-worst * years, _LARGEST_EXPONENT))
            values = (dates.coupon * discounts).cumsum()
            values += (self._bond.call_points + dates.accrued) * discounts
            cheapest = int(np.where(dates.callable & (years > 0), values, np.inf).argmin())
            if not dates.callable[cheapest] or values[cheapest] > price * (1 - 1e-10):
                break
            if (
                lower := self._stream(basis, cheapest).rate(price, worst)
            ) is None or lower >= worst:
                break
            worst = lower
        return [to_call, uncalled, worst]

    def yields(self, clean_price: float) -> dict[str, float]:
        """Each yield, spread and duration that exists at a price.

        Parameters
        ----------
        clean_price
            The price without accrued interest.

        Returns
        -------
        dict
            Some of ``yield_to_call``, ``yield_to_maturity``, ``yield_to_perpetuity``,
            ``yield_to_worst``, ``spread_to_call``, ``spread_to_worst`` and ``duration_to_call``.
        """
        dates, often = self._dates, self._dates.coupons_per_year
        price = clean_price / self._bond.point + dates.accrued_interest
        uncalled = "yield_to_maturity" if dates.cycle is None else "yield_to_perpetuity"
        rates = self._rates(self._by_yield, price)
        results = {
            name: often * math.expm1(rate / often)
            for name, rate in zip(("yield_to_call", uncalled, "yield_to_worst"), rates, strict=True)
            if rate is not None and rate < often * _LARGEST_EXPONENT
        }
        if "yield_to_call" in results and rates[0] is not None:
            _, slope = self._stream(self._by_yield, dates.next_call).worth(rates[0])
            results["duration_to_call"] = float(slope / price / math.exp(rates[0] / often))
        rates = self._rates(self._by_spread, price)
        for name, rate in (("spread_to_call", rates[0]), ("spread_to_worst", rates[2])):
            if rate is not None:
                results[name] = rate - self._forward
        return results

    def price_at_yield(self, rate: float, *, to_call: bool = True) -> float:
        """The price at a yield.

        Parameters
        ----------
        rate
            The yield.
        to_call
            Whether the bond is repaid at its next call, if it has one, or is never called.

        Returns
        -------
        float
            The clean price.
        """
        often = self._dates.coupons_per_year
        return self._price(self._by_yield, often * math.log1p(rate / often), to_call)

    def price_at_spread(self, spread: float, *, to_call: bool = True) -> float:
        """The price at a spread.

        Parameters
        ----------
        spread
            The spread over the zero rates.
        to_call
            Whether the bond is repaid at its next call, if it has one, or is never called.

        Returns
        -------
        float
            The clean price.
        """
        return self._price(self._by_spread, spread + self._forward, to_call)

    def _price(self, basis: tuple[Array, Array], rate: float, to_call: bool) -> float:
        price, _ = self._stream(basis, self._dates.next_call if to_call else None).worth(rate)
        return float(price - self._dates.accrued_interest) * self._bond.point
