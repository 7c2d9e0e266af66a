"""Each difference that the chapter reports, by a second method."""

import numpy as np
import pytest

from structcoco.models.meng import PAPER_BOUNDS, calibrate, conversion_range, simulate, value
from structcoco.papers.meng import claims, inputs, slips
from structcoco.papers.meng.inputs import BANKS
from structcoco.papers.meng.reconstruction import AS_PRINTED, closed_form, variants

either = pytest.mark.parametrize("variant", variants(), ids=lambda variant: variant.name)
each_bank = pytest.mark.parametrize("bank", BANKS)


def assert_simulation_agrees(bank, **size):
    solved = value(bank)
    for name, estimate in simulate(bank, seed=1, **size).items():
        assert getattr(solved, name) == pytest.approx(estimate.value, abs=4 * estimate.error + 2e-5)


@each_bank
@pytest.mark.parametrize("panel", ["best", "worst"])
@either
def test_two_closed_forms_agree_at_the_printed_parameters(bank, panel, variant):
    fitted = variant.bank(bank, panel)
    solved = value(fitted)
    for name, second in closed_form(fitted).items():
        assert getattr(solved, name) == pytest.approx(second, rel=1e-4, abs=1e-9)


@each_bank
@either
def test_simulation_confirms_the_jump_panel_of_table_2(bank, variant):
    assert_simulation_agrees(variant.bank(bank), paths=8000, inner_paths=500)


@each_bank
@pytest.mark.parametrize("panel", "AB")
@either
def test_simulation_confirms_tables_4_and_6(bank, panel, variant):
    coco = variant.coco_bank(bank, panel)
    assert_simulation_agrees(coco, paths=40_000, inner_paths=50)
    before, after = value(coco.replace(**slips.NO_COCO)), value(coco)
    assert after.senior_yield < before.senior_yield and after.cds_spread < before.cds_spread


@each_bank
@either
def test_the_share_price_rises_with_the_trigger(bank, variant):
    coco = variant.coco_bank(bank)
    triggers = np.linspace(*conversion_range(coco), 12)
    prices = [value(coco.replace(conversion_threshold=c), wanted=()).share_price for c in triggers]
    assert (np.diff(prices) > 0).all()


@each_bank
def test_small_jumps_never_raise_the_volatility_and_a_short_search_finds_them(bank):
    market = AS_PRINTED.market(bank)
    plain = calibrate(market, "gbm", bounds=PAPER_BOUNDS)
    short, full = (calibrate(market, bounds=PAPER_BOUNDS, starts=starts) for starts in (3, 10))
    assert short.rmse == pytest.approx(full.rmse, abs=1e-4)
    assert full.inputs.asset_volatility < plain.inputs.asset_volatility + 1e-4


def test_three_slips_are_all_that_is_wrong_with_the_second_derivatives():
    assert slips.appendix_b()["second-derivatives"].min() > 0.5
    assert slips.appendix_b(corrected=True)["second-derivatives"].max() < 1e-3


@each_bank
def test_a_days_variance_is_the_square_of_the_models_volatility(bank):
    fitted = inputs.market(bank).bank(**inputs.parameters(bank))
    rate = claims.variance_rate(fitted, 1 / 365)
    assert rate == pytest.approx(value(fitted).equity_volatility ** 2, rel=0.02)
