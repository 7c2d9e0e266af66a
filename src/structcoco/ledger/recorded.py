"""What the notebooks recorded in their outputs, which is the only source of the ledger."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from structcoco.ledger.exhibits import position
from structcoco.ledger.rows import Row, Slip
from structcoco.locations import NOTEBOOKS

EXECUTED = "STRUCTCOCO_EXECUTED"
"""Folders of freshly executed notebooks, which take the place of the committed ones."""


def descriptions(cells: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """What `structcoco.display.page.Page` says of each output that it made."""
    for cell in cells:
        for output in cell.get("outputs", ()):
            if described := output.get("metadata", {}).get("structcoco"):
                yield described


def rows(chapter: str, fresh: Sequence[Path] = ()) -> list[Row]:
    """A chapter's rows, each with a link to the exhibit that stands above it.

    `fresh` takes the place of the folders in `EXECUTED`.
    """
    gathered = []
    for stem, described in _outputs(chapter, "rows", fresh):
        anchor = f"#{chapter}-{described['under']}" if described["under"] else ""
        link = f"{chapter}/{stem}.ipynb{anchor}"
        gathered += [Row(**fields | {"link": link}) for fields in described["rows"]]
    return sorted(gathered, key=position)


def slips(chapter: str) -> list[Slip]:
    """A chapter's slips."""
    return [Slip(**slip) for _, table in _outputs(chapter, "slips") for slip in table["slips"]]


def _outputs(
    chapter: str, key: str, fresh: Sequence[Path] = ()
) -> Iterator[tuple[str, dict[str, Any]]]:
    named = os.environ.get(EXECUTED, "").split(os.pathsep)
    fresh = fresh or [Path(folder) for folder in named if folder]
    for committed in sorted((NOTEBOOKS / chapter).glob("*.ipynb")):
        copies = (folder / chapter / committed.name for folder in fresh)
        path = next((copy for copy in copies if copy.exists()), committed)
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        yield from ((path.stem, output) for output in descriptions(cells) if key in output)
