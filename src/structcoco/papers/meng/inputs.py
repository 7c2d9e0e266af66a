"""The five Canadian banks at 31 October 2019, and the parameters that the paper fits to them."""

import collections
import functools
from typing import Any

import pandas as pd

from structcoco.fields import check, choice
from structcoco.ledger.rows import decimals
from structcoco.models.meng import QUOTES, Market
from structcoco.papers import read_data

__all__ = ["BANKS", "RATE", "bank_data", "check_bank", "market", "parameters", "with_coupon"]

BANKS = ("BMO", "CIBC", "RBC", "BNS", "TD")
"""The Bank of Montreal, the Canadian Imperial Bank of Commerce, the Royal Bank of Canada, the Bank
of Nova Scotia and Toronto-Dominion."""
RATE = 0.0176
"""The interest rate."""
JUNIOR_PREMIUM = 0.002
"""Section 4: the junior coupon and yield exceed the senior ones by this."""

Moves = tuple[tuple[str, float], ...]

PARAMETER_ROWS = {
    "default_threshold": "d",
    "asset_volatility": "sigma",
    "senior_recovery": "RS",
    "junior_recovery": "RJ",
    "jump_intensity": "lam",
    "jump_mean": "mu",
}
_CELLS = {
    "deposits_face": ("1", "A", "deposits"),
    "senior_face": ("1", "A", "senior_debt"),
    "junior_face": ("1", "A", "junior_debt"),
    "equity": ("1", "A", "equity"),
    "asset_value": ("1", "A", "total_assets"),
    "deposits_coupon": ("1", "C", "deposit_rate"),
    "printed_coupon": ("1", "C", "debt_coupon"),
    "dividend_yield": ("1", "C", "dividend_yield"),
    "payout_ratio": ("1", "C", "payout_ratio"),
    "maturity": ("1", "D", "maturity"),
    "share_price": ("1", "D", "stock_price"),
    "equity_volatility": ("1", "D", "equity_vol"),
    "cds_spread": ("1", "D", "cds_spread"),
    "senior_yield": ("1", "D", "senior_yield"),
    "junior_yield": ("1", "D", "junior_yield"),
    "call_price": ("1", "D", "option_price"),
    "call_strike": ("1", "D", "option_strike"),
    "call_maturity": ("1", "D", "option_maturity"),
    "risk_weight": ("5.2", "-", "alpha"),
    "multiplier": ("4", "A", "multiplier"),
    "loss": ("4", "A", "loss"),
    "threshold_A": ("4", "A", "c"),
    "threshold_B": ("4", "B", "c"),
    "regulatory_threshold": ("4", "B", "adj_cet1"),
    "cet1_ratio": ("5", "-", "actual_cet1"),
    "tier1_ratio": ("3", "B", "tier1_rwa"),
    "total_ratio": ("5", "-", "actual_total"),
}


@functools.cache
def _table(table: str) -> dict[Any, Any]:
    name = "section-5-2" if table == "5.2" else f"table-{table}"
    return read_data("meng", name).set_index(["panel", "row"]).to_dict("index")


def text(table: str, panel: str, row: str, bank: str) -> str:
    """A cell as printed, or "NA" if our copy lost it."""
    return _table(table)[panel, row][bank]


def unit(table: str, panel: str, row: str) -> float:
    """What a printed 1 stands for."""
    return 0.01 if text(table, panel, row, "unit") == "pct" else 1.0


def cell(table: str, panel: str, row: str, bank: str) -> float:
    """A printed cell, with percentages as decimals. A lost one is NaN."""
    number = float(text(table, panel, row, bank).replace("NA", "nan"))
    return round(number * unit(table, panel, row), 12)


def check_bank(bank: str) -> str:
    """Check a bank's name.

    Parameters
    ----------
    bank
        One of `BANKS`, in any letter case.

    Returns
    -------
    str
        The name in capitals.
    """
    return check("bank", str(bank).upper(), choice("", *BANKS))


def _rounded(place: tuple[str, str, str], bank: str, move: float) -> float:
    """A cell, moved by so many halves of its last printed digit."""
    half = 0.5 * 10.0 ** -decimals(text(*place, bank).replace("NA", "0")) * unit(*place)
    return cell(*place, bank) + move * half


@functools.cache
def _filed_shares() -> pd.Series:
    return read_data("meng", "shares").set_index("bank")["shares"].astype(float)


