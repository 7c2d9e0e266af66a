"""The stable subspace of many small pencils A − βB by ordered QZ, and exponentials on it.

LAPACK makes each pencil triangular. The ordering and the exponential are kernels: at these sizes
`scipy.linalg.ordqz` and `expm` spend most of their time on checks, one matrix at a time.
With them, the 30-point probability curve of ``make bench`` takes 4.9 times as long: 1.8 times for
`ordqz` alone, and 3.3 for `expm`. The curves agree to 1e-12. See :ref:`methods-wiener-hopf`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from structcoco.errors import ConvergenceError
from structcoco.numerics.jit import kernel, subroutine

Complex = NDArray[np.complex128]


def ordered_qz(left: Complex, right: Complex, count: int) -> tuple[Complex, Complex]:
    """For each pencil in a stack, Z and upper triangular Λ with AZ = BZΛ.

    Z has `count` orthonormal columns, and Λ holds the roots with negative real part, of which
    there must be `count`. B may be singular.
    """
    from scipy.linalg.lapack import zgges

    s, t, z = np.empty((3, *left.shape), dtype=complex)
    triangle = np.zeros((len(left), count, count), dtype=complex)
    for k in range(len(left)):
        s[k], t[k], *_, z[k], _, failed = zgges(_unsorted, left[k], right[k], jobvsl=0)
        if failed or not _order(s[k], t[k], z[k], triangle[k]):
            raise ConvergenceError(
                "the QZ decomposition could not separate the stable roots: "
                "the inputs are too extreme"
            )
    return z[:, :, :count], triangle


def _unsorted(alpha: complex, beta: complex) -> bool:
    return False


@kernel
def _order(s: Complex, t: Complex, z: Complex, triangle: Complex) -> bool:
    """Bring the stable roots to the front, largest first, and fill `triangle` with T⁻¹S.

    A huge root then makes only its own row of T⁻¹S large, and costs the others no digits.
    """
    size, count = len(s), len(triangle)
    real, rank = np.empty(size), np.empty(size)
    for i in range(size):
        # The real part on the Riemann sphere keeps its sign, and is zero for an infinite root.
        real[i] = (s[i, i] * t[i, i].conjugate()).real / (abs(s[i, i]) ** 2.0 + abs(t[i, i]) ** 2.0)
        rank[i] = math.inf
    for _ in range(count):
        best = 0
        for i in range(size):
            if real[i] < real[best]:
                best = i
        if not real[best] < 0:
            return False
        real[best], rank[best] = math.inf, abs(t[best, best]) / abs(s[best, best])
    for last in range(1, size):
        for i in range(last - 1, -1, -1):
            if rank[i] <= rank[i + 1]:
                break
            _swap(s, t, z, i)
            rank[i], rank[i + 1] = rank[i + 1], rank[i]
    for j in range(count):
        for i in range(j, -1, -1):
            total = s[i, j]
            for k in range(i + 1, j + 1):
                total -= t[i, k] * triangle[k, j]
            if t[i, i] == 0:
                return False
            triangle[i, j] = total / t[i, i]
    return True


@subroutine
def _swap(s: Complex, t: Complex, z: Complex, i: int) -> None:
    """Exchange roots i and i + 1 by a rotation on each side."""
    j = i + 1
    a, b = s[j, j] * t[i, j] - t[j, j] * s[i, j], t[j, j] * s[i, i] - s[j, j] * t[i, i]
    pivot = s if abs(s[j, j] * t[i, i]) >= abs(s[i, i] * t[j, j]) else t
    norm = math.hypot(abs(a), abs(b))
    if norm == 0:
        return
    a, b = a / norm, b / norm
    for m in (s, t, z):
        for k in range(len(m)):
            x, y = m[k, i], m[k, j]
            m[k, i], m[k, j] = a * x + b * y, a.conjugate() * y - b.conjugate() * x
    norm = math.hypot(abs(pivot[i, i]), abs(pivot[j, i]))
    a, b = pivot[i, i] / norm, pivot[j, i] / norm
    for m in (s, t):
        for k in range(i, len(m)):
            x, y = m[i, k], m[j, k]
            m[i, k], m[j, k] = a.conjugate() * x + b.conjugate() * y, a * y - b * x
        m[j, i] = 0


@kernel
def triangular_exponential(matrices: Complex, factor: float) -> Complex:
    """exp(factor·Λ) for each upper triangular Λ in a stack, by scaling and squaring.

    The diagonal is known exactly and is put back after each squaring, so a very large eigenvalue
    costs the small ones no digits.
    """
    count, size, _ = matrices.shape
    results = np.zeros((count, size, size), dtype=np.complex128)
    for k in range(count):
        matrix, result = matrices[k], results[k]
        norm = 0.0
        for i in range(size):
            result[i, i] = 1
            row = 0.0
            for j in range(i, size):
                row += abs(matrix[i, j].real) + abs(matrix[i, j].imag)
            norm = max(norm, row * factor)
        squarings = max(math.frexp(norm)[1] + 2, 0)
        step = math.ldexp(factor, -squarings)
        for term in range(13, 0, -1):
            _multiply(matrix, result, step / term)
            for i in range(size):
                result[i, i] += 1
        for _ in range(squarings):
            _multiply(result, result, 1.0)
            step *= 2
            for i in range(size):
                result[i, i] = np.exp(matrix[i, i] * step)
    return results


@subroutine
def _multiply(left: Complex, right: Complex, factor: float) -> None:
    """right ← factor · left · right, for upper triangles, in an order that lets them be one."""
    for i in range(len(left)):
        for j in range(len(left) - 1, i - 1, -1):
            total = 0j
            for k in range(i, j + 1):
                total += left[i, k] * right[k, j]
            right[i, j] = total * factor
