"""The kernel that steps a block of the bank's paths. It checks no input."""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.lanes import exponentiate
from structcoco.numerics.normal import normal_cdf

# The rows of the state, which has a column for each path.
RATIO, COCO, RATE, DISCOUNT, ANNUITY, NEXT_JUMP, ENDED, SHORTFALLS, SHOCKS, LATE_SHOCKS = range(10)
# A bank with less than this of assets to deposits is closed, whatever the dates of the checks.
_EMPTY = 1e-3


class Scheme(NamedTuple):
    """The model and the time step, in the paper's symbols."""

    dt: float
    steps: int
    steps_per_check: int
    """Zero for continuous monitoring."""
    x0: float
    b0: float
    r0: float
    c: float
    p: float
    e_bar: float
    g: float
    x_hat: float
    shock: float
    fixed_drift: float
    intensity: float
    jump_mean: float
    jump_volatility: float
    rho: float
    rate_memory: float
    rate_inflow: float
    rate_noise: float
    """σ_r²(1 − exp(−κ·dt))/κ."""
    table_step: float
    control_width: float


@subroutine
def _rate_moments(rate: float, s: Scheme) -> tuple[float, float]:
    """The mean and the variance of the rate a step later."""
    kept = rate * s.rate_memory
    return kept + s.rate_inflow, s.rate_noise * (kept + 0.5 * s.rate_inflow)


@subroutine
def _rate_near_zero(mean: float, variance: float, normal: float) -> float:
    """Andersen's quadratic-exponential step: never negative, with the exact mean and variance."""
    psi = variance / (mean * mean)
    if psi <= 1.5:
        b2 = 2 / psi - 1 + math.sqrt(2 / psi * (2 / psi - 1))
        return mean / (1 + b2) * (math.sqrt(b2) + normal) ** 2.0
    positive, tail = 2 / (psi + 1), normal_cdf(-normal)
    return mean / positive * math.log(positive / tail) if tail < positive else 0.0


@subroutine
def _threshold(b: float, s: Scheme) -> float:
    return 1 + s.e_bar + s.p * b


@subroutine
def _put(ratio: float, s: Scheme) -> float:
    """E[(1 − ratio·Y)⁺] for one jump Y."""
    d = (math.log(ratio) + s.jump_mean) / s.jump_volatility
    mean = math.exp(s.jump_mean + 0.5 * s.jump_volatility**2.0)
    return normal_cdf(-d) - ratio * mean * normal_cdf(-d - s.jump_volatility)


@subroutine
def _exposure(x: float, b: float, s: Scheme) -> float:
    """A rough shape for the price's slope in the assets. Any shape leaves the controls unbiased."""
    near = s.control_width / (s.control_width + max(x - _threshold(b, s), 0.0))
    return near * near


@subroutine
def _jump(state: Array, i: int, lateness: float, normal: float, s: Scheme) -> None:
    """Apply one jump, and add its surprise to the controls."""
    x, b, discount = state[RATIO, i], state[COCO, i], state[DISCOUNT, i]
    surprise = discount * _exposure(x, b, s) * s.jump_volatility * normal
    state[SHOCKS, i] += surprise
    state[LATE_SHOCKS, i] += surprise * lateness
    state[RATIO, i] = after = x * math.exp(s.jump_mean + s.jump_volatility * normal)
    if s.jump_volatility > 1e-9:
        covered = 1 + s.p * b
        expected = covered * _put(x / covered, s) - _put(x, s)
        realised = max(covered - after, 0.0) - max(1 - after, 0.0)
        state[SHORTFALLS, i] += discount * (realised - expected) / b


@subroutine
def _step_rates(rs: Array, normals: Array, own: Array, after: Array, s: Scheme) -> None:
    """The rates a step later. Ten deviations away from zero, a normal step serves."""
    independent, near = math.sqrt(1 - s.rho * s.rho), 0
    for i in range(rs.size):
        own[i] = s.rho * normals[i] + independent * own[i]
        mean, variance = _rate_moments(rs[i], s)
        low = 100 * variance > mean * mean
        after[i] = -1.0 if low else mean + math.sqrt(variance) * own[i]
        near += low
    for i in range(rs.size if near else 0):
        if after[i] < 0:
            after[i] = _rate_near_zero(*_rate_moments(rs[i], s), own[i])


