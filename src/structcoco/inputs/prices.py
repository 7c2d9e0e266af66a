"""A file of dates and prices."""

import datetime
import re
import textwrap
import zoneinfo
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError, Problem
from structcoco.inputs import series
from structcoco.inputs.cells import by_cell
from structcoco.inputs.dates import CLOCK, note_day_numbers, parse_date, proven_order
from structcoco.inputs.files import FilePath, read_table
from structcoco.inputs.numbers import Amount, decimal_marks, parse_amount
from structcoco.inputs.table import as_text, key, note, squeezed

# A misplaced decimal mark moves a price tenfold, less that day's own move. Markets seldom do.
_JUMP = 8.0
_UNIX_TIME = re.compile(r"([1-4]\d{9}|[1-9]\d{8})(?:\d{3})?(?:\.0*)?")
_UTC = r"[\d:. ]*(?:Z|UTC|GMT|\+00:?00)"
# Midnights from Sydney to Frankfurt. Without a zone, an earlier time may be a close in the Gulf.
_MIDNIGHT = rf"(?:(?:1[3-9]|2\d):00|18:30){_UTC}|(?:1[89]|2\d):00[0:.]*"
# Those, New Zealand's, and an American close that falls after midnight in UTC.
_DOUBTFUL = rf"(?:(?:1[1-9]|2\d):00|18:30|0[1-3]:|00:[1-5]){_UTC}"


def read_prices(
    path: FilePath,
    *,
    column: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time_zone: str | None = None,
) -> pd.Series:
    """Read prices by date from a text, xlsx, JSON, Parquet or Stata file.

    Parameters
    ----------
    path
        The file, with one row a day in any order.
    column
        The column of prices, by its title, by the security's name above it, or by both. By default
        the only one of numbers, or the one named like "close".
    day_first
        Whether 03/04/2016 is in April. It is needed only if no date in the file settles it.
    decimal, encoding, sheet
        The decimal mark, the text encoding and the worksheet, where the file leaves them unclear.
    time_zone
        The exchange's, such as "Europe/Berlin", to which times are converted. Times without a zone
        then count as UTC. It is needed only if the weekdays do not settle the trading day.

    Returns
    -------
    pandas.Series
        Positive prices, oldest first. Days without a price are left out, and counted in
        ``attrs["blank_days"]``. A warning says what else was skipped or assumed, and which column
        was taken; ``attrs["notes"]`` keeps those too.
    """
    notes: list[str] = []
    try:
        table = read_table(path, series.locate, encoding, sheet)
        header = series.find_header(table)
        among = series.find_series(table, header)
        chosen = series.choose(among, column)
        name = series.full_name(chosen, among)
        # A mistyped date beside a price is kept, to be refused.
        texts = table.body[chosen.dates].astype(object).map(as_text)
        priced = table.body[chosen.place].notna()
        dated = texts.map(series.is_date) | (priced & texts.map(series.tries_to_be_a_date))
        above = table.head[table.head.index != header.name]
        notes += _skipped(pd.concat([above, table.body[~dated & (priced | (texts != ""))]]))
        others = [series.full_name(other, among) for other in among if other != chosen]
        if others and squeezed(column) != squeezed(name):
            notes.append(f"took the column {name!r}, and not {_some(others)}")

        cells = {one.place: table.body[one.place][dated] for one in among}
        mark = decimal_marks(cells, decimal or None, table.usual_decimal)[chosen.place]
        texts = texts[dated].map(_from_unix_time)
        days, problems = _days(texts, header[chosen.dates], day_first)
        prices = _prices(cells[chosen.place], chosen.titles[0], mark, notes, problems)
        days = _trading_days(texts, days, time_zone, notes)
        quotes = _by_day(prices, days, chosen.titles[0], notes, problems).rename(name)
    except InputError as error:
        raise InputError(
            Problem(p.field, f"{p.cause} (in {path})", p.row) for p in error.problems
        ) from None
    quotes.attrs["notes"] = notes = [*notes, *_jumps(quotes)]
    for text in notes:
        note(f"{Path(path).name}: {text}")
    return quotes


def _some(items: Iterable) -> str:
    return textwrap.shorten(", ".join(map(str, items)), 160, placeholder=" and more")


def _skipped(rows: pd.DataFrame) -> Iterator[str]:
    first_cells = rows.stack().dropna().groupby(level=0).first()
    if shown := [f"{row} ({as_text(cell)[:30]!r})" for row, cell in first_cells.items()]:
        yield f"skipped {'rows' if shown[1:] else 'row'} {_some(shown)}, with no dated price"


def _from_unix_time(text: str) -> str:
    """Seconds or milliseconds since 1970, from 1973 on, become a stamp in UTC."""
    seconds = _UNIX_TIME.fullmatch(text)
    return str(datetime.datetime.fromtimestamp(int(seconds[1]), datetime.UTC)) if seconds else text


