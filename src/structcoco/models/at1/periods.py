"""Coupon dates and day counts, from QuantLib. A day is a serial number, as in a spreadsheet."""

import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from structcoco.errors import InputError
from structcoco.fields import Array
from structcoco.models.at1.terms import Terms

_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()
_CALENDAR = ql.NullCalendar()
_COUNTERS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "act/act": ql.ActualActual(ql.ActualActual.ISMA),
    "act/365": ql.Actual365Fixed(),
    "act/360": ql.Actual360(),
}


def serial(date: datetime.date) -> int:
    """The date's serial number."""
    return date.toordinal() - _DAY_ZERO


@lru_cache(1024)
def every(
    origin: datetime.date, months: int, first_year: int, last_year: int, month_end: bool
) -> np.ndarray:
    """The days in these years that lie whole steps of `months` from `origin`."""
    start = ql.Date(serial(origin))
    offsets = range(12 * (first_year - origin.year), 12 * (last_year + 1 - origin.year))
    return np.array(
        [
            _CALENDAR.advance(start, step, ql.Months, ql.Unadjusted, month_end).serialNumber()
            for offset in offsets
            if (step := offset + 1 - origin.month) % months == 0
        ],
        int,
    )


def months_before(day: int, months: int) -> int:
    """The same day of the month, so many months earlier."""
    return (ql.Date(day) - ql.Period(months, ql.Months)).serialNumber()


def _is_month_end(date: datetime.date) -> bool:
    return (date + datetime.timedelta(1)).day == 1


class Convention(NamedTuple):
    """Coupons fall whole periods from `origin`, and accrue by `day_count`."""

    origin: datetime.date
    per_year: int
    day_count: str
    month_end: bool

    def days(self, first_year: int, last_year: int) -> np.ndarray:
        """The regular coupon days in these years."""
        return every(self.origin, 12 // self.per_year, first_year, last_year, self.month_end)


def conventions(terms: Terms) -> list[Convention]:
    """The convention in force, and then that after the first reset if it is another."""
    before = terms.coupons_per_year, terms.day_count
    after = terms.reset_coupons_per_year or before[0], terms.reset_day_count or before[1]
    following, reset = terms.next_coupon_date, terms.first_reset
    # A coupon that never resets runs to maturity, whether or not the call is on a coupon date.
    anchor = (terms.reset_margin is None and terms.maturity_date) or reset
    origin = following or terms.first_coupon_date or anchor
    assert origin is not None
    current = _convention(terms, origin, *before)
    if not reset or after == before:
        return [current]
    if reset <= terms.valuation_date:
        return [_convention(terms, following or reset, *after)]
    return [current, _convention(terms, reset, *after)]


def _convention(terms: Terms, origin: datetime.date, per_year: int, day_count: str) -> Convention:
    """A short month hides the coupon's day, as 30 June may stand for the 30th or the 31st. Another
    of the bond's dates, in a month with a coupon, may show which."""
    if _is_month_end(origin):
        shown = [
            day
            for name, day in vars(terms).items()
            if name.endswith("_date") and name != "valuation_date" and day
            if (day.month - origin.month) * per_year % 12 == 0
            if not terms.end_of_month or _is_month_end(day)
        ]
        origin = max(shown, key=lambda day: (day.day, not _is_month_end(day)))
    elif terms.end_of_month:
        cause = f"is true, but coupons are counted from {origin}; give next_coupon_date"
        raise InputError("end_of_month", cause)
    month_end = _is_month_end(origin) and terms.end_of_month is not False
    return Convention(origin, per_year, day_count, month_end)


def first_period(terms: Terms, regular: np.ndarray) -> tuple[int, int]:
    """The first and last days of the period that holds the valuation date."""
    today = serial(terms.valuation_date)
    index = regular.searchsorted(today, "right")
    start, end = regular[index - 1 : index + 1].tolist()
    first, following = terms.first_coupon_date, terms.next_coupon_date
    if first and serial(first) > today:
        if serial(first) not in regular:
            raise InputError("first_coupon_date", "is no whole number of periods from the next")
        start, end = 0, serial(first)
    if following and serial(following) > end > today + terms.ex_coupon_days:
        cause = "is over a period away; check coupons_per_year, or give first_coupon_date"
        raise InputError("next_coupon_date", cause)
    return max(start, serial(terms.issue_date) if terms.issue_date else 0), end


def accrual_years(
    convention: Convention, regular: np.ndarray, paydays: np.ndarray, days: np.ndarray
) -> Array:
    """The time to each of `days` under the day count, from an arbitrary origin.

    `paydays` starts with the day from which the first coupon accrues. A regular period pays a whole
    coupon however many days it has, unless the count is of actual days over a fixed year.
    """
    counter = _COUNTERS[convention.day_count]
    # ICMA measures a short or long period against the regular ones that it overlaps.
    bounds = regular if convention.day_count == "act/act" else paydays

    def elapsed(period: int, day: int) -> float:
        start, end = map(ql.Date, bounds[period : period + 2].tolist())
        return counter.yearFraction(start, ql.Date(int(day)), start, end)

    lengths = np.full(len(bounds) - 1, 1 / convention.per_year)
    places = regular.searchsorted(bounds[:-1])
    irregular = (regular[places] != bounds[:-1]) | (
        regular.take(places + 1, mode="clip") != bounds[1:]
    )
    for period in np.flatnonzero(irregular | convention.day_count.startswith("act/36")).tolist():
        lengths[period] = elapsed(period, bounds[period + 1])
    periods = bounds.searchsorted(days, "right") - 1
    years = np.append(0.0, lengths.cumsum())[periods]
    for i in np.flatnonzero(days != bounds[periods]):
        years[i] += min(elapsed(periods[i], days[i]), lengths[periods[i]])
    return years
