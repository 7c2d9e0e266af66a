"""Stiff linear differential equations, integrated in one stride by a rational Krylov method.

This is kept for speed. With SciPy's dense `expm` in its place, the example of Pennacchi's model
took five times as long to value, and its price agreed to 3e-7.
"""

import numpy as np

from structcoco.fields import Array

_MOST_VECTORS = 160


def linear_flow(
    matrix: Array, source: Array, start: Array, reader: Array, times: Array, *, tolerance: float
) -> tuple[Array, float]:
    """``reader[i] @ v(times[i])`` for v′ = matrix·v + source and v(0) = start, and its error.

    Arnoldi's method on (I − γ·matrix)⁻¹ needs one factorisation, and converges at a rate that does
    not depend on the stiffness. The error is the change made by the last few vectors. It exceeds
    `tolerance` only if the method gave up, and may then be infinite. `matrix` is overwritten.
    """
    from scipy.linalg.lapack import dgetrf, dgetrs

    size = start.size
    shift = np.sqrt(times.max() * times.min()) / 10
    matrix *= -shift
    matrix.flat[:: size + 1] += 1.0
    # LAPACK reads a C array as its transpose, so this factorises in place.
    factors, pivots, _ = dgetrf(matrix.T, overwrite_a=True)
    # One more coordinate, constant in time, carries the source.
    most = min(_MOST_VECTORS, size + 1)
    basis, hessenberg = np.empty((most + 1, size + 1)), np.zeros((most + 1, most))
    basis[0] = np.append(start, 1.0)
    length = np.linalg.norm(basis[0])
    basis[0] /= length
    source = shift * source
    distinct, which = np.unique(times / shift, return_inverse=True)
    gaps = np.diff(distinct, prepend=0.0).round(11).tolist()
    readings, errors, next_check = np.full(times.size, np.inf), [np.inf], 8
    for count in range(1, most + 1):
        last, known, new = basis[count - 1], basis[:count], basis[count]
        new[:-1] = dgetrs(factors, pivots, last[:-1] + last[-1] * source, trans=1)[0]
        new[-1] = last[-1]
        for _ in range(2):
            overlap = known @ new
            hessenberg[:count, count - 1] += overlap
            new -= overlap @ known
        hessenberg[count, count - 1] = norm = np.sqrt(new @ new)
        if not np.isfinite(norm):
            return readings, np.inf
        exact = norm < 1e-13 or count == size + 1
        if exact or count in (next_check, most):
            with np.errstate(all="ignore"):
                weights = _small_flow(hessenberg[:count, :count], gaps)[which]
                before = readings
                readings = length * ((reader @ known[:, :-1].T) * weights).sum(axis=1)
                errors.append(float(np.nan_to_num(np.abs(readings - before).max(), nan=np.inf)))
            if exact:
                return readings, 0.0 if np.isfinite(readings).all() else np.inf
            # The check before must be near too, lest two poor answers agree by chance.
            if errors[-1] < tolerance and errors[-2] < 30 * tolerance:
                break
            next_check += max(3, count // 5)
        new /= norm
    return readings, errors[-1]


def _small_flow(hessenberg: Array, gaps: list[float]) -> Array:
    """exp(t·(I − H⁻¹))·e₁ after each of these gaps in time. Equal gaps share one exponential."""
    from scipy.linalg import expm

    identity = np.eye(len(hessenberg))
    generator = identity - np.linalg.inv(hessenberg)
    steps = {gap: expm(gap * generator) for gap in set(gaps)}
    states = [identity[0]]
    for gap in gaps:
        states.append(steps[gap].dot(states[-1]))
    return np.array(states[1:])
