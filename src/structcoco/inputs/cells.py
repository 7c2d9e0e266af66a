"""The columns of a table of cases that are not plain numbers: words, lists, labels and dates."""

import json
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError
from structcoco.fields import Spec
from structcoco.inputs.dates import parse_dates, readings
from structcoco.inputs.numbers import Parsed, is_missing, parse_number
from structcoco.inputs.sheet import is_blank, key

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def by_cell(cells: np.ndarray, spec: Spec) -> Parsed:
    """A column of words, labels or lists."""
    if cells.dtype != object:
        cells = np.where(np.isnan(cells), None, cells)  # type: ignore[call-overload]
    words = set(map(type, cells)) <= {str, type(None)}
    codes, distinct = pd.factorize(cells) if words else (np.arange(len(cells)), cells)
    # The extra place at the end serves factorize's code for None, which is -1.
    values, blank = np.full(len(distinct) + 1, None), np.ones(len(distinct) + 1, bool)
    causes = {}
    for index, cell in enumerate(distinct):
        # NA may well be an issuer's name.
        if not (is_blank(cell) if spec.kind == "text" else is_missing(cell)):
            blank[index] = False
            try:
                clean = spec.clean("", _word(cell, spec) if not spec.ndim else _nested(cell))
                values[index] = clean.tolist() if spec.ndim else clean
            except ValueError as error:
                causes[index] = str(error).replace("\n", "; ")
    refused = {int(i): causes[codes[i]] for i in np.flatnonzero(np.isin(codes, list(causes)))}
    return Parsed(values[codes], blank[codes], refused)


def _word(cell: Any, spec: Spec) -> Any:
    if spec.kind == "text":
        return as_text(cell)
    names = [*zip(spec.options, spec.options, strict=True), *spec.words.items()]
    meanings = _FLAGS if spec.kind == "flag" else {key(n).replace("_", ""): o for n, o in names}
    return meanings.get(key(as_text(cell)).replace("_", ""), cell)


def _nested(cell: Any, depth: int = 0) -> Any:
    """A list, which a spreadsheet holds as text such as ``[0.02, 0.03]``."""
    if isinstance(cell, str) and depth == 0:
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            raise ValueError(f"must be a list such as [0.02, 0.03], got {cell!r:.60}") from None
    if isinstance(cell, list | tuple | np.ndarray) and depth < 3:
        return [_nested(item, depth + 1) for item in cell]
    return parse_number(cell, None if "," in str(cell) else ".")


def date_columns(columns: Mapping[str, np.ndarray], day_first: bool | None) -> dict[str, Parsed]:
    """A table's dates, as ISO text.

    One date such as 13/04/2016 settles the order of day and month for its column, and for any other
    column that cannot settle its own.
    """
    if day_first not in (None, True, False):
        raise InputError("day_first", f"must be true or false, got {day_first!r}")
    coded = {name: _distinct_dates(cells) for name, cells in columns.items()}
    proven = {
        name: {bool(one) for one, other in map(readings, texts) if bool(one) != bool(other)}
        for name, (_, texts) in coded.items()
    }
    overall = set().union(*proven.values())
    parsed = {}
    for name, (codes, texts) in coded.items():
        orders = proven[name] or overall
        order = min(orders) if day_first is None and len(orders) == 1 else day_first
        # The extra place at the end serves the code for a blank, which is -1.
        days, causes = np.full(len(texts) + 1, None), {}
        try:
            days[:-1] = [d.isoformat() for d in parse_dates(texts, range(len(texts)), name, order)]
        except InputError as error:
            hint = "true or false", "true or false (--day-first or --month-first)"
            causes = {p.row or 0: p.cause.replace(*hint) for p in error.problems}
        refused = {int(i): causes[codes[i]] for i in np.flatnonzero(np.isin(codes, list(causes)))}
        parsed[name] = Parsed(days[codes], codes < 0, refused)
    return parsed


def _distinct_dates(cells: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Each cell's place among the column's distinct texts, and those texts."""
    texts = [None if is_missing(c) or pd.isna(c) is True else as_text(c) for c in cells.tolist()]
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return codes, distinct.tolist()


def as_text(cell: Any) -> str:
    """A cell as its owner would type it."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else unguarded(str(cell))


_GUARD = re.compile(r"'(?=[ ']*[-=+@\t\r])")


def unguarded(cell: Any) -> Any:
    """Text without its padding, or the apostrophe with which our CSV files disarm a formula."""
    if not isinstance(cell, str):
        return cell
    return unicodedata.normalize("NFC", cell[1:] if _GUARD.match(cell) else cell.strip())
