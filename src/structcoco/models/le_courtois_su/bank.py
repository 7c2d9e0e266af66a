"""The bank's assets, liabilities and triggers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from structcoco.fields import Array, Rule, decimal, integer, number
from structcoco.passage.regimes import ListInputs, RegimeProcess, decay_rate, regime_rules

_LISTS = "rate", "asset_volatility", "jump_intensity", "up_probability", "up_decay", "down_decay"


def _coupon(of: str) -> Any:
    return decimal(f"the continuous coupon rate of {of}", at_least=-0.1, at_most=0.5)


def _rollover(of: str) -> Any:
    doc = f"the rate at which {of} mature: one over their mean life, or 0 if perpetual"
    return number(doc, at_least=0, at_most=1e4)


def _share(doc: str) -> Any:
    return decimal(doc, at_least=0, at_most=1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bank(ListInputs):
    """A bank with bonds, insured deposits and CoCos, whose assets switch between regimes.

    The assets V = V₀ exp(X) follow a `RegimeProcess` with risk-neutral parameters, and its drift is
    set so that they grow at the interest rate less the payout ratio. The CoCos convert when V first
    falls below α(D₁ + D₂ + D₃), and the bank is liquidated when V falls below α(D₁ + D₂). One jump
    can cause both. Each debt has an exponential profile of maturities, and is replaced as it
    matures.

    Examples
    --------
    >>> bank = example_bank()
    >>> round(bank.conversion_barrier, 2), round(bank.default_barrier, 2)
    (87.55, 82.4)
    """

    refused: ClassVar[Mapping[str, str]] = {
        "drift": "the drift follows from rate and payout_ratio; remove the column",
        "maturity": "debt matures at a constant rate: give coco_rollover, 1 / the mean life",
        "leverage": "it follows from asset_value and the faces; change those, and remove it",
        "conversion price": "give original_share, what the old shareholders keep of the bank",
        "jump mean": "jumps are exponential: give up_probability, up_decay and down_decay",
        "conversion_ratio": "give original_share, what the old shareholders keep of the bank",
    }

    generator: Array = number("Q: yearly switching rates, row to column; rows sum to 0", ndim=2)
    rate: Array = decimal("each regime's interest rate, r", at_least=-0.2, at_most=0.5, ndim=1)
    asset_volatility: Array = decimal(
        "each regime's volatility between jumps, σ", at_least=0, at_most=1.5, ndim=1
    )
    jump_intensity: Array = number("each regime's jumps a year, λ", at_least=0, at_most=1e4, ndim=1)
    up_probability: Array = decimal(
        "each regime's share of upward jumps, p", at_least=0, at_most=1, ndim=1
    )
    up_decay: Array = number(
        "each regime's η₁ > 1: one over the mean upward jump in ln V", above=0, at_most=1e6, ndim=1
    )
    down_decay: Array = number(
        "each regime's η₂: one over the mean downward jump in ln V", above=0, at_most=1e6, ndim=1
    )
    start_regime: int = integer("today's regime, counted from 1", at_least=1)
    horizon: float = number(
        "years over which probabilities run", at_least=0, at_most=1000, unit="years"
    )
    asset_value: float = number("the assets today, V₀", above=0, headers=("assets", "total assets"))
    payout_ratio: float = decimal("the assets' cash flow, δ", at_least=0, at_most=0.5)
    tax_rate: float = decimal("the tax rate, γ", at_least=0, below=1)
    threshold: float = decimal(
        "α: the ratio of assets to outstanding debt that triggers conversion, and then default",
        above=0,
        at_most=5,
    )
    original_share: float = _share("ρ: the original shareholders' share after conversion")
    equity_recovery: float = _share("π₁: the shareholders' share of the assets at default")
    debt_recovery: float = _share("π₂: the bonds' and deposits' share of the assets at default")
    bonds_face: float = number("the bonds' face value, D₁", at_least=0)
    bonds_coupon: float = _coupon("the bonds, c₁")
    bonds_rollover: float = _rollover("the bonds, m,")
    deposits_face: float = number("the deposits' face value, D₂", at_least=0)
    deposits_coupon: float = _coupon("the deposits, c₂")
    deposits_rollover: float = _rollover("the deposits, k,")
    coco_face: float = number("the CoCos' face value, D₃", at_least=0)
    coco_coupon: float = _coupon("the CoCos, c₃")
    coco_rollover: float = _rollover("the CoCos, l,")

    def rules(self) -> Iterator[Rule]:
        """The lists agree, perpetuities are finite, and the bank is above its trigger."""
        lists = {name: getattr(self, name) for name in _LISTS}
        faults = [
            rule for rule in regime_rules(self.generator, lists, "asset_volatility") if rule[0]
        ]
        yield from faults
        if not faults:
            yield (
                self.start_regime > len(self.generator),
                "start_regime",
                f"must be at most the number of regimes, {len(self.generator)}, "
                f"got {self.start_regime}",
            )
            yield (
                decay_rate(self.generator, self.rate) < 1e-6,
                "rate",
                "must be positive in the long run from every regime, or a perpetual coupon has "
                "no finite value; a passing regime may have a negative rate",
            )
        yield (
            self.senior_face == 0,
            "deposits_face",
            "the bank needs deposits or bonds, or it can never default",
        )
        yield (
            self.asset_value <= self.conversion_barrier,
            "asset_value",
            f"the bank is already past its conversion trigger: {self.asset_value:.10g} is not "
            f"above threshold × total face value, {self.conversion_barrier:.10g}",
        )
        yield (
            self.equity_recovery + self.debt_recovery > 1 + 1e-12,
            "debt_recovery",
            "debt_recovery and equity_recovery together must not exceed 1",
        )
        yield (
            self.coco_face == 0 and self.original_share < 1,
            "original_share",
            "must be 1 when coco_face is 0, since nobody receives new shares",
        )

    @property
    def senior_face(self) -> float:
        """The face value of the bonds and deposits, D₁ + D₂."""
        return self.bonds_face + self.deposits_face

    @property
    def senior_coupons(self) -> float:
        """The yearly coupons of the bonds and deposits, c₁D₁ + c₂D₂."""
        return self.bonds_coupon * self.bonds_face + self.deposits_coupon * self.deposits_face

    @property
    def rollovers(self) -> tuple[float, ...]:
        """The rates at which the bonds, deposits and CoCos mature: m, k and l."""
        return self.bonds_rollover, self.deposits_rollover, self.coco_rollover

    @property
    def conversion_barrier(self) -> float:
        """The asset value at which the CoCos convert, α(D₁ + D₂ + D₃)."""
        return self.threshold * (self.senior_face + self.coco_face)

    @property
    def default_barrier(self) -> float:
        """The asset value at which the bank is liquidated, α(D₁ + D₂)."""
        return self.threshold * self.senior_face

    @property
    def distances(self) -> Array:
        """How far ln V must fall to reach conversion, and to reach default."""
        return np.log(self.asset_value / np.array([self.conversion_barrier, self.default_barrier]))

    @cached_property
    def process(self) -> RegimeProcess:
        """ln(V/V₀) under the risk-neutral measure: φ(1) = r − δ in every regime."""
        return RegimeProcess(
            generator=self.generator,
            drift=np.zeros(len(self.generator)),
            volatility=self.asset_volatility,
            jump_intensity=self.jump_intensity,
            up_probability=self.up_probability,
            up_decay=self.up_decay,
            down_decay=self.down_decay,
        ).with_growth(self.rate - self.payout_ratio)


EXAMPLE: dict[str, Any] = {
    "generator": [[-0.1, 0.1], [0.5, -0.5]],
    "rate": [0.035, 0.02],
    "asset_volatility": [0.02, 0.05],
    "jump_intensity": [0.2, 1.0],
    "up_probability": [0.3, 0.2],
    "up_decay": [100, 70],
    "down_decay": [60, 30],
    "start_regime": 1,
    "horizon": 5,
    "asset_value": 100,
    "payout_ratio": 0.03,
    "tax_rate": 0.3,
    "threshold": 1.03,
    "original_share": 0.5,
    "equity_recovery": 0.02,
    "debt_recovery": 0.8,
    "bonds_face": 15,
    "bonds_coupon": 0.04,
    "bonds_rollover": 0.2,
    "deposits_face": 65,
    "deposits_coupon": 0.025,
    "deposits_rollover": 1.0,
    "coco_face": 5,
    "coco_coupon": 0.07,
    "coco_rollover": 0.1,
}


def example_bank(**changes: Any) -> Bank:
    """A bank with a calm regime and a crisis, and any fields changed.

    Its inputs are assumed, not estimated: the paper gives none for prices.

    Parameters
    ----------
    **changes
        New values for any fields of `Bank`.

    Returns
    -------
    Bank
    """
    return Bank(**EXAMPLE | changes)
