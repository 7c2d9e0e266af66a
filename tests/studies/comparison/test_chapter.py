import pandas as pd
import pytest

from structcoco import InputError
from structcoco.studies.comparison import dated_spread, load_banks, survey, value


def test_a_canadian_bank_keeps_its_printed_balance_sheet():
    name, bank = next(iter(load_banks(first="rbc", equity_at_trigger=0.6).items()))
    assert name == "RBC"
    assert (bank.asset_value, bank.liabilities) == pytest.approx((1_496_758, 1_351_017))
    assert bank.barrier == pytest.approx(1_351_017 + 0.6 * 145_741)
    assert bank.recovery == pytest.approx(1 - 0.2385)


@pytest.mark.parametrize(
    ("name", "zero"),
    [("target_equity", "deposit_reversion"), ("jump_intensity", "jump_variance_share")],
)
def test_a_change_that_can_have_no_effect_is_refused(name, zero):
    assert getattr(load_banks(**{name: 0.7})["TD"], name) == 0.7
    with pytest.raises(InputError, match=f"{name}: has no effect when {zero} is 0"):
        load_banks(**{name: 0.7, zero: 0})


def test_a_file_takes_the_place_of_the_five_banks(row, bank, tmp_path):
    path = str(tmp_path / "banks.csv")
    pd.DataFrame([row | {"name": "Nord"}, row | {"name": "Süd", "maturity": 3}]).to_csv(path)
    assert list(load_banks(path)) == ["Nord", "Süd"]
    assert list(load_banks(path, first="süd", equity_at_trigger=0.5)) == ["Süd", "Nord"]
    spread = value(load_banks(path)["Nord"], "meng").par_spread
    assert spread == pytest.approx(value(bank, "meng").par_spread)
    with pytest.raises(InputError, match="bank: must be one of"):
        load_banks(path, first="TD")
    with pytest.raises(InputError, match=r"crisis_variance: .* column of the file"):
        load_banks(path, crisis_variance=9)
    pd.DataFrame([row | {"name": "Nord"}] * 2).to_csv(path)
    with pytest.raises(InputError, match=r"bank_file: .* its own name"):
        load_banks(path)


def test_sharing_solutions_between_mappings_changes_none(bank, monkeypatch, tmp_path):
    monkeypatch.setenv("STRUCTCOCO_CACHE", str(tmp_path))
    choices = {"deposit_reversion": [0, 0.4], "crisis_variance": [2, 7]}
    models = ["meng", "pennacchi", "le-courtois-su"]
    table = survey(bank, models, choices)
    assert survey(bank.replace(crisis_variance=3), models, choices).equals(table)
    assert len(list(tmp_path.rglob("output.pkl"))) == 1
    for (reversion, variance), spreads in table.iterrows():
        one = bank.replace(deposit_reversion=reversion, crisis_variance=variance)
        assert spreads.to_dict() == {model: dated_spread(one, model) for model in models}
