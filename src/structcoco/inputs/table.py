"""A table as it stands in a file, before its cells have a meaning."""

import functools
import re
import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from structcoco.errors import InputError, StructCocoWarning

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
HEADER_SEARCH = 400

Locator = Callable[[Any], tuple[int, int]]
"""From a file's first rows: how like the table sought they are, and how many precede its body."""

_FORMULA_GUARD = re.compile(r"'(?=[ ']*[-=+@\t\r])")


@dataclass
class Table:
    """Cells, with columns numbered from 0 and rows as their owner numbers them. A blank is null.

    Attributes
    ----------
    head
        The header, and any rows above it.
    body
        The rows below.
    usual_decimal
        The decimal mark to assume where the cells do not settle it, if the format implies one.
    """

    head: pd.DataFrame
    body: pd.DataFrame
    usual_decimal: str | None = "."

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Table":
        """From a format whose columns have names."""
        check_size(*frame.shape)
        head = pd.DataFrame([list(frame.columns)], dtype=object)
        return cls(head, frame.set_axis(head.columns, axis=1))


class Percent(float):
    """A worksheet's number that is shown as a percentage: 0.9681 for 96.81%."""


def check_size(rows: int, columns: int = 0) -> None:
    """Refuse a table past the limits."""
    if rows > MAX_ROWS:
        raise InputError("", f"there are more than {MAX_ROWS:,} rows, the limit; split the table")
    if columns > MAX_COLUMNS:
        raise InputError("", f"there are {columns:,} columns; the limit is {MAX_COLUMNS:,}")


def note(text: str) -> None:
    """Tell the caller what was assumed or skipped."""
    warnings.warn(text, StructCocoWarning, stacklevel=3)


@functools.lru_cache(maxsize=4096)
def key(title: str) -> str:
    """A title in the form of an input's name: "Share Price" and "sharePrice" give share_price."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", unicodedata.normalize("NFKC", title))
    return re.sub(r"[\W_]+", "_", text.casefold().replace("%", "_percent")).strip("_")


def squeezed(title: object) -> str:
    """A title or a word without case, spaces or punctuation, unless it has nothing else."""
    return key(str(title)).replace("_", "") or str(title).strip()


def without_accents(text: str) -> str:
    """Lower-case text, in which März is marz."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))


def as_text(cell: Any) -> str:
    """A cell as its owner would type it, less the apostrophe with which we disarm a formula."""
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    # JSON can hold half of a character, which no other file can.
    text = str(cell).encode(errors="backslashreplace").decode()
    return unicodedata.normalize("NFC", text[1:] if _FORMULA_GUARD.match(text) else text.strip())
