"""A claim's value as a function of x: a closed form plus a piecewise polynomial."""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.passage.jumps.elements import gauss_panels, polynomial_at, project
from structcoco.passage.jumps.unjumped import ramp, touch

TAIL = 8.0
"""Deviations beyond which a normal law has a mass below 1e-15."""
WEIGHT, SHIFT, YEARS, DISCOUNT, IS_RAMP = range(5)
NO_TERMS = np.zeros((0, 5))

AROUND = np.array([-TAIL, -5.0, -2.5, 0.0, 2.5, 5.0, TAIL])
"""Cuts, in deviations, between which a normal density is nearly a polynomial."""
LAYERS = np.array([0.0, 1.0, 4.0, 12.0, 30.0])
"""The same for exp(−x)."""
_SHARP_TERMS = 4
"""Only the first terms have fronts: two for each of two barriers. Any others are ramps."""


class Law(NamedTuple):
    """A quadrature rule for x: the mean of f(x) is ``masses @ f(points)``."""

    points: Array
    masses: Array


class Claim(NamedTuple):
    """A value as a function of x. Make it with `Passage.claim`.

    It is asset·eˣ + constant, plus `terms` for the paths that have not jumped, plus the polynomials
    `pieces` between `edges`. `mesh_slope` is the slope of those at the passage's start.

    A row of `terms` is (weight, shift, years, discount, is_ramp). It is worth the weight times
    `touch` or `ramp` at x + shift, under this `drift` and `volatility`.
    """

    asset: float
    constant: float
    drift: float
    volatility: float
    terms: Array
    edges: Array
    pieces: Array
    mesh_slope: float

    def at(self, points: Array) -> Array:
        """The values at points above the barrier."""
        return claim_on(points, self)

    def plus(self, other: "Claim", shift: float = 0.0) -> "Claim":
        """The sum with another claim on the same assets, on this claim's mesh.

        Parameters
        ----------
        other
            A claim whose passage starts from the same asset value.
        shift
            The log of this claim's barrier over the other's, which is at or below it.

        Returns
        -------
        Claim
        """
        moved, pieces = other.terms.copy(), other.pieces
        moved[:, SHIFT] += shift
        if other.edges is not self.edges:
            polynomials = other._replace(asset=0.0, constant=0.0, terms=NO_TERMS)
            pieces = project(lambda x: polynomials.at(x + shift), self.edges, pieces.shape[1])
        return self._replace(
            asset=self.asset + other.asset * math.exp(shift),
            constant=self.constant + other.constant,
            terms=np.vstack([self.terms, moved]),
            pieces=self.pieces + pieces,
            mesh_slope=self.mesh_slope + other.mesh_slope,
        )


@kernel
def closed_form(x: float, claim: Claim) -> tuple[float, float]:
    """A claim's value without its pieces, and the slope of that."""
    slope, terms = claim.asset * math.exp(x), claim.terms
    total = slope + claim.constant
    for k in range(len(terms)):
        weight = terms[k, WEIGHT]
        if weight != 0.0:
            at = x + terms[k, SHIFT], claim.drift, claim.volatility, terms[k, YEARS]
            discount = terms[k, DISCOUNT]
            unit, unit_slope = ramp(*at, discount) if terms[k, IS_RAMP] else touch(*at, discount)
            total += weight * unit
            slope += weight * unit_slope
    return total, slope


@subroutine
def claim_at(x: float, claim: Claim) -> float:
    """A claim's value at one point."""
    return closed_form(x, claim)[0] + polynomial_at(x, claim.edges, claim.pieces)


@kernel
def claim_on(points: Array, claim: Claim) -> Array:
    """A claim's values at many points."""
    values = np.empty(points.size)
    for i in range(points.size):
        values[i] = claim_at(points[i], claim)
    return values


@kernel
def panel_edges(centre: float, deviation: float, claim: Claim, edges: Array) -> Array:
    """Sorted points between which a claim times a normal density is smooth."""
    drift, sigma, terms = claim.drift, claim.volatility, claim.terms
    sharp = min(len(terms), _SHARP_TERMS)
    cuts = np.empty(edges.size + AROUND.size * (1 + sharp) + LAYERS.size)
    count, shortest = edges.size, math.inf
    for i in range(count):
        cuts[i] = edges[i]
    for k in range(-1, sharp):
        if k >= 0:
            shift, years = terms[k, SHIFT], terms[k, YEARS]
            if k > 0 and shift == terms[k - 1, SHIFT] and years == terms[k - 1, YEARS]:
                continue
            centre, deviation = -drift * years - shift, sigma * math.sqrt(years)
        shortest = min(shortest, deviation) if deviation > 0.0 else shortest
        for z in AROUND:
            cuts[count] = centre + z * deviation
            count += 1
    layer = sigma * sigma / (2.0 * abs(drift))
    cuts[count] = 0.0
    count += 1
    for k in range(1, LAYERS.size if layer < shortest else 1):
        cuts[count] = LAYERS[k] * layer
        count += 1
    # An insertion sort compiles in a fraction of the time that NumPy's does.
    for i in range(1, count):
        while i > 0 and cuts[i - 1] > cuts[i]:
            cuts[i - 1], cuts[i] = cuts[i], cuts[i - 1]
            i -= 1
    return cuts[:count]


def landings(centre: float, deviation: float, cuts: Array, points: int) -> Law:
    """A normal law with rising nodes, on panels between sorted `cuts` that include `AROUND`."""
    low, high = centre - TAIL * deviation, centre + TAIL * deviation
    if low == high:  # The law is narrower than the rounding error of its centre.
        return Law(np.array([centre]), np.ones(1))
    x, weights = gauss_panels(cuts[(low <= cuts) & (cuts <= high)], points)
    used = weights > 0
    masses = weights[used] * np.exp(-0.5 * ((x[used] - centre) / deviation) ** 2)
    return Law(x[used], masses / masses.sum())
