"""The stationary policy where the recursion barely contracts."""

import math

import numpy as np
import pytest

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.models.boursicot import EXAMPLE_BANK, calibrate, dividend_policy
from structcoco.models.boursicot.recursion import Programme

PATIENT = EXAMPLE_BANK.replace(objective="pre-dividend", cost_of_equity=0.02, rate=0.025)


def test_default_alone_can_keep_a_patient_bank_finite():
    # Waiting earns 2.8% and costs 2%, so the intensity must be above ln(1.028/1.02) = 0.0078.
    with pytest.raises(NoSolutionError, match="putting off the dividend always pays"):
        dividend_policy(PATIENT.replace(default_base_intensity=0.0077))
    policy = dividend_policy(PATIENT.replace(default_base_intensity=0.012))
    perpetuity = 0.028 / (1 - math.exp(-0.012) / 1.02)
    assert policy.value(0) == pytest.approx(perpetuity / 1.028, abs=1e-7)


def test_policy_iteration_spares_most_of_the_years(monkeypatch):
    years, step = [], Programme.step

    def counted(self, pair, **options):
        years.append(1)
        return step(self, pair, **options)

    monkeypatch.setattr(Programme, "step", counted)
    policy = dividend_policy(PATIENT.replace(default_base_intensity=0.012), cells=100)
    # At about 3% a year, the recursion alone takes over 400 years to settle.
    assert policy.residual < 1e-9 and len(years) < 200


def test_a_fixed_point_that_the_recursion_never_reaches_is_no_policy():
    # The coarsest grid settles. From its answer, policy iteration finds one on every finer grid.
    bank = EXAMPLE_BANK.replace(
        rate=0.04404270,
        expected_return=0.05110936,
        cost_of_equity=0.01278023,
        asset_volatility=0.00475016,
        coco_share=0.03,
        bond_share=0.11008547,
        trigger_debt_ratio=0.95886641,
        conversion_coupon_fraction=1.0,
        default_base_intensity=0.00155484,
        default_threshold=1.05554105,
        default_exponent=44.7725843,
        conversion_threshold=0.95516366,
        conversion_exponent=213.862055,
    )
    assert dividend_policy(bank.replace(horizon=1000), cells=400).residual > 1e-4
    with pytest.raises(ConvergenceError, match="cycles"):
        dividend_policy(bank)


@pytest.mark.parametrize("seed", range(8))
def test_a_stationary_policy_exists_only_as_the_limit_of_distant_horizons(seed):
    draw = np.random.default_rng(seed).uniform
    rate, trigger = draw(-0.005, 0.05), draw(0.94, 0.985)
    bank = EXAMPLE_BANK.replace(
        rate=rate,
        expected_return=rate + draw(0.006, 0.02),
        cost_of_equity=draw(0.02, 0.2),
        asset_volatility=draw(0.005, 0.03),
        coco_share=draw(0.005, 0.1),
        trigger_debt_ratio=trigger,
    )
    bank = calibrate(bank, trigger - draw(0.01, 0.06)).inputs
    distant = dividend_policy(bank.replace(horizon=1000), cells=200)
    if distant.residual > 1e-4:
        with pytest.raises(ConvergenceError, match="cycles"):
            dividend_policy(bank)
    else:
        ratios = np.linspace(0, 1, 101)
        stationary = dividend_policy(bank, cells=200).value(ratios)
        assert stationary == pytest.approx(distant.value(ratios), abs=1e-6)
