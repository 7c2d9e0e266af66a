"""What becomes of a bond: its cash flows, where it is called, and the chance that it is lost."""

import datetime
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from structcoco.errors import InputError, NoSolutionError
from structcoco.fields import Array, check, number
from structcoco.models.at1 import kernels
from structcoco.models.at1.bond import LONGEST_YEARS, Bond
from structcoco.models.at1.implied import with_intensity
from structcoco.models.at1.solver import Settled, Solution, extrapolate, settle
from structcoco.models.at1.terms import DAYS_A_YEAR
from structcoco.models.at1.timeline import Timeline, market_of

LIFE_YEARS = 100
"""The expected life counts no more than this, since a perpetual's can be infinite."""


def date_after(bond: Bond, days: int) -> datetime.date:
    """So many days from the valuation date."""
    return bond.valuation_date + datetime.timedelta(int(days))


def as_probability(estimate: float) -> float:
    """Extrapolation can leave the unit interval by its own small error."""
    return min(max(float(estimate), 0.0), 1.0)


class Fates(NamedTuple):
    """For each leg: the chances that the bond reaches its date, that it pays the coupon, and that
    it is repaid then; and the years of the leg that it is expected to live."""

    reached: Array
    paying: Array
    repaid: Array
    life: Array


def fates(coarse: Solution, fine: Solution, order: np.ndarray) -> Fates:
    """What becomes of the bond over these legs, extrapolated from two meshes."""
    return Fates(*extrapolate(coarse.follow(order), fine.follow(order)))


def expected_life(solved: Settled) -> float:
    """From coarser meshes than the price's, as this takes many steps and needs few digits."""
    line, (coarse, fine) = solved.fine.line, solved.levels[-4:][:2]
    order, lengths = np.arange(len(line.legs)), line.legs["years"]
    if not line.perpetual:
        return max(float(fates(coarse, fine, order).life.sum()), 0.0)
    repeats = math.ceil(LIFE_YEARS / lengths[line.cycle :].sum())
    order = np.concatenate([order, *[order[line.cycle :]] * repeats])
    ends = lengths[order].cumsum()
    count = ends.searchsorted(LIFE_YEARS) + 1
    lives = fates(coarse, fine, order[:count]).life.cumsum()
    return max(float(np.interp(LIFE_YEARS, ends[:count], lives)), 0.0)


def _solved(bond: Bond, horizon: float = 0.0) -> Settled:
    if bond.triggered:
        raise NoSolutionError("the share is at or below the trigger, so the bond has no future")
    return settle(Timeline.of(bond, horizon), market_of(with_intensity(bond)))


def loss_probability(bond: Bond, years: float) -> float:
    """The risk-neutral chance of the trigger or a failure before any repayment.

    Parameters
    ----------
    bond
        The terms and the market.
    years
        The horizon, in model time.

    Returns
    -------
    float
        The chance of a loss within that horizon.
    """
    years = check("years", years, number("", above=0, at_most=LONGEST_YEARS))
    if bond.triggered:
        return 1.0
    solved = _solved(bond, years)
    order = np.flatnonzero(solved.fine.line.years <= years)
    chances = fates(solved.middle, solved.fine, order)
    return as_probability(1 - chances.reached[-1] - chances.repaid[:-1].sum())


def next_call_chances(solved: Settled, call: int) -> tuple[float, float]:
    """The chances of a loss before the schedule's date of this index, and of a call then."""
    line = solved.fine.line
    # A window that opens on the call date counts with it.
    last = line.dated[call]
    closes = last + int(np.append(line.legs["window_price"][last + 1 :], 0).argmin())
    chances = fates(solved.middle, solved.fine, np.arange(closes + 1))
    return as_probability(1 - chances.reached[last]), as_probability(chances.repaid.sum())


