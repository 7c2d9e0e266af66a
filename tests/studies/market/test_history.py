import datetime

import numpy as np
import pytest

from structcoco import InputError
from structcoco.models import at1
from structcoco.studies import market
from structcoco.studies.market import history, hsbc

SHARES = [9, 8.1, 9.6, 7.2, 6.5, 7.7, 5.9, 5.1, 6.3, 4.4]


def unpriced():
    terms = hsbc.terms() | {"share_volatility": 0.26}
    first = datetime.date(2015, 4, 1)
    return [
        at1.Bond(valuation_date=first + datetime.timedelta(23 * k), share_price=share, **terms)
        for k, share in enumerate(SHARES)
    ]


def quoted(prices):
    return [bond.replace(market_price=p) for bond, p in zip(unpriced(), prices, strict=True)]


@pytest.mark.parametrize(("trigger", "intensity"), [(1.5, 0.025), (3.6, 0.04)])
def test_known_inputs_come_back_whatever_the_later_prices(trigger, intensity):
    truth = {"trigger_price": trigger, "failure_intensity": intensity}
    true = [at1.value(bond.replace(**truth)).clean_price for bond in unpriced()]
    scores, prices = market.held_out(quoted([*true[:7], 40, 40, 40]), 0.7)
    assert scores.set_index("model").loc[history.MAIN, list(truth)].to_dict() == truth
    assert prices[history.MAIN].tolist() == pytest.approx(true, abs=0.05)


def test_the_simple_rivals_come_from_the_sample_alone():
    line = 60 + 15 * np.log(SHARES)
    scores, prices = market.held_out(quoted([*line[:8], line[8] - 3, line[9] + 4]), 0.8)
    regression = scores.set_index("model").loc["Regression on the share"]
    assert regression[["rmse_in", "rmse_out", "mean_out"]].tolist() == pytest.approx(
        [0, np.sqrt((9 + 16) / 2), -0.5]
    )
    assert prices["The sample's mean"].iloc[-1] == pytest.approx(line[:8].mean())
    assert prices["The sample's last price"].iloc[-1] == line[7]


def test_a_split_that_cannot_be_scored_is_refused():
    with pytest.raises(InputError, match="fit_share: must leave 5 days"):
        market.held_out(quoted([90] * 10), 0.99)
