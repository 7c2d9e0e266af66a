import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from book import rerun
from structcoco import locations, papers
from structcoco.cli import notebooks, runner

PAGE = "hilscher-raviv/default-risk"


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_changed_parameters_end_the_comparison_and_a_failure_loses_nothing(run):
    run("reproduce", PAGE, "-p", "junior_face", "6", "--out", "out")
    written = files("out")
    assert sorted(path.name for path in written) == [
        *["default-gap.csv", "default-gap.pdf", "default-gap.png", "default-risk.ipynb"],
        *["parameters.json", "table-4.csv", "table-4.tex"],
    ]
    cells = json.loads(written[Path("out", f"{PAGE}.ipynb")])["cells"]
    shown = json.dumps([cell.get("outputs") for cell in cells])
    assert "your parameters" in shown
    assert "Printed" not in shown
    assert "rounds to the printed" not in shown

    message = run("reproduce", PAGE, "-p", "rate", "2.5", "--out", "out", status=2).stderr
    assert f"{PAGE} failed in cell 3" in message
    assert "rate: must be" in message
    assert files("out") == written


def test_a_bank_that_has_converted_is_named_on_the_terminal_and_in_the_exports(run):
    said = run("reproduce", PAGE, "-p", "leverages", "[97%]", "--out", "out").stderr
    for text in (said, *(Path("out", PAGE, f"table-4.{x}").read_text() for x in ("csv", "tex"))):
        assert "has already converted" in text


def test_a_sweep_stacks_the_runs_in_order(run):
    said = run("reproduce", PAGE, "--sweep", "junior_face", "4,2", "--out", "out").stderr
    assert "[2/2]" in said and "junior_face = 4" in said
    table = pd.read_csv(Path("out", PAGE, "table-4-by-junior_face.csv"))
    assert table["junior_face"].tolist() == [4] * 45 + [2] * 45
    gaps = table[table["panel"] == "difference"].groupby("junior_face")["computed (%)"].sum()
    assert gaps[4] > gaps[2] > 0


def test_papermill_alone_gives_the_exports(tmp_path):
    source = locations.NOTEBOOKS / f"{PAGE}.ipynb"
    command = [sys.executable, "-m", "papermill", source, "six.ipynb", "-y", "leverages: [0.9]"]
    environment = os.environ | {"STRUCTCOCO_EXHIBITS": "exports"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert set(pd.read_csv(tmp_path / "exports" / "table-4.csv")["leverage (decimal)"]) == {0.9}


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("rate", "2.5%", 0.025),
        ("rate", "0,025", 0.025),
        ("rate", "250bp", 0.025),
        ("maturity", "18M", 1.5),
        ("leverages", "[90%, 0.95]", [0.9, 0.95]),
        ("leverages", "[0,9; 0,95]", [0.9, 0.95]),
    ],
)
def test_a_parameter_takes_what_a_cell_takes(name, text, value):
    (job,) = notebooks.assign(notebooks.select(PAGE), [(name, text)])
    assert job.parameters[name] == pytest.approx(value)


def test_a_summary_runs_after_its_pages_and_reads_their_fresh_rows(tmp_path, monkeypatch):
    order = notebooks.select(None)
    assert not any(a.summarises(b) for i, a in enumerate(order) for b in order[i:])
    fresh = tmp_path / f"{PAGE}.ipynb"
    fresh.parent.mkdir()
    text = (locations.NOTEBOOKS / f"{PAGE}.ipynb").read_text(encoding="utf-8")
    fresh.write_text(text.replace('"printed": "2.3"', '"printed": "9.9"'), encoding="utf-8")
    monkeypatch.setenv("STRUCTCOCO_EXECUTED", str(tmp_path))
    rows = {row.id: row for row in papers.ledger("hilscher-raviv")}
    assert rows["table-4-coco-5-93"].printed == "9.9"
    assert rows["table-4-coco-5-93"].link == f"{PAGE}.ipynb#hilscher-raviv-table-4"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PAGE, "-p", "rte", "0"), "did you mean rate? valid names: deposits_face, junior_face"),
        ((PAGE, "-p", "rate", "high"), "rate: must be a number"),
        ((PAGE, "-p", "leverages", "0.9"), "leverages: must be a list"),
        *(
            ((PAGE, "-p", "leverages", text), "leverages: must be a list like '[0.")
            for text in (
                "{[1]}",
                "['a']",
                "[[0.9]]",
                "[None]",
                "[True]",
                "[1e999]",
                "[]",
                "[" * 999,
            )
        ),
        ((PAGE, "-p", "rate", "9" * 400), "rate: must be a number"),
        ((PAGE, "-p", "rate", "\udcff"), "rate: must be valid text"),
        ((PAGE, "--sweep", "leverages", "1,2"), "leverages: holds several values"),
        ((PAGE, "--sweep", "rate", "1%,x"), "rate: must be a number"),
        (("hilscher",), "choose from"),
        (("hilscher-raviv/risk",), "risk-shifting"),
    ],
)
def test_refusals_come_before_any_work(run, arguments, message):
    assert message in run("reproduce", *arguments, status=2).stderr
    assert not files(".")


@pytest.mark.parametrize("name", ["STRUCTCOCO_JOBS", "LOKY_MAX_CPU_COUNT", "NUMBA_NUM_THREADS"])
@pytest.mark.parametrize("text", ["auto", "1.5", "-1"])
def test_a_bad_setting_is_named(run, monkeypatch, name, text):
    monkeypatch.setenv(name, text)
    assert f"{name}: must be a whole number" in run("reproduce", PAGE, status=2).stderr
    assert not list(Path().iterdir())


def test_a_full_disk_gets_a_message(run, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("structcoco.cli.runner._execute", full_disk)
    message = run("reproduce", PAGE, "--out", "out", status=1).stderr
    assert "cannot write the results in out: No space left" in message
    assert not list(Path("out").iterdir())


def test_a_missing_extra_gets_the_install_command(run, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert 'pip install ".[notebooks]"' in run("reproduce", PAGE, status=2).stderr


def test_the_book_is_stale_after_any_change_to_source_data_or_parameters(tmp_path, monkeypatch):
    source, data, notebook = (tmp_path / name for name in ("a.py", "a.csv", "a.ipynb"))
    monkeypatch.setattr(locations, "PACKAGE", tmp_path)
    monkeypatch.setattr(locations, "DATA", tmp_path)
    original = (locations.NOTEBOOKS / f"{PAGE}.ipynb").read_text(encoding="utf-8")

    def stamp(code="1", number="1", rate="0.025"):
        source.write_text(code)
        data.write_text(number)
        notebook.write_text(original.replace("rate = 0.025", f"rate = {rate}"), encoding="utf-8")
        return rerun._stamp(notebooks.Notebook(notebook), locations.fingerprint())

    assert len({stamp(), stamp(), stamp(code="2"), stamp(number="2"), stamp(rate="0.03")}) == 4


def test_printed_text_is_the_same_however_the_kernel_split_it(tmp_path):
    code = "import time\nprint('a', flush=True)\ntime.sleep(0.3)\nprint('b')"
    path = tmp_path / "split.ipynb"
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    book.metadata["kernelspec"] = {"name": "python3", "display_name": "", "language": "python"}
    nbformat.write(book, path)
    with runner.running([notebooks.Job(notebooks.Notebook(path))]) as results:
        (cell,) = notebooks.Notebook(next(results).executed).cells
    assert [output["text"] for output in cell["outputs"]] == [["a\n", "b\n"]]
