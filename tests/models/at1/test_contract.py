"""The contract as term sheets write it, against sums by hand and a plain solver."""

import datetime
import math

import numpy as np
import pytest

from structcoco.models.at1 import Bond, Payments, call_boundary, cash_flows, value
from tests.models.at1.reference import BOND, EVERY_FEATURE, call_by_call, daily_dates

PLAIN = Bond(
    valuation_date="2025-07-10",
    coupon=0.08,
    day_count="act/act",
    first_call_date="2030-12-15",
    reset_margin=0.04,
    rate=0.04,
    failure_intensity=0.03,
    extension_cost=100,
)


def terms(today, call, **changes):
    return PLAIN.replace(valuation_date=today, first_call_date=call, **changes)


def years_to(bond, day):
    return (datetime.date.fromisoformat(str(day)) - bond.valuation_date).days / 365


FIRST = {"issue_date": "2025-04-22", "first_coupon_date": "2025-12-15"}


@pytest.mark.parametrize(
    ("bond", "accrued", "day", "coupon"),
    [
        # A long first period is measured against each regular one that it overlaps.
        (PLAIN.replace(**FIRST), 4 * (54 / 182 + 25 / 183), "2025-12-15", 4 * (54 / 182 + 1)),
        (terms("2025-05-02", "2030-12-15", **FIRST), 40 / 182, "2025-12-15", 4 * (54 / 182 + 1)),
        (PLAIN.replace(**FIRST, day_count="30/360"), 8 * 78 / 360, "2025-12-15", 8 * 233 / 360),
        (PLAIN.replace(**FIRST, day_count="act/360"), 8 * 79 / 360, "2025-12-15", 8 * 237 / 360),
        (terms("2026-01-14", "2030-12-15", **FIRST), 4 * 30 / 182, "2026-06-15", 4),
        (PLAIN.replace(issue_date="2025-07-01"), 4 * 9 / 183, "2025-12-15", 4 * 167 / 183),
        (
            terms(
                "2023-03-28", "2027-12-01", first_reset_date="2028-04-30", coupons_per_year=1
            ).replace(issue_date="2022-11-14", first_coupon_date="2023-04-30"),
            8 * 134 / 365,
            "2023-04-30",
            8 * 167 / 365,
        ),
        # Month ends, unless a date or the flag shows otherwise.
        (terms("2025-12-30", "2030-06-30"), 4 * 183 / 184, "2025-12-31", 4),
        (terms("2025-12-29", "2030-06-30", end_of_month=False), 4 * 182 / 183, "2025-12-30", 4),
        (
            terms("2025-12-29", "2029-12-30", first_reset_date="2030-06-30"),
            4 * 182 / 183,
            "2025-12-30",
            4,
        ),
        (terms("2025-03-10", "2030-02-28"), 4 * 10 / 184, "2025-08-31", 4),
        (terms("2025-03-10", "2030-02-28", issue_date="2019-08-28"), 4 * 10 / 181, "2025-08-28", 4),
        (
            terms("2026-01-10", "2030-08-30", next_coupon_date="2026-02-28"),
            4 * 133 / 182,
            "2026-02-28",
            4,
        ),
        # Coupons off the reset's cycle.
        (
            terms("2025-06-27", "2032-02-28", next_coupon_date="2025-06-30", coupons_per_year=4),
            2 * 88 / 91,
            "2025-06-30",
            2,
        ),
        (PLAIN.replace(first_coupon_date="2021-03-20"), 4 * 112 / 184, "2025-09-20", 4),
        (
            PLAIN.replace(reset_margin=None, maturity_date="2031-03-20"),
            4 * 112 / 184,
            "2025-09-20",
            4,
        ),
        # From seven days before, the seller keeps the coupon.
        (terms("2026-06-07", "2030-06-15", ex_coupon_days=7), 4 * 174 / 182, "2026-06-15", 4),
        (terms("2026-06-08", "2030-06-15", ex_coupon_days=7), -4 * 7 / 182, "2026-06-15", 0),
        # Interest never accrues past the coupon.
        (terms("2026-08-30", "2030-08-31", day_count="30/360"), 4, "2026-08-31", 4),
        (terms("2026-03-15", "2030-08-31", day_count="30/360 US"), 8 * 15 / 360, "2026-08-31", 4),
    ],
)
def test_accrued_interest_and_the_next_coupon(bond, accrued, day, coupon):
    values, flows = value(bond), cash_flows(bond)
    assert values.accrued_interest == pytest.approx(accrued)
    assert (str(flows[0].date), flows[0].interest) == (day, pytest.approx(coupon))
    worth = sum(
        (f.interest + f.redemption) * math.exp(-0.04 * years_to(bond, f.date)) for f in flows
    )
    assert value(bond.replace(failure_intensity=0)).price == pytest.approx(worth, abs=1e-3)


