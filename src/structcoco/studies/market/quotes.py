"""Bonds and their prices, day by day: the project's own, or those in a reader's file."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from structcoco.errors import InputError, Problem
from structcoco.inputs import read_records
from structcoco.models import at1
from structcoco.papers import read_data

CRISIS = datetime.date(2023, 3, 14)
"""The first of Credit Suisse's days that we count as crisis."""

Record = tuple[at1.Bond, Mapping[str, str]]
"""A bond, and the other cells of its row."""

_LABELS = ("name", "trade_date", "currency", "isin", "index")


def issuer_quotes(
    bonds_file: str = "", day_first: bool | None = None, crisis_from: str = ""
) -> pd.DataFrame:
    """One issuer's prices on one or more days, with its share's.

    Parameters
    ----------
    bonds_file
        A file for ``structcoco calibrate --model at1``, with a ``name`` for each bond. Rows with no
        price are left out. Each day needs two more prices than it has trigger ratios: one to hide,
        and one to spare. By default, nine of Credit Suisse's bonds on ten days.
    day_first
        Whether 03/04/2027 in that file is in April.
    crisis_from
        The first day of the period "Crisis", written year first. By default it is 14 March 2023
        for Credit Suisse, and a file has the one period "All days".

    Returns
    -------
    pandas.DataFrame
        A row for each day and bond, oldest first, with ``day``, ``period``, ``issuer``, ``name``,
        the clean price ``market``, the `at1.Bond` as ``bond``, and for regressions its ``coupon``,
        ``reset_margin``, ``cet1_trigger`` and ``years_to_call``.
    """
    records = read_issuer(bonds_file, day_first, "bonds_file", "day_first")
    quotes = _frame(records or _records(credit_suisse_table()))
    for day, rows in quotes.groupby("day"):
        needed = rows["cet1_trigger"].nunique(dropna=False) + 2
        if len(rows) < needed:
            cause = f"too few prices: {day} has {len(rows)}, and the tests need {needed}"
            raise InputError("market_price", cause)
        if len({bond.share_price for bond in rows["bond"]}) > 1:
            raise InputError("share_price", f"differs between the bonds of {day}")
    if records and not crisis_from:
        return quotes.assign(period="All days")
    try:
        crisis = datetime.date.fromisoformat(str(crisis_from or CRISIS))
    except ValueError:
        cause = f"must be a date such as {CRISIS}, got {crisis_from!r}"
        raise InputError("crisis_from", cause) from None
    days = quotes["day"]
    if not days.min() < crisis <= days.max():
        cause = f"must leave a day on each side; the days run from {days.min()} to {days.max()}"
        raise InputError("crisis_from", cause)
    return quotes.assign(period=["Calm" if day < crisis else "Crisis" for day in days])


def many_issuers_quotes(banks_file: str = "", day_first: bool | None = None) -> pd.DataFrame:
    """Many issuers' prices on one or more days.

    Parameters
    ----------
    banks_file
        A file for ``structcoco calibrate --model at1``, with an ``issuer``, a ``name``, a call and
        a reset margin for each bond, and no share. Each issuer needs two prices on each of its
        days. By default, fourteen European banks on two days.
    day_first
        Whether 03/04/2027 in that file is in April.

    Returns
    -------
    pandas.DataFrame
        The columns of `issuer_quotes`, but for ``period``.
    """
    records = _read(banks_file, day_first, "banks_file", "banks_day_first")
    quotes = _frame(records or _records(read_data("euro-banks", "bonds")))
    for bond in quotes["bond"]:
        if bond.share_price:
            raise InputError("share_price", "must be blank in banks_file; or use bonds_file")
        for name in ("issuer", "first_call_date", "reset_margin"):
            if getattr(bond, name) is None:
                raise InputError(name, "is needed in every row of banks_file")
    alone = quotes.drop_duplicates(["day", "issuer"], keep=False)
    for day, issuer in zip(alone["day"], alone["issuer"], strict=True):
        raise InputError("market_price", f"too few prices: {issuer} has only one on {day}")
    return quotes


