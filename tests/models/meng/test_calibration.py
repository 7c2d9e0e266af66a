import pytest

import structcoco
from structcoco.errors import InputError
from structcoco.models.meng import PAPER_BOUNDS, Market, calibrate, calibrate_conversion, value
from structcoco.models.meng.search import PARAMETERS
from tests.models.meng.reference import COCO, DIFFUSION, JUMPS, QUOTES, SHEET


def market_of(bank):
    result = value(bank, tolerance=1e-6)
    return Market(**SHEET, **{name: getattr(result, name) for name in QUOTES})


def assert_recovered(fit, bank):
    """Each identified parameter is back, well within what `Fit` calls a material move."""
    assert fit.converged and fit.rmse < 2e-4
    for name in set(PARAMETERS) - set(fit.unidentified):
        slack = {"rel": 0.1} if "jump" in name or "volatility" in name else {"abs": 0.01}
        slack = {"abs": 0.003} if name == "default_threshold" else slack
        assert getattr(fit.inputs, name) == pytest.approx(getattr(bank, name), **slack), name


@pytest.mark.parametrize("method", ["multistart", "grid"])
def test_a_diffusions_quotes_give_its_parameters_back(method):
    fit = calibrate(market_of(DIFFUSION), "gbm", method=method, bounds=PAPER_BOUNDS)
    assert fit.unidentified == fit.on_bound == ()
    for name in PARAMETERS[:4]:
        assert getattr(fit.inputs, name) == pytest.approx(getattr(DIFFUSION, name), rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"jump_intensity": 0.03, "jump_mean": -0.15, "asset_volatility": 0.008},
        {"jump_intensity": 0.1, "jump_mean": -0.05, "default_threshold": 1.02},
    ],
)
def test_jump_quotes_give_back_what_they_identify(changes):
    bank = JUMPS.replace(**changes)
    assert_recovered(calibrate(market_of(bank)), bank)


def test_jump_parameters_come_back_once_the_others_are_known():
    known = {name: getattr(JUMPS, name) for name in PARAMETERS[:4]}
    fit = calibrate(market_of(JUMPS), fixed=known)
    assert fit.unidentified == ()
    assert (fit.inputs.jump_intensity, fit.inputs.jump_mean) == pytest.approx(
        (0.3, -0.02), rel=1e-3
    )


def test_jumps_of_the_papers_scale_are_unidentified():
    fit = calibrate(market_of(DIFFUSION.replace(jump_intensity=0.1, jump_mean=-0.01)))
    assert {"jump_intensity", "jump_mean"} <= set(fit.unidentified)


def test_upward_jumps_are_sought_when_asked_for():
    bank = JUMPS.replace(upward_jumps=True)
    known = {name: getattr(bank, name) for name in PARAMETERS[:4]}
    fit = calibrate(market_of(bank).replace(upward_jumps=True), fixed=known)
    assert (fit.inputs.jump_intensity, fit.inputs.jump_mean) == pytest.approx((0.3, 0.02), rel=1e-3)


def test_a_neighbours_fit_is_start_enough():
    neighbour = DIFFUSION.replace(asset_volatility=0.013, senior_recovery=0.75)
    assert_recovered(calibrate(market_of(DIFFUSION), "gbm", starts=0, near=[neighbour]), DIFFUSION)
    with pytest.raises(InputError, match="starts"):
        calibrate(market_of(DIFFUSION), starts=0)


def test_one_quote_identifies_nothing():
    fit = calibrate(market_of(DIFFUSION).only("cds_spread"), "gbm")
    assert list(fit.errors) == ["cds_spread"] and fit.unidentified == PARAMETERS[:4]


def test_a_parameter_on_a_bound_is_reported():
    bank = DIFFUSION.replace(senior_recovery=0.55, junior_recovery=0.4)
    fit = calibrate(market_of(bank), "gbm", bounds=PAPER_BOUNDS)
    assert "senior_recovery" in fit.on_bound and fit.rmse > 0


