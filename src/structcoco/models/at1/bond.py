"""An Additional Tier 1 bond: its terms, how it can be lost, and its market on one day."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from structcoco.fields import Array, Rule, choice, decimal, number, text
from structcoco.models.at1 import spellings
from structcoco.models.at1.terms import PAR, Terms
from structcoco.models.spellings import DIVIDEND_YIELD, LOSS_ABSORPTION, listed

LONGEST_YEARS = 200
"""How far ahead a curve or a horizon may reach, which bounds the work."""

_EXTENSION_COST_WITH_NO_SHARE = 10.0
NEED_A_SHARE = listed(
    "trigger_price, coupon_stop_price, failure_elasticity, failure_reference_price"
)
# A share in pence is a hundred times too large. Canadian shares stand at up to 50 times the floor.
_MOST_SHARES_TO_CONVERSION_PRICE = 80


@dataclass(frozen=True, kw_only=True)
class Bond(Terms):
    """A perpetual or dated bond that its issuer may call, and that absorbs losses.

    With a `share_price` the share is random, and sets off the losses. With none, the failure
    intensity is itself random. Dates are `datetime.date` or ISO text, and are not adjusted for
    holidays. A coupon, a reset or a call that falls on the valuation date has passed.
    """

    refused = spellings.REFUSED

    loss_absorption: str = choice(
        "whether holders get nothing or shares; no write-down is temporary",
        "write-down",
        "conversion",
        default="write-down",
        **LOSS_ABSORPTION,
    )
    cet1_trigger: float | None = decimal(
        "the contract's capital ratio; in a calibration, equal ratios share one trigger price",
        default=None,
        at_least=0,
        at_most=0.5,
        headers=listed("cet1 trigger level, cet1 trigger ratio, trigger ratio, capital trigger"),
    )
    conversion_price: float | None = number(
        "face given up for each share, in the bond's currency; by default the share's price then",
        default=None,
        above=0,
        unit="share price",
        headers=listed("fixed conversion price, conversion strike, strike"),
    )
    conversion_price_floor: float | None = number(
        "the lowest conversion price",
        default=None,
        at_least=0,
        unit="share price",
        headers=listed("floor price, conversion floor, minimum conversion price"),
        keywords=listed("floor"),
    )
    conversion_multiple: float = number(
        "the face that converts is multiplied by this",
        default=1.0,
        above=0,
        at_most=2,
        headers=listed("multiplier, conversion multiplier, nvcc multiplier"),
    )
    exchange_rate: float = number(
        "the bond's currency for one unit of the share's",
        default=1.0,
        above=0,
        unit="exchange rate",
        headers=listed("fx, fx rate"),
        keywords=listed("fx"),
    )
    share_price: float | None = number(
        "the share price today; if blank, the failure intensity is random in its place",
        default=None,
        above=0,
        unit="share price",
        share_currency=True,
        headers=listed("stock price, equity price, spot, spot price, underlying price"),
    )
    share_volatility: float | None = decimal(
        "volatility of the share; needed with share_price",
        default=None,
        above=0,
        at_most=3,
        headers=listed(
            "volatility, equity volatility, stock volatility, implied volatility, sigma"
        ),
    )
    dividend_yield: float = decimal(
        "continuous dividend yield",
        default=0.0,
        at_least=-0.2,
        at_most=0.5,
        **DIVIDEND_YIELD,
    )
    rate: float | None = decimal(
        "continuously compounded interest rate; give this or zero_curve",
        default=None,
        at_least=-0.2,
        at_most=0.5,
        headers=listed("risk free rate, risk free, discount rate"),
    )
    zero_curve: Array | None = number(
        "pairs of years and continuously compounded zero rate, as [[1, 0.045], [10, 0.036]]; "
        "forward rates are flat between the points, and the last goes on for ever",
        default=None,
        ndim=2,
        headers=listed("yield curve, zero rates"),
    )
    trigger_price: float = number(
        "the share price that sets off the loss; 0 is never. A capital ratio is cet1_trigger",
        default=0.0,
        at_least=0,
        unit="share price",
        share_currency=True,
        headers=listed("share trigger, trigger share price, barrier"),
    )
    coupon_stop_price: float = number(
        "a coupon is cancelled if the share is at or below this on its date",
        default=0.0,
        at_least=0,
        unit="share price",
        share_currency=True,
        headers=listed("coupon stop, coupon cancellation price"),
    )
    failure_intensity: float | None = decimal(
        "yearly rate of sudden failure; by default 0, or with no share what market_price implies",
        default=None,
        at_least=0,
        at_most=5,
        headers=listed("intensity, hazard rate, hazard, default intensity, lambda"),
        keywords=listed("hazard, jump intensity, default probability"),
    )
    failure_elasticity: float = number(
        "the intensity is multiplied by (failure_reference_price / share) to this power",
        default=0.0,
        at_least=0,
        at_most=10,
        headers=listed("elasticity"),
    )
    failure_reference_price: float | None = number(
        "the share price at which failure_intensity holds; by default today's",
        default=None,
        above=0,
        unit="share price",
        share_currency=True,
    )
    failure_recovery: float = decimal(
        "the share of face paid at a sudden failure",
        default=0.0,
        at_least=0,
        at_most=1,
        headers=listed("recovery, recovery rate"),
        keywords=listed("recovery, lgd, loss given default"),
    )
    intensity_volatility: float = decimal(
        "with no share: volatility of the log of the failure intensity",
        default=0.25,
        above=0,
        at_most=3,
        headers=listed("spread volatility, intensity vol, spread vol"),
    )
    extension_cost: float | None = number(
        "what the issuer would pay, per 100 of face, not to skip a call: 0 is optimal, and 100 "
        "always calls; by default 0, or 10 with no share",
        default=None,
        at_least=0,
        unit="points",
    )
    market_price: float | None = number(
        "the clean price in the market, for yields, implied inputs and calibration",
        default=None,
        above=0,
        unit="bond price",
        headers=listed(
            "price, clean price, bond price, quoted price, quote, mid, mid price, last price, "
            "px last, px mid, market quote, cash price"
        ),
        keywords=listed("bid, ask, clean, dirty, full price, closing price, close price"),
    )
    issuer: str | None = text(
        "a calibration fits one issuer's bonds together",
        default=None,
        headers=listed("issuer name, bank, obligor"),
    )

    def rules(self) -> Iterator[Rule]:
        """The terms agree, rates have one source, and prices are in one unit."""
        yield from super().rules()
        if self.zero_curve is None:
            yield self.rate is None, "rate", "is required; or give zero_curve"
        elif self.rate is not None:
            yield True, "zero_curve", "replaces rate; leave one of them blank"
        elif cause := _curve_fault(self.zero_curve):
            yield True, "zero_curve", cause
        if self.market_price and self.point != 1:
            cause = f"is out of scale with a face_value of {self.face_value:g}; for a quote in "
            cause += "percent of face, leave face_value blank"
            yield not 0.15 < self.market_price / self.face_value < 2, "market_price", cause
        if self.share_price is None:
            given = [name for name in NEED_A_SHARE if getattr(self, name)]
            yield bool(given), "share_price", f"is needed with {', '.join(given)}"
            return
        yield self.share_volatility is None, "share_volatility", "is required with share_price"
        least = max(self.conversion_price or 0, self.conversion_price_floor or 0)
        if least and self.loss_absorption == "conversion":
            multiple = self.share_price * self.exchange_rate / least
            paid = self.paid_at_trigger(min(self.trigger_price, self.share_price))
            yield (
                multiple > _MOST_SHARES_TO_CONVERSION_PRICE
                or paid > 3 * PAR * self.conversion_multiple,
                "conversion_price" if self.conversion_price else "conversion_price_floor",
                f"is only 1/{multiple:.3g} of share_price, so their units seem to differ, as "
                "pounds and pence do. Write pence as 450p, or give exchange_rate",
            )

    @property
    def triggered(self) -> bool:
        """Whether the share is already at or below the trigger."""
        return self.share_price is not None and self.share_price <= self.trigger_price

    @property
    def cost_of_extension(self) -> float:
        """`extension_cost`, or its default."""
        if self.extension_cost is not None:
            return self.extension_cost
        return 0.0 if self.share_price else _EXTENSION_COST_WITH_NO_SHARE

    def paid_at_trigger(self, share: float) -> float:
        """What the holder gets, per 100 of face, if the loss comes at this share price."""
        if self.loss_absorption == "write-down" or share == 0:
            return 0.0
        worth = share * self.exchange_rate
        price = max(self.conversion_price or worth, self.conversion_price_floor or 0)
        return PAR * self.conversion_multiple * (worth / price)


def _curve_fault(curve: Array) -> str:
    if curve.shape[1] != 2 or not len(curve):
        return "must be pairs of years and zero rate, such as [[1, 0.045], [10, 0.036]]"
    years, rates = curve.T
    if (np.diff(years, prepend=0) <= 0).any() or years[-1] > LONGEST_YEARS:
        return f"its years must increase, from above 0 to at most {LONGEST_YEARS}"
    forwards = np.diff(years * rates, prepend=0) / np.diff(years, prepend=0)
    if forwards.min() < -0.2 or forwards.max() > 0.5:
        return "its forward rates must lie between -0.2 and 0.5; write 4.5% as 0.045"
    return ""
