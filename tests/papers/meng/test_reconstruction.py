"""The chapter's inputs, and the bands by which its results are judged."""

import pytest

from structcoco.errors import InputError
from structcoco.models.meng import PAPER_BOUNDS, QUOTES, calibrate
from structcoco.papers.meng import inputs
from structcoco.papers.meng.printed import bands
from structcoco.papers.meng.reconstruction import AS_PRINTED, RECONSTRUCTED, Variant, variants


def payouts(market, dividend_yield):
    debts = "deposits", "senior", "junior"
    paid = sum(getattr(market, f"{x}_face") * getattr(market, f"{x}_coupon") for x in debts)
    return paid / market.asset_value + dividend_yield


@pytest.mark.parametrize("bank", inputs.BANKS)
@pytest.mark.parametrize("variant", [RECONSTRUCTED, Variant(payout="equation 53")])
def test_either_mend_makes_the_payout_ratio_the_sum_of_its_parts(bank, variant):
    market = variant.market(bank)
    dividends = inputs.bank_data().dividend_yield[bank]
    assert payouts(market, dividends) == pytest.approx(market.payout_ratio)


def test_rounding_keeps_implied_coupons_implied():
    moves = ("payout_ratio", 1), ("deposits_coupon", -1), ("dividend_yield", 0.5)
    market = RECONSTRUCTED._replace(moves=moves).market("RBC")
    assert market.payout_ratio == pytest.approx(0.01855)
    assert payouts(market, 0.003925) == pytest.approx(market.payout_ratio)


def test_as_printed_the_shares_are_worth_table_1s_equity():
    market = AS_PRINTED.market("BNS")
    assert market == inputs.market("bns")
    assert market.shares * market.share_price == pytest.approx(83_658)


def test_each_treatment_of_the_jumps():
    down, compensated, none, alone, up = (
        Variant(jumps=jumps).bank("CIBC").process
        for jumps in ("down", "down, compensated", "none", "compensator only", "up")
    )
    assert (down.jump_mean, up.jump_mean) == (-0.01, 0.01)
    assert down.drift == none.drift == up.drift == pytest.approx(0.0176 - 0.0192 - 0.015**2 / 2)
    assert (
        alone.drift
        == pytest.approx(compensated.drift)
        == pytest.approx(down.drift + 1e-3, abs=1e-5)
    )
    assert none.intensity == alone.intensity == 0


@pytest.mark.parametrize(
    ("reading", "coupons", "expected"),
    [
        (None, None, [AS_PRINTED, RECONSTRUCTED]),
        ("written", None, [AS_PRINTED]),
        (None, "printed", [AS_PRINTED]),
        (None, "implied", [Variant(coupons="implied")]),
        ("reconstructed", "yields", [Variant("filed", "yields", jumps="up")]),
    ],
)
def test_coupons_alone_change_the_paper_as_printed(reading, coupons, expected):
    assert variants(reading, coupons) == expected


@pytest.mark.parametrize(("given", "name"), [(("up", None), "reading"), ((None, 0.02), "coupons")])
def test_an_unknown_choice_is_refused_by_name(given, name):
    with pytest.raises(InputError, match=name):
        variants(*given)


def test_the_band_of_a_fit_is_the_sum_of_fresh_fits_moves():
    def fit(*moves):
        market = RECONSTRUCTED._replace(moves=moves).market("BNS", "worst")
        return calibrate(market, "gbm", bounds=PAPER_BOUNDS).parameters

    fitted = fit()
    rounded = "rate", "payout_ratio", "deposits_coupon", "dividend_yield", "maturity"
    moved = [fit((name, 1)) for name in (*rounded, "call_maturity", *QUOTES[2:])]
    reach, _ = bands.fit_band(RECONSTRUCTED, "BNS", "worst", fitted, list(fitted))
    fresh = [sum(abs(one[name] - fitted[name]) for one in moved) for name in fitted]
    assert list(reach) == pytest.approx(fresh, rel=0.2)
