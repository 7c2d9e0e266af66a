"""The parts of the book's extension that the built site does not show."""

import json
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from IPython.core.inputtransformer2 import TransformerManager

import structcoco
from structcoco.cli.notebooks import select
from structcoco.ledger import Reconstruction, claim, label, no_data, number

ROOT = Path(__file__).parents[2]
LOSS = ("loss", "Table 2, panel A", "-<b>50% & up</b>", "-1.50")
ROWS = [
    number(*LOSS, 3.25, cause="=a_b").under(
        Reconstruction("filed", "assumed inputs"), number(*LOSS, -1.5)
    ),
    claim("rises", "Figure 1", "It rises.", [True, False, False], over="x: 1", basis="stand-in"),
    label("word", "Table 3", "A word", "1.0", "1.0", basis="arithmetic"),
    no_data("lost", "Table 4", "A cell", "Lost.", basis="outside"),
]


def test_a_row_shows_its_id_basis_and_reconstruction_and_its_text_stays_text(extension):
    html = extension.ledger_page.as_html("meng", ROWS, {"filed": "evidence.html"})
    page = BeautifulSoup(html, "html.parser")
    row = page.select_one("#meng-loss")
    assert [link["href"] for link in row.select("a:not(.where)")] == ["#meng-loss", "evidence.html"]
    assert row.get_text() == (
        "-<b>50% & up</b> Table 2, panel A · loss -1.50 3.250 differs the paper's inputs  "
        "Cause: =a_b With the reconstruction “filed” (assumed inputs) -1.50 -1.500 matches "
    )
    assert "Figure 1 not reproduced" in page.get_text()
    latex = extension.ledger_page.as_latex("meng", ROWS)
    assert r"50\% \& up" in latex and "“filed” & -1.50 & -1.500 & matches" in latex


def test_buttons_and_the_tracker_need_an_address(extension, monkeypatch):
    def known():
        repository = extension.edition.Repository.from_environment()
        box = extension.notebook_pages._rerun_box(select("meng/model")[0], on_screen=True)
        return box + extension.generated.tracker(repository)

    assert "http" not in known()
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/book")
    for address in (
        "https://colab.research.google.com/github/owner/book/blob/launch/chapters/meng/model.ipynb",
        "https://mybinder.org/v2/gh/owner/book/launch?urlpath=lab/tree/chapters/meng/model.ipynb",
        "https://github.com/owner/book/issues/new?template=dispute-a-row.yml",
    ):
        assert f"({address})" in known()
    assert (ROOT / ".github" / "ISSUE_TEMPLATE" / "dispute-a-row.yml").exists()
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "book.yml").read_text())["jobs"]
    assert f'"$address.git" {extension.edition.BRANCH}\n' in workflow["launch"]["steps"][-1]["run"]
    assert (workflow["launch"]["needs"], workflow["deploy"]["needs"]) == ("deploy", "test")
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://git.example")
    assert "Colab" not in known() and "https://git.example/owner/book/issues" in known()
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner")
    with pytest.raises(ValueError, match="GITHUB_REPOSITORY"):
        known()


def test_a_download_installs_its_own_version_and_only_if_it_must(extension, monkeypatch):
    text = "See [Table 4](risk.ipynb#t) and [Merton](https://doi.org/x)."
    source = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]))
    repository = extension.edition.Repository("https://github.com", "owner/book", "abc")
    calls = []

    def install(repository, *installed):
        notebook = nbformat.reads(extension.downloads.portable(source, "meng/a", repository), 4)
        nbformat.validate(notebook)
        shell = SimpleNamespace(run_line_magic=lambda *call: calls.append(call))
        code = TransformerManager().transform_cell(notebook.cells[1].source)
        with monkeypatch.context() as patch:
            found = [SimpleNamespace(version=version) for version in installed]
            patch.setattr("importlib.metadata.distributions", lambda name: found)
            exec(code, {"get_ipython": lambda: shell})
        return notebook.cells[2].source

    page = "https://owner.github.io/book/chapters/meng/risk.html"
    assert install(repository, structcoco.__version__) == text.replace("risk.ipynb", page)
    assert install(None, structcoco.__version__) == "See Table 4 and [Merton](https://doi.org/x)."
    assert calls == []
    install(repository)
    install(repository, "0.2.0")
    wanted = "structcoco[notebooks] @ https://github.com/owner/book/archive/abc.zip"
    assert calls == [("pip", f'install --quiet "{wanted}"')] * 2
    with pytest.raises(ImportError, match="Install structcoco"):
        install(None, "0.2.0")


def test_the_speed_page_takes_any_module_and_needs_no_target(extension, tmp_path):
    def timing(seconds):
        return {"seconds": seconds, "first_call_seconds": 9, "peak_megabytes": 1, "threads": 1}

    record = {"kind": "Comparison", "work": "New", "beside": "old", "scale": 10, "remark": ""}
    record |= {"ours": timing(4.0), "peer": timing(0.3), "agreement": "equal"}
    measured = {"date": "2026-01-01", "machine": "any", "benchmarks": {"new": [record], "none": []}}
    (tmp_path / "guide").mkdir()
    (tmp_path / "guide" / "speed.json").write_text(json.dumps(measured))
    extension.speed.write_all(tmp_path)
    assert "0.75×" in (tmp_path / "generated" / "speed-peers.md").read_text(encoding="utf-8")
