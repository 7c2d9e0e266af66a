"""The bank: its balance sheet, its asset process, and the paper's estimators."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from structcoco.fields import Inputs, Rule, choice, decimal, flag, number
from structcoco.models.spellings import (
    JUMP_INTENSITY,
    JUMP_MEAN,
    JUMP_SIZE_REFUSED,
    JUMP_VOLATILITY,
    listed,
)
from structcoco.passage.jumps import Process

JUMP_QUANTILE = 3.719016485455709
"""The 99.99% point of the normal distribution, which ties σ_Y to μ_Y in equation 4."""


@dataclass(frozen=True, kw_only=True)
class BalanceSheet(Inputs):
    """What can be observed of a bank, and the choice of estimators."""

    refused: ClassVar = {
        **dict.fromkeys(
            listed(
                "trigger, cet1 trigger, trigger ratio, trigger level, conversion trigger, "
                "coco trigger, trigger price, conversion barrier, conversion level"
            ),
            "give conversion_threshold, the assets over the liabilities at conversion. A capital "
            "ratio k with a risk weight w is a threshold of 1 / (1 - w k)",
        ),
        **dict.fromkeys(
            ("multiplier", "conversion multiplier", "conversion price", "conversion ratio"),
            "give conversion_loss, the share of its face value that the CoCo loses. A multiplier m "
            "is a loss of 1 - 1/m",
        ),
        **dict.fromkeys(
            ("loss absorption", "coco recovery"),
            "give conversion_loss, the share of its face value that the CoCo loses, which is 1 for "
            "a write-down",
        ),
        **dict.fromkeys(
            ("coco face", "coco coupon"),
            "the CoCo is the junior debt: give junior_face and junior_coupon",
        ),
        "leverage": "it follows from asset_value and the faces; change those, and remove it",
        **JUMP_SIZE_REFUSED,
    }

    asset_value: float = number("market value of the assets, V", above=0)
    payout_ratio: float = decimal("all payouts as a share of assets, q", at_least=0, at_most=0.5)
    rate: float = decimal("continuously compounded interest rate, r", at_least=-0.1, at_most=0.5)
    maturity: float = number(
        "years until all the debt is due, T", at_least=1e-3, at_most=100, unit="years"
    )
    deposits_face: float = number("face value of the deposits", at_least=0)
    senior_face: float = number("face value of the senior debt", at_least=0)
    junior_face: float = number("face value of the junior debt or CoCo", at_least=0)
    deposits_coupon: float = decimal("interest on deposits", at_least=-0.1, at_most=0.5)
    senior_coupon: float = decimal("coupon of the senior debt", at_least=0, at_most=0.5)
    junior_coupon: float = decimal("coupon of the junior debt or CoCo", at_least=0, at_most=0.5)
    shares: float = number("number of shares, in the multiple used for money", above=0)
    call_strike: float | None = number(
        "strike of a call on one share, K",
        at_least=0,
        default=None,
        headers=("strike", "strike price", "option strike"),
        unit="share price",
    )
    call_maturity: float | None = number(
        "years until the call expires",
        above=0,
        default=None,
        headers=("option maturity", "option expiry", "call expiry"),
        unit="years",
    )
    conversion_loss: float | None = decimal(
        "share of the CoCo's face value lost at conversion, l",
        at_least=0,
        at_most=1,
        default=None,
        headers=("loss at conversion", "coco loss"),
        keywords=("haircut", "write down"),
    )
    compensated: bool = flag(
        "whether the drift offsets the mean jump, as in equation 1; A33 to A36 do not", default=True
    )
    upward_jumps: bool = flag(
        "whether jumps are gains: the mean log jump is then the size of jump_mean, whatever its "
        "sign, and a calibration seeks such jumps"
    )
    volatility_estimator: str = choice(
        "instantaneous (equations 19 and 20), or from terminal returns (A47 to A49) on assets less "
        "debt or on the model's share price",
        "instantaneous",
        "terminal",
        "terminal-model",
        default="instantaneous",
    )
    yield_estimator: str = choice(
        "equation 35 (coupon), 36 (zero-coupon) or 37 (mean-log)",
        "coupon",
        "zero-coupon",
        "mean-log",
        default="coupon",
    )
    limited_liability: bool = flag(
        "whether a guarantor pays any recovery that the assets cannot; if not, the residual value "
        "of equation 8 can be negative",
        default=True,
    )
    deduct_bankruptcy_costs: bool = flag(
        "whether equity bears bankruptcy costs when there is a CoCo; equation 49 omits them",
        default=True,
    )

    @property
    def liabilities(self) -> float:
        """The face value of all the debt, F."""
        return self.deposits_face + self.senior_face + self.junior_face

    def rules(self) -> Iterator[Rule]:
        """The conditions that involve no calibrated parameter."""
        yield self.liabilities <= 0, "deposits_face", "the bank has no debt, so it has no barrier"
        for name, other in (("call_strike", "call_maturity"), ("call_maturity", "call_strike")):
            lacking = getattr(self, name) is None and getattr(self, other) is not None
            yield lacking, name, f"is needed with {other}"
        if self.call_maturity is not None:
            cause = f"the option outlives the debt, which matures in {self.maturity:g} years"
            yield self.call_maturity > self.maturity, "call_maturity", cause
        if self.volatility_estimator == "terminal":
            cause = "the terminal estimator needs assets above the face value of the debt"
            yield self.asset_value <= self.liabilities, "volatility_estimator", cause


@dataclass(frozen=True, kw_only=True)
class Bank(BalanceSheet):
    """A bank with deposits, senior debt, junior debt and shares, whose assets may jump.

    All debt matures together and pays coupons continuously. With `conversion_threshold` and
    `conversion_loss`, the junior debt is a CoCo. Without `call_strike` and `call_maturity`, no
    call is valued.

    References
    ----------
    Meng, Metzler and Reesor (2024), sections 2.1, 2.2 and 3.1.
    """

    asset_volatility: float = decimal("volatility between jumps, σ", at_least=1e-8, at_most=1)
    default_threshold: float = number("assets over liabilities at default, d", above=0)
    senior_recovery: float = decimal("share of senior debt paid at default", at_least=0, at_most=1)
    junior_recovery: float = decimal("share of junior debt paid at default", at_least=0, at_most=1)
    jump_intensity: float = number(
        "jumps a year, λ",
        at_least=0,
        at_most=1e5,
        default=0.0,
        **JUMP_INTENSITY,
    )
    jump_mean: float = decimal(
        "mean log jump, μ_Y",
        above=-1,
        below=1,
        default=0.0,
        **JUMP_MEAN,
    )
    jump_volatility: float | None = decimal(
        "deviation of the log jump, σ_Y; by default from equation 4",
        at_least=0,
        below=1,
        default=None,
        **JUMP_VOLATILITY,
    )
    conversion_threshold: float | None = number(
        "assets over liabilities at conversion, c", above=0, default=None
    )

    @property
    def has_coco(self) -> bool:
        """Whether the junior debt converts."""
        return self.conversion_threshold is not None

    @property
    def default_barrier(self) -> float:
        """The asset value at default: d times the debt that has not converted."""
        converted = self.junior_face if self.has_coco else 0.0
        return self.default_threshold * (self.liabilities - converted)

    @property
    def distance_to_default(self) -> float:
        """The log of the assets over the default barrier."""
        return math.log(self.asset_value / self.default_barrier)

    @property
    def jump_deviation(self) -> float:
        """σ_Y as given, or such that 99.99% of jumps are downward (equation 4)."""
        given = self.jump_volatility
        return abs(self.jump_mean) / JUMP_QUANTILE if given is None else given

    @property
    def process(self) -> Process:
        """The risk-neutral law of the log asset value (equation 1)."""
        mean = abs(self.jump_mean) if self.upward_jumps else self.jump_mean
        deviation = self.jump_deviation
        sigma = self.asset_volatility
        intensity = self.jump_intensity
        compensator = intensity * math.expm1(mean + deviation**2 / 2) if self.compensated else 0.0
        drift = self.rate - self.payout_ratio - compensator - sigma**2 / 2
        square = mean**2 + deviation**2
        if square * max(intensity, 1 / self.maturity) < 1e-6 * sigma**2:
            # Such jumps hold under a millionth of the variance, and act as diffusion.
            sigma = math.sqrt(sigma**2 + intensity * square)
            return Process(drift + intensity * mean, sigma, 0.0, mean, deviation)
        return Process(drift, sigma, intensity, mean, deviation)

    def rules(self) -> Iterator[Rule]:
        """The barriers lie in order below the assets, and recoveries follow seniority."""
        yield from super().rules()
        assets = f"at or above the assets of {self.asset_value:,.6g}"
        yield (
            self.default_barrier >= self.asset_value,
            "default_threshold",
            f"puts the default barrier of {self.default_barrier:,.6g} {assets}",
        )
        yield (
            self.junior_recovery > self.senior_recovery,
            "junior_recovery",
            f"must not exceed senior_recovery, which is {self.senior_recovery:g}",
        )
        yield (
            self.jump_mean > 0 and self.jump_volatility is None and not self.upward_jumps,
            "jump_volatility",
            "is needed when jump_mean is positive, since equation 4 is for downward jumps. For "
            "losses make jump_mean negative, and for gains set upward_jumps",
        )
        yield (
            self.default_threshold < 1 and self.limited_liability,
            "default_threshold",
            "must be at least 1, since the model repays all the debt of a bank that survives. To "
            "make shareholders pay any shortfall, set limited_liability to false",
        )
        yield (
            self.jump_intensity * (self.jump_mean**2 + self.jump_deviation**2) > 4,
            "jump_intensity",
            "with jumps of this size, gives the assets a volatility above 200%",
        )
        yield (
            self.yield_estimator == "mean-log" and self.junior_recovery == 0,
            "junior_recovery",
            "must be above 0 for the mean-log yield, which takes its logarithm",
        )
        if self.conversion_threshold is None:
            yield self.conversion_loss is not None, "conversion_threshold", "is needed for a CoCo"
            return
        barrier = self.conversion_threshold * self.liabilities
        yield self.conversion_loss is None, "conversion_loss", "is needed for a CoCo"
        yield self.default_barrier <= 0, "deposits_face", "no debt would be left after conversion"
        yield (
            barrier >= self.asset_value,
            "conversion_threshold",
            f"puts the conversion barrier of {barrier:,.6g} {assets}",
        )
        yield (
            barrier <= self.default_barrier,
            "conversion_threshold",
            f"puts the conversion barrier of {barrier:,.6g} at or below the default barrier of "
            f"{self.default_barrier:,.6g}",
        )
        yield (
            self.volatility_estimator != "instantaneous",
            "volatility_estimator",
            "the terminal estimators are defined only without a CoCo",
        )
