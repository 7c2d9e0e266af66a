"""The model as ``structcoco.value`` sees it."""

from structcoco.fields import Real
from structcoco.models import Model
from structcoco.models.hilscher_raviv.bank import Bank
from structcoco.models.hilscher_raviv.valuation import value


def _evaluate(bank: Bank) -> dict[str, Real]:
    return vars(value(bank))


_BASE = {
    "name": "base case",
    "asset_value": 108.02,
    "asset_volatility": 0.05,
    "rate": 0.025,
    "maturity": 1,
    "deposits_face": 100,
    "junior_face": 3,
    "conversion_ratio": 0.5,
    "conversion_buffer": 0.01,
    "seizure_gap": 0.03,
}

MODEL = Model(
    title="Hilscher and Raviv",
    inputs=Bank,
    outputs={
        "deposits": "value of the deposits, without insurance",
        "coco": "value of the CoCo",
        "equity": "value of the equity of the bank with a CoCo",
        "conversion_probability": "probability of conversion by maturity",
        "default_probability": "probability of seizure, or of a shortfall on deposits at maturity",
        "subordinated_debt": "value of subordinated debt issued instead of the CoCo",
        "equity_with_subordinated_debt": "value of that bank's equity",
        "default_probability_with_subordinated_debt": "that bank's probability of default",
        "equity_without_junior_debt": "value of the equity of a bank with deposits alone",
    },
    evaluate=_evaluate,
    example=[
        _BASE,
        _BASE | {"name": "riskier assets", "asset_volatility": 0.09},
        _BASE | {"name": "write-down", "conversion_ratio": 0},
    ],
    vectorised=True,
)
