"""The bank, its jumps, and what the CoCo pays at conversion."""

import math
from dataclasses import dataclass

import numpy as np

from structcoco.fields import Array, Inputs, Real, check, decimal, number


@dataclass(frozen=True, kw_only=True)
class Bank(Inputs):
    """A bank funded by deposits, equity and one CoCo with a fixed, continuous coupon.

    Amounts are ratios to deposits, and all processes are risk-neutral. The CoCo converts when
    assets over deposits fall to 1 + ē + p·b, where b is its face over deposits at that time.
    Holders then get shares worth p times the face, or all the bank's capital if that is less.
    """

    refused = {  # noqa: RUF012
        "loss absorption": "remove it: a write-down is a conversion_multiple of 0",
        "leverage": "give asset_to_deposits in its place",
        "conversion price": "give conversion_multiple, the shares' worth for one unit of face",
        "cet1 trigger": "give trigger_equity_ratio in its place",
        "checks per year": "a table watches the trigger continuously; use pennacchi.simulate",
    }

    maturity: float = number(
        "years until the CoCo's face is due, T", above=0, at_most=200, unit="years"
    )
    coupon: float = decimal(
        "annual coupon as a share of face, c", at_least=0, below=1, headers=("coupon rate",)
    )
    asset_to_deposits: float = number("assets over deposits today, x₀", above=0, at_most=10)
    target_asset_to_deposits: float = number(
        "the ratio at which deposits stop growing, x̂", at_least=1, at_most=10
    )
    deposit_reversion: float = number(
        "how fast deposits move the ratio to its target, g", at_least=0, at_most=50
    )
    coco_to_deposits: float = decimal("the CoCo's face over deposits today, b₀", above=0, below=1)
    conversion_multiple: float = decimal(
        "value of the shares received for one unit of face, p", at_least=0, at_most=3
    )
    trigger_equity_ratio: float = decimal(
        "the old shareholders' equity over deposits at conversion, ē", at_least=0, below=1
    )
    asset_volatility: float = decimal("volatility of the assets between jumps, σ", above=0, below=1)
    jump_intensity: float = number("jumps a year, λ", at_least=0, at_most=100)
    jump_mean: float = decimal("mean of the log jump in assets", above=-1, below=1)
    jump_volatility: float = decimal("standard deviation of the log jump", at_least=0, below=1)
    rate: float = decimal("the short rate today, r₀", at_least=0, at_most=0.5)
    rate_mean: float = decimal("the short rate's long-run mean", at_least=0, at_most=0.5)
    rate_reversion: float = number("the short rate's speed of reversion, κ", at_least=0, at_most=50)
    rate_volatility: float = decimal(
        "the short rate's volatility, which multiplies its square root", at_least=0, at_most=1
    )
    correlation: float = decimal(
        "correlation of the shocks to assets and to the short rate, ρ", at_least=-1, at_most=1
    )

    @property
    def conversion_threshold(self) -> float:
        """The ratio of assets to deposits at which the CoCo would convert today."""
        return float(threshold(self, self.coco_to_deposits))


def threshold(bank: Bank, coco_to_deposits: Real) -> Real:
    """The ratio of assets to deposits at which the CoCo converts."""
    return 1 + bank.trigger_equity_ratio + bank.conversion_multiple * coco_to_deposits


def conversion_value(bank: Bank, asset_to_deposits: Real, coco_to_deposits: Real) -> Real:
    """What holders get for one unit of face."""
    return np.clip((asset_to_deposits - 1) / coco_to_deposits, 0.0, bank.conversion_multiple)


def asset_shock(bank: Bank, shock_scale: float) -> float:
    """The volatility of the assets' Brownian shock."""
    return bank.asset_volatility * check(
        "shock_scale", shock_scale, number("", above=0, at_most=10)
    )


def jump_variance(bank: Bank) -> float:
    """The variance that a year's jumps add to the log of the assets."""
    return bank.jump_intensity * (bank.jump_mean**2 + bank.jump_volatility**2)


def fixed_drag(bank: Bank) -> float:
    """λk + σ²/2: what the log of the assets loses to keep their mean return at the short rate."""
    return bank.jump_intensity * mean_jump(bank) + bank.asset_volatility**2 / 2


def mean_jump(bank: Bank) -> float:
    """The expected proportional jump in assets, k."""
    return math.expm1(bank.jump_mean + bank.jump_volatility**2 / 2)


def jump_below(bank: Bank, log_size: Real) -> Array:
    """The probability that a log jump is at most `log_size`."""
    from scipy.special import ndtr

    return ndtr((log_size - bank.jump_mean) / max(bank.jump_volatility, 1e-100))


def jump_put(bank: Bank, ratio: Real) -> Array:
    """E[(1 − ratio·Y)⁺] for one jump Y: the bracket of equation 3.24."""
    level = -np.log(ratio)
    assets = ratio * (1 + mean_jump(bank)) * jump_below(bank, level - bank.jump_volatility**2)
    # The floor removes only the rounding error of a worthless put.
    return np.maximum(jump_below(bank, level) - assets, 0.0)


def deposit_premium(bank: Bank, asset_to_deposits: Real | None = None) -> Real:
    """The fair annual premium on one unit of deposits.

    Depositors lose only when a jump takes the assets below the deposits, so the premium is the
    jump intensity times a put on one jump.

    Parameters
    ----------
    bank
        The bank, for its jumps.
    asset_to_deposits
        A ratio, or an array of them. By default, the bank's own.

    Returns
    -------
    float or numpy.ndarray
        An annual rate.

    References
    ----------
    Schmitt (2016), equation 3.24, after Pennacchi (2010).
    """
    ratio = bank.asset_to_deposits if asset_to_deposits is None else asset_to_deposits
    ratio = check("asset_to_deposits", ratio, number("", above=0), broadcasts=True)
    return bank.jump_intensity * jump_put(bank, ratio)
