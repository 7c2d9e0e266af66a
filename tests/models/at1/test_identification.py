"""Which parameters the prices leave free, against refitting with each one moved."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from structcoco.models.at1.calibration import PRECISION
from structcoco.numerics.fitting import unidentified

# Two parameters move four prices almost alike. NOISE is a misfit that neither can mend.
ALIKE, APART, NOISE = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1]]) / 2


def can_move(k, errors, slopes, low):
    """Whether a unit step in one parameter, with the other refitted, costs under `PRECISION`."""
    costs = [
        lsq_linear(slopes[:, [1 - k]], -errors - step * slopes[:, k], (low[1 - k], np.inf)).cost
        for step in (-1, 1)
        if step >= low[k]
    ]
    return np.sqrt(2 * min(costs) / len(errors)) < np.sqrt(np.mean(errors**2)) + PRECISION


@pytest.mark.parametrize(
    ("gap", "pressure", "noise", "bounded", "free"),
    [
        (0.02, 0, 3, False, True),
        (2.0, 0, 3, False, False),
        (0.02, 0.4, 3, True, True),  # The bound holds the first back only weakly.
        (0.3, 3, 0.2, True, False),  # Here it holds it firmly, which fixes the second too.
    ],
)
def test_on_and_off_a_bound(gap, pressure, noise, bounded, free):
    slopes = np.column_stack([4 * ALIKE + gap * APART, 3 * ALIKE])
    errors, low = pressure * APART + noise * NOISE, [0 if bounded else -np.inf, -np.inf]
    found = unidentified(errors, slopes, np.array([bounded, False]), PRECISION)
    assert found.tolist() == [can_move(k, errors, slopes, low) for k in (0, 1)] == [free, free]
