"""The book's chapter: its banks, one contract in five models, and a survey of our assumptions."""

from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError, StructCocoError
from structcoco.fields import check, choice
from structcoco.inputs import read_records
from structcoco.papers import cached
from structcoco.papers.meng.inputs import bank_data
from structcoco.studies.comparison.bank import Bank
from structcoco.studies.comparison.results import model_inputs, value

_ASSUMED: dict[str, Any] = {"equity_at_trigger": 0.5}
_IDLE_WITHOUT = {"jump_intensity": "jump_variance_share", "target_equity": "deposit_reversion"}
_MOST_BANKS = 8


def load_banks(
    bank_file: str | None = None, first: str = "BMO", **assumptions: float
) -> dict[str, Bank]:
    """The five Canadian banks of Meng, Metzler and Reesor, or up to eight of your own.

    Parameters
    ----------
    bank_file
        A file for ``structcoco compare``, in place of the five. It holds its own assumptions.
    first
        The name of the bank to put first, in any letter case. A file keeps its order by default.
    **assumptions
        Other values for the five banks' assumed fields. Their `equity_at_trigger` is one half.

    Returns
    -------
    dict
        Each `Bank` by its name. A conversion price is restated as the loss that it gives, dilution
        included, so that every model has the same loss, wherever the trigger is moved.

    References
    ----------
    Meng, Metzler and Reesor (2024), Tables 1, 4 and 5, and section 5.2.
    """
    usual = _ASSUMED | assumptions
    changed = [name for name, x in usual.items() if x != _ASSUMED.get(name, getattr(Bank, name))]
    for name in changed:
        if bank_file:
            raise InputError(name, "with a bank_file, give this as a column of the file")
        if usual.get(_IDLE_WITHOUT.get(name, "")) == 0:
            raise InputError(name, f"has no effect when {_IDLE_WITHOUT[name]} is 0")
    if bank_file:
        banks = _read(bank_file)
    else:
        banks = {row.Index: _canadian(row, usual) for row in bank_data().itertuples()}
    if first == "BMO" and first not in banks:
        return banks
    names = {name.upper(): name for name in banks}
    name = names[check("bank", str(first).upper(), choice("", *names))]
    return {name: banks[name]} | banks


def _read(bank_file: str) -> dict[str, Bank]:
    records = read_records(bank_file, Bank)
    banks = {
        labels.get("name") or f"Bank {number}": bank.replace(
            loss_absorption="conversion", conversion_price=None, conversion_loss=1 - bank.recovery
        )
        for number, (bank, labels) in enumerate(records, start=1)
    }
    if len(banks) < len(records) or len(banks) > _MOST_BANKS:
        raise InputError(
            "bank_file", f"must hold at most {_MOST_BANKS} banks, each with its own name"
        )
    return banks


def _canadian(row: Any, assumptions: dict[str, Any]) -> Bank:
    """The paper's total assets are at market value. Its CoCo is the junior debt."""
    risk_weighted = row.risk_weight * row.asset_value
    return Bank(
        total_assets=row.asset_value - row.equity + row.cet1_ratio * risk_weighted,
        deposits=row.deposits_face,
        senior_debt=row.senior_face,
        coco_face=row.junior_face,
        risk_weighted_assets=risk_weighted,
        cet1_ratio=row.cet1_ratio,
        cet1_trigger=row.cet1_ratio / 2,
        share_price=row.share_price,
        shares=row.shares,
        share_volatility=row.equity_volatility,
        dividend_yield=row.dividend_yield * row.asset_value / row.equity,
        rate=row.rate,
        maturity=row.maturity,
        conversion_loss=row.loss,
        **assumptions,
    )


def dated_spread(bank: Bank, model: str) -> float:
    """The par spread of the CoCo that has a fixed coupon and a fixed maturity.

    Le Courtois and Su's own CoCo rolls over. For their model we price the dated one from the law of
    the conversion time: its spread is the loss, times the value of 1 at conversion, over the value
    of 1 a year until conversion or maturity.

    Parameters
    ----------
    bank
        The bank and its CoCo.
    model
        "meng", "credit-derivative", "equity-derivative", "le-courtois-su" or "pennacchi".

    Returns
    -------
    float
        A yearly rate, or NaN if `value` gives none.

    References
    ----------
    The spread is that of a credit default swap, as in Meng, Metzler and Reesor's equation 26.
    """
    if model != "le-courtois-su":
        return value(bank, model, wanted=["par_spread"]).par_spread
    nodes, weights = np.polynomial.legendre.leggauss(20)
    dates = bank.maturity * np.append((nodes + 1) / 2, 1)
    converted = value(bank, model, wanted=["conversion_probability"], years=dates)
    discount = np.exp(-bank.rate * dates)
    alive = discount * (1 - converted.conversion_probability)
    annuity = bank.maturity / 2 * weights @ alive[:-1]
    at_conversion = 1 - alive[-1] - bank.rate * annuity
    return (1 - bank.recovery) * at_conversion / annuity


def survey(bank: Bank, models: list[str], choices: dict[str, list[float]]) -> pd.DataFrame:
    """The `dated_spread` for every combination of some assumptions. Results are kept on disk.

    Parameters
    ----------
    bank
        The bank, which gives every input that is not in `choices`.
    models
        As for `dated_spread`.
    choices
        The values to try for each of some fields of `Bank`.

    Returns
    -------
    pandas.DataFrame
        A row for each combination, and a column for each model.
    """
    # The bank's own values of the choices play no part, so they are no part of the key on disk.
    first = {name: values[0] for name, values in choices.items() if len(values)}
    return _survey(bank.replace(**first), models, choices)


@cached
def _survey(bank: Bank, models: list[str], choices: dict[str, list[float]]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(choices.values()), names=list(choices))
    banks = [bank.replace(**dict(zip(choices, row, strict=True))) for row in index]
    solved: dict[tuple[str, str], float] = {}

    def spread(one: Bank, model: str) -> float:
        """A model ignores most choices, so it is solved once for each set of its own inputs."""
        try:
            key = model, repr(model_inputs(one, model))
        except StructCocoError:
            return np.nan
        if key not in solved:
            solved[key] = dated_spread(one, model)
        return solved[key]

    return pd.DataFrame({model: [spread(one, model) for one in banks] for model in models}, index)
