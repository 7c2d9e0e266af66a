"""First passage of a jump-diffusion with normal jumps below a barrier, without simulation.

The state x is the log of the asset value over the barrier. Paths that have not yet jumped are
valued in closed form. They carry the sharpest features, so the mesh adds only the difference
between all paths and those. Nothing here checks its input or its own accuracy: callers raise
`level` until their results settle. ``book/methods/jumps.md`` gives the method.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Array
from structcoco.passage.jumps import generator, merton, mesh
from structcoco.passage.jumps.calls import expected_excess
from structcoco.passage.jumps.claims import (
    NO_TERMS,
    Claim,
    Law,
    closed_form,
    landings,
    panel_edges,
)
from structcoco.passage.jumps.elements import Payoff, element_at, gauss_panels, point_mass
from structcoco.passage.jumps.process import Process
from structcoco.passage.jumps.propagator import FRACTION, Propagator
from structcoco.passage.jumps.time_steps import TimeSteps
from structcoco.passage.jumps.unjumped import surviving_density, touch

LEVELS = 8
"""The finest level. Each level cuts the error about tenfold."""
MAX_MEGABYTES = 640
"""For one propagator, if every tile were used. That is about 2,000 unknowns."""
_NEVER = 1e-11
"""With a smaller chance of passing, Merton's law is more accurate than the mesh's."""
_ROUNDING = 1e-18
"""The most that the entries dropped from the exponentials may add up to."""
_LEAST = 1e-100
"""Smaller entries are always dropped, since their products would be subnormal, and so very slow."""


class Solution(NamedTuple):
    """What the mesh adds to the closed form, with `years` to run.

    Read it with `Passage.at_start` or `Passage.claim`. `values` has a row for the probability of
    passing, and then one for each payoff.
    """

    years: float
    values: Array


class Solved(NamedTuple):
    """What `Passage.solve` returns.

    Attributes
    ----------
    today, at_expiry
        The solution on those dates.
    density
        The mesh's density at the expiry, of the paths that have jumped and not passed.
    """

    today: Solution
    at_expiry: Solution
    density: Array


class AtStart(NamedTuple):
    """The probability of passing, and the value of each payoff in the order given."""

    probability: float
    payoffs: list[float]


class Passage:
    """The first passage of a process below 0, on the mesh of one level.

    Parameters
    ----------
    process
        The law of x, the log of the asset value over the barrier.
    start, years, rate
        x today, the maturity, and the rate at which payoffs are discounted.
    level
        The fineness of the mesh, from 0 to `LEVELS`.
    kinks
        The points below 0 at which payoffs are not smooth.
    expiry
        A date at which values and the density are wanted too, such as an option's.
    shortest_step
        The shortest step that a `TimeGrid` will need.
    final_density
        Whether a `TimeGrid` will carry the density to maturity.

    Attributes
    ----------
    exit_points
        Where a path can land: quadrature nodes below the barrier, and last the barrier itself.
    exit_edges
        The rising edges of the panels that hold those nodes.
    unreachable
        Whether the process jumps but cannot pass.
    size
        The number of unknowns. It is 0 without jumps, or if a bound shows that no path passes.
    """

    def __init__(
        self,
        process: Process,
        start: float,
        years: float,
        rate: float,
        level: int,
        kinks: Sequence[float] = (),
        expiry: float = 0.0,
        shortest_step: float = math.inf,
        final_density: bool = False,
    ) -> None:
        self.process, self.start, self.years, self.rate = process, start, years, rate
        self.level, self.order, self.expiry = level, mesh.order_of(level), expiry
        self.steps = TimeSteps.of(years, expiry, rate, level, shortest_step)
        self.edges = self.exit_edges = self.exit_points = np.zeros(1)
        self._value_row = self._slope_row = np.zeros(0)
        self.size = 0
        self.unreachable = process.intensity > 0 and start > process.fall(years)
        if process.intensity > 0 and not self.unreachable:
            self._discretise(kinks, years if final_density else expiry)

    def _discretise(self, kinks: Sequence[float], density_years: float) -> None:
        _, _, _, mean, deviation = process = self.process
        order, level = self.order, self.level
        reach = mesh.jump_reach(process, self.years, level)
        self.edges = edges = mesh.mesh_above(
            process, self.start, self.years, self.expiry, density_years, level
        )
        self.exit_edges = below = mesh.mesh_below(mean - reach * deviation, kinks, level)
        self.size = order * (edges.size - 1)
        if 16e-6 * self.size**2 * self.steps.lengths > MAX_MEGABYTES:
            raise ConvergenceError(f"the mesh could need more than {MAX_MEGABYTES} MB")
        self.exit_points = np.zeros(order * (below.size - 1) + 1)
        self.exit_points[:-1] = gauss_panels(below, order)[0].ravel()
        slope = generator.derivative_matrix(edges, order)
        self._value_row, self._slope_row = generator.start_rows(slope, edges, self.start, process)
        targets = np.concatenate([below[:-1], edges])
        landing = generator.jump_matrix(edges, targets, order, mean, deviation, reach)
        overshoots, jumps = landing[:, : -self.size], landing[:, -self.size :]
        self.exit_rates = generator.exit_rates(slope, overshoots, edges, below, process)
        self._generators = generator.generators(slope, jumps, process)

    def point_masses(self, points: Sequence[float] | None = None) -> Array:
        """For all paths and for the unjumped, a density at each of these points, or at `start`."""
        if points is None:
            return np.array([[self._value_row]] * 2)
        rows = np.zeros((2, len(points), self.size))
        for k, x in enumerate(points if self.size else ()):
            rows[:, k] = point_mass(x, self.edges, element_at(x, self.edges), self.order)
        return rows

    def solve(self, payoffs: Payoff) -> Solved:
        """Value payoffs that are made at the passage. A passage is solved only once.

        Parameters
        ----------
        payoffs
            Maps an array of points at or below 0 to a row for each payoff, in units of about 1.

        Returns
        -------
        Solved
        """
        rows = payoffs(self.exit_points)
        paid = np.empty((len(rows) + 1, self.exit_points.size))
        paid[0], paid[1:] = 1.0, rows
        self._paid_at_barrier = paid[1:, -1]
        density, steps = self.point_masses(), self.steps
        today = later = self.zero_values = np.zeros((len(paid), self.size))
        if self.size:
            # The first payoff is not discounted, and so gives the probability.
            rates = np.array([0.0] + [self.rate] * len(rows))
            # A claim may grow like the assets, and what is dropped adds up over the steps.
            negligible = max(_ROUNDING * math.exp(-self.edges[-1]) / steps.to_maturity, _LEAST)
            sources = paid @ self.exit_rates
            propagator = Propagator(self._generators, sources, rates, steps, negligible)
            state = propagator.at_maturity()
            if steps.fraction:
                state = propagator.back(state, FRACTION)
            for k, times in steps.spanning(steps.to_maturity - steps.to_expiry):
                state = propagator.back(state, k, times)
            self.propagator, self.state_at_expiry = propagator, state
            later = propagator.values(state, self.years - self.expiry)
            for k, times in steps.spanning(steps.to_expiry):
                state = propagator.back(state, k, times)
                density = propagator.forward(density, k, times)[-1]
            today = propagator.values(state, self.years)
            if self._touch(self.years, 0.0) < _NEVER:
                self.unreachable = abs(self._value_row.dot(today[0])) < _NEVER
        return Solved(
            Solution(self.years, today),
            Solution(self.years - self.expiry, later),
            (density[0] - density[1]).reshape(-1, self.order),
        )

    def _touch(self, years: float, rate: float) -> float:
        drift, sigma, intensity, _, _ = self.process
        return touch(self.start, drift, sigma, years, intensity + rate)[0]

    def at_start(self, solution: Solution) -> AtStart:
        """The probability of passing and the value of each payoff, from `start`."""
        jumped = solution.values.dot(self._value_row)
        payoffs = self._paid_at_barrier * self._touch(solution.years, self.rate) + jumped[1:]
        return AtStart(self._touch(solution.years, 0.0) + float(jumped[0]), payoffs.tolist())

    def claim(
        self,
        solution: Solution,
        probability: float,
        payoffs: Sequence[float],
        asset: float = 0.0,
        constant: float = 0.0,
    ) -> Claim:
        """A portfolio's value as a function of x, on the solution's date.

        Parameters
        ----------
        solution
            One that `solve` returned, or `TimeGrid.solutions`.
        probability, payoffs
            The weights of the probability of passing, and of each payoff's value.
        asset, constant
            The portfolio also holds asset·eˣ + constant.

        Returns
        -------
        Claim
        """
        intensity, years = self.process.intensity, solution.years
        terms = [
            (probability, 0.0, years, intensity, 0.0),
            (self._paid_at_barrier.dot(payoffs), 0.0, years, intensity + self.rate, 0.0),
        ]
        values = np.dot([probability, *payoffs], solution.values)
        return self.claim_of(values, np.array(terms), asset, constant)

    def claim_of(
        self, values: Array, terms: Array = NO_TERMS, asset: float = 0.0, constant: float = 0.0
    ) -> Claim:
        """The claim with these values on the mesh."""
        drift, sigma, _, _, _ = self.process
        pieces, slope = values.reshape(-1, self.order), self._slope_row.dot(values.ravel())
        return Claim(asset, constant, drift, sigma, terms, self.edges, pieces, slope)

    def read(self, claim: Claim) -> float:
        """A claim's value at `start`, more accurately than `Claim.at` gives it."""
        return closed_form(self.start, claim)[0] + self._value_row.dot(claim.pieces.ravel())

    def _after_jump(self, claim: Claim, kinks: Sequence[float] | Array = ()) -> Law:
        """Where a jump from `start` lands, on panels over which the claim is smooth."""
        centre, deviation = self.start + self.process.jump_mean, self.process.jump_deviation
        edges = np.concatenate([self.exit_edges, self.edges, kinks])
        cuts = panel_edges(centre, deviation, claim, edges)
        return landings(centre, deviation, cuts, self.order + 2)

    def variance_rate(
        self, claim: Claim, beyond: Payoff, kinks: Sequence[float] | Array = ()
    ) -> float:
        """A claim's instantaneous variance at `start`.

        Parameters
        ----------
        claim
            Its value above the barrier.
        beyond
            Its value just after a jump to points at or below 0.
        kinks
            Any that `beyond` has, other than the passage's.

        Returns
        -------
        float
            σ²uₓ² + λ·E[(u(x + Y) − u(x))²].
        """
        _, sigma, intensity, _, _ = self.process
        diffusion = (sigma * (closed_form(self.start, claim)[1] + claim.mesh_slope)) ** 2
        if not intensity:
            return diffusion
        x, masses = self._after_jump(claim, kinks)
        passed = x.searchsorted(0.0, "right")
        after = np.empty(x.size + 1)  # The last is the start.
        after[passed:] = claim.at(np.concatenate([x[passed:], [self.start]]))
        if passed:
            after[:passed] = beyond(x[:passed])
        moves = after[:-1] - after[-1]
        return float(diffusion + intensity * masses.dot(moves * moves))

    def first_jump(self, payoff: Payoff) -> float:
        """The rate, today, at which a payoff is earned by jumps from `start` past the barrier."""
        x, masses = self._after_jump(self.claim_of(np.zeros(self.size)))
        return float(self.process.intensity * masses[x <= 0] @ payoff(x[x <= 0]))

    def call(self, claim: Claim, strike: float, density: Array) -> float:
        """A call that ends at the expiry, and is lost at the passage.

        Parameters
        ----------
        claim, strike
            The underlying at the expiry, and the price paid for it.
        density
            `Solved.density`.

        Returns
        -------
        float
            The call's value at `start`.
        """
        process, start, years = self.process, self.start, self.expiry
        discount = math.exp(-self.rate * years)
        if self.unreachable:
            calls = merton.calls(process, claim, np.array([strike]), np.array([start]), years)
            return discount * calls[0]
        unjumped = math.exp(-process.intensity * years)
        # With no mesh there are no levels to compare, so the rule must reach full accuracy.
        points = self.order + (0 if self.size else 4)
        return discount * expected_excess(
            claim, strike, start, years, *process.span(years), unjumped, density, points
        )

    def survivors(self, density: Array, kinks: Sequence[float] = ()) -> Law:
        """Where the paths that never pass end.

        Parameters
        ----------
        density
            The mesh's density at maturity: `ExitLaw.density`, or `Solved.density` if the expiry is
            the maturity.
        kinks
            The points at which a final payoff will not be smooth.

        Returns
        -------
        Law
            A quadrature rule, whose masses sum to the probability of survival.
        """
        drift, sigma, intensity, _, _ = self.process
        start, years, points = self.start, self.years, self.order + 4
        if self.unreachable:
            return merton.law(self.process, start, years, points, kinks)
        jumped, deviation = self.claim_of(density), sigma * math.sqrt(years)
        # Panels shrink towards the barrier, where a payoff may have a logarithm's singularity.
        edges = np.concatenate([self.edges, deviation * 0.25 ** np.arange(1, 6), kinks])
        cuts = panel_edges(start + drift * years, deviation, jumped, edges)
        cuts = cuts[(cuts >= 0) & (cuts <= (self.edges[-1] if self.size else math.inf))]
        x, weights = (part.ravel() for part in gauss_panels(cuts, points))
        x, weights = x[weights > 0], weights[weights > 0]
        closed = np.array([surviving_density(at, start, drift, sigma, years) for at in x.tolist()])
        return Law(x, weights * (math.exp(-intensity * years) * closed + jumped.at(x)))
