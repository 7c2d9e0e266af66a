"""The same three results from every model."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import StructCocoError
from structcoco.fields import Real, check, choice
from structcoco.models import boursicot, derivative, hilscher_raviv, le_courtois_su, meng, pennacchi
from structcoco.studies.comparison import mapping
from structcoco.studies.comparison.bank import Bank

_VEGA_STEP = 0.02
"""Of the volatility, up and down."""


@dataclass(frozen=True)
class Values:
    """One model's results for one bank. A result that the model does not give is NaN.

    Attributes
    ----------
    par_spread
        The continuous coupon at which the CoCo is worth its face, less the interest rate.
    conversion_probability
        The risk-neutral probability of reaching the trigger within `horizon` years.
    equity_vega
        The slope of the equity's value in the model's ``asset_volatility``, over the assets' value.
        The jumps and the contract are held fixed. At 0.2, one percentage point more of volatility
        gives the shareholders 0.2% of the assets.
    horizon
        The maturity, or one year for Boursicot's model, which looks no further.
    note
        Why a result is missing, or how the model departs from the bank as stated.
    """

    par_spread: float = math.nan
    conversion_probability: Real = math.nan
    equity_vega: float = math.nan
    horizon: Real = math.nan
    note: str = ""


class _Method(NamedTuple):
    """How to state a bank in a model, and how to get each result from the model's own inputs.

    `equity` may leave out a constant. In Pennacchi's model, and in Hilscher and Raviv's as we state
    the bank, senior debt stays at par, so shareholders gain just what the CoCo loses.
    """

    state: Callable[[Bank], Any]
    spread: Callable[[Any], Any]
    probability: Callable[[Any, Any], Any]
    equity: Callable[[Any, Bank], Any] | None = None


def _zero_coupon_spread(own: hilscher_raviv.Bank) -> Real:
    """That CoCo has no coupon, so its spread is that of its yield."""
    return -np.log(hilscher_raviv.value(own).coco / own.junior_face) / own.maturity - own.rate


def _meng_probability(own: meng.Bank, years: float) -> float | None:
    return meng.value(own.replace(maturity=years), wanted=()).conversion_probability


def _derivative(approach: str) -> _Method:
    return _Method(
        mapping.as_derivative,
        lambda own: derivative.par_coupon(own, approach) - own.rate,
        lambda own, t: derivative.value(own.replace(maturity=t), approach).conversion_probability,
    )


_METHODS = {
    "hilscher-raviv": _Method(
        mapping.as_hilscher_raviv,
        _zero_coupon_spread,
        lambda own, t: hilscher_raviv.value(own.replace(maturity=t)).conversion_probability,
        lambda own, _: -hilscher_raviv.value(own).coco,
    ),
    "meng": _Method(
        mapping.as_meng,
        lambda own: meng.value(own, wanted=()).coco_par_yield - own.rate,
        np.vectorize(_meng_probability, otypes=[float]),
        lambda own, _: meng.value(own, wanted=()).equity,
    ),
    "credit-derivative": _derivative("credit"),
    "equity-derivative": _derivative("equity"),
    "pennacchi": _Method(
        mapping.as_pennacchi,
        lambda own: pennacchi.par_coupon(own, tolerance=0.002) - own.rate,
        lambda own, t: pennacchi.conversion_probability(own, maturity=t),
        lambda own, bank: -bank.coco_face * pennacchi.value(own, tolerance=0.002).price / 100,
    ),
    "le-courtois-su": _Method(
        mapping.as_le_courtois_su,
        lambda own: le_courtois_su.coco_par_coupon(own) - own.rate[0],
        lambda own, t: le_courtois_su.probabilities(own, t).conversion.value,
        lambda own, _: le_courtois_su.value(own.replace(horizon=0)).equity,
    ),
    "boursicot": _Method(
        mapping.as_boursicot,
        lambda own: math.log1p(boursicot.coco_coupon(own)) - math.log1p(own.rate),
        lambda own, _: boursicot.conversion_probability(own),
    ),
}
MODELS = tuple(_METHODS)
"""The models that are compared, by their names in `structcoco.value`."""
RESULTS = ("par_spread", "conversion_probability", "equity_vega")
MODEL_NAME = choice("give this model's own inputs, ready for `value`, and no results", *MODELS)


def model_inputs(bank: Bank, model: str) -> Any:
    """State a bank in one model's own terms.

    Parameters
    ----------
    bank
        The bank and its CoCo.
    model
        One of `MODELS`.

    Returns
    -------
    Inputs
        The model's own class of inputs, such as `structcoco.models.meng.Bank`.

    Raises
    ------
    StructCocoError
        If the model cannot state this bank.

    References
    ----------
    The mapping is ours. The guide's page on comparing models sets it out.
    """
    return _METHODS[check("model", model, MODEL_NAME)].state(bank)


def value(
    bank: Bank, model: str, *, wanted: Collection[str] = RESULTS, years: ArrayLike | None = None
) -> Values:
    """Value a bank's CoCo in one model. Where the model cannot, the note says why.

    Parameters
    ----------
    bank
        The bank and its CoCo.
    model
        One of `MODELS`.
    wanted
        The results to compute, if not all three.
    years
        One or more horizons for the probability, in place of the maturity.

    Returns
    -------
    Values
        A row of ``structcoco compare``.

    References
    ----------
    Each result is that of the model's own functions, on `model_inputs`.

    Examples
    --------
    >>> from structcoco.studies.comparison import load_banks
    >>> td = load_banks()["TD"]
    >>> [round(1e4 * value(td, model).par_spread) for model in ("meng", "equity-derivative")]
    [103, 45]
    """
    method = _METHODS[check("model", model, MODEL_NAME)]
    try:
        own = method.state(bank)
    except StructCocoError as error:
        return Values(note=f"{model} cannot state this bank: {error}.")
    horizon: Any = bank.maturity if years is None else years
    if model == "boursicot":
        horizon = 1.0
    computations = {
        "par_spread": partial(method.spread, own),
        "conversion_probability": partial(method.probability, own, horizon),
        "equity_vega": partial(_vega, method, own, bank),
    }
    results = {}
    notes = _departures(bank, model)
    for name in wanted:
        check("wanted", name, choice("", *RESULTS))
        try:
            results[name] = np.float64(computations[name]())
        except StructCocoError as error:
            notes.append(f"{model} gives no {name}: {error}.")
    return Values(**results, horizon=horizon, note=" ".join(notes))


def _vega(method: _Method, own: Any, bank: Bank) -> float:
    """A central difference. Every regime's volatility moves by the same amount."""
    if method.equity is None:
        return math.nan
    step = _VEGA_STEP * np.min(own.asset_volatility)
    up = method.equity(own.replace(asset_volatility=own.asset_volatility + step), bank)
    down = method.equity(own.replace(asset_volatility=own.asset_volatility - step), bank)
    return (up - down) / (2 * step) / bank.asset_value


def _departures(bank: Bank, model: str) -> list[str]:
    """What a reader of this row must know."""
    if model == "boursicot":
        return ["boursicot's CoCo is repriced each year, and ignores the maturity and the loss."]
    notes = []
    if bank.rate < mapping.LEAST_RATE and model in ("meng", "pennacchi", "le-courtois-su"):
        notes.append(f"{model} is given an interest rate of one basis point.")
    if bank.recovery > 1:
        notes.append(
            "The new shares are worth more than the CoCo at the trigger, so a spread can be "
            "negative. If you expect a lower share price there, give equity_at_trigger."
        )
    return notes
