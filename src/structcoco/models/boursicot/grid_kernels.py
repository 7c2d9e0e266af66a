"""The grid of the dividend programme, and a year's transition on it.

On a `Span` of debt ratios, node k of n stands at top − (top − low)(1 − k/n)². The nodes
crowd towards the top, where the coupon has a square-root singularity, which this map removes.
Between nodes a function is the cubic through the four nearest, in the *position* k.

The method and its constants: ``book/methods/dividends.md``.
"""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.models.boursicot.year_kernels import (
    NEVER,
    ROOT_TWO_PI,
    Terms,
    conversion_hazard,
    default_hazard,
    fatal_shock,
    log_intensity,
    panel_width,
)
from structcoco.numerics.jit import kernel, subroutine

NO_COCO, STAYS, CONVERTS = 0, 1, 2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_REACH = 6.0  # standard deviations
_LOG_NEGLIGIBLE = -24.0


class Span(NamedTuple):
    """The debt ratios that one grid covers."""

    low: float
    top: float


@subroutine
def position(ratio: float, span: Span, n: int) -> float:
    """Where a debt ratio falls among the nodes."""
    return n * (1 - math.sqrt(min(max((span.top - ratio) / (span.top - span.low), 0.0), 1.0)))


@subroutine
def ratio_at(at: float, span: Span, n: int) -> float:
    """The debt ratio at a position."""
    return span.top - (span.top - span.low) * (1 - at / n) ** 2.0


@subroutine
def stencil(at: float, n: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four nodes that interpolate at a position, and their weights."""
    first = min(max(int(at) - 1, 0), n - 3)
    a = at - first
    b, c, d = a - 1, a - 2, a - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@kernel
def transition_rows(
    p: Terms,
    event: int,
    ratios: Array,
    bond: Array,
    coco: Array,
    mean: float,
    sigma: float,
    span: Span,
    rows: Array,
) -> None:
    """Add the weights that turn f at the nodes into E[(growth)·f(next ratio); event, no default].

    Panels end at the nodes, and resolve the density and both intensities whatever the grid.
    """
    n = rows.shape[1] - 1
    for i in range(ratios.size):
        x = ratios[i]
        default = default_hazard(p, x, bond[i], mean)
        convert = conversion_hazard(p, x, bond[i], coco[i], mean)
        debt, assets = ((1 - p.y) * x, default.assets) if event == CONVERTS else (x, convert.assets)
        if event == NO_COCO:
            convert = NEVER
        left = max(-_REACH * sigma, debt / span.top - assets, fatal_shock(default))
        end = min(_REACH * sigma, debt / span.low - assets if span.low > 0 else math.inf)
        certain = fatal_shock(convert)
        if event == STAYS:
            left = max(left, certain)
        if left >= end:
            continue
        cell = min(int(position(debt / (assets + left), span, n)), n - 1) if x > 0 else 0
        while left < end:
            risky = log_intensity(default, left) >= _LOG_NEGLIGIBLE
            converting = log_intensity(convert, left) >= _LOG_NEGLIGIBLE
            if event == CONVERTS and not converting:
                break
            right = left + 0.6 * min(sigma, panel_width(default, left), panel_width(convert, left))
            right = min(right, end)
            if left < certain < right:
                right = certain
            here = cell
            if cell > 0:
                edge = debt / ratio_at(float(cell), span, n) - assets
                if edge <= right:
                    right, cell = max(edge, left), cell - 1
            for k in range(_NODES.size):
                shock = left + 0.5 * (right - left) * (1 + _NODES[k])
                exponent = p.lambda_d + 0.5 * (shock / sigma) ** 2.0
                if risky:
                    exponent += math.exp(log_intensity(default, shock))
                mass = _WEIGHTS[k] * (right - left) * (assets + shock) / (2 * sigma * ROOT_TWO_PI)
                if event == CONVERTS:
                    mass *= -math.expm1(-math.exp(log_intensity(convert, shock)))
                elif converting:
                    exponent += math.exp(log_intensity(convert, shock))
                mass *= math.exp(-exponent)
                at = min(max(position(debt / (assets + shock), span, n), here), here + 1 - 1e-9)
                first, weights = stencil(at, n)
                for j in range(4):
                    rows[i, first + j] += mass * weights[j]
            left = right


@kernel
def interpolation_rows(ratios: Array, span: Span, rows: Array) -> None:
    """Fill in the weights that turn f at the nodes into f at each of the ratios."""
    n = rows.shape[1] - 1
    for i in range(ratios.size):
        first, weights = stencil(position(ratios[i], span, n), n)
        for j in range(4):
            rows[i, first + j] = weights[j]
