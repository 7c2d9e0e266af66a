"""What Schmitt's programs did, where that is not what the thesis's text says."""

import numpy as np
import pandas as pd

from structcoco.fields import Array
from structcoco.ledger import Reconstruction
from structcoco.models.derivative import CoCo, price, value
from structcoco.papers.schmitt.inputs.hsbc import price_files, read_column

__all__ = ["SHOCK_SCALES", "plotted_curves", "script_days", "whole_year_price"]

SHOCK_SCALES = {"equations": 1.0, "program": 250**-0.5}
"""The factor on the assets' shock: by the thesis's equations, and in its program, which multiplies
by a second √dt, with 250 steps a year."""


def whole_year_price(coco: CoCo, approach: str) -> Array:
    """The price with coupons in years 1, 2, ... from today, so that a last part-year earns none.

    Parameters
    ----------
    coco, approach
        As for `structcoco.models.derivative.value`, with yearly coupons.

    Returns
    -------
    numpy.ndarray

    References
    ----------
    Schmitt (2016), listings B and C.
    """
    bare = value(coco.replace(coupon=0), approach)
    paying = coco.replace(maturity=np.maximum(np.floor(coco.maturity + 1e-9), 1))
    if bare.spread is None:
        coupons = price(paying, approach) - price(paying.replace(coupon=0), approach)
    else:
        years = np.arange(1, np.max(paying.maturity) + 1)
        discounts = np.exp(-np.multiply.outer(coco.rate + bare.spread, years))
        due = np.greater_equal.outer(paying.maturity, years)
        coupons = coco.face * coco.coupon * (discounts * due).sum(axis=-1)
    return np.asarray(bare.price + coupons)


def script_days() -> pd.DataFrame:
    """HSBC's prices as the thesis's script lines them up. They need ``structcoco fetch``.

    Returns
    -------
    pandas.DataFrame
        By date: ``share`` in pence, the CoCo's daily high in ``dollars``, and that in ``pounds``.
    """
    share, coco, dollars_per_pound = price_files()
    # The files run newest first, so the script's "last" price is that of the next day.
    share = share.bfill().reindex(coco.index, method="bfill")
    pounds = coco / dollars_per_pound[coco.index]
    return pd.DataFrame({"share": share, "dollars": coco, "pounds": pounds})


def plotted_curves() -> pd.DataFrame:
    """The model prices that the thesis's Figure 5.2 draws. They need ``structcoco fetch``.

    Returns
    -------
    pandas.DataFrame
        By date, in pounds: ``credit``, ``equity`` and ``structural``.
    """
    return pd.DataFrame(
        {
            "credit": read_column("plottingdata_2.txt", "cd"),
            "equity": read_column("plottingdata_2.txt", "ed"),
            "structural": read_column("plottingdata_3.txt", "sa"),
        }
    )


TWICE = "The thesis's program applies √dt twice to the asset shock."
PROGRAM = Reconstruction(
    "√dt applied twice",
    "repeated error",
    (
        (
            "The assets' Brownian shock is multiplied by √dt twice, with dt = 1/250.",
            "The thesis's listing D does so: it scales the increments by √dt, and again where it "
            "uses them. We tried no other change.",
        ),
    ),
)
OTHER_COLUMN = Reconstruction(
    "the simulated column",
    "repeated error",
    (
        (
            "Section 5.1's statistics are taken from the simulated structural prices.",
            "The file behind Figure 5.2 holds that column beside the market's. We chose it by "
            "looking, and the one choice gives all three figures.",
        ),
    ),
)
_STATED = "The script, empiricalAnalysis_CD.R, says so."
THE_SCRIPT = Reconstruction(
    "the script",
    "repeated error",
    (
        (
            "The market's price is the day's high over that day's dollars per pound. The two "
            "closed forms' prices are divided by 1.45 on every day.",
            _STATED,
        ),
        ("The share is in pence, and the conversion price in US cents.", _STATED),
        (
            "The CoCo lasts 32 years under the credit approach and 100 under the equity approach, "
            "from every day.",
            _STATED,
        ),
        ('The trigger minimises the MAE, and the "RMSE" is √(Σ|error|)/n.', _STATED),
        (
            "The volatility is that of one day, 1.294%, and is not annualised.",
            "The author's saved R workspace holds 0.01294082. That is the deviation of daily "
            "returns over the whole share file, although the script names two years of it.",
        ),
        (
            "The credit approach pays half a coupon once a year.",
            "The script passes half a coupon, and the thesis's listing B pays on whole years. We "
            "inferred this from the plotted curve.",
        ),
        (
            "Where the chance of a touch rounds to one, the credit price is zero.",
            "Listing B subtracts it from one, and takes the logarithm.",
        ),
        (
            "Figure 5.2's equity curve is from another run than the table's, over 32 years.",
            "We inferred the 32 years. The workspace holds the trigger and the MAE that they give, "
            "363.69 and 14.97.",
        ),
        (
            "The structural trigger is not fitted.",
            'The script computes the structural "RMSE" from the equity approach\'s errors. It is '
            "the same at every trigger, so the search keeps the first that it tries.",
        ),
        (
            "The structural curve has a trigger of 100 pence, ten years, half the coupon, √dt "
            "twice and 100 paths a day. The trigger sets p alone, and ē stays at 0.0681. Prices "
            "are divided by 1.3.",
            "The author's R history has such runs, whose search starts at 100 pence. We tried four "
            "sets of inputs from the history and the script on Figure 5.2, and only this one has "
            "the plotted level. Later runs set the trigger to 306 by hand and divide by 1.48, as "
            "the script does. No saved run gives Table 5.1's structural row.",
        ),
    ),
)
