"""Ledger rows, exhibits, reconstructions and slips as tables for a page."""

from collections.abc import Sequence

import pandas as pd

from structcoco.ledger import Row
from structcoco.ledger.exhibits import Exhibit
from structcoco.ledger.rows import UNEXPLAINED, WORDS


def exhibits_table(exhibits: Sequence[Exhibit]) -> pd.DataFrame:
    """Each table, figure and section with its outcome, and how many of its rows agree."""
    table = pd.DataFrame(
        {
            "Part of the paper": exhibit.title,
            "Outcome": exhibit.outcome,
            "Agree as printed": str(exhibit.as_printed),
            "Agree with our changes": str(exhibit.reconstructed),
        }
        for exhibit in exhibits
    )
    same = all(exhibit.as_printed == exhibit.reconstructed for exhibit in exhibits)
    return table.drop(columns="Agree with our changes") if same else table


def rows_table(rows: Sequence[Row]) -> pd.DataFrame:
    """The rows in few enough columns to fit a page. Claims alone need no columns of numbers."""
    table = pd.DataFrame(
        [
            (f"{row.where}: {row.what}", *_numbers(row), WORDS[row.verdict], _remarks(row))
            for row in rows
        ],
        columns=["Result", "Printed", "Ours", "Verdict", "What we found"],
    )
    return table.loc[:, (table != "").any() | table.empty]


def _numbers(row: Row) -> tuple[str, str]:
    return ("", "") if row.kind == "claim" else (row.printed or "–", row.computed_text or "–")


def _remarks(row: Row) -> str:
    remarks = [row.computed_text] if row.kind == "claim" else []
    remarks.append("We cannot explain the difference" if row.cause == UNEXPLAINED else row.cause)
    if row.basis == "stand-in":
        remarks.append("This uses assumed inputs")
    if row.reconstructed_verdict == "no-data":
        remarks.append("With our reconstruction it cannot be tested")
    elif row.reconstructed_verdict and row.kind == "claim":
        remarks.append(f"With our reconstruction it {row.reconstructed_text.split(':')[0]}")
    elif row.reconstructed_verdict:
        verdict = WORDS[row.reconstructed_verdict]
        remarks.append(f"Our reconstruction gives {row.reconstructed_text} ({verdict})")
    return " ".join(_sentence(remark) for remark in remarks if remark)


def _sentence(text: str) -> str:
    first = text[0].upper() if text[0].isascii() else text[0]  # θ is not Θ.
    return f"{first}{text[1:].rstrip('.')}."
