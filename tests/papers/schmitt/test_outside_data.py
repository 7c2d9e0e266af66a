"""The thesis's own numbers, from the files if they are here, and otherwise from the store."""

import json

import numpy as np
import pytest
from scipy.special import ndtr

from structcoco import outside, papers
from structcoco.errors import InputError
from structcoco.locations import DATA
from structcoco.papers.schmitt import inputs, reconstruction
from structcoco.papers.schmitt.inputs.hsbc import price_files

needs_files = pytest.mark.skipif(
    not outside.present("schmitt"), reason="the outside files are absent: run `structcoco fetch`"
)


def test_the_scripts_conventions_give_the_closed_forms_rows_of_table_5_1():
    fits = inputs.outside_table("script-fits").set_index("approach")
    for row in papers.read_data("schmitt", "table-5-1").iloc[:2].itertuples():
        ours = fits.loc[row.approach]
        rounded = f"{ours.trigger:.2f}", f"{ours.rmse:.4f}", f"{ours.mae:.2f}"
        assert rounded == (row.trigger, row.rmse, row.mae)


def test_the_store_holds_no_series():
    def longest(value):
        if not isinstance(value, dict | list):
            return 0
        items = value.values() if isinstance(value, dict) else value
        return max([len(value), *map(longest, items)])

    stored = list((DATA / "schmitt" / "stored").iterdir())
    assert {path.suffix for path in stored} == {".json", ".png"}
    for path in (path for path in stored if path.suffix == ".json"):
        # The one long table is the error at each trigger, averaged over all days.
        limit = 200 if path.stem == "script-profiles" else 50
        assert longest(json.loads(path.read_text())) < limit, path


def test_without_the_files_a_stored_table_never_answers_for_other_parameters(monkeypatch, tmp_path):
    monkeypatch.setenv("STRUCTCOCO_DATA", str(tmp_path))
    table = inputs.outside_table("held-out", pytest.fail, years=100, fit_share=0.7)
    assert "regression" in set(table.model)
    with pytest.raises(InputError, match=r"fit_share.*structcoco fetch"):
        inputs.outside_table("held-out", pytest.fail, years=100, fit_share=0.6)


def touch(distance, drift, volatility, years):
    width, factor = volatility * np.sqrt(years), np.exp(-2 * drift * distance / volatility**2)
    return ndtr((-distance - drift * years) / width) + factor * ndtr(
        (drift * years - distance) / width
    )


def test_whole_year_coupons_stop_at_the_last_whole_year():
    coco = inputs.coco(maturity=3.7, dividend_yield=0.02, conversion_fraction=0.6)
    years, market = np.arange(1, 4), (np.log(2), 0.03 - 0.02 - 0.045, 0.3)
    spread = -np.log(1 - touch(*market, 3.7)) / 3.7 * 0.6 * 0.2
    expected = {
        "credit": 6 * np.exp(-(0.03 + spread) * years).sum(),
        "equity": 6 * (np.exp(-0.03 * years) * (1 - 0.6 * touch(*market, years))).sum(),
    }
    for approach, coupons in expected.items():
        paying, bare = (
            reconstruction.whole_year_price(c, approach) for c in (coco, coco.replace(coupon=0))
        )
        assert paying - bare == pytest.approx(coupons, rel=1e-12)


@needs_files
def test_the_workspaces_volatility_is_that_of_the_whole_share_file():
    assert price_files()[0].bfill().pct_change().std() == pytest.approx(0.01294082, abs=5e-9)


@needs_files
def test_the_scripts_search_ends_where_it_does_because_listing_b_rounds():
    days, sigma, trigger = reconstruction.script_days(), 0.01294082, 399
    with np.errstate(divide="ignore"):
        touched = touch(np.log(days.share / trigger), 0.022 - 0.0443 - sigma**2 / 2, sigma, 32)
        rate = 0.022 - np.log(1 - np.minimum(touched, 1)) / 32 * (1 - trigger / 403.488)
    price = 100 * np.exp(-32 * rate) + 3.1875 * np.exp(-np.outer(rate, np.arange(1, 33))).sum(1)
    profiles = inputs.outside_table("script-profiles").set_index("trigger")
    as_listed = (price / 1.45 - days.pounds).abs().mean()
    assert as_listed > profiles.credit.min() > profiles.credit_exact[trigger]
