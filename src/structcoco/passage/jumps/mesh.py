"""Where the elements go: short ones at each feature of the solution, and longer ones between.

The multiples here set only the cost. Every length shrinks with the level, so a poor choice shows
as a change between levels, and not as a wrong result. ``book/methods/jumps.md`` lists the features.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.passage.jumps.process import Process, decay_length

Feature = tuple[float, float, float]
"""From where, to where, and the length of an element there at level 0."""

_SHRINK = 0.75
"""Of each length, at each level. With one more degree, that cuts the error about tenfold."""
_GROWTH, _GROWTH_SHRINK = 1.2, 0.9
"""Of the length with the distance from a feature: neighbours differ by e^1.2 at level 0."""
_SAMPLES = 8
"""Samples of the wanted length in each element."""
_THIN = 1e-7
"""A layer thinner than this share of its element moves no result, and is left out."""
_BESIDE = 1e-3
"""Within this share of the barrier's layer, a value is its distance times its slope halfway."""
_MANY_JUMPS = 14.0
"""With this many expected, the paths that have not jumped are under a millionth."""
_MOST_KINKS = 12
"""Each is smoother than the last, and later ones are left to the higher order."""
_TRACK_UNKNOWNS = 700
"""The most that the track of one front may take, which leaves room for the other features."""


def order_of(level: int) -> int:
    """How many polynomials an element carries: cubics at level 0."""
    return 4 + level


def jump_reach(process: Process, years: float, level: int) -> float:
    """The deviations at which jumps are cut off. That touches under 1e-8 of the paths."""
    return math.sqrt(2 * math.log(1e8 * 3**level * (1 + process.intensity * years)))


def _stationary(process: Process, start: float, years: float) -> Iterator[Feature]:
    """The barrier, the points one and two jumps above it, the start, and the way down from it."""
    _, sigma, _, mean, deviation = process
    jump, total = math.hypot(mean, deviation), process.total_volatility
    creep = process.creep_length(years)
    overall = decay_length(process.mean_drift, total, 1 / years)
    # A far thinner layer of creep gets edges of its own. Far smaller jumps act as diffusion.
    yield 0.0, 0.0, min(overall, max(creep, jump / 4), max(jump, creep / 30))
    blur = max(deviation, min(creep, sigma * math.sqrt(years)), jump / 8, creep / 30)
    for count in (1, 2) if mean < 0 else ():
        yield -count * mean, -count * mean, 2 * count**1.5 * blur
    one_jump = math.hypot(sigma * math.sqrt(years), deviation)
    yield start, start, max(one_jump, start / 20)
    # No element here is longer than 1, over which the assets change by a factor of e.
    yield 0.0, start, min(max(min(total * math.sqrt(years), 2 * one_jump), start / 4), 1.0)


def _fronts(process: Process, start: float, years: float, level: int) -> Iterator[Feature]:
    """The step from passing to not passing, which the drift carries up from the barrier.

    Its error reaches the start only if elements are long beside the gap between the two.
    """
    drift, sigma, intensity, mean, deviation = process
    root = math.sqrt(years)
    fronts = [(-process.mean_drift * years, process.total_volatility * root, math.inf)]
    if intensity * years < _MANY_JUMPS:
        fronts.append((-drift * years, sigma * root, deviation))
    for front, width, blur in fronts:
        if front > 2 * width:
            gap, way = abs(start - front), min(start, front)
            # After one jump a path may be beside the front, and is then blurred only by the jump.
            beside = abs(mean) + 5 * deviation > gap / 4
            length = min(gap / 2, max(2 * blur, gap / 8)) if beside else gap / 3
            yield _track(0.0, way, length, width, level)


def _lattice(process: Process, start: float, years: float, level: int) -> Iterator[Feature]:
    """With jumps of one size, the paths with k of them may begin or end beside the barrier."""
    drift, sigma, intensity, mean, deviation = process
    travel, chance = drift * years, 1.0
    for k in range(1, 7):
        width, chance = (
            math.sqrt(sigma**2 * years + k * deviation**2),
            chance * intensity * years / k,
        )
        if abs(mean) < 8 * width or chance < 1e-9 or intensity * years > _MANY_JUMPS:
            return
        first = abs(start + k * mean)
        last = abs(start + k * mean + travel)
        for at in (start + j * mean for j in range(k + 1)):
            if at > -first:
                yield _track(max(at, 0), max(at, 0), first, width, level)
            if (high := at + max(travel, 0)) > -last:
                yield _track(max(at + min(travel, 0), 0), max(high, 0), last, width, level)


def _track(low: float, high: float, length: float, width: float, level: int) -> Feature:
    """The way that a front of this width travels.

    It has a few elements at first, and about twice as many at each level. Once they are as short
    as the front, a higher order does the rest.
    """
    fine, way = _SHRINK**level, high - low
    least = max(1.5 * width, way * order_of(level) / _TRACK_UNKNOWNS) / fine
    return low, high, max(length, least, way / 16 * fine, 1e-6 * high)


def _bump(process: Process, start: float, years: float) -> Feature:
    """The density, on its way from the start."""
    travel, width = process.mean_drift * years, process.total_volatility * math.sqrt(years)
    low, high = max(start + min(travel - 2 * width, 0), 0), start + max(travel + 3 * width, 0)
    return low, high, max(2.5 * width, (high - low) / 8)


