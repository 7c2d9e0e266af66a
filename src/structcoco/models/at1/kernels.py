"""Steps in time on one mesh. The book's methods page for `at1` derives each of them.

`nodes` are values of log(share / today's share) or, with no share, of log(today's intensity /
intensity). A *leg* is the time up to one date, with what
happens on that date. `value` goes backwards through the legs, and `follow` takes the probability of
each node forwards through the transpose of the same steps.
"""

import math

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine

LEG = np.dtype(
    [
        ("years", "f8"),  # Its length.
        ("steps", "i8"),  # On the coarsest mesh.
        ("rate", "f8"),
        ("slot", "i8"),  # Which of the stored factorisations it uses.
        ("coupon", "f8"),
        ("redemption", "f8"),  # Zero where the bond cannot be repaid.
        ("accrued", "f8"),  # Paid with the redemption.
        ("expected", "?"),  # Whether not to repay costs the issuer its extension cost.
        ("final", "?"),  # Whether the bond must be repaid.
        ("window_price", "f8"),  # The call price on every day of the leg, or zero.
        ("accrued_at_start", "f8"),
    ]
)


# The rows of a stencil, which has a column for each node: diffusion's weights on the nodes below
# and above, the weight of the drift, the drift less the interest rate, and the failure intensity.
BELOW, ABOVE, SLOPE, CARRY, INTENSITY = range(5)

SLOTS = 4  # Half-years have four lengths in days, and months too.

# One step is two implicit Euler steps of GAMMA times its length, mixed with these weights. That is
# of second order like Crank–Nicolson, but it damps the jumps that every date puts in the value.
GAMMA = 1 - math.sqrt(0.5)
FIRST, SECOND = -math.sqrt(2), 1 + math.sqrt(2)


def scratch(nodes: int) -> Array:
    """Room for each slot's factorisation, and then for five vectors."""
    return np.zeros((SLOTS + 1, 5, nodes))


@subroutine
def factorise(
    stencil: Array, absorbs: bool, rate: float, discount: float, step: float, factors: Array
) -> None:
    """Factorise I − step × generator. `factors` gets: below, above, over the pivot; 1 / pivot.

    Its next row remembers the step and the rate, as most legs repeat those of an earlier one.
    """
    if factors[3, 0] == step and factors[3, 1] == rate:
        return
    factors[3, 0], factors[3, 1] = step, rate
    last = stencil.shape[1] - 1
    previous = 0.0
    for i in range(last + 1):
        drift = (rate + stencil[CARRY, i]) * stencil[SLOPE, i]
        down, up = stencil[BELOW, i] - drift, stencil[ABOVE, i] + drift
        decay = discount + stencil[INTENSITY, i]
        if i == 0:  # The trigger holds its value. A free edge keeps only a drift that points in.
            down, up, decay = (0.0, 0.0, 0.0) if absorbs else (0.0, max(drift, 0.0), decay)
        elif i == last:
            down, up = max(-drift, 0.0), 0.0
        elif i == 1 and down < 0:  # A drift that outruns diffusion must not feel the edge.
            down, up = 0.0, 2 * drift
        inverse = 1 / (1 + step * (down + up + decay) - step * down * previous)
        previous = step * up * inverse
        factors[0, i], factors[1, i], factors[2, i] = step * down * inverse, previous, inverse


@subroutine
def solve(factors: Array, given: Array, source: Array, result: Array) -> None:
    """One implicit Euler step, by Thomas's algorithm, on an odd number of nodes.

    Each sweep waits on its last result, so it takes two nodes at a time to wait half as often.
    Indices are unsigned, which spares numba's test for a negative one.
    """
    below, above, inverse = factors[0], factors[1], factors[2]
    pairs = len(given) // 2
    running = result[0] = (given[0] + source[0]) * inverse[0]
    for pair in range(pairs):
        i, j = np.uint64(2 * pair + 1), np.uint64(2 * pair + 2)
        near, far = (given[i] + source[i]) * inverse[i], (given[j] + source[j]) * inverse[j]
        result[i] = near + below[i] * running
        running = result[j] = (far + below[j] * near) + (below[j] * below[i]) * running
    for pair in range(pairs - 1, -1, -1):
        i, j = np.uint64(2 * pair + 1), np.uint64(2 * pair)
        near = result[i]
        result[i] = near + above[i] * running
        running = result[j] = (result[j] + above[j] * near) + (above[j] * above[i]) * running


@subroutine
def solve_transposed(factors: Array, given: Array, result: Array) -> None:
    """The same step for probabilities."""
    below, above, inverse = factors[0], factors[1], factors[2]
    pairs = len(given) // 2
    running = result[0] = given[0]
    for pair in range(pairs):
        h, i, j = np.uint64(2 * pair), np.uint64(2 * pair + 1), np.uint64(2 * pair + 2)
        result[i] = given[i] + above[h] * running
        running = result[j] = (given[j] + above[i] * given[i]) + (above[i] * above[h]) * running
    result[-1] = running * inverse[-1]
    for pair in range(pairs - 1, -1, -1):
        h, i, j = np.uint64(2 * pair + 2), np.uint64(2 * pair + 1), np.uint64(2 * pair)
        near = result[i]
        result[i] = (near + below[h] * running) * inverse[i]
        running = (result[j] + below[i] * near) + (below[i] * below[h]) * running
        result[j] = running * inverse[j]


