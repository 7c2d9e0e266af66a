"""Special cases in which two models, written apart, must give the same number."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from structcoco.models import boursicot, derivative, hilscher_raviv, le_courtois_su, meng, pennacchi
from structcoco.studies.comparison import mapping
from structcoco.studies.comparison.bank import Bank
from structcoco.studies.comparison.results import value

Limit = tuple[str, str, str, str, Any, Any, float]
_COLUMNS = ["model", "other_model", "when", "quantity", "first", "second", "tolerance"]


def limits(bank: Bank) -> pd.DataFrame:
    """Strip pairs of models of what sets them apart, and value the same thing in both.

    Parameters
    ----------
    bank
        Any bank. Its CoCo is taken as written down, so that every model can state it.

    Returns
    -------
    pandas.DataFrame
        A row for each pair: ``model``, ``other_model``, ``when`` they coincide, the ``quantity``,
        its ``first`` and ``second`` values, and the ``tolerance`` that the two methods allow.
        Prices are for one unit of face.

    References
    ----------
    The cases are ours. Each follows from the two models' definitions.
    """
    bank = bank.replace(
        loss_absorption="write-down", conversion_price=None, conversion_loss=None, coupon=None
    )
    return pd.DataFrame([*_brownian(bank), *_jumps(bank), _audit(bank)], columns=_COLUMNS)


def _price(own: meng.Bank) -> float:
    return meng.value(own, wanted=()).junior_debt / own.junior_face


def _brownian(bank: Bank) -> Iterator[Limit]:
    smooth = bank.replace(jump_variance_share=0.0, crisis_variance=1.0)
    touch = value(smooth, "hilscher-raviv").conversion_probability
    for other, when in (("meng", "No jumps"), ("le-courtois-su", "No jumps, and equal regimes")):
        second = value(smooth, other).conversion_probability
        yield "hilscher-raviv", other, when, "probability", touch, second, 1e-8

    plain = mapping.as_meng(smooth)
    on_share = mapping.as_derivative(bank)
    on_assets = on_share.replace(
        share_price=plain.asset_value,
        share_volatility=plain.asset_volatility,
        dividend_yield=plain.payout_ratio,
        rate=plain.rate,
        trigger_price=bank.barrier,
    )
    clean = (derivative.price(on_assets, "equity") - on_assets.accrued_interest) / 100
    when = "No jumps, and the assets in place of the share"
    # Daily coupons differ from a continuous one by less than a day's interest.
    yield "meng", "equity-derivative", when, "price", _price(plain), clean, plain.rate / 365

    bare = on_share.replace(coupon=0.0, face=1.0)
    credit = derivative.price(bare, "credit")
    equity = derivative.price(bare, "equity")
    yield "credit-derivative", "equity-derivative", "No coupon", "price", credit, equity, 1e-10

    nodes, weights = np.polynomial.legendre.leggauss(80)
    roots = (nodes + 1) / 2  # The square root of the chance that a bond lives longer.
    lives = np.clip(-2 * bank.maturity * np.log(roots), 1e-3, 100)
    mixed = (weights * roots) @ [_price(plain.replace(maturity=life)) for life in lives]
    rolling = le_courtois_su.value(mapping.as_le_courtois_su(smooth)).coco / bank.coco_face
    when = "No jumps, equal regimes, and Meng's maturity drawn at random"
    yield "meng", "le-courtois-su", when, "price", mixed, rolling, 1e-5


def _jumps(bank: Bank) -> Iterator[Limit]:
    still = mapping.as_pennacchi(bank).replace(
        deposit_reversion=0.0, rate=0.0, rate_mean=0.0, coupon=0.0
    )
    twin = mapping.as_meng(bank).replace(
        rate=0.0, payout_ratio=0.0, deposits_coupon=0.0, senior_coupon=0.0, junior_coupon=0.0
    )
    when = "Jumps too small to hurt depositors; no interest, payouts or deposit growth"
    first = meng.value(twin, wanted=()).conversion_probability
    second = pennacchi.conversion_probability(still, tolerance=1e-5)
    yield "meng", "pennacchi", when, "probability", first, second, 1e-4
    second = pennacchi.value(still, tolerance=1e-3).price / 100
    yield "meng", "pennacchi", when, "price", _price(twin), second, 1e-4


def _audit(bank: Bank) -> Limit:
    """A normal and a lognormal return differ by the order of σ, which is the tolerance."""
    sigma = 1e-3
    barrier = bank.asset_value * (1 - 1.5 * sigma)
    yearly = mapping.as_boursicot(
        bank.replace(rate=0.0, loss_absorption="conversion", conversion_loss=0.0)
    ).replace(
        asset_volatility=sigma,
        default_base_intensity=0.0,
        default_threshold=2.0,
        conversion_threshold=bank.liabilities / barrier,
        conversion_exponent=1e6,
    )
    audited = mapping.as_hilscher_raviv(bank).replace(
        rate=0.0,
        maturity=1.0,
        asset_volatility=sigma,
        conversion_buffer=barrier / bank.liabilities - 1,
    )
    first = 1 - hilscher_raviv.value_with_audits(audited, 1, method="exact").coco / bank.coco_face
    second = boursicot.conversion_probability(yearly)
    when = "One audit a year, a very steep intensity, little volatility and no interest"
    return "hilscher-raviv", "boursicot", when, "probability", first, second, sigma
