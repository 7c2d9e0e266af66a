import math

import numpy as np
import pytest

from structcoco.errors import InputError
from structcoco.models import le_courtois_su
from structcoco.papers.every_model import limits, mapping, results
from structcoco.papers.meng.scenarios import BANKS

CASE = mapping.Case(bank="RBC", trigger=0.6)


@pytest.mark.parametrize("bank", BANKS)
def test_the_models_agree_in_every_limit(bank):
    found = limits.limits(mapping.Case(bank=bank))
    assert [one for one in found if not one.holds] == []
    assert all(0.01 < one.first < 0.99 for one in found)
    assert {name for one in found for name in one.models.lower().split(", ")} == {
        name.lower() for name in results.MODELS
    }


def test_every_model_has_the_same_barrier():
    regimes, pennacchi = mapping.as_le_courtois_su(CASE), mapping.as_pennacchi(CASE)
    barriers = [
        mapping.as_hilscher_raviv(CASE).conversion_barrier,
        mapping.as_meng(CASE).conversion_threshold * CASE.market.liabilities,
        pennacchi.conversion_threshold * CASE.senior,
        regimes.conversion_barrier,
        CASE.market.liabilities / mapping.as_boursicot(CASE).trigger_debt_ratio,
    ]
    assert barriers == pytest.approx([1_351_017 + 0.6 * 145_741] * 5)
    assert le_courtois_su.conversion_recovery(regimes) == pytest.approx(1 - 0.2385)


def test_every_model_has_the_same_variance():
    regimes = mapping.as_le_courtois_su(CASE)
    by_regime = regimes.asset_volatility**2 + 2 * regimes.jump_intensity / regimes.down_decay**2
    variances = [by_regime @ [10 / 12, 2 / 12]] + [
        b.asset_volatility**2 + b.jump_intensity * math.hypot(b.jump_mean, b.jump_volatility) ** 2
        for b in (mapping.as_meng(CASE), mapping.as_pennacchi(CASE))
    ]
    assert np.sqrt(variances) == pytest.approx([0.1658 * 145_741 / 1_496_758] * 3)


def test_a_trigger_typed_as_a_percentage_is_refused():
    with pytest.raises(InputError, match="trigger"):
        CASE.replace(trigger=50)
