"""Finding the book's notebooks, and reading the parameters that a reader gives them."""

import ast
import difflib
import functools
import json
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from structcoco.errors import InputError, Problem
from structcoco.ledger.recorded import descriptions
from structcoco.locations import NOTEBOOKS
from structcoco.papers import PAPERS

_SUMMARIES = ("index", "differences")
_LONGEST_SWEEP = 1000
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}


@dataclass(frozen=True)
class Notebook:
    """A notebook, named ``<chapter>/<stem>``."""

    path: Path

    @property
    def name(self) -> str:
        return f"{self.path.parent.name}/{self.path.stem}"

    @functools.cached_property
    def cells(self) -> list[dict[str, Any]]:
        return json.loads(self.path.read_text(encoding="utf-8"))["cells"]

    @property
    def exhibits(self) -> list[dict[str, Any]]:
        """The descriptions of the tables, figures and files among its outputs."""
        return [described for described in descriptions(self.cells) if "name" in described]

    def summarises(self, other: "Notebook") -> bool:
        """Whether this page reads the ledger rows that the other records."""
        chapter, others = self.path.parent.name, other.path.parent.name
        if chapter == "scorecard":
            return others in PAPERS
        own = chapter == others and chapter in PAPERS
        return own and self.path.stem in _SUMMARIES and other.path.stem not in _SUMMARIES

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        """The literal assignments of the cell tagged ``parameters``."""
        found = {}
        for cell in self.cells:
            if "parameters" in cell["metadata"].get("tags", ()):
                for statement in ast.parse("".join(cell["source"])).body:
                    match statement:
                        case ast.Assign(targets=[ast.Name(id=name)], value=value):
                            found[name] = ast.literal_eval(value)
                        case _:
                            raise ValueError(f"{self.name}: a parameter must be `name = literal`")
        return found


def is_folded(cell: dict[str, Any]) -> bool:
    """Whether a code cell only lays out results. One that prints its own result is an example."""
    tags = set(cell["metadata"].get("tags", ()))
    ours = all("structcoco" in output.get("metadata", {}) for output in cell["outputs"])
    return ours and not tags & {"parameters", "injected-parameters", "show", "solution"}


def select(target: str | None) -> list[Notebook]:
    """The notebooks of ``CHAPTER`` or ``CHAPTER/NOTEBOOK``, or all of them, in running order.

    A page comes after those that it summarises. Chapters alternate, so that notebooks which share
    cached results seldom run at the same time.
    """
    every = [Notebook(path) for path in sorted(NOTEBOOKS.glob("*/*.ipynb"))]
    chapters: dict[str, list[Notebook]] = {}
    turns = {}
    for notebook in every:
        pages = chapters.setdefault(notebook.path.parent.name, [])
        turns[notebook] = sum(map(notebook.summarises, every)), len(pages)
        pages.append(notebook)
    if target is None:
        return sorted(every, key=turns.__getitem__)
    chapter, _, stem = target.removesuffix(".ipynb").partition("/")
    if chapter not in chapters:
        raise InputError("paper", f"{chapter!r} is unknown; choose from {', '.join(chapters)}")
    chosen = [notebook for notebook in chapters[chapter] if stem in ("", notebook.path.stem)]
    if not chosen:
        stems = ", ".join(notebook.path.stem for notebook in chapters[chapter])
        raise InputError("notebook", f"{chapter} has no notebook {stem!r}; choose from {stems}")
    return sorted(chosen, key=turns.__getitem__)


@dataclass(frozen=True)
class Job:
    """A notebook, and the parameters to run it with."""

    notebook: Notebook
    parameters: dict[str, Any] = field(default_factory=dict)


def assign(notebooks: Sequence[Notebook], given: Iterable[tuple[str, str]]) -> list[Job]:
    """Each notebook's share of the parameters. A notebook that takes none of them is left out."""
    valid = sorted({name for notebook in notebooks for name in notebook.defaults})
    shares: dict[Notebook, dict[str, Any]] = {}
    problems, seen = [], set()
    for name, text in given:
        if name in seen:
            problems.append(Problem(name, "is given twice"))
        seen.add(name)
        if name not in valid:
            near = "".join(f"did you mean {n}? " for n in difflib.get_close_matches(name, valid, 1))
            listed = ", ".join(valid) or "none"
            problems.append(Problem(name, f"is not a parameter; {near}valid names: {listed}"))
        for notebook in notebooks:
            if name in notebook.defaults:
                try:
                    shares.setdefault(notebook, {})[name] = _parse(text, notebook.defaults[name])
                except ValueError as error:
                    problems.append(Problem(name, f"must be {error}, got {text!r:.200}"))
    if problems:
        raise InputError(dict.fromkeys(problems))
    return [Job(each, shares.get(each, {})) for each in notebooks if each in shares or not seen]


def swept(
    notebooks: Sequence[Notebook], given: Sequence[tuple[str, str]], name: str, values: str
) -> list[Job]:
    """A job for each value of one parameter."""
    if any(isinstance(notebook.defaults.get(name), list) for notebook in notebooks):
        raise InputError(name, "holds several values already, so set it with -p")
    items = _items(values)
    if len(items) > _LONGEST_SWEEP:
        raise InputError(name, f"a sweep takes at most {_LONGEST_SWEEP:,} values")
    jobs = [job for item in items for job in assign(notebooks, [*given, (name, item)])]
    return [job for job in jobs if name in job.parameters]


def _parse(text: str, default: Any) -> Any:
    """The value that the text stands for, of the default's type."""
    if re.search("[\ud800-\udfff]", text):  # Bytes that the terminal's encoding does not have.
        raise ValueError("valid text")
    if isinstance(default, str):
        return text
    value: Any = _WORDS.get(text.strip().lower(), text)
    if isinstance(value, str):
        value = _literal(text, listed=isinstance(default, list))
    if not _is_like(value, default):
        raise ValueError(_kind(default))
    return list(value) if isinstance(default, list) else value


def _literal(text: str, *, listed: bool) -> Any:
    """A Python literal, or else what a cell may hold, such as 5% or 0,05, alone or in a list."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        value = ast.literal_eval(text)
        if listed or not isinstance(value, tuple):
            return value
    from structcoco.inputs.numbers import read_number

    with suppress(InputError):
        if not listed:
            return read_number(text)
        if text.strip().startswith("["):
            return [read_number(item) for item in _items(text)]
    return text


def _items(text: str) -> list[str]:
    """Commas part the items, unless semicolons do, as they must beside decimal commas."""
    return [item.strip() for item in text.strip("[] ").split(";" if ";" in text else ",")]


def _is_like(value: Any, default: Any) -> bool:
    """Whether a value has the default's type, down to the items of a list. None allows any."""
    if isinstance(default, list):
        return (
            isinstance(value, list | tuple)
            and bool(value or not default)
            and all(any(_is_like(item, model) for model in default or [None]) for item in value)
        )
    if isinstance(default, bool | str):
        return isinstance(value, type(default))
    if type(value) in (int, float):
        return abs(value) <= sys.float_info.max
    return default is None and (isinstance(value, bool | str | None) or _is_like(value, []))


def _kind(default: Any) -> str:
    if default is None:
        return "a number, a word, a list, true, false or none"
    if isinstance(default, bool):
        return "true or false"
    if isinstance(default, int | float):
        return "a number, such as 0.05"
    return f"a list like '{json.dumps(default)}'"
