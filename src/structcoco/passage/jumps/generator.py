"""The generator of a jump-diffusion as a matrix on piecewise polynomials (discontinuous Galerkin).

The polynomials are orthonormal, so the mass matrix is the identity. Upwind and alternating fluxes
make the matrix dissipative at any volatility.
"""

import functools
import math

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.normal import normal_cdf
from structcoco.passage.jumps.elements import (
    AT_NODES,
    GAUSS,
    MAX_POINTS,
    NORMS,
    RECURRENCE,
    basis,
    element_at,
    point_mass,
)
from structcoco.passage.jumps.process import Process
from structcoco.passage.jumps.unjumped import PEAK

_NODES_PER_DEVIATION = 0.27
"""Times `reach`: the Gauss nodes that integrate a normal density to about exp(−reach²/2)."""


@functools.cache
def _derivative_blocks(order: int) -> tuple[Array, Array]:
    """On elements of unit width: what each takes from itself, and from the one to its left."""
    row, column = np.indices((order, order))
    scale = np.outer(NORMS[:order], NORMS[:order])
    own = np.where((column > row) | ((row + column) % 2 == 0), scale, -scale)
    return own, np.where(row % 2, scale, -scale)


def derivative_matrix(edges: Array, order: int) -> Array:
    """d/dx, with each edge taking its value from the left and the first edge taking 0."""
    own, left = _derivative_blocks(order)
    count, widths = edges.size - 1, (edges[1:] - edges[:-1]).reshape(-1, 1, 1)
    blocks = np.zeros((count * count, order, order))
    blocks[:: count + 1] = own / widths
    blocks[count :: count + 1] = left / np.sqrt(widths[1:] * widths[:-1])
    return blocks.reshape(count, count, order, order).swapaxes(1, 2).reshape(count * order, -1)


def start_rows(slope: Array, edges: Array, start: float, process: Process) -> tuple[Array, Array]:
    """The rows that read a value and its derivative at `start`.

    Each is far more accurate on the side of an edge that gives it its flux. Diffusion takes values
    from below and derivatives from above. A drift that outweighs it takes both from ahead.
    """
    e, order = element_at(start, edges), len(slope) // (edges.size - 1)
    below = point_mass(start, edges, e, order)
    if start < edges[e + 1] and e == 0:  # Beside the barrier, where the value is 0.
        return start * point_mass(start / 2, edges, e, order).dot(slope), below.dot(slope)
    above = point_mass(start, edges, e + 1, order)
    if abs(process.drift) * (edges[e + 2] - edges[e]) <= 2 * order * process.volatility**2:
        return below, above.dot(slope)
    return (above, -slope.dot(above)) if process.drift > 0 else (below, below.dot(slope))


@subroutine
def _wide_means(centre: float, deviation: float, left: float, right: float, means: Array) -> None:
    """The means of a wide element's polynomials under a normal law, in closed form.

    Integration by parts turns the polynomials' recurrence into one for their means.
    """
    a, b, width = (left - centre) / deviation, (right - centre) / deviation, right - left
    z, ratio = (2.0 * centre - left - right) / width, 2.0 * deviation / width
    scale = 1.0 / math.sqrt(width)
    at_a, at_b = (PEAK * scale * math.exp(-0.5 * a * a), PEAK * scale * math.exp(-0.5 * b * b))
    mean = scale * (normal_cdf(-a) - normal_cdf(-b) if a > 0.0 else normal_cdf(b) - normal_cdf(a))
    # A polynomial's derivative is a sum of the earlier ones of the other parity.
    before, other_parity, same_parity = 0.0, 0.0, 0.0
    for k in range(means.size):
        means[k] = mean
        moved = NORMS[k] * ratio * (at_a - at_b + ratio * other_parity)
        other_parity, same_parity = same_parity + NORMS[k] * mean, other_parity
        before, mean = RECURRENCE[k] * mean, (z * mean + moved - before) / RECURRENCE[k]
        at_a = -at_a