def read_bond(bonds_file: str, bond_name: str = "", day_first: bool | None = None) -> at1.Bond:
    """One callable perpetual from a file, on the latest day that the file has for it.

    Parameters
    ----------
    bonds_file, day_first
        As for `issuer_quotes`, but the bond needs no price.
    bond_name
        Its ``name``. By default, that of the first row.

    Returns
    -------
    at1.Bond
        A fixed coupon is restated as one that resets to the same rate.
    """
    records = read_issuer(bonds_file, day_first, "bonds_file", "day_first")
    if not records:
        raise InputError("bond_name", "chooses among the bonds of bonds_file; give one")
    names = list(dict.fromkeys(labels.get("name", "") for _, labels in records))
    name = str(bond_name or names[0])
    if name not in names:
        raise InputError("bond_name", f"{name!r} is not among the file's {names!r:.300}")
    rows = [bond for bond, labels in records if labels.get("name", "") == name]
    bond = max(rows, key=lambda bond: bond.valuation_date)
    if bond.maturity_date or not bond.first_call_date:
        cause = "must name a bond with a first_call_date and no maturity_date"
        raise InputError("bond_name", cause)
    if bond.reset_margin is None:
        return bond.replace(reset_index=0.0, reset_margin=bond.coupon)
    return bond


def credit_suisse_table() -> pd.DataFrame:
    """A row for each bond and day, as text."""
    terms = read_data("credit-suisse", "bonds")
    prices = read_data("credit-suisse", "prices")
    daily = [name for name in prices if name not in set(terms["name"])]
    table = prices.melt(daily, var_name="name", value_name="market_price").merge(terms, on="name")
    return table.sort_values("trade_date", kind="stable", ignore_index=True)


def read_issuer(path: str, day_first: bool | None, file: str, order: str) -> list[Record]:
    """The rows of a file that must hold one issuer, with its share."""
    records = _read(path, day_first, file, order)
    if len(issuers := {bond.issuer for bond, _ in records}) > 1:
        raise InputError(file, f"holds {len(issuers)} issuers; give one issuer's bonds")
    if any(bond.share_price is None for bond, _ in records):
        cause = f"is needed in every row of {file}; banks_file takes bonds with no share"
        raise InputError("share_price", cause)
    return records


def _read(path: str, day_first: bool | None, file: str, order: str) -> list[Record]:
    """A file's rows, or none with no file. `file` and `order` name the page's two parameters."""
    if not path:
        if day_first is not None:
            raise InputError(order, f"applies only to the dates in {file}; give one")
        return []
    try:
        records = read_records(str(path), at1.Bond, day_first=day_first)
    except InputError as error:
        raise InputError(Problem(p.field or file, p.cause, p.row) for p in error.problems) from None
    # A reader's days are valuation dates, whatever else the file holds.
    return [(_per_100(bond), {"name": labels.get("name") or ""}) for bond, labels in records]


def _per_100(bond: at1.Bond) -> at1.Bond:
    price = bond.market_price and bond.market_price / bond.point
    call_price = bond.call_price and bond.call_points
    return bond.replace(face_value=100.0, market_price=price, call_price=call_price)


def _records(table: pd.DataFrame) -> Iterable[Record]:
    for row in table.to_dict("records"):
        labels = {name: row.pop(name, "") for name in _LABELS}
        cells: dict[str, Any] = {
            name: cell if name.endswith(("date", "issuer")) else float(cell)
            for name, cell in row.items()
        }
        yield at1.Bond(**cells), labels


def _frame(records: Iterable[Record]) -> pd.DataFrame:
    quotes = pd.DataFrame(
        {
            "day": pd.Timestamp(labels.get("trade_date", bond.valuation_date)).date(),
            "issuer": bond.issuer or "",
            "name": labels["name"],
            "market": bond.market_price,
            "bond": bond,
            "coupon": bond.coupon,
            "reset_margin": bond.reset_margin,
            "cet1_trigger": bond.cet1_trigger,
            "years_to_call": at1.Payments(bond).years_to_call,
        }
        for bond, labels in records
        if bond.market_price
    )
    if quotes.empty:
        raise InputError("market_price", "is needed: no row of the file has one")
    if not quotes["name"].all():
        raise InputError("name", "is needed in every row, to follow each bond")
    for twice in quotes[quotes.duplicated(["day", "issuer", "name"])].itertuples():
        raise InputError("name", f"{twice.name!r} has two prices on {twice.day}")
    return quotes.sort_values("day", kind="stable", ignore_index=True)