@subroutine
def _diffuse(
    state: Array, work: Array, live: int, lateness: float, s: Scheme, table: Array
) -> None:
    """One step of equation 3.23 without its jumps, in short loops that the compiler vectorises."""
    xs, bs, rs, discounts = state[RATIO], state[COCO], state[RATE], state[DISCOUNT]
    annuities, shocks, late = state[ANNUITY], state[SHOCKS], state[LATE_SHOCKS]
    normals, rate_normals, rates = work[0], work[1], work[2]
    moves, shrinkages, interest = work[3], work[4], work[5]
    size, per_entry, last = s.shock * math.sqrt(s.dt), 1 / s.table_step, table.size - 2.0
    _step_rates(rs[:live], normals, rate_normals, rates, s)
    for i in range(live):
        position = xs[i] * per_entry
        moves[i] = 0.0
        if position < last:
            entry = np.uint32(position)
            rise = table[entry + np.uint32(1)] - table[entry]
            moves[i] = table[entry] + (position - entry) * rise
    for i in range(live):
        drift = rs[i] - s.fixed_drift - (rs[i] + moves[i] + s.c * bs[i]) / xs[i]
        growth, pull = s.g * (xs[i] - s.x_hat) * s.dt, 0.5 * s.g * xs[i] * s.dt
        # Deposits respond to the ratio at the middle of the step, which removes most of the bias.
        move = (drift * s.dt - growth + size * normals[i]) / (1 + pull)
        moves[i] = move
        shrinkages[i] = -growth - pull * move
        interest[i] = -0.5 * (rs[i] + rates[i]) * s.dt
    for exponents in (moves, shrinkages, interest):
        exponentiate(exponents[:live])
    for i in range(live):
        surprise = discounts[i] * _exposure(xs[i], bs[i], s) * size * normals[i]
        shocks[i] += surprise
        late[i] += surprise * lateness
    for i in range(live):
        after = discounts[i] * interest[i]
        annuities[i] += 0.5 * (discounts[i] + after) * s.dt
        discounts[i], rs[i] = after, rates[i]
    for i in range(live):
        xs[i] *= moves[i]
        bs[i] *= shrinkages[i]


@subroutine
def _settle(
    generator: np.random.Generator, state: Array, i: int, before: float, step: int, s: Scheme
) -> bool:
    """Apply the jumps that are due, and say whether the path converts in this step.

    `before` is the ratio over the threshold at the start of the step.
    """
    watched = s.steps_per_check == 0
    level = _threshold(state[COCO, i], s)
    if watched:
        # The Brownian bridge between the two steps may have touched the threshold.
        depth = 2 * math.log(before) * math.log(state[RATIO, i] / level)
        if depth <= s.shock * s.shock * s.dt * generator.standard_exponential():
            state[RATIO, i] = level
            return True
    while state[NEXT_JUMP, i] <= step * s.dt:
        _jump(state, i, (step / s.steps) ** 2.0, generator.standard_normal(), s)
        state[NEXT_JUMP, i] += generator.standard_exponential() / s.intensity
        if watched and state[RATIO, i] <= level:
            return True
    if state[RATIO, i] < _EMPTY:
        return True
    return not watched and step % s.steps_per_check == 0 and state[RATIO, i] <= level


@kernel
def run(generator: np.random.Generator, count: int, s: Scheme, premiums: Array) -> Array:
    """The state of each path when it ends. `ENDED` is the time of conversion, or −1 for none.

    `premiums` tabulates the deposit premium from a ratio of zero, at intervals of `table_step`.
    """
    state, work = np.zeros((10, count)), np.empty((6, count))
    xs, bs, rs, next_jumps = state[RATIO], state[COCO], state[RATE], state[NEXT_JUMP]
    normals, rate_normals = work[0], work[1]
    before, eventful = np.empty(count), np.empty(count, np.bool_)
    for i in range(count):
        xs[i], bs[i], rs[i], state[DISCOUNT, i], state[ENDED, i] = s.x0, s.b0, s.r0, 1.0, -1.0
        next_jumps[i] = generator.standard_exponential() / s.intensity
    # Beyond this product of the two gaps, a bridge touches with a probability below exp(−24).
    near = 12 * s.shock * s.shock * s.dt * (s.steps_per_check == 0)
    live = count
    for step in range(1, s.steps + 1):
        now = step * s.dt
        for i in range(live):
            normals[i] = generator.standard_normal()
            rate_normals[i] = generator.standard_normal()
        for i in range(live):
            before[i] = xs[i] / _threshold(bs[i], s)
        _diffuse(state, work, live, (step / s.steps) ** 2.0, s, premiums)
        for i in range(live):
            gap = xs[i] - _threshold(bs[i], s)
            close = (before[i] - 1) * gap < near * before[i] * xs[i]
            eventful[i] = close | (gap <= 0) | (next_jumps[i] <= now)
        for i in range(live - 1, -1, -1):
            if eventful[i] and _settle(generator, state, i, before[i], step, s):
                # Under continuous watch, conversion came on average half a step ago.
                early = 0.5 * s.dt * (s.steps_per_check == 0)
                state[ANNUITY, i] -= early * state[DISCOUNT, i]
                state[DISCOUNT, i] *= 1 + early * rs[i]
                state[ENDED, i] = now - early
                live -= 1
                for row in range(len(state)):
                    state[row, i], state[row, live] = state[row, live], state[row, i]
        if live == 0:
            break
    return state
