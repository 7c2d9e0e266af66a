"""Bonds, yields and spreads, given the law of one passage time (equations 9, 26 and 35 to 37)."""

import math
from typing import Any, NamedTuple

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Array
from structcoco.models.meng.bank import Bank


def discount_rate(bank: Bank) -> float:
    """The interest rate, kept clear of 0, by which the value of lost coupons is divided."""
    return bank.rate if abs(bank.rate) > 1e-8 else 1e-8


class Stopping:
    """A date τ that ends a bond early: P(τ ≤ T), and G, the value of 1 paid at τ.

    The rate is not 0. The others may be arrays.

    Attributes
    ----------
    discount, premium_leg
        The values of 1 at maturity, and of 1 a year until τ or maturity.
    """

    def __init__(self, rate: float, years: Any, probability: Any, paid: Any) -> None:
        self.rate, self.years, self.probability, self.paid = rate, years, probability, paid
        # For one number, `math` is several times quicker.
        library: Any = np if isinstance(years, np.ndarray) else math
        self.discount = library.exp(-rate * years)
        lost = paid - self.discount * probability
        self.premium_leg = -library.expm1(-rate * years) / rate - lost / rate

    def bond(self, face: float, coupons: float, recovered: float) -> Any:
        """A bond that pays `coupons` a year, and `recovered` at τ or else `face` (equation 10)."""
        repaid = face * self.discount * (1 - self.probability)
        return coupons * self.premium_leg + repaid + recovered * self.paid

    def spread(self, recovery: float) -> float:
        """The fair premium of a credit default swap (equation 26)."""
        return (1 - recovery) * self.paid / self.premium_leg

    def bond_yield(self, coupon: float, recovery: float, estimator: str) -> float:
        """A bond's yield by equation 35, 36 or 37."""
        if estimator == "mean-log":
            return self.rate - self.probability * math.log(recovery) / self.years
        coupon = coupon if estimator == "coupon" else 0.0
        return yield_of(self.bond(1.0, coupon, recovery), coupon, self.years)


def yield_of(price: float, coupon: float, years: float) -> float:
    """Solve equation 35 by Newton's method on the log price. A worthless bond gives infinity."""
    if not price > 1e-200:
        return math.inf
    y = math.log((1 + coupon * years) / price) / years  # As if all were paid at maturity.
    for _ in range(100):
        z = y * years
        final = math.exp(-z)
        level = -math.expm1(-z) / z if z else 1.0
        tilt = (level - final) / z if abs(z) > 1e-5 else 0.5
        value = coupon * years * level + final
        step = math.log(value / price) * value / (years * (coupon * years * tilt + final))
        y += step
        if abs(step) * years < 1e-8 * max(1.0, abs(z)):  # The error left is about its square.
            return y
    raise ConvergenceError(f"no yield was found for a price of {price:g}")


class Creditors(NamedTuple):
    """Debts that default together: their face value, yearly coupons and recovery."""

    face: float
    coupons: float
    recovered: float

    @classmethod
    def of(cls, bank: Bank) -> "Creditors":
        """All the bank's debt, apart from any CoCo."""
        junior = 0.0 if bank.has_coco else bank.junior_face
        deposits = bank.deposits_face
        senior = bank.senior_face
        return cls(
            deposits + senior + junior,
            deposits * bank.deposits_coupon
            + senior * bank.senior_coupon
            + junior * bank.junior_coupon,
            deposits + senior * bank.senior_recovery + junior * bank.junior_recovery,
        )

    def linear(self, rate: float, years: float) -> tuple[float, float, float]:
        """Equation 10 as a constant, and the weights of P and G."""
        discount = math.exp(-rate * years)
        perpetuity = self.coupons / rate
        riskless = -perpetuity * math.expm1(-rate * years) + self.face * discount
        return riskless, discount * (perpetuity - self.face), self.recovered - perpetuity


def shareholders_part(bank: Bank, residual: Array) -> Array:
    """What shareholders receive of the residual value at default (equation 8).

    The rest is the bankruptcy cost, less anything that a guarantor pays in.
    """
    return (np.maximum(residual, 0.0) if bank.limited_liability else residual) / 2
