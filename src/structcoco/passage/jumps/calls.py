"""E[(claim − strike)⁺] over the paths that have not passed, with each exercise boundary located.

The paths that have not jumped have a density in closed form, with the weight `unjumped`. The
others have a piecewise polynomial one, which ripples even where no path can be. The ripples cancel
against a smooth payoff but not against a kink, so boundaries are sought only within the span of
the paths.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.passage.jumps import merton
from structcoco.passage.jumps.claims import LAYERS, NO_TERMS, TAIL, Claim, claim_at, panel_edges
from structcoco.passage.jumps.elements import (
    GAUSS,
    NORMS,
    gauss_panels,
    polynomial_at,
    project,
)
from structcoco.passage.jumps.unjumped import surviving_density

if TYPE_CHECKING:
    from structcoco.passage.jumps.solver import Passage

_EXTRA_ORDER = 3
"""`Calls` interpolates where quadrature would integrate, so it needs a higher order."""
_WIDEST_PANEL = 0.5
"""Over this width, eˣ is a polynomial of the lowest order that `Calls` has, to 1e-9."""


@subroutine
def _boundary(claim: Claim, strike: float, a: float, at_a: float, b: float, at_b: float) -> float:
    """Where the gain is 0, when those at a and b differ in sign, by the Illinois method."""
    x0, f0, x1, f1 = a, at_a, b, at_b
    for _ in range(40):
        x = x1 - f1 * (x1 - x0) / (f1 - f0)
        f = claim_at(x, claim) - strike
        x0, f0 = (x1, f1) if f * f1 < 0.0 else (x0, 0.5 * f0)
        x1, f1 = x, f
        # The call's error is the square of the boundary's.
        if abs(f) <= 1e-7 * abs(at_b - at_a):
            break
    return x1


@subroutine
def _window(start: float, drift: float, sigma: float, t: float) -> tuple[float, float]:
    """Where the paths that have not jumped end, even when they are weighted by eˣ."""
    centre, deviation = start + drift * t, sigma * math.sqrt(t)
    return max(centre - TAIL * deviation, 0.0), centre + (TAIL + deviation) * deviation


@kernel
def expected_excess(
    claim: Claim,
    strike: float,
    start: float,
    t: float,
    least: float,
    most: float,
    unjumped: float,
    density: Array,
    points: int,
) -> float:
    """One call, by Gauss rules of `points` nodes on the claim. Paths move by `least` to `most`."""
    drift, sigma, edges = claim.drift, claim.volatility, claim.edges
    cuts = panel_edges(start + drift * t, sigma * math.sqrt(t), claim, edges)
    a, high = _window(start, drift, sigma, t)
    if len(density) > 0:
        a, high = 0.0, edges[-1]
    least, most = max(start + least, a), min(start + most, high)
    if most <= least:
        return 0.0
    total, x_a, at_a = 0.0, least, claim_at(least, claim) - strike
    for k in range(cuts.size + 1):
        end = min(cuts[k], high) if k < cuts.size else high
        if end <= a:
            continue
        # Each half of a panel is searched for a boundary, since the claim need not be monotone.
        for b in (0.5 * (a + end), end):
            left, right, x_b = a, b, min(max(b, least), most)
            at_b = claim_at(x_b, claim) - strike if x_b > x_a else at_a
            if at_a * at_b < 0.0:
                x = _boundary(claim, strike, x_a, at_a, x_b, at_b)
                left, right = (a, x) if at_a > 0.0 else (x, b)
            for n in range(points if max(at_a, at_b) > 0.0 else 0):
                x = left + (right - left) * GAUSS[points, 0, n]
                mass = unjumped * surviving_density(x, start, drift, sigma, t)
                mass += polynomial_at(x, edges, density)
                gain = claim_at(x, claim) - strike
                gain = max(gain, 0.0) if least < x < most else gain
                total += (right - left) * GAUSS[points, 1, n] * mass * gain
            a, x_a, at_a = b, x_b, at_b
    return total


class Calls:
    """Thousands of calls on one claim, each lost at the passage.

    The claim is tabulated once, as polynomials on fine panels.

    Parameters
    ----------
    passage, claim
        The passage, and the underlying at its expiry.
    highest
        The highest x from which a call will be valued.
    """

    def __init__(self, passage: "Passage", claim: Claim, highest: float) -> None:
        self._passage, self._claim = passage, claim
        if passage.unreachable:
            return
        sigma, years = claim.volatility, passage.expiry
        top = max(highest + passage.process.rise(years), claim.edges[-1])
        layers = LAYERS * sigma**2 / (2 * abs(claim.drift) + sigma / math.sqrt(years))
        edges = np.concatenate([claim.edges, layers, np.arange(top, 0, -2 * _WIDEST_PANEL)])
        cuts = np.unique(panel_edges(0.0, 0.0, claim, edges).clip(0, top))
        panels = np.unique(np.append(cuts, (cuts[1:] + cuts[:-1]) / 2))
        pieces = project(claim.at, panels, passage.order + _EXTRA_ORDER)
        self._fine = Claim(0.0, 0.0, claim.drift, sigma, NO_TERMS, panels, pieces, 0.0)
        self._table = _tabulate(self._fine, claim.edges, passage.order)

    def values(self, strikes: Array, starts: Array, years: float, densities: Array) -> Array:
        """The calls, undiscounted.

        Parameters
        ----------
        strikes, starts, densities
            For each call: its strike, x, and the density from `TimeGrid.densities`.
        years
            The time left to the expiry.

        Returns
        -------
        Array
        """
        process = self._passage.process
        if self._passage.unreachable:
            return merton.calls(process, self._claim, strikes, starts, years)
        if years <= 0:
            return np.maximum(self._fine.at(starts) - strikes, 0.0)
        paths = years, *process.span(years), math.exp(-process.intensity * years), densities
        return _many_calls(strikes, starts, *paths, self._fine, self._claim.edges, *self._table)


def _tabulate(fine: Claim, edges: Array, order: int) -> tuple[Array, Array]:
    """The claim at both ends of each panel, and each panel's integrals of the mesh's polynomials,
    alone and times the claim."""
    panels, points = fine.edges, fine.pieces.shape[1]
    sides = NORMS[:points] * np.array([[-1.0], [1.0]]) ** np.arange(points)
    ends = fine.pieces @ sides.T / np.sqrt(np.diff(panels))[:, None]
    x, weights = gauss_panels(panels[panels <= edges[-1]], points)
    element = edges.searchsorted(x[:, -1:]) - 1
    left, width = edges[element], np.diff(edges)[element]
    mesh = np.polynomial.legendre.legvander(2 * (x - left) / width - 1, order - 1) * NORMS[:order]
    factors = np.stack([weights, weights * fine.at(x.ravel()).reshape(x.shape)], axis=1)
    return ends, factors @ mesh / np.sqrt(width)[:, None]


@kernel
def _many_calls(
    strikes: Array,
    starts: Array,
    t: float,
    least: float,
    most: float,
    unjumped: float,
    densities: Array,
    fine: Claim,
    edges: Array,
    ends: Array,
    moments: Array,
) -> Array:
    drift, sigma, panels, pieces = fine.drift, fine.volatility, fine.edges, fine.pieces
    points = pieces.shape[1]
    totals = np.empty(strikes.size)
    for i in range(strikes.size):
        strike, density, e = strikes[i], densities[i], 0
        totals[i] = 0.0
        low, high = _window(starts[i], drift, sigma, t)
        first, last = max(starts[i] + least, 0.0), min(starts[i] + most, panels[-1])
        at_first = polynomial_at(first, panels, pieces) - strike
        at_last = polynomial_at(last, panels, pieces) - strike
        for p in range(len(pieces) if first < last else 0):
            a, b = panels[p], panels[p + 1]
            at_a = at_first if a <= first else at_last if a >= last else ends[p, 0] - strike
            at_b = at_first if b <= first else at_last if b >= last else ends[p, 1] - strike
            if max(at_a, at_b) <= 0.0:
                continue
            if at_a * at_b < 0.0:
                x_a, x_b = max(a, first), min(b, last)
                x = _boundary(fine, strike, x_a, at_a, x_b, at_b)
                a, b = (a, x) if at_a > 0.0 else (x, b)
                for n in range(points):
                    x = a + (b - a) * GAUSS[points, 0, n]
                    mass = (b - a) * GAUSS[points, 1, n] * polynomial_at(x, edges, density)
                    totals[i] += mass * (polynomial_at(x, panels, pieces) - strike)
            elif b <= edges[-1]:
                while edges[e + 1] < b:
                    e += 1
                for k in range(density.shape[1]):
                    totals[i] += density[e, k] * (moments[p, 1, k] - strike * moments[p, 0, k])
            a, b = max(a, low), min(b, high)
            # Three deviations at a time, over which a normal density is nearly a polynomial.
            parts = math.ceil((b - a) / (3.0 * sigma * math.sqrt(t))) if b > a else 0
            for k in range(parts * points if unjumped > 1e-15 else 0):
                x = a + (b - a) / parts * (k // points + GAUSS[points, 0, k % points])
                mass = unjumped * (b - a) / parts * GAUSS[points, 1, k % points]
                mass *= surviving_density(x, starts[i], drift, sigma, t)
                totals[i] += mass * (polynomial_at(x, panels, pieces) - strike)
    return totals
