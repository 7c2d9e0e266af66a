"""Closed forms for Brownian motion with drift above a barrier at 0. They check no input.

A path that has not jumped is such a motion, discounted at the jump intensity as well.
τ is the time of the first touch. Each form needs drift² + 2·discount·σ² ≥ 0.
"""

import math

from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.normal import scaled_normal_cdf

PEAK = 1 / math.sqrt(2 * math.pi)
"""The normal density at 0."""


@subroutine
def _two_terms(
    x: float, drift: float, sigma: float, t: float, discount: float
) -> tuple[float, float, float, float, float, float]:
    """The two terms of `touch`, their rates of decay and growth in x, their density and speed."""
    variance, deviation = sigma * sigma, sigma * math.sqrt(t)
    speed = math.sqrt(max(drift * drift + 2.0 * discount * variance, 0.0))
    # The smaller rate comes from the product of the two, free of cancellation.
    large = (speed + abs(drift)) / variance
    small = 2.0 * discount / (large * variance) if large > 0.0 else 0.0
    decay, growth = (large, small) if drift > 0.0 else (small, large)
    log_peak = -discount * t - 0.5 * ((x + drift * t) / deviation) ** 2.0
    early = scaled_normal_cdf((speed * t - x) / deviation, -x * decay, log_peak)
    late = scaled_normal_cdf(-(speed * t + x) / deviation, x * growth, log_peak)
    return early, late, decay, growth, PEAK * math.exp(log_peak) / deviation, speed


@kernel
def touch(x: float, drift: float, sigma: float, t: float, discount: float) -> tuple[float, float]:
    """E[exp(−discount·τ); τ ≤ t] from x, and its slope in x."""
    if t <= 0.0:
        return 0.0, 0.0
    early, late, decay, growth, density, _ = _two_terms(x, drift, sigma, t, discount)
    return early + late, growth * late - decay * early - 2.0 * density


@kernel
def ramp(x: float, drift: float, sigma: float, t: float, discount: float) -> tuple[float, float]:
    """E[exp(−discount·τ)·(t − τ)⁺] from x, and its slope in x."""
    if t <= 0.0:
        return 0.0, 0.0
    if (drift * drift / (sigma * sigma) + 2.0 * discount) * t < 1e-10:
        # The formula is 0/0 here. This nudge and the rounding error both stay near 1e-10.
        discount += 1e-10 / t
    early, late, decay, growth, density, speed = _two_terms(x, drift, sigma, t, discount)
    slope = t * (growth * late - decay * early - 2.0 * density)
    slope -= (early - late - x * (decay * early + growth * late)) / speed
    return t * (early + late) - x * (early - late) / speed, slope


@kernel
def surviving_density(x: float, start: float, drift: float, sigma: float, t: float) -> float:
    """The density at x, after t, of the paths that have not touched."""
    variance = sigma * sigma * t
    free = PEAK * math.exp(-0.5 * (x - start - drift * t) ** 2.0 / variance) / math.sqrt(variance)
    return -free * math.expm1(-2.0 * start * x / variance)
