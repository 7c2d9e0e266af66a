"""The model and its calibration, as ``structcoco value`` and ``structcoco calibrate`` see them."""

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from structcoco.errors import InputError
from structcoco.fields import flag, text
from structcoco.models import Model
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.calibration import IssuerFit, fitted_names
from structcoco.models.at1.fate import LIFE_YEARS, CashFlow
from structcoco.models.at1.fate import cash_flows as flows_of
from structcoco.models.at1.implied import IMPLIED
from structcoco.models.at1.valuation import value

_AT_MARKET = "at market_price if there is one, else at ours"
_OUTPUTS = {
    "price": "value for face_value, with accrued interest",
    "clean_price": "the same without accrued interest",
    "accrued_interest": "interest earned since the last coupon date",
    "next_call_date": "the first call date after the valuation date",
    "yield_to_call": f"yield to the next call, compounded at the coupon frequency; {_AT_MARKET}",
    "yield_to_maturity": "the same for a dated bond that is never called",
    "yield_to_perpetuity": "the same for a perpetual that is never called",
    "yield_to_worst": "the lowest of those and of the yields to every later call",
    "spread_to_call": "over the continuously compounded zero rates, at the price of the yields",
    "spread_to_worst": "the lowest such spread to any call, to maturity or to perpetuity",
    "duration_to_call": "modified duration at yield_to_call",
    "call_probability": "risk-neutral probability of a call on next_call_date, or in its window",
    "loss_probability": "that of the trigger or a failure before that date, or else maturity",
    "expected_life": f"years until repayment or loss; a perpetual counts at most {LIFE_YEARS}",
    "delta": "change in price per unit of share price; the intensity moves by its elasticity",
    "gamma": "change in delta per unit of share price",
    "vega": "with --sensitivities: change in price per unit (100 points) of share_volatility, "
    "or with no share of intensity_volatility",
    "rho": "with --sensitivities: per unit of rate or zero_curve, which moves the share's drift "
    "too; a given reset_index stays",
    "index_rho": "with --sensitivities: per unit of the reset index alone",
    "effective_duration": "with --sensitivities: share of the price lost per unit rise in "
    "discounting and the reset index together; the share's drift is held",
    "spread_duration": "with --sensitivities: the same for a rise in discounting alone",
    "par_coupon": "with --par-coupon: the coupon, the margin moving alongside, that prices at par",
    "implied_trigger_price": "with --implied: the lowest trigger that gives market_price",
    "implied_failure_intensity": "with --implied, or with no share and no failure_intensity: the "
    "lowest intensity that gives market_price",
    "implied_roots": "with --implied: every such value",
    "solver_error": "change in price at the last refinement of the mesh",
}
_HEADLINE = (
    *("price", "clean_price", "yield_to_call", "yield_to_worst", "spread_to_worst"),
    *("call_probability", "loss_probability", "vega", "rho", "index_rho", "effective_duration"),
    *("spread_duration", "par_coupon", "implied_failure_intensity", "implied_roots"),
)
_FIT_OUTPUTS = {
    "failure_reference_price": "the share price at which the intensity holds: as given, or today's",
    "clean_price": "the fitted model's price, without accrued interest",
    "price_error": "clean_price less market_price",
    "left_out_error": "with --left-out: the same, from a fit to the issuer's other bonds; above 0 "
    "the bond is cheap, and below 0 it is rich",
    "rmse": "root mean square of the errors of the issuer's bonds on that day, per 100 of face",
    "converged": "whether the search ended at a minimum that the converged solver confirms",
    "unidentified": "fitted inputs that the prices leave free; their values are not results",
    "on_bound": "fitted inputs that ended on a bound of the search",
    "reachable": "whether any values of the fitted inputs give this market price, even alone",
}
_FLOWS = tuple(field.name for field in dataclasses.fields(CashFlow))

_TERMS = {
    "name": "perpetual",
    "valuation_date": "2023-02-03",
    "coupon": 0.0975,
    "coupons_per_year": 2,
    "day_count": "30/360",
    "first_call_date": "2027-06-23",
    "first_reset_date": "2027-12-23",
    "reset_margin": 0.06383,
    "reset_index": 0.036,
    "share_price": 3.2,
    "share_volatility": 0.5,
    "rate": 0.036,
    "trigger_price": 0.4,
    "market_price": 100.201,
}
_EXAMPLE = [
    _TERMS,
    _TERMS
    | {"name": "may fail or skip coupons", "market_price": 88}
    | {"failure_intensity": 0.03, "failure_elasticity": 1, "coupon_stop_price": 1.0},
    _TERMS
    | {"name": "dated, converts", "maturity_date": "2032-12-23", "market_price": 108}
    | {"loss_absorption": "conversion", "conversion_price_floor": 2.0},
]

