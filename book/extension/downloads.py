"""Notebooks that run away from the checkout: downloaded, on Colab or on Binder."""

import json
import posixpath
import re
from pathlib import Path

from sphinx.application import Sphinx

from extension.edition import Repository
from extension.markup import Cell, markdown_cell, write_if_changed
from structcoco import __version__

_MARKDOWN_LINK = re.compile(r"(?<!\\)\[([^\[\]]*)\]\(([\w./-]+\.(?:ipynb|md)(?:#[\w-]+)?)[^)]*\)")
_HTML_LINK = re.compile(r'<a href="(\.\./[\w/-]+\.ipynb[^"]*)"([^>]*)>(.*?)</a>')
_INSTALL = """\
from importlib.metadata import distributions

if [found.version for found in distributions(name="structcoco")][:1] != ["{version}"]:
    {action}"""


def exercises_path(name: str) -> str:
    """Where on the site a notebook's copy without solutions is."""
    return f"_downloads/without-solutions/{name.replace('/', '-')}.ipynb"


def portable(text: str, name: str, repository: Repository | None, *, solutions: bool = True) -> str:
    """A notebook that installs the version it came from, and whose links lead to the site."""
    notebook = json.loads(text)
    site = repository.site if repository else None
    cells = _installation(repository)
    for cell in notebook["cells"]:
        if not solutions and "solution" in cell["metadata"].get("tags", ()):
            if cell["cell_type"] == "code":
                cells.append(_code_cell("# Your answer", cell["id"]))
            continue
        cell["source"] = _relinked("".join(cell["source"]), name, site)
        for output in cell.get("outputs", ()):
            output.get("metadata", {}).pop("structcoco", None)  # Only the book's build reads it.
            data = output.get("data", {})
            for kind in data.keys() & {"text/markdown", "text/html"}:
                data[kind] = _relinked("".join(data[kind]), name, site)
        cells.append(cell)
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False) + "\n"


def _code_cell(source: str, id: str) -> Cell:
    empty = {"metadata": {}, "outputs": [], "execution_count": None}
    return {"cell_type": "code", "source": source, "id": id} | empty


def _installation(repository: Repository | None) -> list[Cell]:
    note = f"This notebook needs structcoco {__version__}, on Python 3.11 or later. "
    if repository:
        note += (
            "The next cell installs that version if it is missing. If pip then asks for a "
            "restart, restart the kernel and run the notebook again."
        )
        action = f'%pip install --quiet "{repository.requirement}"'
    else:
        note += (
            "It is not on PyPI. Get that version's source, and in a new cell run "
            '`%pip install "FOLDER[notebooks]"` with the path of its folder, or of a wheel. The '
            "notebook then runs in any folder."
        )
        action = f'raise ImportError("Install structcoco {__version__}, as the note above says.")'
    code = _INSTALL.format(version=__version__, action=action)
    return [markdown_cell(note) | {"id": "install-note"}, _code_cell(code, "install")]


def _relinked(text: str, name: str, site: str | None) -> str:
    """Links within the checkout lead to the site. Where its address is unknown, they are words."""

    def address(target: str) -> str:
        path, mark, anchor = target.partition("#")
        path = posixpath.normpath(posixpath.join("notebooks", posixpath.dirname(name), path))
        page = re.sub("^notebooks/", "chapters/", path).removeprefix("book/")
        return f"{site}/{posixpath.splitext(page)[0]}.html{mark}{anchor}"

    text = _MARKDOWN_LINK.sub(lambda m: f"[{m[1]}]({address(m[2])})" if site else m[1], text)
    return _HTML_LINK.sub(
        lambda m: f'<a href="{address(m[1])}"{m[2]}>{m[3]}</a>' if site else m[3], text
    )


def write_all(app: Sphinx, error: Exception | None) -> None:
    """Replace both of Sphinx's copies of each notebook, and add those without solutions."""
    if error or app.builder.format != "html":
        return
    repository = Repository.from_environment()
    for source, (_, copy) in app.env.dlfiles.items():
        if source.endswith(".ipynb"):
            name = source.removeprefix("chapters/").removesuffix(".ipynb")
            text = Path(app.srcdir, source).read_text(encoding="utf-8")
            for target in (f"_downloads/{copy}", f"_sources/{source}"):
                write_if_changed(Path(app.outdir, target), portable(text, name, repository))
            if '"solution"' in text:
                unsolved = portable(text, name, repository, solutions=False)
                write_if_changed(Path(app.outdir, exercises_path(name)), unsolved)
