"""The gain from crashes, against its limit for a rare crash that leaves nothing."""

import math

import pytest

from structcoco.models.hilscher_raviv import value
from structcoco.papers.hilscher_raviv import inputs
from structcoco.studies.crash import gain_from_crashes


@pytest.mark.parametrize("ratio", [0.0, 0.5, 1.0])
def test_a_ruinous_crash_is_a_higher_interest_rate_and_a_chance_of_losing_all(ratio):
    calm = inputs.bank(asset_volatility=0.03, conversion_ratio=ratio)
    bank = calm.replace(jump_intensity=0.05, jump_mean=-0.6)
    premium = -0.05 * math.expm1(-0.6)
    equity = value(calm.replace(rate=calm.rate + premium)).equity * math.exp(premium - 0.05)
    exact = 100 * (equity - value(calm).equity) / calm.asset_value
    assert gain_from_crashes(bank) == pytest.approx(exact, abs=1e-4)
    creditors = gain_from_crashes(bank, lambda b: value(b).deposits + value(b).coco)
    assert creditors == pytest.approx(-exact, abs=1e-4)
