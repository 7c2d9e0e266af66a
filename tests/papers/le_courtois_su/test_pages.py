"""The pages' own computations, on inputs far from the paper's symmetric ones."""

import numpy as np
import pytest

from structcoco.cli.notebooks import select
from structcoco.errors import InputError
from structcoco.models.le_courtois_su import value
from tests.reruns.harness import results

JUMPS = {
    "generator": [[-3, 2, 1], [0.5, -1, 0.5], [0, 2, -2]],
    "rate": [0.14, 0.1, 0.08],
    "jump_intensity": [0.2, 1, 3],
    "up_probability": [0.3, 0.2, 0.5],
    "up_decay": [100, 70, 20],
    "down_decay": [60, 10, 8],
    "start_regime": 1,
}
PROCESS = JUMPS | {"drift": [0.1, 0.02, -0.1], "volatility": [0.1, 0.2, 0.3]}


def shown(name, **parameters):
    """What the cells that a reader sees compute."""
    (notebook,) = select(f"le-courtois-su/{name}")
    namespace = {}
    for cell in notebook.cells:
        tags = cell["metadata"].get("tags", ())
        if "show" in tags or "parameters" in tags:
            exec("".join(cell["source"]), namespace)
        if "parameters" in tags:
            namespace.update(parameters)
    return namespace


def assert_within_noise(frame, exact="formula"):
    assert ((frame[exact] - frame["simulated"]).abs() < 4 * frame["standard_error"]).all()


def test_section_2_holds_under_fast_and_uneven_switching():
    page = shown("assets", **PROCESS, diffusion_drift=[0] * 3, diffusion_volatility=[0.2] * 3)
    assert_within_noise(page["occupation"])
    assert_within_noise(page["reweighted"])
    assert_within_noise(page["table_1"], "computed")
    np.testing.assert_allclose(page["times"].sum(axis=1), 1)


def test_proposition_4_holds_with_a_rate_for_each_regime():
    page = shown("passage", **PROCESS, barrier=0.7)
    assert_within_noise(page["payments"])
    assert_within_noise(page["cases"], "probability")
    cash = page["payments"].query("paid == 'cash'").formula.sum()
    assert page["terms"].discounted_probability.sum() == pytest.approx(cash)
    steep = page["inverted"].loc["quiet bank", 14]
    errors = steep.sub(steep.closed_form, axis=0).abs().max()
    assert errors.fourier < 1e-8 and errors.gaver_stehfest > 0.1


@pytest.mark.parametrize("payout_ratio", [0.1, 0])
def test_the_accounts_add_up_and_the_price_is_linear_in_the_share(payout_ratio):
    page = shown("prices", **JUMPS, asset_volatility=[0.05, 0.1, 0.2], payout_ratio=payout_ratio)
    *_, total, bank_value = page["accounts"].amount
    assert total == pytest.approx(bank_value, abs=1e-10)
    share, prices = list(page["by_share"].items())[3]
    bank = page["bank"].replace(
        original_share=1 - share, threshold=prices.index[20], start_regime=2
    )
    assert prices[2].iloc[20] == pytest.approx(100 * value(bank).coco / bank.coco_face)


@pytest.mark.parametrize(
    ("name", "field", "bad"),
    [
        ("passage", "barrier", 1.2),
        ("passage", "rate", [0.01, -0.3]),
        ("passage", "start_regime", 3),
        ("probabilities", "horizon", 0),
        ("prices", "coco_face", 0),
    ],
)
def test_a_bad_parameter_is_refused_by_name(name, field, bad):
    (notebook,) = select(f"le-courtois-su/{name}")
    with pytest.raises(InputError, match=field):
        results(notebook.cells, {field: bad})
