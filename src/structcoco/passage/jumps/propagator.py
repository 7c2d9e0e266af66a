"""Time: the exponential of a stiff generator A over one base step, two, four, and so on.

With W = I − (I − γA)⁻¹, exp(t·A) is a series in W whose coefficients are Laguerre polynomials of
t/γ. Eight terms give the base step to seventh order, and damp the stiff modes however stiff they
are. Each longer step is a square. We store the increment exp(t·A) − I, which keeps the slow modes
accurate.

Arrays have an axis of length 2: all paths, and the paths that have not jumped.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.passage.jumps.time_steps import TimeSteps

_TERMS = 8
POLE = 0.22
"""γ in base steps. Eight terms are stable on the whole left half-plane from 0.16 to 0.23."""
FRACTION = -1
"""The index of the fraction of a base step that ends at maturity. Step k is 2ᵏ base steps."""
_NEGLIGIBLE = 1e-100
"""Smaller entries are dropped, since their products would be subnormal, and so very slow."""


class March(NamedTuple):
    """The value of steady sources today and at the expiry, and what they pay over each step."""

    today: Array
    at_expiry: Array
    paid: Array


@kernel
def series(share: float) -> Array:
    """The coefficients of exp(t·A) − I in powers of W, where t is a `share` of the base step."""
    a, coefficients = share / POLE, np.zeros(_TERMS + 1)
    before, laguerre = 1.0, 1.0 - a
    for n in range(1, _TERMS):
        coefficients[n] = laguerre - before
        before, laguerre = laguerre, ((2 * n + 1 - a) * laguerre - n * before) / (n + 1)
    # The last makes them sum to −1, so that an infinitely stiff mode vanishes.
    coefficients[_TERMS] = -before
    return coefficients


@kernel
def _accumulate(target: Array, a: float, first: Array, b: float, second: Array) -> None:
    flat, x, y = target.ravel(), first.ravel(), second.ravel()
    for i in range(flat.size):
        entry = flat[i] + a * x[i] + b * y[i]
        flat[i] = 0.0 if abs(entry) < _NEGLIGIBLE else entry


@kernel
def _increments(w: Array, count: int) -> Array:
    """The base step by Horner's rule in W³, which takes four products, and then its squares."""
    size, c = w.shape[1], series(1.0)
    steps, work = np.empty((count, 2, size, size)), np.zeros((4, size, size))
    square, cube, inner, outer = work[0], work[1], work[2], work[3]
    for s in range(2):
        inner[:] = 0.0
        _accumulate(w[s], 0.0, inner, 0.0, inner)
        np.dot(w[s], w[s], square)
        np.dot(square, w[s], cube)
        for n, total, product in ((6, inner, outer), (3, outer, steps[0, s])):
            for i in range(size):
                total[i, i] += c[n]
            _accumulate(total, c[n + 1], w[s], c[n + 2], square)
            np.dot(total, cube, product)
        _accumulate(steps[0, s], c[1], w[s], c[2], square)
        for k in range(1, count):
            np.dot(steps[k - 1, s], steps[k - 1, s], steps[k, s])
            _accumulate(steps[k, s], 1.0, steps[k - 1, s], 1.0, steps[k - 1, s])
    return steps


@kernel
def _source_series(share: float, base: float, rate: float, coefficients: Array) -> None:
    """The coefficients of ∫exp(s(A − rate))ds and ∫s·exp(s(A − rate))ds, over (I − γA)⁻¹.

    The first is the divided difference of the series between A and the rate. The second is its
    derivative in the rate, negated.
    """
    c, pole, t = series(share), POLE * base, share * base
    lift = 1.0 / (1.0 - pole * rate)
    scale, tail, slope = -math.exp(-rate * t) * lift * pole, 0.0, 0.0
    for n in range(_TERMS - 1, -1, -1):
        tail, slope = c[n + 1] + (1.0 - lift) * tail, tail + (1.0 - lift) * slope
        coefficients[0, n] = scale * tail
        coefficients[1, n] = scale * (tail * (t - pole * lift) + slope * pole * lift * lift)