def _thin_layers(
    process: Process, start: float, years: float, edges: Array, order: int
) -> list[float]:
    """Edges for layers far thinner than their element, which need no gradual approach."""
    drift, _, intensity, mean, deviation = process
    creep, cuts = process.creep_length(years), []
    # Polynomials resolve exp(−x) over about their order, and beyond the last cut it is gone.
    for x in (0.6 * order * creep, 2 * order * creep, 5 * order * creep):
        if x < edges[-1] and 2 * x < edges[edges.searchsorted(x)] < x / _THIN:
            cuts.append(x)
    if process.mean_drift < 0:
        # Paths that reach the top are lost, which leaves a layer against the drift.
        layer = process.total_volatility**2 / -process.mean_drift / 2
        depths = [k * order * layer for k in (0.6, 2, 5)]
        if drift > 0 or mean > -3 * deviation:
            cuts += [edges[-1] - x for x in depths if 2 * x < edges[-1] - edges[-2] < x / _THIN]
    # Jumps of one size leave a kink at each multiple of it that paths are likely to cross.
    likely = min(start / -mean, 2 + 2 * intensity * years, _MOST_KINKS) if mean < 0 else 0
    for k in range(1, max(math.ceil(likely), 2) + 1) if -mean > 2 * _BESIDE * creep else ():
        if -mean > 8 * math.sqrt(k) * deviation:
            blur = math.sqrt(k) * max(deviation, creep if -mean > 8 * math.sqrt(k) * creep else 0)
            around = (-3 * blur, 0.0, 3 * blur) if blur > -_BESIDE * mean else (0.0,)
            cuts += [x - k * mean for x in around]
    top = edges[-1]
    return [x for x in cuts if x < top and np.abs(edges - x).min() > _BESIDE * min(x, top - x)]


def mesh_above(
    process: Process, start: float, years: float, expiry: float, density_years: float, level: int
) -> Array:
    """The edges from the barrier to a top that no longer matters. `start` is usually one.

    The density is read at `expiry`, and must stay on the mesh for `density_years` years.
    """
    features = [*_stationary(process, start, years), *_fronts(process, start, years, level)]
    features += _lattice(process, start, years, level)
    # Above the top, either no path goes, or none comes back and the density is not wanted.
    top = max(min(start + process.rise(years), process.fall(years)), 1.05 * start)
    if expiry:
        features += _fronts(process, start, expiry, level)
    features += [_bump(process, start, date) for date in {expiry, density_years} if date]
    usual = process.total_volatility * math.sqrt(years) + abs(process.drift) * years
    if density_years > expiry and start < usual / 10:
        # Most paths pass very early, and their dates are wanted as well as their number.
        features.append((0.0, 2 * start, start / 10))
    if density_years:
        top = max(top, start + process.rise(density_years))
    features.append((0.0, top, max(3.0, top / 20)))
    table = np.array(features)
    table[:, 2] *= _SHRINK**level
    # An edge at a start beside the barrier would make a sliver, too stiff for rounding.
    anchor = min(table[0, 2], process.creep_length(years), top / 2)
    anchor = start if start > _BESIDE * anchor else anchor
    edges = _graded(anchor, top, table, _GROWTH * _GROWTH_SHRINK**level)
    speed = max(abs(process.drift), abs(process.mean_drift))
    if speed * math.sqrt(years) > 2 * process.volatility:
        # The drift carries ripples that must die out before they meet the top.
        last = edges[-1] - edges[-2]
        count = 3 + level if density_years and process.drift > 0 else 3
        lengths = np.minimum(last * 1.5 ** np.arange(count), max(last, 1.0))
        edges = np.append(edges, top + lengths.cumsum())
    if cuts := _thin_layers(process, start, years, edges, order_of(level)):
        edges = np.unique(np.append(edges, cuts))
    return edges


def mesh_below(lowest: float, kinks: Sequence[float], level: int) -> Array:
    """The edges from the lowest landing to the barrier: at most 0.5 apart, and at each kink."""
    if lowest >= 0:
        return np.zeros(1)
    count = math.ceil(-2 * lowest) + level
    cuts = [k for k in kinks if lowest < k < 0]
    return np.array(sorted({*cuts, *(lowest * k / count for k in range(count + 1))}))


@kernel
def _graded(start: float, top: float, features: Array, growth: float) -> Array:
    """Edges from 0 through `start` to `top`, which move continuously with the features."""
    # Any mesh that overflows these is far beyond what the solver accepts.
    samples, edges, done = np.empty(500 * _SAMPLES), np.empty(1001), 0
    edges[0] = 0.0
    for end in (start, top):
        samples[0], count, span = edges[done], 0, 0.0
        while samples[count] < end and count < samples.size - 1:
            x, length = samples[count], math.inf
            for k in range(len(features)):
                away = max(features[k, 0] - x, x - features[k, 1], 0.0)
                length = min(length, features[k, 2] + growth * away)
            span = count + min(_SAMPLES * (end - x) / length, 1.0)
            count += 1
            samples[count] = x + length / _SAMPLES
        elements = max(math.ceil(span / _SAMPLES), 1)
        for k in range(1, elements):
            at = span * k / elements
            i = int(at)
            edges[done + k] = samples[i] + (at - i) * (samples[i + 1] - samples[i])
        done += elements
        edges[done] = end
    return edges[: done + 1]
