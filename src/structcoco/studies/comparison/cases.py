"""The comparison as `structcoco.compare` and `structcoco example` see it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structcoco.models import Model
from structcoco.studies.comparison.bank import Bank
from structcoco.studies.comparison.results import MODEL_NAME, MODELS, model_inputs, value

_OUTPUTS = {
    "model": "the model's name; each bank has a row for each",
    "par_spread": "the coupon at which the CoCo is worth its face, less the interest rate",
    "conversion_probability": "risk-neutral probability of reaching the trigger by the horizon",
    "horizon": "the years over which that probability runs",
    "equity_vega": "the shareholders' gain from one percentage point more of asset volatility, in "
    "percent of the assets",
    "note": "why a model gives no result, or how it departs from the bank as stated",
}


def _evaluate(bank: Bank) -> dict[str, list[Any]]:
    rows = [vars(value(bank, model)) | {"model": model} for model in MODELS]
    return {name: [_or_blank(row[name]) for row in rows] for name in _OUTPUTS}


def _or_blank(cell: Any) -> Any:
    return None if pd.isna(cell) or cell == "" else cell


def _own_inputs(model: str, bank: Bank) -> dict[str, Any]:
    fields = model_inputs(bank, model).as_dict()
    return {name: np.asarray(x).tolist() for name, x in fields.items()}


def _translation(inputs: str) -> Model:
    """The table that states each bank in the terms of one model."""
    evaluate = partial(_own_inputs, inputs)
    return Model(Bank, {}, evaluate, (), translates=True, title=f"The inputs of {inputs}")


# An invented bank. Amounts and shares are in millions.
_NORDBANK = {
    "name": "Nordbank",
    "total_assets": 800_000,
    "deposits": 450_000,
    "senior_debt": 120_000,
    "coco_face": 6_000,
    "risk_weighted_assets": 280_000,
    "cet1_ratio": 0.14,
    "cet1_trigger": 0.07,
    "share_price": 14.0,
    "shares": 2_000,
    "share_volatility": 0.3,
    "dividend_yield": 0.05,
    "rate": 0.025,
    "maturity": 5,
    "loss_absorption": "conversion",
    "conversion_price": 10.0,
}

MODEL = Model(
    title="One bank in every model",
    inputs=Bank,
    outputs=_OUTPUTS,
    evaluate=_evaluate,
    long=True,
    example=[
        _NORDBANK,
        _NORDBANK | {"name": "Nordbank, low trigger", "cet1_trigger": 0.05125},
    ],
    options={"inputs": MODEL_NAME},
    with_options=_translation,
)
