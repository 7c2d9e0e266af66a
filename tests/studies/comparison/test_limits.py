"""Where their assumptions coincide, the models agree, with each other and with closed forms."""

import math

import mpmath
import numpy as np
import pytest

from structcoco.models import derivative, hilscher_raviv, le_courtois_su, meng
from structcoco.studies.comparison import (
    MODELS,
    dated_spread,
    limits,
    load_banks,
    model_inputs,
    value,
)

SMOOTH = {"jump_variance_share": 0.0, "crisis_variance": 1.0}
WRITE_DOWN = {"loss_absorption": "write-down", "conversion_price": None}


def assert_agreement(bank):
    table = limits(bank)
    assert table[(table["first"] - table["second"]).abs() > table.tolerance].empty
    assert table["first"].between(0.001, 0.999).all()
    assert {*table.model, *table.other_model} == set(MODELS)


@pytest.mark.parametrize("name", ["BMO", "TD"])
def test_the_models_agree_in_every_limit_on_the_books_banks(name):
    assert_agreement(load_banks()[name])


def test_the_models_agree_in_every_limit_on_any_bank(drawn):
    assert_agreement(drawn.replace(jump_intensity=3))  # Small jumps, as one limit needs.


def test_every_model_has_the_same_trigger_and_dilution(bank):
    debt = 800_000 - 0.14 * 280_000
    barrier = debt + 28_000 * 0.05125 / 0.14
    recovery = 600 / 2_600 * (barrier - debt + 6_000) / 6_000
    own = {model: model_inputs(bank, model) for model in MODELS}
    barriers = [
        own["hilscher-raviv"].conversion_barrier,
        own["meng"].conversion_threshold * own["meng"].liabilities,
        own["pennacchi"].conversion_threshold * (debt - 6_000),
        own["le-courtois-su"].conversion_barrier,
        debt / own["boursicot"].trigger_debt_ratio,
    ]
    assert barriers == pytest.approx([barrier] * 5, rel=1e-12)
    assert own["hilscher-raviv"].conversion_ratio == pytest.approx(600 / 2_600)
    assert own["meng"].conversion_loss == pytest.approx(1 - recovery)
    assert own["pennacchi"].conversion_multiple == pytest.approx(recovery)
    smooth = model_inputs(bank.replace(**SMOOTH), "le-courtois-su")
    assert le_courtois_su.conversion_recovery(smooth) == pytest.approx(recovery)
    assert own["equity-derivative"].trigger_price == pytest.approx(5.125)
    assert own["equity-derivative"].conversion_price == 10


def test_every_model_has_the_same_variance(bank):
    regimes = model_inputs(bank, "le-courtois-su")
    by_regime = regimes.asset_volatility**2 + 2 * regimes.jump_intensity / regimes.down_decay**2
    variances = [by_regime @ [10 / 12, 2 / 12]] + [
        b.asset_volatility**2 + b.jump_intensity * math.hypot(b.jump_mean, b.jump_volatility) ** 2
        for b in (model_inputs(bank, "meng"), model_inputs(bank, "pennacchi"))
    ]
    assert np.sqrt(variances) == pytest.approx([0.3 * 28_000 / 788_800] * 3)


def test_the_shares_keep_their_market_value_if_the_coco_loses_nothing(bank):
    par = bank.replace(conversion_price=None, conversion_loss=0.0, **SMOOTH)
    assert meng.value(model_inputs(par, "meng")).share_price == pytest.approx(14, rel=1e-4)
    assert le_courtois_su.value(model_inputs(par, "le-courtois-su")).equity == pytest.approx(28_000)


def test_the_dated_contract_on_regime_free_assets_is_mengs(bank):
    smooth = bank.replace(**SMOOTH)
    assert dated_spread(smooth, "le-courtois-su") == pytest.approx(
        value(smooth, "meng").par_spread, abs=1e-6
    )


@pytest.mark.parametrize(("model", "life"), [("meng", 6), ("le-courtois-su", mpmath.inf)])
def test_without_jumps_the_vega_is_that_of_the_face_lost_at_conversion(bank, model, life):
    bank = bank.replace(**SMOOTH, **WRITE_DOWN)
    distance = math.log(bank.asset_value / bank.barrier)

    def lost(sigma):
        drift = bank.asset_growth - sigma**2 / 2

        def density(t):
            return distance / t * mpmath.npdf(distance + drift * t, 0, sigma * mpmath.sqrt(t))

        return mpmath.quad(lambda t: mpmath.exp(-0.025 * t) * density(t), [0, 1, 5, life])

    vega = 6_000 * mpmath.diff(lost, bank.asset_volatility, h=1e-6) / bank.asset_value
    assert value(bank, model).equity_vega == pytest.approx(float(vega), rel=2e-3)


def test_with_no_interest_or_payouts_three_models_have_one_vega(bank):
    bank = bank.replace(rate=0.0, dividend_yield=0.0, deposit_reversion=0.0, **SMOOTH)
    own, step = model_inputs(bank, "hilscher-raviv"), 1e-6
    equity = hilscher_raviv.value(
        own.replace(asset_volatility=own.asset_volatility + np.array([0, step]))
    ).equity
    vega = (equity[1] - equity[0]) / step / own.asset_value
    vegas = [value(bank, model).equity_vega for model in ("hilscher-raviv", "meng", "pennacchi")]
    assert vegas == pytest.approx([vega] * 3, rel=5e-3)


def test_the_opposite_vegas_need_both_jumps_and_a_long_life():
    for bank in load_banks().values():
        vega = value(bank, "meng").equity_vega
        assert vega > 0 > value(bank, "le-courtois-su").equity_vega
        assert value(bank.replace(maturity=100), "meng", wanted=["equity_vega"]).equity_vega < 0
        assert value(bank.replace(**SMOOTH), "le-courtois-su").equity_vega > 0


def test_the_least_rate_moves_a_spread_by_under_a_hundredth(bank):
    bank = bank.replace(rate=-0.0075, **SMOOTH, **WRITE_DOWN)
    on_assets = model_inputs(bank, "equity-derivative").replace(
        share_price=bank.asset_value,
        share_volatility=bank.asset_volatility,
        dividend_yield=bank.rate - bank.asset_growth,
        trigger_price=bank.barrier,
    )
    exact = derivative.par_coupon(on_assets, "equity") - bank.rate
    assert value(bank, "meng").par_spread == pytest.approx(exact, rel=0.01)
