"""Dates in their usual spellings. The order of day and month is settled for a whole column."""

import datetime
import functools
import re
from collections.abc import Iterable

from structcoco.inputs.table import note, without_accents

CLOCK = re.compile(r"[Tt ,]+(\d\d?:\d\d.*)$")
DAY_NUMBER = re.compile(r"'?(\d{5})(?:[.,]\d*)?")
_SPREADSHEET_ORIGIN = datetime.date(1899, 12, 30)
# Spreadsheets reach this count in 1970. Smaller ones are more likely Stata's, SAS's or R's, which
# start from other days.
_LEAST_DAY_NUMBER = 25_569
# How the months start in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen feb|fev mar|mrz|mrt|maart|maerz apr|avr|abr may|mai|mag|mei jun|juin|giu "
    "jul|juil|lug aug|aou|ago sep|set oct|okt|ott|out nov dec|dez|dic"
)
# The format of each shape of date, or two if the day or the month may come first.
_FORMATS = {
    r"\d{4} \w+ \d\d?": "%Y %m %d",
    r"\d{8}": "%Y%m%d",
    r"\d\d? [a-z]+ \d+": "%d %m %Y",
    r"[a-z]+ \d\d? \d+": "%m %d %Y",
    r"\d\d? \d\d? \d+": "%d %m %Y|%m %d %Y",
}


@functools.lru_cache(maxsize=2**16)
def readings(text: str, first_year: int = 1969) -> tuple[datetime.date | None, ...]:
    """The date if the day comes first, and if the month does. None where there is no such date.

    A year of two digits falls in the century that starts with `first_year`.
    """
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b| de(?= )|(?<=^\d{8})\.0$", "", CLOCK.sub("", text))
    parts = re.findall(r"\d+|[a-z]+|[^-/.,()'\"年月日\s]", without_accents(plain))
    if len(parts) == 4 and (parts[0].isalpha() or parts[3].isalpha()):  # A day of the week.
        parts = parts[1:] if parts[0].isalpha() else parts[:3]
    shape = " ".join(parts)
    formats = next((form for pattern, form in _FORMATS.items() if re.fullmatch(pattern, shape)), "")
    if not formats:
        return None, None
    if formats.endswith("Y") and len(parts[-1]) == 2:
        parts[-1] = str(first_year + (int(parts[-1]) - first_year) % 100)
    numbered = " ".join(parts)
    for month, starts in enumerate(_MONTHS.split(), 1):
        numbered = re.sub(rf"\b({starts})[a-z]*", str(month), numbered)
    dates = [_date(numbered, form) for form in formats.split("|")]
    return dates[0], dates[-1]


def _date(text: str, form: str) -> datetime.date | None:
    try:
        date = datetime.datetime.strptime(text, form).date()
    except ValueError:
        return None
    return date if 1700 < date.year < 2400 else None


def proven_order(texts: Iterable[str]) -> set[bool]:
    """Whether the day comes first, if a date such as 13/04/2016 shows it. Otherwise nothing."""
    proofs = {bool(one) for one, other in map(readings, texts) if bool(one) != bool(other)}
    # Where dates disagree, those with the month first are then refused.
    return {True} if len(proofs) == 2 else proofs


def note_day_numbers(title: str, texts: Iterable[str]) -> None:
    """Say so if a column counts days as spreadsheets do."""
    if text := next(filter(_counted, texts), ""):
        note(f"{title} counts days as spreadsheets do: {text[:5]} was read as {_counted(text)}")


def _counted(text: str) -> datetime.date | None:
    count = DAY_NUMBER.fullmatch(text)
    days = int(count[1]) if count else 0
    return _SPREADSHEET_ORIGIN + datetime.timedelta(days) if days >= _LEAST_DAY_NUMBER else None


def parse_date(text: str, day_first: bool | None, first_year: int = 1969) -> datetime.date:
    """One cell's date, or a `ValueError` that says why it has none."""
    one, other = readings(text, first_year)
    if day_first is None and one and other and one != other:
        raise ValueError(
            f"{text} could be {one:%d %B} or {other:%d %B}; set day_first to true or false "
            "(--day-first or --month-first)"
        )
    if date := _counted(text) or {True: one, False: other, None: one or other}[day_first]:
        return date
    cause = f"{text!r:.100} is not a date"
    if one or other:
        cause += f" with the {'day' if day_first else 'month'} first"
    elif DAY_NUMBER.fullmatch(text):
        cause += "; if it counts days, as Stata, SAS and R do, format the column as dates"
    raise ValueError(cause)
