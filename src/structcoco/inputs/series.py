"""The series in a price file: which columns hold dates, which hold prices, and their names."""

import re
from collections.abc import Collection
from itertools import filterfalse, islice
from typing import NamedTuple

import pandas as pd

from structcoco.errors import InputError, Problem
from structcoco.inputs.dates import readings
from structcoco.inputs.numbers import parse_amount
from structcoco.inputs.table import (
    Table,
    as_text,
    key,
    squeezed,
    without_accents,
)

# How data vendors, R, Stata and SAS mark a day without a price.
NO_PRICE = re.compile(
    r"(?i)|null|none|nan|nd|<na>|#?n[/.]?[av]\.?|#n/a .*|[-–—]+|\.+|\.[a-z]|:|k\.a\."
)

# Two digits or more, with no word but a month, and not a time alone.
_DATE_LIKE = re.compile(
    r"(?i)(?=.*\d.*\d)(?!\d\d?:)"
    r"(?:[\d\W]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+|[a-z]{1,2}(?![a-z]))++"
)

# What titles mean, in the languages that European vendors use.
_DATES = re.compile(
    r"(?!.*\b(volume|id|series|change|chg|return|average)\b)(\w+ ){0,2}(dates?|day|\w*datum|time|"
    r"timestamp|datetime|tag|handelstag|zeit|fecha|dat[ao]|jour|period|\w*caldt|datadate|dt|日付|"
    r"日期|дата)( \w+){0,2}"
)
_OTHER_DATES = re.compile(
    r"\b(maturity|settle\w*|call|issue|expir\w+|ex|record|pay\w*|coupon|updated?|next|falligkeit|"
    r"valuta)\b"
)
_THE_PRICE = re.compile(
    r"(price|close|closing price|close price|last|last price|px last|close last|prc|dlyprc|prccd|"
    r"obs value|kurs|schluss|schlusskurs|letzter|zuletzt|cours|cloture|dernier|precio|cierre|"
    r"ultimo|prezzo|chiusura|koers|slot|slotkoers|fechamento|終値|收盘)"
    r"( in)?( (usd|eur|gbp|gbx|chf|cad|jpy))?"
)
# A title of these words alone, such as "Adj Close" or "Change %", and not one such as "CoCo bid".
_BESIDE_THE_PRICE = re.compile(
    r"(open|opening|high|low|bid|ask|offer|adj|adjusted|prev|previous|vwap|volumen?|vol|turnover|"
    r"trades|change|chg|return|ret|yield|ytm|dividends|stock splits|flags?|status|permno|permco|"
    r"id|row|index|year|month|eroffnung|erster|hoch|tief|umsatz|stucke?|ouverture|haut|bas|"
    r"apertura|maximo|minimo|gvkey|cusip)( (close|price|percent|in|usd|eur|gbp|chf))*"
)
_NEVER_THE_PRICE = re.compile(r"volumen?|turnover|umsatz|permno|permco|gvkey|cusip|id")
# A column is judged by this many of its filled cells.
_SAMPLE = 300


class Series(NamedTuple):
    """A column that might hold the prices.

    Attributes
    ----------
    place, dates
        Its position, and that of the dates that belong to it.
    titles
        What stands above it: its own title, then any other label, such as the security's name.
    words
        Its own title, without case, accents or punctuation.
    """

    place: int
    dates: int
    titles: list[str]
    words: str


def _words(title: str) -> str:
    # R's quantmod puts the ticker before each title, as in ABC.Close.
    return without_accents(key(re.sub(r"^[A-Z]+\.(?=[A-Z][a-z])", "", title))).replace("_", " ")


def is_date(text: str) -> bool:
    """Whether a cell spells a date."""
    return any(readings(text))


def tries_to_be_a_date(text: str) -> bool:
    """A date, a count of days, or a mistyped one such as 2016-02-30. Not a label or a time."""
    return is_date(text) or bool(_DATE_LIKE.fullmatch(text))


def _is_number(text: str) -> bool:
    try:
        return parse_amount(text, ".") is not None
    except ValueError:
        return False


def _is_header(row: Collection[str]) -> bool:
    """A row such as "Date, Close", and not one such as "Start date, 2024-03-04"."""
    titles = [text for text in row if text]
    names_dates = any(_DATES.fullmatch(_words(title)) for title in titles)
    return len(titles) > 1 and names_dates and not any(map(is_date, titles))


