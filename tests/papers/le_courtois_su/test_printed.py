from dataclasses import astuple

import numpy as np
import pytest

from structcoco.models.le_courtois_su import example_bank, value
from structcoco.papers.le_courtois_su import pricing, printed, scenarios

BANK = scenarios.bank()
THREE = BANK.replace(
    generator=[[-0.3, 0.2, 0.1], [0.5, -1, 0.5], [0, 2, -2]],
    rate=[0.04, 0.02, -0.01],
    asset_volatility=[0.02, 0.05, 0.1],
    jump_intensity=[0.2, 1, 3],
    up_probability=[0.3, 0.2, 0.5],
    up_decay=[100, 70, 20],
    down_decay=[60, 30, 8],
    start_regime=3,
)


def test_the_chapter_prices_the_librarys_example():
    assert example_bank() == BANK


@pytest.mark.parametrize("bank", [BANK, BANK.replace(debt_recovery=0.98), THREE])
def test_the_papers_matrices_without_slips_give_the_librarys_prices(bank):
    second = printed.closed_forms(bank, slips=())
    np.testing.assert_allclose(astuple(second)[:6], astuple(value(bank))[:6], atol=1e-9)


def test_the_lost_barrier_scales_the_recovery_by_assets_over_barrier():
    def recovery(value):
        return value(BANK).bonds - value(BANK.replace(debt_recovery=0)).bonds

    ratio = recovery(lambda bank: printed.closed_forms(bank, ["barrier"])) / recovery(value)
    assert ratio == pytest.approx(BANK.asset_value / BANK.default_barrier)


@pytest.mark.parametrize(
    ("slip", "changes"),
    [
        ("tax", {"tax_rate": 0}),
        ("floor", {"debt_recovery": 0.5}),
        ("weights", {"jump_intensity": [0, 0]}),
        ("signs", {"original_share": 1}),
        ("distance", {"original_share": 1}),
    ],
)
def test_a_slip_vanishes_with_its_cause(slip, changes):
    def gap(bank):
        return np.abs(
            np.subtract(astuple(printed.closed_forms(bank, [slip]))[:6], astuple(value(bank))[:6])
        )

    bank = BANK.replace(debt_recovery=0.98)
    assert gap(bank.replace(**changes)).max() < 1e-9 < 1e-3 < gap(bank).max()


def test_without_the_payout_in_the_drift_the_papers_matrix_is_singular():
    process = BANK.process.with_growth(BANK.rate)
    matrix = BANK.generator + np.diag(process.exponent(1.0) - BANK.rate)
    assert np.linalg.matrix_rank(matrix, tol=1e-12) == 1


@pytest.mark.parametrize("bank", [BANK, THREE, BANK.replace(payout_ratio=0)])
def test_the_accounts_add_up_to_the_bank_value(bank):
    accounts = pricing.accounts(bank)
    assert accounts["Total"] == pytest.approx(accounts["Bank value v"], abs=1e-10)


def test_the_sliders_prices_are_the_models():
    frame, alpha = pricing.prices_by_share(BANK)["30%"], pricing.thresholds(BANK)[20]
    direct = value(BANK.replace(original_share=0.7, threshold=alpha, start_regime=2)).coco
    assert frame["Regime 2"][20] == pytest.approx(100 * direct / BANK.coco_face)
