import contextlib
import datetime
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from structcoco import ConvergenceError, NoSolutionError
from structcoco.models import at1, derivative
from structcoco.models.at1 import value
from structcoco.models.derivative import CoCo
from tests.models.at1 import reference
from tests.models.at1.reference import BOND, EVERY_FEATURE, UNCALLED

# Yearly coupons on these dates lie whole years of 365 days apart, as the closed form needs.
DATED = at1.Bond(
    valuation_date="2024-06-10",
    maturity_date="2027-09-01",
    coupons_per_year=1,
    coupon=0.07,
    share_price=40,
    share_volatility=0.35,
    rate=0.03,
)
YEARS = (DATED.maturity_date - DATED.valuation_date).days / 365


@pytest.mark.parametrize(
    "changes",
    [{}, {"extension_cost": 15}, {"failure_intensity": 0.03, "failure_elasticity": 1}, None],
)
def test_against_crank_nicolson_over_a_long_horizon(changes):
    bond = EVERY_FEATURE if changes is None else BOND.replace(**changes)
    assert value(bond).price == pytest.approx(
        reference.crank_nicolson(bond, 300, 24, years=120), abs=0.004
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"trigger_price": 22},
        {"trigger_price": 39.99},
        {"trigger_price": 25, "rate": -0.01, "dividend_yield": 0.04},
        {"trigger_price": 25, "loss_absorption": "conversion", "conversion_price": 45},
        {"trigger_price": 25, "loss_absorption": "conversion", "conversion_price_floor": 30},
        {"trigger_price": 2, "share_volatility": 2.0},
        {"trigger_price": 39, "share_volatility": 1e-6},
        {"trigger_price": 36, "share_volatility": 0.01, "dividend_yield": 0.07},
        {"trigger_price": 36, "share_volatility": 1e-4, "dividend_yield": 0.09},
        {"trigger_price": 31.5, "share_volatility": 0.0166, "dividend_yield": 0.17},
        {"trigger_price": 20, "share_volatility": 1e-4, "dividend_yield": 0.09},
    ],
)
def test_a_dated_bond_against_the_closed_form(changes):
    bond = DATED.replace(**changes)
    shared = bond.as_dict().keys() & CoCo.__dataclass_fields__.keys()
    coco = CoCo(maturity=YEARS, **{name: getattr(bond, name) for name in shared})
    exact, found = derivative.value(coco, "equity"), value(bond)
    assert found.price == pytest.approx(exact.price, abs=0.005)
    assert found.loss_probability == pytest.approx(exact.conversion_probability, abs=5e-4)


@pytest.mark.parametrize(("rate", "intensity"), [(0.036, 0), (-0.01, 0), (0.13, 0), (0.04, 0.09)])
def test_a_perpetual_with_no_share_risk_by_hand(rate, intensity):
    bond = BOND.replace(trigger_price=0, rate=rate, failure_intensity=intensity)
    paid, stops = 0.0, []
    for _, years, coupon, call in reference.dates(bond, 200):
        discount = math.exp(-(rate + intensity) * years)
        paid += coupon * discount
        stops += [paid + 100 * discount] * call
    assert value(bond).price == pytest.approx(min(stops), abs=1e-3)


def test_the_whole_contract_against_a_simulation_that_follows_the_call_boundary():
    boundary = {call.date: call.share_price for call in at1.call_boundary(EVERY_FEATURE, 60)}
    samples = reference.simulate(EVERY_FEATURE, boundary, 60_000, seed=1)
    found = value(EVERY_FEATURE)
    ours = found.price, found.expected_life, found.call_probability, found.loss_probability
    for result, sample in zip(ours, samples, strict=True):
        assert result == pytest.approx(sample.mean(), abs=3.5 * sample.std() / len(sample) ** 0.5)


def test_the_cash_flows_add_up_to_the_price():
    bond = BOND.replace(maturity_date="2040-12-23", coupon_stop_price=1.5, failure_intensity=0.02)
    flows = at1.cash_flows(bond)
    worth = sum(
        f.discount_factor
        * (f.interest * f.interest_probability + f.redemption * f.redemption_probability)
        for f in flows
    )
    assert worth == pytest.approx(value(bond).price, abs=0.005)
    repaid = sum(flow.redemption_probability for flow in flows)
    assert at1.loss_probability(bond, 30) == pytest.approx(1 - repaid, abs=1e-4)


def test_life_and_loss_under_a_constant_intensity():
    never_called = BOND.replace(trigger_price=0, failure_intensity=0.2)
    assert value(never_called).expected_life == pytest.approx(5, abs=1e-3)
    assert at1.loss_probability(never_called, 1.3) == pytest.approx(-math.expm1(-0.26), abs=1e-5)


