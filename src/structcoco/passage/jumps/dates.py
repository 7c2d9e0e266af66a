"""When and where a jump-diffusion passes its barrier, for payoffs that depend on the date.

A payoff is known on a grid of dates, and is taken as linear between them. That is integrated
exactly, however sharply the passage is timed. Steps come in equal pairs. The payoff in the middle
of a pair is adjusted as in Simpson's rule, which gives fourth order where the timing is smooth.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.passage.jumps.claims import DISCOUNT, IS_RAMP, WEIGHT, YEARS, Claim
from structcoco.passage.jumps.propagator import FRACTION
from structcoco.passage.jumps.solver import Passage, Solution
from structcoco.passage.jumps.unjumped import ramp, touch

_SLIVER = 1e-10
"""A share of the horizon that is not worth a step, which rounding would swamp."""


class Refinement(NamedTuple):
    """A date that needs short steps, and the length of a pair of steps there."""

    date: float
    length: float


class ExitLaw(NamedTuple):
    """When and where paths pass.

    Attributes
    ----------
    masses
        Discounted weights for a payoff, with a row for each date and a column for each exit point.
    density
        The mesh's density on the last date, of the paths that have jumped and not passed.
    """

    masses: Array
    density: Array


class DatedClaims(NamedTuple):
    """A payoff's value as a function of x, today and at the expiry."""

    today: Claim
    at_expiry: Claim


