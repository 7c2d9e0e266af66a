"""What every notebook promises its reader."""

import ast
import importlib
import os
import re
import subprocess
import sys

import pytest

from structcoco import papers
from structcoco.cli.notebooks import is_folded, select
from structcoco.ledger.recorded import descriptions

every_notebook = pytest.mark.parametrize("notebook", select(None), ids=lambda each: each.name)
DOCUMENTED = re.compile(
    r"structcoco(\.inputs|\.(models|passage|studies)\.\w+|\.papers\.\w+\.(inputs|reconstruction))?"
)


def shown(notebook):
    cells = [cell for cell in notebook.cells if cell["cell_type"] == "code"]
    return ["".join(cell["source"]) for cell in cells if not is_folded(cell)]


def markdown(notebook):
    texts = [cell["source"] for cell in notebook.cells if cell["cell_type"] == "markdown"]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    return "\n\n".join("".join(text) for text in texts)


@every_notebook
def test_the_shown_cells_run_by_themselves(notebook, tmp_path):
    if code := "\n\n".join(shown(notebook)):
        environment = os.environ | {"PYTHONUTF8": "1", "MPLBACKEND": "Agg"}
        done = subprocess.run(
            [sys.executable, "-"], input=code.encode(), cwd=tmp_path, env=environment, stderr=-1
        )
        assert done.returncode == 0, done.stderr.decode()


def public_names(module):
    assert DOCUMENTED.fullmatch(module), f"{module} is not in the reference"
    return importlib.import_module(module).__all__


@every_notebook
def test_the_shown_cells_use_only_documented_names(notebook):
    tree, modules = ast.parse("\n".join(shown(notebook))), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("structcoco"):
            for alias in node.names:
                if DOCUMENTED.fullmatch(f"{node.module}.{alias.name}"):
                    modules[alias.asname or alias.name] = f"{node.module}.{alias.name}"
                else:
                    assert alias.name in public_names(node.module), alias.name
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in modules:
            assert node.attr in public_names(modules[ast.unparse(node.value)]), ast.unparse(node)
        assert not (isinstance(node, ast.Name) and node.id == "page")


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_each_of_a_papers_exhibits_follows_a_short_shown_cell(paper):
    listed = set(papers.read_data(paper, "exhibits")["name"])
    for notebook in select(paper):
        lines = None
        for cell in notebook.cells:
            if "show" in cell["metadata"].get("tags", ()):
                lines = len([line for line in cell["source"] if line.strip()])
            for name in listed & {output.get("name") for output in descriptions([cell])}:
                assert lines is not None and lines <= 24, (notebook.name, name)


@every_notebook
def test_every_exhibit_exports_numbers_with_units(notebook):
    assert [e["name"] for e in notebook.exhibits if e.get("without_units")] == []
    # Outside data may not be passed on, and those figures are stored as pictures.
    stored = {path.stem for path in notebook.path.parents[2].glob("data/*/stored/*.png")}
    assert {e["name"] for e in notebook.exhibits if "csv" not in e} <= stored


@every_notebook
def test_the_prose_is_plain_markdown_whose_links_lead_somewhere(notebook):
    text = markdown(notebook)
    assert re.findall(r"\{[\w:-]+\}`|^(?:```|:::)\{|^\(.+\)=$|^: |\bslider\b", text, re.M) == []
    for target in re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", text):
        assert (notebook.path.parent / target).is_file(), target


@every_notebook
def test_one_word_for_one_idea(notebook):
    others = r"\b(our|the|this|a|that) reading\b|no-data|undecided|cannot be decided|stand-in"
    assert re.findall(others, markdown(notebook), re.IGNORECASE) == []