@pytest.mark.parametrize("today", ["2025-08-31", "2026-02-28", "2028-02-29"])
@pytest.mark.parametrize("count", ["30/360", "30/360 US", "30E/360", "act/act"])
def test_a_bond_at_par_on_a_coupon_date_yields_its_coupon(today, count):
    yields = Payments(terms(today, "2030-08-31", day_count=count)).yields(100)
    assert yields["yield_to_call"] == pytest.approx(0.08, abs=1e-12)


def test_a_reset_inside_a_period_splits_its_interest():
    bond = PLAIN.replace(next_coupon_date="2025-09-20", reset_index=0.02, extension_cost=0)
    interest = {str(flow.date): flow.interest for flow in cash_flows(bond)}
    assert interest["2031-03-20"] == pytest.approx((4 * 86 + 3 * 95) / 181)
    assert interest["2031-09-20"] == pytest.approx(3)


def test_a_rate_quoted_annually_is_converted():
    bond = PLAIN.replace(reset_index=0.05, reset_compounding=1, extension_cost=0)
    assert cash_flows(bond)[-1].coupon_rate == pytest.approx(2 * (math.sqrt(1.09) - 1))
    # The index that the curve gives is then annual too.
    annual = math.expm1(0.04) + 0.04
    rate = cash_flows(bond.replace(reset_index=None))[-1].coupon_rate
    assert rate == pytest.approx(2 * (math.sqrt(1 + annual) - 1))


def test_a_floater_is_worth_par_and_its_margin():
    floater = terms("2024-03-15", "2029-03-15", first_reset_date="2024-06-15", reset_years=0.25)
    floater = floater.replace(
        coupons_per_year=4,
        day_count="act/360",
        reset_margin=0.035,
        rate=None,
        zero_curve=[[0.25, 0.045], [1, 0.04], [3, 0.032], [5, 0.03]],
        failure_intensity=0,
    )
    flows = cash_flows(floater)
    assert [str(flow.date) for flow in flows if flow.redemption] == ["2029-03-15"]
    periods = np.diff([years_to(floater, flow.date) for flow in flows]) * 365 / 360
    margin = 3.5 * periods @ [flow.discount_factor for flow in flows[1:]]
    at_reset = (100 + 8 * 92 / 360) * flows[0].discount_factor
    assert value(floater).price == pytest.approx(at_reset + margin, abs=0.005)
    yearly = cash_flows(floater.replace(extension_cost=0, call_every_years=1))
    assert [str(flow.date) for flow in yearly if flow.redemption][:2] == [
        "2029-03-15",
        "2030-03-15",
    ]


@pytest.mark.parametrize(
    ("today", "accrued"), [("2023-03-10", 5 * 39 / 360), ("2024-12-01", 5 * 30 / 360)]
)
def test_fixed_to_floating(today, accrued):
    bond = terms(today, "2024-08-01", coupon=0.05, day_count="30/360", extension_cost=0).replace(
        reset_years=0.25,
        reset_margin=0.0338,
        reset_index=0.04,
        reset_coupons_per_year=4,
        reset_day_count="act/360",
        failure_intensity=0.04,
        share_price=134,
        share_volatility=0.28,
    )
    fixed = [(day, 2.5) for day in ("2023-08-01", "2024-02-01", "2024-08-01")]
    days = np.arange("2024-08", "2324-08", 3, dtype="datetime64[M]").astype("datetime64[D]")
    rates = np.where(days[:-1] > np.datetime64(today), 7.38, 5)
    floating = zip(days[1:], rates * np.diff(days).astype(int) / 360, strict=True)
    flows = [(years_to(bond, day), amount) for day, amount in [*fixed, *floating]]
    worth = sum(amount * math.exp(-0.08 * years) for years, amount in flows if years > 0)
    values = value(bond)  # The coupon is under the discount rate, so there is never a call.
    assert (values.price, values.accrued_interest) == pytest.approx((worth, accrued), abs=0.002)


