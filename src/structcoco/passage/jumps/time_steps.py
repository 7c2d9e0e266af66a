"""The base step in time, of which every other step is a power of two."""

import math
from typing import NamedTuple

_FEWEST, _FEWEST_TO_EXPIRY = 16, 4
"""Base steps at level 0. At seventh order these leave less error than that level's mesh does."""
_DISCOUNT = 0.2
"""The most of rate × step, at which a step's discount is right to 1e-12."""
_INSTANT = 1e-12
"""An earlier expiry, as a share of the maturity, leaves no time for a jump."""
_MOST_STEPS = 2.0**60
"""So that a count of steps fits a machine integer."""


class TimeSteps(NamedTuple):
    """How the time to maturity is divided.

    Attributes
    ----------
    base
        The base step, in years.
    to_maturity, fraction
        The whole base steps to maturity, and the fraction of one that is left over.
    to_expiry
        The base steps to the expiry.
    lengths
        Steps are 1, 2, 4, ... base steps long, of this many lengths in all.
    """

    base: float
    to_maturity: int
    fraction: float
    to_expiry: int
    lengths: int

    def spanning(self, count: int) -> list[tuple[int, int]]:
        """Steps that add up to `count` base steps: each k, and how often 2ᵏ of them are taken."""
        top = self.lengths - 1
        return [(k, 1) for k in range(top) if count >> k & 1] + [(top, count >> top)]

    @classmethod
    def of(cls, years: float, expiry: float, rate: float, level: int, most: float) -> "TimeSteps":
        """Halve the expiry, or else the maturity, until the base step is at `most` that long."""
        span = expiry if expiry > _INSTANT * years else years
        usual = min(years / _FEWEST, span / _FEWEST_TO_EXPIRY) / 2**level
        base = max(min(usual, most, _DISCOUNT / abs(rate) if rate else usual), years / _MOST_STEPS)
        count = 1 << math.ceil(math.log2(span / base) - 1e-9)
        whole, fraction = divmod(years / span * count, 1.0)
        # The longest step is taken 8 to 64 times, which on a fine mesh is cheaper than squaring it.
        lengths = int(whole).bit_length() - 3 - min(level, 2)
        return cls(span / count, int(whole), fraction, count if span == expiry else 0, lengths)
