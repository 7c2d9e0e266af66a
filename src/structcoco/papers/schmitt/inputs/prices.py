"""Prices of a share and its CoCo, read from files and joined by date."""

import contextlib
import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError, Problem
from structcoco.fields import check, decimal
from structcoco.inputs import read_prices

_FEWEST_DAYS, _MOST_DAYS = 20, 10_000
DAYS_IN_YEAR = 365.25


@dataclass(frozen=True)
class History:
    """The days on which every series has a price.

    Attributes
    ----------
    share
        The share price in the CoCo's currency.
    coco
        The CoCo's quote per 100 of face.
    exchange_rate
        Units of the CoCo's currency for one unit of the share's own price.
    days
        For each series, how many days it had, and how many were dropped and why.
    fitted
        How many of the first days are in the sample.
    """

    share: pd.Series
    coco: pd.Series
    exchange_rate: pd.Series
    days: pd.DataFrame
    fitted: int

    @property
    def volatility(self) -> float:
        """The share's annual volatility in the sample: squared log returns over years elapsed."""
        share = self.share.iloc[: self.fitted]
        years = (share.index[-1] - share.index[0]).days / DAYS_IN_YEAR
        return float(np.sqrt((np.diff(np.log(share)) ** 2).sum() / years))

    def volatility_doubt(self) -> str:
        """A sentence if the moves to and from one day make most of the sample's variance."""
        squares = np.diff(np.log(self.share.iloc[: self.fitted])) ** 2
        shares = np.convolve(squares, [1, 1]) / squares.sum()
        if self.fitted <= _FEWEST_DAYS or shares.max() <= 0.5:
            return ""
        return (
            "One day dominates the estimated volatility: the share's moves around "
            f"{self.share.index[shares.argmax()]:%Y-%m-%d} make {shares.max():.0%} of its "
            "variance. Check that price, or give share_volatility."
        )


def parse_date(name: str, given: Any) -> pd.Timestamp:
    """A date written year first."""
    with contextlib.suppress(ValueError):
        return pd.Timestamp(datetime.date.fromisoformat(str(given)))
    raise InputError(name, f"must be a date such as 2025-03-30, got {given!r}")


def read_series(name: str, path: Any, column: Any, **options: Any) -> pd.Series:
    """One file of the case study's prices.

    Parameters
    ----------
    name
        "share", "coco" or "exchange_rate". An error names the page's parameter that begins so.
    path, column, options
        As for `structcoco.inputs.read_prices`.

    Returns
    -------
    pandas.Series
        Prices by date.
    """
    try:
        return read_prices(str(path), column=None if column is None else str(column), **options)
    except InputError as error:
        fields = {"column": f"{name}_column", "": f"{name}_file"}
        raise InputError(
            Problem(fields.get(p.field, p.field), p.cause, p.row) for p in error.problems
        ) from None


def join_prices(
    share: pd.Series,
    coco: pd.Series,
    exchange_rate: float | pd.Series,
    fit_share: float,
    *,
    start_date: object = "",
    end_date: object = "",
) -> History:
    """Keep the days that all series have, and split them into a sample and a test.

    Parameters
    ----------
    share, coco
        Prices by date: the share's in its own unit, and the CoCo's per 100 of face.
    exchange_rate
        Units of the CoCo's currency for one of the share's: a number, or a rate for each date.
    fit_share
        The share of the days, from the first, that are in the sample.
    start_date, end_date
        The first and the last day to keep, if not all.

    Returns
    -------
    History
        No missing day is filled in.
    """
    fit_share = check("fit_share", fit_share, decimal("", above=0, below=1))
    series = {"Share": share, "CoCo": coco}
    if isinstance(exchange_rate, pd.Series):
        series["Exchange rate"] = exchange_rate
    joined = common = pd.concat(series, axis=1, join="inner").sort_index()
    window = {"start_date": start_date, "end_date": end_date}
    window = {name: date for name, date in window.items() if date}
    if window and len(common) >= _FEWEST_DAYS:
        ends = {name: parse_date(name, date) for name, date in window.items()}
        joined = common.loc[ends.get("start_date") : ends.get("end_date")]
        if len(joined) < _FEWEST_DAYS:
            span = f"{common.index[0]:%Y-%m-%d} to {common.index[-1]:%Y-%m-%d}"
            cause = f"must leave {_FEWEST_DAYS} days or more, not {len(joined)}"
            raise InputError(", ".join(window), f"{cause}; the prices run from {span}")
    if not _FEWEST_DAYS <= len(joined) <= _MOST_DAYS:
        spans = "; ".join(
            f"{name}: {one.index[0]:%Y-%m-%d} to {one.index[-1]:%Y-%m-%d}"
            for name, one in series.items()
        )
        cause = f"must share from {_FEWEST_DAYS} to {_MOST_DAYS:,} dates, but share {len(joined):,}"
        raise InputError("share_file, coco_file", f"{cause} ({spans})")
    fitted = round(fit_share * len(joined))
    if not 10 <= fitted < len(joined):
        raise InputError("fit_share", "must leave at least 10 days in the sample and 1 out of it")
    days = pd.DataFrame(
        {
            "Series": list(series),
            "Days with a price": [len(one) for one in series.values()],
            "Dated rows with no price": [one.attrs.get("blank_days", 0) for one in series.values()],
            "Dropped: missing from another": [len(one) - len(common) for one in series.values()],
            **({"Dropped: outside the dates": len(common) - len(joined)} if window else {}),
            "Used": len(joined),
        }
    )
    rates = joined.get("Exchange rate", pd.Series(exchange_rate, index=joined.index))
    return History(joined["Share"] * rates, joined["CoCo"], rates, days, fitted)
