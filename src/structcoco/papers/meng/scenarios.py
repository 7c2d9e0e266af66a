"""The five banks, and the parameters that the paper fits to them."""

import functools
from typing import Any

import pandas as pd

from structcoco.fields import check, choice
from structcoco.models.meng import QUOTES, Bank, Market
from structcoco.papers import read_data
from structcoco.papers.meng.variants import WRITTEN, UpwardMarket, Variant

PAPER = "meng"
SEED = 2024
BANKS = ("BMO", "CIBC", "RBC", "BNS", "TD")
RATE = 0.0176
JUNIOR_PREMIUM = 0.002
"""Section 4: the junior coupon and yield exceed the senior ones by this."""

PANELS = {"best": "GBM, best case", "worst": "GBM, worst case", "jump": "Jumps"}
QUOTE_LABELS = dict(
    zip(QUOTES, ("Share", "Volatility", "CDS", "Call", "Senior yield", "Junior yield"), strict=True)
)
PARAMETER_ROWS = {
    "default_threshold": "d",
    "asset_volatility": "sigma",
    "senior_recovery": "RS",
    "junior_recovery": "RJ",
    "jump_intensity": "lam",
    "jump_mean": "mu",
}
SYMBOLS = dict(zip(PARAMETER_ROWS, ("d", "σ", "R_S", "R_J", "λ", "μ"), strict=True))
MARKET_ROWS = {
    "payout_ratio": ("C", "payout_ratio"),
    "deposits_coupon": ("C", "deposit_rate"),
    "maturity": ("D", "maturity"),
    "call_maturity": ("D", "option_maturity"),
    "share_price": ("D", "stock_price"),
    "call_price": ("D", "option_price"),
    "equity_volatility": ("D", "equity_vol"),
    "cds_spread": ("D", "cds_spread"),
    "senior_yield": ("D", "senior_yield"),
    "junior_yield": ("D", "junior_yield"),
}
SIMULATED: dict[str, Any] = {
    "compensated": False,
    "volatility_estimator": "terminal",
    "yield_estimator": "mean-log",
}
"""The estimators of Appendix C, which the paper uses whenever assets jump."""


@functools.cache
def _table(table: str) -> pd.DataFrame:
    name = "section-5-2" if table == "5.2" else f"table-{table}"
    return read_data(PAPER, name).set_index(["panel", "row"])


@functools.cache
def text(table: str, panel: str, row: str, bank: str) -> str:
    """A cell as printed, or "NA" if our copy lost it. `bank` may also be "unit"."""
    return str(_table(table).loc[(panel, row), bank])


def unit(table: str, panel: str, row: str) -> float:
    """What a printed 1 stands for."""
    return 0.01 if text(table, panel, row, "unit") == "pct" else 1.0


def cell(table: str, panel: str, row: str, bank: str) -> float:
    """A printed cell, with percentages as decimals."""
    return float(text(table, panel, row, bank)) * unit(table, panel, row)


def check_bank(bank: str) -> str:
    """One of the five banks, in any case."""
    return str(check("bank", str(bank).upper(), choice("", *BANKS)))


@functools.cache
def filed_shares(bank: str) -> float:
    """Millions of common shares, from the bank's filings. The paper prints no count."""
    return float(read_data(PAPER, "shares").set_index("bank").loc[bank, "shares"])


def derived_shares(bank: str) -> float:
    """The count that Table 1's equity and share price imply."""
    return cell("1", "A", "equity", bank) / cell("1", "D", "stock_price", bank)


def filed_interest() -> tuple[float, float]:
    """BMO's filed yearly interest over Table 1's amounts: on its deposits, and on its bonds."""
    filed = read_data(PAPER, "bmo-interest").set_index("on").astype(float)
    yearly = 12 * filed["expense"] / filed["months"]
    deposits, bonds = (cell("1", "A", row, "BMO") for row in ("deposits", "total_debt"))
    return yearly["deposits"] / deposits, yearly.drop("deposits").sum() / bonds


