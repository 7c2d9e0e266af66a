"""Options on a lower barrier, over arrays of checked inputs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import Array, Real, check, integer, number
from structcoco.numerics.jit import kernel
from structcoco.passage.brownian.kernels import discounted_touch, outcomes
from structcoco.passage.claims import BarrierClaims, Outcomes

_MOST_KNOWN, _MOST_KNOWN_CASES = 6, 2**15


@kernel
def _all_outcomes(cases: Array, measure: float) -> Array:
    result = np.empty((4, cases.shape[1]))
    for i in range(cases.shape[1]):
        s, h, r, q, sigma, t, strike = cases[:, i]
        for j, chance in enumerate(outcomes(s, strike, h, r, q, sigma, t, measure)):
            result[j, i] = chance
    return result


@kernel
def _all_touches(cases: Array) -> Array:
    result = np.empty((1, cases.shape[1]))
    for i in range(cases.shape[1]):
        s, h, r, q, sigma, t, discount = cases[:, i]
        result[0, i] = discounted_touch(s, h, r, q, sigma, t, discount)
    return result


@dataclass(frozen=True, kw_only=True)
class Barrier(BarrierClaims):
    """An asset with dS/S = (r − q) dt + σ dW, watched continuously for a lower barrier.

    Every field and strike may be an array. The claims are in closed form, by reflection.

    Examples
    --------
    >>> asset = Barrier(spot=100, barrier=[80, 100], volatility=0.2, rate=0.03, maturity=1)
    >>> asset.touch_probability().round(4)
    array([0.25, 1.  ])
    """

    volatility: Real = number("σ; at 0 the path is certain", at_least=0)

    def pay_at_touch(self) -> Real:
        """The value of 1 paid at the touch, if that is by maturity."""
        variance = self.volatility**2
        carry = self.rate - self.dividend_yield
        if np.any((carry + variance / 2) ** 2 + 2 * self.dividend_yield * variance < 0):
            raise InputError("dividend_yield", "is too negative for the closed form at this rate")
        return super().pay_at_touch()

    def asset_at_touch(self) -> Real:
        """The value of the asset, handed over at the touch."""
        return np.minimum(self.spot, self.barrier) * self.pay_at_touch()

    def _touch(self, measure: float, discount: Real) -> Real:
        """Only `asset_at_touch` would need the share measure."""
        return self._apply(_all_touches, discount)[0]

    def _outcomes(self, measure: float, strike: Real) -> Outcomes:
        """A bank's claims share a few strikes, so their outcomes are kept while they are small."""
        key = measure, np.shape(strike), np.asarray(strike).tobytes()
        if key in self._known:
            return self._known[key]
        chances = self._apply(_all_outcomes, strike, measure)
        if len(self._known) < _MOST_KNOWN and chances[0].size <= _MOST_KNOWN_CASES:
            self._known[key] = Outcomes(*chances)
        return Outcomes(*chances)

    @cached_property
    def _known(self) -> dict[tuple, Outcomes]:
        return {}

    def _apply(self, loop: Any, last: Real, *constants: float) -> Array:
        process = self.rate, self.dividend_yield, self.volatility, self.maturity
        columns = np.array(np.broadcast_arrays(self.spot, self.barrier, *process, last))
        result = loop(columns.reshape(7, -1), *constants)
        if not np.isfinite(result).all():
            raise ConvergenceError("a barrier formula overflowed: the inputs are too extreme")
        return result.reshape(len(result), *columns.shape[1:])


def sample_paths(asset: Barrier, *, paths: int, steps: int, seed: int) -> Array:
    """Simulate one asset's risk-neutral paths, whether or not they touch the barrier.

    Parameters
    ----------
    asset
        One asset.
    paths, steps, seed
        How many paths to draw, in how many equal steps, and from which random stream.

    Returns
    -------
    Array
        A row for each path, with its ``steps + 1`` values from today to maturity.
    """
    seed = check("seed", seed, integer("", at_least=0, below=2**53))
    step = asset.maturity / steps
    drift = (asset.rate - asset.dividend_yield - asset.volatility**2 / 2) * step
    generator = np.random.default_rng(seed)
    moves = generator.normal(drift, asset.volatility * np.sqrt(step), (paths, steps))
    return asset.spot * np.exp(np.pad(moves.cumsum(axis=1), ((0, 0), (1, 0))))
