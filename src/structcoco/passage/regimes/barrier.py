"""The claims on a lower barrier when the asset switches regime, by Laplace inversion.

The transform in maturity of a probability, times s, is the same probability at an exponential date
of rate s. As a function of the start, that is a sum of the pencil's exponentials.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Rule, Spec, integer
from structcoco.numerics.blas import one_thread
from structcoco.numerics.laplace import invert_fourier
from structcoco.numerics.schur import Complex, ordered_qz, triangular_exponential
from structcoco.passage.claims import SHARE_MEASURE, SolvedClaims
from structcoco.passage.regimes.pencil import Subspace, subspaces
from structcoco.passage.regimes.process import RegimeProcess

_TOLERANCE = 1e-8


class _ProcessSpec(Spec):
    def clean(self, name: str, value: Any, *, broadcasts: bool = False) -> Any:
        if not isinstance(value, RegimeProcess):
            raise InputError(name, f"must be a RegimeProcess, got {value!r:.80}")
        return value


@dataclass(frozen=True, kw_only=True)
class RegimeBarrier(SolvedClaims):
    """An asset that switches between regimes, watched continuously for a lower barrier.

    `process` gives the risk-neutral switching, volatilities and jumps. Its drift is replaced by the
    one at which the asset grows at r − q in every regime. The methods are those of `Barrier`. Each
    probability behind a claim is inverted to 1e-8, or `ConvergenceError` is raised. See
    :ref:`methods-barrier-claims`.

    References
    ----------
    Le Courtois and Su (2020), Proposition 4, for the touch.

    Examples
    --------
    >>> calm_or_stormy = RegimeProcess(
    ...     generator=[[-0.2, 0.2], [1, -1]], drift=[0, 0], volatility=[0.03, 0.12],
    ...     jump_intensity=[0, 1], up_probability=[0, 0], up_decay=[20, 20], down_decay=[20, 20],
    ... )
    >>> asset = RegimeBarrier(
    ...     spot=100, barrier=90, rate=0.03, maturity=1, process=calm_or_stormy, start_regime=[1, 2]
    ... )
    >>> asset.touch_probability().round(4)
    array([0.0248, 0.248 ])
    """

    process: RegimeProcess = field(metadata={"spec": _ProcessSpec("the process", "text")})
    start_regime: int = integer("today's regime, counted from 1", at_least=1)

    def rules(self) -> Iterator[Rule]:
        """The regime exists, every regime diffuses, and the asset's variance is finite."""
        count = self.process.regimes
        yield self.start_regime > count, "start_regime", f"the process has only {count} regimes"
        yield self.process.volatility.min() <= 0, "process", "every volatility must be above 0"
        cause = "up_decay must be above 2 where there are upward jumps"
        yield np.any(self.process.up_decay[self.process.up_intensity > 0] <= 2), "process", cause
        yield self.rate * self.maturity < -5, "rate", "times the maturity must be at least -5"

    def _invert(
        self, measure: float, read: Callable[[Subspace], Complex], discount: float = 0.0
    ) -> float:
        """A value at maturity, from `read`: its value in each phase at an exponential date."""
        process = self.process.with_growth(self.rate - self.dividend_yield)
        if measure == SHARE_MEASURE:
            process = process.tilted(1.0)
        # The inversion needs a function below 1, so a negative rate's growth is taken out.
        growth = max(-discount, 0.0)

        def transform(nodes: Complex) -> Complex:
            values = [
                read(space)[:, space.phases.index(("diffusion", self.start_regime))]
                for space in subspaces(process, nodes + discount + growth)
            ]
            return np.concatenate(values) / (nodes + growth)[:, None]

        cycles = np.linalg.eigvals(process.generator)
        with one_thread():
            value, _ = invert_fourier(transform, np.array([self.maturity]), _TOLERANCE, cycles)
        return value.item() * math.exp(growth * self.maturity)

    def _solve_touch(self, measure: float, discount: float, distance: float) -> float:
        return self._invert(
            measure, lambda space: space.crossing(distance).sum(2, keepdims=True), discount
        )

    def _solve_above(self, measure: float, level: float) -> float:
        return self._invert(measure, lambda space: _chance_above(space)(-level))

    def _solve_survive_above(self, measure: float, level: float, distance: float) -> float:
        def read(space: Subspace) -> Complex:
            # Less the paths that touch, and then end above the level from where they are.
            above = _chance_above(space)
            after_touch = above(-distance - level)[:, space.ladder]
            return above(-level) - space.crossing(distance) @ after_touch

        return self._invert(measure, read)


def _chance_above(space: Subspace) -> Callable[[float], Complex]:
    """From each phase, the chance of ending above a level, by the start's height above it.

    It is 1 less decaying exponentials above the level, and growing ones below. They meet there.
    """
    count = space.left.shape[1] - len(space.ladder)
    growing, rates = ordered_qz(space.left, -space.right, count)
    both = np.concatenate([growing, space.basis], axis=2)
    below, above = np.split(np.linalg.inv(both).sum(2, keepdims=True), [count], axis=1)

    def chance(height: float) -> Complex:
        if height < 0:
            return growing @ triangular_exponential(rates, -height) @ below
        return 1 - space.basis @ triangular_exponential(space.triangle, height) @ above

    return chance
