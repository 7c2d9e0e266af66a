import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from structcoco.errors import InputError, NoSolutionError
from structcoco.models.derivative import CoCo, implied_triggers, price, value
from tests.models.derivative.reference import THESIS

BASE = CoCo(**THESIS)


@pytest.mark.parametrize("approach", ["credit", "equity"])
def test_both_roots_come_back(approach):
    target = price(BASE, approach)
    low, high = implied_triggers(BASE, target, approach)
    assert low < high - 1 and high == pytest.approx(60)
    assert price(BASE.replace(trigger_price=low), approach) == pytest.approx(target, abs=1e-9)


@pytest.mark.parametrize("approach", ["credit", "equity"])
def test_roots_next_to_the_least_price_are_told_apart(approach):
    least = price(BASE.replace(trigger_price=np.linspace(30, 70, 40_001)), approach).min()
    low, high = implied_triggers(BASE, least + 1e-6, approach)
    assert 0 < high - low < 0.05
    with pytest.raises(NoSolutionError, match=f"below every price.*from {least:.6g}"):
        implied_triggers(BASE, least - 1e-4, approach)


def test_a_write_down_has_one_root_and_none_above_the_riskless_bond():
    coco = BASE.replace(loss_absorption="write-down")
    assert implied_triggers(coco, price(coco, "equity"), "equity") == pytest.approx((60,))
    with pytest.raises(NoSolutionError, match="above every price"):
        implied_triggers(coco, 130, "equity")
    with pytest.raises(NoSolutionError, match="riskless bond"):
        implied_triggers(coco, value(coco, "equity").straight_bond, "equity")


def test_arrays_are_refused():
    with pytest.raises(InputError, match="one contract"):
        implied_triggers(BASE.replace(rate=[0.01, 0.02]), 100, "credit")


@settings(max_examples=25)
@given(
    approach=st.sampled_from(["credit", "equity"]),
    share_volatility=st.floats(0.1, 1),
    maturity=st.floats(0.2, 50),
    deviations=st.floats(0.05, 1.5),
    conversion_price=st.floats(20, 300),
    dividend_yield=st.floats(0, 0.1),
)
def test_the_true_trigger_is_among_the_roots(approach, deviations, **changes):
    trigger = 120 * np.exp(-deviations * changes["share_volatility"] * changes["maturity"] ** 0.5)
    coco = BASE.replace(trigger_price=trigger, **changes)
    roots = implied_triggers(coco, price(coco, approach), approach)
    assert min(abs(root / trigger - 1) for root in roots) < 1e-6
