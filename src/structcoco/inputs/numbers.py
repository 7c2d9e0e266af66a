"""Numbers as people write them: decimal commas, thousands separators, percents and currencies."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array
from structcoco.inputs.sheet import is_blank

LONGEST = 100
"""The most characters that a number may have."""

_OTHER = {".": ",", ",": "."}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹]|USD|EUR|GBP|CAD|CHF|JPY)?"
_CELL = re.compile(
    rf"(?P<before>[-+(]?) ?{_CURRENCY} ?(?P<inner>[-+]?)(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    rf"(?:[eE](?P<power>[-+]?\d+))? ?(?P<unit>%|bps?)? ?{_CURRENCY}(?P<after>[-)]?)"
)
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None})
_POWERS = {None: 0, "%": -2, "bp": -4, "bps": -4}
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def _form(mark: str) -> re.Pattern[str]:
    point, group = re.escape(mark), f"[{_OTHER[mark]}' ]"
    return re.compile(rf"(\d*|[1-9]\d{{0,2}}({group}\d\d)*({group}\d{{3}})+)({point}\d*)?")


def _proof(mark: str) -> re.Pattern[str]:
    """Finds a number that can only be read with this decimal mark."""
    point, group = re.escape(mark), re.escape(_OTHER[mark])
    return re.compile(
        rf"{point}(?:\d\d?|\d{{4,}})(?![\d.,])|(?:(?<![\d.,])0?|\d{{4}}|{group}\d{{3}}){point}\d"
        rf"|{group}\d{{3}}{group}\d{{3}}"
    )


_FORMS = {mark: _form(mark) for mark in _OTHER}
_PROOFS = {mark: _proof(mark) for mark in _OTHER}


@dataclass(frozen=True)
class Parsed:
    """A column's numbers, which of its cells are blank, and why others are refused, by position."""

    values: Array
    blank: np.ndarray
    refused: dict[int, str]


def is_missing(cell: object) -> bool:
    """Whether a cell that should hold a value is blank, or holds R's mark for a missing one."""
    return is_blank(cell) or (isinstance(cell, str) and cell.strip() == "NA")


def parse_columns(
    columns: Sequence[np.ndarray], decimal: str | None, usual: str | None
) -> list[Parsed]:
    """Read the columns of one table.

    "1,234" is read by the decimal mark that the user gives, else by the one that the table's other
    numbers prove, else by the `usual` mark if that is its own. Otherwise it is refused.
    """
    if decimal not in (None, ".", ","):
        raise InputError("decimal", f"must be '.' or ',', got {decimal!r}")
    texts = [_text_of(column) for column in columns]
    proven = [*map(proven_marks, texts)]
    # Grouping alone, as in 1.234.567, proves the other mark.
    for marks, text in zip(proven, texts, strict=True):
        if not marks:
            marks.update(m for m in _OTHER if _OTHER[m] in text and _PROOFS[m].search(text))
    overall = set().union(*proven)
    parsed = []
    for column, text, own in zip(columns, texts, proven, strict=True):
        marks = own or overall
        mark = decimal or (min(marks) if len(marks) == 1 else None)
        if mark is None and not marks and "," not in text:
            mark = usual
        parsed.append(_column(column, text, mark, strict=decimal is not None))
    return parsed


def proven_marks(text: str) -> set[str]:
    """The decimal marks that some number in the text cannot be read without."""
    return {mark for mark in _OTHER if mark in text and _PROOFS[mark].search(text)}


def _text_of(column: np.ndarray) -> str:
    if column.dtype != object:
        return ""
    try:
        return "\n".join(column)
    except TypeError:
        return "\n".join(cell for cell in column if isinstance(cell, str))


def _column(column: np.ndarray, text: str, mark: str | None, *, strict: bool) -> Parsed:
    if column.dtype.kind in "iuf":
        values = column.astype(float, copy=False)
        return Parsed(values, np.isnan(values), {})
    cells = column.tolist()
    if set(map(type, cells)) == {str} and "_" not in text and (mark or "." not in text):
        try:  # Plain numbers need no pattern.
            if mark == "," and "." not in text:
                cells = [cell.replace(",", ".") for cell in cells]
            elif mark == ",":
                raise ValueError
            return Parsed(np.array(cells, dtype=float), np.zeros(len(cells), bool), {})
        except ValueError:
            cells = column.tolist()
    values, blank, refused = np.full(len(cells), np.nan), np.zeros(len(cells), bool), {}
    for position, cell in enumerate(cells):
        if is_missing(cell):
            blank[position] = True
            continue
        try:
            values[position] = parse_number(cell, mark, strict=strict)
        except ValueError as error:
            refused[position] = str(error)
    return Parsed(values, blank, refused)


def parse_number(cell: Any, mark: str | None, *, strict: bool = False) -> float:
    """One cell's value, or a `ValueError` that says why it has none.

    Unless `strict`, a number that makes sense only with the other decimal mark is read that way.
    """
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        try:
            return float(cell)
        except OverflowError:
            return math.inf
    refusal = ValueError(f"must be a number, got {cell!r:.100}")
    if not isinstance(cell, str) or len(cell) > LONGEST or re.search("[⁰-₟²³¹]", cell):
        raise refusal
    text = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS).strip().removeprefix("'")
    match = _CELL.fullmatch(text.removeprefix('="').removesuffix('"'))
    sign = match["before"] + match["inner"] + match["after"] if match else None
    if match is None or sign not in ("", "+", "-", "()") or not re.search(r"\d", match["digits"]):
        raise refusal
    digits = match["digits"]
    if match["power"] and _DOUBTFUL.fullmatch(digits):
        mark = digits[-4]
    if mark is None and _DOUBTFUL.fullmatch(digits):
        as_decimal, as_whole = digits.replace(",", "."), digits[:-4] + digits[-3:]
        raise ValueError(
            f"{digits} could mean {as_decimal} or {as_whole}; give the decimal mark with "
            "--decimal . or --decimal , (the option decimal)"
        )
    marks = [mark or "."] if strict else [mark or ".", _OTHER[mark or "."]]
    fitting = next((m for m in marks if _FORMS[m].fullmatch(digits)), None)
    if fitting is None:
        raise ValueError(f"{refusal}{f' with the decimal mark {mark!r}' if strict else ''}")
    plain = re.sub(rf"[^\d{fitting}]", "", digits).replace(",", ".")
    power = int(match["power"] or 0) + _POWERS[match["unit"]]
    return float(f"{'-' if sign in ('-', '()') else ''}{plain}e{power}")


def read_number(cell: Any, name: str = "") -> float:
    """One typed cell, such as ``5%``, ``50bp``, ``0,05`` or ``5y``, as a number."""
    tenor = re.fullmatch(r"(.*\d) ?([yYmM])", str(cell))
    try:
        number = parse_number(tenor[1] if tenor else cell, None if "," in str(cell) else ".")
    except ValueError as error:
        raise InputError(name, str(error)) from None
    return number / 12 if tenor and tenor[2] in "mM" else number
