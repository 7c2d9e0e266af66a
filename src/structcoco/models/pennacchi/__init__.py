"""Pennacchi's bank: jumping assets, deposits that chase a target, and a random short rate."""

from structcoco.models.pennacchi.bank import Bank, deposit_premium
from structcoco.models.pennacchi.rates import riskless_bond
from structcoco.models.pennacchi.simulation import simulate, simulate_payments
from structcoco.models.pennacchi.valuation import Values, conversion_probability, par_coupon, value
from structcoco.numerics.estimate import Estimate

__all__ = [
    "Bank",
    "Estimate",
    "Values",
    "conversion_probability",
    "deposit_premium",
    "par_coupon",
    "riskless_bond",
    "simulate",
    "simulate_payments",
    "value",
]
