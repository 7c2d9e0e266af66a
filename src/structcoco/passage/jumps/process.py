"""The process, and bounds on where it can go."""

import math
from typing import NamedTuple

import numpy as np

from structcoco.numerics.jit import kernel

_TILTS = np.geomspace(0.05, 1e9, 80)
"""Any tilt gives a true bound. The best of these is within a few per cent of the best of all."""
_IMPOSSIBLE = 33.0
"""A chance of exp(−33), or 5e-15, moves no result."""


class Arrival(NamedTuple):
    """The mean and the standard deviation of the date on which a drift covers a distance."""

    date: float
    spread: float


class Process(NamedTuple):
    """dx = drift·dt + volatility·dW + Y·dN, where N has `intensity` and Y is normal.

    Every field is a float, and none is checked.

    References
    ----------
    Merton (1976).
    """

    drift: float
    volatility: float
    intensity: float
    jump_mean: float
    jump_deviation: float

    @property
    def mean_drift(self) -> float:
        """The mean move in a year, with jumps."""
        return self.drift + self.intensity * self.jump_mean

    @property
    def total_volatility(self) -> float:
        """The deviation of the move in a year, with jumps."""
        square = self.jump_mean**2 + self.jump_deviation**2
        return math.sqrt(self.volatility**2 + self.intensity * square)

    def rise(self, years: float) -> float:
        """A height that x, weighted by eˣ, passes within `years` with a chance below 1e-9."""
        return _chernoff(*self, years, 1.0, 21.0, 0.0)

    def fall(self, years: float) -> float:
        """A depth that x cannot reach within `years`."""
        return _chernoff(*self, years, -1.0, _IMPOSSIBLE, 0.0)

    def span(self, years: float) -> tuple[float, float]:
        """The least and greatest move that x can have made after `years`."""
        down = _chernoff(*self, years, -1.0, _IMPOSSIBLE, -math.inf)
        return -down, _chernoff(*self, years, 1.0, _IMPOSSIBLE, -math.inf)

    def creep_length(self, years: float) -> float:
        """The distance from which paths creep to a barrier before they jump or time runs out."""
        return decay_length(self.drift, self.volatility, self.intensity + 1 / years)

    def arrivals(self, distance: float) -> list[Arrival]:
        """When a downward drift covers a distance, without jumps and with them."""
        drift, sigma, intensity, _, _ = self
        return [
            Arrival(distance / -speed, volatility * math.sqrt(distance / -speed) / -speed)
            for speed, volatility in ((drift, sigma), (self.mean_drift, self.total_volatility))
            # A later arrival needs a chance of over 1e-9, of no jump before it or of any.
            if speed < 0 and (speed != drift or intensity * distance < -21 * speed)
        ]


def decay_length(drift: float, sigma: float, rate: float) -> float:
    """The distance over which the value of a touch, discounted at `rate`, falls by e."""
    speed = math.sqrt(drift**2 + 2 * rate * sigma**2)
    return sigma**2 / (speed + drift) if drift > 0 else (speed - drift) / (2 * rate)


@kernel
def _chernoff(
    drift: float,
    sigma: float,
    intensity: float,
    mean: float,
    deviation: float,
    years: float,
    direction: float,
    log_odds: float,
    floor: float,
) -> float:
    """Chernoff's bound on a move. A `floor` of 0 makes it hold for the whole path, by Doob."""
    least = math.inf
    for extra in _TILTS:
        tilt = 1.0 + extra if direction > 0.0 else -extra
        exponent = tilt * mean + (tilt * deviation) ** 2.0 / 2.0
        if exponent > 200.0:  # Larger tilts only overflow.
            break
        growth = tilt * drift + (tilt * sigma) ** 2.0 / 2.0 + intensity * math.expm1(exponent)
        least = min(least, (max(growth, floor) * years + log_odds) / extra)
    return least
