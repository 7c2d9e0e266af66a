"""One bank and one CoCo, stated in the inputs of each model."""

import math

from structcoco.errors import NoSolutionError
from structcoco.models import boursicot, derivative, hilscher_raviv, le_courtois_su, meng, pennacchi
from structcoco.studies.comparison.bank import Bank

CALM_YEARS = 10
CRISIS_YEARS = 2
LEAST_RATE = 1e-4
"""For the models that need a positive rate, or a positive payout."""


def _rate(bank: Bank) -> float:
    return max(bank.rate, LEAST_RATE)


def _coupon(bank: Bank) -> float:
    return _rate(bank) if bank.coupon is None else bank.coupon


def _diffusion(bank: Bank) -> float:
    """The volatility between jumps."""
    return bank.asset_volatility * math.sqrt(1 - bank.jump_variance_share)


def _jump(bank: Bank) -> float:
    """The root mean square of a log jump."""
    return bank.asset_volatility * math.sqrt(bank.jump_variance_share / bank.jump_intensity)


def _normal_jumps(bank: Bank) -> dict[str, float]:
    """Normal log jumps of that size, nearly always downward as in Meng's equation 4."""
    deviation = _jump(bank) / math.hypot(1, meng.JUMP_QUANTILE)
    return {
        "jump_intensity": bank.jump_intensity if deviation else 0.0,
        "jump_mean": 0 - meng.JUMP_QUANTILE * deviation,
        "jump_volatility": deviation,
    }


def as_hilscher_raviv(bank: Bank) -> hilscher_raviv.Bank:
    """The model has no payouts, so its rate is the assets' growth after them."""
    return hilscher_raviv.Bank(
        asset_value=bank.asset_value,
        asset_volatility=bank.asset_volatility,
        rate=bank.asset_growth,
        maturity=bank.maturity,
        deposits_face=bank.senior_liabilities,
        junior_face=bank.coco_face,
        conversion_ratio=bank.holders_share,
        conversion_buffer=bank.barrier / bank.liabilities - 1,
        seizure_gap=0.0,
    )


def as_meng(bank: Bank) -> meng.Bank:
    """Senior creditors earn the interest rate, and close the bank when assets just cover them."""
    if bank.recovery > 1:
        raise NoSolutionError("the model's CoCo cannot gain at conversion, and this one does")
    rate = _rate(bank)
    return meng.Bank(
        asset_value=bank.asset_value,
        asset_volatility=_diffusion(bank),
        payout_ratio=rate - bank.asset_growth,
        rate=rate,
        maturity=bank.maturity,
        deposits_face=bank.senior_liabilities - bank.senior_debt,
        senior_face=bank.senior_debt,
        junior_face=bank.coco_face,
        deposits_coupon=rate,
        senior_coupon=rate,
        junior_coupon=_coupon(bank),
        shares=bank.shares,
        default_threshold=1.0,
        senior_recovery=1.0,
        junior_recovery=0.0,
        conversion_threshold=bank.barrier / bank.liabilities,
        conversion_loss=1 - bank.recovery,
        **_normal_jumps(bank),  # type: ignore[arg-type]
    )


def as_derivative(bank: Bank) -> derivative.CoCo:
    """The share falls in step with the equity. Daily coupons stand for a continuous one."""
    trigger = bank.equity_left * bank.share_price
    return derivative.CoCo(
        share_price=bank.share_price,
        share_volatility=bank.share_volatility,
        dividend_yield=bank.dividend_yield,
        rate=bank.rate,
        maturity=bank.maturity,
        coupon=_coupon(bank),
        coupons_per_year=365,
        trigger_price=trigger,
        loss_absorption="conversion" if bank.recovery else "write-down",
        conversion_price=bank.conversion_price or trigger / bank.recovery
        if bank.recovery
        else None,
    )


def as_pennacchi(bank: Bank) -> pennacchi.Bank:
    """All senior debt counts as deposits, and the rate is constant."""
    deposits = bank.senior_liabilities
    return pennacchi.Bank(
        maturity=bank.maturity,
        coupon=_coupon(bank),
        asset_to_deposits=bank.asset_value / deposits,
        target_asset_to_deposits=(bank.liabilities + bank.target_equity * bank.equity) / deposits,
        deposit_reversion=bank.deposit_reversion,
        coco_to_deposits=bank.coco_face / deposits,
        conversion_multiple=bank.recovery,
        trigger_equity_ratio=(1 - bank.holders_share) * (bank.barrier / deposits - 1),
        asset_volatility=_diffusion(bank),
        rate=_rate(bank),
        rate_mean=_rate(bank),
        rate_reversion=0.0,
        rate_volatility=0.0,
        correlation=0.0,
        **_normal_jumps(bank),
    )


def as_le_courtois_su(bank: Bank) -> le_courtois_su.Bank:
    """Calm today, with the others' variance in the long run. No tax, and no bankruptcy cost."""
    rate = _rate(bank)
    threshold = bank.barrier / bank.liabilities
    time_in_crisis = CRISIS_YEARS / (CALM_YEARS + CRISIS_YEARS)
    calm = 1 / (1 + time_in_crisis * (bank.crisis_variance - 1))
    variances = (calm, calm * bank.crisis_variance)
    return le_courtois_su.example_bank(
        generator=[[-1 / CALM_YEARS, 1 / CALM_YEARS], [1 / CRISIS_YEARS, -1 / CRISIS_YEARS]],
        rate=[rate] * 2,
        asset_volatility=[_diffusion(bank) * math.sqrt(scale) for scale in variances],
        jump_intensity=[_normal_jumps(bank)["jump_intensity"] * scale for scale in variances],
        up_probability=[0.0] * 2,
        down_decay=[math.sqrt(2) / max(_jump(bank), 1e-5)] * 2,
        horizon=bank.maturity,
        asset_value=bank.asset_value,
        payout_ratio=rate - bank.asset_growth,
        tax_rate=0.0,
        threshold=threshold,
        original_share=1 - bank.holders_share,
        equity_recovery=1 - 1 / threshold,
        debt_recovery=1 / threshold,
        bonds_face=bank.senior_debt,
        bonds_coupon=rate,
        bonds_rollover=1 / bank.maturity,
        deposits_face=bank.senior_liabilities - bank.senior_debt,
        deposits_coupon=rate,
        deposits_rollover=1 / bank.maturity,
        coco_face=bank.coco_face,
        coco_coupon=_coupon(bank),
        coco_rollover=1 / bank.maturity,
    )


def as_boursicot(bank: Bank) -> boursicot.Bank:
    """The intensities follow Appendix C, with today's debt ratio as the usual one.

    Assets earn the interest rate, so that the model's probabilities are risk-neutral too.
    """
    if not bank.recovery:
        raise NoSolutionError("the model's CoCo converts into shares, and cannot be written down")
    unfitted = boursicot.EXAMPLE_BANK.replace(
        debt_ratio=bank.liabilities / bank.asset_value,
        rate=math.expm1(bank.rate),
        expected_return=math.expm1(bank.rate),
        asset_volatility=bank.asset_volatility,
        coco_share=bank.coco_face / bank.liabilities,
        bond_share=bank.senior_debt / bank.senior_liabilities,
        trigger_debt_ratio=bank.liabilities / bank.barrier,
    )
    return boursicot.calibrate(unfitted, unfitted.debt_ratio).inputs
