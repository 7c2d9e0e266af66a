import ast
import importlib
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import structcoco
from structcoco.cli.notebooks import select
from structcoco.locations import PACKAGE
from structcoco.papers import PAPERS

ROOT = Path(__file__).parents[2]
LAYERS = ["numerics", "passage", "models", "batch", "papers", "studies", "cli"]


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_run_one_way_and_no_model_imports_another():
    for path in PACKAGE.rglob("*.py"):
        layer, *rest = path.relative_to(PACKAGE).parts
        for package, *names in imported(path.read_text("utf-8")) if layer in LAYERS else ():
            if package == "structcoco" and names[0] in LAYERS:
                assert LAYERS.index(names[0]) <= LAYERS.index(layer), (path, names)
                if layer == names[0] == "models" and (PACKAGE / layer / names[1]).is_dir():
                    assert names[1] == rest[0], (path, names)
            if layer in LAYERS[:3]:
                assert package != "matplotlib" and names[:1] not in (["display"], ["inputs"]), path


def test_nothing_above_a_model_or_a_process_uses_its_private_names():
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    for notebook in select(None):
        code = [cell["source"] for cell in notebook.cells if cell["cell_type"] == "code"]
        sources[notebook.path] = "\n".join(map("".join, code))
    for path, source in sources.items():
        for names in imported(source):
            if len(names) < 4 or names[0] != "structcoco" or names[1] not in ("models", "passage"):
                continue
            folder = PACKAGE / names[1] / names[2]
            if folder.is_dir() and PACKAGE / names[1] not in path.parents:
                public = importlib.import_module(".".join(names[:3])).__all__
                assert len(names) == 4 and names[3] in public, (path, names)


def test_every_model_has_one_shape_and_says_what_it_returns():
    for folder in (PACKAGE / "models").glob("*/cases.py"):
        model = importlib.import_module(f"structcoco.models.{folder.parent.name}")
        assert {"value", "Values"} <= set(model.__all__), model
        for function in (getattr(model, name) for name in model.__all__):
            if callable(function) and not isinstance(function, type):
                assert "Returns\n" in function.__doc__, function


def test_every_paper_has_the_same_modules():
    for paper in PAPERS:
        modules = {path.stem for path in (PACKAGE / "papers" / paper.replace("-", "_")).iterdir()}
        usual = {"inputs", "printed", "claims", "slips", "reconstruction"}
        assert modules - usual <= {"__init__", "__pycache__"}, paper


def test_help_imports_nothing_heavy():
    program = "import sys, structcoco.cli.main; print({'numpy', 'pandas'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_lock_the_project_and_the_conda_file_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        pins.setdefault(canonicalize_name(pin.name), []).append(str(pin.specifier).lstrip("="))
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            if wanted.name != "structcoco":
                assert all(v in wanted.specifier for v in pins[canonicalize_name(wanted.name)])
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert {"pip": ["-r requirements.txt", "-e ."]} in conda
    assert f"python={project['requires-python'].lstrip('>=')}" in conda


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == structcoco.__version__
    assert {"cff-version", "message", "title", "authors"} <= citation.keys()
