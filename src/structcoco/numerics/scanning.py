"""Every minimum or root of a function of one variable, from a scan of a grid."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Function = Callable[[float], float]


class Point(NamedTuple):
    """A place, and the function's value there."""

    x: float
    value: float


class Roots(NamedTuple):
    """A function's roots, in increasing order, and the least and greatest value that it took."""

    roots: list[float]
    least: float
    greatest: float


def dips(values: ArrayLike, noise: float = 0.0) -> NDArray[np.intp]:
    """The positions of the local minima, the two ends included.

    A rise of no more than `noise` is no rise, and a level stretch counts once, at its last point.
    """
    rises = np.diff(np.pad(np.asarray(values, float), 1, constant_values=np.inf)) > noise
    return np.flatnonzero(~rises[:-1] & rises[1:])


def minima(
    function: Function,
    grid: ArrayLike,
    values: ArrayLike | None = None,
    *,
    most: int | None = None,
    accuracy: float = 1e-4,
) -> list[Point]:
    """The local minima on an increasing grid, each refined between its neighbours, lowest first.

    Parameters
    ----------
    values
        The function on the grid, if the caller has it.
    most
        How many of the lowest dips to refine. By default, all.
    accuracy
        The error allowed in a minimum's place, as a share of the gap between its neighbours.
    """
    grid, values = _scanned(function, grid, values)
    lowest = sorted(dips(values), key=lambda i: values[i])[:most]
    points = [_refined(function, grid, values, i, accuracy) for i in lowest]
    return sorted(points, key=lambda point: point.value)


def roots(
    function: Function,
    grid: ArrayLike,
    values: ArrayLike | None = None,
    *,
    noise: float = 0.0,
    accuracy: float = 1e-9,
) -> Roots:
    """Every root on an increasing grid, with pairs that hide between two of its points.

    Parameters
    ----------
    values
        The function on the grid, if the caller has it.
    noise
        Values this small count as zero. A stretch of them that the function does not cross, as
        at a touch or at an end of the grid, gives one root.
    accuracy
        The relative error allowed in a root's place.
    """
    from scipy.optimize import brentq

    grid, values = _scanned(function, grid, values)
    points = [Point(float(x), float(value)) for x, value in zip(grid, values, strict=True)]
    # A turn towards zero may cross it twice between neighbours, so its tip joins the grid.
    for sign in (1, -1):

        def signed(x: float, sign: int = sign) -> float:
            return sign * function(x)

        for i in dips(sign * values):
            interior = 0 < i < len(grid) - 1
            if interior and sign * values[i] > 0 and np.ptp(values[i - 1 : i + 2]) > noise:
                tip = _refined(signed, grid, sign * values, i, np.sqrt(accuracy))
                points.append(Point(tip.x, sign * tip.value))
    points.sort()
    clear = [i for i, point in enumerate(points) if abs(point.value) > noise]
    zeros = []
    for before, after in pairwise([-1, *clear, len(points)]):
        inside = before >= 0 and after < len(points)
        if inside and points[before].value * points[after].value < 0:
            low, high = points[before].x, points[after].x
            tolerance = accuracy * max(abs(low), abs(high))
            zeros.append(float(brentq(function, low, high, xtol=tolerance)))
        elif stretch := points[before + 1 : after]:
            nearest = min(stretch, key=lambda point: abs(point.value))
            zeros.append(stretch[0].x if before < 0 else nearest.x)
    reached = [point.value for point in points]
    return Roots(zeros, min(reached), max(reached))


def _scanned(
    function: Function, grid: ArrayLike, values: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray]:
    grid = np.asarray(grid, float)
    if values is None:
        values = [function(x) for x in grid.tolist()]
    return grid, np.asarray(values, float)


def _refined(
    function: Function, grid: np.ndarray, values: np.ndarray, i: int, accuracy: float
) -> Point:
    """The minimum between the neighbours of point i, which may be that point itself."""
    from scipy.optimize import minimize_scalar

    low, high = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
    best = minimize_scalar(function, bounds=(low, high), options={"xatol": accuracy * (high - low)})
    if best.fun < values[i]:
        return Point(float(best.x), float(best.fun))
    return Point(float(grid[i]), float(values[i]))
