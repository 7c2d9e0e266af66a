"""From a table to validated inputs, with every fault of every row reported at once."""

import dataclasses
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import MISSING
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from structcoco.errors import InputError, Problem
from structcoco.fields import Inputs
from structcoco.inputs.cells import Column, read_columns
from structcoco.inputs.files import FilePath, read_table
from structcoco.inputs.headers import header_locator, match_columns
from structcoco.inputs.numbers import decimal_marks
from structcoco.inputs.table import Locator, Table, as_text, key, note

Source: TypeAlias = pd.DataFrame | Sequence[Mapping[str, Any]] | FilePath
Record = TypeVar("Record", bound=Inputs)

_BLOCK = 2**15
_SUMMARIES = ("total", "totals", "grand_total", "sum", "average")


class Cases(NamedTuple):
    """A table whose every row is valid.

    Attributes
    ----------
    table
        All its columns in order: inputs under their own names and parsed, the others as given.
        Dates that were parsed are ISO text. Its index counts from 0.
    carried
        The names of the columns that are not inputs.
    rows
        Each row's number as its owner counts it.
    groups
        Validated inputs, each with the positions of its rows: many if vectorised, otherwise one.
    """

    table: pd.DataFrame
    carried: list[Any]
    rows: pd.Index
    groups: list[tuple[np.ndarray, Any]]


def read_records(
    path: FilePath,
    inputs_class: type[Record],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
) -> list[tuple[Record, dict[str, str]]]:
    """Read a file of cases, in any format that `structcoco.value` reads.

    Parameters
    ----------
    path
        The file.
    inputs_class
        A model's inputs. Its fields are the columns.
    decimal, encoding, sheet
        The decimal mark, the text encoding and the worksheet, where the file leaves them unclear.
    day_first
        Whether 03/04/2027 is in April, where no other date settles it.

    Returns
    -------
    list of tuple
        For each row, its inputs, and its other cells as text by their columns' names.
    """
    cases = read_cases(
        path, inputs_class, decimal=decimal, encoding=encoding, sheet=sheet, day_first=day_first
    )
    others = cases.table[cases.carried].astype(object).map(as_text).to_dict("index")
    return [(inputs, others[position]) for (position,), inputs in cases.groups]


def read_cases(
    source: Source,
    inputs_class: type[Inputs],
    vectorised: bool = False,
    results: Collection[str] = (),
    *,
    check_count: Callable[[int], Any] = int,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
) -> Cases:
    """Read and validate a table.

    `results` names the columns that an earlier run may have left. `check_count` may refuse the
    number of rows before any cell is parsed. The other arguments are those of `read_records`.
    """
    fields = {field.name: field for field in dataclasses.fields(inputs_class)}
    is_frame = isinstance(source, pd.DataFrame)
    table = _table(source, header_locator(fields), encoding, sheet)
    titles = [*map(as_text, table.head.iloc[-1])]
    places, problems = match_columns(titles, fields, inputs_class.refused, results)
    body = table.body
    if isinstance(source, str | os.PathLike):
        body = _rows_of_cases(body, titles, max(places.values()), problems)
    check_count(len(body))

    specs = {name: fields[name].metadata["spec"] for name in fields if name in places}
    cells = {name: body[places[name]].rename(titles[places[name]]) for name in specs}
    numeric = {name: cells[name] for name, spec in specs.items() if spec.numeric and not spec.ndim}
    marks = decimal_marks(numeric, decimal, table.usual_decimal)
    columns = read_columns(cells, specs, marks, day_first)
    complete = all(name in places for name in fields if fields[name].default is MISSING)
    sound = np.full(len(body), complete)
    values = {}
    for name, column in columns.items():
        values[name] = _with_default(column, fields[name], aloud=is_frame)
        sound[list(column.refused)] = False
        problems += [Problem(name, cause, body.index[i]) for i, cause in column.refused.items()]
    groups = []
    for rows, given in _partition(values, np.flatnonzero(sound), vectorised):
        try:
            groups.append((rows, inputs_class(**given)))
        except InputError as error:
            problems += [
                dataclasses.replace(problem, row=row)
                for problem in error.problems
                for row in body.index[rows if problem.row is None else rows[[problem.row]]]
            ]
    if problems:
        raise InputError(sorted(problems, key=lambda p: p.row or 0))

    names = {place: name for name, place in places.items()}
    kept: dict[Any, Any] = {}
    for place, given in body.reset_index(drop=True).items():
        if place in names:
            # A frame's own dates keep their type, so that the results still join to it. Numbers
            # that are as they were given stay pandas's to copy.
            parsed = values[names[place]]
            dated = is_frame and infer_dtype(given).startswith("date")
            unchanged = given.dtype == float and np.may_share_memory(given, parsed)
            kept[names[place]] = given if dated or unchanged else parsed
        elif is_frame:
            kept[_unused(table.head[place][0], kept)] = given
        elif titles[place] or given.count():
            title = "name" if key(titles[place]) == "name" else titles[place]
            kept[_unused(title or f"column {place + 1}", kept)] = _carried(given, title)
    carried = [name for name in kept if name not in places]
    return Cases(pd.DataFrame(kept, copy=False), carried, body.index, groups)


