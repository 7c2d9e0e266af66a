"""The contract and its market, as both approaches see them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from structcoco.fields import Inputs, Real, Rule, check, choice, decimal, integer, number

# A coupon due within this share of a period counts as paid, whatever rounding did to the maturity.
_JUST_PAID = 1e-9


@dataclass(frozen=True, kw_only=True)
class CoCo(Inputs):
    """A CoCo that absorbs losses when the share price first falls to a trigger.

    Every numeric field may be an array. Coupon dates count back from maturity, so any maturity
    is valid, and prices include accrued interest. The fraction that does not convert goes on as a
    riskless bond, with its share of the coupons.

    Give `conversion_price` for a fixed price, or only `conversion_price_floor` for conversion at
    the share price of the day but no lower than the floor. With both, the higher applies.
    """

    broadcasts: ClassVar[bool] = True
    refused: ClassVar[Mapping[str, str]] = {
        "dividend": "give dividend_yield, which is the year's dividends over the share price",
        "dividend per share": "divide it by the share price, and give that as dividend_yield",
        "conversion ratio": "give conversion_price, which is the face over the number of shares",
        "recovery": "give conversion_price, which is the trigger price over the recovery",
        "recovery rate": "give conversion_price, which is the trigger price over the recovery",
        "first call date": "these approaches have no call: remove the column, or use at1",
    }

    share_price: Real = number(
        "the share price today, S", above=0, unit="share price", headers=("stock price", "spot")
    )
    share_volatility: Real = decimal(
        "volatility of the share, σ", above=0, at_most=3, headers=("volatility", "vol")
    )
    dividend_yield: Real = decimal(
        "continuous dividend yield, q",
        default=0.0,
        at_least=-0.2,
        at_most=0.5,
        headers=("div yield", "div yld", "dvd yld", "dividend rate", "q"),
    )
    rate: Real = decimal(
        "continuously compounded interest rate, r",
        at_least=-0.2,
        at_most=0.5,
        headers=("interest rate", "risk-free rate"),
    )
    maturity: Real = number(
        "years until the face is due, T", above=0, at_most=200, unit="years", headers=("tenor",)
    )
    face: Real = number(
        "face value, N",
        default=100.0,
        above=0,
        headers=("face value", "par", "par value", "nominal", "notional", "principal"),
    )
    coupon: Real = decimal(
        "annual coupon as a share of face, c", at_least=0, below=1, headers=("coupon rate",)
    )
    coupons_per_year: Real = integer(
        "coupon dates in a year",
        default=1,
        at_least=1,
        at_most=366,
        headers=("frequency", "freq", "coupon frequency", "cpn freq", "payment frequency"),
        words={
            "annual": 1,
            "annually": 1,
            "semi-annual": 2,
            "semi-annually": 2,
            "quarterly": 4,
            "monthly": 12,
        },
    )
    trigger_price: Real = number(
        "the share price that sets off the loss, S*", at_least=0, unit="share price"
    )
    loss_absorption: str = choice(
        "whether holders get shares or nothing",
        "conversion",
        "write-down",
        default="conversion",
        headers=("loss absorption mechanism", "loss absorption type", "mechanism"),
        words={
            "equity conversion": "conversion",
            "permanent write-down": "write-down",
            "write-off": "write-down",
        },
    )
    conversion_price: Real | None = number(
        "face given up for each share received, Cₚ",
        default=None,
        above=0,
        unit="share price",
        headers=("conv price", "strike"),
    )
    conversion_price_floor: Real | None = number(
        "the lowest conversion price; alone, the price is the share's at the trigger",
        default=None,
        at_least=0,
        unit="share price",
        headers=("floor", "floor price", "conversion floor"),
    )
    conversion_fraction: Real = decimal(
        "the share of face that converts or is written down, α",
        default=1.0,
        at_least=0,
        at_most=1,
        headers=("alpha", "write-down fraction"),
    )

    def rules(self) -> Iterator[Rule]:
        """Conversion needs a price."""
        unpriced = self.conversion_price is None and self.conversion_price_floor is None
        cause = "is needed for conversion; or give conversion_price_floor, or choose write-down"
        yield unpriced and self.loss_absorption == "conversion", "conversion_price", cause

    @property
    def accrued_interest(self) -> Real:
        """The part of the next coupon that is already earned. A clean price leaves it out."""
        return self.face * self.coupon * years_accrued(self)


def coupon_count(coco: CoCo) -> Real:
    """How many coupons are still to come."""
    return np.maximum(np.ceil(coco.maturity * coco.coupons_per_year - _JUST_PAID), 1)


def years_accrued(coco: CoCo) -> Real:
    """The time since the last coupon date."""
    return np.maximum(coupon_count(coco) / coco.coupons_per_year - coco.maturity, 0.0)


def recovery(coco: CoCo) -> Real:
    """What the shares received for one unit of face are worth on the day (equation 2.3)."""
    if coco.loss_absorption == "write-down":
        return 0.0
    share = np.minimum(coco.share_price, coco.trigger_price)
    paid = share if coco.conversion_price is None else coco.conversion_price
    if coco.conversion_price_floor is not None:
        paid = np.maximum(paid, coco.conversion_price_floor)
    # A trigger of zero is never touched, so its recovery is immaterial.
    return share / np.maximum(paid, 1e-300)


def is_credit(approach: str) -> bool:
    """Whether a valid approach is "credit" rather than "equity"."""
    return check("approach", approach, choice("", "credit", "equity")) == "credit"
