"""The model as ``structcoco.value`` sees it."""

from typing import Any

from structcoco.models import Model
from structcoco.models.boursicot import EXAMPLE_BANK, Bank, value


def _evaluate(bank: Bank) -> dict[str, Any]:
    return {name: result for name, result in vars(value(bank)).items() if result is not None}


_BASE = {"name": "base case"} | {
    name: cell for name, cell in EXAMPLE_BANK.as_dict().items() if isinstance(cell, float)
}

MODEL = Model(
    title="Boursicot, Gauthier and Pourkalbassi",
    inputs=Bank,
    outputs={
        "conversion_probability": "physical probability of conversion or default within a year",
        "default_probability": "physical probability of default within a year",
        "default_probability_without_coco": "the same, at the same debt ratio without a CoCo",
        "bond_coupon": "coupon at which the ordinary bond is worth par",
        "bond_coupon_without_coco": "the same, at the same debt ratio without a CoCo",
        "coco_coupon": "coupon at which the CoCo is worth par",
        "cost_of_debt": "mean rate on deposits, bonds and the CoCo",
        "cost_of_capital": "weighted cost of equity and debt",
        "dividend_rate": "best dividend per unit of assets, with debt_ratio taken as before it",
        "shareholder_value": "discounted dividends per unit of assets, with the CoCo outstanding",
        "shareholder_value_after_conversion": "the same, for the old shareholders once diluted",
        "shareholder_value_never_issued": "the same, had the bank never issued a CoCo",
        "dilution": "share of the bank that conversion gives to the CoCo's holders",
    },
    evaluate=_evaluate,
    example=[
        _BASE,
        _BASE | {"name": "less debt", "debt_ratio": 0.85},
        _BASE | {"name": "larger CoCo", "coco_share": 0.1},
    ],
)
