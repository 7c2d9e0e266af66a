"""Price, conversion probability and par coupon under continuous monitoring."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from structcoco.errors import ConvergenceError, InputError, NoSolutionError, StructCocoError
from structcoco.fields import Array, Real, check, number
from structcoco.models.pennacchi.bank import Bank, asset_shock, conversion_value, threshold
from structcoco.models.pennacchi.equation import Equation, States
from structcoco.models.pennacchi.rates import coupon_bond
from structcoco.models.pennacchi.solver import converge, first_guess
from structcoco.numerics.blas import one_thread

_MOST_STATES = 20_000
_HIGHEST_COUPON = 0.999
_FIRST_COUPON = 0.02
_MOST_SECANTS = 10

Solver = Callable[[Equation, float], tuple[Array, float]]


@dataclass(frozen=True)
class Values:
    """A CoCo's price per 100 of face, and the other columns of its table.

    Each is an array if `value` was given states. Those that need further solutions of the pricing
    equation are computed when first read, to their functions' default tolerances.

    Attributes
    ----------
    price
        The value of the coupons, and of the face or the shares.
    price_error
        An estimate of the largest error, from refining each axis of the grid. It is cautious.
    """

    price: Real
    price_error: float
    _bank: Bank = field(repr=False)
    _states: dict[str, Any] = field(repr=False)
    _shock_scale: float = field(repr=False)

    @cached_property
    def conversion_probability(self) -> Real:
        """The risk-neutral probability of conversion by maturity."""
        return conversion_probability(self._bank, shock_scale=self._shock_scale, **self._states)

    @cached_property
    def par_coupon(self) -> float:
        """The coupon at which the price is 100, at one state only."""
        return par_coupon(self._bank.replace(**self._states), shock_scale=self._shock_scale)

    @property
    def riskless_bond(self) -> Real:
        """The value of the same coupons and face without risk."""
        _, _, rate, maturity = _states(self._bank, self._states)
        return 100 * coupon_bond(self._bank, maturity, rate)


def value(
    bank: Bank, *, tolerance: float = 0.01, shock_scale: float = 1.0, **states: Real
) -> Values:
    """Price the CoCo, with the trigger watched continuously, by solving the pricing equation.

    A bank at or below its threshold gets the conversion value. :ref:`methods-pennacchi` gives the
    method, and where it fails.

    Parameters
    ----------
    bank
        The bank and its CoCo.
    tolerance
        The largest error to accept, per 100 of face.
    shock_scale
        A factor on the assets' Brownian shock that leaves their drift alone. The model has 1.
        Schmitt's program has the square root of its time step.
    **states
        Arrays that broadcast together, for any of ``asset_to_deposits``, ``coco_to_deposits``,
        ``rate`` and ``maturity``. They replace the bank's own, and one solution serves them all.

    Returns
    -------
    Values

    Raises
    ------
    ConvergenceError
        If the finest grid does not meet the tolerance.

    References
    ----------
    Pennacchi (2010), as stated in Schmitt (2016), equations 3.19 to 3.27.

    Examples
    --------
    >>> bank = Bank(maturity=5, coupon=0.05, asset_to_deposits=1.15, target_asset_to_deposits=1.1,
    ...             deposit_reversion=0.5, coco_to_deposits=0.04, conversion_multiple=1,
    ...             trigger_equity_ratio=0.02, asset_volatility=0.02, jump_intensity=1,
    ...             jump_mean=-0.01, jump_volatility=0.02, rate=0.035, rate_mean=0.069,
    ...             rate_reversion=0.114, rate_volatility=0.07, correlation=-0.2)
    >>> values = value(bank)
    >>> print(f"{values.price:.2f}, or par at a coupon of {values.par_coupon:.2%}")
    102.44, or par at a coupon of 4.38%
    """
    tolerance = check("tolerance", tolerance, number("", at_least=1e-5, at_most=10))
    price, error = _claim(bank, states, tolerance / 100, shock_scale, priced=True)
    return Values(100 * price, 100 * error, bank, states, shock_scale)


def conversion_probability(
    bank: Bank, *, tolerance: float = 1e-4, shock_scale: float = 1.0, **states: Real
) -> Real:
    """The risk-neutral probability of conversion by maturity, with the trigger always watched.

    Parameters
    ----------
    bank, shock_scale, **states
        As for `value`. An array of maturities gives the probability's term structure.
    tolerance
        The largest error to accept.

    Returns
    -------
    float or numpy.ndarray

    References
    ----------
    The model is that of `value`.
    """
    tolerance = check("tolerance", tolerance, number("", at_least=1e-7, at_most=0.1))
    probability, _ = _claim(bank, states, tolerance, shock_scale, priced=False)
    # The cap, like the floor, removes only an error that is within the tolerance.
    return np.minimum(probability, 1.0)


def par_coupon(bank: Bank, *, tolerance: float = 0.01, shock_scale: float = 1.0) -> float:
    """The coupon at which the CoCo is worth 100.

    A higher coupon drains the assets and brings conversion nearer, so the price is not linear in
    it, and a search is needed.

    Parameters
    ----------
    bank, shock_scale
        As for `value`. The bank's own coupon is ignored.
    tolerance
        How far from 100 the price at that coupon may be.

    Returns
    -------
    float
        An annual rate.

    Raises
    ------
    NoSolutionError
        If the CoCo has converted, or no coupon from 0 to 100% gives par.

    References
    ----------
    The model is that of `value`.
    """
    tolerance = check("tolerance", tolerance, number("", at_least=1e-4, at_most=10))
    if bank.asset_to_deposits <= bank.conversion_threshold:
        raise NoSolutionError("there is no par coupon: the CoCo has already converted")

    @cache
    def gap(solve: Solver, coupon: float) -> float:
        """The price less par, or zero once it is near enough to end the search."""
        paying = bank.replace(coupon=coupon)
        price, _ = _claim(paying, {}, 0.009 * tolerance, shock_scale, priced=True, solve=solve)
        miss = 100 * float(price) - 100
        return miss if abs(miss) > tolerance / 10 else 0.0

    rough, exact = partial(gap, first_guess), partial(gap, converge)
    # Secants on one coarse grid come so near that a step along the last of them ends the search.
    with suppress(StructCocoError, ArithmeticError):
        before, coupon = 0.0, _FIRST_COUPON
        for _ in range(_MOST_SECANTS):
            slope = (rough(coupon) - rough(before)) / (coupon - before)
            if not rough(coupon):
                break
            before, coupon = coupon, coupon - rough(coupon) / slope
        for _ in range(3 if slope > 0 else 0):
            if not exact(coupon):
                return coupon
            coupon -= exact(coupon) / slope
    return _bracketed_root(exact, bank)


def _bracketed_root(gap: Callable[[float], float], bank: Bank) -> float:
    """The coupon at which the gap to par closes, in the first of ever wider brackets."""
    from scipy.optimize import brentq

    low, high = 0.0, min(2 * max(bank.rate, bank.rate_mean) + 0.02, _HIGHEST_COUPON)
    if gap(low) > 0:
        raise NoSolutionError(
            f"there is no par coupon: with no coupon the CoCo is worth {100 + gap(low):.2f}"
        )
    while gap(low) < 0 and gap(high) < 0:
        if high == _HIGHEST_COUPON:
            raise NoSolutionError("there is no par coupon: none below 100% makes up for the risk")
        low, high = high, min(2 * high, _HIGHEST_COUPON)
    return float(brentq(gap, low, high, xtol=1e-9))


def _claim(
    bank: Bank,
    states: dict[str, Real],
    tolerance: float,
    shock_scale: float,
    *,
    priced: bool,
    solve: Solver = converge,
) -> tuple[Real, float]:
    shock = asset_shock(bank, shock_scale)
    x, b, rate, maturity = _states(bank, states)
    claim = np.array(conversion_value(bank, x, b) if priced else np.ones(x.shape))
    distance = np.log(x / threshold(bank, b))
    error, alive = 0.0, distance > 0
    if alive.any():
        wanted = States(distance[alive], b[alive], rate[alive], maturity[alive])
        try:
            with one_thread(), np.errstate(all="ignore"):
                equation = Equation(bank, wanted, priced=priced, shock=shock)
                solved, error = solve(equation, tolerance)
        except np.linalg.LinAlgError:
            raise ConvergenceError("the solver broke down: the inputs are too extreme") from None
        claim[alive] = np.maximum(solved, 0.0)
    return claim[()], error


def _states(bank: Bank, given: dict[str, Real]) -> tuple[Array, ...]:
    names = ("asset_to_deposits", "coco_to_deposits", "rate", "maturity")
    for name in given.keys() - set(names):
        raise InputError(name, f"is not a state; choose from {', '.join(names)}")
    fields = Bank.__dataclass_fields__
    columns = [
        check(name, given.get(name, getattr(bank, name)), fields[name], broadcasts=True)
        for name in names
    ]
    try:
        arrays = np.broadcast_arrays(*columns)
    except ValueError:
        raise InputError(", ".join(given), "array shapes do not broadcast") from None
    if arrays[0].size > _MOST_STATES:
        raise InputError(", ".join(given), f"must make at most {_MOST_STATES:,} states")
    return tuple(arrays)
