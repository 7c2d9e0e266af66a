import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import gamma

from structcoco.errors import ConvergenceError, InputError
from structcoco.models.meng import capital_ratio, conversion_loss, value
from structcoco.models.meng.valuation import on_mesh
from tests.models.meng.reference import (
    COCO,
    DIFFUSION,
    JUMPS,
    LOPSIDED,
    QUOTES,
    closed_form,
    finite_differences,
)
from tests.models.meng.whole_range import any_bank


def quotes(bank, **options):
    result = value(bank, **options)
    return np.array([getattr(result, name) for name in QUOTES])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        # (V/B)^(-2a) is about exp(1700) here, and overflows outside log space.
        {"asset_volatility": 3e-4, "payout_ratio": 0.027, "default_threshold": 1.042},
        # With such recoveries shareholders gain from default, and the call has two boundaries.
        {"senior_recovery": 0.4, "junior_recovery": 0.1, "call_strike": 99},
        LOPSIDED,
    ],
)
def test_without_jumps_the_quotes_are_the_papers_closed_forms(changes):
    bank = DIFFUSION.replace(**changes)
    assert quotes(bank) == pytest.approx(closed_form(bank), rel=1e-7)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"jump_intensity": 0.05, "jump_mean": -0.1},
        {"jump_intensity": 2.0, "jump_mean": 0.004, "jump_volatility": 0.008},
        LOPSIDED | {"jump_intensity": 0.4, "jump_mean": -0.011, "jump_volatility": 0.017},
    ],
)
def test_with_jumps_the_quotes_agree_with_finite_differences(changes):
    bank = JUMPS.replace(**changes)
    assert quotes(bank) == pytest.approx(finite_differences(bank), rel=1e-4)


@pytest.mark.parametrize("given", [-0.02, 0.02])
def test_upward_jumps_are_gains_of_the_given_size(given):
    gains = JUMPS.replace(jump_mean=0.02, jump_volatility=JUMPS.jump_deviation)
    assert value(JUMPS.replace(jump_mean=given, upward_jumps=True)) == value(gains)


def test_the_costly_quotes_can_be_left_out():
    result = value(COCO, wanted=())
    assert result.call_price is None and result.equity_volatility is None
    assert result.coco_par_yield == pytest.approx(value(COCO).coco_par_yield, rel=1e-4)
    with pytest.raises(InputError, match="wanted"):
        value(COCO, wanted=["call"])


def test_jumps_of_no_size_change_nothing():
    for size in (0.0, -1e-9, -2e-5):
        bank = DIFFUSION.replace(jump_intensity=3, jump_mean=size)
        assert quotes(bank) == pytest.approx(quotes(DIFFUSION), rel=1e-4)


def test_very_frequent_small_jumps_act_as_diffusion():
    bank = DIFFUSION.replace(jump_intensity=1e5, jump_mean=0.0, jump_volatility=2e-5)
    limit = DIFFUSION.replace(asset_volatility=math.sqrt(0.015**2 + 1e5 * 2e-5**2))
    assert quotes(bank) == pytest.approx(quotes(limit), rel=2e-4)


