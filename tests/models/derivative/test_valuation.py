import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import structcoco
from structcoco.errors import ConvergenceError, InputError, NoSolutionError
from structcoco.models.derivative import CoCo, par_coupon, price, value
from structcoco.passage.brownian import Barrier
from tests.models.derivative.reference import THESIS, QuantLibCoCo, exact_price

APPROACHES = ["credit", "equity"]
BASE = CoCo(**THESIS)
ORDINARY = [
    {},
    {"maturity": 7.3, "coupons_per_year": 2, "dividend_yield": 0.04},
    {"maturity": 0.025, "share_price": 61, "coupons_per_year": 4},
    {"conversion_fraction": 0.4, "rate": -0.01, "coupons_per_year": 12, "face": 1000},
    {"conversion_price": 55, "share_volatility": 0.1, "rate": 0.08},
]
EXTREME = [
    {"share_price": 60 * (1 + 1e-12)},
    {"share_price": 60.001, "share_volatility": 0.002, "rate": 0.2},
    {"share_volatility": 0.001, "dividend_yield": 0.0993},
    {"share_volatility": 0.01, "dividend_yield": 0.3},
    {"share_volatility": 1e-5, "dividend_yield": 0.11, "coupons_per_year": 4},
    {"share_volatility": 3, "maturity": 200},
    {"trigger_price": 1e-6},
]


@pytest.mark.parametrize("changes", ORDINARY)
def test_equity_legs_match_quantlib(changes):
    ours = value(BASE.replace(**changes), "equity")
    legs = ours.straight_bond, ours.knock_in_forward, ours.lost_coupons
    np.testing.assert_allclose(legs, QuantLibCoCo(**THESIS | changes).legs(), atol=1e-9)


@pytest.mark.parametrize("approach", APPROACHES)
@pytest.mark.parametrize("changes", ORDINARY + EXTREME)
def test_prices_match_mpmath(approach, changes):
    with mp.workdps(60):
        exact = float(exact_price(approach, **THESIS | changes))
    assert price(BASE.replace(**changes), approach) == pytest.approx(exact, rel=1e-9, abs=1e-10)


@pytest.mark.parametrize("approach", APPROACHES)
def test_write_down_is_conversion_at_an_infinite_price(approach):
    terms = THESIS | {"conversion_fraction": 0.7}
    coco = CoCo(**terms | {"conversion_price": None}, loss_absorption="write-down")
    exact = exact_price(approach, **terms | {"conversion_price": mp.inf})
    assert price(coco, approach) == pytest.approx(float(exact), rel=1e-12)


@pytest.mark.parametrize("approach", APPROACHES)
@pytest.mark.parametrize(
    ("fixed", "floor", "effective"), [(None, 80, 80), (None, 40, 60), (75, 80, 80), (75, 70, 75)]
)
def test_the_floor_sets_the_conversion_price(approach, fixed, floor, effective):
    floored = BASE.replace(conversion_price=fixed, conversion_price_floor=floor)
    assert price(floored, approach) == price(BASE.replace(conversion_price=effective), approach)


@pytest.mark.parametrize("approach", APPROACHES)
def test_a_share_at_or_below_the_trigger_gets_its_conversion_value(approach):
    shares = np.array([30.0, 60.0])
    coco = BASE.replace(share_price=shares, dividend_yield=0.05)
    np.testing.assert_allclose(price(coco, approach), 100 * shares / 75)
    half = price(coco.replace(conversion_fraction=0.5), approach)
    np.testing.assert_allclose(half, (100 * shares / 75 + value(BASE, "equity").straight_bond) / 2)
    assert np.all(price(coco.replace(loss_absorption="write-down"), approach) == 0)


@pytest.mark.parametrize("approach", APPROACHES)
def test_the_clean_price_is_continuous_over_a_coupon_date(approach):
    coco = BASE.replace(maturity=np.array([9 + 1e-7, 9, 0.1 * 3 * 30]))
    np.testing.assert_allclose(coco.accrued_interest, [6, 0, 0], atol=1e-5)
    assert np.ptp(price(coco, approach) - coco.accrued_interest) < 1e-5


