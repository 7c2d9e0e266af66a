"""Each model's conversion probability and par spread, and the features that set them apart."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from structcoco.fields import Array
from structcoco.models import boursicot, derivative, hilscher_raviv, le_courtois_su, meng, pennacchi
from structcoco.papers.every_model import mapping
from structcoco.papers.every_model.mapping import Case
from structcoco.papers.meng.scenarios import BANKS, RATE


class Result(NamedTuple):
    """Probabilities of conversion by the dates asked for, and the par coupon less the rate."""

    probabilities: Array
    spread: float


Method = Callable[[Case, Array], Result]


def _hilscher_raviv(case: Case, years: Array, *, payouts: bool = True) -> Result:
    """The CoCo has no coupon, so its spread is that of its yield."""
    bank = mapping.as_hilscher_raviv(case)
    bank = bank if payouts else bank.replace(rate=RATE)
    price = hilscher_raviv.value(bank).coco / bank.junior_face
    curve = hilscher_raviv.value(bank.replace(maturity=years)).conversion_probability
    return Result(np.asarray(curve), float(-np.log(price) / bank.maturity - bank.rate))


def _meng(case: Case, years: Array) -> Result:
    bank = mapping.as_meng(case)
    curve = [meng.value(bank.replace(maturity=t)).conversion_probability for t in years]
    return Result(np.array(curve), (meng.value(bank).coco_par_yield or 0.0) - RATE)


def _derivative(approach: str, case: Case, years: Array) -> Result:
    coco = mapping.as_derivative(case)
    curve = derivative.value(coco.replace(maturity=years), "credit").conversion_probability
    return Result(np.asarray(curve), float(derivative.par_coupon(coco, approach)) - RATE)


def _pennacchi(case: Case, years: Array) -> Result:
    bank = mapping.as_pennacchi(case)
    coupon = pennacchi.par_coupon(bank, tolerance=0.002)
    curve = pennacchi.conversion_probability(bank.replace(coupon=coupon), maturity=years)
    return Result(np.asarray(curve), coupon - RATE)


def _le_courtois_su(case: Case, years: Array) -> Result:
    bank = mapping.as_le_courtois_su(case)
    curve = le_courtois_su.probabilities(bank, years).conversion.value
    return Result(np.asarray(curve), le_courtois_su.coco_par_coupon(bank) - RATE)


def _le_courtois_su_to_maturity(case: Case, years: Array) -> Result:
    """The common CoCo on that model's assets, from its law of the conversion time.

    The par spread is the loss times the value of 1 at conversion, over the value of an annuity.
    """
    maturity, (nodes, weights) = case.market.maturity, np.polynomial.legendre.leggauss(20)
    dates = np.append(maturity * (nodes + 1) / 2, maturity)
    found = le_courtois_su.probabilities(mapping.as_le_courtois_su(case), np.append(dates, years))
    own, curve = np.split(np.asarray(found.conversion.value), [dates.size])
    discount, weights = np.exp(-RATE * dates), np.append(maturity * weights / 2, 0.0)
    at_conversion = discount[-1] * own[-1] + RATE * weights @ (discount * own)
    annuity = weights @ (discount * (1 - own))
    return Result(curve, float((1 - case.recovery) * at_conversion / annuity))


def _boursicot(case: Case, years: Array) -> Result:
    """Beyond a year the probability depends on the dividend policy, so we give none."""
    bank = mapping.as_boursicot(case)
    first = boursicot.conversion_probability(bank, measure="risk-neutral")
    return Result(
        np.where(years == 1, first, np.nan), math.log1p(boursicot.coco_coupon(bank)) - RATE
    )


MODELS: dict[str, Method] = {
    "Hilscher–Raviv": _hilscher_raviv,
    "Meng": _meng,
    "Credit derivative": partial(_derivative, "credit"),
    "Equity derivative": partial(_derivative, "equity"),
    "Pennacchi": _pennacchi,
    "Le Courtois–Su": _le_courtois_su,
    "Boursicot": _boursicot,
}
"""Each model on its own kind of bond."""

ALIKE: dict[str, Method] = {
    **{name: MODELS[name] for name in ("Meng", "Credit derivative", "Equity derivative")},
    "Le Courtois–Su": _le_courtois_su_to_maturity,
    "Pennacchi": _pennacchi,
}
"""The models that can price one contract: the same coupon, maturity, trigger and loss."""

UNLIKE: dict[str, Method] = {
    "Hilscher–Raviv, as written": partial(_hilscher_raviv, payouts=False),
    "Hilscher–Raviv, rate less payouts": _hilscher_raviv,
    "Le Courtois–Su, rolling debt": _le_courtois_su,
    "Boursicot": _boursicot,
}
MEASURES = ("Converts in a year", "Converts by maturity", "Par spread (bp)")


def measures(model: Method, case: Case) -> list[float]:
    """The three `MEASURES`."""
    found = model(case, np.array([1.0, case.market.maturity]))
    return [*found.probabilities.tolist(), 1e4 * found.spread]


def compare(case: Case, models: Mapping[str, Method] = MODELS) -> dict[str, pd.DataFrame]:
    """For each measure, a table of models by banks, on this case's assumptions."""
    found = np.array([[measures(m, case.replace(bank=b)) for b in BANKS] for m in models.values()])
    index = pd.Index(models, name="Model")
    return {
        name: pd.DataFrame(found[:, :, k], index, list(BANKS)) for k, name in enumerate(MEASURES)
    }


