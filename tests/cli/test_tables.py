import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import openpyxl
import pandas as pd
import pytest

import structcoco
from structcoco.batch import api
from structcoco.cli import output
from structcoco.models import MODEL_NAMES, Model
from tests.batch import toy

NAMES = ["=1+1", "<b>Société</b>", "50% & up"]
VALUE = ("value", "hilscher-raviv", "banks.csv")


@pytest.fixture
def banks(run):
    structcoco.example("hilscher-raviv").assign(name=NAMES).to_csv("banks.csv", index=False)
    return json.loads(run(*VALUE, "--json").stdout)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_each_example_is_valid_input(run, model):
    text = run("example", model).stdout
    rows = json.loads(run("value", model, "-", "--json", input=text).stdout)
    assert [row["name"] for row in rows] == structcoco.example(model)["name"].tolist()


def test_a_calibration_can_be_valued(run):
    Path("banks.csv").write_text(run("example", "calibrate").stdout)
    run("calibrate", "banks.csv", "--process", "gbm", "--out", "fitted.csv")
    fitted = pd.read_csv("fitted.csv")
    valued = pd.DataFrame(json.loads(run("value", "meng", "fitted.csv", "--json").stdout))
    errors = valued["share_price"] / fitted["share_price"] - 1
    assert errors[0] == pytest.approx(fitted["share_price_error"][0], abs=1e-6)


def test_the_readable_table(run, banks):
    lines = run(*VALUE).stdout.splitlines()
    assert all(name in lines[0] for name in NAMES)
    assert lines[2].split() == ["coco", *(f"{bank['coco']:.7g}" for bank in banks)]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.json"])
def test_a_written_file_reads_back_exactly(run, banks, name):
    assert run(*VALUE, "--out", name).stdout == ""
    again = json.loads(run("value", "hilscher-raviv", name, "--json").stdout)
    assert [row["name"] for row in again] == NAMES
    assert [float(row["given_coco"]) for row in again] == pytest.approx(
        [bank["coco"] for bank in banks], rel=1e-15 if name == "out.xlsx" else 0, abs=0
    )
    assert sorted(os.listdir()) == ["banks.csv", name]


def test_names_stay_text(run, banks):
    for name in ("out.csv", "out.xlsx", "out.tex"):
        run(*VALUE, "--out", name)
    assert pd.read_csv("out.csv")["name"][0] == "'=1+1"
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert r"50\% \& up" in Path("out.tex").read_text(encoding="utf-8")


def test_latex_has_the_inputs_that_differ_and_a_caption_with_the_others(run, banks):
    run(*VALUE, "--out", "my banks.tex")
    caption, _, body = Path("my banks.tex").read_text(encoding="utf-8").partition(r"\toprule")
    assert r"\label{tab:my-banks}" in caption
    assert "asset value 108.02, rate 0.025" in caption
    assert "asset volatility & 0.05 & 0.09 & 0.05" in body
    assert "asset value" not in body


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_of_many_rows_compiles_and_fits_the_page(run):
    banks = structcoco.example("hilscher-raviv").assign(name=["a_b", "#1", "50% & up"])
    pd.concat([banks] * 3).to_csv("banks.csv", index=False)
    run(*VALUE, "--out", "banks.tex")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{array,booktabs,longtable}"
        r"\begin{document}\input{banks}\end{document}"
    )
    log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "paper"], text=True)
    assert "multiply defined" not in log
    assert all(float(points) < 7 for points in re.findall(r"Overfull .hbox .([\d.]+)pt", log))
    assert "equity without junior debt" in Path("banks.tex").read_text(encoding="utf-8")


def test_help_lists_every_models_options_and_a_run_imports_only_its_own(run, banks):
    assert all(flag in run("value", "-h").stdout for flag in ("--sensitivities", "--cash-flows"))
    assert all(flag in run("calibrate", "--help").stdout for flag in ("--process", "--fit"))
    program = "import sys; from structcoco.cli.main import main; main(standalone_mode=False); "
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{program}print(*sys.modules)", *VALUE, "--jobs", "1"], text=True
    ).split()
    unused = {"structcoco.models.meng", "QuantLib", "openpyxl", "xlsxwriter", "joblib", "pooch"}
    assert unused.isdisjoint(loaded)


