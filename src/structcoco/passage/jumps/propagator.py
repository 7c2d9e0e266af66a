"""Time: the exponential of a stiff generator A over one base step, two, four, and so on.

With W = I − (I − γA)⁻¹, exp(t·A) is a series in W whose coefficients are Laguerre polynomials of
t/γ. Eight terms give the base step to seventh order, and damp the stiff modes however stiff they
are. Each longer step is a square. We store the increment exp(t·A) − I, which keeps the slow modes
accurate.

A steady source b, discounted at r, is one more unknown, which grows at r and feeds b to the others.
The exponential of that bordered generator holds the source's value, before discounting.

Arrays have a first axis of length 2: all paths, and the paths that have not jumped.
"""

import math

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.passage.jumps.time_steps import TimeSteps

_TERMS = 8
POLE = 0.22
"""γ in base steps. Eight terms are stable on the whole left half-plane from 0.16 to 0.23."""
FRACTION = -1
"""The index of the fraction of a base step that ends at maturity. Step k is 2ᵏ base steps."""
_NEGLIGIBLE = 1e-100
"""Smaller entries are dropped, since their products would be subnormal, and so very slow."""


def series(share: float) -> list[float]:
    """The coefficients of exp(t·A) − I in W, W², ..., where t is a `share` of the base step."""
    a, coefficients = share / POLE, []
    before, laguerre = 1.0, 1.0 - a
    for n in range(1, _TERMS):
        coefficients.append(laguerre - before)
        before, laguerre = laguerre, ((2 * n + 1 - a) * laguerre - n * before) / (n + 1)
    # The last makes them sum to −1, so that an infinitely stiff mode vanishes.
    return [*coefficients, -before]


@subroutine
def _add(target: Array, scale: float, source: Array) -> None:
    sums, terms = target.flat, source.flat
    for i in range(target.size):
        entry = sums[i] + scale * terms[i]
        sums[i] = 0.0 if abs(entry) < _NEGLIGIBLE else entry


@kernel
def _exponentiate(w: Array, coefficients: Array, size: int, increments: Array) -> None:
    """Fill in the increments of one bordered generator, which start as 0.

    The two rows of `coefficients` are summed by Horner's rule in W³. The first gives the base step,
    which is then squared. The second gives the fraction, but only its rows for the sources.
    """
    square, cube, spare = np.zeros(w.shape), np.zeros(w.shape), np.zeros(w.shape)
    _add(w, 0.0, square)  # Drops its negligible entries.
    np.dot(w, w, square)
    np.dot(square, w, cube)
    for k in range(2):
        first, c = k * size, coefficients[k]
        total, product = increments[-k, first:], spare[first:]
        for n in range(6, -1, -3):
            if n < 6:
                np.dot(total, cube, product)
                total, product = product, total
                _add(total, c[n + 2], cube[first:])
            _add(total, c[n], w[first:])
            _add(total, c[n + 1], square[first:])
    for k in range(1, len(increments) - 1):
        np.dot(increments[k - 1], increments[k - 1], increments[k])
        _add(increments[k], 2.0, increments[k - 1])


@kernel
def _repeat(increments: Array, k: int, times: int, state: Array) -> None:
    """Take step k so many times."""
    change = np.zeros(state.shape[1:])
    for s in range(2):
        for _ in range(times):
            np.dot(state[s], increments[s, k], change)
            _add(state[s], 1.0, change)


