"""Boursicot, Gauthier and Pourkalbassi's bank: floating coupons, intensities and dividends."""

from structcoco.models.boursicot.calibration import (
    Intensities,
    calibrate,
    calibrate_intensities,
    fit_default_intensity,
)
from structcoco.models.boursicot.dividends import DividendPolicy, dividend_policy
from structcoco.models.boursicot.inputs import EXAMPLE_BANK, Bank
from structcoco.models.boursicot.simulation import (
    SimulatedYear,
    simulate,
    simulate_value,
    simulate_year,
)
from structcoco.models.boursicot.valuation import Values, value
from structcoco.models.boursicot.year import (
    bond_coupon,
    coco_coupon,
    conversion_probability,
    cost_of_capital,
    cost_of_debt,
    default_probability,
    last_priced_debt_ratio,
)
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.fitting import Fit

__all__ = [
    "EXAMPLE_BANK",
    "Bank",
    "DividendPolicy",
    "Estimate",
    "Fit",
    "Intensities",
    "SimulatedYear",
    "Values",
    "bond_coupon",
    "calibrate",
    "calibrate_intensities",
    "coco_coupon",
    "conversion_probability",
    "cost_of_capital",
    "cost_of_debt",
    "default_probability",
    "dividend_policy",
    "fit_default_intensity",
    "last_priced_debt_ratio",
    "simulate",
    "simulate_value",
    "simulate_year",
    "value",
]
