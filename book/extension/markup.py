"""Pieces of MyST Markdown, and the writing of generated files."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

Cell = dict[str, Any]


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], widths: str = "auto", style: str = ""
) -> str:
    """A table whose cells are Markdown. `widths` are the columns' shares, as in "30 70"."""
    rows = list(rows)
    if not rows:
        return "None are recorded.\n"
    options = [":header-rows: 1", f":widths: {widths}", f":class: longtable {style}"]
    lines = [":::{list-table}", *options, ""]
    for row in [header, *rows]:
        lines += [f"{' ' if j else '*'} - {cell}" for j, cell in enumerate(row)]
    return "\n".join([*lines, ":::", ""])


def raw(kind: str, text: str) -> str:
    """A block that passes unchanged into the "html" or "latex" output."""
    return f"````{{raw}} {kind}\n{text}\n````\n"


def markdown_cell(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def write_if_changed(path: Path, content: str | bytes) -> None:
    """An unchanged file keeps its time, so Sphinx leaves its page alone."""
    data = content.encode() if isinstance(content, str) else content
    if not path.exists() or path.read_bytes() != data:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