def given(bank: str, panel: str = "jump", moves: Moves = ()) -> dict[str, float]:
    """A row of `bank_data`, with the parameters of one panel of Table 2."""
    move = collections.defaultdict(float, moves)
    places = _CELLS | {name: ("2", panel, PARAMETER_ROWS[name]) for name in fitted_in(panel)}
    data = {name: _rounded(place, bank, move[name]) for name, place in places.items()}
    data["rate"] = RATE + move["rate"] * 5e-5
    data["shares"] = data["equity"] / data["share_price"]
    data["filed_shares"] = _filed_shares()[bank]
    bonds = data["senior_face"] + data["junior_face"]
    interest = data["deposits_coupon"] * data["deposits_face"]
    owed = (data["payout_ratio"] - data["dividend_yield"]) * data["asset_value"]
    data["implied_coupon"] = (owed - interest) / bonds
    return data


def bank_data(moves: Moves = ()) -> pd.DataFrame:
    """What the paper takes as given for each bank, in millions of Canadian dollars and decimals.

    Parameters
    ----------
    moves
        For a study of rounding: pairs of a column and a move, in halves of its last printed digit.

    Returns
    -------
    pandas.DataFrame
        A row for each bank. Most columns are Table 1's, and the parameters of Table 2's fit with
        jumps, under their names in `Market` and `Bank`. ``printed_coupon`` is the bonds' mean
        coupon, and ``implied_coupon`` is the one that the payout ratio implies. ``shares`` is the
        equity over the share price, and ``filed_shares`` is the count that the bank filed.
        ``threshold_A`` and ``threshold_B`` are the triggers of Table 4's two panels, ``loss`` is
        its loss at conversion, and ``regulatory_threshold`` is panel B's default threshold.

    References
    ----------
    Meng, Metzler and Reesor (2024), Tables 1 and 3 to 5, section 5.2 and equation 53.
    """
    rows = [given(bank, moves=moves) for bank in BANKS]
    return pd.DataFrame(rows, index=pd.Index(BANKS, name="bank"))


def with_coupon(market: Market, mean: float) -> Market:
    """Give a bank's bonds another coupon.

    Parameters
    ----------
    market
        The bank.
    mean
        The mean of the senior and junior coupons, weighted by face value.

    Returns
    -------
    Market
        The bank whose junior coupon is 20 basis points above its senior one, as in section 4.
    """
    senior = mean - JUNIOR_PREMIUM * market.junior_face / (market.senior_face + market.junior_face)
    return market.replace(senior_coupon=senior, junior_coupon=senior + JUNIOR_PREMIUM)


def market_of(data: dict[str, float], coupons: str) -> Market:
    """The bank with these inputs."""
    coupons = check("coupons", coupons, choice("", "printed", "implied", "yields"))
    inputs: dict[str, Any] = {
        name: data[name] for name in data.keys() & Market.__dataclass_fields__
    }
    sheet = Market(**inputs, senior_coupon=data["senior_yield"], junior_coupon=data["junior_yield"])
    return sheet if coupons == "yields" else with_coupon(sheet, data[f"{coupons}_coupon"])


def market(bank: str, coupons: str = "printed") -> Market:
    """A bank's balance sheet and its six quotes.

    Parameters
    ----------
    bank
        One of `BANKS`.
    coupons
        The bonds' coupons: as "printed", "implied" by the payout ratio, or equal to their "yields".

    Returns
    -------
    Market
        In millions of Canadian dollars, with as many shares as its equity and share price imply.

    References
    ----------
    Meng, Metzler and Reesor (2024), Table 1.
    """
    return market_of(given(check_bank(bank)), coupons)


def parameters(bank: str, panel: str = "jump") -> dict[str, float]:
    """The parameters that the paper fits to a bank.

    Parameters
    ----------
    bank
        One of `BANKS`.
    panel
        The fit with jumps, "jump", or the "best" or "worst" fit without them.

    Returns
    -------
    dict
        Keywords for `Market.bank`.

    References
    ----------
    Meng, Metzler and Reesor (2024), Table 2.
    """
    data = given(check_bank(bank), check("panel", panel, choice("", "jump", "best", "worst")))
    return {name: data[name] for name in fitted_in(panel)}


def fitted_in(panel: str) -> list[str]:
    """The parameters that one panel of Table 2 fits."""
    return [name for name in PARAMETER_ROWS if panel == "jump" or "jump" not in name]


def instruments(bank: str, panel: str) -> tuple[str, ...]:
    """The quotes that one panel of Table 2 fits."""
    if panel == "jump":
        return QUOTES
    names = dict(zip(("stock", "vol", "cds", "call", "yS", "yJ"), QUOTES, strict=True))
    return tuple(names[word] for word in text("2", panel, "instruments", bank).split("+"))
