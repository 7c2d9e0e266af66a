"""Meng, Metzler and Reesor's bank: coupon debt on assets that jump, fitted to market quotes."""

from structcoco.models.meng.bank import JUMP_QUANTILE, Bank
from structcoco.models.meng.calibration import calibrate
from structcoco.models.meng.conversion import (
    calibrate_conversion,
    capital_ratio,
    conversion_loss,
    conversion_range,
)
from structcoco.models.meng.market import PAPER_BOUNDS, QUOTES, Bounds, Market
from structcoco.models.meng.simulation import simulate
from structcoco.models.meng.valuation import Values, value
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.fitting import Fit

__all__ = [
    "JUMP_QUANTILE",
    "PAPER_BOUNDS",
    "QUOTES",
    "Bank",
    "Bounds",
    "Estimate",
    "Fit",
    "Market",
    "Values",
    "calibrate",
    "calibrate_conversion",
    "capital_ratio",
    "conversion_loss",
    "conversion_range",
    "simulate",
    "value",
]
