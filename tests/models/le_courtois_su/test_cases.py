import numpy as np
import pytest

from structcoco.errors import InputError
from structcoco.models import load
from structcoco.models.le_courtois_su import example_bank, value

MODEL = load("le-courtois-su")


@pytest.mark.parametrize("case", MODEL.example, ids=lambda case: case["name"])
def test_examples_give_every_output(case):
    results = MODEL.evaluate(MODEL.inputs(**{k: v for k, v in case.items() if k != "name"}))
    assert results.keys() == MODEL.outputs.keys()
    assert results == vars(value(example_bank(start_regime=case["start_regime"])))
    assert np.isfinite(list(results.values())).all()


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"generator": [[-0.1, 0.2], [0.5, -0.5]]}, "generator", "row 1 sums to 0.1"),
        ({"generator": [[0.9, 0.1], [0.5, 0.5]]}, "generator", "sum to zero"),
        ({"generator": [[0.1, -0.1], [0.5, -0.5]]}, "generator", "negative switching rate"),
        ({"generator": [[-1, 1, 0], [1, -1, 0]]}, "generator", "square"),
        ({"generator": [[0], [1, -1]]}, "generator", "equally long"),
        ({"generator": np.zeros((51, 51))}, "generator", "1 to 50 regimes"),
        ({"rate": [0.03]}, "rate", "length 1, but the generator has 2 regimes"),
        ({"up_decay": []}, "up_decay", "length 0"),
        ({"up_decay": [100, 1]}, "up_decay", "above 1, or .* infinite"),
        ({"asset_value": 87}, "asset_value", "already past its conversion trigger"),
        ({"start_regime": 3}, "start_regime", "at most the number of regimes"),
        ({"rate": [0.01, -0.1]}, "rate", "positive in the long run"),
        ({"coco_coupon": 6}, "coco_coupon", "write 6% as 0.06"),
        ({"asset_volatility": [0.02, 30]}, "asset_volatility", "write 30% as 0.3"),
        ({"asset_volatility": [0.02, 1e-9]}, "asset_volatility", "0 or at least"),
        ({"equity_recovery": 0.3}, "debt_recovery", "not exceed 1"),
        ({"bonds_face": 0, "deposits_face": 0}, "deposits_face", "never default"),
        ({"coco_face": 0}, "original_share", "must be 1"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(changes, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        example_bank(**changes)
    assert {problem.field for problem in caught.value.problems} == {field}


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"payout_ratio": 0}, "no payout"), ({"threshold": 0.1, "deposits_coupon": 0.1}, "negative")],
)
def test_surprising_values_come_with_a_note(changes, words):
    results = MODEL.evaluate(example_bank(**changes))
    assert results["equity"] < 0
    assert words in results["note"]


def test_a_bank_at_its_trigger_keeps_its_prices_and_loses_only_the_par_coupon():
    bank = example_bank()
    results = MODEL.evaluate(bank.replace(asset_value=bank.conversion_barrier * (1 + 1e-13)))
    assert MODEL.outputs.keys() - results.keys() == {"coco_par_coupon"}
    assert "too near its barrier" in results["note"]
    assert results["conversion_probability"] == pytest.approx(1, abs=1e-8)


def test_banks_compare_by_value():
    assert example_bank() == example_bank() != example_bank(rate=[0.035, 0.03])
    assert example_bank().process == example_bank().process != example_bank()


def test_a_certain_date_of_conversion_loses_only_the_probabilities():
    bank = example_bank(
        asset_volatility=[0, 0], jump_intensity=[0, 0], rate=[0.03, 0.03], payout_ratio=0.08
    )
    results = MODEL.evaluate(bank.replace(horizon=bank.distances[0] / 0.05))
    assert all("probability" in name for name in MODEL.outputs.keys() - results.keys())
    assert "No probabilities" in results["note"]
