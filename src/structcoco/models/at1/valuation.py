"""A bond's price, and what a desk reads off it."""

import dataclasses
import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from structcoco.errors import ConvergenceError, InputError, NoSolutionError
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.fate import (
    as_probability,
    date_after,
    expected_life,
    fates,
    next_call_chances,
)
from structcoco.models.at1.implied import coupon_at_par, with_intensity
from structcoco.models.at1.implied import implied as implied_values
from structcoco.models.at1.mesh import remembers
from structcoco.models.at1.payments import Payments
from structcoco.models.at1.pricer import Pricer
from structcoco.models.at1.solver import Settled, extrapolate, price_at, settle
from structcoco.models.at1.terms import LAST_YEAR, PAR
from structcoco.models.at1.timeline import Timeline, market_of

# Bumps large enough to swamp the solver's noise, and small enough that curvature does not show.
_VOLATILITY_BUMP = 0.02  # As a share of the volatility.
_RATE_BUMP = 0.0005
_FAR = 10.0  # Points from the market's price: several times the model's usual error.
_REMOTE = 0.01  # Of the share. A trigger in pounds beside a share in pence is below this.
_DISTANT_YEARS = 150
_MATERIAL = 0.1  # Points between a perpetual and the same bond at that distant maturity.


@dataclass(frozen=True, kw_only=True)
class Values:
    """What `value` finds. Prices are for `face_value`, and a result that does not apply is None.

    ``structcoco.models.load("at1").outputs`` says what each means. Probabilities are risk-neutral.
    """

    price: float
    clean_price: float
    accrued_interest: float
    next_call_date: datetime.date | None = None
    yield_to_call: float | None = None
    yield_to_maturity: float | None = None
    yield_to_perpetuity: float | None = None
    yield_to_worst: float | None = None
    spread_to_call: float | None = None
    spread_to_worst: float | None = None
    duration_to_call: float | None = None
    call_probability: float | None = None
    loss_probability: float | None = None
    expected_life: float
    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    rho: float | None = None
    index_rho: float | None = None
    effective_duration: float | None = None
    spread_duration: float | None = None
    par_coupon: float | None = None
    implied_trigger_price: float | None = None
    implied_failure_intensity: float | None = None
    implied_roots: list[float] | None = None
    solver_error: float
    note: str = ""


def value(
    bond: Bond, *, sensitivities: bool = False, implied: str | None = None, par_coupon: bool = False
) -> Values:
    """Price a bond to 0.01 per 100 of face.

    Parameters
    ----------
    bond
        The terms and the market. With no share and no intensity, `market_price` implies the latter.
    sensitivities
        Whether to add vega, the two rhos, and the effective and spread durations.
    implied
        "trigger_price" or "failure_intensity", to add every value that gives `market_price`.
    par_coupon
        Whether to add the coupon, with the margin moving alongside, at which the bond is worth par.

    Returns
    -------
    Values
        The price, yields, spreads, probabilities and sensitivities.

    Raises
    ------
    NoSolutionError
        If a perpetual's coupons have no finite value.
    ConvergenceError
        If the solver cannot confirm its accuracy.

    References
    ----------
    The share's trigger follows De Spiegeleer and Schoutens (2012), and the intensity that rises as
    the share falls follows Carr and Linetsky (2006). The methods page for `at1` has the equation.

    Examples
    --------
    >>> bond = Bond(
    ...     valuation_date="2023-02-03", coupon=0.0975, first_call_date="2027-06-23",
    ...     first_reset_date="2027-12-23", reset_margin=0.06383, reset_index=0.036,
    ...     share_price=3.2, share_volatility=0.5, rate=0.036, trigger_price=0.4)
    >>> round(value(bond).price, 1)
    103.0
    """
    given, bond = bond, with_intensity(bond)
    if bond.share_price and bond.triggered:
        results = _after_the_loss(bond, bond.share_price, sensitivities)
    else:
        results = _before_the_loss(bond, sensitivities)
    notes = [*_notes(bond, results), *results.pop("notes", ())]
    if bond is not given:
        results["implied_failure_intensity"] = bond.failure_intensity
    if implied:
        try:
            roots = implied_values(bond, implied)
            results |= {f"implied_{implied}": roots[0], "implied_roots": roots}
        except NoSolutionError as error:
            notes.append(f"Nothing is implied, as {error}.")
    if par_coupon:
        try:
            results["par_coupon"] = coupon_at_par(bond)
        except NoSolutionError as error:
            notes.append(f"There is no par coupon, as {error}.")
    return Values(**results, note=" ".join(notes))


def _before_the_loss(bond: Bond, sensitivities: bool) -> dict[str, Any]:
    line = Timeline.of(bond)
    dates, solved = line.schedule, settle(line, market_of(bond))
    price = max(solved.price, 0.0) * bond.point  # Extrapolation can just overshoot zero.
    accrued = dates.accrued_interest * bond.point
    results: dict[str, Any] = {
        "price": price,
        "clean_price": price - accrued,
        "accrued_interest": accrued,
        "expected_life": expected_life(solved),
        "solver_error": solved.error * bond.point,
        "notes": _distant_future(bond, solved, price - accrued),
    }
    results |= Payments(bond, line).yields(bond.market_price or price - accrued)
    if (call := dates.next_call) is not None:
        results["next_call_date"] = date_after(bond, dates.days[call])
        results["loss_probability"], results["call_probability"] = next_call_chances(solved, call)
    elif not line.perpetual:
        chances = fates(solved.middle, solved.fine, np.arange(len(line.legs)))
        results["loss_probability"] = as_probability(1 - chances.reached[-1])
    if share := bond.share_price:
        slopes = extrapolate(solved.middle.slopes(), solved.fine.slopes())
        slope, curvature = (bond.point * slopes).tolist()
        results |= {"delta": slope / share, "gamma": (curvature - slope) / share / share}
    return results | _sensitivities(bond, solved, price) if sensitivities else results


