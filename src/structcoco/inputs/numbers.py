"""Numbers as people write them: decimal commas, thousands separators, currencies and units."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from structcoco.errors import InputError
from structcoco.inputs.table import Percent

_CURRENCY = r"[A-Z]{0,2}[$€£¥₹]|GB[Xpx]|USD|EUR|GBP|CAD|CHF|JPY|AUD|HKD|SGD|SEK|NOK|DKK"
_CELL = re.compile(
    rf"(?P<before>[-+(]?) ?(?P<currency>{_CURRENCY})? ?(?P<inner>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*?[\d.,])??)(?: (?P<parts>\d\d?)/(?P<whole>2|4|8|16|32))?"
    rf"(?:[eE](?P<power>[-+]?\d+))? ?(?P<unit>{_CURRENCY}|%|p(?:ence)?|"
    r"(?i:bps?|basis points?|per ?cent\.?|y|yrs?|-?years?|m|mos?|-?months?))?(?P<after>[-)]?)"
)
# Each unit's other spellings.
_UNITS = {
    "%": r"(?i:bps?|basis points?|per ?cent\.?)",
    "pence": "p|GB[Xpx]",
    "years": "(?i:y|yrs?|-?years?)",
    "months": "(?i:m|mos?|-?months?)",
    "£": "GBP",
    "€": "EUR",
    "¥": "JPY",
    "US$": "USD",
    "C$": r"CAD|CA\$",
}
_SPELLINGS = str.maketrans("−–’", "--'", "\u200b")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Both are written for a decimal point. A decimal comma is first swapped with it.
_WELL_FORMED = re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d\d)*([,' ]\d{3})+)(\.\d*)?")
_PROOF = re.compile(
    r"\.(\d\d?|\d{4,})(?![\d.,])|((?<![\d.,])0?|\d{4}|,\d{3})\.\d|,\d{3},\d{3}(?!\d)"
)
_TO_POINT = {".": {}, ",": str.maketrans(".,", ",.")}


class Amount(NamedTuple):
    """A cell's value, and the unit typed with it. 5% is 0.05, and 450p is 4.5."""

    value: Any
    unit: str = ""


def read_number(cell: Any, name: str = "") -> float:
    """One typed cell as a number.

    Parameters
    ----------
    cell
        Such as ``5%``, ``50bp``, ``0,05`` or ``450p``. A tenor, such as ``3M``, gives years.
    name
        The input to blame in an error.

    Returns
    -------
    float
    """
    try:
        value, unit = parse_amount(cell, None if "," in str(cell) else ".")
    except ValueError as error:
        raise InputError(name, str(error)) from None
    return value / 12 if unit == "months" else value


def settle(proofs: Mapping[str, set]) -> dict[str, Any]:
    """For each column, the convention that its own cells prove, or else the rest of the table's."""
    overall = set().union(*proofs.values())
    settled = {name: list(own or overall) for name, own in proofs.items()}
    return {name: options[0] if len(options) == 1 else None for name, options in settled.items()}


def decimal_marks(
    columns: Mapping[Any, pd.Series], given: str | None, usual: str | None
) -> dict[Any, str | None]:
    """Each column's decimal mark, by which "1,234" is read, or None if nothing shows it.

    It is the `given` one, else the one that other numbers prove, else the `usual` one of the format
    unless the column has a comma.
    """
    if given not in (None, *_TO_POINT):
        raise InputError("decimal", f"must be '.' or ',', got {given!r}")
    samples = {
        name: " ".join(cell for cell in cells.dropna().head(1000) if isinstance(cell, str))
        if cells.dtype != float
        else ""
        for name, cells in columns.items()
    }
    proofs = {
        name: {mark for mark, swap in _TO_POINT.items() if _PROOF.search(sample.translate(swap))}
        for name, sample in samples.items()
    }
    return {
        name: given or mark or (None if "," in samples[name] else usual)
        for name, mark in settle(proofs).items()
    }


def parse_amount(cell: Any, mark: str | None) -> Amount:
    """One cell's value and unit, or a `ValueError` that says why it has none.

    A number that makes sense only with the other decimal mark is read that way.
    """
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and len(str(cell)) < 300:
        return Amount(float(cell), "%" if isinstance(cell, Percent) else "")
    refusal = f"must be a number, got {cell!r:.100}"
    if not isinstance(cell, str) or len(cell) > 100 or re.search("[⁰-₟²³¹]", cell):
        raise ValueError(refusal)
    text = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS).strip("'=\" \t")
    match = _CELL.fullmatch(text)
    sign = match and match["before"] + match["inner"] + match["after"]
    if match is None or sign not in ("", "+", "-", "()"):
        raise ValueError(refusal)
    digits = match["digits"]
    if _DOUBTFUL.fullmatch(digits):
        mark = digits[-4] if match["power"] else mark
        if mark is None:
            raise ValueError(
                f"{digits} could mean {digits.replace(',', '.')} or {digits[:-4]}{digits[-3:]}; "
                "give the decimal mark with --decimal . or --decimal , (the option decimal)"
            )
    either = (digits.translate(_TO_POINT[each]) for each in (mark or ".", *_TO_POINT))
    pointed = next(filter(_WELL_FORMED.fullmatch, either), "")
    typed = match["unit"] or match["currency"] or ""
    unit = next((unit for unit, others in _UNITS.items() if re.fullmatch(others, typed)), typed)
    if not pointed or (match["unit"] and match["currency"]):
        raise ValueError(refusal)
    size = Decimal(re.sub("[,' ]", "", pointed)) + Decimal(match["parts"] or 0) / int(
        match["whole"] or 1
    )
    places = 4 if re.match("[bB]", typed) else 2 if unit in ("%", "pence") else 0
    value = float(f"{size:f}e{int(match['power'] or 0) - places}")
    return Amount(-value if sign in ("-", "()") else value, unit)
