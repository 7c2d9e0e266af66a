"""The normal distribution, as kernels that stay accurate far into the tail."""

import math

from structcoco.numerics.jit import subroutine

_ROOT_HALF = math.sqrt(0.5)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@subroutine
def normal_cdf(x: float) -> float:
    """Φ(x), with full relative accuracy for negative x."""
    return 0.5 * math.erfc(-x * _ROOT_HALF)


@subroutine
def scaled_normal_cdf(x: float, log_scale: float, log_peak: float) -> float:
    """exp(log_scale)·Φ(x), where the first factor may overflow and the second underflow.

    `log_peak` is ``log_scale - x²/2``. The caller simplifies it by hand, because the two terms
    can be near 1e14 and cancel. Far in the tail, Mills' ratio by its asymptotic series then gives
    the product to full precision.
    """
    if x > -20.0:
        return math.exp(log_scale) * normal_cdf(x)
    series = 1.0
    for k in range(19, 0, -2):
        series = 1.0 - k * series / (x * x)
    return math.exp(log_peak) * series / (-x * _ROOT_TWO_PI)