def _distant_future(bond: Bond, solved: Settled, clean_price: float) -> list[str]:
    """A note, if the perpetual is not worth what it would be with a distant maturity."""
    line = solved.fine.line
    if not remembers(line, solved.fine.market, _DISTANT_YEARS):
        return []
    # A cycle ends on a coupon date, and on a call date if there are calls.
    end = date_after(bond, line.schedule.days[-1])
    year = min(bond.valuation_date.year + _DISTANT_YEARS, LAST_YEAR - 1)
    maturity = end.replace(year=year, day=min(end.day, 28 if end.month == 2 else 31))
    try:
        dated = Pricer(bond.replace(maturity_date=maturity)).clean_price()
    except (ConvergenceError, InputError):
        return []
    if abs(dated - clean_price) <= _MATERIAL * bond.point:
        return []
    return [
        f"The price turns on the distant future: with a maturity_date of {maturity}, the clean "
        f"price would be {dated:.2f}."
    ]


def _after_the_loss(bond: Bond, share: float, sensitivities: bool) -> dict[str, Any]:
    paid = bond.paid_at_trigger(share)
    price = paid * bond.point
    # Conversion at the day's price is worth the same whatever that price is.
    fixed = bond.conversion_price is not None or paid < PAR * bond.conversion_multiple
    zeros = ["accrued_interest", "expected_life", "gamma", "solver_error"]
    if sensitivities:
        zeros += ["vega", "rho"]
    return dict.fromkeys(zeros, 0.0) | {
        "price": price,
        "clean_price": price,
        "call_probability": 0.0 if bond.first_call_date else None,
        "loss_probability": 1.0,
        "delta": price / share if fixed else 0.0,
    }


def _notes(bond: Bond, results: dict[str, Any]) -> Iterator[str]:
    if bond.triggered:
        yield "The share is at or below the trigger, so the loss has happened and interest is lost."
    if "next_call_date" in results and "yield_to_call" not in results:
        yield "No yield to call gives this price."
    if bond.share_price is None:
        if bond.share_volatility:
            yield "There is no share_price, so share_volatility is unused."
        if bond.loss_absorption == "conversion" and not bond.failure_recovery:
            yield "There is no share_price, so conversion pays failure_recovery, which is 0."
    elif not bond.failure_intensity and bond.trigger_price < _REMOTE * bond.share_price:
        if bond.trigger_price:
            yield (
                "trigger_price is under 1% of share_price. Check that it is a share price, in the "
                "same unit, and no capital ratio."
            )
        elif bond.cet1_trigger:
            yield "No loss is priced: cet1_trigger needs a trigger_price, which calibrate fits."
        else:
            yield "No loss is priced, as there is no trigger_price or failure_intensity."
    converts = bond.conversion_price or bond.conversion_price_floor
    if converts and bond.loss_absorption == "write-down":
        yield "The conversion price is unused, as loss_absorption is write-down."
    elif converts and bond.share_price and converts > 25 * bond.share_price * bond.exchange_rate:
        yield "The conversion price is over 25 times the share. If it is in pence, write 450p."
    if bond.market_price and abs(results["clean_price"] - bond.market_price) > _FAR * bond.point:
        yield (
            f"The clean price is far from the market_price of {bond.market_price:g}. Check the "
            "terms and their units, or let calibrate fit the losses."
        )


def _sensitivities(bond: Bond, solved: Settled, price: float) -> dict[str, float]:
    """Central differences, on the mesh that settled the price."""
    line, market = solved.fine.line, solved.fine.market

    def repriced(moved: Timeline, **changes: Any) -> float:
        return price_at(moved, market._replace(**changes), solved.fine.level, solved.fine.mesh)

    def with_volatility(bump: float) -> float:
        return repriced(line, volatility=market.volatility + bump)

    def with_rates(bump: float) -> float:
        return repriced(Timeline.of(bond, rate_shift=bump))

    def with_index(bump: float) -> float:
        return repriced(Timeline.of(bond, index_shift=bump))

    def with_spread(bump: float) -> float:
        legs = line.legs.copy()
        legs["rate"] += bump
        # An equal rise in the dividend yield holds the share's drift.
        moved = dataclasses.replace(line, legs=legs)
        return repriced(moved, dividend_yield=market.dividend_yield + bump)

    def slope(moved: Any, bump: float = _RATE_BUMP) -> float:
        return bond.point * (moved(bump) - moved(-bump)) / (2 * bump)

    results = {
        "vega": slope(with_volatility, _VOLATILITY_BUMP * market.volatility),
        "rho": slope(with_rates),
    }
    if bond.reset_margin is not None:
        results["index_rho"] = slope(with_index)
    if price > 0:
        results["spread_duration"] = duration = -slope(with_spread) / price
        results["effective_duration"] = duration - results.get("index_rho", 0.0) / price
    return results
