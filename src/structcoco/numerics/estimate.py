"""A number with its error."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np


@dataclass(frozen=True)
class Estimate:
    """A number with its error, or two arrays of one shape.

    Attributes
    ----------
    value
        The estimate.
    error
        A simulation's standard error, or a numerical method's estimate of its own error.
    """

    value: Any
    error: Any

    @classmethod
    def of_sums(cls, total: float, total_of_squares: float, count: int) -> Self:
        """The mean of `count` independent draws and its standard error, from Σx and Σx²."""
        mean = total / count
        variance = max(total_of_squares - count * mean**2, 0.0) / (count - 1)
        return cls(float(mean), float(np.sqrt(variance / count)))
