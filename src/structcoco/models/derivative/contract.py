"""The contract and its market, as both approaches see them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from structcoco.fields import Inputs, Real, Rule, check, choice, decimal, integer, number
from structcoco.models.spellings import COUPONS_PER_YEAR, DIVIDEND_YIELD, LOSS_ABSORPTION, listed

# A coupon due within this share of a period counts as paid, whatever rounding did to the maturity.
_JUST_PAID = 1e-9
# A share in pence is a hundred times too large. Canadian shares stand at up to 50 times the floor.
_MOST_SHARES_TO_CONVERSION_PRICE = 80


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
        **dict.fromkeys(
            ("conversion multiple", "multiplier", "exchange rate", "fx rate", "fx"),
            "divide conversion_price and its floor by it, and remove the column; or use at1",
        ),
        **dict.fromkeys(
            ("conversion loss", "lgd"),
            "give conversion_price, which is the trigger price over 1 less the loss",
        ),
    }

    share_price: Real = number(
        "the share price today, S", above=0, unit="share price", headers=("stock price", "spot")
    )
    share_volatility: Real = decimal(
        "volatility of the share, σ", above=0, at_most=3, headers=("volatility",)
    )
    dividend_yield: Real = decimal(
        "continuous dividend yield, q",
        default=0.0,
        at_least=-0.2,
        at_most=0.5,
        **DIVIDEND_YIELD | {"headers": ("dividend rate", "q")},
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
        unit="face",
        headers=listed("face value, par, par value, nominal, nominal value, notional, principal"),
    )
    coupon: Real = decimal(
        "annual coupon as a share of face, c", at_least=0, below=1, headers=("coupon rate",)
    )
    coupons_per_year: Real = integer(
        "coupon dates in a year",
        default=1,
        at_least=1,
        at_most=366,
        **COUPONS_PER_YEAR,
    )
    trigger_price: Real = number(
        "the share price that sets off the loss, S*", at_least=0, unit="share price"
    )
    loss_absorption: str = choice(
        "whether holders get shares or nothing",
        "conversion",
        "write-down",
        default="conversion",
        **LOSS_ABSORPTION,
    )
    conversion_price: Real | None = number(
        "face given up for each share received, Cₚ",
        default=None,
        above=0,
        unit="share price",
        headers=("strike", "conversion strike"),
    )
    conversion_price_floor: Real | None = number(
        "the lowest conversion price; alone, the price is the share's at the trigger",
        default=None,
        at_least=0,
        unit="share price",
        headers=("floor", "floor price", "conversion floor", "minimum conversion price"),
    )
    conversion_fraction: Real = decimal(
        "the share of face that converts or is written down, α",
        default=1.0,
        at_least=0,
        at_most=1,
        headers=("alpha", "write-down fraction", "write-down percentage"),
        keywords=("fraction", "write down percent"),
    )

    def rules(self) -> Iterator[Rule]:
        """Conversion needs a price, in the share's unit."""
        unpriced = self.conversion_price is None and self.conversion_price_floor is None
        cause = "is needed for conversion; or give conversion_price_floor, or choose write-down"
        yield unpriced and self.loss_absorption == "conversion", "conversion_price", cause
        if self.loss_absorption == "conversion" and not unpriced:
            least = 0.0 if self.conversion_price is None else self.conversion_price
            if self.conversion_price_floor is not None:
                least = np.maximum(least, self.conversion_price_floor)
            far = self.share_price > _MOST_SHARES_TO_CONVERSION_PRICE * least
            yield (
                far & (least > 0) & (self.trigger_price > 3 * least),
                "conversion_price_floor" if self.conversion_price is None else "conversion_price",
                "is so far below share_price that their units seem to differ, as pounds and pence "
                "do. Write pence as 450p",
            )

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
