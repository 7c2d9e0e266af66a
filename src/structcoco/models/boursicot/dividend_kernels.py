"""The best dividend, given the continuation at the nodes of the grid."""

import math

import numpy as np

from structcoco.fields import Array
from structcoco.models.boursicot.grid_kernels import Span, position, ratio_at, stencil
from structcoco.numerics.jit import kernel, subroutine

Limits = tuple[Span, float, float]
"""The span of the grid, then x₀ and m, which cap the dividend (equation 24)."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# From four neighbouring values to the coefficients of their cubic, in each of its three cells.
_TO_CUBIC = np.linalg.inv([np.vander(np.arange(4) - cell, increasing=True) for cell in range(3)])
_NOTHING, _INTERIOR, _BREAK_EVEN, _WHOLE_RETURN = 0, 1, 2, 3


@subroutine
def _fill_cubics(values: Array, cubics: Array) -> None:
    """Add, for each cell, the interpolant's coefficients in the position within the cell."""
    for cell in range(len(cubics)):
        first = stencil(float(cell), len(cubics))[0]
        for power in range(4):
            for j in range(4):
                cubics[cell, power] += _TO_CUBIC[cell - first, power, j] * values[first + j]


@subroutine
def _continuation(cubics: Array, ratio: float, span: Span) -> float:
    """The interpolant, floored at 0."""
    at = position(ratio, span, len(cubics))
    k = min(int(at), len(cubics) - 1)
    s = at - k
    return max(cubics[k, 0] + s * (cubics[k, 1] + s * (cubics[k, 2] + s * cubics[k, 3])), 0.0)


@subroutine
def _best_dividend(cubics: Array, ratio: float, cap: float, span: Span, price: float) -> float:
    """The δ in [0, cap] that maximises price·δ + C((1 + δ)·ratio), exactly for the interpolant."""
    n = len(cubics)
    best, most = 0.0, _continuation(cubics, ratio, span)
    at_cap = price * cap + _continuation(cubics, (1 + cap) * ratio, span)
    if at_cap >= most:
        best, most = cap, at_cap
    start, end = position(ratio, span, n), position((1 + cap) * ratio, span, n)
    if end <= start:
        return best
    bend = price * (span.top - span.low) / (ratio * n * n)
    rising = False
    for k in range(int(start), min(int(end) + 1, n)):
        # The objective's slope in the cell is a + b·s + c·s².
        a, b, c = cubics[k, 1] + 2 * bend * (n - k), 2 * (cubics[k, 2] - bend), 3 * cubics[k, 3]
        s = 0.0 if rising and a <= 0 else -1.0
        rising = a + b + c > 0
        if s < 0 and b * b > 4 * a * c:
            root = math.sqrt(b * b - 4 * a * c)
            s = 2 * a / (root - b) if b < 0 else -(b + root) / (2 * c)
        if 0 <= s <= 1 and start < k + s < end:
            dividend = min(max(ratio_at(k + s, span, n) / ratio - 1, 0.0), cap)
            value = price * dividend + _continuation(cubics, (1 + dividend) * ratio, span)
            if value > most:
                best, most = dividend, value
    return best


@subroutine
def _decide(cubics: Array, ratio: float, limits: Limits, before: bool) -> tuple[float, float, int]:
    """The best dividend, the value per unit of assets before it, and which bound it is at.

    The objective is δ + C or, if `before`, (δ + C)/(1 + δ). That ratio is maximised by
    Dinkelbach's method, as a sequence of problems of the first kind.
    """
    span, break_even, mean = limits
    cap = max(min(break_even / max(ratio, 1e-300) - 1, mean), 0.0)
    dividend = value = 0.0
    for _ in range(10):
        dividend, previous = _best_dividend(cubics, ratio, cap, span, 1 - value), value
        value = (dividend + _continuation(cubics, (1 + dividend) * ratio, span)) / (1 + dividend)
        if not before or value - previous < 1e-14:
            break
    if dividend < cap or cap == 0:
        return dividend, value, _INTERIOR if dividend > 0 else _NOTHING
    return dividend, value, _WHOLE_RETURN if cap == mean else _BREAK_EVEN


def choose(
    continuation: Array, ratios: Array, limits: Limits, before: bool, at_nodes: bool
) -> Array:
    """Two rows: the best dividend at each ratio, and the value per unit of assets before it.

    With `at_nodes` the ratios are the grid, and the values are those to integrate. They have a
    kink where the dividend meets a bound and, under the paper's objective, a jump where it jumps.
    Each such break is found by bisection, and what the cubics miss around it is integrated and
    added to the nearest nodes. That removes the grid's leading error and the cycles it causes.
    """
    cubics, rows = np.zeros((continuation.size - 1, 4)), np.zeros((4, ratios.size))
    _choose(continuation, ratios, limits, before, at_nodes, cubics, rows)
    return rows[:2]


@kernel
def _choose(
    continuation: Array,
    ratios: Array,
    limits: Limits,
    before: bool,
    at_nodes: bool,
    cubics: Array,
    rows: Array,
) -> None:
    _fill_cubics(continuation, cubics)
    n, span = len(cubics), limits[0]
    dividends, values, kinds, missed = rows[0], rows[1], rows[2], rows[3]
    for i in range(ratios.size):
        dividends[i], values[i], kinds[i] = _decide(cubics, ratios[i], limits, before)
    for cell in range(2, n - 2 if at_nodes else 0):
        if kinds[cell - 1] == kinds[cell] == kinds[cell + 1] == kinds[cell + 2]:
            continue
        left, kind = float(cell), kinds[cell]
        while left < cell + 1:
            low, right, next_kind = left, cell + 1.0, kinds[cell + 1]
            while next_kind != kind and right - low > 1e-8:
                middle = 0.5 * (low + right)
                middle_kind = _decide(cubics, ratio_at(middle, span, n), limits, before)[2]
                if middle_kind == kind:
                    low = middle
                else:
                    right, next_kind = middle, middle_kind
            for k in range(_NODES.size):
                at = left + 0.5 * (right - left) * (1 + _NODES[k])
                first, weights = stencil(at, n)
                gap = _decide(cubics, ratio_at(at, span, n), limits, before)[1]
                for j in range(4):
                    gap -= weights[j] * values[first + j]
                for j in range(4):
                    missed[first + j] += 0.5 * (right - left) * _WEIGHTS[k] * weights[j] * gap
            left, kind = right, next_kind
    for i in range(ratios.size):
        values[i] += missed[i]
