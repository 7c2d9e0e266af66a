"""The pricing equation under continuous monitoring, as a linear system on a grid.

With u = ln(x/x̄), where x̄ = 1 + ē + p·b is the threshold, conversion is at u = 0 for every b.
A claim V(τ, u, b, r) with τ years left obeys

    V_τ = μ V_u + σ²/2 V_uu − g(x − x̂) b V_b + κ(r̄ − r) V_r + σ_r² r/2 V_rr + ρ σ σ_r √r V_ur
          + λ (E[V after a jump] − V) − r V + c,

where μ is the drift of ln x in Schmitt's equation 3.23, less that of ln x̄.
:ref:`methods-pennacchi` gives the grid, and the reason for each constant.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from structcoco.fields import Array, Real
from structcoco.models.pennacchi import axes
from structcoco.models.pennacchi.bank import (
    Bank,
    fixed_drag,
    jump_below,
    jump_put,
    jump_variance,
    threshold,
)
from structcoco.models.pennacchi.rates import visited_rates
from structcoco.numerics.exponential import linear_flow

Grid = tuple[int, int, int]
"""The number of nodes in distance, in CoCo over deposits, and in the rate."""


@dataclass(frozen=True)
class States:
    """Where the claim is wanted: equally long arrays. Every distance is positive."""

    distance: Array
    coco_to_deposits: Array
    rate: Array
    maturity: Array


class Equation:
    """The equation for the price of one unit of face, or for the probability of conversion."""

    def __init__(self, bank: Bank, states: States, *, priced: bool, shock: float) -> None:
        self._bank, self._states, self._priced = bank, states, priced
        self._shock = shock
        self._at_trigger = bank.conversion_multiple if priced else 1.0
        self._horizon = float(states.maturity.max())
        points, mass = visited_rates(bank, states.rate, self._horizon, discounted=priced)
        self._high_rate = mass @ points + 2 * math.sqrt(mass @ (points - mass @ points) ** 2)
        self._volatility = math.sqrt(shock**2 + jump_variance(bank))
        self._distance_axis = functools.cache(self._new_distance_axis)
        self._rate_axis = functools.cache(lambda count: axes.rate_axis(count, bank, points, mass))

    def solve(self, grid: Grid, tolerance: float) -> tuple[Array, float]:
        """The claim at each state, and the error of the integration in time."""
        states = self._states
        distance_nodes, coco_nodes, rate_nodes = grid
        distance, jumps = self._distance_axis(distance_nodes)
        coco = axes.coco_axis(coco_nodes, *self._reachable_cocos(coco_nodes))
        rate, rate_generator = self._rate_axis(rate_nodes)
        matrix, source = self._system(distance, jumps, coco, rate, rate_generator)
        # Scaling by the quadrature weights makes the Euclidean norm the natural one.
        root = np.sqrt(distance.weights[1:])
        scales = np.tile(root, coco_nodes * rate_nodes)
        matrix *= scales[:, None]
        matrix /= scales
        final = np.repeat(rate.one, coco_nodes * root.size) * scales * self._priced
        by_distance = distance.at(states.distance)
        outer = rate.at(states.rate)[:, :, None] * coco.at(states.coco_to_deposits)[:, None]
        reader = (outer[..., None] * (by_distance[:, 1:] / root)[:, None, None]).reshape(
            -1, scales.size
        )
        claim, error = linear_flow(
            matrix, source * scales, final, reader, states.maturity, tolerance=tolerance
        )
        return claim + self._at_trigger * by_distance[:, 0], error

    def _drift(self, x: Real, b: Real, r: Real) -> Array:
        """The drift of the distance."""
        bank = self._bank
        outflow = (r + bank.jump_intensity * jump_put(bank, x) + bank.coupon * b) / x
        growth = bank.deposit_reversion * (x - bank.target_asset_to_deposits)
        pull = growth * (1 + bank.trigger_equity_ratio) / threshold(bank, b)
        return r - fixed_drag(bank) - outflow - pull

    def _system(
        self,
        distance: axes.DistanceAxis,
        jumps: axes.Jumps | None,
        coco: axes.Axis,
        rate: axes.Axis,
        rate_generator: Array,
    ) -> tuple[Array, Array]:
        """A and f in V_τ = A V + f, with V ordered by rate, then b, then distance."""
        bank, b = self._bank, coco.nodes[:, None]
        x = threshold(bank, b) * np.exp(distance.nodes)
        drift = self._drift(x, b, rate.nodes[:, None, None])
        # At the top there is no diffusion, and the drift acts only if it points back down.
        drift[..., -1] = np.minimum(drift[..., -1], 0.0)
        common, slope = self._shock**2 / 2 * distance.bend, distance.slope.copy()
        common[-1] = slope[-1] = 0.0
        income = np.full(x.shape, bank.coupon * self._priced)
        if jumps is not None:
            common += bank.jump_intensity * (jumps.surviving - np.eye(distance.nodes.size))
            income += bank.jump_intensity * self._paid_by_jumps(jumps.starts, b) @ jumps.project.T
        lines = drift[..., None] * distance.slope + common - distance.damping(drift, self._shock)
        mixed = bank.correlation * self._shock * bank.rate_volatility * rate.slope
        source = rate.one[:, None, None] * (income + self._at_trigger * lines[..., 0])

        shape = (rate.nodes.size, b.size, distance.nodes.size - 1)
        matrix = np.zeros(shape + shape)
        np.einsum("rbusbv->brusv", matrix)[...] = mixed[:, None, :, None] * slope[1:, None, 1:]
        np.einsum("rburbv->rbuv", matrix)[...] += lines[..., 1:, 1:]
        discounted = rate_generator - self._priced * np.diag(rate.nodes)
        np.einsum("rbusbu->burs", matrix)[...] += discounted
        shrinking = bank.deposit_reversion * (x[:, 1:] - bank.target_asset_to_deposits) * b
        np.einsum("rburcu->rubc", matrix)[...] -= shrinking.T[..., None] * coco.slope
        return matrix.reshape(math.prod(shape), -1), source[..., 1:].ravel()

    def _paid_by_jumps(self, distances: Array, b: Array) -> Array:
        """The expected payment from one jump, counting only jumps that convert."""
        bank = self._bank
        converts = jump_below(bank, -distances) * np.ones_like(b)
        if not self._priced:
            return converts
        x, covered = threshold(bank, b) * np.exp(distances), 1 + bank.conversion_multiple * b
        shortfall = (covered * jump_put(bank, x / covered) - jump_put(bank, x)) / b
        return bank.conversion_multiple * converts - shortfall

    def _reachable_cocos(self, count: int) -> tuple[float, float]:
        """The range in which b is likely to stay. It widens with the number of nodes.

        Deposits follow the assets, so b cannot move much further than they do. It rises only while
        x is below its target, which ends once the threshold has reached that target.
        """
        bank, years, b = self._bank, self._horizon, self._states.coco_to_deposits
        x = threshold(bank, b) * np.exp(self._states.distance)
        target, speed = bank.target_asset_to_deposits, bank.deposit_reversion
        closed = -math.expm1(-speed * target * years)
        spread = 2 * self._volatility * math.sqrt(years) * closed
        retained = self._high_rate * (1 - 1 / target) * years * closed
        fall = max(math.log(x.max() / target), 0.0) * closed + spread + retained
        rise = max(math.log(target / x.min()), 0.0) * closed + spread
        fall, rise = fall * count / 3, rise * count / 3
        room = max(target - threshold(bank, b.min()), 0.0)
        high = b.max() * math.exp(min(rise, speed * room * years, 3.0))
        if bank.conversion_multiple > 0:
            high = min(high, max(b.max(), b.min() + room / bank.conversion_multiple))
        return 0.99 * b.min() * math.exp(-fall), 1.01 * high

    def _new_distance_axis(self, count: int) -> tuple[axes.DistanceAxis, axes.Jumps | None]:
        """The top rises with the number of nodes, so that refining tests the truncation too."""
        bank, years = self._bank, self._horizon
        b = np.array(self._reachable_cocos(3))
        lowest = float(threshold(bank, b[0]))
        start = float(self._states.distance.max())
        memory = min(years, 0.7 / max(bank.deposit_reversion, 1e-9))
        pull = max(math.log(bank.target_asset_to_deposits / lowest) - start, 0.0)
        centre = start + pull * min(bank.deposit_reversion * years, 1.0)
        climb = self._high_rate * (1 - math.exp(-centre) / lowest) * memory
        reach = (1.5 + 0.4 * math.log2(count)) * self._volatility * math.sqrt(memory)
        jump = abs(bank.jump_mean) + 2 * bank.jump_volatility
        top = (
            1.05 * centre
            + min(float(climb), 1.0)
            + reach
            + jump * min(bank.jump_intensity * years, 1.0)
        )
        # A drift away from the trigger squeezes the value's change into a layer of this width.
        away = float(self._drift(threshold(bank, b), b, self._high_rate).max())
        decay = bank.jump_intensity + 1 / self._states.maturity.min()
        layer = (math.sqrt(away**2 + 2 * decay * self._shock**2) - away) / (2 * decay)
        axis = axes.DistanceAxis(count, top, max(6 * layer, 1e-7 * top))
        jumping = bank.jump_intensity > 0 and jump > 0
        return axis, axis.jumps(bank.jump_mean, bank.jump_volatility) if jumping else None
