"""Special cases in which two models, written apart, must give the same number."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.integrate import fixed_quad

from structcoco.models import boursicot, derivative, hilscher_raviv, le_courtois_su, meng, pennacchi
from structcoco.papers.every_model import mapping
from structcoco.papers.every_model.mapping import Case


class Limit(NamedTuple):
    """Two values of one quantity, and the gap that the two methods' own errors allow."""

    models: str
    when: str
    quantity: str
    first: float
    second: float
    tolerance: float

    @property
    def holds(self) -> bool:
        """Whether the two agree."""
        return abs(self.first - self.second) <= self.tolerance


def _price(bank: meng.Bank) -> float:
    return meng.value(bank).junior_debt / bank.junior_face


def _brownian(case: Case) -> Iterator[Limit]:
    smooth = case.replace(jump_variance_share=0.0, crisis_variance=1.0)
    plain, rolling = mapping.as_meng(smooth), mapping.as_le_courtois_su(smooth)
    touch = float(hilscher_raviv.value(mapping.as_hilscher_raviv(case)).conversion_probability)
    ours = meng.value(plain).conversion_probability or 0.0
    yield Limit("Hilscher–Raviv, Meng", "No jumps", "Probability", touch, ours, 1e-10)
    ours = float(le_courtois_su.probabilities(rolling).conversion.value)
    when = "No jumps, and equal regimes"
    yield Limit("Hilscher–Raviv, Le Courtois–Su", when, "Probability", touch, ours, 1e-8)

    written_down = plain.replace(conversion_loss=1.0, junior_coupon=plain.rate)
    on_assets = mapping.as_derivative(case).replace(
        share_price=plain.asset_value,
        share_volatility=case.volatility,
        dividend_yield=plain.payout_ratio,
        trigger_price=case.barrier,
        loss_absorption="write-down",
    )
    clean = float(derivative.price(on_assets, "equity") - on_assets.accrued_interest) / 100
    when = "No jumps, a write-down, and the assets in place of the share"
    # Daily coupons differ from a continuous one by less than a day's interest.
    yield Limit(
        "Meng, equity derivative", when, "Price", _price(written_down), clean, plain.rate / 365
    )

    bare = mapping.as_derivative(case).replace(coupon=0.0, loss_absorption="write-down")
    credit, equity = (float(derivative.price(bare, one)) / 100 for one in ("credit", "equity"))
    when = "A write-down with no coupon"
    yield Limit("Credit derivative, equity derivative", when, "Price", credit, equity, 1e-10)

    def at_quantile(u: np.ndarray) -> np.ndarray:
        lives = np.clip(-plain.maturity * np.log(u**2), 1e-3, 100)
        return 2 * u * [_price(written_down.replace(maturity=life)) for life in lives]

    ours = le_courtois_su.value(rolling.replace(original_share=1.0)).coco / rolling.coco_face
    mixed = float(fixed_quad(at_quantile, 0, 1, n=80)[0])
    when = "No jumps, equal regimes and a write-down; Meng's maturity is drawn at random"
    yield Limit("Meng, Le Courtois–Su", when, "Price", mixed, ours, 1e-6)


def _jumps(case: Case) -> Iterator[Limit]:
    still = mapping.as_pennacchi(case).replace(
        deposit_reversion=0.0, rate=0.0, rate_mean=0.0, coupon=0.0
    )
    unpaid = dict.fromkeys(("deposits_coupon", "senior_coupon", "junior_coupon"), 0.0)
    twin = mapping.as_meng(case).replace(rate=0.0, payout_ratio=0.0, **unpaid)
    ours = float(pennacchi.conversion_probability(still, tolerance=1e-5))
    when = "Jumps too small to hurt depositors; no interest, payouts or deposit growth"
    theirs = meng.value(twin).conversion_probability or 0.0
    yield Limit("Meng, Pennacchi", when, "Probability", theirs, ours, 1e-4)
    ours = float(pennacchi.value(still, tolerance=1e-3).price) / 100
    yield Limit("Meng, Pennacchi", "The same", "Price", _price(twin), ours, 1e-4)


def _audit(case: Case) -> Limit:
    """A normal and a lognormal return differ by the order of σ, which is the tolerance."""
    sigma, market = 1e-3, case.market
    barrier = market.asset_value * (1 - 1.5 * sigma)
    yearly = mapping.as_boursicot(case).replace(
        rate=0.0,
        asset_volatility=sigma,
        default_base_intensity=0.0,
        default_threshold=2.0,
        conversion_threshold=market.liabilities / barrier,
        conversion_exponent=1e6,
    )
    audited = mapping.as_hilscher_raviv(case).replace(
        rate=0.0,
        maturity=1.0,
        asset_volatility=sigma,
        conversion_buffer=barrier / market.liabilities - 1,
        conversion_ratio=0.0,
    )
    kept = hilscher_raviv.value_with_audits(audited, 1, method="exact").coco / market.junior_face
    return Limit(
        "Hilscher–Raviv, Boursicot",
        "One audit a year, a very steep intensity, little volatility and no interest",
        "Probability",
        float(1 - kept),
        float(boursicot.conversion_probability(yearly, measure="risk-neutral")),
        sigma,
    )


def limits(case: Case) -> list[Limit]:
    """Every limit, on this bank. Prices are for one unit of face."""
    return [*_brownian(case), *_jumps(case), _audit(case)]