def call_probability(bond: Bond) -> float:
    """The risk-neutral chance that the bond is called on its next call date, or in its window.

    Parameters
    ----------
    bond
        The terms and the market.

    Returns
    -------
    float
        As from `value`, without its other results. It is 0 if there is no call.
    """
    if bond.triggered or (call := Timeline.of(bond).schedule.next_call) is None:
        return 0.0
    return next_call_chances(_solved(bond), call)[1]


@dataclass(frozen=True)
class CashFlow:
    """One date of the contract. Amounts are for the bond's `face_value`.

    Attributes
    ----------
    coupon_rate, interest
        The rate in force up to the date, and the coupon that is promised on it.
    redemption
        What a call or maturity pays beside that coupon, with any accrued interest. Otherwise 0.
    survival_probability
        The chance that the bond is neither lost nor repaid before the date.
    interest_probability, redemption_probability
        The chances that the coupon is paid, and that the bond is repaid on the date.
    """

    date: datetime.date
    coupon_rate: float
    interest: float
    redemption: float
    discount_factor: float
    survival_probability: float
    interest_probability: float
    redemption_probability: float


def cash_flows(bond: Bond) -> list[CashFlow]:
    """What is promised on each date, and the chance that it is paid.

    Parameters
    ----------
    bond
        The terms and the market.

    Returns
    -------
    list of CashFlow
        Every date to maturity or a certain call; for a perpetual, until its dates repeat. The next
        call window has a date each week, and later ones each month.
    """
    solved = _solved(bond)
    line, dates = solved.fine.line, solved.fine.line.schedule
    chances = fates(solved.middle, solved.fine, np.arange(len(line.legs)))
    discounts = line.curve.discount(line.years)
    return [
        CashFlow(
            date_after(bond, dates.days[i]),
            float(dates.coupon_rate[i]),
            float(dates.coupon[i]) * bond.point,
            float(line.legs["redemption"][k] + dates.accrued[i]) * bond.point,
            float(discounts[k]),
            as_probability(chances.reached[k]),
            as_probability(chances.paying[k]),
            as_probability(chances.repaid[k]),
        )
        for i, k in enumerate(line.dated)
    ]


@dataclass(frozen=True)
class Call:
    """The ranges of the share price, each (low, high), in which the issuer calls on one date."""

    date: datetime.date
    ranges: tuple[tuple[float, float], ...]

    @property
    def share_price(self) -> float:
        """The price above which the issuer always calls: 0 at any price, infinity at none."""
        return self.ranges[-1][0] if self.ranges and self.ranges[-1][1] == math.inf else math.inf


def call_boundary(bond: Bond, years: float = 0.0) -> list[Call]:
    """The share prices at which the issuer calls.

    Parameters
    ----------
    bond
        The terms and the market, with a `share_price`.
    years
        A perpetual's list covers at least this long.

    Returns
    -------
    list of Call
        One for each call date of `cash_flows`.
    """
    if bond.share_price is None:
        raise InputError("share_price", "is needed for a call boundary")
    years = check("years", years, number("", at_least=0, at_most=LONGEST_YEARS))
    solved = _solved(bond, years).fine
    line, mesh = solved.line, solved.mesh
    # A level is read from one mesh, with no extrapolation, so it gets a finer one.
    fine = Solution(line, solved.market, mesh, solved.level + 1)
    calls = []
    for k in line.dated[line.schedule.callable[: len(line.dated)]]:
        excess = fine.excess[k]
        changes = np.flatnonzero(np.diff(excess > 0)).tolist()
        places = np.array([i + kernels.crossing(excess, i) for i in changes])
        with np.errstate(over="ignore"):
            levels = np.exp(mesh.width * np.sinh(mesh.start + fine.spacing * places))
        edges = (bond.share_price * levels).tolist()
        if excess[0] > 0:
            edges.insert(0, 0.0)
        if excess[-1] > 0:
            edges.append(math.inf)
        ranges = tuple(zip(edges[::2], edges[1::2], strict=True))
        calls.append(Call(date_after(bond, round(line.years[k] * DAYS_A_YEAR)), ranges))
    return calls
