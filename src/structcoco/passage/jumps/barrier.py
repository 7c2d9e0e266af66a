"""The claims on a lower barrier when the asset jumps, each refined until it settles."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Real, decimal, number
from structcoco.numerics.blas import one_thread
from structcoco.passage.claims import SHARE_MEASURE, SolvedClaims
from structcoco.passage.jumps import merton
from structcoco.passage.jumps.process import Process
from structcoco.passage.jumps.solver import LEVELS, Passage

_TOLERANCE = 1e-6
_LEAST_VOLATILITY = 1e-8
"""The closed forms divide by the volatility. Any less moves no result."""


@dataclass(frozen=True, kw_only=True)
class JumpBarrier(SolvedClaims):
    """An asset with normal log jumps, watched continuously for a lower barrier.

    The drift offsets the mean jump, so that the asset grows at r − q. The methods are those of
    `Barrier`. Each probability behind a claim is refined until it moves by less than 1e-6, or
    `ConvergenceError` is raised. See :ref:`methods-barrier-claims`.

    References
    ----------
    Merton (1976), for the process.

    Examples
    --------
    >>> asset = JumpBarrier(
    ...     spot=100, barrier=90, volatility=0.05, rate=0.03, maturity=1,
    ...     jump_intensity=0.1, jump_mean=-0.2, jump_volatility=0.05,
    ... )
    >>> print(f"{asset.touch_probability():.4f} {asset.asset_at_touch():.2f}")
    0.0901 7.39
    """

    volatility: Real = decimal("σ, between jumps", at_least=0, at_most=2)
    jump_intensity: Real = number("λ, jumps a year", at_least=0, at_most=1000)
    jump_mean: Real = decimal("the mean log jump", above=-1, below=1)
    jump_volatility: Real = decimal("its standard deviation", at_least=0, below=1, default=0.0)

    def _process(self, measure: float) -> Process:
        sigma = max(float(self.volatility), _LEAST_VOLATILITY)
        mean, deviation = float(self.jump_mean), float(self.jump_volatility)
        intensity = float(self.jump_intensity) if mean or deviation else 0.0
        growth = math.expm1(mean + deviation**2 / 2)
        drift = float(self.rate - self.dividend_yield) - intensity * growth + measure * sigma**2
        if measure == SHARE_MEASURE:
            return Process(drift, sigma, intensity * (1 + growth), mean + deviation**2, deviation)
        return Process(drift, sigma, intensity, mean, deviation)

    def _solve_touch(self, measure: float, discount: float, distance: float) -> float:
        def on_mesh(level: int) -> float:
            passage = Passage(
                self._process(measure), distance, float(self.maturity), discount, level
            )
            solved = passage.solve(lambda x: np.ones((1, x.size)))
            return passage.at_start(solved.today).payoffs[0]

        return _settled(on_mesh)

    def _solve_above(self, measure: float, level: float) -> float:
        return merton.chance_above(self._process(measure), level, float(self.maturity))

    def _solve_survive_above(self, measure: float, level: float, distance: float) -> float:
        def on_mesh(fineness: int) -> float:
            years, strike = float(self.maturity), distance + level
            passage = Passage(self._process(measure), distance, years, 0.0, fineness, expiry=years)
            solved = passage.solve(lambda x: np.ones((0, x.size)))
            x, masses = passage.survivors(solved.density, [strike])
            return masses[x > strike].sum()

        return _settled(on_mesh)


@one_thread()
def _settled(on_mesh: Callable[[int], float]) -> float:
    """A result, once a finer mesh no longer moves it."""
    coarse, earlier = on_mesh(0), math.inf
    for level in range(1, LEVELS + 1):
        fine = on_mesh(level)
        change = abs(fine - coarse)
        # One small change may be chance, so the one before must be nearly as small.
        if change <= _TOLERANCE and earlier <= 30 * _TOLERANCE:
            return fine
        coarse, earlier = fine, change
    raise ConvergenceError(
        f"a probability still moves by {change:.0e} on the finest mesh: the volatility between "
        "jumps is too small beside the drift and the jumps"
    )
