"""Hilscher and Raviv's bank: zero-coupon claims on lognormal assets, priced as barrier options."""

from structcoco.models.hilscher_raviv.audits import AuditedValues, value_with_audits
from structcoco.models.hilscher_raviv.bank import Bank, payoffs
from structcoco.models.hilscher_raviv.incentives import (
    RiskShifting,
    calmest_conversion_ratio,
    risk_shifting,
)
from structcoco.models.hilscher_raviv.simulation import simulate
from structcoco.models.hilscher_raviv.valuation import Values, value
from structcoco.numerics.estimate import Estimate

__all__ = [
    "AuditedValues",
    "Bank",
    "Estimate",
    "RiskShifting",
    "Values",
    "calmest_conversion_ratio",
    "payoffs",
    "risk_shifting",
    "simulate",
    "value",
    "value_with_audits",
]
