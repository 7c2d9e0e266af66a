"""Simple ways to predict a bond's price from the other bonds of its day, and their scores."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from structcoco.errors import InputError, NoSolutionError
from structcoco.fields import Array
from structcoco.models import at1, derivative

# Triggers over today's share price: even in the log-odds, and a quarter of a percent apart.
_TRIGGERS = 1 / (1 + np.exp(-np.linspace(-9, 6, 6001)))
_BASIS_POINT = 1e-4
# What quotes a bond that has no call, or that is no perpetual.
_IF_ABSENT = {
    "spread_to_call": ["spread_to_worst"],
    "yield_to_call": ["yield_to_worst"],
    "yield_to_perpetuity": ["yield_to_maturity"],
}


def by_regression(
    quotes: pd.DataFrame,
    quote: str,
    regressors: Sequence[str] = (),
    *,
    log: bool = False,
    weighted: bool = False,
) -> pd.Series:
    """Each bond's price from a regression on the other bonds of its day.

    Each issuer has its own constant, so with no regressors a bond takes its issuer's mean.

    Parameters
    ----------
    quotes
        Rows of `issuer_quotes` or `many_issuers_quotes`.
    quote
        What is regressed: "spread_to_call", "yield_to_call" or "yield_to_perpetuity". A dated
        bond with no such yield is quoted to its maturity.
    regressors
        Expressions in the columns of `quotes`, such as "log(years_to_call)". One that some bond of
        the day lacks is left out.
    log
        Whether to regress the quote's logarithm.
    weighted
        Whether to weigh each error by its effect on the price.

    Returns
    -------
    pandas.Series
        Clean prices, with the index of `quotes`. One is NaN if its regression gives no price.
    """
    predicted = pd.Series(np.nan, quotes.index)
    for _, day in quotes.groupby("day"):
        bonds = [_Quoted(bond, quote) for bond in day["bond"]]
        levels = np.array([bond.level for bond in bonds])
        if log and levels.min() <= 0:
            continue
        weights = np.array([bond.sensitivity if weighted else 1.0 for bond in bonds])
        targets = np.log(levels) if log else levels
        if log and weighted:
            weights *= levels
        terms = day.drop(columns="bond").infer_objects().dropna(axis=1)
        columns = [pd.get_dummies(day["issuer"])]
        columns += [terms.eval(name) for name in regressors if name not in day or name in terms]
        design = np.column_stack(columns).astype(float)
        for i, (row, bond) in enumerate(zip(day.index, bonds, strict=True)):
            seen = np.where(np.arange(len(day)) == i, 0.0, weights)
            level = design[i] @ np.linalg.lstsq(design * seen[:, None], targets * seen)[0]
            predicted[row] = bond.price(math.exp(level) if log else level)
    return predicted


def by_yield(quotes: pd.DataFrame, quote: str, *, by_ratio: bool = False) -> pd.Series:
    """Each bond's price at the median yield of the others, which one near call cannot drag.

    Parameters
    ----------
    quotes, quote
        As for `by_regression`, and one issuer's.
    by_ratio
        Whether to use only the bonds with the same trigger ratio, if there are any.

    Returns
    -------
    pandas.Series
        Clean prices, with the index of `quotes`.
    """
    bonds = quotes["bond"].map(lambda bond: _Quoted(bond, quote))
    levels = bonds.map(lambda bond: bond.level)
    medians = {row: levels[_peers(quotes, row, by_ratio)].median() for row in quotes.index}
    return pd.Series({row: bonds[row].price(median) for row, median in medians.items()})


def by_derivative(quotes: pd.DataFrame, approach: str, *, by_ratio: bool = False) -> pd.Series:
    """Each bond's price if repaid at its next call, at the trigger that fits the others best.

    Parameters
    ----------
    quotes, by_ratio
        As for `by_yield`.
    approach
        "credit" or "equity".

    Returns
    -------
    pandas.Series
        Clean prices, with the index of `quotes`.

    References
    ----------
    Schmitt (2016), sections 3.1 and 3.2.
    """
    cocos = [repaid_at_call(bond, bond.share_price * _TRIGGERS) for bond in quotes["bond"]]
    scanned = [derivative.price(coco, approach) - coco.accrued_interest for coco in cocos]
    prices = pd.DataFrame(np.array(scanned), quotes.index)
    squares = prices.sub(quotes["market"], axis=0) ** 2
    best = {row: squares[_peers(quotes, row, by_ratio)].sum().idxmin() for row in quotes.index}
    return pd.Series({row: prices.loc[row, trigger] for row, trigger in best.items()})


def scores(predicted: pd.DataFrame, quotes: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """The root mean square error of each method's prices.

    Parameters
    ----------
    predicted
        A column for each method, with the index of `quotes`.
    quotes
        The ``market`` prices, and the columns `by`.
    by
        The columns whose values form the groups, such as "day" or "period".

    Returns
    -------
    pandas.DataFrame
        In points: a row for each group, and a column for each method. It is NaN where a method
        failed to price a bond.
    """
    squares = predicted.sub(quotes["market"], axis=0) ** 2
    groups = squares.join(quotes[by]).groupby(by, sort=False)
    return groups.agg(lambda column: math.sqrt(column.mean(skipna=False)))


def repaid_at_call(bond: at1.Bond, trigger_price: Array | float) -> derivative.CoCo:
    """The bond as the derivative approaches see it: repaid at its next call, or else maturity."""
    payments, often = at1.Payments(bond), bond.coupons_per_year
    if payments.years_to_call is None:
        raise NoSolutionError("the derivative approaches need a call date or a maturity")
    riskless = _Quoted(bond.replace(market_price=payments.price_at_spread(0)), "yield_to_call")
    return derivative.CoCo(
        share_price=bond.share_price or 0.0,
        share_volatility=bond.share_volatility or 0.0,
        dividend_yield=bond.dividend_yield,
        rate=often * math.log1p(riskless.level / often),
        maturity=payments.years_to_call,
        coupon=bond.coupon,
        coupons_per_year=often,
        trigger_price=trigger_price,
        loss_absorption=bond.loss_absorption,
        conversion_price=bond.conversion_price and bond.conversion_price / bond.exchange_rate,
        conversion_price_floor=(bond.conversion_price_floor or 0.0) / bond.exchange_rate,
    )


def _peers(quotes: pd.DataFrame, row: int, by_ratio: bool) -> pd.Series:
    """Which rows are the same day's other bonds, or those of them with the same trigger ratio."""
    others = (quotes["day"] == quotes.at[row, "day"]) & (quotes.index != row)
    alike = others & (quotes["cet1_trigger"] == quotes.at[row, "cet1_trigger"])
    return alike if by_ratio and alike.any() else others


class _Quoted:
    """A bond's market price as a yield or a spread, which is its `level`, and the way back."""

    def __init__(self, bond: at1.Bond, quote: str) -> None:
        if quote not in _IF_ABSENT:
            raise InputError("quote", f"must be one of {', '.join(_IF_ABSENT)}; got {quote!r}")
        payments, price = at1.Payments(bond), bond.market_price or 0.0
        levels = payments.yields(price)
        names = [name for name in (quote, *_IF_ABSENT[quote]) if name in levels]
        if not names:
            raise NoSolutionError(f"no {quote} gives the market price {price}")
        self.level = levels[names[0]]
        self._to_call = quote.endswith("call")
        self._price_at = payments.price_at_spread if "spread" in quote else payments.price_at_yield
        self.sensitivity = price - self.price(self.level + _BASIS_POINT)

    def price(self, level: float) -> float:
        """The clean price at another level, or NaN, as for a perpetual at a negative yield."""
        try:
            return self._price_at(level, to_call=self._to_call)
        except (NoSolutionError, ValueError):
            return math.nan
