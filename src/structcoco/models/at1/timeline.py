"""A bond and its market, in the form that the kernels take."""

import math
from dataclasses import dataclass, field, fields
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.curve import Curve
from structcoco.models.at1.kernels import LEG, SLOTS
from structcoco.models.at1.schedule import Schedule, schedule
from structcoco.models.at1.terms import DAYS_A_YEAR, PAR, Terms

LONGEST_STEP = 0.51  # Years, so that the coarsest mesh takes any half-year in one step.
STEPS_TO_TODAY = 4  # A jump near today has little time to smooth out, so steps shrink towards it.

_terms_and_rate = attrgetter(*(term.name for term in fields(Terms)), "rate")


@dataclass(frozen=True)
class _Contract:
    """A bond that equals any other with the same `key`: all on which its timeline depends."""

    key: tuple[Any, ...]
    bond: Bond = field(compare=False)


@dataclass(frozen=True)
class Timeline:
    """A bond's dates as the kernels take them. The curve's points add legs with no payment.

    `years` is each leg's end, and `dated` the leg of each date of the schedule. The legs from the
    index `cycle` on repeat for ever; there are none if the bond must end. `rates` are the lowest
    and highest forward rates.
    """

    schedule: Schedule
    curve: Curve
    legs: np.ndarray
    years: Array
    dated: np.ndarray
    cycle: int
    first_repayment: float
    rates: tuple[float, float]

    @staticmethod
    def of(
        bond: Bond, horizon: float = 0.0, rate_shift: float = 0.0, index_shift: float = 0.0
    ) -> "Timeline":
        """The bond's legs. One ends at `horizon` years, if the bond can live that long.

        Bonds that differ only in their share or their losses get the same one, so never change it.
        """
        zero_curve = None if bond.zero_curve is None else bond.zero_curve.tobytes()
        key = _terms_and_rate(bond), zero_curve, always_calls(bond)
        return Timeline._build(_Contract(key, bond), horizon, rate_shift, index_shift)

    @staticmethod
    @lru_cache(maxsize=256)
    def _build(
        contract: _Contract, horizon: float, rate_shift: float, index_shift: float
    ) -> "Timeline":
        bond = contract.bond
        curve = Curve.of(bond, rate_shift)
        dates = schedule(bond, curve, horizon, index_shift)
        call = dates.next_call
        certain = call if always_calls(bond) else None
        count = len(dates.days) if certain is None else certain + 1
        years = times = dates.days[:count] / DAYS_A_YEAR
        if horizon or len(curve.starts) > 1:
            extra = np.append(curve.starts, horizon)
            years = np.union1d(times, extra[(extra > 0) & (extra < times[-1])])
        dated = years.searchsorted(times)
        legs = np.zeros(len(years), LEG)
        days = (DAYS_A_YEAR * (years - np.append(0.0, years[:-1]))).round(8)
        legs["years"] = lengths = days / DAYS_A_YEAR
        legs["slot"] = days % SLOTS
        legs["steps"] = np.ceil(lengths / np.minimum(years / STEPS_TO_TODAY, LONGEST_STEP))
        legs["rate"] = curve.forward(years - lengths / 2)
        legs["coupon"][dated] = dates.coupon[:count]
        legs["redemption"][dated] = bond.call_points * dates.callable[:count]
        legs["expected"][dated] = dates.expected[:count]
        legs["window_price"] = bond.call_points * dates.in_window[times.searchsorted(years)]
        earned = np.interp(years, times, (dates.coupon.cumsum() + dates.accrued)[:count])
        legs["accrued"] = earned - legs["coupon"].cumsum()
        legs["accrued_at_start"][1:] = legs["accrued"][:-1]
        if certain is None and dates.cycle is not None:
            cycle = int(dated[dates.cycle - 1]) + 1
        else:
            cycle = len(legs)
            legs["redemption"][-1] = PAR if certain is None else bond.call_points
            legs["final"][-1] = True
        first = float(times[-1 if call is None else call])
        rates = float(curve.forwards.min()), float(curve.forwards.max())
        return Timeline(dates, curve, legs, years, dated, cycle, first, rates)

    @property
    def perpetual(self) -> bool:
        """Whether the bond may live for ever."""
        return self.cycle < len(self.legs)


class Market(NamedTuple):
    """The share's law and the losses. Levels are logs over today's share; −∞ is never."""

    has_share: bool
    volatility: float
    dividend_yield: float
    intensity: float
    elasticity: float
    paid_at_failure: float
    trigger: float
    paid_at_trigger: float
    coupon_stop: float
    extension_cost: float

    def drift(self, rate: float, intensity: float) -> float:
        """Of the log share. With no share, the log intensity has none."""
        if not self.has_share:
            return 0.0
        return rate - self.dividend_yield + intensity - self.volatility**2 / 2


def always_calls(bond: Bond) -> bool:
    """Whether to skip a call would cost the issuer more than the whole bond."""
    return bond.cost_of_extension >= min(bond.call_points, PAR)


def market_of(bond: Bond) -> Market:
    """The bond's market as the kernels take it."""
    share, intensity = bond.share_price, bond.failure_intensity or 0.0
    if share is None and bond.failure_intensity is None:
        cause = "is needed with no share_price; or give market_price, or let calibrate fit it"
        raise InputError("failure_intensity", cause)

    def level(price: float | None) -> float:
        return math.log(price) - math.log(share) if price and share else -math.inf

    if bond.failure_reference_price:
        intensity *= math.exp(bond.failure_elasticity * level(bond.failure_reference_price))
    return Market(
        has_share=share is not None,
        volatility=(share and bond.share_volatility) or bond.intensity_volatility,
        dividend_yield=bond.dividend_yield,
        intensity=intensity,
        elasticity=bond.failure_elasticity if share else 1.0,
        paid_at_failure=PAR * bond.failure_recovery,
        trigger=level(bond.trigger_price),
        paid_at_trigger=bond.paid_at_trigger(bond.trigger_price),
        coupon_stop=level(bond.coupon_stop_price),
        extension_cost=bond.cost_of_extension,
    )
