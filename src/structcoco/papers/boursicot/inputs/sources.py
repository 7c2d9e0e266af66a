"""How our Table 2 follows from the paper's text, public figures and stated assumptions."""

import functools
import math
from collections.abc import Mapping

import pandas as pd

from structcoco.models.boursicot import calibrate_intensities
from structcoco.papers import read_data

PAPER = "boursicot"
SOCIETE_GENERALE, ROYAL_BANK, BANK_OF_AMERICA = BANKS = (
    "Société Générale",
    "Royal Bank of Canada",
    "Bank of America",
)
YEARS = (2006, 2008, 2015)
_CURRENCIES = dict(zip(BANKS, ("EUR", "CAD", "USD"), strict=True))
_COMMON = {
    "asset_volatility": "assumed",
    "coco_share": "printed",
    "bond_recovery": "printed",
    "conversion_coupon_fraction": "assumed",
    "default_base_intensity": "assumed",
    "default_threshold": "assumed",
}

Cell = tuple[float, str]
"""A value and its basis: printed, derived, sourced or assumed."""


@functools.cache
def common_inputs() -> pd.DataFrame:
    """The inputs common to all bank-years, with the ranges of the assumed ones."""
    table = read_data(PAPER, "inputs").set_index("input")
    return table.assign(**{name: pd.to_numeric(table[name]) for name in ("value", "low", "high")})


def table_1() -> pd.DataFrame:
    """How each bank is financed, on average from 1999 to 2018.

    Returns
    -------
    DataFrame
        The shares of equity, deposits and bonds in the assets, as decimals, by bank.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), Table 1.
    """
    return read_data(PAPER, "table-1").set_index("bank").astype(float) / 100


def public_figures() -> pd.DataFrame:
    """What we found of the three banks' accounts.

    Returns
    -------
    DataFrame
        An item, such as ``assets`` or ``equity``, to a column, by bank and year. Percentages are
        decimals, and a figure that we lack is NaN.

    References
    ----------
    ``data/boursicot/bank-figures.csv`` gives each figure's unit and source.
    """
    table = read_data(PAPER, "bank-figures").astype({"year": int, "value": float})
    table.loc[table["unit"] == "%", "value"] /= 100
    return table.pivot(index=["bank", "year"], columns="item", values="value")


@functools.cache
def _history(bank: str) -> pd.DataFrame:
    """By year: the debt ratio, the return on equity, the risk weight and two simple rates.

    A return that is not reported is net income over the mean of opening and closing equity.
    """
    figures = public_figures().loc[bank].reindex(range(2002, 2018))
    rates = read_data(PAPER, "rates").astype({"year": int})
    rates = rates[rates["currency"] == _CURRENCIES[bank]].set_index("year")
    computed = figures["net_income"] / figures["equity"].rolling(2).mean()
    implied = figures["equity"] / figures["equity_to_risk_weighted_assets"]
    return figures.assign(
        debt_ratio=1 - figures["equity"] / figures["assets"],
        earned=figures["return_on_equity"].fillna(computed),
        risk_weight=figures["risk_weighted_assets"].fillna(implied) / figures["assets"],
        mean_rate=(rates["mean_percent"].astype(float) / 100).map(math.expm1),
        last_rate=(rates["last_percent"].astype(float) / 100).map(math.expm1),
    )


@functools.cache
def _printed_dividend(name: str) -> float:
    """At low debt the best dividend is the cap m, so a printed dividend reveals m."""
    return float(read_data(PAPER, "text").set_index("id")["printed"][name]) / 100


def _market_cells(
    bank: str, year: int, common: Mapping[str, float], mean_debt_ratio: float
) -> dict[str, Cell]:
    past = _history(bank)
    late = common["year_end_rate_weight"]
    rates = late * past["last_rate"] + (1 - late) * past["mean_rate"]
    ratios = past["debt_ratio"].fillna(mean_debt_ratio) + common["debt_ratio_shift"]
    x = ratios[year]
    x_basis = "assumed" if math.isnan(past["debt_ratio"][year]) else "sourced"
    returns = past["earned"].copy()
    highest = returns.max(), "assumed"
    if bank == BANK_OF_AMERICA:
        returns.loc[2003:2006] = past["mean_return_on_equity_since_2003"][2006]
        interest = ratios[2015] * rates.loc[2011:2015].mean()
        highest = (
            (_printed_dividend("dividend-2015-high") - interest) / (1 - ratios[2015]),
            "derived",
        )
    window = returns.loc[year - 4 : year]
    recent = rates.loc[year - 4 : year]
    whole = window.count() == 5
    on_equity = window.mean() * (1 if whole else common["mean_return_on_equity_factor"])
    mean = (1 - x) * on_equity + x * recent.mean()
    expected = mean, "derived" if whole and x_basis == "sourced" else "assumed"
    if (bank, year) == (BANK_OF_AMERICA, 2015):
        expected = _printed_dividend("dividend-2015"), "derived"
    basis = "derived" if math.isnan(past["return_on_equity"][year]) else "sourced"
    return {
        "debt_ratio": (x, x_basis),
        "rate": (rates[year], "sourced"),
        "expected_return": expected,
        "cost_of_equity": (
            past["earned"][year],
            "printed" if (bank, year) == (BANK_OF_AMERICA, 2008) else basis,
        ),
        "mean_rate": (recent.mean(), "sourced" if recent.count() == 5 else "assumed"),
        "highest_return_on_equity": highest,
    }


def _structure_cells(bank: str, common: Mapping[str, float], shares: pd.Series) -> dict[str, Cell]:
    weight = _history(bank)["risk_weight"].mean()
    if bank == BANK_OF_AMERICA:
        weight = common["bank_of_america_risk_weight"]
    weight += common["all_assets_weight"] * (1 - weight)
    trigger = 1 - common["trigger_capital_ratio"] * weight
    fitted = calibrate_intensities(
        trigger_debt_ratio=trigger,
        mean_debt_ratio=1 - shares["equity"],
        default_base_intensity=common["default_base_intensity"],
        default_threshold=common["default_threshold"],
    )
    # Table 1's bonds include the CoCo.
    bonds = shares["bonds"] / (shares["bonds"] + shares["deposits"])
    coco = common["coco_share"]
    return (
        {name: (value, "derived") for name, value in fitted.as_dict().items()}
        | {name: (common[name], basis) for name, basis in _COMMON.items()}
        | {"bond_share": ((bonds - coco) / (1 - coco), "assumed")}
        | {"trigger_debt_ratio": (trigger, "assumed")}
    )


def build_table_2(**changes: float) -> pd.DataFrame:
    """``data/boursicot/table-2.csv``: the values to six digits, then the basis of each.

    `changes` replace values of ``inputs.csv``, and all that follows from them is derived again.
    """
    common = common_inputs()["value"].to_dict() | changes
    shares = table_1()
    lines = []
    for bank in BANKS:
        structure = _structure_cells(bank, common, shares.loc[bank])
        for year in YEARS:
            cells = _market_cells(bank, year, common, 1 - shares["equity"][bank]) | structure
            lines.append(
                {"bank": bank, "year": str(year)}
                | {name: f"{value:.6g}" for name, (value, _) in cells.items()}
                | {f"{name}_basis": basis for name, (_, basis) in cells.items()}
            )
    return pd.DataFrame(lines)
