import numpy as np
import pandas as pd
import pytest

from structcoco.cli.notebooks import select
from structcoco.errors import InputError
from structcoco.papers.schmitt.inputs import Study, join_prices, read_series
from structcoco.papers.schmitt.inputs.hsbc import hsbc_terms
from tests.reruns.harness import results

TERMS, MATURITY = hsbc_terms(), "2025-03-30"
DATES = pd.bdate_range("2015-03-31", periods=300, name="date")
SHARE = pd.Series(8.5 * np.exp(np.random.default_rng(5).normal(0, 0.018, 300).cumsum()), DATES)


def quoted(quotes, terms=TERMS, share=SHARE):
    return Study(join_prices(share, pd.Series(quotes, DATES), 1.0, 0.7), terms, MATURITY)


def market(approach="equity", noise=0.0, terms=TERMS):
    prices = quoted(100.0, terms).prices(approach, 2.7)
    return quoted(prices + np.random.default_rng(6).normal(0, noise, 300), terms)


def trigger(study, approach="equity"):
    return study.fit(approach).parameters["trigger_price"]


@pytest.mark.parametrize("approach", ["credit", "equity", "structural"])
def test_each_approach_recovers_the_trigger_behind_its_own_prices(approach):
    assert trigger(market(approach), approach) == pytest.approx(2.7, abs=0.01)


def test_errors_are_true_rmse_and_mae():
    study = quoted(100.0)
    errors = np.append(np.resize([3.0, -4.0], 210), np.resize([0.0, -2.0], 90))
    expected = {"rmse_in": 12.5**0.5, "mae_in": 3.5, "rmse_out": 2**0.5, "mae_out": 1.0}
    assert study.score(100 + errors) == pytest.approx(expected)


def test_the_fit_does_not_see_the_days_that_test_it():
    study = market(noise=0.5)
    shocked = quoted(study.market - 20 * (np.arange(300) >= 210))
    assert trigger(shocked) == trigger(study)


def test_files_in_pence_and_newest_first_give_the_same_trigger(tmp_path):
    history = market().history
    share = (history.share / 0.0145).rename("Close").iloc[::-1]
    share.to_csv(tmp_path / "share.csv", sep=";", decimal=",", date_format="%d.%m.%Y")
    history.coco.rename("price").iloc[:-3].to_excel(tmp_path / "coco.xlsx")
    joined = join_prices(
        read_series("share", tmp_path / "share.csv", None),
        read_series("coco", tmp_path / "coco.xlsx", None),
        0.0145,
        history.fitted / (len(share) - 3),
    )
    assert list(joined.days["Dropped: missing from another"]) == [3, 0]
    assert trigger(Study(joined, TERMS, MATURITY)) == pytest.approx(2.7, abs=0.01)


def test_volatility_is_annual_however_often_prices_are_recorded():
    dates = pd.date_range("2000-01-01", periods=6000)
    moves = 0.3 / np.sqrt(365.25) * np.random.default_rng(1).standard_normal(6000)
    share = pd.Series(np.exp(moves.cumsum()), dates)
    for every in (1, 7):
        history = join_prices(share[::every], share, 1.0, 0.9)
        assert history.volatility == pytest.approx(0.3, rel=0.08)


def test_units_must_be_stated_and_plausible():
    (page,) = select("schmitt/case-study")
    files = {"share_file": "share.csv", "coco_file": "coco.csv", "share_unit": "pence"}
    with pytest.raises(InputError, match=r"exchange_rate.*is needed"):
        results(page.cells, files)
    with pytest.raises(InputError, match="different units"):
        quoted(100.0, TERMS.replace(conversion_price=403.488))


def test_files_with_no_common_dates_are_refused():
    share = market().history.share
    with pytest.raises(InputError, match="must share"):
        join_prices(share, share.shift(1000, freq="D"), 1.0, 0.7)


def said(study):
    return " ".join(study.fit("equity").notes)


@pytest.mark.parametrize("noise", [0.0, 0.25])
def test_a_sound_fit_raises_no_doubt(noise):
    study = market(noise=noise)
    fit = study.fit("equity")
    assert [note for note in fit.notes if "second local minimum" not in note] == []
    assert not fit.on_bound and not study.history.volatility_doubt()


@pytest.mark.parametrize(("shift", "side"), [(-30, "too high"), (80, "too low")])
def test_a_fit_says_when_no_trigger_reaches_the_prices(shift, side):
    text = said(quoted(market().market + shift))
    assert "No trigger reaches the market's price on 210 of the 210" in text
    assert side in text


def test_a_trigger_at_the_end_of_the_range_is_not_identified():
    fit = quoted(200.0, TERMS.replace(loss_absorption="write-down")).fit("equity")
    assert fit.on_bound == ("trigger_price",)


@pytest.mark.parametrize("day", [40, -5])
def test_a_fit_names_the_day_that_dominates_its_error(day):
    quotes = market(noise=0.25).market.copy()
    quotes[day] -= 15
    assert f"dominates: {DATES[day]:%Y-%m-%d}" in said(quoted(quotes))


def test_the_day_that_dominates_the_volatility_is_named():
    share = SHARE.mask(SHARE.index == DATES[30], 1.5 * SHARE)
    doubt = quoted(100.0, share=share).history.volatility_doubt()
    assert f"moves around {DATES[30]:%Y-%m-%d}" in doubt


def test_a_window_keeps_both_of_its_ends_and_counts_what_it_drops():
    share = pd.Series(8.0, pd.date_range("2015-01-01", "2015-12-31"))
    history = join_prices(share, share, 1.0, 0.7, start_date="2015-03-01", end_date="2015-04-30")
    assert history.share.index.equals(pd.date_range("2015-03-01", "2015-04-30"))
    assert list(history.days["Dropped: outside the dates"]) == [304, 304]
    with pytest.raises(InputError, match="start_date, end_date: must leave 20 days"):
        join_prices(share, share, 1.0, 0.7, start_date="2015-06-01", end_date="2015-02-01")
    with pytest.raises(InputError, match="end_date: must be a date"):
        join_prices(share, share, 1.0, 0.7, end_date="30/04/2015")


def test_a_negative_rate_is_fitted_by_the_closed_forms_and_refused_by_the_bank():
    study = market(terms=TERMS.replace(rate=-0.005))
    assert trigger(study) == pytest.approx(2.7, abs=0.01)
    with pytest.raises(InputError, match="rate: is negative"):
        study.fit("structural")