def test_a_perpetual_with_no_call():
    bond = Bond(
        valuation_date="2026-06-15",
        next_coupon_date="2026-12-15",
        coupon=0.06,
        rate=0.04,
        failure_intensity=0.03,
        share_price=10,
        share_volatility=0.3,
        market_price=80,
    )
    days = [f"{year}-{month}-15" for year in range(2026, 2400) for month in ("06", "12")][1:]
    values = value(bond)
    worth = sum(3 * math.exp(-0.07 * years_to(bond, day)) for day in days)
    assert (values.price, values.yield_to_worst) == pytest.approx((worth, 0.075), abs=1e-3)
    assert values.next_call_date is None and values.yield_to_call is None


def test_every_price_is_for_the_face():
    whole = EVERY_FEATURE.replace(market_price=78, call_price=102)
    small = whole.replace(face_value=25, market_price=19.5, call_price=25.5)
    ours, theirs = (
        vars(value(bond, sensitivities=True, par_coupon=True)) for bond in (small, whole)
    )
    amounts = "price clean_price accrued_interest delta gamma vega rho index_rho solver_error"
    expected = theirs | {name: theirs[name] / 4 for name in amounts.split()}
    assert ours | {"note": ""} == pytest.approx(expected | {"note": ""})
    assert cash_flows(small)[0].interest == pytest.approx(4.875 / 4)


def test_a_conversion_multiple_and_an_exchange_rate():
    converting = BOND.replace(loss_absorption="conversion", conversion_price_floor=2)
    abroad = converting.replace(conversion_multiple=1.5, exchange_rate=1.2)
    same = converting.replace(conversion_price_floor=2 / 1.8)
    assert value(abroad).price == pytest.approx(value(same).price)
    assert value(abroad.replace(share_price=0.3)).price == pytest.approx(150 * 0.36 / 2)
    assert value(abroad.replace(share_price=0.3, conversion_price_floor=0.1)).price == 150


WINDOW = BOND.replace(day_count="act/365", call_window_months=None, extension_cost=0)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"extension_cost": 8},
        {"coupon_stop_price": 1.5, "failure_intensity": 0.02, "coupons_per_year": 4},
        {"valuation_date": "2027-05-01", "share_volatility": 0.3, "trigger_price": 1.3},
        {"share_price": None, "trigger_price": 0, "failure_intensity": 0.055, "extension_cost": 3},
    ],
)
def test_windows_against_a_call_on_every_day(changes):
    bond = WINDOW.replace(**changes)
    price = value(bond).price
    assert price == pytest.approx(
        call_by_call(bond, daily_dates(bond, 100, 183), 0.01, 0.02), abs=0.01
    )
    assert price == pytest.approx(value(bond.replace(call_window_months=6)).price)
    assert price < value(bond.replace(call_window_months=0)).price - 0.03


@pytest.mark.parametrize(
    ("today", "notice", "call", "accrued_from"),
    [
        ("2027-06-22", 30, "2027-06-23", "2026-12-23"),
        ("2027-06-25", 30, "2027-07-25", "2027-06-23"),
        ("2027-06-25", 0, "2027-06-26", "2027-06-23"),
        ("2027-12-10", 30, "2027-12-23", "2027-06-23"),
        ("2032-08-01", 15, "2032-08-16", "2032-06-23"),
    ],
)
def test_a_strong_issuer_calls_as_soon_as_the_notice_allows(today, notice, call, accrued_from):
    bond = WINDOW.replace(valuation_date=today, call_notice_days=notice, share_price=300)
    values, years = value(bond), years_to(bond, call)
    repaid = 100 + 9.75 * (years - years_to(bond, accrued_from))
    assert str(values.next_call_date) == call and values.call_probability == pytest.approx(1)
    assert values.price == pytest.approx(repaid * math.exp(-0.036 * years), abs=1e-4)


def test_a_window_comes_before_every_reset_and_its_cash_flows_add_up():
    bond = WINDOW.replace(maturity_date="2040-12-23", coupon_stop_price=1.5)
    calls = [call.date for call in call_boundary(bond)]
    assert {(day.year, day.month >= 6) for day in calls} == {
        (2027, True),
        (2032, True),
        (2037, True),
    }
    flows, values = cash_flows(bond), value(bond)
    worth = sum(
        f.discount_factor
        * (f.interest * f.interest_probability + f.redemption * f.redemption_probability)
        for f in flows
    )
    assert worth == pytest.approx(values.price, abs=0.02)
    first = sum(flow.redemption_probability for flow in flows if flow.date.year == 2027)
    assert values.call_probability == pytest.approx(first)