def test_sensitivities_against_the_closed_form():
    found = value(DATED.replace(trigger_price=22), sensitivities=True)
    inputs = {"share_price": 40, "share_volatility": 0.35, "rate": 0.03}

    def price(name, bump):
        terms = {"coupon": 0.07, "trigger_price": 22, "loss_absorption": "write-down"}
        moved = inputs | {name: inputs[name] + bump}
        return derivative.value(CoCo(maturity=YEARS, **terms, **moved), "equity").price

    slopes = [(price(name, 1e-5) - price(name, -1e-5)) / 2e-5 for name in inputs]
    assert [found.delta, found.vega, found.rho] == pytest.approx(slopes, rel=2e-3)
    gamma = (price("share_price", 0.01) + price("share_price", -0.01)) - 2 * price("rate", 0)
    assert found.gamma == pytest.approx(gamma / 1e-4, rel=5e-3)
    assert value(DATED).vega is None


def test_at_the_trigger_and_just_above_it():
    converting = BOND.replace(loss_absorption="conversion", conversion_price=1.6)
    assert value(BOND.replace(share_price=0.4)).price == 0
    assert value(converting.replace(share_price=0.4)).price == pytest.approx(25)
    assert value(converting.replace(share_price=0.4 + 1e-9)).price == pytest.approx(25, abs=1e-4)
    assert "at or below the trigger" in value(converting.replace(share_price=0.2)).note


@pytest.mark.parametrize("cost", [0, 15])
def test_a_call_tomorrow(cost):
    bond = BOND.replace(valuation_date="2027-06-22", extension_cost=cost)
    edge = at1.call_boundary(bond)[0].share_price
    high, near = (value(bond.replace(share_price=edge * k)) for k in (1.5, 1))
    assert (high.price, high.call_probability) == pytest.approx(
        (104.875 / math.exp(0.036 / 365), 1)
    )
    assert near.call_probability == pytest.approx(0.5, abs=0.01)
    assert 104.875 - cost / 2 - 0.6 < near.price < 104.875 - cost / 2


def test_a_drift_that_meets_the_trigger_near_a_coupon_gives_the_right_price_or_none():
    # The trigger is reached on 18 December 2030, five days before a coupon.
    bond = BOND.replace(share_volatility=1e-4, dividend_yield=0.3, maturity_date="2031-06-23")
    flows = [flow for flow in reference.dates(bond, 8) if flow[1] < 7.8]
    expected = sum(coupon * math.exp(-0.036 * years) for _, years, coupon, _ in flows)
    with contextlib.suppress(ConvergenceError):
        assert value(bond).price == pytest.approx(expected, abs=0.01)


def test_a_perpetual_whose_value_does_not_converge():
    with pytest.raises(NoSolutionError, match="does not converge"):
        value(UNCALLED.replace(rate=-0.005))
    # Just above zero it converges, to the sum of a geometric series.
    flows = reference.dates(BOND, 200)[:8]
    cycle = sum(4.875 * math.exp(-0.004 * years) for _, years, _, _ in flows)
    expected = cycle / -math.expm1(-0.004 * 1461 / 365)
    assert value(UNCALLED.replace(rate=0.004)).price == pytest.approx(expected, abs=0.01)


def test_implied_inputs_give_back_the_market_price_and_every_root_is_found():
    bond = BOND.replace(loss_absorption="conversion", conversion_price_floor=2, market_price=101)
    roots = at1.implied(bond)
    scan = [value(bond.replace(trigger_price=h)).clean_price for h in np.linspace(0.1, 3.19, 30)]
    assert len(roots) == np.count_nonzero(np.diff(np.array(scan) > 101)) > 1
    for root in roots:
        assert value(bond.replace(trigger_price=root)).clean_price == pytest.approx(101, abs=0.01)
    quote = value(BOND.replace(failure_intensity=0.047)).clean_price
    found = at1.implied(BOND.replace(market_price=quote), "failure_intensity")
    assert found == pytest.approx([0.047], abs=1e-5)
    with pytest.raises(NoSolutionError, match="no trigger_price gives 140"):
        at1.implied(BOND.replace(market_price=140))


bonds = st.builds(
    BOND.replace,
    valuation_date=st.dates(datetime.date(2020, 1, 1), datetime.date(2031, 1, 1)),
    call_window_months=st.sampled_from([0, 6]),
    coupons_per_year=st.sampled_from([1, 2, 4]),
    share_volatility=st.floats(0.15, 0.9),
    rate=st.floats(-0.01, 0.08),
    trigger_price=st.floats(0.05, 3),
    failure_intensity=st.floats(0, 0.1),
    failure_elasticity=st.floats(0, 2),
    coupon_stop_price=st.floats(0, 4),
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(bonds, st.floats(1, 100))
def test_an_optimal_call_never_raises_the_price(bond, cost):
    price = value(bond).price
    assert price <= value(bond.replace(extension_cost=cost)).price + 0.01
    assert price <= value(bond.replace(call_price=100 + cost)).price + 0.01
    assert price <= value(bond.replace(coupon_stop_price=0)).price + 0.01


@settings(max_examples=15, derandomize=True, deadline=None)
@given(bonds, st.floats(1e-4, 1e6))
def test_the_money_unit_does_not_matter(bond, unit):
    bond = bond.replace(loss_absorption="conversion", conversion_price=3.5)
    names = "share_price", "trigger_price", "coupon_stop_price", "conversion_price"
    scaled = bond.replace(**{name: unit * getattr(bond, name) for name in names})
    assert value(scaled).price == pytest.approx(value(bond).price, abs=1e-6)
