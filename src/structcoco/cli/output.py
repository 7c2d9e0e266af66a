"""Tables of results as text and as files. A file appears whole or not at all."""

import datetime
import io
import json
import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa

from structcoco.display import escape
from structcoco.display.csv import write_csv
from structcoco.display.tables import TextTable
from structcoco.errors import InputError

MAX_ROWS = 1_048_575
_SIDE_BY_SIDE = 5
_LATEX_COLUMNS = 6
# Excel shows no more digits of a number.
_LONGEST_WHOLE_NUMBER = 10**15


def check_target(out: Path, source: Path) -> None:
    """Refuse, before any work, a file that could not or must not be written."""
    if out.suffix.lower() not in _WRITERS:
        raise InputError("--out", f"must end in {', '.join(_WRITERS)}, got {out.name!r}")
    with suppress(OSError):
        if out.samefile(source):
            raise InputError("--out", f"{out} is the input file; choose another name")
    if os.path.exists(out) and not out.is_file():
        raise InputError("--out", f"{out} is not a file")


def check_rows(out: Path | None, rows: int) -> None:
    """Refuse more rows than the format holds."""
    if out and out.suffix.lower() == ".xlsx" and rows > MAX_ROWS:
        raise InputError("--out", f"a worksheet holds {MAX_ROWS:,} rows; write CSV instead")


def write(table: pd.DataFrame, out: Path) -> None:
    """Write in the format of the suffix. LaTeX takes its caption from ``table.attrs``."""
    check_rows(out, len(table))
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".staging-", dir=out.resolve().parent) as folder:
            draft = Path(folder, out.name)
            with draft.open("wb") as file:
                _WRITERS[out.suffix.lower()](table, file)
                file.flush()
                os.fsync(file.fileno())
            if out.exists():
                draft.chmod(out.stat().st_mode)
            draft.replace(out.resolve())
    except OSError as error:
        raise InputError("--out", f"cannot write {out}: {error.strerror or error}") from None


def _rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Plain Python values, with None for a gap, a block at a time to spare memory."""
    for start in range(0, len(table), 10_000):
        block = table.iloc[start : start + 10_000]
        yield from block.astype(object).where(block.notna(), None).to_numpy().tolist()


def _json(value: Any) -> str:
    """JSON has no infinite number, so one is written as text."""
    text = json.dumps(value, default=str)
    return json.dumps(json.loads(text, parse_constant=str)) if re.search("Inf|NaN", text) else text


def json_lines(table: pd.DataFrame) -> Iterator[str]:
    """A JSON list with one object a line, at full precision."""
    names = list(table)
    yield "[\n"
    for number, row in enumerate(_rows(table), start=1):
        yield f" {_json(dict(zip(names, row, strict=True)))}{',' if number < len(table) else ''}\n"
    yield "]\n"


def readable(table: pd.DataFrame) -> TextTable:
    """Seven significant digits. A few cases stand side by side, and more get a line each."""
    text = TextTable.of(table, ".7g", missing="–")
    # A name could otherwise break the table's lines, or send the terminal a command.
    lines = [
        [cell if cell.isprintable() else repr(cell)[1:-1] for cell in line]
        for line in [text.header, *text.rows]
    ]
    if len(table) <= _SIDE_BY_SIDE:
        if text.header[0] != "name":
            lines = [[str(number or "case"), *line] for number, line in enumerate(lines)]
        lines = [list(line) for line in zip(*lines, strict=True)]
    return TextTable(lines[0], lines[1:])


def _flat(cell: Any) -> str:
    """Text. A list is JSON for numbers, which the reader takes back, and plain for names."""
    if isinstance(cell, list) and all(isinstance(item, str) for item in cell):
        return ", ".join(cell)
    return _json(cell) if isinstance(cell, list | dict) else str(cell)


def _as_text(column: pd.Series) -> pd.Series:
    return column.map(_flat, na_action="ignore")


def _with_objects(table: pd.DataFrame, convert: Any) -> pd.DataFrame:
    """The table with its columns of Python objects converted. The others are not copied."""
    columns = {name: convert(c) if c.dtype == object else c for name, c in table.items()}
    return pd.DataFrame(columns, copy=False)


def _write_parquet(table: pd.DataFrame, file: BinaryIO) -> None:
    def of_one_type(column: pd.Series) -> pd.Series:
        """A column that mixes types, as a worksheet's can, becomes text."""
        with suppress(ValueError, TypeError, OverflowError):
            if "struct" not in str(pa.array(column).type):
                return column
        return _as_text(column)

    # Searching results for repeats would take longer than computing them.
    repeating = list(table.select_dtypes(exclude=float))
    _with_objects(table, of_one_type).to_parquet(file, index=False, use_dictionary=repeating)


def _write_latex(table: pd.DataFrame, file: BinaryIO) -> None:
    """A table too wide for a page becomes several, each with the first column."""
    label = "tab:" + re.sub("[^A-Za-z0-9]+", "-", Path(file.name).stem)
    caption = escape.latex(table.attrs.get("caption", "").replace("_", " "))
    first, *others = table
    step = _LATEX_COLUMNS if len(table) > _SIDE_BY_SIDE else table.shape[1]
    for start in range(0, len(others) or 1, step):
        part = table[[first, *others[start : start + step]]]
        text = readable(part.rename(columns=lambda name: name.replace("_", " ")))
        file.write(text.latex(caption=caption, label=label).encode())
        caption = "Continued."
        label += "-more"


def _write_xlsx(table: pd.DataFrame, file: BinaryIO) -> None:
    import xlsxwriter

    options = {"default_date_format": "yyyy-mm-dd", "constant_memory": True, "use_zip64": True}
    book = xlsxwriter.Workbook(packed := io.BytesIO(), options)
    sheet = book.add_worksheet("results")
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, table.shape[1] - 1, 18)
    for row, cells in enumerate(chain([table.columns], _rows(table))):
        for column, cell in enumerate(map(_for_excel, cells)):
            # Text stays text, and is never a formula, a link or an error code.
            put = sheet.write_string if cell and isinstance(cell, str) else sheet.write
            if put(row, column, cell):
                cause = "has text too long for a worksheet cell; write CSV instead"
                raise InputError(table.columns[column], cause)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(error) from None
    file.write(packed.getvalue())


def _for_excel(cell: Any) -> Any:
    limit = math.inf if isinstance(cell, float) else _LONGEST_WHOLE_NUMBER
    if isinstance(cell, float | int) and abs(cell) < limit:
        return cell
    text = "" if cell is None else _flat(cell)
    if re.fullmatch(r"(19|2\d)\d\d-\d\d-\d\d( \d\d:\d\d:\d\d)?", text):
        with suppress(ValueError):
            return datetime.datetime.fromisoformat(text)
    return re.sub("^<r>", " <r>", text)  # XlsxWriter would take such text for its own XML.


_WRITERS: dict[str, Any] = {
    ".csv": lambda table, file: write_csv(_with_objects(table, _as_text), file),
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
    ".json": lambda table, file: file.writelines(map(str.encode, json_lines(table))),
    ".tex": _write_latex,
}
