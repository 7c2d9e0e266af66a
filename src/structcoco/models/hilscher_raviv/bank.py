"""The bank, and what each claim on it pays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from structcoco.fields import Array, Inputs, Real, check, decimal, number
from structcoco.models.spellings import (
    JUMP_INTENSITY,
    JUMP_MEAN,
    JUMP_SIZE_REFUSED,
    JUMP_VOLATILITY,
    listed,
)
from structcoco.passage.brownian import Barrier


@dataclass(frozen=True, kw_only=True)
class Bank(Inputs):
    """A bank funded by deposits, one junior bond and equity. Every field may be an array.

    The junior bond is a CoCo or subordinated debt, and no claim pays a coupon. The paper's assets
    do not jump, and nor do these by default. With jumps, `asset_volatility` is that between them.
    """

    broadcasts: ClassVar[bool] = True
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(
            listed(
                "leverage, leverage ratio, gearing, debt ratio, debt to assets, equity ratio, "
                "capital ratio"
            ),
            "give asset_value in its place: the discounted debt divided by the leverage",
        ),
        **dict.fromkeys(
            listed("coupon, coupon rate, coco coupon, payout ratio, dividend yield"),
            "no claim in this model pays a coupon or a dividend; rename the column to carry it "
            "through",
        ),
        **dict.fromkeys(
            listed("conversion price, loss absorption"),
            "give conversion_ratio, the holders' share of the equity, which is 0 for a write-down",
        ),
        **dict.fromkeys(
            listed("trigger, cet1 trigger, trigger price"),
            "give conversion_buffer, by which the assets exceed the debt at conversion",
        ),
        **JUMP_SIZE_REFUSED,
    }

    asset_value: Real = number(
        "market value of the assets, V", above=0, headers=("assets", "total assets")
    )
    asset_volatility: Real = decimal(
        "volatility of the assets, σ", above=0, at_most=2, headers=("volatility", "sigma")
    )
    rate: Real = decimal(
        "continuously compounded interest rate, r",
        at_least=-0.2,
        at_most=0.5,
        headers=("interest rate", "risk free rate"),
    )
    maturity: Real = number(
        "years until all the debt is due, T", above=0, at_most=200, unit="years"
    )
    deposits_face: Real = number(
        "amount due to depositors at maturity", above=0, headers=("deposits face value",)
    )
    junior_face: Real = number(
        "amount due on the CoCo or subordinated debt", at_least=0, headers=("coco face",)
    )
    conversion_ratio: Real = decimal(
        "the CoCo holders' share of equity after conversion, α",
        at_least=0,
        at_most=1,
        headers=("alpha",),
    )
    conversion_buffer: Real = decimal(
        "the CoCo converts when assets fall to this much above all the debt, β", at_least=0, below=1
    )
    seizure_gap: Real = decimal(
        "the regulator seizes the bank when assets fall this much below deposits, γ",
        at_least=0,
        at_most=1,
    )
    jump_intensity: Real = number(
        "jumps of the assets a year, λ; the drift offsets their mean",
        at_least=0,
        at_most=1000,
        default=0.0,
        **JUMP_INTENSITY,
    )
    jump_mean: Real = decimal(
        "mean log jump",
        above=-1,
        below=1,
        default=0.0,
        **JUMP_MEAN,
    )
    jump_volatility: Real = decimal(
        "standard deviation of the log jump, which is normal",
        at_least=0,
        below=1,
        default=0.0,
        **JUMP_VOLATILITY,
    )

    @property
    def conversion_barrier(self) -> Real:
        """The asset value at which the CoCo converts (equation 2)."""
        return (1 + self.conversion_buffer) * (self.deposits_face + self.junior_face)

    @property
    def default_barrier(self) -> Real:
        """The asset value at which the regulator seizes the bank."""
        return (1 - self.seizure_gap) * self.deposits_face

    def at_leverage(self, leverage: Real) -> Self:
        """The same bank, with assets such that discounted debt over assets equals `leverage`."""
        leverage = check("leverage", leverage, decimal("", above=0, at_most=2), broadcasts=True)
        debt = (self.deposits_face + self.junior_face) * np.exp(-self.rate * self.maturity)
        return self.replace(asset_value=debt / leverage)

    def assets_above(self, barrier: Real) -> Any:
        """The assets as the underlying of barrier options: a `Barrier`, or a `JumpBarrier`."""
        terms: dict[str, Any] = {
            "spot": self.asset_value,
            "barrier": barrier,
            "volatility": self.asset_volatility,
            "rate": self.rate,
            "maturity": self.maturity,
        }
        if not np.any(self.jump_intensity):
            return Barrier(**terms)
        from structcoco.passage.jumps import JumpBarrier  # Most banks need not wait for this.

        jumps = {name: x for name, x in self.as_dict().items() if name.startswith("jump")}
        return JumpBarrier(**terms, **jumps)


def select(bank: Bank, index: Any) -> Bank:
    """The banks at an index or under a mask, from an array of them."""
    return Bank(**{name: np.broadcast_to(x, bank.shape)[index] for name, x in vars(bank).items()})


def payoffs(bank: Bank, lowest: Array, final: Array) -> dict[str, Array]:
    """What each claim receives on paths with these lowest and final asset values (equations 4–6).

    Depositors of a seized bank are paid at seizure. All else is paid at maturity. If the assets can
    jump, these two values do not say what is left at seizure, and so the deposits are left out.

    Parameters
    ----------
    bank
        One bank.
    lowest, final
        The lowest and the last value of the assets on each path.

    Returns
    -------
    dict
        An array for each claim, by its name in `Values`.
    """
    seized, converted = lowest <= bank.default_barrier, lowest <= bank.conversion_barrier
    recovered = np.minimum(bank.default_barrier, bank.asset_value)
    surplus = np.where(seized, 0.0, np.maximum(final - bank.deposits_face, 0.0))
    coco = np.where(converted, bank.conversion_ratio * surplus, bank.junior_face)
    subordinated = np.minimum(surplus, bank.junior_face)
    deposits = np.where(seized, recovered, np.minimum(final, bank.deposits_face))
    return ({} if bank.jump_intensity else {"deposits": deposits}) | {
        "coco": coco,
        "equity": surplus - coco,
        "subordinated_debt": subordinated,
        "equity_with_subordinated_debt": surplus - subordinated,
    }