class TimeGrid:
    """Dates from today to maturity, for payoffs that depend on the date of passage.

    Parameters
    ----------
    passage
        The grid serves every passage with the same maturity, rate, level, expiry and shortest step.
        The expiry is always one of the dates.
    longest
        The most that a pair of steps may span.
    refinements, growth
        Away from a refinement, a pair of steps grows by `growth` times the distance.
    to_expiry
        Whether the grid ends at the expiry.

    Attributes
    ----------
    dates
        In years from today.
    """

    def __init__(
        self,
        passage: Passage,
        longest: float,
        refinements: Sequence[Refinement] = (),
        growth: float = 1.0,
        *,
        to_expiry: bool = False,
    ) -> None:
        base, to_maturity, fraction, expiry, lengths = passage.steps
        self._to_expiry, self._steps = to_expiry, list[int]()
        counts, middles, ends = [0], [], []
        for stop in (expiry, expiry if to_expiry else to_maturity):
            while (left := stop - counts[-1]) > max(1, _SLIVER * stop):
                now = counts[-1] * base
                pair = longest
                for at, size in refinements:
                    pair = min(pair, size + growth * abs(now - at))
                k = int(min(max(pair / base, 2), left, 2**lengths)).bit_length() - 2
                middles.append(len(counts))
                self._steps += [k, k]
                counts += [counts[-1] + 2**k, counts[-1] + 2 ** (k + 1)]
            if left > _SLIVER * stop:
                self._steps.append(0)
                counts.append(stop)
            ends.append(len(self._steps))
        self._expiry, self.dates = ends[0], np.array(counts, dtype=float) * base
        if fraction > _SLIVER * to_maturity and not to_expiry:
            self._steps.append(FRACTION)
            self.dates = np.append(self.dates, (to_maturity + fraction) * base)
        self._middles = np.array(middles, dtype=int)

    def _simpson(self, payoffs: Array) -> Array:
        middle, payoffs = self._middles, payoffs.copy()
        payoffs[middle] += (2 * payoffs[middle] - payoffs[middle - 1] - payoffs[middle + 1]) / 6
        return payoffs

    def _simpson_weights(self, masses: Array) -> Array:
        """The transpose of `_simpson`, in place."""
        middle = self._middles
        share = masses[middle] / 6
        masses[middle - 1] -= share
        masses[middle + 1] -= share
        masses[middle] += 2 * share
        return masses

    def exit_law(self, passage: Passage, rate: float) -> ExitLaw:
        """When and where paths from the start pass, discounted at `rate`. It must be solved."""
        drift, sigma, intensity, _, _ = passage.process
        motion, dates = (passage.start, drift, sigma), self.dates.tolist()
        masses, rows = np.zeros((len(dates), passage.exit_points.size)), passage.point_masses()
        if passage.size:
            paid = passage.propagator.linear_sources(passage.exit_rates, rate)
            flows = []
            for k, equal in groupby(self._steps):
                path = passage.propagator.forward(rows, k, len(list(equal)))
                flows.append(path[:-1, 0, 0] @ paid[k][0].T - path[:-1, 1, 0] @ paid[k][1].T)
                rows = path[-1]
            jumped = np.vstack(flows) * np.exp(-rate * self.dates[:-1, None])
            at_start, at_end = np.hsplit(jumped, 2)
            masses[:-1] += at_start
            masses[1:] += at_end
        ramps = [ramp(*motion, date, intensity + rate)[0] for date in dates]
        touched = touch(*motion, dates[-1], intensity + rate)[0]
        masses[:, -1] += np.diff(np.diff(ramps) / np.diff(dates), prepend=0.0, append=touched)
        density = (rows[0] - rows[1]).reshape(-1, passage.order)
        return ExitLaw(self._simpson_weights(masses), density)

    def claims(self, passage: Passage, payoffs: Array) -> DatedClaims:
        """The value of ``payoffs[date, exit point]``, paid at the passage."""
        payoffs, expiry = self._simpson(payoffs), self._expiry
        today = later = np.zeros((2, 1, passage.size))
        if passage.size:
            propagator = passage.propagator
            paid = propagator.linear_sources(passage.exit_rates, passage.rate)
            for j, k in reversed(list(enumerate(self._steps))):
                today = propagator.discount_back(today, k, passage.rate)
                today += payoffs[j : j + 2].reshape(1, -1) @ paid[k]
                later = today if j == expiry else later
        return DatedClaims(
            _dated_claim(passage, self.dates, payoffs[:, -1], today),
            _dated_claim(passage, self.dates[expiry:], payoffs[expiry:, -1], later),
        )

    def solutions(self, passage: Passage) -> Iterator[Solution]:
        """What `Passage.solve` solved, as it stands on each date, from the last to today."""
        years = np.maximum(passage.years - self.dates[::-1], 0.0).tolist()
        if not self._to_expiry:
            years[0] = 0.0
        if not passage.size:
            yield from (Solution(left, passage.zero_values) for left in years)
            return
        propagator = passage.propagator
        state = passage.state_at_expiry if self._to_expiry else propagator.at_maturity()
        yield Solution(years[0], propagator.values(state, years[0]))
        for left, k in zip(years[1:], reversed(self._steps), strict=True):
            state = propagator.back(state, k)
            yield Solution(left, propagator.values(state, left))

    def densities(self, passage: Passage, starts: Array) -> Iterator[Array]:
        """The mesh's density on the last date, from each start on each date, the last first."""
        rows = passage.point_masses(starts.tolist())
        shape = len(starts), passage.size // passage.order, passage.order
        yield np.zeros(shape)
        for k in reversed(self._steps):
            rows = passage.propagator.forward(rows, k)[-1] if passage.size else rows
            yield (rows[0] - rows[1]).reshape(shape)


def _dated_claim(passage: Passage, dates: Array, at_barrier: Array, values: Array) -> Claim:
    """A broken line is its last value, plus a ramp that ends at each of its corners."""
    terms = np.zeros((dates.size, 5))
    terms[:, WEIGHT] = at_barrier[-1], *np.diff(np.diff(at_barrier) / np.diff(dates), append=0.0)
    terms[:, YEARS] = np.append(dates[-1], dates[1:]) - dates[0]
    terms[:, DISCOUNT] = passage.process.intensity + passage.rate
    terms[1:, IS_RAMP] = 1.0
    return passage.claim_of(values[0] - values[1], terms[terms[:, WEIGHT] != 0])
