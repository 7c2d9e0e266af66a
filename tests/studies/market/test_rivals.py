from functools import partial

import numpy as np
import pandas as pd
import pytest

from structcoco.models import at1
from structcoco.studies import market

QUOTES = market.issuer_quotes()
DAY = QUOTES[QUOTES.day.map(str) == "2023-02-28"]
BANKS = market.many_issuers_quotes()
CALM = BANKS[BANKS.day == BANKS.day.max()]


def repriced(quotes, prices):
    bonds = [bond.replace(market_price=p) for bond, p in zip(quotes.bond, prices, strict=True)]
    return quotes.assign(bond=bonds, market=prices)


@pytest.mark.parametrize(
    "predict",
    [
        partial(market.by_yield, quote="yield_to_call"),
        partial(market.by_yield, quote="yield_to_perpetuity", by_ratio=True),
        partial(market.by_derivative, approach="credit", by_ratio=True),
        partial(market.by_regression, quote="yield_to_perpetuity", regressors=["cet1_trigger"]),
        partial(market.by_regression, quote="spread_to_call", log=True, weighted=True),
    ],
)
def test_no_rival_sees_the_price_that_it_predicts(predict):
    usual, moved = predict(DAY), predict(repriced(DAY, [99.0, *DAY.market[1:]]))
    assert moved.iloc[0] == pytest.approx(usual.iloc[0], abs=1e-9)
    assert (moved - usual).abs().max() > 0.1


def test_a_rival_sees_no_other_day():
    for predict in (market.by_yield, market.by_regression):
        alone, among = (predict(quotes, "yield_to_call") for quotes in (DAY, QUOTES))
        assert among[DAY.index].tolist() == pytest.approx(alone.tolist())


@pytest.mark.parametrize("log", [False, True])
def test_spreads_that_follow_a_regression_are_predicted_exactly(log):
    constants = 0.002 * CALM.issuer.factorize()[0]
    line = 0.04 + constants - 0.3 * CALM.reset_margin + 0.004 * np.log(CALM.years_to_call)
    spreads = np.exp(20 * line - 4) if log else line
    prices = [at1.Payments(b).price_at_spread(s) for b, s in zip(CALM.bond, spreads, strict=True)]
    regressors = ["reset_margin", "log(years_to_call)"]
    quotes = repriced(CALM, prices)
    predicted = market.by_regression(quotes, "spread_to_call", regressors, log=log, weighted=True)
    assert predicted.tolist() == pytest.approx(prices, abs=1e-6)


def test_the_weighted_mean_spread_by_hand():
    """To first order, the weights are the squares of price times duration."""
    rows = CALM[CALM.issuer == "BBVASM"]
    first, *others = (at1.Payments(b).yields(b.market_price) for b in rows.bond)
    spreads = [one["spread_to_call"] for one in others]
    weights = (rows.market[1:] * [one["duration_to_call"] for one in others]) ** 2
    expected = at1.Payments(rows.bond.iloc[0]).price_at_spread(np.average(spreads, weights=weights))
    predicted = market.by_regression(CALM, "spread_to_call", weighted=True)[rows.index[0]]
    assert predicted == pytest.approx(expected, abs=0.01)
    assert abs(np.mean(spreads) - first["spread_to_call"]) > 0.005


def test_at1_repaid_at_the_call_predicts_as_the_equity_approach_does():
    bonds = [bond.replace(extension_cost=100, cet1_trigger=None) for bond in DAY.bond]
    ours = DAY.market + at1.left_out_errors(bonds, ["trigger_price"])
    assert ours.tolist() == pytest.approx(market.by_derivative(DAY, "equity").tolist(), abs=0.25)


def test_a_method_that_misses_a_bond_has_no_score():
    quotes = pd.DataFrame({"day": [1, 1, 2, 2], "market": [90.0, 80, 70, 60]})
    predicted = pd.DataFrame({"rule": [93, 76, 70, np.nan]})
    scores = market.scores(predicted, quotes, "day").rule
    assert scores.tolist() == pytest.approx([np.sqrt(12.5), np.nan], nan_ok=True)
