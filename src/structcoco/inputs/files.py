"""Opening a user's file, whose format is told by its content."""

import io
import json
import math
import os
import re
import statistics

import charset_normalizer
import click
import pandas as pd
import pyarrow as pa

from structcoco.errors import InputError
from structcoco.inputs.delimited import read_delimited
from structcoco.inputs.table import (
    HEADER_SEARCH,
    MAX_BYTES,
    Locator,
    Table,
    check_size,
    note,
)

FilePath = str | os.PathLike[str]

_SIGNATURES = {
    "xlsx": rb"PK\x03\x04",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "JSON": rb'[\s\0\xef\xbb\xbf\xfe\xff]*(\[[\s\0]*[\[\]{]|\{[\s\0]*["}])',
    "text": b"",
}
# What the largest CSV file could hold. Parquet packs repeated values into almost nothing.
_MAX_CELLS = MAX_BYTES // 2


def read_table(path: FilePath, locate: Locator, encoding: str | None, sheet: str | None) -> Table:
    """The table in a file. A path of "-" is standard input."""
    data = _read_bytes(path)
    kind = next(kind for kind, start in _SIGNATURES.items() if re.match(start, data))
    if sheet is not None and kind != "xlsx":
        raise InputError("sheet", "applies only to xlsx files")
    try:
        if kind == "text":
            check_size(max(data.count(b"\n"), data.count(b"\r")) - HEADER_SEARCH)
            return read_delimited(_decode(data, encoding), locate)
        if kind == "xlsx":
            from structcoco.inputs.workbook import read_workbook

            return read_workbook(data, locate, sheet)
        if kind == "JSON":
            check_size(data.count(b"{") - 1)
            frame = _from_json(_decode(data, encoding))
        elif kind == "Parquet":
            frame = _from_arrow(_parquet(data))
        else:  # pandas gives floats for integers with a gap.
            frame = _from_arrow(pa.table(pd.read_stata(io.BytesIO(data)).convert_dtypes()))
        frame.index += 1
        return Table.of_frame(frame)
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # A damaged file can fail anywhere inside a library.
        raise InputError("", f"this is not a readable {kind} file ({error})") from None


def _read_bytes(path: FilePath) -> bytes:
    try:
        # A pipe has no size.
        size = 0 if str(path) == "-" else os.path.getsize(path)
        with click.open_file(path, "rb") as file:
            data = file.read(size or MAX_BYTES + 1) if size <= MAX_BYTES else b""
    except OSError as error:
        raise InputError("", f"cannot read {path}: {error.strerror}") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError("", f"{path} is over the limit of {MAX_BYTES // 10**6} MB; split it")
    if not data:
        raise InputError("", f"{path} is empty")
    return data


def _decode(data: bytes, encoding: str | None) -> str:
    accepted = [encoding.removesuffix("-sig")] if encoding else ["utf_8", "utf_16", "cp1252"]
    # A table of figures looks nothing like prose, so the library's score for that is ignored.
    matches = charset_normalizer.from_bytes(data, cp_isolation=accepted, threshold=math.inf)
    match = min(matches, key=lambda match: match.encoding == "cp1252", default=None)
    if match is None or "\0" in str(match):
        raise InputError(
            "",
            f"this is not a text file in {encoding or 'UTF-8, UTF-16 or Windows-1252'}; name its "
            "encoding with --encoding, such as cp1250 or utf-16-le, or save it as CSV or as xlsx, "
            "with no password",
        )
    if match.encoding == "cp1252" and not encoding:
        note(
            "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, set the "
            "option encoding (--encoding)."
        )
    return str(match)


def _from_json(text: str) -> pd.DataFrame:
    """A list of objects, alone or inside another; one object a line; or pandas' columns."""
    if re.match(r"\s*\{.*\}\s*\n\s*\{", text):
        text = "[" + re.sub(r"\}\s*\n\s*\{", "},{", text) + "]"
    whole = json.loads(text, parse_constant=str, object_pairs_hook=_each_key_once)
    if isinstance(whole, dict):
        if all(isinstance(column, dict) for column in whole.values()):
            return pd.DataFrame(whole).reset_index()
        tables = [
            item for item in whole.values() if isinstance(item, list) and dict in map(type, item)
        ]
        whole = tables[0] if len(tables) == 1 else [whole]
    return pd.DataFrame(whole, dtype=object)


def _each_key_once(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(items := dict(pairs)) < len(pairs):
        raise InputError(statistics.mode(key for key, _ in pairs), "is given twice in one object")
    return items


def _parquet(data: bytes) -> pa.Table:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    rows, names = file.metadata.num_rows, file.schema_arrow.names
    check_size(rows, len(names))
    if rows * len(names) > _MAX_CELLS:
        raise InputError("", f"there are more than {_MAX_CELLS:,} cells, the limit; split them")
    return file.read()


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas(integer_object_nulls=True, ignore_metadata=True)
    for field in filter(lambda field: field.type.num_fields, table.schema):  # Lists, not arrays.
        frame[field.name] = pd.Series(table[field.name].to_pylist(), dtype=object)
    # Single precision goes by its shortest digits: 0.06, and not 0.0599999987.
    for name, column in frame.select_dtypes("float32").items():
        frame[name] = column.astype(str).astype(float)
    # pandas saves the row numbers of a filtered DataFrame as a column.
    return frame.drop(columns=frame.select_dtypes(int).filter(["__index_level_0__"]))
