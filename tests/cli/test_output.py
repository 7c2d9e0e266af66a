import datetime
import errno
import json
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import structcoco
from structcoco import InputError
from structcoco.cli import output

BANK = structcoco.example("hilscher-raviv").iloc[0].to_dict()
VALUE = ("value", "hilscher-raviv")
SUFFIXES = [".csv", ".xlsx", ".json", ".parquet"]
TEXTS = [
    "a\uffffb",
    "A_x0041_B",
    "<r>a</r>",
    "{=1+1}",
    "<&>\x1b",
    "a\nb",
    "#N/A",
    "😀",
]


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def write_cases(*cells):
    """One case for each cell, which is JSON."""
    rows = (json.dumps(BANK)[:-1] + f', "desk": {cell}}}' for cell in cells)
    Path("cases.json").write_text(f"[{', '.join(rows)}]")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_carried_text_and_results_read_back_as_they_were(run, suffix):
    write_cases(*map(json.dumps, TEXTS), "9" * 400)
    first = strict_json(run(*VALUE, "cases.json", "--json", "--out", f"out{suffix}").stdout)
    again = strict_json(run(*VALUE, f"out{suffix}", "--json").stdout)
    assert [str(row["desk"]) for row in again] == [*TEXTS, "9" * 400]
    assert [float(row["given_coco"]) for row in again] == pytest.approx(
        [row["coco"] for row in first], rel=1e-15
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_carried_column_of_mixed_types(run, suffix):
    write_cases("true", "2.5", '"x"', "null", '{"a": [1]}', "[1, 2]", str(10**30))
    run(*VALUE, "cases.json", "--out", f"out{suffix}")
    again = [row["desk"] for row in strict_json(run(*VALUE, f"out{suffix}", "--json").stdout)]
    shown = [str(cell or "").lower().replace("'", '"') for cell in again]
    assert shown == ["true", "2.5", "x", "", '{"a": [1]}', "[1, 2]", str(10**30)]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_half_a_character_is_written_as_its_escape(run, suffix):
    write_cases(r'"a\ud800"')
    run(*VALUE, "cases.json", "--out", f"out{suffix}")
    assert strict_json(run(*VALUE, f"out{suffix}", "--json").stdout)[0]["desk"] == r"a\ud800"


def test_a_workbook_holds_dates_as_dates_and_long_identifiers_as_text(tmp_path):
    table = pd.DataFrame(
        {
            "text": ["=a", "2024-13-01", None],
            "number": [0.25, np.nan, np.inf],
            "whole": [1234567890123456, -3, 0],
            "flag": [True, False, True],
            "day": ["2027-06-23", datetime.date(2024, 3, 4), pd.Timestamp("2024-03-05")],
        }
    )
    output.write(table, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert list(sheet.values)[1:] == [
        ("=a", 0.25, "1234567890123456", True, datetime.datetime(2027, 6, 23)),
        ("2024-13-01", None, -3, False, datetime.datetime(2024, 3, 4)),
        (None, "inf", 0, True, datetime.datetime(2024, 3, 5)),
    ]
    assert (sheet["A2"].data_type, sheet.freeze_panes) == ("s", "A2")
    with pytest.raises(InputError, match="text: has text too long"):
        output.write(table.assign(text="a" * 40_000), tmp_path / "out.xlsx")


def test_json_has_no_infinite_number():
    table = pd.DataFrame({"a": [np.inf], "b": [[np.nan, -np.inf]], "c": pd.Timestamp("2024-03-04")})
    expected = {"a": "Infinity", "b": ["NaN", "-Infinity"], "c": "2024-03-04 00:00:00"}
    assert strict_json("".join(output.json_lines(table))) == [expected]


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".tex"])
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, suffix):
    resource = pytest.importorskip("resource", reason="limits on file size are POSIX's")
    table = pd.DataFrame({"x": np.random.default_rng(1).random(5_000)})
    out = tmp_path / f"out{suffix}"
    out.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(InputError, match=f"cannot write .*{os.strerror(errno.EFBIG)}"):
            output.write(table, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (out.read_text(), os.listdir(tmp_path)) == ("old", [out.name])


def test_a_folder_that_cannot_be_made_is_refused(run):
    write_cases("1")
    assert (
        "--out: cannot write"
        in run(*VALUE, "cases.json", "--out", "cases.json/a.csv", status=2).stderr
    )


def test_parquet_keeps_the_types_of_carried_columns(run):
    ids, days = pd.array([2**53 + 1, None], "Int64"), pd.to_datetime(["2024-03-04", None])
    pd.DataFrame([BANK] * 2).assign(id=ids, seen=days).to_parquet("cases.parquet")
    run(*VALUE, "cases.parquet", "--out", "out.parquet")
    again = pd.read_parquet("out.parquet", dtype_backend="numpy_nullable")
    assert (again["id"][0], again["seen"][0]) == (2**53 + 1, days[0])


def test_too_many_rows_for_a_worksheet_are_refused_before_their_cells_are_read(run, monkeypatch):
    monkeypatch.setattr(output, "MAX_ROWS", 1)
    Path("cases.csv").write_text("rate,maturity\nx,y\nx,y\n")
    assert "a worksheet holds" in run(*VALUE, "cases.csv", "--out", "out.xlsx", status=2).stderr


def test_so_are_too_many_cash_flows(run, monkeypatch):
    monkeypatch.setattr(output, "MAX_ROWS", 5)
    Path("bonds.csv").write_text(run("example", "at1").stdout)
    command = "value", "at1", "bonds.csv", "--cash-flows", "--out", "out.xlsx"
    assert "a worksheet holds 5 rows" in run(*command, status=2).stderr
    assert not Path("out.xlsx").exists()


@pytest.mark.parametrize("source", ["json", "xlsx", "dta", "parquet", "csv"])
def test_carried_integers_with_a_gap_stay_integers(run, source):
    large = 2**53 + 1 if source in ("json", "parquet", "csv") else 2**30
    cases = structcoco.example("hilscher-raviv").assign(desk=pd.array([12, None, large], "Int64"))
    if source == "dta":
        cases.astype({"desk": "Int32"}).to_stata("in.dta", write_index=False)
    else:
        output.write(cases, Path(f"in.{source}"))
    run("value", "hilscher-raviv", f"in.{source}", "--out", "out.csv")
    written = pd.read_csv("out.csv", dtype=str, keep_default_na=False)
    assert written["desk"].tolist() == ["12", "", str(large)]


@pytest.mark.parametrize("desks", [[12, None, 2**53 + 1], [0.5, 1, 2**53 + 1]])
def test_so_they_do_from_python(desks):
    cases = structcoco.example("hilscher-raviv").assign(desk=pd.Series(desks, dtype=object))
    for source in (cases, cases.to_dict("records")):
        assert repr(structcoco.value("hilscher-raviv", source)["desk"].tolist()) == repr(desks)
