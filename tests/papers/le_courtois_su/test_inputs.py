import pytest

from structcoco.errors import InputError
from structcoco.models.le_courtois_su import Bank, example_bank
from structcoco.papers.common import read_inputs
from structcoco.papers.le_courtois_su import inputs

CASE = inputs.illustration()


def test_the_reasons_given_are_those_of_the_librarys_example():
    assert Bank(**read_inputs(inputs.PAPER, "bank")) == example_bank()


def test_each_number_is_described_in_a_row_of_its_own():
    described = inputs.describe(example_bank(tax_rate=0.21)).set_index(["input", "regime"])["value"]
    assert described["generator", "2 to 1"] == 0.5
    assert described["down_decay", "2"] == 30
    assert described["tax_rate", ""] == 0.21


def test_rarer_losses_keep_the_mean_and_variance_and_add_skew():
    before, after = (
        process.moments(3, start_regime=1)
        for process in (CASE.jumps, inputs.rarer_losses(CASE.jumps, 8))
    )
    assert (after.mean, after.variance) == pytest.approx((before.mean, before.variance))
    assert after.skewness < before.skewness - 0.1


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"threshold": 1.4}, "threshold"),
        ({"start_regime": 3}, "start_regime"),
        ({"diffusion_drift": [0.07]}, "diffusion_drift"),
        ({"drift": [7, 0.05]}, "drift"),
    ],
)
def test_bad_parameters_are_named(changes, field):
    with pytest.raises(InputError) as caught:
        inputs.illustration(**changes)
    assert [problem.field for problem in caught.value.problems] == [field]
