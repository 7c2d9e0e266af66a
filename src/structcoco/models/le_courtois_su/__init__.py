"""Le Courtois and Su: CoCos and deposit insurance when assets jump and switch between regimes.

`Bank` holds the inputs, and `value` and `simulate` give the results. Beneath them,
`RegimeProcess`, `factorise` and `passage_probability` solve first passage under any measure.
"""

from structcoco.models.le_courtois_su.bank import Bank, example_bank
from structcoco.models.le_courtois_su.simulation import simulate
from structcoco.models.le_courtois_su.valuation import (
    Probabilities,
    Values,
    coco_par_coupon,
    conversion_recovery,
    insurance_premium,
    probabilities,
    value,
)
from structcoco.numerics.estimate import Estimate
from structcoco.passage.regimes import (
    Factor,
    Moments,
    RegimeProcess,
    factorise,
    passage_probability,
    simulate_passage_probability,
)

__all__ = [
    "Bank",
    "Estimate",
    "Factor",
    "Moments",
    "Probabilities",
    "RegimeProcess",
    "Values",
    "coco_par_coupon",
    "conversion_recovery",
    "example_bank",
    "factorise",
    "insurance_premium",
    "passage_probability",
    "probabilities",
    "simulate",
    "simulate_passage_probability",
    "value",
]
