import numpy as np
import pytest

from structcoco.numerics.estimate import Estimate
from structcoco.numerics.fitting import Fit, doubts, unidentified


def test_an_estimate_from_sums_is_the_mean_and_its_standard_error():
    draws = np.array([1.0, 4.0, 2.5, 7.0])
    estimate = Estimate.of_sums(draws.sum(), draws @ draws, 4)
    assert (estimate.value, estimate.error) == pytest.approx((3.625, draws.std(ddof=1) / 2))


def test_a_fit_has_the_root_mean_square_of_its_errors():
    assert Fit(None, {}, {"a": 1.0, "b": -7.0}, converged=True).rmse == pytest.approx(5)


def test_parameters_that_offset_each_other_are_unidentified():
    slopes = np.array([[1.0, 2.0, 0.5], [3.0, 6.0, -1.0], [2.0, 4.0, 2.0]])
    free = unidentified(np.zeros(3), slopes, np.zeros(3, bool), precision=0.01)
    assert free.tolist() == [True, True, False]


def test_a_parameter_pushed_against_its_bound_frees_no_other():
    slopes = np.array([[1.0, 1.0], [1.0, 1.01]])
    errors = np.array([-50.0, 50.0])
    assert unidentified(errors, slopes, np.array([False, True]), 0.001).tolist() == [False, False]


def test_doubts_name_the_quote_that_dominates():
    errors = {"a": 0.1, "b": -3.0, "c": 0.2, "d": 1.0}
    (note,) = doubts(errors, converged=True, precision=0.05)
    assert "b makes 90%" in note
    assert list(doubts({"a": 1.0, "b": 1.5}, converged=True, precision=0.05)) == []
    assert "before it converged" in next(doubts({"a": 9.0}, converged=False, precision=0.05))
