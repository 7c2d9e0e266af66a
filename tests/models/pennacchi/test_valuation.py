import math

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

import structcoco
from structcoco.errors import ConvergenceError, InputError, NoSolutionError
from structcoco.models.pennacchi import (
    conversion_probability,
    deposit_premium,
    par_coupon,
    riskless_bond,
    simulate,
    solver,
    value,
)
from structcoco.passage.brownian import Barrier
from tests.models.pennacchi.reference import DRAFT, THESIS

SAFE = DRAFT.replace(asset_to_deposits=3, target_asset_to_deposits=3, jump_intensity=0)
HARD = {
    "draft": DRAFT,
    "thesis": THESIS,
    "Feller fails": DRAFT.replace(rate_volatility=0.4, correlation=-0.7, conversion_multiple=0.7),
    "rate stuck at zero": DRAFT.replace(rate=0, rate_reversion=0),
    "certain rate": THESIS.replace(rate_volatility=0),
    "no coupon": THESIS.replace(coupon=0),
    "write-down": DRAFT.replace(conversion_multiple=0, trigger_equity_ratio=0.06),
    "drift carries to the trigger": DRAFT.replace(
        asset_volatility=0.003,
        jump_intensity=0,
        target_asset_to_deposits=1.03,
        conversion_multiple=0.9,
        maturity=3.5,
    ),
    "jumps wipe out depositors": DRAFT.replace(jump_mean=-0.05, jump_volatility=0.08),
    "jumps of one size": DRAFT.replace(jump_mean=-0.05, jump_volatility=0),
    "fast deposits": THESIS.replace(deposit_reversion=10),
}


@pytest.mark.parametrize("bank", HARD.values(), ids=HARD)
def test_solver_and_simulation_agree(bank):
    solved, simulated = value(bank), simulate(bank, paths=16_000, seed=1, steps_per_year=100)
    assert solved.price_error <= 0.01
    assert abs(solved.price - simulated["price"].value) < 0.01 + 4 * simulated["price"].error
    gap = conversion_probability(bank, tolerance=1e-3) - simulated["conversion_probability"].value
    assert abs(gap) < 1e-3 + 4 * simulated["conversion_probability"].error


@pytest.mark.parametrize("bank", [DRAFT, THESIS, THESIS.replace(maturity=100)])
def test_the_stated_error_covers_the_distance_to_a_finer_grid(bank):
    usual = value(bank)
    assert abs(usual.price - value(bank, tolerance=5e-4).price) <= usual.price_error


@settings(max_examples=12)
@given(
    maturity=st.floats(0.01, 30),
    coupon=st.floats(0, 0.2),
    rate=st.floats(0, 0.2),
    rate_mean=st.floats(0, 0.2),
    rate_reversion=st.floats(0, 5),
    rate_volatility=st.floats(0, 1),
    correlation=st.floats(-1, 1),
)
def test_a_trigger_out_of_reach_gives_the_riskless_bond(**changes):
    bank = SAFE.replace(coco_to_deposits=0.001, **changes)
    assert value(bank).price == pytest.approx(riskless_bond(bank), abs=0.01)


def test_a_distant_trigger_with_little_noise_gives_the_riskless_bond():
    bank = DRAFT.replace(asset_volatility=0.01, jump_intensity=0, asset_to_deposits=1.4)
    assert value(bank).price == pytest.approx(riskless_bond(bank), abs=0.002)


@pytest.mark.parametrize("volatility", [0.01, 0.05, 0.5])
def test_without_rates_flows_or_jumps_the_assets_are_a_barrier_option(volatility):
    still = dict.fromkeys(["rate", "rate_mean", "coupon", "jump_intensity", "deposit_reversion"], 0)
    bank = THESIS.replace(asset_volatility=volatility, **still)
    exact = Barrier(
        spot=bank.asset_to_deposits,
        barrier=bank.conversion_threshold,
        volatility=volatility,
        rate=0,
        maturity=bank.maturity,
    ).touch_probability()
    assert conversion_probability(bank) == pytest.approx(exact, abs=1e-4)
    assert value(bank).price == pytest.approx(100 - 20 * exact, abs=0.005)


def test_the_riskless_bond_matches_quantlib_and_its_limits():
    model = ql.CoxIngersollRoss(0.035, 0.069, 0.114, 0.07)
    coupons = quad(lambda t: model.discountBond(0, t, 0.035), 0, 60)[0]
    exact = 5 * coupons + 100 * model.discountBond(0, 60, 0.035)
    assert riskless_bond(DRAFT.replace(maturity=60)) == pytest.approx(exact, rel=1e-10)
    for tiny in (0, 1e-9, 1e-7):
        flat = DRAFT.replace(rate_volatility=tiny, rate_reversion=tiny, rate=0.05)
        assert riskless_bond(flat) == pytest.approx(100, abs=1e-5)


def test_the_premium_is_the_depositors_expected_loss():
    jump = norm(DRAFT.jump_mean, DRAFT.jump_volatility)
    loss = quad(lambda y: (1 - 1.02 * math.exp(y)) * jump.pdf(y), -0.3, -math.log(1.02))[0]
    assert deposit_premium(DRAFT.replace(jump_intensity=3), 1.02) == pytest.approx(3 * loss)


