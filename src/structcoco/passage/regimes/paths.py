"""Exact simulation of a regime-switching process, from one event to the next.

Between switches and jumps the path is a Brownian motion. Its end point is drawn, then whether the
bridge to that point touched the barrier, then when. There is no time step, and so no bias. Nothing
here uses the Wiener–Hopf factorisation, which it serves to check.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import InputError
from structcoco.fields import Array, check, integer
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.jit import kernel
from structcoco.numerics.streams import MAX_PATHS, sum_blocks
from structcoco.passage.regimes.process import RegimeProcess, decay_rate, regime_index
from structcoco.passage.regimes.wiener_hopf import passage_inputs

MAX_EVENTS = 1e11
_ROULETTE = 0.25
_TIME, _LEVEL, _REGIME, _DISCOUNT, _ASSET_FLOW, _ANNUITY = range(6)


@dataclass(frozen=True)
class Passages:
    """What each simulated path did up to each barrier. Arrays are barriers × paths.

    Attributes
    ----------
    time
        τ, or infinity if the path ended first.
    level, regime
        X and the regime's index at τ.
    discount
        exp(−∫ r dt) at τ, times the path's weight; 0 if the path ended first.
    asset_flow
        An unbiased estimate of ∫ exp(X − ∫ r) dt up to τ.
    annuities
        For each spread m, an unbiased estimate of ∫ exp(−mt − ∫ r) dt up to τ.
    """

    time: Array
    level: Array
    regime: Array
    discount: Array
    asset_flow: Array
    annuities: Array


class Walker:
    """Draws paths through a descending list of barriers.

    Given a `horizon`, paths end there and only their passage times count. Given `rate` instead,
    they run until the last barrier or until Russian roulette ends them: a path that has come to
    matter little is dropped with probability 1/2, and its weight doubled otherwise. `payout` says
    how fast the discounted assets decay; at 0 the asset flow is not wanted.
    """

    def __init__(
        self,
        process: RegimeProcess,
        distances: Array,
        *,
        start_regime: int,
        paths: int,
        horizon: float = math.inf,
        rate: Array | None = None,
        payout: float = 0.0,
        spreads: ArrayLike = (),
    ) -> None:
        switches = process.generator - np.diag(np.diag(process.generator))
        # Events that change nothing sample the asset flow, and give the roulette its turns.
        idle = np.full(process.regimes, 0.5 if rate is not None else 1e-6)
        events = np.column_stack([process.up_intensity, process.down_intensity, idle, switches])
        self._events = np.cumsum(events, axis=1)
        rates = np.zeros(process.regimes) if rate is None else rate
        self._regimes = np.array(
            [process.drift, process.volatility, process.up_decay, process.down_decay, rates]
        )
        self._problem = (
            -np.asarray(distances, dtype=float),
            np.array(spreads, dtype=float),
            regime_index(process, start_regime),
            float(horizon),
            payout > 0,
        )
        paths = check("paths", paths, integer("", at_least=2, at_most=MAX_PATHS))
        if rate is not None:
            horizon = 3 / min(decay_rate(process.generator, rate), payout or math.inf)
        work = paths * horizon * self._events.max()
        if work > MAX_EVENTS:
            cause = f"may need {work:.1e} events, above the limit of {MAX_EVENTS:.0e}"
            raise InputError("paths", cause)

    def draw(self, generator: np.random.Generator, count: int) -> Passages:
        """Simulate `count` paths."""
        levels, spreads = self._problem[:2]
        out = np.zeros((_ANNUITY + len(spreads), len(levels), count))
        out[_TIME] = math.inf
        _walk(generator, out, self._events, self._regimes, *self._problem)
        flows = np.cumsum(out[_ASSET_FLOW:], axis=1)
        return Passages(out[_TIME], out[_LEVEL], out[_REGIME], out[_DISCOUNT], flows[0], flows[1:])


@kernel
def _walk(
    generator: np.random.Generator,
    out: Array,
    events: Array,
    regimes: Array,
    levels: Array,
    spreads: Array,
    start: int,
    horizon: float,
    asset_flow: bool,
) -> None:
    for path in range(out.shape[2]):
        time, x, discount, regime, stage = 0.0, 0.0, 1.0, start, 0
        while stage < len(levels):
            drift, volatility, rate = regimes[0, regime], regimes[1, regime], regimes[4, regime]
            intensity = events[regime, -1]
            span = generator.standard_exponential() / intensity
            last = span >= horizon - time
            if last:
                span = horizon - time
            deviation = volatility * math.sqrt(span)
            end = x + drift * span + deviation * generator.standard_normal()
            above, after, variance = x - levels[stage], end - levels[stage], deviation * deviation
            touched = after <= 0
            if not touched and above * after < 20 * variance:
                touched = 2 * above * after < variance * generator.standard_exponential()
            if touched:
                # For a bridge that touches at τ, τ/(span − τ) is inverse Gaussian. This is its
                # reciprocal, drawn as one of two roots in a form that is safe at zero variance.
                normal, ratio = generator.standard_normal(), abs(after) / above
                half = normal * normal * variance / (2 * above * above)
                root = ratio + half + math.sqrt(half * (half + 2 * ratio))
                if generator.random() * (root + ratio) > root:
                    root = ratio * ratio / root
                span, end = span / (1 + root), levels[stage]
            if horizon == math.inf:
                for k in range(len(spreads)):
                    total = rate + spreads[k]
                    annuity = -math.expm1(-total * span) / total if total != 0 else span
                    out[_ANNUITY + k, stage, path] += (
                        discount * math.exp(-spreads[k] * time) * annuity
                    )
                discount *= math.exp(-rate * span)
            time, x = time + span, end
            alive = True
            if not touched:
                if last:
                    break
                if horizon == math.inf:
                    # Events come at the rate `intensity`: on average this sums to the integral.
                    assets = discount * math.exp(x) if asset_flow else 0.0
                    out[_ASSET_FLOW, stage, path] += assets / intensity
                    if discount < _ROULETTE and assets < _ROULETTE:
                        alive, discount = generator.random() < 0.5, 2 * discount
                pick, event = generator.random() * intensity, 0
                while event < events.shape[1] - 1 and events[regime, event] <= pick:
                    event += 1
                if event == 0:
                    x += generator.standard_exponential() / regimes[2, regime]
                elif event == 1:
                    x -= generator.standard_exponential() / regimes[3, regime]
                elif event > 2:
                    regime = event - 3
            if not alive:
                break
            while stage < len(levels) and x <= levels[stage]:
                out[_TIME, stage, path], out[_LEVEL, stage, path] = time, x
                out[_REGIME, stage, path], out[_DISCOUNT, stage, path] = regime, discount
                stage += 1


def simulate_passage_probability(
    process: RegimeProcess,
    distance: ArrayLike,
    horizon: ArrayLike,
    *,
    start_regime: int,
    paths: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """`passage_probability` by exact simulation.

    Parameters
    ----------
    process, distance, horizon, start_regime
        As in `passage_probability`.
    paths, seed
        The result depends on these, and not on the number of threads.

    Returns
    -------
    Estimate
        The share of paths that passed, and its standard error.
    """
    distances, horizons = passage_inputs(distance, horizon)
    ordered, back = np.unique(distances.ravel(), return_inverse=True)
    walker = Walker(
        process, ordered, start_regime=start_regime, paths=paths, horizon=horizons.max()
    )

    def count(generator: np.random.Generator, size: int) -> Array:
        times = np.sort(walker.draw(generator, size).time, axis=1)
        return np.array([np.searchsorted(row, horizons, side="right") for row in times], float)

    share = sum_blocks(count, paths=paths, seed=seed)[back] / paths
    share = share.reshape(distances.shape + horizons.shape)[()]
    return Estimate(share, np.sqrt(share * (1 - share) / (paths - 1)))
