"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any
from xml.etree import ElementTree

import openpyxl
import pandas as pd
from openpyxl.utils import coordinate_to_tuple, escape, range_boundaries

from structcoco.errors import InputError
from structcoco.inputs.table import (
    HEADER_SEARCH,
    MAX_BYTES,
    MAX_COLUMNS,
    Locator,
    Percent,
    Table,
)

# What stands for two kinds of cell. Neither may pass for a blank, and so take a default.
_UNSAVED = "a formula with no saved result (open the file in a spreadsheet and save it)"
_MERGED = "a cell merged with the one to its left (unmerge them)"


def read_workbook(data: bytes, locate: Locator, name: str | None) -> Table:
    """The table on the sheet of that name, or else on the one visible sheet that holds it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
            raise InputError("", f"the workbook unpacks to over {MAX_BYTES // 10**6} MB; split it")
        # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate them.
        uncalculated = re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml"))
    with warnings.catch_warnings(action="ignore"):  # Of charts, styles and the like.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet = _choose({sheet.title: sheet for sheet in book.worksheets}, locate, name)
        cells = _cells(sheet)
    above = locate(cells[:HEADER_SEARCH].to_numpy())[1]
    header_row = max(cells.index[:above], default=0)
    # openpyxl's streaming reader tells neither which cells are formulas nor which are merged.
    with sheet._get_source() as source:
        xml = source.read()
    if re.search(rb"[<:](f|mergeCell)\b", xml):
        cells = _marked(cells, ElementTree.fromstring(xml), header_row, bool(uncalculated))
    return Table(cells.loc[:header_row], cells.loc[header_row + 1 :], None)


def _choose(sheets: dict[str, Any], locate: Locator, name: str | None) -> Any:
    if name is None:
        scores = {
            title: locate(_cells(sheet, HEADER_SEARCH).to_numpy())[0]
            for title, sheet in sheets.items()
            if sheet.sheet_state == "visible"
        }
        name = max(scores, key=scores.__getitem__)
        if len(rivals := [title for title in scores if 2 * scores[title] > scores[name]]) > 1:
            cause = f"{', '.join(rivals)} each hold a table; choose one with --sheet"
            raise InputError("sheet", cause)
    if name not in sheets:
        raise InputError("sheet", f"{name!r} is not one of {', '.join(sheets)}")
    return sheets[name]


def _cells(sheet: Any, last: int | None = None) -> pd.DataFrame:
    """The rows that hold anything."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows: dict = {}
    for row in sheet.iter_rows(max_row=last):
        for cell in row[:MAX_COLUMNS]:
            if cell.value is not None:
                rows.setdefault(cell.row, {})[cell.column - 1] = _plain(cell)
    cells = pd.DataFrame(rows.values(), rows, dtype=object)
    return cells.reindex(columns=range(max(cells, default=0) + 1)).astype(object)


def _plain(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return escape.unescape(value).strip() or None
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if cell.data_type == "n" and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
        return Percent(value)
    return value


def _marked(cells: pd.DataFrame, sheet: Any, header_row: int, uncalculated: bool) -> pd.DataFrame:
    """The cells, with those that only look blank filled in."""
    placeholders = ("", "0") if uncalculated else ("",)
    for cell in sheet.iterfind(".//{*}c[{*}f]"):
        saved = cell.findtext("{*}v")
        row, column = coordinate_to_tuple(cell.get("r"))
        # Empty text is a result.
        unsaved = saved is None or (saved in placeholders and cell.get("t") != "str")
        if unsaved and column - 1 in cells:
            cells.loc[row, column - 1] = _UNSAVED
    cells = cells.sort_index()
    for merged in sheet.iterfind(".//{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merged.get("ref"))
        if top > header_row and top in cells.index and left - 1 in cells:
            # A cell merged down several rows speaks for all of them. A note across one is blank.
            cells.loc[top:bottom, left - 1] = cells.loc[top, left - 1]
            if cells.loc[top].count() > 1:
                cells.loc[top:bottom, left : right - 1] = _MERGED
    return cells