def test_one_solution_serves_many_states():
    states = {
        "asset_to_deposits": [1.01, 1.08, 1.12, 1.17],
        "coco_to_deposits": [0.04, 0.04, 0.03, 0.035],
        "rate": [0.03, 0.03, 0.01, 0.05],
        "maturity": [5, 5, 2, 10],
    }
    singles = [
        value(THESIS.replace(**{k: v[i] for k, v in states.items()})).price for i in range(4)
    ]
    np.testing.assert_allclose(value(THESIS, **states).price, singles, atol=0.01)
    np.testing.assert_allclose(singles[:2], [25, 80])


def test_the_par_coupon_gives_par_or_says_why_not():
    assert value(THESIS.replace(coupon=par_coupon(THESIS))).price == pytest.approx(100, abs=0.01)
    assert par_coupon(SAFE.replace(rate_volatility=0, rate=0.069)) == pytest.approx(0.069, abs=1e-5)
    with pytest.raises(NoSolutionError, match="with no coupon"):
        par_coupon(THESIS.replace(conversion_multiple=1.5))
    with pytest.raises(NoSolutionError, match="below 100%"):
        par_coupon(THESIS.replace(asset_to_deposits=THESIS.conversion_threshold + 1e-5))


def test_a_first_grid_that_misleads_does_not_move_the_par_coupon(monkeypatch):
    usual = par_coupon(DRAFT)

    def misleading(equation, tolerance):
        price, error = solver.first_guess(equation, tolerance)
        return 1.01 + (price - 1) / 5, error

    monkeypatch.setattr("structcoco.models.pennacchi.valuation.first_guess", misleading)
    assert par_coupon(DRAFT) == pytest.approx(usual, abs=1e-5)


def test_a_table_gives_a_note_where_a_result_does_not_exist():
    table = structcoco.value("pennacchi", [DRAFT.replace(asset_to_deposits=1.02).as_dict()])
    assert table["price"][0] == pytest.approx(50) and table["conversion_probability"][0] == 1
    assert "already converted" in table["note"][0]


def test_a_grid_that_cannot_settle_gives_no_number(monkeypatch):
    monkeypatch.setattr(solver, "MOST_UNKNOWNS", 300)
    with pytest.raises(ConvergenceError, match="interest rate"):
        value(HARD["Feller fails"])


@pytest.mark.parametrize(
    "changes", [{"coupon": 5}, {"asset_volatility": 2}, {"rate": -0.01}, {"correlation": 1.5}]
)
def test_bad_input_names_its_field(changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        DRAFT.replace(**changes)


def test_bad_states_are_refused():
    with pytest.raises(InputError, match="coupon: is not a state"):
        value(DRAFT, coupon=[0.01])
    with pytest.raises(InputError, match="maturity"):
        value(DRAFT, maturity=[1, -1])
    with pytest.raises(InputError, match="broadcast"):
        value(DRAFT, maturity=[1, 2], rate=[0, 0.01, 0.02])


@settings(max_examples=25)
@given(
    maturity=st.floats(1e-3, 50),
    coupon=st.floats(0, 0.3),
    asset_to_deposits=st.floats(0.9, 2),
    target_asset_to_deposits=st.floats(1, 1.5),
    deposit_reversion=st.floats(0, 3),
    coco_to_deposits=st.floats(1e-3, 0.2),
    conversion_multiple=st.floats(0, 1.5),
    trigger_equity_ratio=st.floats(0, 0.1),
    asset_volatility=st.floats(0.02, 0.5),
    jump_intensity=st.floats(0, 5),
    jump_mean=st.floats(-0.05, 0.05),
    jump_volatility=st.floats(0.02, 0.2),
)
def test_the_price_respects_its_bounds(**changes):
    bank = DRAFT.replace(**changes)
    found = value(bank, tolerance=0.1)
    assert 0 <= found.price <= riskless_bond(bank) + 100 * bank.conversion_multiple + 0.1
    assert found.price_error <= 0.1


@pytest.mark.parametrize(
    ("volatility", "mean", "reversion"),
    [(6e-4, -0.03, 0.5), (6e-4, -0.03, 0.0), (2e-4, 0.001, 2.0)],
)
def test_a_strong_drift_away_from_the_trigger_is_stable(volatility, mean, reversion):
    bank = THESIS.replace(asset_volatility=volatility, jump_mean=mean, deposit_reversion=reversion)
    simulated = simulate(bank, paths=8000, seed=1)
    assert value(bank).price == pytest.approx(
        simulated["price"].value, abs=4 * simulated["price"].error
    )


def test_values_hold_every_column_of_the_table_at_the_states_given():
    bank = DRAFT.replace(rate=0.05, maturity=3)
    row = structcoco.value("pennacchi", pd.DataFrame([bank.as_dict()])).iloc[0]
    values = value(DRAFT, rate=0.05, maturity=3)
    for name in ("price", "conversion_probability", "par_coupon", "riskless_bond"):
        assert getattr(values, name) == pytest.approx(row[name], rel=1e-9)
    assert values.riskless_bond == pytest.approx(riskless_bond(bank))
