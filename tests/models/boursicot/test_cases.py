import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from structcoco.errors import NoSolutionError
from structcoco.models import boursicot as model
from structcoco.models import load
from structcoco.models.boursicot import EXAMPLE_BANK as BANK

MODEL = load("boursicot")


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda v: min(max(math.exp(v), low), high))


def banks(volatilities):
    return st.builds(
        model.Bank,
        debt_ratio=st.floats(1e-3, 1.5),
        rate=st.floats(-0.1, 0.5),
        expected_return=st.floats(-0.1, 0.5),
        cost_of_equity=st.floats(-0.49, 0.99),
        asset_volatility=volatilities,
        coco_share=st.floats(0, 0.9),
        bond_share=st.floats(0, 1),
        trigger_debt_ratio=st.floats(0.01, 0.999),
        bond_recovery=st.floats(0, 0.9),
        conversion_coupon_fraction=st.floats(0, 1),
        default_base_intensity=st.floats(0, 0.5),
        default_threshold=logarithmic(0.05, 5),
        default_exponent=logarithmic(1, 1e6),
        conversion_threshold=logarithmic(0.05, 5),
        conversion_exponent=logarithmic(1, 1e6),
        horizon=st.none() | st.integers(0, 40),
        coupon_method=st.sampled_from(["exact", "taylor"]),
        conversion_accounting=st.sampled_from(["repays-debt", "raises-equity"]),
        objective=st.sampled_from(["post-dividend", "pre-dividend"]),
        discounting=st.sampled_from(["cost-of-capital", "cost-of-equity"]),
    )


@pytest.mark.parametrize("case", MODEL.example, ids=lambda case: case["name"])
def test_each_example_gives_every_output(case):
    bank = MODEL.inputs(**{name: value for name, value in case.items() if name != "name"})
    assert list(MODEL.evaluate(bank)) == list(MODEL.outputs)


def test_results_without_a_coupon_are_left_out_with_a_note():
    results = MODEL.evaluate(BANK.replace(debt_ratio=0.975))
    missing = {"bond_coupon_without_coco", "default_probability_without_coco"}
    assert set(MODEL.outputs) - set(results) == missing
    assert "No bond coupon exists at a debt ratio of 0.975 without the CoCo" in results["note"]
    assert results["shareholder_value_never_issued"] == 0 < results["shareholder_value"]


def test_the_year_survives_a_programme_that_diverges():
    results = MODEL.evaluate(BANK.replace(objective="pre-dividend", cost_of_equity=0.01))
    assert results["coco_coupon"] == model.coco_coupon(BANK)
    assert "shareholder_value" not in results
    assert "diverges" in results["note"]


@settings(max_examples=200)
@given(banks(logarithmic(1e-4, 0.5)))
def test_the_year_obeys_its_bounds_over_the_whole_range(bank):
    try:
        coco = model.coco_coupon(bank)
    except NoSolutionError:
        assert bank.coco_share == 0 or bank.debt_ratio > model.last_priced_debt_ratio(bank)
        return
    bond = model.bond_coupon(bank)
    assert bank.rate - 1e-12 <= bond < math.inf
    assert coco >= bond - 1e-9 or bond < 0
    assert 0 <= model.default_probability(bank) <= model.conversion_probability(bank) + 1e-9
    assert model.conversion_probability(bank) <= 1


@settings(max_examples=15)
@given(banks(logarithmic(0.01, 0.5)))
def test_every_result_is_finite_or_explained(bank):
    results = MODEL.evaluate(bank)
    assert results.pop("note", None) or len(results) == len(MODEL.outputs)
    assert all(math.isfinite(value) for value in results.values())
    if "dividend_rate" in results:
        assert 0 <= results["dividend_rate"] <= max(bank.expected_return, 0)
        converted = results["shareholder_value_after_conversion"]
        assert 0 <= converted <= results["shareholder_value_never_issued"]
        assert results["shareholder_value"] >= 0


def test_the_fields_of_values_are_the_tables_columns():
    values = model.value(BANK)
    assert list(vars(values)) == [*MODEL.outputs, "note"]
    assert values.note is None and values.bond_coupon == model.bond_coupon(BANK)
