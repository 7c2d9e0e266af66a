"""A tidy frame as the paper lays its tables out, with a column for each bank."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from structcoco.papers.meng import inputs
from structcoco.papers.meng.printed.cells import place_of

QUOTE_LABELS = {
    "share_price": "Share price",
    "equity_volatility": "Share volatility",
    "cds_spread": "CDS spread",
    "call_price": "Call price",
    "senior_yield": "Senior yield",
    "junior_yield": "Junior yield",
}
PARAMETERS = {
    "default_threshold": ("Default threshold", ".3f"),
    "asset_volatility": ("Asset volatility", ".2%"),
    "senior_recovery": ("Senior recovery", ".0%"),
    "junior_recovery": ("Junior recovery", ".0%"),
    "jump_intensity": ("Jumps a year", ".2f"),
    "jump_mean": ("Mean jump", ".1%"),
}
"""Each parameter's label and format."""


def marked(record: Any, column: str, spec: str) -> str:
    """A cell as text: "free" if a fit does not determine it, and with a star if on a bound."""
    if column in getattr(record, "unidentified", ""):
        return "free"
    number = getattr(record, column)
    star = "*" if column in getattr(record, "on_bound", "") else ""
    return "–" if pd.isna(number) else f"{number:{spec}}{star}"


def _as_printed(record: Any, column: str) -> str:
    table, panel, row, bank = place_of(column, record)
    text = inputs.text(table, panel, row, bank)
    if text == "NA":
        return "lost"
    return text if inputs.unit(table, panel, row) == 1 else f"{text}%"


def by_bank(
    frame: pd.DataFrame, rows: Mapping[str, tuple[str, str]], compare: bool
) -> pd.DataFrame:
    """A line for each column in `rows`, which has its label and format, and each set of inputs.

    With `compare`, a column that has been set `beside` the paper's gets a line of printed cells.
    """
    frame = frame.reset_index()
    named = "inputs" in frame
    sources = list(frame.groupby("inputs", sort=False)) if named else [("", frame)]

    def lines() -> Iterator[dict[str, str]]:
        for column, (label, spec) in rows.items():
            cells = {}
            if compare and f"printed_{column}" in frame:
                cells["The paper"] = {r.bank: _as_printed(r, column) for r in frame.itertuples()}
            for name, part in sources:
                source = f"Ours, {name}" if named else "Ours"
                cells[source] = {r.bank: marked(r, column, spec) for r in part.itertuples()}
            for position, (source, line) in enumerate(cells.items()):
                yield {"Result": "" if position else label, "Source": source} | line

    table = pd.DataFrame(lines())
    return table.drop(columns="Source") if table["Source"].nunique() == 1 else table
