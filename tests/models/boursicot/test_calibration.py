import math

import numpy as np
import pytest

from structcoco.errors import InputError, NoSolutionError
from structcoco.models import boursicot as model

TARGETS = {"trigger_debt_ratio": 0.96, "mean_debt_ratio": 0.92, "default_base_intensity": 0.002}


@pytest.mark.parametrize("shape", [{"default_threshold": 1.03}, {"default_exponent": 80}])
def test_a_bank_that_stands_still_has_the_target_probabilities(shape):
    result = model.calibrate_intensities(**TARGETS, **shape)
    still = model.EXAMPLE_BANK.replace(
        **result.as_dict(),
        coco_share=0,
        bond_share=0,
        rate=0,
        expected_return=0,
        asset_volatility=1e-4,
    )
    assert model.default_probability(still, 0.96) == pytest.approx(0.015, abs=1e-5)
    assert model.conversion_probability(still, [0.92, 0.96]) == pytest.approx([0.1, 0.9], abs=1e-4)


def test_regression_recovers_an_exact_intensity():
    ratios = np.linspace(0.85, 0.96, 12)
    probabilities = -np.expm1(-0.003 - (ratios / 1.04) ** 55)
    assert model.fit_default_intensity(ratios, probabilities, 55) == pytest.approx((0.003, 1.04))


def test_regression_agrees_with_polyfit_on_noisy_data():
    ratios, probabilities = np.array([0.88, 0.9, 0.93, 0.95]), np.array([2, 4, 5, 15]) / 1000
    slope, base = np.polyfit(ratios**42, -np.log1p(-probabilities), 1)
    result = model.fit_default_intensity(ratios, probabilities, 42)
    assert result == pytest.approx((base, math.pow(slope, -1 / 42)))


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"mean_debt_ratio": 0.97}, InputError, "below the trigger"),
        ({"default_threshold": 0.9}, InputError, "default_threshold"),
        ({"default_exponent": 40}, InputError, "either"),
        ({"default_base_intensity": 0.02}, NoSolutionError, "default intensity"),
        ({"mean_conversion_probability": 0.95}, NoSolutionError, "conversion probabilities"),
    ],
)
def test_impossible_targets_are_refused(changes, error, words):
    with pytest.raises(error, match=words):
        model.calibrate_intensities(**TARGETS | {"default_threshold": 1.05} | changes)


@pytest.mark.parametrize(
    ("ratios", "probabilities", "error"),
    [
        ([0.9, 0.95], [0.02, 0.01], NoSolutionError),
        ([0.94, 0.95], [0.001, 0.05], NoSolutionError),
        ([0.9, 0.9], [0.01, 0.02], InputError),
        ([0.9, 0.95], [0.01], InputError),
    ],
)
def test_useless_histories_are_refused(ratios, probabilities, error):
    with pytest.raises(error):
        model.fit_default_intensity(ratios, probabilities, 10)


def test_calibrate_gives_a_bank_that_meets_the_targets():
    bank = model.EXAMPLE_BANK.replace(trigger_debt_ratio=0.96, default_threshold=1.03)
    fit = model.calibrate(bank, 0.92, mean_conversion_probability=0.07)
    still = fit.inputs.replace(
        coco_share=0, bond_share=0, rate=0, expected_return=0, asset_volatility=1e-4
    )
    assert model.conversion_probability(still, [0.92, 0.96]) == pytest.approx([0.07, 0.9], abs=1e-4)
    assert fit.converged and fit.inputs == bank.replace(**fit.parameters)
