"""HSBC's prices. They are outside data, so the book stores its results on them, and no series."""

import dataclasses
import json
from collections.abc import Callable
from typing import Any

import pandas as pd

from structcoco import outside
from structcoco.models.pennacchi import Bank
from structcoco.papers.common import read_inputs
from structcoco.papers.schmitt.inputs.case_study import Study, Terms
from structcoco.papers.schmitt.inputs.examples import PAPER, bank, refuse
from structcoco.papers.schmitt.inputs.prices import History, join_prices

SCRIPT = read_inputs(PAPER, "script-inputs")


def outside_table(
    name: str, compute: Callable[..., pd.DataFrame] | None = None, **arguments: Any
) -> pd.DataFrame:
    """A table of results on the author's files, which ``structcoco fetch`` downloads.

    Parameters
    ----------
    name
        What the table is stored as.
    compute
        The function that makes it. Without the files it is not run, so editing it changes nothing.
    arguments
        Its keywords. Without the files, they must be those of the stored table.

    Returns
    -------
    pandas.DataFrame
        Computed if the files are here, and otherwise as stored. Numbers have six decimals.
    """
    if compute and outside.present(PAPER):
        table = json.loads(compute(**arguments).to_json(orient="records", double_precision=6))
        outside.keep(PAPER, name, arguments=arguments, table=table)
        return pd.DataFrame(table)
    stored = outside.load(PAPER, name)
    changed = {key: arguments[key] != stored["arguments"].get(key) for key in arguments}
    refuse("can be changed only with HSBC's prices: run `structcoco fetch`", **changed)
    return pd.DataFrame(stored["table"])


def read_column(name: str, column: str, separator: str = " ", decimal: str = ".") -> pd.Series:
    """One column of a file in the repository's ``code/data``, oldest first, with any blanks."""
    table = pd.read_csv(outside.path(PAPER, f"code/data/{name}"), sep=separator, decimal=decimal)
    dates = pd.DatetimeIndex(table.rename(columns=str.lower)["date"])
    return table[column].set_axis(dates).sort_index()


def price_files() -> tuple[pd.Series, pd.Series, pd.Series]:
    """The share in pence; over the thesis's period, the CoCo's daily high; dollars per pound."""
    coco = read_column("final_CoCoPrices_USD.csv", "High", ";", ",")
    return (
        read_column("final_shareprice_HSBC.csv", "shareprice", ";"),
        coco[SCRIPT["start_date"] : SCRIPT["end_date"]],
        read_column("final_fxrateUSDGBP.csv", "fxrate", ";", ","),
    )


def hsbc_history(fit_share: float = 0.7) -> History:
    """HSBC's share and CoCo in dollars, on the days of the thesis's period when both traded.

    Parameters
    ----------
    fit_share
        The share of the days, from the first, that are in the sample. With 1, all are.

    Returns
    -------
    History

    Raises
    ------
    InputError
        If the author's files have not been fetched.
    """
    if fit_share == 1:
        history = hsbc_history()
        return dataclasses.replace(history, fitted=len(history.coco))
    share, coco, dollars = price_files()
    return join_prices(share.dropna(), coco, dollars / 100, fit_share)


def hsbc_terms() -> Terms:
    """The bond's terms and market, with the balance sheet that we assume by default."""
    fields = read_inputs(PAPER, "case-study-inputs")
    del fields["maturity_date"]
    return Terms(**fields)


class _WithScriptsBank(Study):
    """The script's bank, tied to the trigger as section 3.3 says: p = S*/Cₚ and ē = nS*/D."""

    _tolerance = 0.05  # Over a century, with a distant trigger, the solver cannot reach a cent.

    def _bank(self, trigger: float) -> Bank:
        equity = self.terms.equity_to_deposits
        return bank(
            maturity=self.years[0],
            coupon=self.terms.coupon,
            rate=self.terms.rate,
            asset_volatility=SCRIPT["asset_volatility"],
            asset_to_deposits=1 + equity,
            target_asset_to_deposits=SCRIPT["target_asset_to_deposits"],
            conversion_multiple=trigger / self.terms.conversion_price,
            trigger_equity_ratio=equity * trigger / self.share[0],
        )


def hsbc_study(years: int = 100, fit_share: float = 0.7, *, our_bank: bool = False) -> Study:
    """The thesis's case study as its text describes it, with every amount in dollars.

    Parameters
    ----------
    years
        The life given to the perpetual bond.
    fit_share
        As for `hsbc_history`.
    our_bank
        Whether the structural approach takes the balance sheet that `Study` builds from `Terms`.
        By default it takes that of the thesis's script, which the text does not give.

    Returns
    -------
    Study

    References
    ----------
    Schmitt (2016), sections 5.1 and 5.2.
    """
    history, terms = hsbc_history(fit_share), hsbc_terms()
    maturity = (history.share.index[0] + pd.DateOffset(years=years)).date()
    if our_bank:
        return Study(history, terms, maturity)
    pence = history.share.iloc[0] / history.exchange_rate.iloc[0]
    equity = SCRIPT["equity_per_penny"] * pence / SCRIPT["deposits"]
    return _WithScriptsBank(history, terms.replace(equity_to_deposits=equity), maturity)
