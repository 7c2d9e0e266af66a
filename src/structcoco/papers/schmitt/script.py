"""The HSBC files, and Table 5.1 under the conventions of the script that made it."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from structcoco import outside
from structcoco.fields import Array
from structcoco.models import derivative
from structcoco.papers.common import read_inputs
from structcoco.papers.schmitt.case_study import hsbc_terms
from structcoco.papers.schmitt.diagnosis import rmse
from structcoco.papers.schmitt.scenarios import PAPER


@functools.cache
def inputs() -> dict[str, Any]:
    """The script's own inputs: numbers, and dates as text."""
    return read_inputs(PAPER, "script-inputs")


def read(name: str, column: str, separator: str = " ", decimal: str = ".") -> pd.Series:
    """One column of a file in the repository's ``code/data``, oldest first, with any blanks."""
    table = pd.read_csv(outside.path(PAPER, f"code/data/{name}"), sep=separator, decimal=decimal)
    dates = pd.DatetimeIndex(table.rename(columns=str.lower)["date"])
    return table[column].set_axis(dates).sort_index()


def files() -> tuple[pd.Series, pd.Series, pd.Series]:
    """The share in pence, the CoCo's daily high in dollars, and dollars per pound."""
    return (
        read("final_shareprice_HSBC.csv", "shareprice", ";"),
        read("final_CoCoPrices_USD.csv", "High", ";", ","),
        read("final_fxrateUSDGBP.csv", "fxrate", ";", ","),
    )


class Script:
    """The days, the market's price in pounds, and the two closed forms as the script calls them."""

    def __init__(self) -> None:
        self.given, self.terms = inputs(), hsbc_terms()
        share, coco, dollars = files()
        coco = coco[self.given["start_date"] : self.given["end_date"]]
        self.market = coco / dollars[coco.index]
        # The files run newest first, so the script's "last" price is that of the next day.
        share = share.bfill()
        self.share = share.reindex(coco.index, method="bfill")
        self.volatility = float(share.pct_change().std())
        window = slice(self.given["volatility_start_date"], self.given["volatility_end_date"])
        self.window_volatility = float(share[window].pct_change().std())

    def _coco(self, trigger: float, **changes: float) -> derivative.CoCo:
        given: dict[str, Any] = {"share_volatility": self.volatility} | changes
        return derivative.CoCo(
            share_price=self.share.to_numpy(),
            dividend_yield=self.terms.dividend_yield,
            rate=self.terms.rate,
            trigger_price=trigger,
            conversion_price=100 * self.terms.conversion_price,
            **given,
        )

    def credit(self, trigger: float, *, rounding: bool = True, **changes: float) -> Array:
        """Half a coupon once a year. With `rounding`, a touch that rounds to certain prices at 0.

        Listing B forms 1 − F by subtraction, so its spread is then infinite.
        """
        terms = {"maturity": self.given["credit_maturity"], "coupon": self.terms.coupon / 2}
        found = derivative.value(self._coco(trigger, **terms | changes), "credit")
        lost = rounding & (found.conversion_probability == 1)
        return np.asarray(np.where(lost, 0.0, found.price) / self.given["dollars_per_pound"])

    def equity(self, trigger: float, **changes: float) -> Array:
        """Half a coupon twice a year."""
        terms = {"maturity": self.given["equity_maturity"], "coupon": self.terms.coupon}
        coco = self._coco(trigger, coupons_per_year=2, **terms | changes)
        return np.asarray(derivative.price(coco, "equity") / self.given["dollars_per_pound"])

    def errors(self, prices: Array) -> dict[str, float]:
        """The MAE, what the script calls the RMSE, and the true RMSE."""
        errors = np.abs(prices - self.market.to_numpy())
        named = np.sqrt(errors.sum()) / errors.size
        return {"mae": errors.mean(), "rmse": named, "true_rmse": rmse(errors)}

    def fit(self, model: Callable[..., Array], **options: Any) -> dict[str, float]:
        """The trigger with the least MAE, to the script's hundredth of a penny, and its errors."""
        highest = self.given["highest_trigger"]
        best, width = highest / 2, highest / 2
        for step in (1.0, 0.1, 0.01):
            tried = np.arange(max(best - width, step), min(best + width, highest) + step / 2, step)
            best = min(tried, key=lambda trigger: self.errors(model(trigger, **options))["mae"])
            width = step
        return {"trigger": round(best, 2), **self.errors(model(best, **options))}


def plotted() -> dict[str, pd.Series]:
    """The three model curves that the thesis's Figure 5.2 draws."""
    return {
        "credit": read("plottingdata_2.txt", "cd"),
        "equity": read("plottingdata_2.txt", "ed"),
        "structural": read("plottingdata_3.txt", "sa"),
    }
