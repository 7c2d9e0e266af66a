"""Dates, accrued interest and yields, against QuantLib."""

import datetime

import pytest
import QuantLib as ql

from structcoco import InputError
from structcoco.models.at1 import Bond, cash_flows, value
from tests.models.at1.reference import BOND, FIXED

COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "act/act": ql.ActualActual(ql.ActualActual.ISMA),
    "act/365": ql.Actual365Fixed(),
    "act/360": ql.Actual360(),
}

PENCE = {"share_price": 450, "trigger_price": 100, "loss_absorption": "conversion"}


def day(text):
    return ql.DateParser.parseISO(str(text))


def quantlib_bond(end, frequency, count, rate):
    schedule = ql.Schedule(
        day(end) - ql.Period(12, ql.Years),
        day(end),
        ql.Period(12 // frequency, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        True,
    )
    return ql.FixedRateBond(0, 100, schedule, [rate], COUNTS[count], ql.Unadjusted)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("frequency", [1, 2, 4])
@pytest.mark.parametrize(
    ("today", "call"),
    [
        ("2023-02-03", "2027-06-23"),
        ("2024-03-31", "2028-08-31"),
        ("2024-02-29", "2029-05-31"),
        ("2023-12-31", "2028-02-29"),
        ("2023-06-23", "2027-06-23"),
    ],
)
def test_dates_accrued_interest_and_yield(today, call, frequency, count):
    theirs = quantlib_bond(call, frequency, count, 0.0675)
    coupons = [flow for flow in theirs.cashflows()[:-1] if flow.date() > day(today)]
    bond = BOND.replace(
        valuation_date=today,
        first_call_date=call,
        first_reset_date=None,
        coupon=0.0675,
        coupons_per_year=frequency,
        day_count=count,
        extension_cost=100,
        rate=-0.006,
    )
    flows = cash_flows(bond)
    assert [day(flow.date) for flow in flows] == [flow.date() for flow in coupons]
    if count.startswith("act"):
        assert [f.interest for f in flows] == pytest.approx([f.amount() for f in coupons])
    else:  # QuantLib pays a 30/360 period by its days, which differ at February's end.
        assert [f.interest for f in flows] == pytest.approx([6.75 / frequency] * len(flows))
    leg = [
        ql.FixedRateCoupon(
            theirs.date(),
            100 * ours.interest / theirs.amount(),
            0.0675,
            COUNTS[count],
            theirs.accrualStartDate(),
            theirs.accrualEndDate(),
        )
        for ours, theirs in zip(flows, map(ql.as_coupon, coupons), strict=True)
    ] + [ql.SimpleCashFlow(100, day(call))]
    for clean in (88.0, 145.0):  # The second has a negative yield.
        found = value(bond.replace(market_price=clean))
        assert found.accrued_interest == pytest.approx(theirs.accruedAmount(day(today)), abs=1e-10)
        if count.startswith("30") and call[5:7] != "06":
            continue  # QuantLib would time level coupons by February's days. See test_contract.
        rate = ql.InterestRate(found.yield_to_call, COUNTS[count], ql.Compounded, frequency)
        worth = ql.CashFlows.npv(leg, rate, False, day(today), day(today))
        assert worth == pytest.approx(clean + found.accrued_interest, abs=1e-7)
        duration = ql.CashFlows.duration(leg, rate, ql.Duration.Modified, False, day(today))
        assert found.duration_to_call == pytest.approx(duration, rel=1e-8)


def test_yields_to_perpetuity_and_to_worst():
    # On a coupon date, a level perpetuity yields its coupon over its price.
    level = BOND.replace(valuation_date="2023-06-23", **FIXED)
    cheap, dear = (value(level.replace(market_price=price)) for price in (65, 110))
    assert cheap.yield_to_worst == cheap.yield_to_perpetuity == pytest.approx(0.15)
    assert dear.yield_to_worst == dear.yield_to_call < dear.yield_to_perpetuity
    # Below par, with a high reset, the worst is neither: it is the call on the reset date.
    stepped = BOND.replace(reset_margin=0.15, market_price=90)
    at_reset = value(stepped.replace(first_call_date="2027-12-23")).yield_to_call
    found = value(stepped)
    assert found.yield_to_worst == pytest.approx(at_reset)
    assert at_reset < min(found.yield_to_call, found.yield_to_perpetuity)


def test_after_the_first_call_the_coupon_in_force_lasts_until_the_next_reset():
    flows = cash_flows(BOND.replace(valuation_date="2029-01-10", coupon=0.07, call_every_years=2))
    rates = {str(flow.date): flow.coupon_rate for flow in flows}
    assert (rates["2032-12-23"], rates["2033-06-23"]) == pytest.approx((0.07, 0.09983))
    calls = [str(flow.date) for flow in flows if flow.redemption]
    assert calls[:2] == ["2029-12-23", "2031-12-23"]


def test_a_call_or_maturity_between_coupons_pays_the_accrued_part():
    flows = cash_flows(BOND.replace(first_call_date="2027-08-23", maturity_date="2028-03-23"))
    call = next(flow for flow in flows if flow.redemption)
    assert (call.interest, call.redemption) == pytest.approx((0, 100 + 9.75 / 6))
    assert (flows[-1].interest, flows[-1].redemption) == pytest.approx((9.983 / 4, 100))


def test_a_zero_curve_discounts_and_gives_the_reset_rates():
    points = [[1, 0.05], [3, 0.042], [10, 0.03], [20, 0.034]]
    today = day(BOND.valuation_date)
    curve = ql.DiscountCurve(
        [today, *(today + 365 * years for years, _ in points)],
        [1, *(2.718281828459045 ** (-years * rate) for years, rate in points)],
        ql.Actual365Fixed(),
    )
    curve.enableExtrapolation()
    bond = BOND.replace(
        rate=None, zero_curve=points, reset_index=None, trigger_price=0, call_price=200
    ).replace(maturity_date="2047-12-23")
    flows = cash_flows(bond)
    discounts = [curve.discount(day(flow.date)) for flow in flows]
    assert [flow.discount_factor for flow in flows] == pytest.approx(discounts)
    for k in (9, 19, 29):  # The reset dates.
        par = 2 * (discounts[k] - discounts[k + 10]) / sum(discounts[k + 1 : k + 11])
        assert flows[k + 1].coupon_rate == pytest.approx(par + 0.06383, abs=5e-5)
    worth = sum(flow.interest * flow.discount_factor for flow in flows) + 100 * discounts[-1]
    assert value(bond).price == pytest.approx(worth, abs=1e-3)
    flat = value(BOND.replace(rate=None, zero_curve=[[2, 0.036], [7.3, 0.036]]))
    assert flat.price == pytest.approx(value(BOND).price, abs=2e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maturity_date": "2026-01-01"}, "first_call_date: is after maturity_date"),
        ({"first_call_date": None} | FIXED, "next_coupon_date: is needed"),
        ({"reset_margin": None}, "reset_margin: is needed with first_reset_date, reset_index"),
        (FIXED | {"reset_years": 0.25}, "reset_margin: is needed with reset_years"),
        ({"first_coupon_date": "2023-06-23"}, "issue_date: is needed"),
        ({"issue_date": "2023-03-01"}, "valuation_date: is before issue_date"),
        ({"next_coupon_date": "2023-12-23"}, "next_coupon_date: is over a period away"),
        ({"end_of_month": True}, "end_of_month: is true, but"),
        ({"maturity_date": "9999-12-31"}, "maturity_date: must lie between"),
        ({"maturity_date": "2049-12-31"}, "maturity_date: .* how some vendors write a perpetual"),
        ({"call_price": 1}, "call_price: is out of scale"),
        ({"face_value": 25, "call_price": 100}, "call_price: is out of scale"),
        ({"face_value": 1000, "market_price": 98.5}, "market_price: is out of scale"),
        ({"share_price": None}, "share_price: is needed with trigger_price"),
        ({"share_volatility": None}, "share_volatility: is required"),
        (PENCE | {"conversion_price": 1.764}, "conversion_price: .* pounds and pence"),
        (PENCE | {"conversion_price_floor": 1.764}, "conversion_price_floor: .* pounds and pence"),
        (PENCE | {"conversion_price": 20}, "conversion_price: .* units seem to differ"),
        ({"reset_margin": 638.3}, "reset_margin: .* write 638.3bp"),
        ({"day_count": "act/364"}, "day_count: must be one of"),
        ({"valuation_date": "03/02/2023"}, "valuation_date: must be a date"),
        ({"coupons_per_year": 5}, "coupons_per_year"),
        ({"call_every_years": 0.3}, "call_every_years: must be a whole number of months"),
        ({"rate": None}, "rate: is required"),
        ({"rate": None, "zero_curve": [[1, 4.5]]}, "zero_curve: its forward rates"),
    ],
)
def test_bad_terms_name_the_field(changes, message):
    with pytest.raises(InputError, match=message):
        value(BOND.replace(**changes))


def test_dates_may_be_timestamps():
    noon = datetime.datetime(2023, 2, 3, 12)
    assert Bond(**BOND.as_dict() | {"valuation_date": noon}) == BOND