# An invented issuer. The last bond has no price, so it is predicted.
_ISSUER = {"issuer": "Example Bank", "valuation_date": "2024-03-15", "share_price": 12.0}
_ISSUER |= {"share_volatility": 0.35, "rate": 0.04, "reset_index": 0.04}
_QUOTED = ("name", "coupon", "first_call_date", "reset_margin", "cet1_trigger", "market_price")
_FIT_EXAMPLE = [
    dict(zip(_QUOTED, bond, strict=False)) | _ISSUER
    for bond in (
        ("6% 2025", 0.06, "2025-06-30", 0.041, 0.07, 97.0),
        ("7.5% 2026", 0.075, "2026-09-15", 0.049, 0.05125, 102.5),
        ("4.75% 2028", 0.0475, "2028-02-28", 0.033, 0.07, 86.3),
        ("8.5% 2029", 0.085, "2029-11-01", 0.046, 0.07, 103.4),
        ("5.5% 2031", 0.055, "2031-05-20", 0.037, 0.05125, 92.4),
        ("new issue", 0.08, "2030-03-15", 0.04, 0.07),
    )
]


def _plain(results: Mapping[str, Any]) -> dict[str, Any]:
    """Results that apply, with dates as ISO text, which every kind of file keeps."""
    return {
        name: result.isoformat() if isinstance(result, datetime.date) else result
        for name, result in results.items()
        if result is not None and result != ""
    }


def _evaluate(options: Mapping[str, Any], bond: Bond) -> dict[str, Any]:
    return _plain(vars(value(bond, **options)))


def _cash_flows(bond: Bond) -> dict[str, Any]:
    flows = [_plain(vars(flow)) for flow in flows_of(bond)]
    return {name: [flow[name] for flow in flows] for name in _FLOWS}


def valuation(cash_flows: bool = False, **options: Any) -> Model:
    """The model with the `options` of `value`, or with cash flows in place of its results."""
    if cash_flows:
        if any(options.values()):
            raise InputError("cash_flows", "is a table of its own; ask for the other results apart")
        outputs = dict.fromkeys(_FLOWS, "see `CashFlow`")
        return Model(Bond, outputs, _cash_flows, _EXAMPLE, known=tuple(_OUTPUTS), long=True)
    return Model(
        title="A traded AT1",
        inputs=Bond,
        outputs=_OUTPUTS,
        evaluate=partial(_evaluate, options),
        example=_EXAMPLE,
        headline=(*_HEADLINE, "delta", "gamma") if options.get("sensitivities") else _HEADLINE,
        sparse=True,
        known=tuple(_FIT_OUTPUTS),
        options={
            "sensitivities": flag("add those to volatility and rates, and the durations"),
            "implied": IMPLIED,
            "par_coupon": flag("add the coupon at which the bond is worth par"),
            "cash_flows": flag("give a row for each date of each bond"),
        },
        with_options=valuation,
        calibration=calibration(),
    )


def _calibrate(fit: Sequence[str] | None, left_out: bool, bonds: Sequence[Bond]) -> dict[str, Any]:
    issuer = IssuerFit(bonds, fit)
    columns = issuer.columns()
    return columns | {"left_out_error": issuer.left_out_errors()} if left_out else columns


def calibration(fit: Sequence[str] | None = None, left_out: bool = False) -> Model:
    """The fit of these inputs, or of the default ones, to each issuer's bonds on each day."""
    names = fitted_names(fit)
    meanings = {field.name: field.metadata["spec"].doc for field in dataclasses.fields(Bond)}
    return Model(
        title="An issuer's AT1s, fitted to their prices",
        inputs=Bond,
        outputs={name: f"fitted: {meanings[name]}" for name in names} | _FIT_OUTPUTS,
        evaluate=partial(_calibrate, fit, left_out),
        example=_FIT_EXAMPLE,
        together=("issuer", "valuation_date"),
        headline=(*names, "clean_price", "price_error", "left_out_error", "on_bound"),
        sparse=True,
        known=tuple(_OUTPUTS),
        options={
            "fit": text("the inputs to fit, between commas", default=None),
            "left_out": flag("add each bond's error in a fit to the issuer's other bonds"),
        },
        with_options=calibration,
    )


MODEL = valuation()