@kernel
def _first_integrals(
    w: Array, solved: Array, rates: Array, base: float, fraction: float, moments: int
) -> Array:
    """One or both integrals of the sources, over the base step and over a fraction of it.

    `solved` holds (I − γA)⁻¹ times each source, a source to a row, and is overwritten.
    """
    columns, size = solved.shape[1:]
    c, integrals = np.zeros((columns, 2, 2, _TERMS)), np.zeros((2, moments, 2, columns, size))
    for j in range(columns):
        _source_series(1.0, base, rates[j], c[j, 0])
        if fraction > 0.0:
            _source_series(fraction, base, rates[j], c[j, 1])
    spare = np.empty((columns, size))
    for s in range(2):
        power, following = solved[s], spare
        for n in range(_TERMS):
            for j in range(columns):
                for k in range(2 * moments):
                    weight, total = c[j, k % 2, k // 2, n], integrals[k % 2, k // 2, s, j]
                    for i in range(size):
                        total[i] += weight * power[j, i]
            np.dot(power, w[s].T, following)
            power, following = following, power
    return integrals


@kernel
def step_back(increment: Array, values: Array, rates: Array, years: float, paid: Array) -> Array:
    """Values one step of `years` earlier, when `paid` is the value of what the step pays."""
    earlier = np.empty(values.shape)
    for s in range(2):
        np.dot(values[s], increment[s].T, earlier[s])
        for j in range(rates.size):
            discount = math.exp(-rates[j] * years)
            for i in range(values.shape[2]):
                earlier[s, j, i] = discount * (values[s, j, i] + earlier[s, j, i]) + paid[s, j, i]
    return earlier


@kernel
def _copy(target: Array, source: Array) -> None:
    """``target[:] = source``, which would take numba seconds to compile."""
    flat, x = target.ravel(), source.ravel()
    for i in range(flat.size):
        flat[i] = x[i]


@kernel
def _march(
    increments: Array, first: Array, rates: Array, steps: TimeSteps, density: Array
) -> tuple[Array, Array, Array]:
    """The work of `Propagator.march`, from the first integrals."""
    top, (_, columns, size) = len(increments) - 1, first[0, 0].shape
    paid = np.empty((top + 2, 2, columns, size))
    _copy(paid[0], first[0, 0])
    _copy(paid[-1], first[1, 0])
    for k in range(top):
        _copy(paid[k + 1], step_back(increments[k], paid[k], rates, steps.base * 2.0**k, paid[k]))
    today = later = paid[-1]
    moved = np.empty((1, size))
    for stage, count in enumerate((steps.to_maturity - steps.to_expiry, steps.to_expiry)):
        later = today
        for k in range(top + 1):
            for _ in range(count >> k if k == top else (count >> k) & 1):
                today = step_back(increments[k], today, rates, steps.base * 2.0**k, paid[k])
                for s in range(2 * stage):
                    np.dot(density[s], increments[k, s], moved)
                    _accumulate(density[s], 1.0, moved, 0.0, moved)
    return today, later, paid


class Propagator:
    """Moves values back in time and densities forward, under a pair of generators.

    The generators are overwritten. Sources, values and densities have a row each.
    """

    def __init__(self, generators: Array, steps: TimeSteps) -> None:
        self.steps, self._w, lapack = steps, generators, _lapack()
        generators *= -POLE * steps.base
        shifted = generators.copy()
        shifted.reshape(2, -1)[:, :: generators.shape[1] + 1] += 1.0
        # LAPACK reads a C array as its transpose, and so turns the generators into W in place.
        self._factors = [lapack.dgesv(shifted[s].T, generators[s].T, 1, 1)[:2] for s in (0, 1)]
        self.increments = _increments(self._w, steps.lengths)

    def _first(self, sources: Array, rates: Array, moments: int) -> Array:
        for s in (0, 1):
            _lapack().dgetrs(*self._factors[s], sources[s].T, 1, 1)
        base, fraction = self.steps.base, self.steps.fraction
        return _first_integrals(self._w, sources, rates, base, fraction, moments)

    def march(self, sources: Array, rates: Array, density: Array) -> March:
        """Value steady sources, each at its rate. They are overwritten, as is `density` by its
        successor at the expiry."""
        first = self._first(sources, rates, 1)
        return March(*_march(self.increments, first, rates, self.steps, density))

    def linear_sources(self, sources: Array, rate: float) -> list[Array]:
        """What the sources pay over each step, if they fall from 1 to 0, and then if they rise."""
        rates, base = np.full(sources.shape[1], rate), self.steps.base
        (level, timed), (last_level, last_timed) = self._first(sources.copy(), rates, 2)
        paid = []
        for k, increment in enumerate(self.increments):
            years = base * 2**k
            paid.append(np.concatenate([level - timed / years, timed / years], axis=1))
            timed = step_back(increment, timed + years * level, rates, years, timed)
            level = step_back(increment, level, rates, years, level)
        rising = last_timed / (base * (self.steps.fraction or 1.0))
        return [*paid, np.concatenate([last_level - rising, rising], axis=1)]

    def back(self, values: Array, k: int, rates: Array, paid: Array) -> Array:
        """Values step k earlier. The last fraction ends at maturity, and so carries no value."""
        if k == FRACTION:
            return paid
        return step_back(self.increments[k], values, rates, self.steps.base * 2**k, paid)

    def forward(self, rows: Array, k: int) -> Array:
        """Densities step k later, undiscounted."""
        if k != FRACTION:
            return rows + rows @ self.increments[k]
        moved = np.zeros_like(rows)
        for c in series(self.steps.fraction)[:0:-1]:
            moved = (moved + c * rows) @ self._w
        return rows + moved


@functools.cache
def _lapack() -> Any:
    """Imported on first use, since SciPy is slow to load."""
    from scipy.linalg import lapack

    return lapack
