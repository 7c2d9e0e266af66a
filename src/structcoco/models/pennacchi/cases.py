"""The model as ``structcoco.value`` sees it."""

from typing import Any

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.models import Model
from structcoco.models.pennacchi.bank import Bank
from structcoco.models.pennacchi.valuation import value


def _evaluate(bank: Bank) -> dict[str, Any]:
    """The price must exist. The two results that need further solutions may give way to a note."""
    values = value(bank)
    results, notes = {}, []
    for name in MODEL.outputs:
        try:
            results[name] = getattr(values, name)
        except NoSolutionError as error:
            notes.append(str(error))
        except ConvergenceError as error:
            notes.append(f"{name}: {error}")
    return results | ({"note": "; ".join(notes)} if notes else {})


_DRAFT = {
    "name": "draft example",
    "maturity": 5,
    "coupon": 0.05,
    "asset_to_deposits": 1.15,
    "target_asset_to_deposits": 1.1,
    "deposit_reversion": 0.5,
    "coco_to_deposits": 0.04,
    "conversion_multiple": 1,
    "trigger_equity_ratio": 0.02,
    "asset_volatility": 0.02,
    "jump_intensity": 1,
    "jump_mean": -0.01,
    "jump_volatility": 0.02,
    "rate": 0.035,
    "rate_mean": 0.069,
    "rate_reversion": 0.114,
    "rate_volatility": 0.07,
    "correlation": -0.2,
}

MODEL: Model = Model(
    title="Pennacchi's structural approach",
    inputs=Bank,
    outputs={
        "price": "value per 100 of face, with the trigger watched continuously",
        "price_error": "a cautious estimate of the price's numerical error",
        "conversion_probability": "probability of conversion by maturity",
        "par_coupon": "the coupon at which the price is 100",
        "riskless_bond": "value per 100 of the same coupons and face without risk",
    },
    evaluate=_evaluate,
    example=[
        _DRAFT,
        _DRAFT | {"name": "conversion below par", "conversion_multiple": 0.8},
        _DRAFT | {"name": "no jumps", "jump_intensity": 0},
    ],
)
