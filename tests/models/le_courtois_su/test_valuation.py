from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from structcoco.errors import NoSolutionError
from structcoco.models.le_courtois_su import (
    coco_par_coupon,
    conversion_recovery,
    example_bank,
    factorise,
    insurance_premium,
    probabilities,
    simulate,
    simulate_passage_probability,
    value,
)
from structcoco.passage.brownian import Barrier
from structcoco.passage.regimes.paths import Walker

BANK = example_bank()
PERPETUAL = {"bonds_rollover": 0, "deposits_rollover": 0, "coco_rollover": 0}
# High rates end the simulated paths early.
QUICK = BANK.replace(rate=[0.12, 0.05], payout_ratio=0.11, deposits_coupon=0.1, start_regime=2)


def claims(values):
    return astuple(values)[:6]


def brownian_bank(volatility, **changes):
    return example_bank(
        generator=[[0]],
        rate=[0.03],
        asset_volatility=[volatility],
        jump_intensity=[0],
        up_probability=[0.5],
        up_decay=[10],
        down_decay=[10],
        **changes,
    )


@pytest.mark.parametrize(
    "bank",
    [
        QUICK,
        QUICK.replace(debt_recovery=0.98, threshold=1.1),
        QUICK.replace(down_decay=[5, 3], coco_face=1, equity_recovery=0.2, original_share=0.1),
        QUICK.replace(rate=[0.2, -0.02], asset_volatility=[0, 0]),
        QUICK.replace(jump_intensity=[0, 0], asset_volatility=[0.2, 0.5], **PERPETUAL),
        QUICK.replace(payout_ratio=0, asset_volatility=[0.2, 0.3]),
    ],
    ids=["plain", "floor binds", "through both barriers", "pure jumps", "no jumps", "no payout"],
)
def test_every_claim_against_exact_simulation(bank):
    simulated = simulate(bank, paths=150_000)
    exact = value(bank)
    assert len(simulated) == 6
    for name, estimate in simulated.items():
        assert abs(estimate.value - getattr(exact, name)) <= 4 * estimate.error < 0.6


def test_probabilities_against_exact_simulation():
    years = [1, 5, 30]
    exact = probabilities(BANK, years)
    simulated = simulate_passage_probability(BANK.process, BANK.distances, years, start_regime=1)
    gap = simulated.value - [exact.conversion.value, exact.default.value]
    assert (np.abs(gap) < 4 * simulated.error).all()


@pytest.mark.parametrize("volatility", [0.01, 0.2])
def test_one_regime_without_jumps_against_brownian_closed_forms(volatility):
    bank = brownian_bank(volatility, asset_value=90)
    r, first, second = 0.03, bank.conversion_barrier, bank.default_barrier

    def barrier(spot, level, spread=0.0, maturity=5000.0):
        rates = {"rate": r + spread, "dividend_yield": bank.payout_ratio + spread}
        return Barrier(spot=spot, barrier=level, volatility=volatility, maturity=maturity, **rates)

    def touch(*arguments):
        return barrier(*arguments).pay_at_touch()

    def debt(face, coupon, m):
        p = touch(90, second, m)
        return face * ((coupon + m) * (1 - p) / (r + m) + 0.8 * 1.03 * p)

    coupons, p1, p2, p12 = 2.225, touch(90, first), touch(90, second), touch(first, second)
    converted = 0.7 * (first - second * p12 - coupons * (1 - p12) / r) + 0.02 * second * p12
    insurance = p2 * 65 * (1.025 / 1.03 - 0.8 * 1.03)
    expected = (
        0.7 * (90 - first * p1 - (coupons + 0.35) * (1 - p1) / r) + 0.5 * p1 * converted,
        debt(15, 0.04, 0.2),
        debt(65, 0.025, 1.0),
        5 * 0.17 * (1 - touch(90, first, 0.1)) / 0.13 + 0.5 * touch(90, first, 0.1) * converted,
        insurance,
        90 + 0.3 * (0.35 * (1 - p1) + coupons * (1 - p2)) / r - insurance - 0.18 * second * p2,
    )
    np.testing.assert_allclose(claims(value(bank)), expected, atol=1e-9)
    assert insurance_premium(bank) == pytest.approx(insurance / 65 * r / (1 - p2), rel=1e-9)
    assert conversion_recovery(bank) == pytest.approx(0.5 * converted / 5, rel=1e-9)
    odds = probabilities(bank)
    exact = barrier(90, np.array([first, second]), maturity=5).touch_probability()
    np.testing.assert_allclose([odds.conversion.value, odds.default.value], exact, atol=1e-8)
    values = value(bank)
    assert [values.conversion_probability, values.default_probability] == pytest.approx(
        exact, abs=1e-8
    )
    assert values.insurance_premium == insurance_premium(bank)
    assert values.coco_par_coupon == coco_par_coupon(bank)


def test_a_bank_without_cocos_has_no_par_coupon():
    bank = BANK.replace(coco_face=0, original_share=1)
    assert (value(bank).coco, value(bank).coco_par_coupon) == (0, None)
    for missing in (coco_par_coupon, conversion_recovery):
        with pytest.raises(NoSolutionError, match="coco_face"):
            missing(bank)


def test_a_coco_that_never_converts_has_no_recovery():
    with pytest.raises(NoSolutionError, match="too unlikely"):
        conversion_recovery(brownian_bank(0, payout_ratio=0.01))


