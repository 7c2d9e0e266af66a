"""Lays out an executed notebook as a page: outputs become prose, figures and tables with anchors.

The file on disk stays a plain notebook, from which `downloads` makes the reader's download.
"""

import json
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from extension import ledger_page
from extension.downloads import exercises_path
from extension.edition import Repository
from extension.markup import Cell, markdown_cell, raw
from structcoco.cli.notebooks import Notebook, is_folded

# A notebook cites by a link whose title is the work's key, since Jupyter knows no roles.
_CITATION = re.compile(r'\[([^\[\]]+)\]\(\S+ "(\w+)"\)')


def lay_out(app: Sphinx, docname: str, source: list[str]) -> None:
    """Rewrite a chapter's notebook as Sphinx reads it. The PDF leaves folded code out."""
    if not docname.startswith("chapters/"):
        return
    path = Path(app.srcdir, f"{docname}.ipynb")
    notebook, on_screen = json.loads(source[0]), app.builder.format == "html"
    cells, is_ledger = [], docname == ledger_page.PAGE
    if is_ledger:
        # The rest of the notebook is its rows as plain tables.
        del notebook["cells"][2:]
    for is_solution, group in groupby(notebook["cells"], lambda cell: "solution" in _tags(cell)):
        run = [new for cell in group for new in _expand(cell, path, on_screen)]
        cells += _solution(run, on_screen) if is_solution else run
    if is_ledger:
        cells += map(markdown_cell, ledger_page.sections(Path(app.srcdir), on_screen))
    cells.append(markdown_cell(_rerun_box(Notebook(path), on_screen)))
    for cell in cells:
        if cell["cell_type"] == "markdown":
            cell["source"] = _for_sphinx("".join(cell["source"]))
    notebook["cells"] = [cell | {"id": f"cell-{i}"} for i, cell in enumerate(cells)]
    source[0] = json.dumps(notebook)


def _for_sphinx(text: str) -> str:
    """Citations become roles, and links that work in a checkout become links within the site."""
    text = _CITATION.sub(lambda m: f"{{cite:{'t' if m[1].endswith(')') else 'alp'}}}`{m[2]}`", text)
    text = text.replace("](../../book/", "](/")
    return re.sub(r'(href="\.\./[\w-]+/[\w-]+)\.ipynb', r"\1.html", text)


