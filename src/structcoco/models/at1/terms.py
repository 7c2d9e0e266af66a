"""What a term sheet promises: the coupons, the calls and the resets."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from structcoco.fields import Inputs, Rule, choice, date, decimal, flag, integer, number
from structcoco.models.at1 import spellings
from structcoco.models.at1.spellings import INTERVALS, NO_DATE
from structcoco.models.spellings import COUPONS_PER_YEAR, FREQUENCIES, listed

PAR = 100.0
"""The solver works in points, which are hundredths of the face."""
DAYS_A_YEAR = 365
LAST_YEAR = 2199
"""QuantLib's calendar ends with this year."""

_DAY_COUNTS = ("30/360", "30/360 US", "30E/360", "act/act", "act/365", "act/360")
_RESET_YEARS = 5.0
_RESET_TERMS = listed(
    "first_reset_date, reset_index, reset_coupons_per_year, reset_day_count, reset_compounding"
)


@dataclass(frozen=True, kw_only=True)
class Terms(Inputs):
    """The promised payments of a `Bond`, as they stand on one day."""

    valuation_date: datetime.date = date(
        "the settlement date; model time is days/365 from it",
        headers=listed("settlement date, settle date, settlement, value date, pricing date"),
    )
    coupon: float = decimal(
        "the annual coupon rate now in force",
        at_least=0,
        below=1,
        headers=listed("coupon rate, current coupon, initial coupon"),
    )
    coupons_per_year: int = integer(
        "coupon dates in a year",
        default=2,
        at_least=1,
        at_most=12,
        **COUPONS_PER_YEAR,
    )
    day_count: str = choice(
        "how interest accrues: 30/360 is bond basis, and act/act is ICMA's",
        *_DAY_COUNTS,
        default="30/360",
        words=spellings.DAY_COUNTS,
        headers=listed(
            "day count convention, day count basis, day count fraction, day cnt, day cnt des, "
            "dcc, accrual basis, basis, day basis, interest basis"
        ),
    )
    issue_date: datetime.date | None = date(
        "when interest starts; needed only in a short or long first period",
        default=None,
        headers=listed(
            "dated date, interest commencement date, interest accrual date, int acc dt, "
            "accrual start date, accrual start"
        ),
    )
    first_coupon_date: datetime.date | None = date(
        "the end of the first period; by default the first coupon date after issue_date",
        default=None,
        headers=listed("first coupon, first payment date, first interest payment date"),
    )
    next_coupon_date: datetime.date | None = date(
        "sets the coupon dates; by default the first coupon, or the reset, maturity or call does",
        default=None,
        headers=listed("next coupon, next interest payment date, next payment date"),
    )
    end_of_month: bool | None = flag(
        "whether coupons fall on months' last days; by default, if the given dates do",
        default=None,
        headers=listed("eom, month end, end of month rule"),
    )
    ex_coupon_days: int = integer(
        "calendar days before a coupon from which the buyer does not get it",
        default=0,
        at_least=0,
        at_most=27,
        headers=listed("ex dividend days, ex days, ex coupon period, ex dividend period"),
        keywords=listed("ex div, ex dividend, ex coupon, record days"),
    )
    maturity_date: datetime.date | None = date(
        "blank for a perpetual",
        default=None,
        words=NO_DATE,
        headers=listed("maturity, final maturity, legal maturity, redemption date"),
        keywords=listed("years to maturity, expiry"),
    )
    face_value: float = number(
        "every bond price, given or computed, is for this face",
        default=PAR,
        above=0,
        unit="face",
        headers=listed("par, face, par value, liquidation preference"),
        keywords=listed("nominal, notional, principal, denomination, face amount, par amount"),
    )
    first_call_date: datetime.date | None = date(
        "the issuer's first call, which may have passed; blank if there is no call",
        default=None,
        headers=listed(
            "first call, call date, next call, next call date, callable from, first par call, "
            "par call date, first optional redemption date"
        ),
        keywords=listed("call, callable"),
    )
    call_every_years: float | None = number(
        "years between calls after the first reset; by default the issuer may call at each reset",
        default=None,
        above=0,
        at_most=30,
        unit="years",
        words=INTERVALS,
        headers=listed("call interval, call every, years between calls"),
    )
    call_window_months: int | None = integer(
        "the issuer may call on any day of this many months before each reset; by default the "
        "time from the first call to the first reset, if that is a year or less",
        default=None,
        at_least=0,
        at_most=12,
        unit="months",
        headers=listed("call window, par call window, par call period"),
        keywords=listed("window"),
    )
    call_notice_days: int = integer(
        "inside a window, the earliest call is this far ahead",
        default=30,
        at_least=0,
        at_most=366,
        headers=listed("call notice, notice days, notice period"),
        keywords=listed("notice"),
    )
    call_price: float | None = number(
        "paid at a call, beside the interest; by default face_value",
        default=None,
        above=0,
        unit="bond price",
        headers=listed("redemption price, next call price, call strike"),
        words={"par": None},
    )
    first_reset_date: datetime.date | None = date(
        "the coupon's first reset; by default the first call",
        default=None,
        headers=listed("first reset, reset date, refix date, next reset date, next reset"),
    )
    reset_margin: float | None = decimal(
        "added to the index at each reset; blank if the coupon never changes",
        default=None,
        at_least=-0.1,
        at_most=0.5,
        headers=listed(
            "margin, reset spread, initial margin, back end, back end spread, back end margin, "
            "flt spread, floating spread, floating margin, quoted margin, initial credit spread, "
            "credit margin, mid-swap margin, floater spread"
        ),
        keywords=listed("margin, spread, step up, reset"),
    )
    reset_index: float | None = decimal(
        "the index at every future reset; by default the forward par rate for reset_years",
        default=None,
        at_least=-0.2,
        at_most=0.5,
        headers=listed("index rate, reset index rate, reference rate, reset reference rate"),
        keywords=listed("mid swap, swap rate, 5y swap"),
    )
    reset_years: float = number(
        "years between resets",
        default=_RESET_YEARS,
        above=0,
        at_most=30,
        unit="years",
        words=INTERVALS,
        headers=listed(
            "reset period, reset tenor, reset interval, reset term, reset every, index tenor"
        ),
    )
    reset_coupons_per_year: int | None = integer(
        "coupon dates in a year after the first reset; by default as before it",
        default=None,
        at_least=1,
        at_most=12,
        words=FREQUENCIES,
        headers=listed("reset coupon frequency, floating coupon frequency, floating frequency"),
    )
    reset_day_count: str | None = choice(
        "the day count after the first reset; by default as before it",
        *_DAY_COUNTS,
        default=None,
        words=spellings.DAY_COUNTS,
        headers=listed("floating day count"),
    )
    reset_compounding: int | None = integer(
        "times a year that index plus margin compounds, if the terms convert it to the coupon's",
        default=None,
        at_least=1,
        at_most=12,
        words=FREQUENCIES,
    )

    @property
    def point(self) -> float:
        """A hundredth of the face."""
        return self.face_value / PAR

    @property
    def call_points(self) -> float:
        """The call price per 100 of face."""
        return self.call_price / self.point if self.call_price else PAR

    @property
    def first_reset(self) -> datetime.date | None:
        """The date from which resets and later calls are counted."""
        return self.first_reset_date or self.first_call_date

    def rules(self) -> Iterator[Rule]:
        """The dates, the periods and the resets agree with each other."""
        yield from self._date_rules()
        for name in ("coupons_per_year", "reset_coupons_per_year"):
            yield 12 % (getattr(self, name) or 1) != 0, name, "must be 1, 2, 3, 4, 6 or 12"
        for name in ("reset_years", "call_every_years"):
            months = 12 * (getattr(self, name) or 1)
            # A month may be typed as 0.083.
            uneven = abs(months - max(round(months), 1)) > 0.01
            yield uneven, name, "must be a whole number of months, such as 0.25 or 5"
        if self.reset_margin is None:
            given = [name for name in _RESET_TERMS if getattr(self, name) is not None]
            if self.reset_years != _RESET_YEARS:
                given.append("reset_years")
            cause = f"is needed with {', '.join(given)}; for a fixed coupon, leave those blank"
            yield bool(given), "reset_margin", cause
        else:
            cause = "needs first_reset_date or first_call_date, to say when it applies"
            yield not self.first_reset, "reset_margin", cause
        if not self.first_call_date:
            for name in ("call_every_years", "call_window_months"):
                yield bool(getattr(self, name)), "first_call_date", f"is needed with {name}"
        cause = f"is out of scale with a face_value of {self.face_value:g}"
        yield not PAR / 2 <= self.call_points <= 2 * PAR, "call_price", cause

    def _date_rules(self) -> Iterator[Rule]:
        today, maturity = self.valuation_date, self.maturity_date
        dates = {name: day for name, day in vars(self).items() if isinstance(day, datetime.date)}
        for name, day in dates.items():
            if not 1910 < day.year < LAST_YEAR:
                cause = f"must lie between 1910 and {LAST_YEAR}; a perpetual has no maturity_date"
                yield True, name, cause
            if maturity and day > maturity and name != "valuation_date":
                yield True, name, "is after maturity_date"
            if self.issue_date and day < self.issue_date:
                settles = "; a new issue settles on that day" if name == "valuation_date" else ""
                yield True, name, f"is before issue_date{settles}"
        if maturity:
            yield maturity <= today, "maturity_date", "must be after valuation_date"
            placeholder = str(maturity) == "2049-12-31" and not self.next_coupon_date
            cause = (
                "2049-12-31 is how some vendors write a perpetual; leave it blank, or give "
                "next_coupon_date if the bond does mature then"
            )
            yield placeholder, "maturity_date", cause
        first, following = self.first_coupon_date, self.next_coupon_date
        cause = "is needed for a perpetual with no call; or give first_call_date or maturity_date"
        yield not (first or following or self.first_reset or maturity), "next_coupon_date", cause
        if first and first > today:
            yield not self.issue_date, "issue_date", "is needed until the first coupon is paid"