@pytest.mark.parametrize("rate", [0.0, -0.008])
def test_a_sharp_front_of_default_near_today_is_resolved(rate):
    calm = DIFFUSION.replace(asset_volatility=0.00106, default_threshold=1.01, rate=rate)
    jumpy = calm.replace(jump_intensity=0.7, jump_mean=-2e-6)
    assert jumpy.process.intensity > 0
    assert quotes(jumpy) == pytest.approx(quotes(calm), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(("size", "needed"), [(0.2, 1), (0.025, 2), (0.011, 4)])
def test_with_no_diffusion_or_drift_default_waits_for_enough_jumps(size, needed):
    bank = DIFFUSION.replace(
        asset_volatility=1e-7,
        payout_ratio=0.02,
        compensated=False,
        jump_intensity=0.5,
        jump_mean=-size,
        jump_volatility=size / 50,
    )
    exact = gamma.cdf(5, needed, scale=2)
    assert value(bank).default_probability == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("bank", [JUMPS, COCO])
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_money_unit_does_not_matter(bank, unit):
    amounts = ("asset_value", "deposits_face", "senior_face", "junior_face", "shares")
    scaled = bank.replace(**{name: getattr(bank, name) * unit for name in amounts})
    assert quotes(scaled) == pytest.approx(quotes(bank), rel=1e-7)


@settings(max_examples=25)
@given(
    asset_volatility=st.floats(1e-3, 0.05),
    default_threshold=st.floats(1, 1.075),
    jump_intensity=st.floats(0, 2),
    jump_mean=st.floats(-0.1, 0),
    rate=st.floats(-0.01, 0.05),
)
def test_the_claims_sum_to_the_assets_and_a_finer_mesh_agrees(**changes):
    bank = JUMPS.replace(**changes)
    result, finer = value(bank), value(bank, tolerance=1e-5)
    claims = result.deposits + result.senior_debt + result.junior_debt + result.equity
    assert claims + result.bankruptcy_costs == pytest.approx(108)
    assert result.share_price == pytest.approx(finer.share_price, rel=1e-4, abs=1e-4)
    assert result.cds_spread == pytest.approx(finer.cds_spread, rel=1e-4, abs=1e-9)


@given(
    cushion=st.floats(1e-4, 10),
    asset_volatility=st.floats(1e-8, 1),
    payout_ratio=st.floats(0, 0.5),
    rate=st.floats(-0.1, 0.5),
    maturity=st.floats(1e-3, 100),
    senior_coupon=st.floats(0, 0.5),
    senior_recovery=st.floats(0, 1),
    default_threshold=st.floats(0.1, 2),
    unit=st.floats(1e-6, 1e9),
)
def test_any_diffusion_is_finite_bounded_and_free_of_the_unit(cushion, unit, **changes):
    changes |= {"junior_recovery": 0.0, "call_maturity": changes["maturity"] / 2}
    changes["limited_liability"] = changes["default_threshold"] >= 1
    bank = DIFFUSION.replace(
        asset_value=100 * changes["default_threshold"] * (1 + cushion), **changes
    )
    amounts = ("asset_value", "deposits_face", "senior_face", "junior_face", "shares")
    result = value(bank)
    scaled = value(bank.replace(**{name: getattr(bank, name) * unit for name in amounts}))
    assert all(math.isfinite(x) for x in vars(result).values() if isinstance(x, float))
    assert 0 <= result.default_probability <= 1 and min(result.cds_spread, result.call_price) >= 0
    promised = 27 * (1 + bank.senior_coupon * bank.maturity)
    most = promised * max(1, math.exp(-bank.rate * bank.maturity))
    assert -1e-6 * most <= result.senior_debt <= most * (1 + 1e-6)
    assert scaled.share_price == pytest.approx(result.share_price, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", [543, 805, 936])
def test_a_call_that_settles_before_the_other_results_is_still_within_the_tolerance(seed):
    bank = any_bank(seed)
    assert value(bank).call_price == pytest.approx(on_mesh(bank, 4)["call_price"], rel=1e-4)


@settings(max_examples=60)
@given(seed=st.integers(10**6, 10**9), unit=st.floats(1e-6, 1e9))
def test_any_bank_with_jumps_settles_within_bounds_and_is_free_of_the_unit(seed, unit):
    bank = any_bank(seed)
    result = value(bank)
    assert all(math.isfinite(x) for x in vars(result).values() if isinstance(x, float))
    assert result.solver_error <= 1e-4 and result.cds_spread >= 0
    assert result.default_probability <= (result.conversion_probability or 1) + 1e-4
    growth = max(1, math.exp(-bank.rate * bank.maturity))
    most = bank.senior_face * (1 + bank.senior_coupon * bank.maturity) * growth
    assert -1e-4 * most <= result.senior_debt <= most * (1 + 1e-4)
    amounts = ("asset_value", "deposits_face", "senior_face", "junior_face", "shares")
    scaled = bank.replace(**{name: getattr(bank, name) * unit for name in amounts})
    coarse, same = (on_mesh(one, 1, ())["share_price"] for one in (bank, scaled))
    assert same == pytest.approx(coarse, rel=1e-5, abs=1e-7 * bank.asset_value)


@pytest.mark.parametrize("bank", [DIFFUSION, COCO.replace(jump_intensity=0.0)])
@pytest.mark.parametrize("rate", [0.0, -1e-6, 1e-4])
def test_no_payout_at_no_interest_lies_between_its_neighbours(bank, rate):
    bank = bank.replace(payout_ratio=0.0, deposits_coupon=0.001)
    rates = np.array([-3e-4, -2e-4, -0.5e-4, 0.5e-4, 2e-4, 3e-4])
    curve = np.polyfit(rates * 1e3, [quotes(bank.replace(rate=r)) for r in rates], 5)
    expected = np.polyval(curve, rate * 1e3)
    assert quotes(bank.replace(rate=rate)) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("bank", "barrier", "name"), [(JUMPS, 104, "cds_spread"), (COCO, 105, "coco_par_yield")]
)
def test_beside_the_barrier_a_spread_is_inverse_to_the_distance(bank, barrier, name):
    near, nearer = (
        h * getattr(value(bank.replace(asset_value=barrier * math.exp(h))), name)
        for h in (1e-7, 1e-10)
    )
    assert nearer == pytest.approx(near, rel=1e-4)


def test_a_bank_far_from_default_has_mertons_call():
    bank = JUMPS.replace(asset_value=400, call_strike=3000, jump_mean=0.02, jump_volatility=0.03)
    drift, sigma, intensity, mean, deviation = bank.process
    owed = (70 * 0.015 + 27 * 0.025 + 3 * 0.03) * -math.expm1(-0.02 * 4.25) / 0.02
    strike = 300 + owed + 100 * math.exp(-0.02 * 4.25)

    def integrand(u):  # Lewis's formula, which has no sum over the jumps.
        z = 0.5 + 1j * u
        jumps = intensity * (np.exp(z * mean + (z * deviation) ** 2 / 2) - 1)
        exponent = 0.75 * (z * drift + (z * sigma) ** 2 / 2 + jumps) + z * math.log(400 / strike)
        return np.exp(exponent).real / (u * u + 0.25)

    less = strike / math.pi * quad(integrand, 0, 1000, limit=500, epsabs=1e-13, epsrel=1e-13)[0]
    call = 400 * math.exp(-0.018 * 0.75) - math.exp(-0.02 * 0.75) * less
    assert value(bank).call_price == pytest.approx(call / 0.1, rel=1e-8)


def test_a_terminal_estimator_without_a_limit_says_so():
    bank = JUMPS.replace(volatility_estimator="terminal", jump_volatility=0.001)
    assert value(bank).note == ""
    assert "has no limit" in value(bank.replace(jump_mean=-0.038)).note


def test_equation_37_is_the_rate_less_a_log_recovery():
    result = value(JUMPS.replace(yield_estimator="mean-log"))
    assert result.senior_yield == pytest.approx(
        0.02 - result.default_probability * math.log(0.85) / 5
    )


def test_a_coco_paying_its_par_yield_is_worth_its_face():
    at_par = value(COCO.replace(junior_coupon=value(COCO).coco_par_yield))
    assert at_par.junior_debt == pytest.approx(3, rel=1e-5)
    assert at_par.junior_yield == pytest.approx(at_par.coco_par_yield, rel=1e-4)


def test_a_coco_that_loses_nothing_yields_the_riskless_rate():
    bank = DIFFUSION.replace(conversion_threshold=1.06, conversion_loss=0.0)
    assert value(bank).coco_par_yield == pytest.approx(0.02)


def test_a_coco_of_no_size_leaves_the_shares_and_the_call_as_they_were():
    plain, coco = (quotes(bank.replace(junior_face=1e-9))[:5] for bank in (JUMPS, COCO))
    assert coco == pytest.approx(plain, rel=2e-4)


def test_a_cocos_equity_volatility_is_the_slope_of_its_share_price():
    bank = COCO.replace(jump_intensity=0.0)
    up, down = (value(bank.replace(asset_value=108 * math.exp(h))).equity for h in (1e-5, -1e-5))
    result = value(bank)
    slope = (up - down) / 2e-5
    assert result.equity_volatility == pytest.approx(0.015 * slope / result.equity, rel=1e-5)


def test_a_result_that_does_not_exist_is_none_with_the_reason():
    result = value(DIFFUSION.replace(deposits_coupon=0.2))
    assert result.equity_volatility is None and "worth more than the assets" in result.note


def test_a_tolerance_out_of_reach_is_an_error(monkeypatch):
    monkeypatch.setattr("structcoco.models.meng.valuation.LEVELS", 1)
    with pytest.raises(ConvergenceError, match="still moves"):
        value(JUMPS, tolerance=1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"default_threshold": 1.09}, "default_threshold.*above the assets"),
        ({"junior_recovery": 0.9}, "junior_recovery.*senior_recovery"),
        ({"call_maturity": 6}, "call_maturity.*outlives the debt"),
        ({"conversion_threshold": 1.05}, "conversion_loss"),
        ({"conversion_threshold": 1.0, "conversion_loss": 0.2}, "below the default barrier"),
        ({"conversion_threshold": 1.08, "conversion_loss": 0.2}, "above the assets"),
        ({"default_threshold": 0.9}, "default_threshold.*at least 1.*limited_liability"),
        ({"jump_mean": 0.01}, "jump_volatility.*equation 4"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        JUMPS.replace(**changes)


def test_the_regulatory_mappings():
    assert capital_ratio(108 / 100, 0.5) == pytest.approx(8 / 54)
    assert conversion_loss(np.array([0.0, 1.0])) == pytest.approx([0, 1 / 3])
