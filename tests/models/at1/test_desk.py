"""The bond with no share, spreads, durations and the par coupon."""

import math

import pytest

from structcoco import InputError, NoSolutionError
from structcoco.models import at1
from tests.models.at1.reference import BOND, EVERY_FEATURE, call_by_call, daily_dates, dates

UNLISTED = at1.Bond(
    valuation_date="2024-09-23",
    day_count="act/365",
    coupon=0.045,
    first_call_date="2026-11-20",
    reset_margin=0.04552,
    reset_index=0.0234,
    rate=0.0234,
    failure_intensity=0.0373,
    extension_cost=10,
)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"extension_cost": 0, "intensity_volatility": 0.8, "failure_recovery": 0.2},
        {"failure_intensity": 0.12, "coupons_per_year": 4, "call_every_years": 0.25},
        {"rate": -0.005, "reset_index": -0.004, "first_call_date": "2031-03-05"},
    ],
)
def test_no_share_against_crank_nicolson(changes):
    bond = UNLISTED.replace(**changes)
    exact = call_by_call(bond, daily_dates(bond, 150), 0.01, 0.01)
    assert at1.value(bond).price == pytest.approx(exact, abs=0.01)


def test_with_no_share_the_market_price_gives_the_intensity():
    quoted = UNLISTED.replace(failure_intensity=None, market_price=at1.value(UNLISTED).clean_price)
    values = at1.value(quoted)
    assert values.implied_failure_intensity == pytest.approx(0.0373, abs=1e-6)
    assert values.delta is None and not values.note
    assert at1.loss_probability(quoted, 2) == pytest.approx(at1.loss_probability(UNLISTED, 2))
    with pytest.raises(InputError, match="failure_intensity: is needed with no share_price"):
        at1.value(quoted.replace(market_price=None))
    with pytest.raises(NoSolutionError, match="no failure_intensity gives 130"):
        at1.value(quoted.replace(market_price=130))


def test_spreads_by_hand_on_a_sloping_curve():
    def worth(spread, calls):
        """To the call with this number, or with none. Forwards are 5%, and 3% after two years."""
        total = 0.0
        for _, years, coupon, call in dates(BOND, 400):
            discount = math.exp(-0.02 * min(years, 2) - (0.03 + spread) * years)
            calls -= call
            total += coupon * discount
            if calls == 0:
                return total + 100 * discount
        return total

    bond = BOND.replace(rate=None, zero_curve=[[2, 0.05], [4, 0.04]])
    accrued, payments = 9.75 * 40 / 360, at1.Payments(bond)
    for price in (70, 115):
        values = at1.value(bond.replace(market_price=price))
        assert worth(values.spread_to_call, 1) == pytest.approx(price + accrued)
        worst = min(worth(values.spread_to_worst, calls) for calls in (1, 2, 3, 4, -1))
        assert worst == pytest.approx(price + accrued, abs=1e-4)
        assert payments.price_at_spread(values.spread_to_call) == pytest.approx(price)
        assert payments.price_at_yield(values.yield_to_perpetuity, to_call=False) == pytest.approx(
            price
        )


def test_durations_by_hand():
    # The coupon is under the discount rate, so there is never a call.
    bond = BOND.replace(trigger_price=0, failure_intensity=0.09)
    values, flows = at1.value(bond, sensitivities=True), dates(BOND, 200)
    timed = sum(years * coupon * math.exp(-0.126 * years) for _, years, coupon, _ in flows)
    floating = sum(
        50 * math.exp(-0.126 * t) for day, t, _, _ in flows if day > BOND.first_reset_date
    )
    assert values.spread_duration == pytest.approx(timed / values.price, rel=1e-3)
    assert values.effective_duration == pytest.approx((timed - floating) / values.price, rel=1e-3)


def test_effective_duration_holds_the_drift():
    def price(shift):
        moved = {"rate": 0.036 + shift, "reset_index": 0.036 + shift}
        return at1.value(EVERY_FEATURE.replace(dividend_yield=0.01 + shift, **moved)).price

    duration = (price(-0.001) - price(0.001)) / 0.002 / price(0)
    values = at1.value(EVERY_FEATURE, sensitivities=True)
    assert 0 < values.effective_duration == pytest.approx(duration, rel=5e-3)


@pytest.mark.parametrize("bond", [EVERY_FEATURE, UNLISTED])
def test_the_par_coupon_prices_at_par(bond):
    coupon = at1.value(bond, par_coupon=True).par_coupon
    issued = bond.replace(coupon=coupon, reset_margin=bond.reset_margin + coupon - bond.coupon)
    assert at1.value(issued).clean_price == pytest.approx(100, abs=0.005)


def test_a_price_far_from_the_market_gets_a_note():
    assert "far from the market_price of 65" in at1.value(BOND.replace(market_price=65)).note
    assert not at1.value(BOND.replace(market_price=98)).note
