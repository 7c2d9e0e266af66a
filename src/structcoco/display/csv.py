"""CSV at full precision, in which text cannot become a spreadsheet formula."""

import codecs
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from structcoco.display import escape


def write_csv(frame: pd.DataFrame, file: Any) -> None:
    """UTF-8, with the byte-order mark that Excel needs if any character is outside ASCII."""
    names = _guarded(frame.columns.to_series())
    columns = [c if c.dtype.kind in "iuf" else _guarded(c) for _, c in frame.items()]
    texts = (column for column in [names, *columns] if column.dtype == "string")
    if any(text.str.contains(r"[^\x00-\x7f]").any() for text in texts):
        file.write(codecs.BOM_UTF8)
    pa.csv.write_csv(pa.table([pa.array(column) for column in columns], names.tolist()), file)


def _guarded(column: pd.Series) -> pd.Series:
    text = column.astype("string[pyarrow]").reset_index(drop=True)
    risky = text.str.contains(escape.FORMULA_START, na=False)
    return text.mask(risky, text[risky].map(escape.csv_cell))