@subroutine
def _narrow_means(
    centre: float, deviation: float, left: float, right: float, points: int, means: Array
) -> None:
    """The same by quadrature, for an element on which that recurrence would be unstable."""
    width = right - left
    for j in range(means.size):
        means[j] = 0.0
    for n in range(points):
        z = (left + width * GAUSS[points, 0, n] - centre) / deviation
        mass = GAUSS[points, 1, n] * math.exp(-0.5 * z * z) * (PEAK * math.sqrt(width) / deviation)
        for j in range(means.size):
            means[j] += mass * AT_NODES[points, n, j]


@kernel
def jump_matrix(
    edges: Array, targets: Array, order: int, mean: float, deviation: float, reach: float
) -> Array:
    """The map from u on the mesh `targets` to E[u(x + Y)] on the mesh `edges`, for normal Y.

    Y is cut off `reach` deviations from its mean.
    """
    matrix = np.zeros(((edges.size - 1) * order, (targets.size - 1) * order))
    here, there = np.empty(order), np.empty(order)
    spread = reach * deviation
    density = _NODES_PER_DEVIATION * reach / deviation if deviation > 0.0 else 0.0
    for f in range(targets.size - 1):
        left, right = targets[f], targets[f + 1]
        # The recurrence loses at most four digits on an element this wide.
        wide = right - left > 0.4 * order * deviation
        points = 0 if wide else min(order // 2 + 3 + int(density * (right - left)), MAX_POINTS)
        # The mean is a polynomial in x, except within `spread` of either end of the element.
        near, far = left - mean + spread, right - mean - spread
        cuts = (left - mean - spread, min(near, far), max(near, far), right - mean + spread)
        if near > far:
            middle = 0.5 * (near + far)
            cuts = (cuts[0], middle, middle, cuts[3])
        for e in range(edges.size - 1):
            for piece in range(3):
                a, b = max(cuts[piece], edges[e]), min(cuts[piece + 1], edges[e + 1])
                if b <= a:
                    continue
                # The mean is smoother than the density, and needs a fifth fewer nodes.
                outer = order if piece == 1 else order + 1 + int(0.8 * density * (b - a))
                outer = min(outer, MAX_POINTS)
                for m in range(outer):
                    x = a + (b - a) * GAUSS[outer, 0, m]
                    basis(x, edges[e], edges[e + 1], here)
                    if piece == 1 and deviation == 0.0:
                        basis(x + mean, left, right, there)
                    elif wide:
                        _wide_means(x + mean, deviation, left, right, there)
                    else:
                        _narrow_means(x + mean, deviation, left, right, points, there)
                    for i in range(order):
                        weight = (b - a) * GAUSS[outer, 1, m] * here[i]
                        for j in range(order):
                            matrix[e * order + i, f * order + j] += weight * there[j]
    return matrix


def generators(slope: Array, jumps: Array, process: Process) -> Array:
    """The generator of all paths, and that of the paths that have not jumped."""
    drift, sigma, intensity, _, _ = process
    # The drift takes its values from where it is heading.
    unjumped = drift * slope if drift < 0 else (-drift * slope).T
    unjumped = unjumped - slope.T.dot(sigma**2 / 2 * slope)
    unjumped.flat[:: len(slope) + 1] -= intensity
    return np.array([unjumped + intensity * jumps, unjumped])


def exit_rates(
    slope: Array, overshoots: Array, edges: Array, below: Array, process: Process
) -> Array:
    """The rates at which the paths of each generator leave for each exit point, a row each.

    The points are the Gauss nodes of the mesh `below`, reached by a jump, and last the barrier.
    """
    drift, sigma, intensity, _, _ = process
    size, order = len(slope), len(slope) // (edges.size - 1)
    rates = np.zeros((2, overshoots.shape[1] + 1, size))
    at_barrier = point_mass(0.0, edges, 0, order)
    rates[:, -1] = sigma**2 / 2 * at_barrier.dot(slope) - min(drift, 0.0) * at_barrier
    by_node = AT_NODES[order, :order, :order] @ overshoots.T.reshape(-1, order, size)
    weights = intensity * np.sqrt(below[1:] - below[:-1])[:, None] * GAUSS[order, 1, :order]
    rates[0, :-1] = by_node.reshape(-1, size) * weights.reshape(-1, 1)
    return rates