def test_the_input_is_never_overwritten(run, banks):
    before = Path("banks.csv").read_bytes()
    for name in ("banks.csv", "./banks.csv"):
        assert "is the input file" in run(*VALUE, "--out", name, status=2).stderr
    assert Path("banks.csv").read_bytes() == before
    assert ".xlsx" in run(*VALUE, "--out", "out.pdf", status=2).stderr


def test_nor_is_it_through_a_link(run, banks):
    try:
        Path("link.csv").symlink_to("banks.csv")
    except OSError:
        pytest.skip("Windows lets only some users make a symbolic link")
    assert "is the input file" in run(*VALUE, "--out", "link.csv", status=2).stderr


def test_a_failed_write_leaves_the_old_file(run, banks, monkeypatch):
    def full_disk(table, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setitem(output._WRITERS, ".csv", full_disk)
    assert "No space left" in run(*VALUE, "--out", "out.csv", status=2).stderr
    assert (Path("out.csv").read_text(), len(os.listdir())) == ("old", 2)


def test_bad_input_exits_2_and_writes_nothing(run, banks):
    Path("banks.csv").write_text(Path("banks.csv").read_text().replace("0.025", "2.5"))
    result = run(*VALUE, "--out", "out.csv", status=2)
    assert [f"row {row}, rate" in result.stderr for row in (2, 3, 4)] == [True] * 3
    assert (result.stdout, os.listdir()) == ("", ["banks.csv"])
    assert "cannot read" in run("value", "hilscher-raviv", "absent.csv", status=2).stderr


def test_an_interrupted_batch_resumes_and_a_failed_row_is_reported(run, monkeypatch):
    def interrupted(case):
        if case.x == 9:
            raise KeyboardInterrupt
        return toy.evaluate(case)

    Path("cases.csv").write_text(f"x\n3\n6\n9\n{toy.STUCK}\n")
    command = ("value", "meng", "cases.csv", "--jobs", "1", "--out", "out.csv")
    monkeypatch.setattr(
        api, "load", lambda _, **options: Model(toy.Case, {"third": ""}, interrupted, [])
    )
    assert "the same command resumes" in run(*command, status=130).stderr
    assert not Path("out.csv").exists()
    monkeypatch.setattr(api, "load", lambda _, **options: toy.model())
    toy.calls.clear()
    assert "row 5: no convergence" in run(*command, status=1).stderr
    assert toy.calls == [9, toy.STUCK]
    assert pd.read_csv("out.csv")["third"].dropna().tolist() == [1, 2, 3]
    Path("cases.csv").write_text("x\n3\n6\n")
    run(*command)
    assert sorted(os.listdir()) == ["cases.csv", "out.csv"]


def test_the_ledger_as_json(run):
    rows = json.loads(run("ledger", "hilscher-raviv", "--json").stdout)
    assert {"paper", "id", "where", "printed", "computed", "verdict", "cause"} <= rows[0].keys()
    places = [row["where"] for row in rows]
    assert (places.count("Table 4"), places.count("Table 5")) == (45, 55)


def test_the_first_run_says_that_it_is_compiling(run, monkeypatch):
    def fresh(case):
        return {"third": numba.njit(lambda x: x / 3)(case.x)}

    Path("cases.csv").write_text("x\n3\n6\n")
    command = ("value", "meng", "cases.csv", "--jobs", "1", "--out", "out.csv")
    monkeypatch.setattr(api, "load", lambda _, **options: Model(toy.Case, {"third": ""}, fresh, []))
    assert run(*command).stderr.count("compiling") == 1
    monkeypatch.setattr(api, "load", lambda _, **options: toy.model())
    assert "compiling" not in run(*command).stderr
