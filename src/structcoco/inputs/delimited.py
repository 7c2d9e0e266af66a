"""Text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from itertools import islice
from statistics import mode
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from structcoco.errors import InputError, Problem
from structcoco.inputs.table import HEADER_SEARCH, Locator, Table, check_size

# The csv module reads no longer cell, and an open quotation mark makes one of all that follows.
_START = 130_000
_SPACED_CELL = re.compile(r'"(?:[^"]|"")*"|\S+(?: \d\d?:\d\d\S*(?: [AP]M\b)?)?')


def read_delimited(text: str, locate: Locator) -> Table:
    """The table, under the delimiter that shows its header best. Every cell is text."""
    start = text[:_START]
    scores = {delimiter: locate(_rows(start, delimiter))[0] for delimiter in "\t;|,"}
    delimiter = max(scores, key=scores.__getitem__)
    # A space is inside many cells, so it serves only where nothing else does.
    spaced = locate(_rows(_tabbed(start), "\t"))[0] > 2 * max(scores[delimiter], 1)
    titled_like_r = text.startswith(('"', " "))
    if spaced:
        text, delimiter = _tabbed(text), "\t"
    head = _rows(text[:_START], delimiter)
    above = locate(head)[1]
    width = mode([len(row) for row in head[above:] if row] or [1])
    check_size(0, max(map(len, head)))
    if titled_like_r and delimiter == "\t" and len(head[0]) == width - 1:
        text = "\t" + text  # R and pandas give the row names no title.
    cells = _cells(text, delimiter, width)
    body = cells.iloc[above:]
    if spaced:  # Spaces cannot show which cell is empty.
        body = body[~body[0].str.startswith("#", na=True)]
        cause = f"does not have the others' {width} cells; part them with commas instead of spaces"
        if uneven := [Problem("", cause, row) for row in body.index[body.count(axis=1) != width]]:
            raise InputError(uneven)
    return Table(cells.iloc[:above], body, "." if delimiter == "," else None)


def _tabbed(text: str) -> str:
    return "\n".join("\t".join(_SPACED_CELL.findall(line)) for line in text.splitlines())


def _rows(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    return list(islice(reader, HEADER_SEARCH))


def _cells(text: str, delimiter: str, width: int) -> pd.DataFrame:
    """Every row, numbered as a spreadsheet would number it."""
    uneven = {}

    def set_aside(row: Any) -> str:
        cells = _rows(row.text, delimiter)[0]
        uneven[row.number] = {place: cell.strip() or None for place, cell in enumerate(cells)}
        return "skip"

    names = [str(place) for place in range(width)]
    # A quotation mark that is left open swallows this last, empty row.
    ending = f"\n{delimiter * (width - 1)}\n"
    table = pa.csv.read_csv(
        pa.BufferReader((text + ending).encode()),
        pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
        pa.csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    for place, name in enumerate(names):  # One at a time, to spare memory.
        trimmed = pc.utf8_trim_whitespace(table[name])
        table = table.set_column(place, name, pc.if_else(pc.equal(trimmed, ""), None, trimmed))
    cells = table.to_pandas().rename(columns=int)
    cells.index = pd.RangeIndex(1, len(cells) + len(uneven) + 1).difference(list(uneven))
    if uneven:
        others = pd.DataFrame(uneven.values(), uneven, dtype=cells[0].dtype)
        cells = pd.concat([cells, others]).sort_index()
    swallowed_row = rf"\n(?:[^\n]*[{delimiter}]){{{max(width - 1, 1)}}}"
    for _, column in cells.items() if '"' in text else ():
        swallowing = column.str.contains(swallowed_row, na=False)
        swallowing.iloc[-1] = pd.notna(column.iloc[-1])
        if swallowing.any():
            cause = "has a quotation mark that is never closed"
            raise InputError([Problem("", cause, swallowing.idxmax())])
    return cells.loc[: cells.last_valid_index()]
