"""The chance that the share touches the trigger. The kernels check no input."""

import math

import numpy as np

from structcoco.fields import Array
from structcoco.models.derivative.blocks import Contracts
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.lanes import exponentiate, mills_ratios
from structcoco.numerics.normal import normal_cdf, scaled_normal_cdf

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@kernel
def touch(distance: float, drift: float, deviation: float) -> float:
    """Equation 3.7: P(a Brownian motion falls by `distance`), from its final mean and deviation."""
    d, reach = (distance + drift) / deviation, 2 * distance / deviation
    comes_back = scaled_normal_cdf(d - reach, -reach * drift / deviation, -0.5 * d * d)
    return min(normal_cdf(-d) + comes_back, 1.0)


@subroutine
def _mills(x: float) -> float:
    """Φ(x)/φ(x)."""
    return scaled_normal_cdf(x, 0.5 * x * x + _LOG_ROOT_TWO_PI, _LOG_ROOT_TWO_PI)


@kernel
def log_survival(distance: float, drift: float, deviation: float) -> float:
    """ln(1 − `touch`), accurate where the difference would cancel or underflow."""
    touched = touch(distance, drift, deviation)
    if touched < 0.999:
        return math.log1p(-touched)
    d, reach, middle = (distance + drift) / deviation, 2 * distance / deviation, drift / deviation
    if middle > 20.0:
        return math.log(-math.expm1(-reach * middle))
    # Survival is φ(d) times the difference of Mills' ratio between d and d − reach.
    if d < -1e3:
        difference = reach / (d * (d - reach) + 3.0)
    elif reach < 1e-5:
        difference = reach * (1.0 + middle * _mills(middle))
    else:
        difference = _mills(d) - _mills(d - reach)
    return math.log(difference) - 0.5 * d * d - _LOG_ROOT_TWO_PI


@kernel
def log_survivals(distance: Array, drift: Array, deviation: Array, out: Array) -> None:
    """`log_survival` for many contracts."""
    for i in range(out.size):
        out[i] = log_survival(distance[i], drift[i], deviation[i])


@kernel
def touches(
    distance: Array, drift: Array, volatility: Array, date: Array, mirror: Array, out: Array
) -> None:
    """`touch` by `date` for many contracts, in loops that the compiler vectorises.

    Each term of equation 3.7 is one normal density times a Mills' ratio. `mirror` is
    (S*/S)^(2μ/σ²), which is needed only where the drift μ is positive.
    """
    direct, reflected = np.empty(out.size), np.empty(out.size)
    for i in range(out.size):
        scale = 1 / (volatility[i] * math.sqrt(date[i]))
        direct[i] = (drift[i] * date[i] + distance[i]) * scale
        reflected[i] = (drift[i] * date[i] - distance[i]) * scale
        out[i] = -0.5 * direct[i] * direct[i] - _LOG_ROOT_TWO_PI
    exponentiate(out)
    mills_ratios(direct)
    mills_ratios(reflected)
    for i in range(out.size):
        ends_below, comes_back = out[i] * direct[i], out[i] * reflected[i]
        mean = drift[i] * date[i]
        total = 1 - ends_below if mean < -distance[i] else ends_below
        total += mirror[i] - comes_back if mean > distance[i] else comes_back
        out[i] = 1.0 if total > 1.0 else total


@kernel
def annuities(
    c: Contracts, dates: int, mirror: Array, discount: Array, growth: Array
) -> tuple[Array, Array, Array]:
    """The values of a coupon of 1 a year, and of its part after a touch; and P(touch by maturity).

    All contracts go through each of the `dates` together, from maturity backwards. `discount` is
    that of maturity, and is overwritten. `growth` undoes the discounting of one period.
    """
    count = mirror.size
    riskless, lost, by_maturity = np.empty(count), np.empty(count), np.empty(count)
    date, touched, payment = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        riskless[i] = lost[i] = 0.0
    for k in range(dates):
        for i in range(count):
            date[i] = c.maturity[i] - k * c.period[i] if k < c.coupon_count[i] else 1.0
        probability = by_maturity if k == 0 else touched
        touches(c.distance, c.drift, c.volatility, date, mirror, probability)
        for i in range(count):
            due = discount[i] if k < c.coupon_count[i] else 0.0
            discount[i] = due * growth[i]
            payment[i] = due * c.period[i]
        for i in range(count):
            riskless[i] += payment[i]
            lost[i] += payment[i] * probability[i]
    return riskless, lost, by_maturity