def _table(source: Source, locate: Locator, encoding: str | None, sheet: str | None) -> Table:
    if isinstance(source, pd.DataFrame):
        numbered = source.index.dtype == int
        return Table.of_frame(source if numbered else source.reset_index(drop=True))
    if isinstance(source, str | os.PathLike):
        return read_table(source, locate, encoding, sheet)
    if source and isinstance(source, Sequence) and all(isinstance(row, Mapping) for row in source):
        return Table.of_frame(pd.DataFrame(source, dtype=object))
    raise InputError("cases", "must be a DataFrame, a list of dictionaries or a file's path")


def _unused(title: Any, taken: Collection[Any]) -> Any:
    return _unused(f"{title}_again", taken) if title in taken else title


def _rows_of_cases(
    body: pd.DataFrame, titles: list[str], an_input: int, problems: list[Problem]
) -> pd.DataFrame:
    """Less blank rows, comments, repeated headers and a footer. Rows at fault join `problems`."""
    lone = body.iloc[:, 1:].isna().all(axis=1)
    remarks = {row: as_text(cell) for row, cell in body[0][lone].items()}
    skipped = [row for row, text in remarks.items() if text[:1] in ("", "#")]
    skipped += list(body.index[body[an_input] == titles[an_input]])
    # Text in the first column alone, below the table and apart from it, is a footer.
    last = body.index[~lone].max()
    footer = [row for row in remarks if row > last and row not in skipped]
    if footer and footer[0] > last + 1:
        note(f"skipped the text below the table, from row {footer[0]}: {remarks[footer[0]]!r:.60}")
        skipped += footer
    width = max(place for place, title in enumerate(titles) if title) + 1
    cause = f"has more cells than the header's {width}; put quotes round any with a comma"
    problems += [Problem("", cause, row) for row in body.iloc[:, width:].dropna(how="all").index]
    if (~lone).sum() > 1 and key(label := as_text(body[0][last])) in _SUMMARIES:
        cause = f"looks like a summary of the rows above; delete it, or rename {label!r}"
        problems.append(Problem("", cause, last))
    body = body[~body.index.isin(skipped + [problem.row for problem in problems])]
    if body.empty:
        raise InputError(problems or [Problem("", "the table has no rows of cases")])
    return body


def _with_default(column: Column, field: dataclasses.Field, *, aloud: bool) -> np.ndarray:
    """The values, where a blank takes the default. With no default, it is refused."""
    blank = pd.isna(column.values)
    if field.default is None or not blank.any():
        return column.values
    if field.default is MISSING:
        for position in np.flatnonzero(blank):
            column.refused.setdefault(position, "is required, but is empty")
        return column.values
    if aloud:
        note(f"{field.name} is missing in {blank.sum():,} rows, which take {field.default!r}")
    return np.where(blank, np.fromiter([field.default], column.values.dtype), column.values)


def _partition(
    values: Mapping[str, np.ndarray], positions: np.ndarray, vectorised: bool
) -> Iterator[tuple[np.ndarray, dict[str, Any]]]:
    """Rows that can be valued together, and their inputs.

    They agree in every word, and in what they leave out.
    """
    blank = {name: pd.isna(column) for name, column in values.items()}
    arrays = {name for name in values if vectorised and values[name].dtype == float}
    groups = [positions]
    for name in values if vectorised else ():
        if name not in arrays or blank[name].any():
            codes = pd.factorize(blank[name] if name in arrays else values[name])[0]
            groups = [rows[codes[rows] == code] for rows in groups for code in set(codes[rows])]
    # A column of one value goes as that number, which spares most of the copying and checking.
    arrays = {name for name in arrays if (values[name] != values[name][:1]).any()}
    size = _BLOCK if vectorised else 1
    for rows in (alike[i : i + size] for alike in groups for i in range(0, len(alike), size)):
        given = (name for name in values if not blank[name][rows[0]])
        yield rows, {name: values[name][rows if name in arrays else rows[0]] for name in given}


def _carried(cells: pd.Series, title: str) -> pd.Series:
    """A file's column that is no input, with its text as its owner typed it."""
    if infer_dtype(cells) == "string" and cells.dtype != object:
        cells = cells.fillna("")
        odd = cells.str.contains("^'|[^ -~]")
        return cells.mask(odd, cells[odd].map(as_text))
    if cells.dtype != object and title != "name":
        return cells
    tidy = [as_text(cell) if isinstance(cell, str) or title == "name" else cell for cell in cells]
    # pandas would turn integers into floats, for a gap or at the cost of a digit.
    return pd.Series(tidy, dtype=object if int in map(type, tidy) else None)
