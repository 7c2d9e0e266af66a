import numpy as np
import pytest
from scipy.stats import sem

from structcoco.models.le_courtois_su import example_bank, simulate


def test_the_error_is_the_standard_error_of_the_paths():
    bank = example_bank(rate=[0.12, 0.05], payout_ratio=0.11)
    two, three = (simulate(bank, paths=paths, seed=3).values() for paths in (2, 3))
    # Two paths lie one standard error either side of their mean. The same seed then adds a third.
    mean, error = np.array([x.value for x in two]), np.array([x.error for x in two])
    paths = [mean - error, mean + error, 3 * np.array([x.value for x in three]) - 2 * mean]
    assert error.max() > 0.1
    assert [x.error for x in three] == pytest.approx(sem(paths), abs=1e-6)
