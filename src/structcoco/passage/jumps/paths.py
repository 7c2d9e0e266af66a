"""Exact simulation of a jump-diffusion's first passage below 0, by Brownian bridges.

There is no time step. Between two jumps the end point is drawn first. The bridge between the end
points touches 0 with a known probability, and then at a transformed inverse Gaussian time.
"""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.passage.jumps.process import Process


class Exits(NamedTuple):
    """Each path's date of passage (infinite for none), and x then or at the horizon."""

    dates: Array
    points: Array


@kernel
def sample_exits(
    random: np.random.Generator, starts: Array, horizons: Array, process: Process
) -> Exits:
    """Simulate first passage below 0 exactly. Other kernels may call this one.

    Parameters
    ----------
    random
        The source of randomness.
    starts, horizons
        Each path's x today, which is above 0, and the years for which it runs.
    process
        The law of x.

    Returns
    -------
    Exits
        `dates` of passage, infinite for none, and the `points` x then or at the horizon.
    """
    drift, sigma, intensity, jump_mean, jump_deviation = process
    dates, points = np.empty(starts.size), np.empty(starts.size)
    for i in range(starts.size):
        x, now, passed = starts[i], 0.0, math.inf
        while now < horizons[i]:
            wait = random.standard_exponential() / intensity if intensity > 0.0 else math.inf
            step = min(wait, horizons[i] - now)
            variance = sigma * sigma * step
            end = x + drift * step + math.sqrt(variance) * random.standard_normal()
            if end <= 0.0 or variance * random.standard_exponential() > 2.0 * x * end:
                # Michael, Schucany and Haas's draw of time left over time gone, as a sum.
                ratio = abs(end) / x
                half = 0.5 * variance * (random.standard_normal() / x) ** 2.0
                odds = ratio + half + math.sqrt(half * (half + 2.0 * ratio))
                if random.random() * (odds + ratio) > odds:
                    odds = ratio * ratio / odds
                x, passed = 0.0, now + step / (1.0 + odds)
                break
            x, now = end, now + wait
            if now < horizons[i]:
                x += jump_mean + jump_deviation * random.standard_normal()
                if x <= 0.0:
                    passed = now
                    break
        dates[i], points[i] = passed, x
    return Exits(dates, points)
