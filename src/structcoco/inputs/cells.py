"""Cells as the values of a model's inputs, by what each field declares."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import infer_dtype

from structcoco.fields import CONVERSIONS, Spec, check, flag
from structcoco.inputs.dates import note_day_numbers, parse_date, proven_order
from structcoco.inputs.headers import HEADER_UNIT
from structcoco.inputs.numbers import Amount, parse_amount, read_number, settle
from structcoco.inputs.table import as_text, squeezed

# The typed units that a field refuses, by its own unit or else its kind. Any other takes none.
_UNFIT_UNITS = {
    "share price": "years|months",
    "bond price": "years|months|pence",
    "number": "years|months|pence",
    "face": "years|months|pence|%",
    "decimal": "[^%]+",
}
# A year of two digits lies from this long before the table's first date to seventy years after.
_YEARS_BACK = 30
# A bare share price that is this many times one in pounds may well be in pence.
_PENCE_RATIO = 5


@dataclass
class Column:
    """An input's cells, by position.

    Attributes
    ----------
    values
        Null where a cell is blank or unreadable.
    units
        What was typed with each value, such as "%", or else "".
    refused
        The objection to each bad cell.
    """

    values: np.ndarray
    units: np.ndarray
    refused: dict[Any, str]


Columns = dict[str, Column]


def read_columns(
    cells: Mapping[str, pd.Series],
    specs: Mapping[str, Spec],
    marks: Mapping[str, str | None],
    day_first: bool | None,
) -> Columns:
    """Each input's values. `cells` are in the order of the fields; numbers have decimal `marks`."""
    columns = _dates({n: cells[n] for n in cells if specs[n].kind == "date"}, specs, day_first)
    columns |= {name: _number_column(cells[name], specs[name], marks[name]) for name in marks}
    columns |= {n: _other_column(cells[n], specs[n]) for n in cells if n not in columns}

    def with_unit(unit: str) -> Columns:
        return {name: columns[name] for name in marks if specs[name].unit == unit}

    for price in with_unit("bond price").values():
        face = next((np.nan_to_num(c.values, nan=100) for c in with_unit("face").values()), 100)
        price.values = np.where(price.units == "%", (price.values * face).round(12), price.values)
    _check_currencies(with_unit("share price"), with_unit("exchange rate"), specs)
    for name in marks:
        values, spec = columns[name].values, specs[name]
        if not spec.accepts_all(values):
            for position in np.flatnonzero(~(spec.accepts(values) | np.isnan(values))):
                columns[name].refused[position] = spec.objection(values[position])
    return columns


def _dates(
    cells: Mapping[str, pd.Series], specs: Mapping[str, Spec], day_first: bool | None
) -> Columns:
    """The first field of dates, which is the day of the valuation, gives the others' century."""
    if day_first is not None:
        check("day_first", day_first, flag(""))
    texts = {name: [*map(as_text, column)] for name, column in cells.items()}
    orders = settle({name: proven_order(column) for name, column in texts.items()})
    columns: Columns = {}
    first_year = 1969
    for name in cells:
        note_day_numbers(name, texts[name])
        order = orders[name] if day_first is None else day_first
        read_date = partial(parse_date, day_first=order, first_year=first_year)
        columns[name] = _other_column(cells[name], specs[name], read_date)
        if len(columns) == 1:
            earliest = min(filter(None, columns[name].values), default="1999")
            first_year = int(earliest[:4]) - _YEARS_BACK
    return columns


def _check_currencies(prices: Columns, exchange_rates: Columns, specs: Mapping[str, Spec]) -> None:
    """Refuse a row whose share prices are, or may be, in different units."""
    typed = (column.units != "" for column in prices.values() if column.units.dtype == object)
    for row in np.flatnonzero(sum(typed)):
        values = {name: column.values[row] for name, column in prices.items()}
        units = {name: prices[name].units[row] for name in prices if values[name] > 0}
        listed = ", ".join(f"{name} is in {unit}" for name, unit in units.items() if unit)
        pounds = min((values[name] for name in units if units[name] == "£"), default=np.inf)
        largest_bare = 0 if "pence" in units.values() else _PENCE_RATIO * pounds
        # A plain $ agrees with C$ or US$.
        currencies = {name: unit.replace("pence", "£") for name, unit in units.items()}
        converted = any(rate.values[row] > 0 for rate in exchange_rates.values())
        alike = [currencies[n] for n in currencies if not converted or specs[n].share_currency]
        for name, currency in currencies.items():
            if not currency and values[name] > largest_bare:
                prices[name].refused[row] = (
                    f"{values[name]:g} could be pounds or pence, as {listed}; type each share "
                    "price with its unit, such as 450p or £4.50"
                )
            if currency in alike and not max(alike, key=len).endswith(currency):
                prices[name].refused[row] = (
                    f"currencies differ: {listed}. Only a conversion price may be in another "
                    "currency than the share, and only with an exchange rate"
                )


