"""One issuer's bonds as a least-squares problem."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.models.at1.bond import Bond


class Range(NamedTuple):
    """Where an input is sought, where the search starts, and a move that would matter."""

    low: float
    high: float
    start: float
    material: float


# Levels of the share are sought as logs over today's price, from a millionth of it.
LEVELS = ("trigger_price", "coupon_stop_price")
RANGES = {
    "trigger_price": Range(math.log(1e-6), math.log(0.999), math.log(0.2), 0.25),
    "failure_intensity": Range(0.0, 5.0, 0.005, 0.02),
    "failure_elasticity": Range(0.0, 10.0, 1.0, 0.5),
    "failure_recovery": Range(0.0, 1.0, 0.2, 0.1),
    "coupon_stop_price": Range(math.log(1e-6), math.log(5), math.log(0.5), 0.25),
    "extension_cost": Range(0.0, 99.0, 10.0, 5.0),
    "share_volatility": Range(0.05, 3.0, 0.4, 0.1),
    "dividend_yield": Range(-0.2, 0.5, 0.02, 0.02),
    "intensity_volatility": Range(0.05, 3.0, 0.25, 0.1),
}

# Two weak beliefs, as standard deviations. They weigh in proportion to the fit's own errors, so
# they steady a noisy fit and leave an exact one alone. The methods page says more.
TRIGGER_SCATTER = 0.1  # Of log(trigger price / cet1_trigger) between an issuer's bonds.
INTENSITY_SCALE = 0.02  # Of the intensity about zero, when a trigger is fitted beside it.

_BUMP = 0.02  # In material moves: far above the noise of a perpetual's fixed point.
_EVALUATIONS = 60


class Point(NamedTuple):
    """The end of a descent: the parameters, the errors and their slopes."""

    x: Array
    errors: Array
    slopes: Array
    converged: bool


class Problem:
    """The parameters, in material moves, against the prices of the bonds that have one.

    Each ``cet1_trigger`` among those bonds has its own trigger price. Other inputs have one value.
    Searches use the coarsest mesh, plus `offsets` that `correct` takes from the converged solver.
    `pricers` has each bond's `Pricer.clean_price`, and `priced` the indices of the bonds to fit.
    Quotes, prices and errors are in points.
    """

    def __init__(
        self,
        bonds: Sequence[Bond],
        pricers: Sequence[Callable[..., float]],
        priced: Sequence[int],
        names: Sequence[str],
    ) -> None:
        self.bonds, self.pricers, self.priced, self.names = bonds, pricers, priced, names
        self.quotes = np.array([(bonds[i].market_price or 0) / bonds[i].point for i in priced])
        self.ratios = list(dict.fromkeys(bonds[i].cet1_trigger for i in self.priced))
        # The name of each parameter, and the index of the first with each name.
        self.columns = [
            name
            for name in names
            for _ in range(len(self.ratios) if name == "trigger_price" else 1)
        ]
        self.first = {name: self.columns.index(name) for name in names}
        low, high, start, self.unit = np.array([RANGES[name] for name in self.columns]).T
        self.low, self.high, self.start = low / self.unit, high / self.unit, start / self.unit
        self.offsets = np.zeros(len(self.priced))
        self.least, self.most = self.offsets + np.inf, self.offsets - np.inf

    def column(self, name: str, i: int) -> int | None:
        """The parameter that sets this input of bond i. None if no price has the bond's ratio."""
        if name != "trigger_price":
            return self.first[name]
        ratio = self.bonds[i].cet1_trigger
        return self.first[name] + self.ratios.index(ratio) if ratio in self.ratios else None

    def inputs(self, x: Array, i: int) -> dict[str, float]:
        """The fitted inputs of bond i."""
        bond, inputs = self.bonds[i], {}
        for name in self.names:
            k = self.column(name, i)
            value = self._borrowed_trigger(x, bond) if k is None else float(x[k] * self.unit[k])
            value = min(max(value, RANGES[name].low), RANGES[name].high)
            inputs[name] = (bond.share_price or 0) * math.exp(value) if name in LEVELS else value
        return inputs

    def _borrowed_trigger(self, x: Array, bond: Bond) -> float:
        """That of the nearest ratio with a price, in proportion to the two ratios."""
        own = bond.cet1_trigger or 0.0
        ratio = min(self.ratios, key=lambda ratio: abs((ratio or 0.0) - own))
        k = self.first["trigger_price"] + self.ratios.index(ratio)
        return float(x[k] * self.unit[k]) + (math.log(own / ratio) if own and ratio else 0.0)

    def price(self, x: Array, i: int, mesh: int | None = None) -> float:
        """The clean price of bond i."""
        return self.pricers[i](mesh, **self.inputs(x, i)) / self.bonds[i].point

    def errors(self, x: Array) -> Array:
        """Quick prices less the market's."""
        errors = np.array([self.price(x, i, 0) for i in self.priced]) + self.offsets - self.quotes
        self.least, self.most = np.minimum(self.least, errors), np.maximum(self.most, errors)
        return errors

    def correct(self, x: Array) -> tuple[Array, float]:
        """Make the quick prices exact at x. Returns those prices, and the largest correction."""
        prices = np.array([self.price(x, i) for i in self.priced])
        change = prices - self.quotes - self.errors(x)
        self.offsets = self.offsets + change
        return prices, float(np.abs(change).max())

    def slopes(self, x: Array) -> Array:
        """Of the errors. A bond feels only its own trigger, so one bump serves all the triggers."""
        slopes, rows = np.zeros((len(self.priced), len(x))), np.arange(len(self.priced))
        for name in self.names:
            own = np.array([self.column(name, i) for i in self.priced])
            bump = np.zeros(len(x))
            bump[own] = np.where(x + _BUMP > self.high, -_BUMP, _BUMP)[own]
            slopes[rows, own] = (self.errors(x + bump) - self.errors(x)) / bump[own]
        return slopes

    def _beliefs(self) -> tuple[Array, Array]:
        """A and b, such that A x − b counts standard deviations from the two beliefs."""
        rows, targets = [], []
        if "trigger_price" in self.names:
            axes, first = np.diag(self.unit), self.first["trigger_price"]
            rated = sorted((ratio, first + k) for k, ratio in enumerate(self.ratios) if ratio)
            for (lower, j), (higher, k) in pairwise(rated):
                rows.append((axes[k] - axes[j]) / TRIGGER_SCATTER)
                targets.append(math.log(higher / lower) / TRIGGER_SCATTER)
            if "failure_intensity" in self.names:
                rows.append(axes[self.first["failure_intensity"]] / INTENSITY_SCALE)
                targets.append(0.0)
        return np.array(rows).reshape(len(rows), len(self.unit)), np.array(targets)

    def descend(self, x: Array, noise: float = 0.0, tolerance: float = 1e-3) -> Point:
        """The nearest minimum, if each price has an error of about `noise` points."""
        from scipy.optimize import least_squares

        matrix, targets = self._beliefs()
        # SciPy sizes its first step by the start's own size, so the start is put at 2.
        origin = x - 2

        def residuals(y: Array) -> Array:
            return np.append(self.errors(y + origin), noise * (matrix @ (y + origin) - targets))

        end = least_squares(
            residuals,
            x - origin,
            lambda y: np.vstack([self.slopes(y + origin), noise * matrix]),
            bounds=(self.low - origin, self.high - origin),
            method="dogbox",
            ftol=tolerance,
            xtol=1e-5,
            gtol=1e-6,
            max_nfev=_EVALUATIONS,
        )
        count = len(self.priced)
        return Point(end.x + origin, end.fun[:count], end.jac[:count], end.status > 0)