def _days(texts: pd.Series, title: str, day_first: bool | None) -> tuple[pd.Series, list[Problem]]:
    note_day_numbers(title, texts)
    if day_first is None:
        day_first = min(proven_order(texts), default=None)
    column = by_cell(texts, lambda text: Amount(parse_date(text, day_first)))
    problems = [Problem(title, cause, texts.index[i]) for i, cause in column.refused.items()]
    return pd.Series(pd.to_datetime(column.values), texts.index), problems


def _prices(
    cells: pd.Series, title: str, mark: str | None, notes: list[str], problems: list[Problem]
) -> pd.Series:
    def read(cell: Any) -> Amount:
        return Amount(None) if series.NO_PRICE.fullmatch(str(cell)) else parse_amount(cell, mark)

    column = by_cell(cells, read)
    problems += [Problem(title, cause, cells.index[i]) for i, cause in column.refused.items()]
    prices = pd.Series(column.values, cells.index, float)
    # A quote keeps the scale in which it is written.
    prices = prices.mask(np.isin(column.units, ["%", "pence"]), (100 * prices).round(12))
    for first in prices[column.units == "%"].head(1):
        notes.append(f"prices are in percent of face, so {first:g}% was read as {first:g}")
    if key(title) != "prc":
        return prices
    # CRSP marks the midpoint of bid and ask by a minus sign, and a day without either by zero.
    if midpoints := (prices < 0).sum():
        notes.append(f"dropped CRSP's minus sign for a midpoint from {midpoints:,} of the prices")
    return prices.abs().mask(prices == 0)


def _trading_days(
    texts: pd.Series, days: pd.Series, time_zone: str | None, notes: list[str]
) -> pd.Series:
    """The day that each time stamp belongs to.

    Vendors often stamp a daily price with the exchange's midnight, written in UTC. East of
    Greenwich that is the evening before: Frankfurt's Monday is Sunday 23:00. The weekdays tell such
    stamps from closing times, because they then run from Sunday to Thursday.
    """
    clocks = texts.str.extract(CLOCK, expand=False).fillna("")
    if time_zone:
        if time_zone not in zoneinfo.available_timezones():
            cause = f"must be a name such as Europe/Berlin, got {time_zone!r}"
            raise InputError("time_zone", cause)
        timed = (days.astype(str) + " " + clocks)[~clocks.str.fullmatch("[0:.]*")]
        stamps = pd.to_datetime(timed, utc=True, format="mixed", errors="coerce")
        return (
            stamps.dt.tz_convert(time_zone).dt.tz_localize(None).dt.normalize().combine_first(days)
        )
    first = texts.index[0]
    friday, saturday, sunday = (number in days.dt.day_of_week.values for number in (4, 5, 6))
    if clocks.str.fullmatch(_MIDNIGHT).all() and sunday and not (friday or saturday):
        days = days + pd.Timedelta(days=1)
        notes.append(f"the stamps mark local midnights, so {texts[first]} is {days[first].date()}")
    elif clocks.str.fullmatch(_DOUBTFUL).any() and (sunday or saturday or not friday):
        cause = (
            f"the stamps do not show which trading day {texts[first]} belongs to; give the "
            "exchange's time zone, such as Europe/Berlin, or write the dates without times"
        )
        raise InputError([Problem("time_zone", cause, first)])
    return days


def _by_day(
    prices: pd.Series, days: pd.Series, title: str, notes: list[str], problems: list[Problem]
) -> pd.Series:
    quotes = pd.DataFrame({"date": days, "price": prices}).dropna().drop_duplicates()
    last = days[prices > 0].max()
    ended = (quotes["price"] == 0) & (quotes["date"] > last)
    for row, price in quotes["price"][~ended].items():
        if not 0 < price < np.inf:
            problems.append(Problem(title, f"must be a positive price, got {price:g}", row))
    for row, day in quotes["date"][quotes.duplicated("date")].items():
        problems.append(Problem(title, f"is a second price for {day.date()}", row))
    if problems or quotes.empty:
        raise InputError(problems or [Problem(title, "holds no prices")])
    if ended.any():
        notes.append(f"the series ends on {last.date()}, as the price is 0 after it")
    by_day = quotes[~ended].set_index("date")["price"].sort_index()
    by_day.attrs["blank_days"] = days.nunique() - len(quotes)
    return by_day


def _jumps(prices: pd.Series) -> Iterator[str]:
    """Name the days whose prices are on another scale than most, such as pounds among pence."""
    steps = np.log(prices).diff()
    levels = steps.where(steps.abs() > np.log(_JUMP), 0).cumsum()
    odd = prices[(levels - levels.quantile(0.5, "higher")).abs() > np.log(_JUMP) / 2]
    if len(odd):
        yield (
            f"check the price on {_some(odd.index.date)}: {odd.iloc[0]:g} is over eightfold from "
            "that of the nearest other days. Is it in another unit? It was kept"
        )