def by_cell(cells: pd.Series, read: Callable[[Any], Amount]) -> Column:
    """Read each distinct text once. `read` gives None for a blank, or raises `ValueError`."""
    if infer_dtype(cells) == "string":
        codes, distinct = cells.factorize(use_na_sentinel=False)
    else:
        codes, distinct = np.arange(len(cells)), cells
    values, units, causes = np.full((3, len(distinct)), [[None], [""], [""]])
    for index, cell in enumerate(distinct.tolist()):
        try:
            if pd.isna(cell) is not True:
                values[index], units[index] = read(cell)
        except ValueError as error:
            causes[index] = str(error).replace("\n", "; ")
    refused = {position: causes[codes[position]] for position in np.flatnonzero(causes[codes])}
    return Column(values[codes], units[codes], refused)


def _number_column(cells: pd.Series, spec: Spec, mark: str | None) -> Column:
    """Numbers, whose range is not yet checked. The series' name is the column's title."""
    header_unit = HEADER_UNIT.search(str(cells.name))
    if not header_unit and (plain := _plain_numbers(cells, mark)) is not None:
        return Column(plain, np.broadcast_to("", len(cells)), {})

    def read(cell: Any) -> Amount:
        amount = parse_amount(cell, mark)
        if header_unit and not amount.unit:
            amount = parse_amount(f"{amount.value:.15e}{header_unit[1]}", ".")
        return _in_unit(amount, spec, cell)

    column = by_cell(cells, partial(_value_or_word, read, spec))
    column.values = column.values.astype(float)
    # Under "Coupon (%)" a bare 6.75 is a percentage, but a column of 0.0675 might be either.
    if header_unit and 0 < pd.Series(column.values).abs().max() < read_number("1" + header_unit[1]):
        column.refused[0] = f"is unclear under {cells.name!r}; take the unit out of the header"
    return column


def _plain_numbers(cells: pd.Series, mark: str | None) -> np.ndarray | None:
    """The whole column at once, if every cell is a bare number or a blank."""
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(float, na_value=np.nan)
    if mark and infer_dtype(cells) == "string":
        # Beside decimal commas a point groups thousands, which the conversion must refuse.
        pointed = cells if mark == "." else cells.str.replace(".", " ").str.replace(",", ".")
        with suppress(ValueError):
            values = np.asarray(pa.array(pointed).cast(pa.float64()))
            return values if np.isfinite(values).sum() == cells.count() else None
    return None


def _in_unit(amount: Amount, spec: Spec, cell: Any) -> Amount:
    """An amount in the field's own unit. A unit that makes no sense for the field is refused."""
    value, unit = amount
    if factor := CONVERSIONS.get((unit, spec.unit)):
        return Amount(round(value * factor, 14))
    if unit == "%" and spec.unit == "share price":
        raise ValueError(
            f"is the price of a share, and {cell!r} is a percentage; a trigger on the capital "
            "ratio is cet1_trigger, in a model that takes one"
        )
    if unit and re.fullmatch(_UNFIT_UNITS.get(spec.unit or spec.kind, ".*"), unit):
        raise ValueError(f"must be a number, and takes no such unit as that of {cell!r}")
    return amount


def _value_or_word(read: Callable[[Any], Amount], spec: Spec, cell: Any) -> Amount:
    """What `read` makes of a cell, or else the value of the word in it. R writes NA for a blank."""
    try:
        return read(cell)
    except ValueError:
        text = as_text(cell)
        if text in ("", "NA"):
            return Amount(None)
        for word, value in spec.vocabulary.items():
            # A spreadsheet's error #N/A is not the word "n/a".
            if squeezed(word) == squeezed(text) and ("#" in word) == ("#" in text):
                return Amount(value)
        raise


def _other_column(cells: pd.Series, spec: Spec, read_date: Callable[[str], Any] = str) -> Column:
    """Dates as ISO text, words, lists or labels.

    A label in another case or spacing takes its first spelling.
    """
    spellings: dict[str, str] = {}

    def read(cell: Any) -> Amount:
        text = as_text(cell)
        if spec.kind == "text":
            return Amount(spellings.setdefault("".join(text.casefold().split()), text) or None)
        if spec.kind == "date":
            return Amount(str(read_date(text)))
        return Amount(spec.clean("", _nested(cell)).tolist() if spec.ndim else spec.clean("", cell))

    return by_cell(cells, partial(_value_or_word, read, spec))


def _nested(cell: Any, depth: int = 0) -> Any:
    """A list, which a spreadsheet holds as text such as ``[0.02, 0.03]``."""
    if isinstance(cell, str) and depth == 0:
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            raise ValueError(f"must be a list such as [0.02, 0.03], got {cell!r:.60}") from None
    if isinstance(cell, list | tuple | np.ndarray) and depth < 3:
        return [_nested(item, depth + 1) for item in cell]
    return read_number(cell)
