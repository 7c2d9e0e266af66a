"""Fitting all the bonds of one issuer on one day to their market prices."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.pricer import Pricer
from structcoco.models.at1.search import RANGES, Point, Problem
from structcoco.numerics import fitting
from structcoco.numerics.fitting import Fit, rmse
from structcoco.numerics.scanning import dips

DEFAULT_FIT = ("trigger_price", "failure_intensity")

PRECISION = 0.05
"""A change in price, in points, that quotes rounded to a tenth cannot resolve."""

# Starts are chosen among these. Triggers are shares of today's price.
_SCANS = {
    "trigger_price": np.log([1e-4, 0.003, 0.03, 0.1, 0.2, 0.35, 0.55, 0.75, 0.9, 0.98]),
    "failure_intensity": np.array([0.005, 0.03, 0.1, 0.3, 1.0]),
    "coupon_stop_price": np.log([0.03, 0.1, 0.2, 0.35, 0.55, 0.9, 1.5]),
}
_CORRECTIONS = 8  # Each gains about a digit.
_SMALL_LEVERAGE = 0.1  # A price with less hardly moves the fit, so one linear step leaves it out.


def calibrate(bonds: Sequence[Bond], fit: Sequence[str] | None = None) -> Fit[tuple[Bond, ...]]:
    """Fit one issuer's bonds on one day, by least squares on their clean ``market_price``.

    Bonds with the same ``cet1_trigger`` share a trigger price, and every other fitted input is
    common to all.

    Parameters
    ----------
    bonds
        The bonds. One with no market price gets the fitted inputs too, so `value` predicts it.
    fit
        The inputs to fit. By default these are the trigger prices and, if there are enough prices,
        the failure intensity, steadied by two weak beliefs; or with no share, the intensity alone.
        Named inputs are fitted by least squares alone. Others are ``failure_elasticity``,
        ``failure_recovery``, ``coupon_stop_price``, ``extension_cost``, ``share_volatility``,
        ``dividend_yield`` and ``intensity_volatility``.

    Returns
    -------
    Fit
        Its `inputs` are the bonds, in order. Its `errors` are the model's clean prices less the
        market's, per 100 of face, in the order of the bonds that have one. A parameter is
        `unidentified` if a material move changes the RMSE by under 0.05. Material is a quarter of
        a trigger or a coupon stop, and 0.02 of intensity.

    Raises
    ------
    InputError
        If there are fewer prices than parameters, or the bonds differ in issuer, day or share.

    References
    ----------
    The methods page for `at1` gives the search and the two beliefs.
    """
    return IssuerFit(bonds, fit).summary


def left_out_errors(bonds: Sequence[Bond], fit: Sequence[str] | None = None) -> list[float | None]:
    """Each bond's error when `calibrate` sees only the others' prices.

    Parameters
    ----------
    bonds, fit
        As for `calibrate`.

    Returns
    -------
    list
        For each bond, the predicted clean price less the market's: above 0 the bond is cheap. It is
        None if the bond has no price, or if the others are too few to fit.
    """
    return IssuerFit(bonds, fit).left_out_errors()


def fitted_names(fit: Sequence[str] | None) -> tuple[str, ...]:
    """The inputs to fit, checked."""
    if fit is None:
        return DEFAULT_FIT
    names = tuple(dict.fromkeys(fit.replace(",", " ").split() if isinstance(fit, str) else fit))
    if not names or not RANGES.keys() >= set(names):
        raise InputError("fit", f"must name some of {', '.join(RANGES)}; got {list(names)}")
    return names


class IssuerFit:
    """The best point for one issuer's bonds, and all that is reported of it."""

    def __init__(self, bonds: Sequence[Bond], fit: Sequence[str] | None) -> None:
        self.bonds, self.named = list(bonds), fit is not None
        self.names = fitted_names(fit)
        _check_one_issuer(self.bonds)
        # The fits that leave a bond out scan the same points again.
        self.pricers = [cache(Pricer(bond).clean_price) for bond in self.bonds]
        problem = self.problem = self._pose([i for i, b in enumerate(self.bonds) if b.market_price])
        self.best, prices = _solve(problem, steadied=not self.named)
        self.errors = prices - problem.quotes
        # The search only nears a bound, and a thousandth of a material move is no distance.
        self.bounded = fitting.on_bound(self.best.x, problem.low, problem.high, 1e-3)
        self.free = fitting.unidentified(
            self.best.errors, self.best.slopes, self.bounded, PRECISION
        )

    def _pose(self, priced: list[int]) -> Problem:
        if not priced:
            raise InputError(
                "market_price", "too few prices: no bond of this issuer and day has one"
            )
        if not (self.named or self.bonds[0].share_price):
            return Problem(self.bonds, self.pricers, priced, ["failure_intensity"])
        problem = Problem(self.bonds, self.pricers, priced, self.names)
        count, needed = len(priced), len(problem.columns)
        if self.named and count < needed:
            raise InputError(
                "market_price",
                f"too few prices: this issuer and day have {count}, for {needed} parameters "
                f"({', '.join(problem.columns)}). Give more prices, or fit fewer inputs",
            )
        if not self.named and count <= needed:  # With no price to spare, it would fit the noise.
            return Problem(self.bonds, self.pricers, priced, ["trigger_price"])
        return problem

    @cached_property
    def reachable(self) -> dict[int, bool]:
        """By bond, whether any values of the fitted inputs give its market price."""
        return {i: _reachable(self.problem, row) for row, i in enumerate(self.problem.priced)}

    @cached_property
    def summary(self) -> Fit[tuple[Bond, ...]]:
        """The fit, as every model reports it."""
        problem, x = self.problem, self.best.x
        fitted, labels, parameters = [], list(problem.columns), {}
        for i, bond in enumerate(self.bonds):
            inputs = problem.inputs(x, i)
            reference = bond.failure_reference_price or bond.share_price
            fitted.append(bond.replace(**inputs, failure_reference_price=reference))
            for name in inputs:
                if (k := problem.column(name, i)) is not None:
                    if problem.columns.count(name) > 1:
                        labels[k] = f"{name} at {bond.cet1_trigger}"
                    parameters[labels[k]] = inputs[name]
        quotes = [f"bond {i + 1} at {self.bonds[i].market_price:g}" for i in problem.priced]
        errors = dict(zip(quotes, self.errors.tolist(), strict=True))
        doubts = fitting.doubts(errors, converged=self.best.converged, precision=PRECISION)
        return Fit(
            inputs=tuple(fitted),
            parameters=parameters,
            errors=errors,
            converged=self.best.converged,
            on_bound=tuple(labels[k] for k in np.flatnonzero(self.bounded)),
            unidentified=tuple(labels[k] for k in np.flatnonzero(self.free)),
            notes=(*self._notes(), *doubts),
        )

    def _notes(self) -> Iterator[str]:
        problem, size = self.problem, rmse(self.errors)
        if "trigger_price" in problem.names:
            if len(problem.names) < len(self.names):
                yield "Too few prices to fit failure_intensity as well, so it stays as given."
            if any(bond.cet1_trigger not in problem.ratios for bond in self.bonds):
                yield "A cet1_trigger with no price takes its trigger price from the nearest ratio."
        for i, met in self.reachable.items():
            if not met:
                yield f"No parameter reaches the market price {self.bonds[i].market_price:g}."
        if len(problem.quotes) > 1 and size > (constant := problem.quotes.std()) + PRECISION:
            yield f"A constant price does better: its RMSE is {constant:.2f}, against {size:.2f}."

    def columns(self) -> dict[str, list[Any]]:
        """The results of a table, each with an item for every bond."""
        problem, fit, rows = self.problem, self.summary, []
        for i, bond in enumerate(fit.inputs):
            price = problem.price(self.best.x, i) * bond.point
            own = {name: problem.column(name, i) for name in problem.names}
            names = [*self.names, "failure_reference_price"] if bond.share_price else own
            rows.append(
                {name: getattr(bond, name) or 0.0 for name in names}
                | {
                    "clean_price": price,
                    "price_error": bond.market_price and price - bond.market_price,
                    "rmse": fit.rmse,
                    "converged": fit.converged,
                    "unidentified": [name for name, k in own.items() if k is None or self.free[k]],
                    "on_bound": [
                        name for name, k in own.items() if k is not None and self.bounded[k]
                    ],
                    "reachable": self.reachable.get(i),
                    "note": " ".join(fit.notes) or None,
                }
            )
        return {name: [row[name] for row in rows] for name in rows[0]}

    def left_out_errors(self) -> list[float | None]:
        """See the function of this name."""
        priced, slopes = self.problem.priced, self.best.slopes[:, ~self.bounded]
        leverages = np.einsum("ij,ji->i", slopes, np.linalg.pinv(slopes))
        errors: list[float | None] = [None] * len(self.bonds)
        for i, error, leverage in zip(priced, self.errors, leverages, strict=True):
            bond = self.bonds[i]
            if leverage < _SMALL_LEVERAGE and len(priced) > 1 / _SMALL_LEVERAGE:
                errors[i] = float(error / (1 - leverage)) * bond.point
                continue
            try:
                others = self._pose([k for k in priced if k != i])
            except InputError:
                continue
            best, _ = _solve(others, steadied=not self.named)
            errors[i] = others.price(best.x, i) * bond.point - (bond.market_price or 0)
        return errors