def note_symbols(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx loads MathJax only where it saw mathematics, and does not look inside our tables."""
    if any('<span class="math' in node.astext() for node in doctree.findall(nodes.raw)):
        app.env.domaindata["math"]["has_equations"][app.env.docname] = True


def _tags(cell: Cell) -> set[str]:
    return set(cell["metadata"].get("tags", ()))


def _solution(cells: list[Cell], on_screen: bool) -> list[Cell]:
    # In a container a heading starts no section, which would outlast the fold.
    cells = [
        markdown_cell(f"::::::::{{container}}\n\n{''.join(cell['source'])}\n\n::::::::")
        if cell["cell_type"] == "markdown"
        else cell
        for cell in cells
    ]
    if not on_screen:
        return [markdown_cell("```{rubric} Solution\n```"), *cells]
    opening = raw("html", '<details class="solution"><summary>Solution</summary>')
    return [markdown_cell(opening), *cells, markdown_cell(raw("html", "</details>"))]


def _expand(cell: Cell, path: Path, on_screen: bool) -> Iterator[Cell]:
    if cell["cell_type"] != "code":
        yield cell
        return
    ours = [output for output in cell["outputs"] if "structcoco" in output.get("metadata", {})]
    others = [output for output in cell["outputs"] if output not in ours]
    in_view = not is_folded(cell)
    if on_screen or in_view:
        metadata: Cell = {} if in_view else {"tags": ["hide-input"]}
        yield cell | {"outputs": others, "metadata": metadata}
    for output in ours:
        exhibit = output["metadata"]["structcoco"]
        if exhibit["kind"] == "text":
            yield markdown_cell("".join(output["data"]["text/markdown"]))
        elif exhibit["kind"] == "rows" and on_screen:
            checks = "".join(output["data"]["text/markdown"])
            yield markdown_cell(f":::{{container}} checks\n{checks}\n:::")
        elif exhibit["kind"] == "table":
            yield markdown_cell(
                _table(exhibit, "".join(output["data"]["text/html"]), path, on_screen)
            )
        elif exhibit["kind"] == "data" and on_screen:
            file = f"{path.stem}/{exhibit['name']}.csv"
            yield markdown_cell(f"{{download}}`{exhibit['caption']} <{file}>`")
        elif exhibit["kind"] == "figure":
            yield markdown_cell(_figure(exhibit, path, on_screen))


def _anchor(exhibit: Cell, path: Path) -> str:
    return f"{path.parent.name}-{exhibit['name']}"


def _table(exhibit: Cell, html: str, path: Path, on_screen: bool) -> str:
    anchor, stem = _anchor(exhibit, path), f"{path.stem}/{exhibit['name']}"
    if on_screen:
        files = f"{{download}}`CSV <{stem}.csv>` {{download}}`LaTeX <{stem}.tex>`"
        body = raw("html", f'<div class="exhibit-scroll" tabindex="0">\n{html}\n</div>')
        caption = f"{exhibit['caption']} {files} [Link](#{anchor})"
    elif "places" in exhibit:
        pointer = ledger_page.pointer(exhibit["places"], path.parent.name)
        body, caption = raw("latex", pointer), exhibit["caption"]
    else:
        latex = (path.parent / f"{stem}.tex").read_text(encoding="utf-8")
        body = raw("latex", re.sub(r"^\\caption.*\n", "", latex, flags=re.MULTILINE))
        caption = raw("latex", r"\Needspace{9\baselineskip}") + exhibit["caption"]
    return f"({anchor})=\n:::{{container}} exhibit-table\n\n{caption}\n\n{body}:::"


def _figure(exhibit: Cell, path: Path, on_screen: bool) -> str:
    anchor = _anchor(exhibit, path)
    image = f"{path.stem}/{exhibit['name']}.{'png' if on_screen else 'pdf'}"
    caption = exhibit["caption"]
    if on_screen and "csv" in exhibit:
        caption += f" {{download}}`CSV <{path.stem}/{exhibit['name']}.csv>`"
    figure = (
        f":::{{figure}} {image}\n:name: {anchor}\n:alt: {json.dumps(exhibit['alt'])}\n"
        f":width: 100%\n\n{caption}\n:::\n"
    )
    if on_screen and "slider" in exhibit:
        data = json.dumps(exhibit["slider"]).replace("<", "\\u003c")
        script = f'<script type="application/json" data-slider-for="{anchor}">{data}</script>'
        figure += raw("html", script)
    return figure


def _rerun_box(notebook: Notebook, on_screen: bool) -> str:
    parts = [f"```shell\nstructcoco reproduce {notebook.name}\n```"]
    if notebook.defaults:
        names = ", ".join(f"`{name}`" for name in notebook.defaults)
        parts.append(f"Add `-p NAME VALUE` to change any of {names}.")
    if on_screen:
        repository = Repository.from_environment()
        launchers = repository.launchers(f"chapters/{notebook.name}") if repository else {}
        buttons = [f"[Open in {name}]({address})" for name, address in launchers.items()]
        buttons.insert(0, f"{{download}}`Download the notebook <{notebook.path.name}>`")
        if any("solution" in _tags(cell) for cell in notebook.cells):
            unsolved = f"../../{exercises_path(notebook.name)}"
            buttons.insert(1, f'<a href="{unsolved}" download>Download without solutions</a>')
        parts.append(f"```{{container}} buttons\n{' '.join(buttons)}\n```")
    return ":::{admonition} Rerun this page\n:class: tip\n\n" + "\n\n".join(parts) + "\n:::"
