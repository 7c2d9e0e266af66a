"""Delta, gamma, vega and rho, by differentiating the closed forms."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array, Real
from structcoco.models.derivative.blocks import Contracts, in_blocks
from structcoco.models.derivative.contract import CoCo, is_credit
from structcoco.models.derivative.kernels import log_survival, touch
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.normal import scaled_normal_cdf

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Greeks:
    """Derivatives of the price, in the unit of the face.

    Attributes
    ----------
    delta, gamma
        The first and second in the share price. Delta is the number of shares that hedges.
    vega
        In the volatility. Divide by 100 for one percentage point.
    rho
        In the interest rate. Divide by 10,000 for one basis point.
    """

    delta: Real
    gamma: Real
    vega: Real
    rho: Real


def greeks(coco: CoCo, approach: str) -> Greeks:
    """The price's sensitivities.

    They are exact derivatives, so they stay accurate next to the trigger. At or below it, they are
    those of the conversion value, with the number of shares held fixed.

    Parameters
    ----------
    coco, approach
        As for `value`.

    Returns
    -------
    Greeks
        Numbers, or arrays of the shape of `coco`.

    References
    ----------
    We differentiate Schmitt (2016), equations 3.11 and 3.12.

    Examples
    --------
    >>> coco = CoCo(share_price=120, share_volatility=0.3, rate=0.03, maturity=10, coupon=0.06,
    ...             trigger_price=60, conversion_price=75)
    >>> print(f"{greeks(coco, 'equity').delta:.3f}")
    0.241
    """
    loop = _credit_loop if is_credit(approach) else _equity_loop

    def in_log_share(c: Contracts) -> dict[str, Array]:
        slope = c.converted * c.fraction * c.recovery
        bend, vega, rho = slope.copy(), np.zeros_like(slope), np.zeros_like(slope)
        loop(c, slope, bend, vega, rho)
        return {"slope": slope, "bend": bend - slope, "vega": vega, "rho": rho}

    slope, bend, vega, rho = (coco.face * unit for unit in in_blocks(in_log_share, coco).values())
    return Greeks(slope / coco.share_price, bend / coco.share_price**2, vega, rho)


class _Touch(NamedTuple):
    """P(touch) and its derivatives. That in the volatility holds the drift of ln S fixed."""

    probability: float
    by_distance: float
    by_distance_twice: float
    by_drift: float
    by_volatility: float


@subroutine
def _slopes(a: float, nu: float, sigma: float, t: float, log_scale: float) -> _Touch:
    """At the log distance a and the drift ν. The derivatives are multiplied by exp(`log_scale`)."""
    deviation, variance = sigma * math.sqrt(t), sigma * sigma
    d, reach, k = (a + nu * t) / deviation, 2 * a / deviation, 2 * nu / variance
    log_peak = log_scale - 0.5 * d * d
    density = math.exp(log_peak) / _ROOT_TWO_PI
    back = scaled_normal_cdf(d - reach, log_scale - k * a, log_peak)
    return _Touch(
        touch(a, nu * t, deviation),
        -2 * density / deviation - k * back,
        (2 * d / deviation + k) * density / deviation + k * k * back,
        -2 * a * back / variance,
        (density * reach + 2 * a * k * back) / sigma,
    )


@subroutine
def _payment(c: Contracts, i: int, k: int, rate: float) -> tuple[float, float]:
    """The date and the value of contract i's payment k, counting back from maturity."""
    date = c.maturity[i] - k * c.period[i]
    return date, (c.coupon[i] * c.period[i] + (k == 0)) * math.exp(-rate * date)


@kernel
def _credit_loop(c: Contracts, slope: Array, bend: Array, vega: Array, rho: Array) -> None:
    """Add the derivatives of one unit of face in ln S (twice), σ and r."""
    for i in range(slope.size):
        a, nu, sigma, t = c.distance[i], c.drift[i], c.volatility[i], c.maturity[i]
        loss = c.at_risk[i] * c.fraction[i] * (1 - c.recovery[i]) / t
        hazard = -log_survival(a, nu * t, sigma * math.sqrt(t)) * c.at_risk[i]
        hit = _slopes(a, nu, sigma, t, hazard)
        duration = convexity = 0.0
        for k in range(int(c.coupon_count[i])):
            date, value = _payment(c, i, k, c.rate[i] + loss * hazard)
            duration += date * value
            convexity += date * date * value
        slope[i] -= duration * loss * hit.by_distance
        bend[i] += (convexity * loss - duration) * loss * hit.by_distance**2.0
        bend[i] -= duration * loss * hit.by_distance_twice
        vega[i] -= duration * loss * (hit.by_volatility - sigma * hit.by_drift)
        rho[i] -= duration * (1 - c.fraction[i] * c.converted[i] + loss * hit.by_drift)


@kernel
def _equity_loop(c: Contracts, slope: Array, bend: Array, vega: Array, rho: Array) -> None:
    """Add the derivatives of one unit of face in ln S (twice), σ and r."""
    for i in range(slope.size):
        a, nu, sigma, t = c.distance[i], c.drift[i], c.volatility[i], c.maturity[i]
        exposed = c.at_risk[i] * c.fraction[i]
        for k in range(int(c.coupon_count[i])):
            date, value = _payment(c, i, k, c.rate[i])
            hit = _slopes(a, nu, sigma, date, 0.0)
            slope[i] -= exposed * value * hit.by_distance
            bend[i] -= exposed * value * hit.by_distance_twice
            vega[i] -= exposed * value * (hit.by_volatility - sigma * hit.by_drift)
            rho[i] -= exposed * value * (hit.by_drift - date * hit.probability)
            rho[i] -= (1 - c.fraction[i] * c.converted[i]) * date * value
        shares = exposed * c.recovery[i] * math.exp(a - c.dividend_yield[i] * t)
        hit = _slopes(a, nu + sigma * sigma, sigma, t, 0.0)
        slope[i] += shares * (hit.probability + hit.by_distance)
        bend[i] += shares * (hit.probability + 2 * hit.by_distance + hit.by_distance_twice)
        vega[i] += shares * (hit.by_volatility + sigma * hit.by_drift)
        rho[i] += shares * hit.by_drift
