"""Where the paper prints each column of our frames, and how a cell becomes a ledger row."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structcoco.ledger import Row, no_data, number
from structcoco.ledger.rows import AGREEING, UNEXPLAINED
from structcoco.papers import read_data
from structcoco.papers.meng import inputs
from structcoco.papers.meng.reconstruction import Variant, account, variants

_COLUMNS = read_data("meng", "columns").set_index("column")
UNITS = _COLUMNS["unit"].to_dict()
UNITS |= {f"printed_{column}": unit for column, unit in UNITS.items()}
"""The unit of every column of the chapter's frames."""
_PANELS = {"best": "best fit without jumps", "worst": "worst fit without jumps"}
_PANELS |= {"jump": "fit with jumps", "A": "panel A", "B": "panel B"}


def place_of(column: str, record: Any) -> tuple[str, str, str, str]:
    """The table, panel, row and bank. A column with no panel of its own takes the record's."""
    place = _COLUMNS.loc[column]
    return place.table, place.panel or record.panel, place.row, record.bank


def beside(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The frame with the printed value of each of these columns, in the same unit."""
    records = list(frame.reset_index().itertuples())
    cells = {
        f"printed_{column}": [inputs.cell(*place_of(column, record)) for record in records]
        for column in columns
    }
    return frame.assign(**cells)


def judge(column: str, record: Any, reach: Any = 0.0, noise: float = 0.0, cause: str = "") -> Row:
    """One cell of a frame.

    `reach` is how far the rounding of the printed inputs can move it, or its least and greatest
    value. `noise` is its standard deviation in the paper's simulation.
    """
    table, panel, row, bank = place = place_of(column, record)
    where = f"{'Section' if '.' in table else 'Table'} {table}"
    words = f"{where} {panel.strip('-')} {row} {bank}".lower().replace(".", " ").replace("_", " ")
    id = "-".join(words.split())
    unit, printed, ours = (
        inputs.unit(table, panel, row),
        inputs.text(*place),
        getattr(record, column),
    )
    whose = f"{bank}, {_PANELS[panel]}" if hasattr(record, "panel") else bank
    what = f"{whose}: {_COLUMNS['meaning'][column]}{'' if unit == 1 else ' (%)'}"
    if np.isnan(ours):
        return no_data(id, where, what, "Our copy lost its input.", printed=printed)
    if printed == "NA":
        return no_data(id, where, what, "Our copy lost the cell.", computed=ours / unit)
    low, high = reach if isinstance(reach, tuple) else (ours - reach, ours + reach)
    band = low / unit, high / unit
    judged = number(id, where, what, printed, ours / unit, input_range=band, noise=noise / unit)
    return replace(judged, cause=cause) if cause and judged.verdict == "differs" else judged


def paired(
    rows_of: Callable[[Variant, pd.DataFrame], Iterable[Row]], frame: pd.DataFrame
) -> Iterator[Row]:
    """The rows as printed, each with our reconstruction if the frame has that too."""
    judged = [
        rows_of(variant, frame[frame["inputs"] == variant.name])
        for variant in variants()
        if variant.name in frame["inputs"].to_numpy()
    ]
    reconstruction = account()
    for row, *others in zip(*judged, strict=True):
        for other in others:
            if row.cause == UNEXPLAINED and other.verdict in AGREEING:
                row = replace(row, cause="The authors seem to have run other inputs.")
            row = row.under(reconstruction, other)
        yield row
