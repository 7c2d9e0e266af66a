"""The two approaches as ``structcoco.value`` sees them."""

from functools import partial

from structcoco.fields import Real
from structcoco.models import Model
from structcoco.models.derivative.contract import CoCo
from structcoco.models.derivative.valuation import value


def _evaluate(coco: CoCo, approach: str) -> dict[str, Real]:
    results = vars(value(coco, approach))
    return {name: result for name, result in results.items() if result is not None}


_BASE = {
    "name": "thesis example",
    "share_price": 120,
    "share_volatility": 0.3,
    "dividend_yield": 0,
    "rate": 0.03,
    "maturity": 10,
    "face": 100,
    "coupon": 0.06,
    "coupons_per_year": 1,
    "trigger_price": 60,
    "loss_absorption": "conversion",
    "conversion_price": 75,
    "conversion_fraction": 1,
}
_EXAMPLE = [
    _BASE,
    _BASE | {"name": "between coupons", "maturity": 7.3, "coupons_per_year": 2},
    _BASE
    | {"name": "half written down", "loss_absorption": "write-down", "conversion_fraction": 0.5},
]
_COMMON = {
    "price": "value in the unit of the face, with accrued interest",
    "conversion_probability": "probability of touching the trigger by maturity",
}

CREDIT = Model(
    title="The credit-derivative approach",
    inputs=CoCo,
    outputs=_COMMON | {"spread": "yield over the interest rate; zero once the CoCo has converted"},
    evaluate=partial(_evaluate, approach="credit"),
    example=_EXAMPLE,
    vectorised=True,
)
EQUITY = Model(
    title="The equity-derivative approach",
    inputs=CoCo,
    outputs=_COMMON
    | {
        "straight_bond": "value of the same coupons and face without risk",
        "knock_in_forward": "value of the shares received less the face given up; added",
        "lost_coupons": "value of the coupons that the trigger cancels; subtracted",
    },
    evaluate=partial(_evaluate, approach="equity"),
    example=_EXAMPLE,
    vectorised=True,
)