class Propagator:
    """Moves values back in time and densities forward, under a pair of generators.

    The generators are overwritten. Sources, values and densities have a row each, and each steady
    source has its rate.
    """

    def __init__(self, generators: Array, sources: Array, rates: Array, steps: TimeSteps) -> None:
        from scipy.linalg.lapack import dgesv

        self.steps, self._rates, self._size = steps, rates, generators.shape[1]
        size, pole = self._size, POLE * steps.base
        generators *= -pole
        shifted = generators.copy()
        shifted.reshape(2, -1)[:, :: size + 1] += 1.0
        # LAPACK reads a C array as its transpose, and so turns the generators into W in place.
        self._factors = [dgesv(shifted[s].T, generators[s].T, 1, 1)[:2] for s in (0, 1)]
        self._w, lift = generators, pole / (pole * rates - 1.0)
        whole = size + rates.size
        bordered = np.zeros((2, whole, whole))
        bordered[:, :size, :size] = generators.mT  # Transposed, so that values are rows.
        bordered[:, size:, :size] = self._solved(sources) * lift[:, None]
        bordered.reshape(2, -1)[:, size * (whole + 1) :: whole + 1] = rates * lift
        coefficients = np.array([series(1.0), series(steps.fraction)])
        self._increments = np.zeros((2, steps.lengths + 1, whole, whole))
        for s in (0, 1):
            _exponentiate(bordered[s], coefficients, size, self._increments[s])

    def _solved(self, sources: Array) -> Array:
        """(I − γA)⁻¹ times each source. The sources are overwritten."""
        from scipy.linalg.lapack import dgetrs

        for s in (0, 1):
            dgetrs(*self._factors[s], sources[s].T, 1, 1)
        return sources

    def at_maturity(self) -> Array:
        """The state of the steady sources before they have paid anything."""
        count = self._rates.size
        return np.array([np.eye(count, self._size + count, self._size)] * 2)

    def back(self, state: Array, k: int, times: int = 1) -> None:
        """Move the state of the steady sources earlier by step k, in place."""
        _repeat(self._increments, k, times, state)

    def values(self, state: Array, years: float) -> Array:
        """From their state with `years` to run, the sources' value on the paths that jump."""
        return (state[0] - state[1])[:, : self._size] * np.exp(-years * self._rates)[:, None]

    def forward(self, rows: Array, k: int) -> Array:
        """Densities step k later, undiscounted."""
        if k != FRACTION:
            return rows + rows @ self._increments[:, k, : self._size, : self._size].mT
        moved = np.zeros_like(rows)
        for c in reversed(series(self.steps.fraction)):
            moved = (moved + c * rows) @ self._w
        return rows + moved

    def discount_back(self, values: Array, k: int, rate: float) -> Array:
        """Values step k earlier, if the step pays nothing. None is carried over the fraction."""
        moved = values + values @ self._increments[:, k, : self._size, : self._size]
        return math.exp(-rate * self.steps.base * 2**k) * moved

    def linear_sources(self, sources: Array, rate: float) -> list[Array]:
        """What the sources pay over each step, if they fall from 1 to 0, and then if they rise."""
        powers = [self._solved(sources.copy())]
        for _ in range(1, _TERMS):
            powers.append(powers[-1] @ self._w.mT)
        base, shares = self.steps.base, (1.0, self.steps.fraction)
        weights = [_source_series(share, base, rate) for share in shares]
        (steady, rising), last = np.tensordot(weights, powers, (1, 0))
        paid = [(steady, rising)]
        for k in range(self.steps.lengths - 1):
            rising = (rising + self.discount_back(rising + steady, k, rate)) / 2
            steady = steady + self.discount_back(steady, k, rate)
            paid.append((steady, rising))
        return [np.hstack([steady - rising, rising]) for steady, rising in [*paid, last]]


def _source_series(share: float, base: float, rate: float) -> list[tuple[float, float]]:
    """The coefficients of ∫exp(s(A − rate))ds and ∫s·exp(s(A − rate))ds/t, over (I − γA)⁻¹.

    The first is the divided difference of the series between A and the rate. The second is its
    derivative in the rate, negated.
    """
    pole, t = POLE * base, share * base
    lift = 1.0 / (1.0 - pole * rate)
    scale, tail, slope = -math.exp(-rate * t) * lift * pole, 0.0, 0.0
    coefficients = []
    for c in reversed(series(share)):
        tail, slope = c + (1.0 - lift) * tail, tail + (1.0 - lift) * slope
        timed = tail * (t - pole * lift) + slope * pole * lift * lift
        coefficients.append((scale * tail, scale * timed / (t or 1.0)))
    return coefficients[::-1]
