"""Hilscher and Raviv's bank, and the ranges over which they vary it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from structcoco.models.hilscher_raviv import Bank
from structcoco.papers.common import read_inputs

__all__ = ["VOLATILITIES", "bank", "grid"]

PAPER = "hilscher-raviv"
VOLATILITIES = np.arange(10, 91) / 1000
"""The asset volatilities from which managers choose: 1% to 9%."""
INDIFFERENCE = 0.5
"""The swing in equity, in percent of assets, below which shareholders are indifferent."""


def bank(asset_value: float | None = None, **changes: float) -> Bank:
    """The bank of the paper's Table 3.

    Parameters
    ----------
    asset_value
        The assets. By default they follow from the leverage.
    changes
        Other values for any of the fields of `Bank`, or for ``leverage``.

    Returns
    -------
    Bank
    """
    fields = read_inputs(PAPER, "table-3") | changes
    leverage = fields.pop("leverage")
    if asset_value is None:
        return Bank(asset_value=1.0, **fields).at_leverage(leverage)
    return Bank(asset_value=asset_value, **fields)


def grid(**ranges: Iterable[float]) -> pd.DataFrame:
    """Every combination of some inputs' values.

    Parameters
    ----------
    ranges
        Each input's values, by its name.

    Returns
    -------
    pandas.DataFrame
        A row for each combination, and a column for each input. The last varies fastest.
    """
    return pd.MultiIndex.from_product(list(ranges.values()), names=list(ranges)).to_frame(False)


def is_base(given: Bank) -> bool:
    """Whether this is the one bank of Table 3."""
    return not given.shape and given == bank()


def start_notices(banks: dict[str, Bank]) -> list[str]:
    """A sentence on each of these banks, by its name, that starts at or below a barrier."""
    notices = []
    for name, given in banks.items():
        event, level, barrier = "converted", "trigger", given.conversion_barrier
        if given.asset_value <= given.default_barrier:
            event, level, barrier = "been seized", "default barrier", given.default_barrier
        if given.asset_value <= barrier:
            notices.append(
                f"{name} has already {event}: its assets of {given.asset_value:.5g} start at or "
                f"below the {level} of {barrier:.5g}."
            )
    return notices


UNITS = {
    **dict.fromkeys(["asset_volatility", "leverage", "conversion_ratio"], "decimal"),
    **dict.fromkeys(["conversion_buffer", "seizure_gap"], "decimal"),
    **dict.fromkeys(["assets", "equity", "coco"], "money"),
    "swing": "% of assets",
}
"""The unit of each column that the chapter's frames share."""