def debt_coupon(bank: str, coupons: str) -> float:
    """The mean coupon: as "printed", "implied" by the payout ratio, or the bonds' "yields"."""
    coupons = Variant.of(coupons).coupons
    at = functools.partial(cell, "1", bank=bank)
    if coupons == "printed":
        return at("C", "debt_coupon")
    if coupons == "yields":
        junior_share = at("A", "junior_debt") / at("A", "total_debt")
        return at("D", "senior_yield") + JUNIOR_PREMIUM * junior_share
    interest = (at("C", "payout_ratio") - at("C", "dividend_yield")) * at("A", "total_assets")
    return (interest - at("C", "deposit_rate") * at("A", "deposits")) / at("A", "total_debt")


def with_coupon(market: Market, mean: float) -> Market:
    """The bank whose two coupons have this mean, weighted by face value."""
    senior = mean - JUNIOR_PREMIUM * market.junior_face / (market.senior_face + market.junior_face)
    return market.replace(senior_coupon=senior, junior_coupon=senior + JUNIOR_PREMIUM)


@functools.cache
def _market(bank: str, coupons: str) -> Market:
    at = functools.partial(cell, "1", bank=bank)
    rounded: dict[str, Any] = {name: at(*place) for name, place in MARKET_ROWS.items()}
    market = Market(
        asset_value=at("A", "total_assets"),
        rate=RATE,
        deposits_face=at("A", "deposits"),
        senior_face=at("A", "senior_debt"),
        junior_face=at("A", "junior_debt"),
        senior_coupon=0,
        junior_coupon=0,
        shares=filed_shares(bank),
        call_strike=at("D", "option_strike"),
        **rounded,
    )
    return with_coupon(market, debt_coupon(bank, coupons))


def market(bank: str, coupons: str = "printed") -> Market:
    """A bank of Table 1 at 31 October 2019, in millions of Canadian dollars."""
    return _market(check_bank(bank), Variant.of(coupons).coupons)


def payout_by_equation_53(bank: str) -> float:
    """Table 1's interest, coupons and dividends, over the assets."""
    at = functools.partial(cell, "1", bank=bank)
    interest = at("C", "deposit_rate") * at("A", "deposits")
    coupons = at("C", "debt_coupon") * at("A", "total_debt")
    return (interest + coupons) / at("A", "total_assets") + at("C", "dividend_yield")


def parameters(bank: str, panel: str) -> dict[str, float]:
    """The parameters of one panel of Table 2."""
    rows = list(PARAMETER_ROWS.items())[: 6 if panel == "jump" else 4]
    return {name: cell("2", panel, row, bank) for name, row in rows}


def instruments(bank: str, panel: str) -> tuple[str, ...]:
    """The quotes that one panel of Table 2 fits."""
    if panel == "jump":
        return QUOTES
    names = dict(zip(("stock", "vol", "cds", "call", "yS", "yJ"), QUOTES, strict=True))
    return tuple(names[word] for word in text("2", panel, "instruments", bank).split("+"))


def _simulated(bank: str, variant: Variant | str) -> Market:
    coupons, upward = Variant.of(variant)
    found = market(bank, coupons).replace(**SIMULATED)
    return UpwardMarket(**found.as_dict()) if upward else found


def as_fitted(bank: str, panel: str, variant: Variant | str = WRITTEN) -> Market:
    """A panel's quotes, with the estimators that the paper uses for it."""
    if panel == "jump":
        return _simulated(bank, variant)
    return market(bank, Variant.of(variant).coupons).only(*instruments(bank, panel))


def coco_bank(bank: str, panel: str, variant: Variant | str = WRITTEN) -> Bank:
    """The bank of Table 4's panel "A" or "B", with the estimators of Appendices D and E."""
    fitted = parameters(bank, "jump")
    if panel == "B":
        fitted["default_threshold"] = cell("4", "B", "adj_cet1", bank)
    return _simulated(bank, variant).bank(
        **fitted,
        conversion_threshold=cell("4", panel, "c", bank),
        conversion_loss=cell("4", panel, "loss", bank),
        volatility_estimator="instantaneous",
        deduct_bankruptcy_costs=False,
        call_strike=None,
        call_maturity=None,
    )
