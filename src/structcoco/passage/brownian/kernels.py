"""Scalar kernels for geometric Brownian motion above a lower barrier. They check no input.

Call these from other kernels. From Python, use `structcoco.passage.brownian.Barrier`.
"""

import math

from structcoco.numerics.extended import exact_log_forward
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.normal import normal_cdf, scaled_normal_cdf


@kernel
def log_ratio(a: float, b: float) -> float:
    """The logarithm of a ratio, with full relative accuracy when that is near 1.

    Parameters
    ----------
    a, b
        Positive numbers.

    Returns
    -------
    float
        ln(a/b).
    """
    return math.log1p((a - b) / b) if a > 0.5 * b else math.log(a / b)


@subroutine
def log_forward(s: float, k: float, r: float, q: float, t: float, deviation: float) -> float:
    """ln(forward/k), with an error that is negligible beside `deviation`."""
    carry = (r - q) * t
    plain = log_ratio(s, k) + carry
    if abs(carry) > 200.0 * deviation and abs(plain) < 40.0 * deviation:
        return exact_log_forward(s, k, r, q, t)
    return plain


@kernel
def reflection(d: float, distance: float, gap: float, drift: float, deviation: float) -> float:
    """P(touch the barrier, then end above a level), by the reflection principle.

    Parameters
    ----------
    d
        Φ(d) is the probability of ending above the level.
    distance, gap
        In logs, the barrier lies `distance` below the start, and the level `gap` above the barrier.
    drift, deviation
        The mean and the standard deviation of the whole move in the logarithm.

    Returns
    -------
    float
        The probability.
    """
    reach = 2.0 * distance / deviation
    return scaled_normal_cdf(
        d - reach, -reach * drift / deviation, -0.5 * d * d - reach * gap / deviation
    )


@subroutine
def outcomes(
    s: float, k: float, h: float, r: float, q: float, sigma: float, t: float, measure: float
) -> tuple[float, float, float, float]:
    """Probabilities of: survive and end above k, survive below, touch h and end above, below.

    `measure` is `claims.RISK_NEUTRAL`, or `claims.SHARE_MEASURE` to take the asset as numeraire.
    """
    deviation = sigma * math.sqrt(t)
    if deviation == 0.0:
        final = s * math.exp((r - q) * t)
        above, alive = 1.0 * (final > k), 1.0 * (min(s, final) > h)
        return alive * above, alive * (1 - above), (1 - alive) * above, (1 - alive) * (1 - above)
    d_k = log_forward(s, k, r, q, t, deviation) / deviation + measure * deviation
    if s <= h:
        return 0.0, 0.0, normal_cdf(d_k), normal_cdf(-d_k)
    if h == 0.0:
        return normal_cdf(d_k), normal_cdf(-d_k), 0.0, 0.0
    drift = (r - q) * t + measure * deviation * deviation
    distance = log_ratio(s, h)
    d_h = log_forward(s, h, r, q, t, deviation) / deviation + measure * deviation
    back_h = reflection(d_h, distance, 0.0, drift, deviation)
    # Each max(·, 0) removes only the rounding error of a difference of probabilities.
    survive = max(normal_cdf(d_h) - back_h, 0.0)
    if k <= h:
        below = normal_cdf(-d_k)
        return survive, 0.0, max(normal_cdf(-d_h) - below, 0.0) + back_h, below
    back_k = reflection(d_k, distance, log_ratio(k, h), drift, deviation)
    survive_above = max(normal_cdf(d_k) - back_k, 0.0)
    touch_below = normal_cdf(-d_h) + max(back_h - back_k, 0.0)
    return survive_above, max(survive - survive_above, 0.0), back_k, touch_below


@subroutine
def discounted_touch(
    s: float, h: float, r: float, q: float, sigma: float, t: float, discount: float
) -> float:
    """E[exp(−discount·τ); τ ≤ t] for the first touch τ of h. At discount 0, the probability.

    Needs ν² + 2·discount·σ² ≥ 0 with ν = r − q − σ²/2, which holds if discount = r and q ≥ 0.
    """
    if s <= h:
        return 1.0
    if h == 0.0:
        return 0.0
    distance = log_ratio(s, h)
    deviation = sigma * math.sqrt(t)
    if deviation == 0.0:
        reached = distance + (r - q) * t <= 0.0
        return math.exp(discount * distance / (r - q)) if reached else 0.0
    variance = sigma * sigma
    nu = r - q - 0.5 * variance
    d = log_forward(s, h, r, q, t, deviation) / deviation - 0.5 * deviation
    root = math.sqrt(max(nu * nu + 2.0 * discount * variance, 0.0))
    # root + ν and root − ν: the smaller comes from their product, free of cancellation.
    large = root + abs(nu)
    small = 2.0 * discount * variance / large if large > 0.0 else 0.0
    plus, minus = (large, small) if nu > 0.0 else (small, large)
    log_peak = -discount * t - 0.5 * d * d
    early = scaled_normal_cdf(plus * t / deviation - d, -distance * plus / variance, log_peak)
    late = scaled_normal_cdf(
        -(distance + root * t) / deviation, distance * minus / variance, log_peak
    )
    return early + late
