"""The model and its calibration, as ``structcoco value`` and ``structcoco calibrate`` see them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from structcoco.fields import check, choice
from structcoco.models import Model
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.calibration import calibrate
from structcoco.models.meng.conversion import calibrate_conversion
from structcoco.models.meng.market import PAPER_BOUNDS, QUOTES, Market
from structcoco.models.meng.valuation import value

_OUTPUTS = {
    "share_price": "price of one share",
    "equity_volatility": "volatility of the shares, from diffusion and jumps",
    "cds_spread": "fair premium for protection on the senior debt",
    "call_price": "price of a European call on one share",
    "senior_yield": "yield of the senior debt",
    "junior_yield": "yield of the junior debt or CoCo",
    "default_probability": "probability of default by maturity",
    "conversion_probability": "probability of reaching the conversion barrier by maturity",
    "coco_par_yield": "coupon at which the CoCo is worth its face value",
    "cost_of_debt": "mean yield of all the debt, with a CoCo at its par yield",
    "deposits": "value of the deposits",
    "senior_debt": "value of the senior debt",
    "junior_debt": "value of the junior debt or CoCo",
    "equity": "value of all the shares",
    "bankruptcy_costs": "value of what is lost at default, less anything that a guarantor pays in",
    "solver_error": "largest relative change between the last two meshes",
}


def _evaluate(bank: Bank) -> dict[str, Any]:
    return {name: x for name, x in vars(value(bank)).items() if x not in (None, "")}


# TD at 31 October 2019, in millions of Canadian dollars, from the paper's Tables 1, 2 and 4.
_SHEET = {
    "asset_value": 1_462_910,
    "payout_ratio": 0.0161,
    "rate": 0.0176,
    "maturity": 3.68,
    "deposits_face": 913_862,
    "senior_face": 383_741,
    "junior_face": 35_786,
    "deposits_coupon": 0.015,
    "senior_coupon": 0.0268,
    "junior_coupon": 0.0288,
    "shares": 1722.12,
    "call_strike": 66,
    "call_maturity": 0.55,
}
_DIFFUSION = _SHEET | {
    "asset_volatility": 0.0126,
    "default_threshold": 1.0606,
    "senior_recovery": 0.9,
    "junior_recovery": 0.85,
}
_JUMPS = _DIFFUSION | {"jump_intensity": 0.1, "jump_mean": -0.01}
_QUOTED = _SHEET | dict(zip(QUOTES, (75.21, 0.1614, 0.0033, 9.6, 0.0215, 0.0235), strict=True))

_PROCESS = choice("what the assets follow", "gbm", "jump", default="jump")


@dataclass(frozen=True, kw_only=True)
class Quoted(Market):
    """A bank to calibrate. With `conversion_loss`, its conversion threshold is fitted too."""

    search: str = choice(
        "the bounds on the parameters: wide, or the paper's", "wide", "paper", default="wide"
    )


def _calibrate(process: str, market: Quoted) -> dict[str, Any]:
    fit = calibrate(market, process, bounds=PAPER_BOUNDS if market.search == "paper" else None)
    row: dict[str, Any] = fit.parameters | {f"{name}_error": x for name, x in fit.errors.items()}
    row |= {"rss": fit.rmse, "converged": fit.converged}
    row |= {"unidentified": list(fit.unidentified), "on_bound": list(fit.on_bound)}
    notes = fit.notes
    if process == "jump":
        row["jump_volatility"] = fit.inputs.jump_deviation
    if market.conversion_loss is not None:
        of = "share_price" if market.coco_par_yield is None else "coco_par_yield"
        quote = getattr(market, of)
        second = calibrate_conversion(fit.inputs, market.conversion_loss, quote, of=of)
        row |= second.parameters | {"conversion_error": second.errors[of]}
        row["converged"] &= second.converged
        row["on_bound"] += second.on_bound
        # The threshold is measured from parameters that may themselves be free.
        if second.unidentified or {"default_threshold", "asset_volatility"} & {*fit.unidentified}:
            row["unidentified"] += second.parameters
        notes += second.notes
    return row | {"note": " ".join(notes)} if notes else row


def calibration(process: str = "jump") -> Model:
    """The fit of one process, "gbm" or "jump", to a bank's quotes."""
    process = check("process", process, _PROCESS)
    jumps = {
        "jump_intensity": "jumps a year",
        "jump_mean": "mean log jump",
        "jump_volatility": "deviation of the log jump, from equation 4",
    }
    return Model(
        inputs=Quoted,
        outputs={
            "default_threshold": "assets over liabilities at default",
            "asset_volatility": "volatility between jumps",
            "senior_recovery": "share of senior debt paid at default",
            "junior_recovery": "share of junior debt paid at default",
            **(jumps if process == "jump" else {}),
            "conversion_threshold": "assets over liabilities at conversion",
            **{f"{name}_error": f"the model's {name} over the quote, less 1" for name in QUOTES},
            "conversion_error": "the same for the quote that set the conversion threshold",
            "rss": "root mean square of the errors in the six quotes, or those given",
            "converged": "whether the search ended at a minimum that a finer mesh confirms",
            "unidentified": "parameters that the quotes leave free; their values are not results",
            "on_bound": "parameters that ended on a bound of the search",
        },
        evaluate=partial(_calibrate, process),
        example=[
            {"name": "TD"} | _QUOTED | {"search": "paper"},
            {"name": "TD, with its CoCo"}
            | _QUOTED
            | {"search": "paper", "conversion_loss": 0.2438},
        ],
        title="Meng, Metzler and Reesor",
        options={"process": _PROCESS},
        with_options=calibration,
    )


MODEL = Model(
    inputs=Bank,
    outputs=_OUTPUTS,
    evaluate=_evaluate,
    example=[
        {"name": "no jumps"} | _DIFFUSION,
        {"name": "jumps"} | _JUMPS,
        {"name": "CoCo"} | _JUMPS | {"conversion_threshold": 1.05, "conversion_loss": 0.2438},
    ],
    title="Meng, Metzler and Reesor",
    calibration=calibration(),
)
