"""The model as `structcoco.value` and `structcoco example` see it."""

from typing import Any

from structcoco.models import Model
from structcoco.models.le_courtois_su.bank import EXAMPLE, Bank
from structcoco.models.le_courtois_su.valuation import value


def evaluate(bank: Bank) -> dict[str, Any]:
    """One bank's results by name, with a note on any that is missing or surprising."""
    values = value(bank)
    notes = []
    if values.conversion_probability is None:
        notes.append("No probabilities: the inversion does not settle, as with no volatility.")
    if values.insurance_premium is None or (bank.coco_face and values.coco_par_coupon is None):
        notes.append("The bank is too near its barrier for a yearly rate to be computed.")
    if bank.payout_ratio == 0:
        notes.append("With no payout, shareholders pay the coupons and never receive a dividend.")
    elif min(values.equity, values.coco) < 0:
        notes.append("A value is negative: the barriers are fixed, so shareholders cannot quit.")
    results = vars(values) | {"note": " ".join(notes) or None}
    return {name: result for name, result in results.items() if result is not None}


MODEL = Model(
    title="Le Courtois and Su",
    inputs=Bank,
    outputs={
        "equity": "the original shareholders' equity",
        "bonds": "the straight bonds outstanding",
        "deposits": "the deposits outstanding, without their insurance",
        "coco": "the CoCos outstanding",
        "deposit_insurance": "the insurer's payment at default, valued today",
        "bank_value": "assets plus tax shields, less bankruptcy costs and the insurance",
        "conversion_probability": "the risk-neutral probability of conversion by the horizon",
        "default_probability": "the risk-neutral probability of default by the horizon",
        "probability_error": "an estimate of the absolute error of both probabilities",
        "coco_par_coupon": "the coupon rate at which the CoCos are worth their face value",
        "insurance_premium": "the fair yearly premium for each unit of deposits, until default",
    },
    evaluate=evaluate,
    example=[
        {"name": "calm"} | EXAMPLE,
        {"name": "in crisis"} | EXAMPLE | {"start_regime": 2},
    ],
)