@kernel
def crossing(excess: Array, i: int) -> float:
    """How far from node i to the next the excess is zero: a chord, corrected for curvature."""
    slope = excess[i + 1] - excess[i]
    place = -excess[i] / slope
    if 0 < i < len(excess) - 2:
        curvature = (excess[i - 1] - excess[i] - excess[i + 1] + excess[i + 2]) / 2
        # A mesh too coarse to know the curvature must not move the place out of its cell.
        place += min(max(curvature / slope, -1.0), 1.0) * place * (1 - place) / 2
    return place


@kernel
def share_positive(excess: Array, shares: Array) -> None:
    """The share of each node's hat function that lies where the excess is positive.

    With these in place of 0 and 1, the error does not depend on where between two nodes a jump
    falls, so it can be extrapolated away.
    """
    shares[0] = 0.0
    for i in range(len(excess) - 1):
        start, end = 0.0, 1.0 if excess[i + 1] > 0 else 0.0
        if excess[i] > 0 >= excess[i + 1]:
            end = crossing(excess, i)
        elif excess[i] <= 0 < excess[i + 1]:
            start = crossing(excess, i)
        shares[i + 1] = (end**2.0 - start**2.0) / 2
        shares[i] += end - start - shares[i + 1]
    shares[0] *= 2
    shares[-1] *= 2


@kernel
def roll_back(
    values: Array,
    legs: np.ndarray,
    refinement: int,
    stencil: Array,
    absorbs: bool,
    paid: Array,
    work: Array,
    excess: Array,
    paid_at_failure: float,
    paid_at_trigger: float,
    extension_cost: float,
) -> None:
    """Take values from just after the last leg's date to the start of the first leg.

    `paid` is the share of a coupon that each node gets, and `work` is from `scratch`.
    `excess` gets, for each call date, what the issuer gains by calling.
    """
    size = len(values)
    once, twice, called, source, gain_rate = (
        work[-1, 0],
        work[-1, 1],
        work[-1, 2],
        work[-1, 3],
        work[-1, 4],
    )
    for k in range(len(legs) - 1, -1, -1):
        leg = legs[k]
        if leg.redemption > 0:
            cost = math.inf if leg.final else extension_cost if leg.expected else 0.0
            for i in range(size):
                excess[k, i] = values[i] + cost - leg.redemption - leg.accrued * paid[i]
            share_positive(excess[k], called)
            for i in range(size):
                values[i] += called[i] * (leg.redemption + leg.accrued * paid[i] - values[i])
        steps = leg.steps * refinement
        step = GAMMA * leg.years / steps
        coupon, recovery = leg.coupon, step * paid_at_failure
        carried = 1.0 if leg.window_price else 0.0
        for i in range(size):
            values[i] += coupon * paid[i]
            gain_rate[i] *= carried
            source[i] = recovery * stencil[INTENSITY, i] - step * gain_rate[i]
        if absorbs:
            values[0], source[0] = paid_at_trigger, 0.0
        factors = work[leg.slot]
        factorise(stencil, absorbs, leg.rate, leg.rate, step, factors)
        for left in range(steps - 1, -1, -1):
            solve(factors, values, source, once)
            solve(factors, once, source, twice)
            for i in range(size):
                values[i] = twice[i] + FIRST * (once[i] - twice[i])
            if leg.window_price:
                # The rate at which calling gains is carried from step to step, as a source. The
                # call on the leg's first day is left to the leg before, which records it.
                length = leg.years / steps
                owed = leg.accrued_at_start
                owed += (coupon + leg.accrued - owed) * left / steps
                for i in range(int(absorbs), size):
                    uncalled = values[i] + length * gain_rate[i]
                    gain = max(uncalled - leg.window_price - owed * paid[i], 0.0)
                    values[i] = uncalled - gain if left else uncalled
                    gain_rate[i] = gain / length
                    source[i] = recovery * stencil[INTENSITY, i] - GAMMA * gain


@kernel
def follow(
    mass: Array,
    legs: np.ndarray,
    order: np.ndarray,
    refinement: int,
    stencil: Array,
    absorbs: bool,
    paid: Array,
    work: Array,
    excess: Array,
    fates: Array,
) -> None:
    """Take today's probabilities through the legs in this order.

    `fates` gets, for each: the chance that the bond reaches its date, that it is paid the coupon,
    and that it is repaid then; and the years that it is expected to live.
    """
    size = len(mass)
    once, twice, called, lived = work[-1, 0], work[-1, 1], work[-1, 2], work[-1, 3]
    for n in range(len(order)):
        leg = legs[order[n]]
        steps = leg.steps * refinement
        step = GAMMA * leg.years / steps
        factors = work[leg.slot]
        factorise(stencil, absorbs, leg.rate, 0.0, step, factors)
        life = reached = paying = repaid = 0.0
        for _ in range(steps):
            solve_transposed(factors, mass, once)
            solve_transposed(factors, once, twice)
            if absorbs:
                once[0] = twice[0] = 0.0
            for i in range(size):
                mass[i] = FIRST * once[i] + SECOND * twice[i]
                lived[i] += once[i] + SECOND * twice[i]
        for i in range(size):
            life, lived[i] = life + lived[i], 0.0
            reached += mass[i]
            paying += mass[i] * paid[i]
        if leg.redemption > 0:
            share_positive(excess[order[n]], called)
            for i in range(size):
                repaid += mass[i] * called[i]
                mass[i] *= 1 - called[i]
        fates[0, n], fates[1, n], fates[2, n], fates[3, n] = reached, paying, repaid, life * step
        if abs(reached - repaid) < 1e-5:  # The rest adds under 0.001 years in a century.
            break
