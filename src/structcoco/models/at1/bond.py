"""An Additional Tier 1 bond's terms, and its market on one day."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from structcoco.fields import Array, Inputs, Rule, choice, date, decimal, integer, number, text

FACE = 100.0
DAYS_A_YEAR = 365
DAY_COUNTS = ("30/360", "30E/360", "act/act", "act/365", "act/360")
# Other names that term sheets give the same conventions.
_DAY_COUNT_NAMES = {
    "30/360 bond basis": "30/360",
    "bond basis": "30/360",
    "eurobond basis": "30E/360",
    "actual/actual": "act/act",
    "act/act ICMA": "act/act",
    "actual/actual ICMA": "act/act",
    "actual/365": "act/365",
    "act/365F": "act/365",
    "act/365 fixed": "act/365",
    "actual/365 fixed": "act/365",
    "actual/360": "act/360",
}
LONGEST_YEARS = 200
"""How far ahead a date may lie, which bounds the work."""


@dataclass(frozen=True, kw_only=True)
class Bond(Inputs):
    """A perpetual or dated bond that its issuer may call, and that absorbs losses.

    Prices are per 100 of face. Dates are `datetime.date` or ISO text, and are not adjusted for
    holidays. The call dates are the first call, the first reset, and every `call_every_years` after
    that reset. A coupon or a call that falls on the valuation date has passed.
    """

    valuation_date: datetime.date = date("the settlement date; model time is days/365 from it")
    coupon: float = decimal("the annual coupon rate now in force", at_least=0, below=1)
    coupons_per_year: int = integer(
        "coupon dates in a year, counted from the first reset, or else maturity",
        default=2,
        at_least=1,
        at_most=12,
    )
    day_count: str = choice(
        "how interest accrues: 30/360 is bond basis, and act/act is ICMA's",
        *DAY_COUNTS,
        default="30/360",
        words=_DAY_COUNT_NAMES,
    )
    first_call_date: datetime.date | None = date(
        "the issuer's first call, which may have passed; blank if there is no call", default=None
    )
    first_reset_date: datetime.date | None = date(
        "the coupon's first reset; by default the first call", default=None
    )
    maturity_date: datetime.date | None = date("blank for a perpetual", default=None)
    reset_margin: float | None = decimal(
        "added to the index at each reset; blank if the coupon never changes",
        default=None,
        at_least=-0.1,
        at_most=0.5,
    )
    reset_index: float | None = decimal(
        "the index at every future reset; by default the forward par rate for reset_years",
        default=None,
        at_least=-0.2,
        at_most=0.5,
    )
    reset_years: float = number("years between resets", default=5.0, above=0, at_most=30)
    call_every_years: float | None = number(
        "years between calls after the first reset; by default reset_years",
        default=None,
        above=0,
        at_most=30,
    )
    call_price: float = number("paid at a call, beside the interest", default=FACE, above=0)
    extension_cost: float = number(
        "what the issuer would pay, in points, not to skip a call: 0 is optimal, 100 always calls",
        default=0.0,
        at_least=0,
    )
    share_price: float = number("the share price today", above=0)
    share_volatility: float = decimal("volatility of the share", above=0, at_most=3)
    dividend_yield: float = decimal(
        "continuous dividend yield", default=0.0, at_least=-0.2, at_most=0.5
    )
    rate: float | None = decimal(
        "continuously compounded interest rate; give this or zero_curve",
        default=None,
        at_least=-0.2,
        at_most=0.5,
    )
    zero_curve: Array | None = number(
        "pairs of years and continuously compounded zero rate, as [[1, 0.045], [10, 0.036]]; "
        "forward rates are flat between the points, and the last goes on for ever",
        default=None,
        ndim=2,
    )
    trigger_price: float = number(
        "the share price that sets off the loss; 0 is never", default=0.0, at_least=0
    )
    cet1_trigger: float | None = decimal(
        "the contract's capital ratio; in a calibration, equal ratios share one trigger price",
        default=None,
        at_least=0,
        at_most=0.5,
    )
    loss_absorption: str = choice(
        "whether holders get nothing or shares", "write-down", "conversion", default="write-down"
    )
    conversion_price: float | None = number(
        "face given up for each share; by default the share price at the trigger",
        default=None,
        above=0,
    )
    conversion_price_floor: float | None = number(
        "the lowest conversion price", default=None, at_least=0
    )
    failure_intensity: float = decimal(
        "yearly rate of sudden failure at today's share price", default=0.0, at_least=0, at_most=5
    )
    failure_elasticity: float = number(
        "the intensity is multiplied by (today's share / share) to this power",
        default=0.0,
        at_least=0,
        at_most=10,
    )
    failure_recovery: float = decimal(
        "the share of face paid at a sudden failure", default=0.0, at_least=0, at_most=1
    )
    coupon_stop_price: float = number(
        "a coupon is cancelled if the share is at or below this on its date",
        default=0.0,
        at_least=0,
    )
    market_price: float | None = number(
        "the clean price in the market, for yields, implied inputs and calibration",
        default=None,
        above=0,
    )
    issuer: str | None = text("a calibration fits one issuer's bonds together", default=None)

    def rules(self) -> Iterator[Rule]:
        """Dates are in order, periods are whole months, and rates have one source."""
        call, reset, maturity = self.first_call_date, self.first_reset_date, self.maturity_date
        cause = "is needed for a perpetual; or give maturity_date"
        yield not (call or reset or maturity), "first_call_date", cause
        yield bool(call and reset and reset < call), "first_reset_date", "is before first_call_date"
        if maturity:
            yield maturity <= self.valuation_date, "maturity_date", "must be after valuation_date"
            yield bool(call and call > maturity), "first_call_date", "is after maturity_date"
            yield bool(reset and reset > maturity), "first_reset_date", "is after maturity_date"
            cause = "needs first_reset_date or first_call_date, to say when it applies"
            yield self.reset_margin is not None and not (call or reset), "reset_margin", cause
        for name in ("first_call_date", "first_reset_date", "maturity_date"):
            if (day := getattr(self, name)) and day.year > self.valuation_date.year + LONGEST_YEARS:
                hint = "; leave it blank for a perpetual" * (name == "maturity_date")
                yield True, name, f"is over {LONGEST_YEARS} years away{hint}"
        yield 12 % self.coupons_per_year != 0, "coupons_per_year", "must be 1, 2, 3, 4, 6 or 12"
        for name in ("reset_years", "call_every_years"):
            if (years := getattr(self, name)) is not None:
                # A month may be typed as 0.083.
                uneven = abs(12 * years - max(round(12 * years), 1)) > 0.01
                yield uneven, name, "must be a whole number of months, such as 0.25 or 5"
        if self.zero_curve is None:
            yield self.rate is None, "rate", "is required; or give zero_curve"
        elif self.rate is not None:
            yield True, "zero_curve", "replaces rate; leave one of them blank"
        elif cause := _curve_fault(self.zero_curve):
            yield True, "zero_curve", cause

    @property
    def triggered(self) -> bool:
        """Whether the share is already at or below the trigger."""
        return self.share_price <= self.trigger_price

    def paid_at_trigger(self, share: float) -> float:
        """What the holder gets if the loss comes at this share price."""
        if self.loss_absorption == "write-down" or share == 0:
            return 0.0
        return FACE * share / max(self.conversion_price or share, self.conversion_price_floor or 0)


def _curve_fault(curve: Array) -> str:
    if curve.shape[1] != 2 or not len(curve):
        return "must be pairs of years and zero rate, such as [[1, 0.045], [10, 0.036]]"
    years, rates = curve.T
    if (np.diff(years, prepend=0) <= 0).any() or years[-1] > LONGEST_YEARS:
        return f"its years must increase, from above 0 to at most {LONGEST_YEARS}"
    forwards = np.diff(years * rates, prepend=0) / np.diff(years, prepend=0)
    if forwards.min() < -0.2 or forwards.max() > 0.5:
        return "its forward rates must lie between -0.2 and 0.5; write 4.5% as 0.045"
    return ""