@pytest.mark.parametrize("approach", APPROACHES)
def test_arrays_give_what_single_contracts_give(approach):
    random = np.random.default_rng(0)
    columns = {
        "maturity": random.uniform(0.1, 12, 5000),
        "coupons_per_year": random.choice([1, 2, 12], 5000),
        "trigger_price": random.choice([0, 30, 60, 130], 5000),
    }
    table = structcoco.value(f"{approach}-derivative", pd.DataFrame(THESIS | columns))
    for row in range(0, 5000, 131):
        single = BASE.replace(**{name: column[row] for name, column in columns.items()})
        assert table["price"][row] == pytest.approx(price(single, approach), rel=1e-13)
    grid = BASE.replace(share_price=[[90], [120]], coupon=[0, 0.03, 0.06])
    assert price(grid, approach)[1, 2] == pytest.approx(price(BASE, approach))


@pytest.mark.parametrize("approach", APPROACHES)
def test_the_par_coupon_gives_a_clean_price_of_par(approach):
    coco = BASE.replace(maturity=[0.4, 7.3, 10], coupons_per_year=2, face=250)
    at_par = coco.replace(coupon=par_coupon(coco, approach))
    np.testing.assert_allclose(price(at_par, approach) - at_par.accrued_interest, 250)
    with pytest.raises(NoSolutionError, match="no par coupon"):
        par_coupon(BASE.replace(share_price=50), approach)


@pytest.mark.parametrize(
    "changes",
    [
        {"coupon": 6},
        {"share_volatility": 30},
        {"conversion_price": None},
        {"coupons_per_year": 1.5},
        {"maturity": 1e6},
        {"loss_absorption": "haircut"},
    ],
)
def test_bad_input_names_its_field(changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        BASE.replace(**changes)


def test_an_unknown_approach_and_an_overflow_are_refused():
    with pytest.raises(InputError, match="approach"):
        price(BASE, "structural")
    with pytest.raises(ConvergenceError):
        value(BASE.replace(conversion_price=2, share_volatility=0.01, dividend_yield=0.3), "credit")


def _log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda x: min(math.exp(x), high))


@given(
    st.builds(
        CoCo,
        share_price=_log_uniform(1e-3, 1e6),
        share_volatility=_log_uniform(1e-6, 3),
        dividend_yield=st.floats(0, 0.5),
        rate=st.floats(-0.2, 0.5),
        maturity=_log_uniform(1e-6, 200),
        coupon=st.floats(0, 0.99),
        coupons_per_year=st.sampled_from([1, 2, 12, 366]),
        trigger_price=st.just(0.0) | _log_uniform(1e-3, 100),
        conversion_price=_log_uniform(100, 1e4),
        conversion_fraction=st.floats(0, 1),
    )
)
def test_bounds_probabilities_and_money_units(coco):
    credit, equity = value(coco, "credit"), value(coco, "equity")
    share = Barrier(
        spot=coco.share_price,
        barrier=coco.trigger_price,
        volatility=coco.share_volatility,
        rate=coco.rate,
        maturity=coco.maturity,
        dividend_yield=coco.dividend_yield,
    )
    money = "share_price", "trigger_price", "conversion_price", "face"
    in_cents = coco.replace(**{name: 128 * getattr(coco, name) for name in money})
    for found, approach in ((credit, "credit"), (equity, "equity")):
        assert found.conversion_probability == pytest.approx(share.touch_probability(), abs=1e-9)
        assert 0 <= found.price <= (equity.straight_bond + coco.face) * (1 + 1e-9)
        assert price(in_cents, approach) == pytest.approx(128 * found.price, rel=1e-12)
    assert credit.spread >= 0
    assert 0 <= equity.lost_coupons <= equity.straight_bond
