"""A bank and its CoCo, as an annual report and a term sheet state them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from structcoco.fields import Inputs, Rule, choice, decimal, number
from structcoco.models.spellings import DIVIDEND_YIELD, JUMP_INTENSITY, LOSS_ABSORPTION, listed

# Outside these ratios of market value to CET1 capital, the units are almost surely mixed.
_LEAST_PRICE_TO_BOOK, _MOST_PRICE_TO_BOOK = 0.03, 12


@dataclass(frozen=True, kw_only=True)
class Bank(Inputs):
    """A bank and its CoCo. The fields from `equity_at_trigger` on are our assumptions.

    All amounts are in one unit of money. The CoCo's loss is stated in one of three ways: by
    `conversion_price`, by `conversion_loss`, or by a `loss_absorption` of "write-down".
    """

    refused: ClassVar = {
        **dict.fromkeys(
            ("dividend", "dividends", "dividend per share", "dps"),
            "give dividend_yield, the year's dividends over the share price",
        ),
        **dict.fromkeys(
            ("trigger price", "share trigger"),
            "give equity_at_trigger, the trigger price over the share price",
        ),
        **dict.fromkeys(
            listed(
                "conversion ratio, recovery, recovery rate, multiplier, conversion multiple, "
                "floor, floor price, conversion fraction"
            ),
            "give conversion_price or conversion_loss",
        ),
        **dict.fromkeys(
            ("asset volatility", "asset vol"), "it follows from share_volatility; remove the column"
        ),
        **dict.fromkeys(
            ("jump mean", "jump size", "jump volatility"),
            "the jumps' size follows from jump_intensity and jump_variance_share; give those",
        ),
        **dict.fromkeys(
            ("exchange rate", "fx rate", "fx"),
            "state conversion_price and all amounts in the share's currency, and remove the column",
        ),
    }

    total_assets: float = number("total assets, at book value", above=0, headers=("assets",))
    deposits: float = number("deposits", above=0, headers=("customer deposits", "total deposits"))
    senior_debt: float = number(
        "bonds that rank above the CoCo, Tier 2 included", at_least=0, headers=("senior bonds",)
    )
    coco_face: float = number(
        "face value of all the bank's CoCos", above=0, headers=("coco", "at1", "at1 capital")
    )
    risk_weighted_assets: float = number("risk-weighted assets", above=0, headers=("rwa", "rwas"))
    cet1_ratio: float = decimal(
        "CET1 capital over risk-weighted assets", above=0, at_most=0.6, headers=("cet1",)
    )
    cet1_trigger: float = decimal(
        "the CET1 ratio at which the CoCo takes its loss",
        above=0,
        at_most=0.5,
        headers=("trigger", "trigger ratio", "trigger level"),
    )
    share_price: float = number(
        "price of one share", above=0, unit="share price", headers=("stock price",)
    )
    shares: float = number(
        "number of shares, in the multiple used for money, such as millions",
        above=0,
        headers=("shares outstanding", "number of shares"),
    )
    share_volatility: float = decimal(
        "volatility of the share",
        at_least=0.01,
        at_most=3,
        headers=("volatility", "equity volatility"),
    )
    dividend_yield: float = decimal(
        "the year's dividends over the share price",
        at_least=0,
        at_most=0.3,
        default=0.0,
        **DIVIDEND_YIELD,
    )
    rate: float = decimal(
        "continuously compounded interest rate",
        at_least=-0.05,
        at_most=0.3,
        headers=("interest rate", "risk-free rate"),
    )
    maturity: float = number(
        "years until the CoCo is repaid; for a perpetual one, until you expect its call",
        at_least=0.05,
        at_most=100,
        unit="years",
        headers=("tenor", "years to call"),
    )
    coupon: float | None = decimal(
        "the CoCo's coupon, by default the interest rate; the par spread does not depend on it",
        at_least=0,
        at_most=0.5,
        default=None,
        headers=("coupon rate", "coco coupon"),
    )
    loss_absorption: str = choice(
        "whether holders get shares or nothing",
        "conversion",
        "write-down",
        default="conversion",
        **LOSS_ABSORPTION,
    )
    conversion_price: float | None = number(
        "face given up for each new share",
        above=0,
        default=None,
        unit="share price",
    )
    conversion_loss: float | None = decimal(
        "in place of a conversion price, the share of its face that the CoCo loses",
        at_least=-2,
        at_most=1,
        default=None,
        headers=("loss at conversion", "lgd", "haircut"),
    )
    equity_at_trigger: float | None = decimal(
        "share of today's market value of equity that is left at the trigger; by default, "
        "cet1_trigger over cet1_ratio",
        above=0,
        below=1,
        default=None,
    )
    jump_intensity: float = number(
        "sudden losses a year, in the models with jumps",
        at_least=0.02,
        at_most=5,
        default=0.1,
        **JUMP_INTENSITY,
    )
    jump_variance_share: float = decimal(
        "the jumps' share of the assets' variance", at_least=0, at_most=0.8, default=0.3
    )
    crisis_variance: float = number(
        "the assets' variance in a crisis over that in calm, for Le Courtois and Su",
        at_least=1,
        at_most=25,
        default=4.0,
    )
    deposit_reversion: float = number(
        "how fast Pennacchi's bank returns to its target, g", at_least=0, at_most=5, default=0.5
    )
    target_equity: float = decimal(
        "equity at Pennacchi's target, over today's", at_least=0.25, at_most=2, default=1.0
    )

    def rules(self) -> Iterator[Rule]:
        """The balance sheet adds up, the trigger lies ahead, and the loss is stated once."""
        listed = self.deposits + self.senior_debt + self.coco_face + self.capital
        yield (
            listed > 1.001 * self.total_assets,
            "total_assets",
            f"is less than deposits, senior debt, CoCos and CET1 capital together, {listed:,.10g}",
        )
        yield (
            not _LEAST_PRICE_TO_BOOK < self.equity / self.capital < _MOST_PRICE_TO_BOOK,
            "shares",
            f"times share_price is {self.equity / self.capital:.3g} times the CET1 capital; give "
            "shares and amounts in one multiple, such as millions, and prices in their currency",
        )
        yield (
            self.cet1_trigger >= self.cet1_ratio,
            "cet1_trigger",
            f"must be below cet1_ratio, {self.cet1_ratio:g}, or the CoCo has taken its loss",
        )
        ways = [self.conversion_price, self.conversion_loss is not None, self.written_down]
        yield (
            sum(map(bool, ways)) != 1,
            "conversion_price",
            "give exactly one of this, conversion_loss and a loss_absorption of write-down",
        )
        yield (
            not 0.02 < (self.conversion_price or self.share_price) / self.share_price < 30,
            "conversion_price",
            f"is too far from the share price, {self.share_price:g}, to be in the same unit",
        )

    @property
    def written_down(self) -> bool:
        """Whether holders get nothing at the trigger."""
        return self.loss_absorption == "write-down"

    @property
    def capital(self) -> float:
        """CET1 capital, which stands for the book value of equity."""
        return self.cet1_ratio * self.risk_weighted_assets

    @property
    def equity(self) -> float:
        """The market value of the shares."""
        return self.share_price * self.shares

    @property
    def liabilities(self) -> float:
        """Total assets less CET1 capital. What the row does not list ranks with the deposits."""
        return self.total_assets - self.capital

    @property
    def senior_liabilities(self) -> float:
        """All that ranks above the CoCo."""
        return self.liabilities - self.coco_face

    @property
    def asset_value(self) -> float:
        """The market value of the assets: the liabilities at face, and the shares."""
        return self.liabilities + self.equity

    @property
    def asset_volatility(self) -> float:
        """The assets' volatility, jumps included, if the shares bear all their risk."""
        return self.share_volatility * self.equity / self.asset_value

    @property
    def asset_growth(self) -> float:
        """The assets' risk-neutral growth, after dividends and interest on all the debt."""
        return (self.rate - self.dividend_yield) * self.equity / self.asset_value

    @property
    def equity_left(self) -> float:
        """`equity_at_trigger`, or its default: the shares fall in step with the CET1 ratio."""
        return self.equity_at_trigger or self.cet1_trigger / self.cet1_ratio

    @property
    def barrier(self) -> float:
        """The market value of the assets at the trigger."""
        return self.liabilities + self.equity_left * self.equity

    @property
    def holders_share(self) -> float:
        """The part of the converted bank's equity that goes to the CoCo's holders."""
        if self.conversion_price:
            new_shares = self.coco_face / self.conversion_price
            return new_shares / (new_shares + self.shares)
        return self.recovery * self.coco_face / (self.barrier - self.senior_liabilities)

    @property
    def recovery(self) -> float:
        """What holders get at the trigger for one unit of face, dilution included."""
        if self.conversion_price:
            return self.holders_share * (self.barrier - self.senior_liabilities) / self.coco_face
        return 0.0 if self.conversion_loss is None else 1 - self.conversion_loss
