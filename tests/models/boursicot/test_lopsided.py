"""A bank with no input at a half, a default or the paper's value, so that no swap can hide."""

import math

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from structcoco.models import boursicot as model
from structcoco.models.boursicot import dividends
from structcoco.papers.boursicot.reconstruction import appendix_d
from tests.models.boursicot.test_year import bond_price, coco_price, survival

BANK = model.Bank(
    debt_ratio=0.87,
    rate=0.045,
    expected_return=0.061,
    cost_of_equity=0.09,
    asset_volatility=0.023,
    coco_share=0.07,
    bond_share=0.8,
    trigger_debt_ratio=0.91,
    bond_recovery=0.15,
    conversion_coupon_fraction=0.3,
    default_base_intensity=0.012,
    default_threshold=1.02,
    default_exponent=31,
    conversion_threshold=0.9,
    conversion_exponent=55,
    horizon=6,
)


@pytest.mark.parametrize("accounting", ["repays-debt", "raises-equity"])
@pytest.mark.parametrize(("recovery", "fraction"), [(0.15, 0.3), (0.9, 0.0), (0.0, 0.85)])
def test_coupons_give_par_and_probabilities_agree(accounting, recovery, fraction):
    bank = BANK.replace(
        bond_recovery=recovery,
        conversion_coupon_fraction=fraction,
        conversion_accounting=accounting,
        debt_ratio=0.85,
    )
    b, c = model.bond_coupon(bank), model.coco_coupon(bank)
    assert [bond_price(bank, b), coco_price(bank, b, c)] == pytest.approx([1, 1], abs=1e-9)
    result = [model.default_probability(bank), model.conversion_probability(bank)]
    expected = [1 - survival(bank, b, c, 0.061, both) for both in (False, True)]
    assert result == pytest.approx(expected, abs=1e-9)


def test_the_simulated_year_pays_the_right_part_of_the_coupon():
    result = model.simulate_year(BANK, seed=3, paths=400_000)
    swapped = model.coco_coupon(BANK) * 0.4 * model.conversion_probability(BANK)
    assert swapped > 20 * result.coco_price.error
    for price in (result.bond_price, result.coco_price):
        assert price.value == pytest.approx(1, abs=3.5 * price.error)


def test_dilution_buys_the_holders_claim_at_the_book_price():
    assets, debt = 100, 91
    claim = 0.07 * debt * (1 + 0.3 * model.coco_coupon(BANK, 0.91))
    dilution = model.dividend_policy(BANK).dilution
    assert dilution * (assets - debt + claim) == pytest.approx(claim)


# At the horizon only the library keeps the dividend from passing the bond's last priced ratio.
@pytest.mark.parametrize(("horizon", "highest"), [(0, 0.83), (6, 0.88)])
def test_appendix_ds_scheme_agrees(horizon, highest):
    bank, ratios = BANK.replace(horizon=horizon), np.linspace(0.2, highest, 35)
    policy = model.dividend_policy(bank)
    for state, value in appendix_d(bank, 800, choices=81).items():
        assert value(ratios) == pytest.approx(policy.value(ratios, state), abs=5e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"conversion_accounting": "raises-equity", "objective": "pre-dividend"},
        {"discounting": "cost-of-equity"},
    ],
    ids=str,
)
def test_simulated_balance_sheets_earn_the_value(changes):
    policy = model.dividend_policy(BANK.replace(**changes))
    result = model.simulate_value(policy, seed=4, paths=20_000)
    assert policy.value() == pytest.approx(result.value, abs=3.5 * result.error)


@pytest.mark.parametrize("mean", [0.0, -0.01])
def test_a_bank_that_expects_no_return_pays_nothing(mean):
    policy = model.dividend_policy(BANK.replace(expected_return=mean))
    ratios = np.linspace(0, 1, 21)
    for state in dividends.STATES:
        assert not policy.dividend_rate(ratios, state).any()
        assert not policy.value(ratios, state).any()


def test_a_bank_without_debt_pays_its_return_until_default():
    kept = math.exp(-0.012) / 1.09
    assert model.dividend_policy(BANK).value(0) == pytest.approx(0.061 / (1 - kept), abs=1e-7)


def test_the_programme_keeps_to_one_blas_thread(monkeypatch):
    def spy(*arguments):
        seen.update(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return solve(*arguments)

    seen, solve = set(), dividends._solve
    monkeypatch.setattr(dividends, "_solve", spy)
    with threadpool_limits(2, user_api="blas"):
        model.dividend_policy(BANK)
    assert seen == {1}