def common_inputs(case: Case) -> pd.DataFrame:
    """What every model is told, as text."""

    def column(one: Case) -> dict[str, str]:
        market = one.market
        return {
            "Assets over liabilities (printed)": f"{market.asset_value / market.liabilities:.4f}",
            "The same ratio at conversion (assumed)": f"{one.barrier / market.liabilities:.4f}",
            "Maturity in years (printed)": f"{market.maturity:.2f}",
            "Payout ratio (printed)": f"{market.payout_ratio:.2%}",
            "Loss at conversion (printed)": f"{1 - one.recovery:.1%}",
            "Asset volatility (derived)": f"{one.volatility:.2%}",
            "Typical jump (assumed)": f"{-one.jump:z.1%}",
            "Assets over senior debt (printed)": f"{market.asset_value / one.senior:.4f}",
            "Pennacchi's target for that ratio (assumed)": f"{one.target_ratio:.4f}",
        }

    return pd.DataFrame({b: column(case.replace(bank=b)) for b in BANKS}).rename_axis("Input")


def one_feature_at_a_time(case: Case) -> pd.DataFrame:
    """The measures as each model's features are switched on."""
    smooth = case.replace(jump_variance_share=0.0, crisis_variance=1.0, deposit_reversion=0.0)
    jumping = smooth.replace(jump_variance_share=case.jump_variance_share)
    steps: dict[str, tuple[Method, Case]] = {
        "Brownian assets (Meng without jumps)": (_meng, smooth),
        "With jumps (Meng)": (_meng, case),
        "With jumps, and no dividends": (_pennacchi, jumping),
        "… and deposits that revert (Pennacchi)": (_pennacchi, case),
        "With exponential jumps, and rolling debt": (_le_courtois_su, jumping),
        "… and regimes (Le Courtois–Su)": (_le_courtois_su, case),
        "Brownian, no coupons (Hilscher–Raviv)": (_hilscher_raviv, case),
        "… and no payouts, as written": (partial(_hilscher_raviv, payouts=False), case),
        "A lognormal share (credit derivative)": (MODELS["Credit derivative"], case),
        "Deposits that revert, and no jumps (Pennacchi)": (
            _pennacchi,
            case.replace(jump_variance_share=0.0),
        ),
    }
    rows = {name: measures(*step) for name, step in steps.items()}
    return pd.DataFrame(rows, index=list(MEASURES)).T.rename_axis("Step")