def _check_one_issuer(bonds: list[Bond]) -> None:
    for name in ("valuation_date", "share_price"):
        if len({getattr(bond, name) for bond in bonds}) > 1:
            cause = "differs between bonds that are fitted together; name each bond's issuer"
            raise InputError(name, cause)
    if len({" ".join(bond.issuer.casefold().split()) for bond in bonds if bond.issuer}) > 1:
        raise InputError("issuer", "differs between bonds; fit each issuer's on their own")


def _starts(problem: Problem) -> list[Array]:
    """Each dip in the error along the trigger, and along the other losses with a remote trigger.

    A converting bond's price rises and falls with its trigger, so it can have several.
    """
    # A coupon stop can explain the prices without a trigger, and would hide the trigger's dip.
    stop = np.array(problem.columns) == "coupon_stop_price"
    starts, base = [], np.where(stop, problem.low, problem.start)
    for name in (name for name in _SCANS if name in problem.names):
        own = np.array(problem.columns) == name
        points = [np.where(own, value / problem.unit, base) for value in _SCANS[name]]
        starts += [
            points[k] for k in dips([rmse(problem.errors(x)) for x in points], PRECISION / 10)
        ]
        if name == "trigger_price":
            base = np.where(own, starts[0] - math.log(4) / problem.unit, base).clip(problem.low)
    return starts or [base]


