import numpy as np
import pandas as pd
import pytest

from structcoco import InputError
from structcoco.papers.every_model import mapping, ranges, results

CASE = mapping.Case(bank="CIBC", trigger=0.6)


def spread(model, case):
    return results.measures(results.ALIKE[model], case)[2]


def test_the_common_contract_on_regime_free_assets_is_mengs():
    smooth = CASE.replace(jump_variance_share=0, crisis_variance=1)
    assert spread("Le Courtois–Su", smooth) == pytest.approx(spread("Meng", smooth), abs=0.01)


def test_the_target_is_a_share_of_todays_equity():
    bank = mapping.as_pennacchi(CASE.replace(target_equity=0.8))
    senior = 485_712 + 122_563
    assert bank.target_asset_to_deposits == pytest.approx((615_849 + 0.8 * 47_175) / senior)
    assert bank.asset_to_deposits == pytest.approx(663_024 / senior)


@pytest.mark.parametrize(
    ("name", "zero"),
    [("target_equity", "deposit_reversion"), ("jump_intensity", "jump_variance_share")],
)
def test_a_change_that_can_have_no_effect_is_refused(name, zero):
    CASE.replace(**{name: 0.7}).refuse_idle_changes()
    CASE.replace(**{zero: 0}).refuse_idle_changes()
    with pytest.raises(InputError, match=f"{name}: has no effect when {zero} is 0"):
        CASE.replace(**{name: 0.7, zero: 0}).refuse_idle_changes()


def test_sharing_solutions_between_mappings_changes_none(monkeypatch):
    few = {"deposit_reversion": (0, 0.4), "target_equity": (0.8,), "crisis_variance": (2, 7)}
    monkeypatch.setattr(ranges, "CHOICES", {k: ranges.Choice(k, v, "") for k, v in few.items()})
    found = ranges.survey.__wrapped__("TD")
    for values in found.index[[1, 2]]:
        case = mapping.Case(bank="TD", **dict(zip(few, values, strict=True)))
        alone = {model: spread(model, case) for model in results.ALIKE}
        assert found.loc[values].to_dict() == pytest.approx(alone, abs=0.1)


def test_each_choice_explains_its_own_share_and_a_tiny_spread_has_no_multiple():
    index = pd.MultiIndex.from_product([(0, 1), (0, 1)], names=["strong", "weak"])
    spreads = pd.DataFrame({"low": [0.5, 10.5, 30.5, 40.5], "high": 100.0}, index)
    assert ranges.explained(spreads).to_dict() == pytest.approx({"strong": 0.9, "weak": 0.1})
    assert ranges.multiples(spreads).tolist()[:2] == pytest.approx([np.inf, 100 / 10.5])
