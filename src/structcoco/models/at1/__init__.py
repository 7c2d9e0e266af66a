"""A traded Additional Tier 1 bond: perpetual, callable, with resets and three ways to lose.

The share is lognormal. The bond is lost when the share touches a trigger or the bank fails without
warning, and it loses each coupon on whose date the share is too low. With no share, the failure
intensity is itself random. The book's guide goes from a term sheet to a price, and its methods page
for `at1` describes the solver.
"""

from structcoco.models.at1.bond import Bond
from structcoco.models.at1.calibration import calibrate, left_out_errors
from structcoco.models.at1.fate import (
    Call,
    CashFlow,
    call_boundary,
    call_probability,
    cash_flows,
    loss_probability,
)
from structcoco.models.at1.implied import implied
from structcoco.models.at1.payments import Payments
from structcoco.models.at1.pricer import Pricer
from structcoco.models.at1.valuation import Values, value
from structcoco.numerics.fitting import Fit

__all__ = [
    "Bond",
    "Call",
    "CashFlow",
    "Fit",
    "Payments",
    "Pricer",
    "Values",
    "calibrate",
    "call_boundary",
    "call_probability",
    "cash_flows",
    "implied",
    "left_out_errors",
    "loss_probability",
    "value",
]
