"""A bank's market quotes, and the region in which parameters are sought."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from structcoco.fields import Inputs, Rule, decimal, number
from structcoco.models.meng.bank import BalanceSheet, Bank

QUOTES = (
    "share_price",
    "equity_volatility",
    "cds_spread",
    "call_price",
    "senior_yield",
    "junior_yield",
)
"""The six quotes of equation 54, as `Market` and `Values` name them."""


@dataclass(frozen=True, kw_only=True)
class Market(BalanceSheet):
    """A balance sheet and any of the six market quotes of equation 54."""

    share_price: float | None = number(
        "price of one share",
        above=0,
        default=None,
        headers=("stock price", "equity price", "spot", "price"),
        unit="share price",
    )
    # The ceilings admit a bank in distress, and still catch most percentages typed as decimals.
    equity_volatility: float | None = decimal(
        "of the shares",
        above=0,
        at_most=5,
        default=None,
        headers=("share volatility", "stock volatility"),
        keywords=("implied vol", "implied volatility"),
    )
    cds_spread: float | None = decimal(
        "on the senior debt",
        above=0,
        at_most=1,
        default=None,
        headers=("cds", "senior cds", "5y cds", "cds 5y", "cds premium"),
    )
    call_price: float | None = number(
        "price of a call on one share",
        above=0,
        default=None,
        headers=("option price", "call premium"),
        unit="share price",
    )
    senior_yield: float | None = decimal(
        "yield of the senior debt",
        at_least=-0.1,
        at_most=1,
        default=None,
        headers=("senior debt yield",),
    )
    junior_yield: float | None = decimal(
        "yield of junior debt that does not convert",
        at_least=-0.1,
        at_most=2,
        default=None,
        headers=("junior debt yield", "subordinated yield", "sub yield", "tier 2 yield"),
    )
    coco_par_yield: float | None = decimal(
        "par yield of the CoCo; if given, it sets the conversion threshold instead of share_price",
        above=0,
        at_most=2,
        default=None,
        headers=("par yield", "coco yield", "at1 yield"),
    )

    @property
    def quotes(self) -> dict[str, float]:
        """Those of the six quotes that are given."""
        return {name: getattr(self, name) for name in QUOTES if getattr(self, name) is not None}

    def only(self, *quotes: str) -> "Market":
        """The same bank with these quotes alone."""
        return self.replace(**{name: None for name in QUOTES if name not in quotes})

    def bank(self, **parameters: Any) -> Bank:
        """The bank with these parameters. It has a CoCo if they include a conversion threshold."""
        sheet = {field.name: getattr(self, field.name) for field in fields(BalanceSheet)}
        if parameters.get("conversion_threshold") is None:
            sheet["conversion_loss"] = None
        return Bank(**sheet | parameters)

    def errors(self, values: Any) -> dict[str, float]:
        """For each quote given, its result in these `Values` over the quote, less 1."""
        return {name: getattr(values, name) / quote - 1 for name, quote in self.quotes.items()}

    def rules(self) -> Iterator[Rule]:
        """The quotes must be usable, and free of arbitrage on their face."""
        yield from super().rules()
        yield not self.quotes, "share_price", f"give at least one of {', '.join(QUOTES)}"
        for name, quote in self.quotes.items():
            yield quote == 0, name, "must not be 0, since errors are relative to it"
        yield (
            self.asset_value <= self.liabilities * (1 + 1e-6),
            "asset_value",
            f"must exceed the liabilities of {self.liabilities:,.6g}, or the bank is in default",
        )
        yield (
            (self.share_price or 0) * self.shares >= self.asset_value,
            "share_price",
            "no parameter can reach it: the shares would be worth more than all the assets",
        )
        if self.call_price is not None:
            yield self.call_strike is None, "call_strike", "is needed with call_price"
            yield (
                self.call_price >= (self.share_price or self.asset_value / self.shares),
                "call_price",
                "no parameter can reach it: the call would be worth more than the share",
            )
        if self.conversion_loss is None:
            yield self.coco_par_yield is not None, "conversion_loss", "is needed for a CoCo"
        else:
            unquoted = self.share_price is None and self.coco_par_yield is None
            yield unquoted, "share_price", "or coco_par_yield is needed to fit the conversion"


def _span(doc: str, default: tuple[float, float], **limits: float) -> Any:
    return number(doc, default=default, ndim=1, **limits)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bounds(Inputs):
    """The least and greatest value of each parameter in a calibration.

    The default threshold always runs from 1 to assets over liabilities, and an intensity of 0 is
    always tried too.
    """

    asset_volatility: tuple[float, float] = _span("σ", (1e-4, 0.5), at_least=1e-6, at_most=1)
    senior_recovery: tuple[float, float] = _span("R_S", (0.01, 1.0), above=0, at_most=1)
    recovery_ratio: tuple[float, float] = _span("R_J / R_S", (0.01, 1.0), above=0, at_most=1)
    jump_intensity: tuple[float, float] = _span("λ", (1e-4, 5.0), above=0, at_most=100)
    jump_size: tuple[float, float] = _span("|μ_Y|", (1e-4, 0.3), above=0, at_most=0.5)

    def rules(self) -> Iterator[Rule]:
        """Each range is two increasing numbers."""
        for name, span in self.as_dict().items():
            yield len(span) != 2 or span[0] >= span[1], name, "must be two increasing numbers"


PAPER_BOUNDS = Bounds(
    asset_volatility=(1e-4, 0.03),
    senior_recovery=(0.6, 1.0),
    recovery_ratio=(0.5, 1.0),
    jump_intensity=(1e-4, 0.1),
    jump_size=(1e-4, 0.01),
)
"""The ranges of section 5.1.1. It gives none for jumps, so these end at the largest in Table 2."""