def test_the_reported_errors_are_those_of_the_converged_solver():
    market = market_of(JUMPS).replace(share_price=70, equity_volatility=0.15)
    fit = calibrate(market)
    result = value(fit.inputs, tolerance=1e-6)
    for name, error in fit.errors.items():
        assert error == pytest.approx(getattr(result, name) / market.quotes[name] - 1, abs=2e-4)


@pytest.mark.parametrize(("name", "quote"), [("share_price", 900.0), ("senior_yield", 0.005)])
def test_a_quote_out_of_reach_is_named(name, quote):
    with pytest.raises(InputError, match=f"{name}.*no parameter can reach"):
        calibrate(market_of(DIFFUSION).replace(**{name: quote}), "gbm")


@pytest.mark.parametrize("of", ["share_price", "coco_par_yield"])
def test_the_conversion_threshold_comes_back(of):
    fit = calibrate_conversion(JUMPS, 0.25, getattr(value(COCO), of), of=of)
    assert fit.inputs.conversion_threshold == pytest.approx(1.05, abs=1e-4)
    assert not fit.on_bound and not fit.unidentified


def test_a_share_price_that_no_threshold_meets_ends_on_a_bound():
    fit = calibrate_conversion(JUMPS, 0.25, 150)
    assert fit.on_bound and fit.errors["share_price"] < -0.1


def test_a_table_of_banks_calibrates():
    import pandas as pd

    row = {k: x for k, x in market_of(DIFFUSION).as_dict().items() if k in {*SHEET, *QUOTES}}
    result = structcoco.calibrate(pd.DataFrame([row | {"name": "A"}]), process="gbm").iloc[0]
    assert result["name"] == "A" and result["asset_volatility"] == pytest.approx(0.015, rel=1e-4)


@pytest.mark.parametrize("process", ["gbm", "jump"])
def test_a_distressed_bank_is_fitted(process):
    bank = DIFFUSION.replace(
        asset_volatility=0.04, default_threshold=1.07, senior_recovery=0.7, junior_recovery=0.35
    )
    market = market_of(bank)
    assert market.cds_spread > 0.28
    fit = calibrate(market, process)
    assert_recovered(fit, bank if process == "gbm" else fit.inputs)
    assert fit.notes == ()


def test_every_ceiling_admits_distress_and_refuses_a_percentage():
    quotes = {"equity_volatility": 3.5, "cds_spread": 0.9, "senior_yield": 0.8, "junior_yield": 1.4}
    market = Market(**SHEET, **quotes, coco_par_yield=1.2, conversion_loss=0.5)
    for name, typed in zip([*quotes, "coco_par_yield"], (16, 28, 2.15, 2.35, 5.5), strict=True):
        with pytest.raises(InputError, match=name):
            market.replace(**{name: typed})


def test_quotes_that_conflict_are_noted_and_the_one_that_dominates_is_named():
    market = market_of(DIFFUSION)
    fit = calibrate(market.replace(call_price=3 * market.call_price), "gbm")
    assert "No parameters that we found reach the quotes" in " ".join(fit.notes)
    assert "One quote dominates: call_price" in " ".join(fit.notes)


def test_an_error_that_is_shared_names_no_dominant_quote():
    market = market_of(DIFFUSION).only("share_price", "call_price")
    known = {name: getattr(DIFFUSION, name) for name in PARAMETERS[:4]}
    dearer = market.replace(**{name: 1.1 * x for name, x in market.quotes.items()})
    note = " ".join(calibrate(dearer, "gbm", fixed=known).notes)
    assert "9.1% (RSS)" in note and "dominates" not in note


def test_a_table_of_banks_carries_the_notes():
    import pandas as pd

    row = {k: x for k, x in market_of(DIFFUSION).as_dict().items() if k in {*SHEET, *QUOTES}}
    row |= {"share_price": 1.5 * row["share_price"], "conversion_loss": 0.25}
    note = structcoco.calibrate(pd.DataFrame([row]), process="gbm").iloc[0]["note"]
    assert "reach the quotes" in note and "No conversion threshold reaches share_price" in note
