"""Large matrices that are zero away from a band: only their other tiles are kept and multiplied."""

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.numerics.products import add_product

_LARGEST_TILE = 64
"""Smaller tiles follow a band more closely, and larger ones use BLAS better."""


class Polynomials:
    """Polynomials in a few square matrices, each polynomial under a number.

    Number 0 is the matrices themselves. One that is not yet defined is zero.

    Parameters
    ----------
    matrices
        The matrices, along the first axis.
    count
        How many polynomials there will be.
    negligible
        Smaller entries are dropped from each result.
    """

    def __init__(self, matrices: Array, count: int, negligible: float) -> None:
        number, size, _ = matrices.shape
        across = -(-size // _LARGEST_TILE)
        side, given = -(-size // across), number * across**2
        if side * across > size:
            matrices = np.pad(matrices, [(0, 0), *[(0, side * across - size)] * 2])
        # Memory that no tile reaches is never taken from the system. Place 0 stands for zeros.
        self._tiles = np.zeros((given * count + 2, side, side))
        self._places = np.zeros((count, number, across, across), np.intp)
        self._places[0].flat = range(1, given + 1)
        cut = matrices.reshape(-1, side, across, side).swapaxes(1, 2)
        self._tiles[1 : given + 1].reshape(cut.shape)[:] = cut
        self._free, self._negligible = given + 1, negligible

    def define(self, target: int, left: int, right: int, first: int, weights: Array) -> None:
        """Let `target` be left·right, plus a weighted sum of the polynomials from `first` on."""
        self._free = _define(
            self._tiles,
            self._places,
            self._free,
            target,
            left,
            right,
            first,
            weights,
            self._negligible,
        )

    def iterate(
        self, rows: Array, index: int, coefficients: Array, times: int, *, transposed: bool
    ) -> Array:
        """`rows`, and then their products with I + c₁M + c₂M² + ..., so many times over.

        `rows` has an item for each matrix. M is the polynomial `index` or its transpose, cut to
        the width of the rows.
        """
        path = np.empty((times + 2, *rows.shape))
        path[0] = rows
        _iterate(path, self._tiles, self._places[index], coefficients, transposed)
        return path[:-1]


@kernel
def _define(
    tiles: Array,
    places: np.ndarray,
    free: int,
    target: int,
    left: int,
    right: int,
    first: int,
    weights: Array,
    negligible: float,
) -> int:
    """Returns the next free place, whose tile is zero."""
    side, across = tiles.shape[1], places.shape[2]
    start, stride = tiles.ctypes.data, tiles.strides[0]
    for s in range(places.shape[1]):
        for i in range(across):
            for j in range(across):
                total, touched, kept = tiles[free].flat, False, 0
                for k in range(across):
                    a, b = places[left, s, i, k], places[right, s, k, j]
                    if a > 0 and b > 0:
                        parts = start + stride * free, start + stride * a, start + stride * b
                        add_product(*parts, side, side, side, side, side, False)
                        touched = True
                for k in range(weights.size):
                    if places[first + k, s, i, j] > 0:
                        weight, terms = weights[k], tiles[places[first + k, s, i, j]].flat
                        for n in range(side * side):
                            total[n] += weight * terms[n]
                        touched = True
                for n in range(side * side if touched else 0):
                    matters = not abs(total[n]) < negligible
                    total[n] = total[n] if matters else 0.0
                    kept += matters
                if kept:
                    places[target, s, i, j] = free
                    free += 1
    return free


@kernel
def _iterate(
    path: Array, tiles: Array, places: np.ndarray, coefficients: Array, transposed: bool
) -> None:
    """Fill each item of the path from the one before, by Horner's rule. The last is spare."""
    count, width, side = path.shape[2], path.shape[3], tiles.shape[1]
    for s in range(len(places)):
        for time in range(len(path) - 2):
            rows, total, factor = path[time, s], path[time + 1, s], path[time + 2, s]
            given, sums, factors = rows.flat, total.flat, factor.flat
            for power in range(coefficients.size, 0, -1):
                c, carried = coefficients[power - 1], power < coefficients.size
                for n in range(count * width):
                    factors[n] = c * given[n] + (sums[n] if carried else 0.0)
                    sums[n] = 0.0
                for j in range(0, width, side):
                    for k in range(0, width, side):
                        down, across = (j, k) if transposed else (k, j)
                        place = places[s, down // side, across // side]
                        if place > 0:
                            parts = total.ctypes.data + 8 * j, factor.ctypes.data + 8 * k
                            tile = tiles.ctypes.data + tiles.strides[0] * place
                            shape = count, min(side, width - j), min(side, width - k)
                            add_product(*parts, tile, *shape, width, side, transposed)
            for n in range(count * width):
                sums[n] += given[n]
