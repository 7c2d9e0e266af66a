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
from scipy.linalg.lapack import dgesv, dgetrs

from structcoco.fields import Array
from structcoco.numerics.tiles import Polynomials
from structcoco.passage.jumps.time_steps import TimeSteps

_TERMS = 8
POLE = 0.22
"""γ in base steps. Eight terms are stable on the whole left half-plane from 0.16 to 0.23."""
FRACTION = -1
"""The index of the fraction of a base step that ends at maturity. Step k is 2ᵏ base steps."""
_GIVEN, _W, _SQUARE, _CUBE, _INNER, _OUTER, _STEPS = range(7)
"""The polynomials in W: itself as given and trimmed, its powers, two partial sums, the steps."""


def series(share: float) -> list[float]:
    """The coefficients of exp(t·A) − I in W, W², ..., where t is a `share` of the base step."""
    a, coefficients = share / POLE, []
    before, laguerre = 1.0, 1.0 - a
    for n in range(1, _TERMS):
        coefficients.append(laguerre - before)
        before, laguerre = laguerre, ((2 * n + 1 - a) * laguerre - n * before) / (n + 1)
    # The last makes them sum to −1, so that an infinitely stiff mode vanishes.
    return [*coefficients, -before]


_BASE_STEP = np.array(series(1.0))
_NOTHING, _ONCE, _TWICE = np.zeros(0), np.array([1.0]), np.array([2.0])


class Propagator:
    """Moves values back in time and densities forward, under a pair of generators.

    The generators are overwritten. Sources, values and densities have a row each, and each steady
    source has its rate. Entries of an exponential that are `negligible` are dropped, which leaves
    a band about the distance that paths cover in its step.
    """

    def __init__(
        self, generators: Array, sources: Array, rates: Array, steps: TimeSteps, negligible: float
    ) -> None:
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
        self._matrices = Polynomials(bordered, _STEPS + steps.lengths, negligible)
        define, zero = self._matrices.define, _STEPS
        define(_W, zero, zero, _GIVEN, _ONCE)
        define(_SQUARE, _W, _W, zero, _NOTHING)
        define(_CUBE, _SQUARE, _W, zero, _NOTHING)
        # The base step is summed by Horner's rule in W³.
        define(_INNER, zero, zero, _W, _BASE_STEP[6:])
        define(_OUTER, _INNER, _CUBE, _W, _BASE_STEP[3:6])
        define(_STEPS, _OUTER, _CUBE, _W, _BASE_STEP[:3])
        for k in range(_STEPS, _STEPS + steps.lengths - 1):
            define(k + 1, k, k, k, _TWICE)

    def _solved(self, sources: Array) -> Array:
        """(I − γA)⁻¹ times each source. The sources are overwritten."""
        for s in (0, 1):
            dgetrs(*self._factors[s], sources[s].T, 1, 1)
        return sources

    def _path(self, rows: Array, k: int, times: int, *, transposed: bool = False) -> Array:
        """The rows before, and after each of so many steps k."""
        index, terms = _STEPS + k, _ONCE
        if k == FRACTION:
            index, terms = _W, np.array(series(self.steps.fraction))
        return self._matrices.iterate(rows, index, terms, times, transposed=transposed)

    def at_maturity(self) -> Array:
        """The state of the steady sources before they have paid anything."""
        count = self._rates.size
        return np.array([np.eye(count, self._size + count, self._size)] * 2)

    def back(self, state: Array, k: int, times: int = 1) -> Array:
        """The state of the steady sources so many steps k earlier."""
        return self._path(state, k, times)[-1]

    def values(self, state: Array, years: float) -> Array:
        """From their state with `years` to run, the sources' value on the paths that jump."""
        return (state[0] - state[1])[:, : self._size] * np.exp(-years * self._rates)[:, None]

    def forward(self, rows: Array, k: int, times: int = 1) -> Array:
        """Densities now, and after each of so many steps k, undiscounted."""
        return self._path(rows, k, times, transposed=True)

    def discount_back(self, values: Array, k: int, rate: float) -> Array:
        """Values step k earlier, if the step pays nothing. None is carried over the fraction."""
        return math.exp(-rate * self.steps.base * 2**k) * self.back(values, k)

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
