"""The result of a calibration, and the diagnostics that every fit shares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from structcoco.fields import Array

Fitted = TypeVar("Fitted")


@dataclass(frozen=True)
class Fit(Generic[Fitted]):
    """What a calibration finds.

    Attributes
    ----------
    inputs
        The model's inputs with the fitted values, ready for its `value`.
    parameters
        The fitted values alone, by name.
    errors
        The model's error in each quote, by the quote's name. Each `calibrate` states the unit.
    converged
        Whether the search stopped at a minimum that the converged solver confirms. No search proves
        that a minimum is global.
    on_bound
        The parameters that ended on a bound of the search.
    unidentified
        The parameters that can move materially, the others adjusting, while `rmse` hardly changes.
        Their values are not results.
    notes
        Each reason to doubt the fit, as a sentence.
    """

    inputs: Fitted
    parameters: dict[str, float]
    errors: dict[str, float]
    converged: bool
    on_bound: tuple[str, ...] = ()
    unidentified: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def rmse(self) -> float:
        """The root mean square of `errors`."""
        return rmse(list(self.errors.values()))


def rmse(errors: ArrayLike) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(errors))))


def on_bound(x: Array, low: Array, high: Array, within: float | Array) -> NDArray[np.bool_]:
    """Which parameters are `within` a distance of a bound."""
    return np.minimum(x - low, high - x) < within


def unidentified(
    errors: Array, slopes: Array, bounded: NDArray[np.bool_], precision: float
) -> NDArray[np.bool_]:
    """Which parameters the quotes leave free, judged by the slopes at a minimum.

    Parameters
    ----------
    errors
        One for each quote.
    slopes
        The change in each error (a row) for a material move of each parameter (a column).
    bounded
        Which parameters are on a bound. One that the errors push against its bound is not free.
    precision
        A parameter is free if a material move, the others adjusting, raises the RMSE by less.
    """
    size = rmse(errors)
    slack = len(errors) * ((size + precision) ** 2 - size**2)
    pinned = bounded & (2 * np.abs(errors @ slopes) > slack)
    slopes = slopes * ~pinned
    # The ridge gives a parameter with no effect a large variance, and not an infinite one.
    ridge = 1e-6 * precision**2 * np.eye(len(bounded))
    variances = np.diag(np.linalg.inv(slopes.T @ slopes + ridge))
    return ~pinned & (slack * variances > 1)


def doubts(errors: Mapping[str, float], *, converged: bool, precision: float) -> Iterator[str]:
    """The signs, common to all models, that a fit is not to be trusted.

    A quote dominates if its error exceeds `precision` and outweighs all the others together. Of two
    or three errors one nearly always does, so there it must have four fifths of the squared error.
    """
    if not converged:
        yield "The search stopped before it converged; these are its best values."
    worst = max(errors, key=lambda name: abs(errors[name]))
    if len(errors) < 2 or abs(errors[worst]) <= precision:
        return
    share = errors[worst] ** 2 / sum(error**2 for error in errors.values())
    if share > (0.5 if len(errors) > 3 else 0.8):
        yield (
            f"One quote dominates: {worst} makes {share:.0%} of the squared error. "
            "Check it, or fit without it."
        )
