"""Refining the grid until the answer stops moving. See :ref:`methods-pennacchi`."""

import functools
import math
from collections.abc import Callable

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Array
from structcoco.models.pennacchi.equation import Equation, Grid

_NODES = (
    (12, 16, 22, 30, 42, 58, 80, 112, 156, 220, 300, 400),
    (2, 3, 4, 6, 8, 11, 15, 20, 26),
    (3, 4, 6, 8, 11, 15, 20, 26, 34),
)
_AXES = ("the distance to the trigger", "the CoCo's share of deposits", "the interest rate")
MOST_UNKNOWNS = 5_500
# An error of ten times the face, on a grid that is not coarse, will not come right.
_WILD = 10.0

Levels = tuple[int, ...]
_FIRST: Levels = (1, 1, 1)


def _solve(equation: Equation, tolerance: float, levels: Levels) -> tuple[Array, float]:
    """The claim on one grid, with time steps that use a twentieth of the tolerance."""
    return equation.solve(_grid(levels), tolerance / 20)


def first_guess(equation: Equation, tolerance: float) -> tuple[Array, float]:
    """The claim on the grid from which `converge` starts. Only its error in time is known."""
    return _solve(equation, tolerance, _FIRST)


def converge(equation: Equation, tolerance: float) -> tuple[Array, float]:
    """The claim at each state, and an estimate of the largest error, which is within `tolerance`.

    Each axis is refined by itself, and the changes are added to the answer. Their sizes, summed,
    estimate the error of the unrefined grid, so they overstate that of the answer.
    """
    solve = functools.cache(functools.partial(_solve, equation, tolerance))
    base = _FIRST
    while True:
        errors = [_axis_error(solve, base, axis) for axis in range(3)]
        total = sum(errors) + solve(base)[1]
        worst = int(np.argmax(errors))
        diverging = total > _WILD and base[worst] > 3
        if total > tolerance / 2 and not diverging and _affordable(finer := _moved(base, worst, 1)):
            base = finer
            while max(tolerance / 4, total / 100) < _axis_error(solve, base, worst) < _WILD:
                if not _affordable(finer := _moved(base, worst, 1)):
                    break
                base = finer
        elif total <= tolerance:
            refined = sum(solve(_moved(base, axis, 1))[0] for axis in range(3))
            return refined - 2 * solve(base)[0], total
        else:
            raise ConvergenceError(
                f"the solver did not settle: on the finest grid the error is {100 * total:.2g} per "
                f"100, most of it from {_AXES[worst]}. Loosen the tolerance, or use "
                "structcoco.models.pennacchi.simulate"
            )


def _axis_error(solve: Callable[[Levels], tuple[Array, float]], base: Levels, axis: int) -> float:
    """The next refinement's change; or a tenth of the last one, lest two grids agree by chance."""
    coarse, middle, fine = (solve(_moved(base, axis, step)) for step in (-1, 0, 1))
    with np.errstate(invalid="ignore"):
        change = np.maximum(np.abs(fine[0] - middle[0]), np.abs(middle[0] - coarse[0]) / 10)
    error = float(change.max()) + fine[1]
    return error if math.isfinite(error) else math.inf


def _moved(levels: Levels, axis: int, step: int) -> Levels:
    return tuple(level + step * (i == axis) for i, level in enumerate(levels))


def _grid(levels: Levels) -> Grid:
    return _NODES[0][levels[0]], _NODES[1][levels[1]], _NODES[2][levels[2]]


def _affordable(base: Levels) -> bool:
    """Whether every refinement of this grid exists and fits in memory."""
    return all(
        base[axis] + 1 < len(_NODES[axis])
        and math.prod(_grid(_moved(base, axis, 1))) <= MOST_UNKNOWNS
        for axis in range(3)
    )