def test_the_fair_premium_pays_for_the_insurance_on_simulated_paths():
    walker = Walker(
        QUICK.process, QUICK.distances, start_regime=2, paths=2, rate=QUICK.rate, spreads=[0.0]
    )
    annuity = walker.draw(np.random.default_rng(0), 50_000).annuities[0, 1]
    premiums = insurance_premium(QUICK) * QUICK.deposits_face * annuity
    gap = premiums.mean() - value(QUICK).deposit_insurance
    assert abs(gap) < 4 * premiums.std() / np.sqrt(premiums.size) < 0.1


def test_insured_deposits_are_riskless_when_nobody_rolls_over():
    bank = BANK.replace(deposits_rollover=0, debt_recovery=0.5)
    prices = value(bank)
    riskless = np.linalg.solve(np.diag(bank.rate) - bank.generator, [65 * 0.025] * 2)[0]
    assert prices.deposits + prices.deposit_insurance == pytest.approx(riskless, abs=1e-10)


@st.composite
def banks(draw):
    n = draw(st.integers(1, 3))

    def each(values, count=n):
        return draw(st.lists(values, min_size=count, max_size=count))

    def or_zero(low, high):
        return st.just(0.0) | st.floats(low, high)

    switches = np.reshape(each(or_zero(1e-3, 50), n * n), (n, n))
    debts = {}
    for debt in ("bonds", "deposits", "coco"):
        debts[f"{debt}_face"] = draw(st.floats(0.1, 100))
        debts[f"{debt}_coupon"] = draw(st.floats(0, 0.5))
        debts[f"{debt}_rollover"] = draw(or_zero(1e-3, 365))
    threshold, recovery = draw(st.floats(0.05, 5)), draw(st.floats(0, 1))
    trigger = threshold * sum(value for name, value in debts.items() if name.endswith("face"))
    return example_bank(
        generator=switches - np.diag(switches.sum(axis=1)),
        rate=each(st.floats(1e-3, 0.5)),
        asset_volatility=each(st.floats(0.005, 1.5)),
        jump_intensity=each(or_zero(1e-3, 1000)),
        up_probability=each(st.floats(0, 1)),
        up_decay=each(st.floats(1.5, 1e4)),
        down_decay=each(st.floats(0.1, 1e4)),
        start_regime=draw(st.integers(1, n)),
        horizon=draw(or_zero(1e-3, 100)),
        asset_value=trigger * draw(st.floats(1.001, 20)),
        payout_ratio=draw(st.floats(1e-3, 0.5)),
        tax_rate=draw(st.floats(0, 0.99)),
        threshold=threshold,
        original_share=draw(st.floats(0, 1)),
        debt_recovery=recovery,
        equity_recovery=(1 - recovery) * draw(st.floats(0, 1)),
        **debts,
    )


@given(banks())
def test_perpetual_claims_add_up_to_the_bank(bank):
    """S + B + D + C = v + DI − tax on the payouts until default."""
    bank = bank.replace(**PERPETUAL)
    p = value(bank)
    at_default = factorise(bank.process, bank.rate).expectation(bank.distances[1], power=1)
    tax = bank.tax_rate * bank.asset_value * (1 - at_default[bank.start_regime - 1])
    assert p.equity + p.bonds + p.deposits + p.coco == pytest.approx(
        p.bank_value + p.deposit_insurance - tax, abs=1e-9 * np.abs(claims(p)).max()
    )


@given(banks(), st.sampled_from([1e-6, 1e9]))
def test_bounds_and_money_units(bank, unit):
    p, odds = value(bank), probabilities(bank)
    assert 0 <= odds.default.value <= odds.conversion.value <= 1
    slack = 1e-9 * np.abs(claims(p)).max()
    assert min(p.bonds, p.deposits, p.deposit_insurance) >= -slack
    flow = bank.bonds_coupon + bank.bonds_rollover
    best = flow / (bank.rate.min() + bank.bonds_rollover) + bank.debt_recovery * bank.threshold
    assert p.bonds <= bank.bonds_face * best + slack
    money = "asset_value", "bonds_face", "deposits_face", "coco_face"
    scaled = bank.replace(**{name: unit * getattr(bank, name) for name in money})
    np.testing.assert_allclose(np.divide(claims(value(scaled)), unit), claims(p), atol=slack)


@pytest.mark.parametrize("bank", [BANK, QUICK.replace(coco_rollover=0), brownian_bank(0.01)])
def test_the_par_coupon_prices_the_coco_at_par(bank):
    at_par = bank.replace(coco_coupon=coco_par_coupon(bank))
    assert value(at_par).coco == pytest.approx(bank.coco_face, abs=1e-11)


@given(st.floats(-2.5, -1), st.floats(0.01, 0.2), st.floats(1.01, 2), st.floats(0.3, 3))
def test_the_stated_error_holds_on_a_steep_curve(log_volatility, payout, cushion, lateness):
    """The inversion checks itself by a shorter series, and both could smear the same step."""
    volatility = 10**log_volatility
    horizon = lateness * np.log(cushion) / payout
    assets = cushion * BANK.conversion_barrier
    bank = brownian_bank(
        volatility, payout_ratio=0.03 + payout, asset_value=assets, horizon=horizon
    )
    exact = Barrier(
        spot=assets,
        barrier=bank.conversion_barrier,
        volatility=volatility,
        rate=0.03,
        dividend_yield=bank.payout_ratio,
        maturity=horizon,
    ).touch_probability()
    assert value(bank).conversion_probability == pytest.approx(exact, abs=1e-8)
