import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structcoco
from structcoco import InputError, StructCocoWarning, models
from structcoco.batch import api
from tests.batch import toy


@pytest.fixture
def toys(monkeypatch):
    monkeypatch.setattr(api, "load", lambda name, **options: toy.model(name == "vectorised"))
    toy.calls.clear()


@pytest.mark.parametrize("name", models.MODEL_NAMES)
def test_a_table_gives_what_the_model_gives_case_by_case(name):
    model, table = models.load(name), structcoco.value(name, structcoco.example(name))
    for case, (_, row) in zip(model.example, table.iterrows(), strict=True):
        assert row["name"] == case["name"]
        inputs = model.inputs(**{k: v for k, v in case.items() if k != "name"})
        for output, expected in model.evaluate(inputs).items():
            if not isinstance(expected, str):
                expected = pytest.approx(expected, rel=1e-9, abs=1e-9)
            assert row[output] == expected


def test_the_index_and_other_columns_survive_and_the_input_is_untouched(toys):
    cases = pd.DataFrame(
        {"X": ["3", "6"], "day": pd.to_datetime(["2020-01-02"] * 2), "third": ["a", "b"]},
        index=["p", "q"],
    )
    before = cases.copy()
    table = structcoco.value("vectorised", cases)
    assert list(table.columns) == ["x", "day", "given_third", "third", "process"]
    assert table["third"].to_dict() == {"p": 1, "q": 2}
    pd.testing.assert_series_equal(table["day"], cases["day"])
    pd.testing.assert_frame_equal(cases, before)


def test_a_frame_gets_the_same_errors_by_its_own_row_labels():
    cases = structcoco.example("hilscher-raviv").set_axis([10, 20, 30])
    cases.loc[20, "rate"], cases.loc[30, "maturity"] = 2.5, np.nan
    with pytest.raises(InputError, match=r"row 20, rate: .*\nrow 30, maturity: is required"):
        structcoco.value("hilscher-raviv", cases)


def test_a_missing_optional_value_takes_its_default_aloud(toys):
    with pytest.warns(StructCocoWarning, match="scale is missing in 1 rows"):
        table = structcoco.value("vectorised", pd.DataFrame({"x": 1, "scale": [2, np.nan]}))
    assert table["scale"].tolist() == [2, 1]


def test_no_rows_and_many_blocks(toys):
    assert structcoco.value("vectorised", pd.DataFrame({"x": []})).columns[1] == "third"
    x = np.arange(100_000.0)
    assert np.array_equal(structcoco.value("vectorised", pd.DataFrame({"x": x}))["third"], x / 3)


@pytest.mark.parametrize("model", ["vectorised", "one by one"])
def test_a_failed_row_is_reported_and_the_others_go_on(toys, model):
    with pytest.warns(StructCocoWarning, match="2 of 5 rows failed"):
        table = structcoco.value(model, pd.DataFrame({"x": [3, toy.STUCK, 6, toy.UNDEFINED, 9]}))
    assert table["third"].dropna().to_dict() == {0: 1, 2: 2, 4: 3}
    assert table["error"][1] == "no convergence"
    assert "not finite" in table["error"][3]
    with pytest.raises(InputError, match="row 1, x: is out of reach") as caught:
        structcoco.value(model, pd.DataFrame({"x": [3, toy.IMPOSSIBLE]}))
    assert caught.value.results["third"][0] == 1


def test_a_checkpoint_spares_finished_rows_even_after_a_torn_write(toys, tmp_path):
    path = tmp_path / "rows"
    structcoco.value("toy", [{"x": 1}, {"x": 2}, {"x": 4}], checkpoint=path)
    path.write_bytes(path.read_bytes()[:-9])
    toy.calls.clear()
    cases = [{"x": 4}, {"x": 2, "scale": 1}, {"x": 1}, {"x": 1, "scale": 5}]
    for _ in range(2):
        table = structcoco.value("toy", cases, checkpoint=path)
        assert table["third"].tolist() == [4 / 3, 2 / 3, 1 / 3, 1 / 3]
        assert toy.calls == [4, 1]


def test_another_versions_checkpoint_keeps_its_rows_which_are_computed_afresh(toys, tmp_path):
    path = tmp_path / "rows"
    structcoco.value("toy", [{"x": 3}], checkpoint=path)
    wrong = path.read_text().splitlines()[1].replace('"third": 1.0', '"third": 7.0')
    old = Path(__file__).with_name("format-1.partial").read_text()
    old += wrong.replace(structcoco.__version__, "0.0") + "\n"
    path.write_text(old)
    toy.calls.clear()
    for _ in range(2):
        with pytest.warns(StructCocoWarning, match="rows from structcoco 0.0.* afresh"):
            table = structcoco.value("toy", [{"x": 6}, {"x": 3}], checkpoint=path)
        assert (table["third"].tolist(), toy.calls) == ([2, 1], [6, 3])
    assert path.read_text().startswith(old)


def test_a_checkpoint_never_writes_into_another_file(toys, tmp_path):
    (tmp_path / "banks.csv").write_text("x\n1\n")
    with pytest.raises(InputError, match="another kind of file"):
        structcoco.value("toy", tmp_path / "banks.csv", checkpoint=tmp_path / "banks.csv")
    assert (tmp_path / "banks.csv").read_text() == "x\n1\n"


def test_options_belong_to_the_model_that_declares_them():
    bonds = structcoco.example("equity-derivative")
    assert len(structcoco.value("equity-derivative", bonds, sensitivities=False, implied=None)) == 3
    with pytest.raises(InputError, match="sensitivity: is not an option"):
        structcoco.value("equity-derivative", bonds, sensitivity=True)
    with pytest.raises(InputError, match="process: applies only to the model meng"):
        structcoco.calibrate(bonds, model="at1", process="gbm")
    fit = models.load_calibration("at1", process="jump", fit=["extension-cost", "trigger_price"])
    assert {"extension_cost", "trigger_price"} <= fit.outputs.keys()
    with pytest.raises(InputError, match="model: must be one of meng, at1"):
        structcoco.calibrate(bonds, model="pennacchi")


def test_processes_and_threads_give_the_same_rows(toys):
    cases = pd.DataFrame({"x": np.arange(20.0)})
    pooled = structcoco.value("toy", cases, jobs=2)
    assert set(pooled["process"]) - {os.getpid()}
    with ThreadPoolExecutor(3) as executor:
        threaded = structcoco.value("toy", cases, executor=executor)
    assert pooled["third"].tolist() == threaded["third"].tolist() == (cases["x"] / 3).tolist()


def test_results_share_no_memory_with_the_cases():
    cases = pd.DataFrame(models.load("equity-derivative").example).assign(desk=[1.0, 2.0, 3.0])
    before, found = cases.copy(), structcoco.value("equity-derivative", cases)
    found.loc[0, ["share_volatility", "desk"]] = 0.5
    cases.loc[1, ["share_volatility", "desk"]] = 0.7
    assert cases.iloc[0].equals(before.iloc[0])
    assert list(found.loc[1, ["share_volatility", "desk"]]) == [0.3, 2.0]


def test_the_results_share_no_memory_with_the_callers_frame():
    banks = structcoco.example("hilscher-raviv")
    results = structcoco.value("hilscher-raviv", banks)
    banks.loc[0, "asset_value"] = 1.0
    results.loc[1, "rate"] = 0.4
    assert (results.loc[0, "asset_value"], banks.loc[1, "rate"]) == (108.02, 0.025)
