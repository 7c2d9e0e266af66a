"""The loss of equation 54 as a bounded least-squares problem."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array, unchecked
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.market import Bounds, Market
from structcoco.models.meng.valuation import on_mesh
from structcoco.numerics.fitting import rmse

MATERIAL = {
    "default_threshold": 0.1,
    "asset_volatility": 0.1,
    "senior_recovery": 0.05,
    "junior_recovery": 0.05,
    "jump_intensity": 0.25,
    "jump_mean": 0.25,
}
"""For each parameter, a change in its coordinate that would matter to a reader."""
PARAMETERS = tuple(MATERIAL)
DIFFUSION, JUMPS = PARAMETERS[:4], PARAMETERS[4:]
_LOGARITHMIC = ("asset_volatility", *JUMPS)
_UNDEFINED = 10.0


class Point(NamedTuple):
    """Coordinates, with the relative errors there and, after a descent, their slopes."""

    x: Array
    errors: Array
    slopes: Array = np.zeros(0)
    converged: bool = False

    @property
    def rmse(self) -> float:
        """The root mean square of the errors."""
        return rmse(self.errors)


class Loss:
    """The errors in a market's quotes, as a function of the coordinates of the free parameters.

    The default threshold's coordinate is its place between the debt and the assets, and the junior
    recovery's is its ratio to the senior one, so that the valid banks form a box. The volatility
    and the jumps have logarithms. The parameters are `names`, less those that are `fixed`.
    """

    def __init__(
        self, market: Market, bounds: Bounds, names: Sequence[str], fixed: Mapping[str, float]
    ) -> None:
        self.market = market
        self.quotes = market.quotes
        self.fixed = {name: fixed[name] for name in names if name in fixed}
        self.free = [name for name in names if name not in fixed]
        self.cushion = market.asset_value / market.liabilities - 1
        least, most = bounds.senior_recovery
        least = min(max(least, fixed.get("junior_recovery", 0)), most - 1e-9)
        self.low, self.high = self._box(
            (0.0, 0.999),
            bounds.asset_volatility,
            (least, most),
            bounds.recovery_ratio,
            bounds.jump_intensity,
            bounds.jump_size,
        )
        self.material = np.array([MATERIAL[name] for name in self.free])
        self._template = market.bank(**self.parameters((self.low + self.high) / 2))
        self.least = self.most = np.full(len(self.quotes), math.nan)

    def _box(self, *ranges: Sequence[float]) -> Array:
        """The lower and upper coordinates, from a range for each of the six parameters."""
        spans = [
            np.log(span) if name in _LOGARITHMIC else span
            for name, span in zip(PARAMETERS, ranges, strict=True)
            if name in self.free
        ]
        return np.array(spans).reshape(-1, 2).T

    def parameters(self, x: Array) -> dict[str, float]:
        """The model's inputs at these coordinates."""
        inputs = dict(self.fixed)
        for name, coordinate in zip(self.free, x.tolist(), strict=True):
            inputs[name] = math.exp(coordinate) if name in _LOGARITHMIC else coordinate
        if "default_threshold" in self.free:
            inputs["default_threshold"] = 1 + inputs["default_threshold"] * self.cushion
        if "junior_recovery" in self.free:
            inputs["junior_recovery"] *= inputs["senior_recovery"]
        if "jump_mean" in self.free and not self.market.upward_jumps:
            inputs["jump_mean"] *= -1
        return inputs

    def coordinates(self, bank: Bank) -> Array:
        """The nearest point within the bounds to a bank's parameters."""
        x = {name: math.log(max(abs(getattr(bank, name)), 1e-9)) for name in _LOGARITHMIC}
        x["default_threshold"] = (bank.default_threshold - 1) / self.cushion
        x["senior_recovery"] = bank.senior_recovery
        x["junior_recovery"] = bank.junior_recovery / max(bank.senior_recovery, 1e-9)
        return np.clip([x[name] for name in self.free], self.low, self.high)

    def bank(self, x: Array) -> Bank:
        """The bank at these coordinates. The bounds keep it valid, so it is not checked again."""
        return unchecked(self._template, **self.parameters(x))

    def errors_of(self, results: Mapping[str, float]) -> Array:
        """Relative errors. A quote that does not exist gets one that grows as equity falls."""
        errors = np.array([results[name] / quote - 1 for name, quote in self.quotes.items()])
        self.least = np.fmin(self.least, errors)
        self.most = np.fmax(self.most, errors)
        deficit = max(-results["equity"], 0) / self.market.asset_value
        return np.where(np.abs(errors) < 1e6, errors, _UNDEFINED * (1 + deficit))

    def errors(self, x: Array, level: int) -> Array:
        """The relative errors on one mesh."""
        return self.errors_of(on_mesh(self.bank(x), level, self.quotes))

    def descend(self, start: Array, level: int, steps: int, tolerance: float) -> Point:
        """A descent on one mesh, until a step gains less than `tolerance` of the loss."""
        from scipy.optimize import least_squares

        if not self.free:
            return Point(start, self.errors(start, level), converged=True)
        # Measured from the start, the first trust region is one `unit` wide.
        unit = 4 * self.material
        result = least_squares(
            lambda move: self.errors(start + unit * move, level),
            np.zeros(start.size),
            bounds=((self.low - start) / unit, (self.high - start) / unit),
            ftol=tolerance,
            gtol=1e-3 * tolerance**2,
            max_nfev=steps,
        )
        x = np.clip(start + unit * result.x, self.low, self.high)
        return Point(x, result.fun, result.jac / unit, result.success)

    def grid(self) -> Array:
        """The paper's grid: five equally spaced values of each free parameter."""
        axes = np.linspace(self.low, self.high, 5).T
        logs = np.isin(self.free, _LOGARITHMIC)
        axes[logs] = np.log(np.linspace(np.exp(self.low), np.exp(self.high), 5).T[logs])
        return np.array(list(itertools.product(*axes)))

    def scatter(self, count: int) -> Array:
        """Evenly scattered points (a Kronecker sequence) in the range that is usual for banks."""
        roots = np.sqrt([2, 3, 5, 7, 11, 13][: len(self.free)])
        low, high = self._box(
            (0.0, 0.999),
            (0.01 * self.cushion, 0.5 * self.cushion),
            (0.3, 1.0),
            (0.3, 1.0),
            (0.003, 1.0),
            (0.1 * self.cushion, 3 * self.cushion),
        ).clip(self.low, self.high)
        return low + (0.5 + np.arange(count)[:, None] * roots) % 1 * (high - low)

    def ranked(self, points: Sequence[Point], count: int) -> list[Point]:
        """The best few, best first, without near copies."""
        kept: list[Point] = []
        for point in sorted(points, key=lambda point: round(point.rmse, 9)):
            apart = ((np.abs(point.x - other.x) > self.material).any() for other in kept)
            if len(kept) < count and all(apart):
                kept.append(point)
        return kept

    def best_of(self, candidates: Array, count: int) -> list[Array]:
        """Those distinct candidates that have the least loss on the coarsest mesh."""
        points = [Point(x, self.errors(x, 0)) for x in candidates]
        return [point.x for point in self.ranked(points, count)]

    def explore(self, seeds: Sequence[Array], starts: int) -> list[Point]:
        """Short descents from the seeds and the best scattered points; the best few go further."""
        scattered = self.best_of(self.scatter(12 * starts), max(starts - len(seeds), 1))
        short = [self.descend(x, 0, 8, 1e-3) for x in (*seeds, *scattered)]
        count = max(starts // 3, 1)
        further = [self.descend(point.x, 0, 100, 1e-3) for point in self.ranked(short, count)]
        return self.ranked(further, count)
