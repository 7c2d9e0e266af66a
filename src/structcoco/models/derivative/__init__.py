"""De Spiegeleer and Schoutens's two approaches: a CoCo as a credit or as an equity derivative."""

from structcoco.models.derivative.contract import CoCo
from structcoco.models.derivative.implied import implied_triggers
from structcoco.models.derivative.sensitivity import Greeks, greeks
from structcoco.models.derivative.valuation import Values, par_coupon, price, value

__all__ = [
    "CoCo",
    "Greeks",
    "Values",
    "greeks",
    "implied_triggers",
    "par_coupon",
    "price",
    "value",
]
