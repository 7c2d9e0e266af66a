"""The contract's dates, and what it promises on each."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array
from structcoco.models.at1.curve import Curve
from structcoco.models.at1.periods import (
    Convention,
    accrual_years,
    conventions,
    every,
    first_period,
    months_before,
    serial,
)
from structcoco.models.at1.terms import DAYS_A_YEAR, LAST_YEAR, PAR, Terms

_LEAP_CYCLE_MONTHS = 48
# Days between the dates that are listed in the next window, and in later ones. The price allows a
# call between them too. Probabilities and yields see only those listed.
_NEXT_WINDOW_STEP = 8
_LATER_WINDOW_STEP = 31


@dataclass(frozen=True)
class Schedule:
    """Every date of a coupon, a reset or a call after the valuation date. Amounts are per 100.

    Attributes
    ----------
    days
        Days from the valuation date.
    coupon_rate, coupon
        The rate in force up to the date, and the coupon due on it.
    accrued
        The interest that a call between two coupon dates would pay.
    callable
        Whether the issuer may call.
    expected
        Whether to skip that call costs the issuer. It does not between a window's two ends.
    in_window
        Whether the issuer may call on every day since the date before.
    yield_years
        Time from the valuation date under the bond's day count.
    coupons_per_year
        The frequency now in force.
    cycle
        For a perpetual, the index from which the remaining dates repeat for ever. For a dated bond
        it is None, and the last date is maturity.
    accrued_interest
        What the buyer owes the seller today.
    """

    days: np.ndarray
    coupon_rate: Array
    coupon: Array
    accrued: Array
    callable: np.ndarray
    expected: np.ndarray
    in_window: np.ndarray
    yield_years: Array
    coupons_per_year: int
    cycle: int | None
    accrued_interest: float

    @cached_property
    def next_call(self) -> int | None:
        """The index of the next call date, if there is one."""
        return int(self.callable.argmax()) if self.callable.any() else None


def schedule(
    terms: Terms, curve: Curve, horizon: float = 0.0, index_shift: float = 0.0
) -> Schedule:
    """The bond's schedule. A perpetual's cycle starts no sooner than `horizon` years from today."""
    today, phases = serial(terms.valuation_date), conventions(terms)
    final = phases[-1]
    cycle_start, end, last_year = _span(terms, final, max(horizon, curve.starts[-1]))
    resets = _from(terms.first_reset, terms.reset_years, last_year, final)
    calls, windows = _calls(terms, resets, last_year, final)
    calls = calls[(calls > today) & (calls < end + (terms.maturity_date is None))]
    windows = [(opens, min(closes, end)) for opens, closes in windows if opens < end]
    inside = [
        np.linspace(opens, closes, 2 + (closes - opens) // step).round().astype(int)
        for opens, closes in windows
        for step in [_NEXT_WINDOW_STEP if opens == windows[0][0] else _LATER_WINDOW_STEP]
    ]
    changes = resets[(resets > today) & (resets < end) & (terms.reset_margin is not None)]
    events = np.concatenate([calls, changes, *inside, [today]])

    # Each convention adds its paydays, and its stretch of the clock by which interest accrues.
    regulars = [phase.days(_first_year(terms), last_year) for phase in phases]
    start, first_payday = first_period(terms, regulars[0])
    days, clock, paydays = np.array([start]), np.zeros(1), []
    for phase, regular in zip(phases, regulars, strict=True):
        last = end if phase is final else resets[0]
        pays = regular[(regular > days[-1]) & (regular >= first_payday) & (regular < last)]
        pays = np.concatenate([days[-1:], pays, [last]])
        own = np.union1d(pays, events[(events > days[-1]) & (events < last)])
        years = accrual_years(phase, regular, pays, own)
        days, clock = np.append(days, own[1:]), np.append(clock, clock[-1] + years[1:] - years[0])
        paydays += pays.tolist()
        first_payday = 0

    rates = _coupon_rates(terms, curve, final, changes, index_shift)[changes.searchsorted(days)]
    earned = np.append(0.0, PAR * (rates[1:] * np.diff(clock)).cumsum())
    pays = _among(days, paydays)
    settled = np.maximum.accumulate(earned * pays)
    coupons = np.diff(settled, prepend=0.0).round(11)  # Past that, the sums' own rounding shows.
    accrued = earned - settled
    now = int(days.searchsorted(today))
    if paydays[1] - today <= terms.ex_coupon_days:  # The seller keeps the next coupon.
        due = days.searchsorted(paydays[1])
        accrued[now] -= coupons[due]
        coupons[due] = 0.0
    in_window = np.zeros(len(days), bool)
    for opens, closes in windows:
        in_window |= (days > opens) & (days <= closes)
    expected = _among(days, calls)
    may_call = expected | in_window
    may_call[-1] &= terms.maturity_date is None
    later = slice(now + 1, None)
    return Schedule(
        days=days[later] - today,
        coupon_rate=rates[later],
        coupon=coupons[later],
        accrued=accrued[later],
        callable=may_call[later],
        expected=expected[later],
        in_window=in_window[later],
        yield_years=clock[later] - clock[now],
        coupons_per_year=phases[0].per_year,
        cycle=cycle_start and int(days[later].searchsorted(cycle_start, "right")),
        accrued_interest=float(accrued[now]),
    )


def _among(days: np.ndarray, chosen: np.ndarray | list[int]) -> np.ndarray:
    mask = np.zeros(len(days), bool)
    mask[days.searchsorted(chosen)] = True
    return mask


def _first_year(terms: Terms) -> int:
    """A year before the period that holds the valuation date."""
    in_first_period = terms.first_coupon_date and terms.first_coupon_date > terms.valuation_date
    return ((in_first_period and terms.issue_date) or terms.valuation_date).year - 1


def _from(
    origin: datetime.date | None, years: float, last_year: int, convention: Convention
) -> np.ndarray:
    """The origin, and the days at steps of `years` after it."""
    if origin is None:
        return np.zeros(0, int)
    days = every(origin, round(12 * years), origin.year, last_year, convention.month_end)
    return days[days >= serial(origin)]


def _span(terms: Terms, final: Convention, horizon: float) -> tuple[int | None, int, int]:
    """The day on which a perpetual's cycle starts, the schedule's last day, and a later year."""
    if terms.maturity_date:
        return None, serial(terms.maturity_date), terms.maturity_date.year + 1
    period = 12 // final.per_year
    # Coupons, calls and leap years all repeat after this many months.
    months = _LEAP_CYCLE_MONTHS
    if terms.first_call_date:
        months = math.lcm(months, round(12 * (terms.call_every_years or terms.reset_years)))
        if _has_windows(terms):
            months = math.lcm(months, round(12 * terms.reset_years))
    far = terms.valuation_date + datetime.timedelta(math.ceil(horizon * DAYS_A_YEAR) + 1)
    special = terms.first_reset, terms.first_call_date, terms.first_coupon_date
    steady = max([far, *filter(None, special)])
    last_year = steady.year + math.ceil(terms.reset_years) + months // 12 + 3
    if last_year > LAST_YEAR:
        cause = f"the calls, zero_curve or horizon reach past {LAST_YEAR}, where the calendar ends"
        raise InputError("", cause)
    resets = _from(terms.first_reset, terms.reset_years, last_year, final)
    start = resets[resets.searchsorted(serial(steady))] if len(resets) else serial(steady)
    regular = final.days(_first_year(terms), last_year)
    index = regular.searchsorted(start)
    return int(regular[index]), int(regular[index + months // period]), last_year


def _has_windows(terms: Terms) -> bool:
    call, reset = terms.first_call_date, terms.first_reset
    if terms.call_window_months is None and call and reset:
        return 0 < (reset - call).days <= 366
    return bool(terms.call_window_months)


def _calls(
    terms: Terms, resets: np.ndarray, last_year: int, final: Convention
) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """The call dates, and the first and last day on which each future window allows a call."""
    if not (call := terms.first_call_date):
        return resets[:0], []
    today, first, later = serial(terms.valuation_date), serial(call), resets
    if terms.call_every_years:
        later = _from(
            max(call, terms.first_reset or call), terms.call_every_years, last_year, final
        )
    openings = []
    if terms.call_window_months:
        openings = [months_before(day, terms.call_window_months) for day in resets.tolist()]
    elif _has_windows(terms):
        openings = _from(call, terms.reset_years, last_year, final).tolist()
    after_notice = today + max(terms.call_notice_days, 1)
    windows = [
        (max(opens, first) if max(opens, first) > today else min(after_notice, closes), closes)
        for opens, closes in zip(openings, resets.tolist(), strict=False)
        if closes > max(today, first)
    ]
    return np.union1d([first, *np.ravel(windows).astype(int)], later[later > first]), windows


def _coupon_rates(
    terms: Terms, curve: Curve, final: Convention, resets: np.ndarray, shift: float
) -> Array:
    """The rate in force, and then that from each future reset."""
    quoted = terms.reset_compounding or final.per_year
    if terms.reset_index is not None:
        index = np.full(len(resets), terms.reset_index)
    else:
        years = (resets - serial(terms.valuation_date)) / DAYS_A_YEAR
        index = curve.par_rate(years, terms.reset_years, quoted)
        if final.day_count == "act/360":
            index *= 360 / DAYS_A_YEAR
    # A holder never pays the issuer, however low the index.
    rates = np.maximum(index + shift + (terms.reset_margin or 0.0), 0)
    if quoted != final.per_year:
        rates = final.per_year * ((1 + rates / quoted) ** (quoted / final.per_year) - 1)
    return np.append(terms.coupon, rates)
