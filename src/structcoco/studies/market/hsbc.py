"""The bond of Schmitt's case study, with its real terms, on his own price files."""

import dataclasses
from typing import Any

import pandas as pd

from structcoco import outside, papers
from structcoco.errors import InputError
from structcoco.models import at1
from structcoco.papers.schmitt import hsbc as thesis
from structcoco.studies.market.history import held_out, score

FIT_SHARE = thesis.FIT_SHARE
_FIT_SHARES = (0.5, FIT_SHARE, 0.85)
_KINDS = {"first_call_date": str, "day_count": str, "loss_absorption": str, "coupons_per_year": int}


def hsbc_scores(fit_share: float = FIT_SHARE) -> pd.DataFrame:
    """The scores of `held_out` for HSBC's bond.

    They are computed if ``structcoco fetch`` has brought Schmitt's files, and stored otherwise.

    Parameters
    ----------
    fit_share
        The share of the days that is fitted: 0.5, 0.7 or 0.85.

    Returns
    -------
    pandas.DataFrame
        A row for each ``model``. At 0.7, Schmitt's three approaches have rows too.

    References
    ----------
    Schmitt (2016), chapter 5.
    """
    if fit_share not in _FIT_SHARES:
        cause = f"must be one of {_FIT_SHARES}, whose results are stored; or give history_file"
        raise InputError("fit_share", cause)
    return pd.DataFrame(_stored()[str(fit_share)])


def terms() -> dict[str, Any]:
    """The inputs that are the same on every day."""
    table = papers.read_data("hsbc", "terms")
    return {row.input: _KINDS.get(row.input, float)(row.value) for row in table.itertuples()}


def bonds(fit_share: float = FIT_SHARE) -> list[at1.Bond]:
    """The bond on each of the thesis's days, with the volatility of the fitted days alone."""
    days = thesis.history()
    days = dataclasses.replace(days, fitted=round(fit_share * len(days.coco)))
    fixed: dict[str, Any] = terms() | {"share_volatility": days.volatility}
    return [
        at1.Bond(valuation_date=day.date(), share_price=share, market_price=days.coco[day], **fixed)
        for day, share in days.share.items()
    ]


@outside.stored("schmitt", "at1")
@papers.cached
def _stored() -> dict[str, list[dict[str, Any]]]:
    tables = {}
    for share in _FIT_SHARES:
        scores, _ = held_out(bonds(share), share)
        rows = tables[str(share)] = [row.dropna().to_dict() for _, row in scores.iterrows()]
        split = {name: rows[0][name] for name in ("start", "days", "fitted_days")}
        for approach, fit in thesis.fits().items() if share == FIT_SHARE else ():
            inputs = {"trigger_price": fit.trigger}
            rows.append(
                score(f"Schmitt: {approach}", fit.errors, split["fitted_days"], inputs) | split
            )
    return tables
