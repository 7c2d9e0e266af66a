"""The log of forward over strike, in double-double arithmetic where doubles are not enough.

This buys the accuracy that `structcoco.passage.brownian` promises, 1e-10 per 100. At a volatility
of 1e-7, beside mpmath, rounding in ln(S/K) + (r − q)T moves a digital option near the forward by up
to 3e-8 per 100 in doubles, and by 2e-15 here. A kernel cannot call mpmath, and NumPy's long double
is a plain double on some machines.

A double-double number is a pair whose unevaluated sum carries about 32 digits.
"""

import math

from structcoco.numerics.jit import subroutine

Pair = tuple[float, float]

_LOG_TWO = (0.6931471805599453, 2.3190468138462996e-17)


@subroutine
def _exact_sum(a: float, b: float) -> Pair:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@subroutine
def _halves(a: float) -> Pair:
    spread = 134217729.0 * a
    high = spread - (spread - a)
    return high, a - high


@subroutine
def _add(a: Pair, b: Pair) -> Pair:
    total, error = _exact_sum(a[0], b[0])
    return _exact_sum(total, error + a[1] + b[1])


@subroutine
def _multiply(a: Pair, b: Pair) -> Pair:
    product = a[0] * b[0]
    (a1, a2), (b1, b2) = _halves(a[0]), _halves(b[0])
    error = ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2
    return _exact_sum(product, error + a[0] * b[1] + a[1] * b[0])


@subroutine
def _divide(a: Pair, b: Pair) -> Pair:
    quotient = a[0] / b[0]
    remainder = _add(a, _multiply(b, (-quotient, 0.0)))
    return _exact_sum(quotient, remainder[0] / b[0])


@subroutine
def exact_log_forward(
    spot: float, strike: float, rate: float, dividend_yield: float, maturity: float
) -> float:
    """ln(spot/strike) + (rate − dividend_yield)·maturity, accurate even when the terms cancel."""
    (top, top_power), (bottom, bottom_power) = math.frexp(spot), math.frexp(strike)
    # ln(top/bottom) = 2 atanh(z), and |z| < 1/3.
    z = _divide(_exact_sum(top, -bottom), _exact_sum(top, bottom))
    square, series = _multiply(z, z), (0.0, 0.0)
    for k in range(51, 0, -2):
        series = _add(_multiply(series, square), _divide((2.0, 0.0), (float(k), 0.0)))
    powers = _multiply(_LOG_TWO, (float(top_power - bottom_power), 0.0))
    carry = _multiply(_exact_sum(rate, -dividend_yield), (maturity, 0.0))
    return _add(_add(_multiply(series, z), powers), carry)[0]
