"""The bond of Schmitt's case study, with its real terms, on his own price files."""

from typing import Any

from structcoco.models import at1
from structcoco.papers import read_data
from structcoco.papers.schmitt.inputs import hsbc_history

_KINDS = {"first_call_date": str, "day_count": str, "loss_absorption": str, "coupons_per_year": int}


def hsbc_bonds(fit_share: float = 0.7) -> list[at1.Bond]:
    """HSBC's bond on each day of the thesis. It needs the files that ``structcoco fetch`` brings.

    Parameters
    ----------
    fit_share
        The share of the days, from the first, whose returns give the share's volatility.

    Returns
    -------
    list of at1.Bond
        Oldest first, each with that day's share price and market price, in dollars.

    References
    ----------
    Schmitt (2016), chapter 5.
    """
    days = hsbc_history(fit_share)
    fixed: dict[str, Any] = terms() | {"share_volatility": days.volatility}
    return [
        at1.Bond(valuation_date=day.date(), share_price=share, market_price=days.coco[day], **fixed)
        for day, share in days.share.items()
    ]


def terms() -> dict[str, Any]:
    """The inputs that are the same on every day."""
    table = read_data("hsbc", "terms")
    return {row.input: _KINDS.get(row.input, float)(row.value) for row in table.itertuples()}
