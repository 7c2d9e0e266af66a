"""Piecewise polynomials: `order` orthonormal Legendre polynomials on each element of a mesh.

A function is an array of `pieces`, with a row of coefficients for each element.
"""

import math
from collections.abc import Callable

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine

MAX_POINTS = 48
"""The longest Gauss rule: enough for a whole normal density times a polynomial of any order."""
MAX_ORDER = 20

Payoff = Callable[[Array], Array]


def _gauss_table() -> Array:
    """By Golub and Welsch's method: the eigenvalues of the polynomials' recurrence."""
    table = np.zeros((MAX_POINTS + 1, 2, MAX_POINTS))
    for count in range(1, MAX_POINTS + 1):
        nodes, vectors = np.linalg.eigh(np.diag(RECURRENCE[: count - 1], -1))
        table[count, :, :count] = (nodes + 1) / 2, vectors[0] ** 2
    return table


def _basis_table() -> Array:
    values = np.polynomial.legendre.legvander(2 * GAUSS[:, 0] - 1, MAX_ORDER - 1)
    return np.ascontiguousarray(values * NORMS)


RECURRENCE = np.array([k / math.sqrt(4 * k * k - 1) for k in range(1, MAX_POINTS)])
"""bₖ in z·pₖ = bₖ·pₖ₊₁ + bₖ₋₁·pₖ₋₁, for the orthonormal polynomials of z in [−1, 1]."""
_RECIPROCALS = 1 / RECURRENCE
NORMS = np.sqrt(2.0 * np.arange(MAX_ORDER) + 1)
"""The orthonormal polynomials of [0, 1] at 1. At 0, the odd ones change sign."""
GAUSS = _gauss_table()
"""``GAUSS[n]`` holds the nodes and weights of the n-point Gauss rule on [0, 1]."""
AT_NODES = _basis_table()
"""``AT_NODES[n, m]`` holds the orthonormal polynomials of [0, 1] at that rule's node m."""


@kernel
def basis(x: float, left: float, right: float, values: Array) -> None:
    """Fill `values` with the orthonormal polynomials of one element at x."""
    z = (2.0 * x - left - right) / (right - left)
    before, current = 0.0, 1.0 / math.sqrt(right - left)
    for k in range(values.size):
        values[k] = current
        before, current = RECURRENCE[k] * current, (z * current - before) * _RECIPROCALS[k]


@kernel
def element_at(x: float, edges: Array) -> int:
    """The element that holds x. An edge belongs to the element on its left."""
    low, high = 0, edges.size - 2
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[middle + 1] < x else (low, middle)
    return low


@subroutine
def polynomial_at(x: float, edges: Array, pieces: Array) -> float:
    """A piecewise polynomial at x. It is 0 above the mesh."""
    if len(pieces) == 0 or x > edges[-1]:
        return 0.0
    e = element_at(x, edges)
    width = edges[e + 1] - edges[e]
    z, before, current, total = 2.0 * (x - edges[e]) / width - 1.0, 0.0, 1.0, 0.0
    for k in range(pieces.shape[1]):
        total += current * pieces[e, k]
        before, current = RECURRENCE[k] * current, (z * current - before) * _RECIPROCALS[k]
    return total / math.sqrt(width)


def point_mass(x: float, edges: Array, element: int, order: int) -> Array:
    """The row that reads a function's flattened pieces at x, which lies in this element."""
    row = np.zeros((edges.size - 1, order))
    basis(x, edges[element], edges[element + 1], row[element])
    return row.ravel()


def gauss_panels(edges: Array, points: int) -> tuple[Array, Array]:
    """Gauss nodes and weights, with a row for each panel."""
    widths = (edges[1:] - edges[:-1])[:, None]
    return edges[:-1, None] + widths * GAUSS[points, 0, :points], widths * GAUSS[points, 1, :points]


def project(function: Payoff, edges: Array, order: int) -> Array:
    """The pieces that agree with a function at each element's Gauss nodes."""
    nodes, weights = gauss_panels(edges, order)
    values = function(nodes.ravel()).reshape(nodes.shape)
    return values * (weights / np.sqrt(np.diff(edges))[:, None]) @ AT_NODES[order, :order, :order]