def locate(rows: Collection) -> tuple[int, int]:
    """A `Locator`. Prices start below a header of dates, or else at the first date with one."""
    texts = [[*map(as_text, row[:30])] for row in rows]
    priced = [
        index
        for index, row in enumerate(texts)
        if any(is_date(text) and not re.search(r":\d\d\S* +(?!\d{4}$)\d", text) for text in row)
        and any(_is_number(text) and not is_date(text) for text in row)
    ]
    searched = texts[: priced[1]] if len(priced) > 1 else texts
    headers = [index + 1 for index, row in enumerate(searched) if _is_header(row)]
    return len(priced) + 3 * bool(headers), [*headers[-1:], *priced, len(rows)][0]


def find_header(table: Table) -> pd.Series:
    """Of the rows above the prices, the last of those that title the columns best."""

    def merit(row: pd.Series) -> tuple[bool, int]:
        names_the_price = any(_THE_PRICE.fullmatch(_words(title)) for title in row)
        return names_the_price or _is_header(row), row.str.contains(r"[^\W\d]").sum()

    rows = [row for _, row in table.head.map(as_text).iterrows()]
    return max(reversed(rows), key=merit, default=pd.Series("", table.body.columns))


def find_series(table: Table, header: pd.Series) -> list[Series]:
    """Find the dates first. Every other column of numbers is a series."""
    dates, numeric = [], []
    for place, cells in table.body.items():
        sample = [*islice(filterfalse(NO_PRICE.fullmatch, map(as_text, cells)), _SAMPLE)]
        # Under a title such as Date, counts of days or seconds and bad dates are dates too.
        dated = tries_to_be_a_date if _DATES.fullmatch(_words(header[place])) else is_date
        if 2 * sum(map(dated, sample)) > len(sample):
            dates.append(place)
        elif 2 * sum(map(_is_number, sample)) >= len(sample) and (
            header[place] or (sample and dates)
        ):
            numeric.append(place)
    if not dates:
        raise InputError(
            "",
            "found no column of dates beside a column of prices; dates run down a column, and day "
            "numbers need the title Date",
        )
    # A comma inside a number moves the rest of it into a column with no title.
    for place in numeric if table.usual_decimal and len(dates) == 1 else ():
        if not header[place] and header[numeric].any():
            cause = "has more cells than the header; put quotes round any with a comma"
            raise InputError([Problem("", cause, table.body[place].first_valid_index())])
    dates = [place for place in dates if not _OTHER_DATES.search(_words(header[place]))] or dates
    dates = [place for place in dates if place - 1 not in dates]
    if dates[1:] and numeric[:1] < dates[:1]:
        raise InputError("", "put each column of dates to the left of its prices")
    # A security's name stands over the first of its columns.
    labels = table.head.ffill(axis=1).map(as_text)
    series = []
    for place in numeric:
        above = [header[place], *labels[place], f"column {place + 1}"]
        titles = [title for title in above if title and not _DATES.fullmatch(_words(title))]
        left = max((column for column in dates if column < place), default=dates[0])
        series.append(Series(place, left, titles, _words(titles[0])))
    return series


def full_name(one: Series, among: list[Series]) -> str:
    """A name that no other series has."""
    twins = [other for other in among if other != one and other.titles[0] == one.titles[0]]
    own = [title for title in one.titles if all(title not in twin.titles for twin in twins)]
    return f"{own[0]} {one.titles[0]}" if twins else one.titles[0]


def choose(among: list[Series], wanted: str | None) -> Series:
    """The series of that name, or else the one that is evidently the price."""

    def answers_to(one: Series) -> list[str]:
        own = one.titles[0]
        return [squeezed(name) for t in one.titles for name in (t, f"{t} {own}", f"{own} {t}")]

    if wanted:
        exact = [one for one in among if squeezed(one.titles[0]) == squeezed(wanted)]
        fitting = exact or [one for one in among if squeezed(wanted) in answers_to(one)]
    else:
        fitting = [one for one in among if not _NEVER_THE_PRICE.fullmatch(one.words)]
    if len(fitting) > 1 and len({one.dates for one in fitting}) == 1:
        others = [one for one in fitting if not _BESIDE_THE_PRICE.fullmatch(one.words)]
        fitting = [one for one in fitting if _THE_PRICE.fullmatch(one.words)] or others
    if len(fitting) != 1:
        names = ", ".join(full_name(one, among) for one in among) or "none has numbers"
        raise InputError("column", f"must name one column of prices among: {names}")
    return fitting[0]
