"""The papers. Each has a package with the same modules, and a chapter of notebooks.

``inputs`` has the paper's parameters, and ``reconstruction`` what its authors seem to have run. A
notebook computes each exhibit, and hands the result to ``printed`` or ``claims``, which judge it.
``slips`` sizes the formulas that contradict the paper's definitions.
"""

import functools
import importlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from structcoco.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from structcoco.ledger import Row, Slip

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Paper:
    """A paper's authors, as the book names them, and the model packages that it uses."""

    authors: str
    models: tuple[str, ...]


PAPERS = {
    "hilscher-raviv": Paper("Hilscher and Raviv", ("hilscher_raviv",)),
    "meng": Paper("Meng, Metzler and Reesor", ("meng",)),
    "schmitt": Paper("Schmitt", ("derivative", "pennacchi")),
    "le-courtois-su": Paper("Le Courtois and Su", ("le_courtois_su",)),
    "boursicot": Paper("Boursicot, Gauthier and Pourkalbassi", ("boursicot",)),
}


def ledger(paper: str) -> "list[Row]":
    """Every result that a paper prints, beside ours and with a verdict.

    Parameters
    ----------
    paper
        A chapter's name, such as "hilscher-raviv".

    Returns
    -------
    list of Row
        As the chapter's notebooks recorded them. ``structcoco reproduce`` computes them again.
    """
    from structcoco.ledger import recorded

    return recorded.rows(_known(paper))


def slips(paper: str) -> "list[Slip]":
    """The formulas and statements that contradict a paper's own definitions.

    Parameters
    ----------
    paper
        A chapter's name, such as "hilscher-raviv".

    Returns
    -------
    list of Slip
        As the chapter's notebooks recorded them.
    """
    from structcoco.ledger import recorded

    return recorded.slips(_known(paper))


def main_claims(paper: str) -> "list[Row]":
    """The rows for what the paper's abstract and conclusions rest on."""
    rows = {row.id: row for row in ledger(paper)}
    package = importlib.import_module(f"{__name__}.{paper.replace('-', '_')}")
    return [rows[id] for id in package.MAIN_CLAIMS]


def _known(paper: str) -> str:
    if paper not in PAPERS:
        raise InputError("paper", f"{paper!r} is unknown; choose from {', '.join(PAPERS)}")
    return paper


def read_data(paper: str, name: str) -> "pd.DataFrame":
    """``data/<paper>/<name>.csv`` as text, so that printed numbers keep their precision.

    The file's opening lines, which begin with ``#``, give its source.
    """
    import io

    import pandas as pd

    from structcoco.locations import DATA

    lines = (DATA / paper / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    body = "\n".join(line for line in lines if not line.startswith("#"))
    return pd.read_csv(io.StringIO(body), dtype=str, keep_default_na=False)


def cached(function: Function) -> Function:
    """Keep a slow function's results on disk, so that notebooks share them.

    The key is the arguments and a fingerprint of all source and data that the paper can reach,
    outside data included, so a result is never stale. Pass values, not the names of other files.
    """

    @functools.wraps(function)
    def lookup(*args: Any, **kwargs: Any) -> Any:
        import joblib

        from structcoco import outside
        from structcoco.locations import cache_folder

        package = function.__module__.removeprefix(f"{__name__}.").split(".")[0]
        paper = package.replace("_", "-")
        # Outside files may arrive while a notebook is open, so they are looked at on every call.
        stamp = outside.stamp(*([paper] if paper in PAPERS else outside.sources()))
        folder = cache_folder() / "results" / f"{_fingerprint(paper)}-{stamp}"
        if not _writable(folder):
            return function(*args, **kwargs)
        return joblib.Memory(folder, verbose=0).cache(function)(*args, **kwargs)

    return cast(Function, lookup)


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@functools.cache
def _fingerprint(paper: str) -> str:
    from structcoco.locations import DATA, PACKAGE, fingerprint

    unreachable = [PACKAGE / "cli", PACKAGE / "display"]
    if paper in PAPERS:
        own = {paper, paper.replace("-", "_"), *PAPERS[paper].models}
        unreachable.append(PACKAGE / "studies")
        for parent in (DATA, PACKAGE / "papers", PACKAGE / "models"):
            unreachable += [folder for folder in parent.iterdir() if folder.name not in own]
    return fingerprint(unreachable)