def _solve(problem: Problem, *, steadied: bool) -> tuple[Point, Array]:
    """The best point, and its prices from the converged solver. `steadied` adds the beliefs."""
    spare = max(len(problem.priced) - len(problem.columns), 1)

    def lowest(starts: list[Array], tolerance: float) -> Point:
        ends = (problem.descend(x, tolerance=tolerance) for x in starts)
        return min(ends, key=lambda point: rmse(point.errors))

    starts = _starts(problem)
    best = plain = lowest(starts, 0.02)
    for attempt in range(_CORRECTIONS):
        # The plain fit measures the noise, which says how much the beliefs may weigh.
        if attempt and rmse(plain.errors) < 1:
            # Below a point, the mesh's error was part of it, and may have chosen the minimum.
            best = plain = lowest([plain.x, *starts], 1e-3)
        noise = math.sqrt(plain.errors @ plain.errors / spare)
        best = problem.descend(best.x, noise if steadied else 0.0)
        prices, correction = problem.correct(best.x)
        # At a minimum, a small shift of the errors moves their size only in the second order.
        if correction < 0.002 + 0.05 * rmse(best.errors) and (attempt or noise > 1):
            return best, prices
    return best._replace(converged=False), prices


def _reachable(problem: Problem, row: int) -> bool:
    """Whether the search passed this price on both sides, or can meet it when it stands alone."""
    if problem.least[row] < PRECISION and problem.most[row] > -PRECISION:
        return True
    alone = Problem(problem.bonds, problem.pricers, [problem.priced[row]], problem.names)
    for x in (alone.low, alone.high, *_starts(alone)):
        nearest = alone.descend(x).x
        if alone.least[0] < -1 and alone.most[0] > 1:  # Beyond the coarse mesh's error.
            return True
        alone.correct(nearest)
        if abs(alone.descend(nearest).errors[0]) < PRECISION:
            return True
    return False
