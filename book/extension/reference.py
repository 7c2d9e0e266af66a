"""The Python reference and the columns, from the packages' and the models' own declarations."""

import dataclasses
import importlib
import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path

from extension.markup import table, write_if_changed
from structcoco import models, passage, studies
from structcoco.display.escape import markdown
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.fitting import Fit
from structcoco.papers import PAPERS


def _package(model: models.Model) -> str:
    return ".".join(model.inputs.__module__.split(".")[:3])


def _slug(module: str) -> str:
    return "-".join(module.split(".")[2:]).replace("_", "-")


def _commands() -> Iterator[tuple[str, str, models.Model]]:
    """Each table of cases: its name, the command that reads it, and its model."""
    for name in models.MODEL_NAMES:
        yield name, f"structcoco value {name} FILE", models.load(name)
    yield "calibrate", "structcoco calibrate FILE", models.load_calibration("meng")
    yield "calibrate-at1", "structcoco calibrate --model at1 FILE", models.load_calibration("at1")
    yield "compare", "structcoco compare FILE", models.load(models.COMPARISON)


def public_modules() -> dict[str, list[str]]:
    """The modules whose ``__all__`` the reference documents, by heading."""

    def packages(parent: object) -> list[str]:
        found = pkgutil.iter_modules(parent.__path__, f"{parent.__name__}.")
        return [module.name for module in found if module.ispkg]

    papers = [f"structcoco.papers.{paper.replace('-', '_')}" for paper in PAPERS]
    groups = {
        "Barrier claims": packages(passage),
        "Models": packages(models),
        "The papers' inputs": [f"{p}.{m}" for p in papers for m in ("inputs", "reconstruction")],
        "Our own studies": packages(studies),
    }
    return {
        heading: [
            m for m in names if find_spec(m) and hasattr(importlib.import_module(m), "__all__")
        ]
        for heading, names in groups.items()
    }


def _prose(text: str) -> str:
    """Text as Markdown. An option is code, or Sphinx would make a dash of its two hyphens."""
    parts = re.split(r"( ?)(--[a-z][a-z-]*)( ?)", text)
    parts[::4], parts[2::4] = map(markdown, parts[::4]), map("`{}`".format, parts[2::4])
    return "".join(parts)


def _columns_page(name: str, command: str, model: models.Model) -> str:
    package = _package(model)
    inputs = [_input_row(field) for field in dataclasses.fields(model.inputs)]
    results = [(f"`{output}`", _prose(meaning)) for output, meaning in model.outputs.items()]
    parts = [
        f"(columns-{name})=\n# {name}\n",
        f"The columns of `{command}`, in the [usual units](../columns.md). For Python, see "
        f"[`{package}`](../api/{_slug(package)}.md).\n",
        "## Inputs\n",
        table(["Input", "Meaning", "Range"], inputs, "31 45 24", "columns"),
        "## Results\n",
        table(["Result", "Meaning"], results, "42 58", "columns"),
    ]
    if refused := [(markdown(k), _prose(remedy)) for k, remedy in model.inputs.refused.items()]:
        parts.append("## Columns that are refused\n")
        parts.append(table(["Header", "What to do"], refused, "31 69", "columns"))
    return "\n".join(parts)


def _input_row(field: dataclasses.Field) -> tuple[str, str, str]:
    spec = field.metadata["spec"]
    meaning = _prose(spec.doc)
    if spec.headers:
        meaning += f"\\\n    *Also headed: {markdown(', '.join(spec.headers))}*"
    accepted = ("", "a list, each ", "a matrix, each ")[spec.ndim] + spec.describe_range()
    accepted = re.sub(r"at least (\S+) and at most", r"from \1 to", accepted)
    if field.default is not dataclasses.MISSING:
        accepted += "; optional" if field.default in (None, "") else f"; default {field.default}"
    return f"`{field.name}`", meaning, markdown(accepted)


def _api_page(name: str, tables: list[str], documented: list[object]) -> str:
    """A module's page. What an earlier page has `documented` is only named."""
    module = importlib.import_module(name)
    members = {member: getattr(module, member) for member in module.__all__}
    shared = [k for k, member in members.items() if any(member is each for each in documented)]
    documented += filter(callable, members.values())
    notes = [f"In `{name}`."]
    if tables:
        notes.append(f"Its columns: {', '.join(f'[{t}](../columns/{t}.md)' for t in tables)}.")
    if shared:
        notes.append(f"It also exports {', '.join(f'`{member}`' for member in shared)}.")
    excluded = ", ".join(["rules", "broadcasts", "refused", *shared])
    return (
        f"# {name.removeprefix('structcoco.')}\n\n{' '.join(notes)}\n\n```{{eval-rst}}\n"
        f".. automodule:: {name}\n   :members:\n   :inherited-members: Inputs, tuple\n"
        f"   :exclude-members: {excluded}\n```\n"
    )


def _write_folder(folder: Path, pages: Mapping[str, str]) -> None:
    write_if_changed(folder / ".gitignore", "# The build writes this folder.\n*\n")
    for path in folder.glob("*.md"):
        if path.stem not in pages:
            path.unlink()
    for name, text in pages.items():
        write_if_changed(folder / f"{name}.md", text)


def write_all(book: Path) -> None:
    """Write the pages, and the two lists of them."""
    commands = list(_commands())
    columns = {name: _columns_page(name, command, model) for name, command, model in commands}
    _write_folder(book / "guide" / "columns", columns)
    rows = [(f"[{name}](columns/{name}.md)", f"`{command}`") for name, command, _ in commands]
    write_if_changed(book / "generated" / "columns.md", table(["Columns of", "Command"], rows))

    api, lists, documented = {}, [], [Estimate, Fit]
    for heading, names in public_modules().items():
        lists.append(f"## {heading}\n")
        for name in names:
            tables = [table for table, _, model in commands if _package(model) == name]
            api[_slug(name)] = _api_page(name, tables, documented)
            summary = markdown(importlib.import_module(name).__doc__.split("\n\n")[0])
            lists.append(f"[`{name}`](api/{_slug(name)}.md)\n: {summary}\n")
    _write_folder(book / "guide" / "api", api)
    write_if_changed(book / "generated" / "api.md", "\n".join(lists))
