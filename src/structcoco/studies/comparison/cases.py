"""The comparison as `structcoco.compare` and `structcoco example` see it."""

import dataclasses
from functools import partial
from typing import Any

import numpy as np

from structcoco.models import Model, load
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
    return {name: [row[name] for row in rows] for name in _OUTPUTS}


def _own_inputs(model: str, bank: Bank) -> dict[str, Any]:
    fields = model_inputs(bank, model).as_dict()
    return {name: np.asarray(x).tolist() for name, x in fields.items() if x is not None}


def _translation(inputs: str) -> Model:
    """The table that states each bank in the terms of one model."""
    target = load(inputs)
    outputs = {field.name: "" for field in dataclasses.fields(target.inputs)}
    return Model(Bank, outputs, partial(_own_inputs, inputs), (), title=target.title)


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
}

MODEL = Model(
    title="One bank in every model",
    inputs=Bank,
    outputs=_OUTPUTS,
    evaluate=_evaluate,
    long=True,
    example=[
        _NORDBANK | {"conversion_price": 10.0},
        _NORDBANK | {"name": "Nordbank, write-down", "loss_absorption": "write-down"},
    ],
    options={"inputs": MODEL_NAME},
    with_options=_translation,
)
