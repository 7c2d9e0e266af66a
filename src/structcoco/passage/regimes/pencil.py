"""The linear pencil of a regime-switching process, and its stable subspace by ordered QZ.

The paper's K(β)γ = 0 is quadratic in β. With q the rate of leaving a regime's diffusion phase
(switch, jump or discount), −(σ²β²/2 + μβ − q) = q(1 + β·fall)(1 − β·rise): over an exponential
time, Brownian motion is one exponential fall and one exponential rise. Giving each its own unknown
turns every equation into (1 + βc)z = Pz, where c is a signed mean length and P holds probabilities.
The pencil (P − I, diag c) is well scaled, and a volatility of zero only sets some c to zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel
from structcoco.numerics.schur import Complex, ordered_qz, triangular_exponential
from structcoco.passage.regimes.process import RegimeProcess

Phase = tuple[str, int]


@dataclass(frozen=True)
class Subspace:
    """A Wiener–Hopf factor in Schur form, for each of a stack of discount vectors.

    `phases` label the first rows of `basis`, and each regime's rise follows. `ladder` lists the
    rows in which the barrier can be reached. W is the phases' rows of ``basis @ inverse``, and the
    factor is ``basis[ladder] @ triangle @ inverse``. `left` and `right` are the pencil.
    """

    phases: tuple[Phase, ...]
    ladder: list[int]
    basis: Complex
    triangle: Complex
    inverse: Complex
    left: Complex
    right: Complex

    def crossing(self, distance: float) -> Complex:
        """W exp(G·distance), from every row to every ladder phase."""
        return self.basis @ triangular_exponential(self.triangle, distance) @ self.inverse


def stable_subspace(process: RegimeProcess, discounts: Complex, direction: str) -> Subspace:
    """Factorise for each row of `discounts`. Passage "up" is passage "down" of −X."""
    sign = 1.0 if direction == "down" else -1.0
    rates = np.array([process.up_intensity, process.down_intensity])
    up, down = rates.tolist()
    phases = (
        *(("up", i + 1) for i, rate in enumerate(up) if rate),
        *(("diffusion", i + 1) for i in range(process.regimes)),
        *(("down", i + 1) for i, rate in enumerate(down) if rate),
    )
    ladder = [
        k
        for k, (kind, i) in enumerate(phases)
        if kind == direction
        or (kind == "diffusion" and (process.volatility[i - 1] or sign * process.drift[i - 1] < 0))
    ]
    size = len(phases) + process.regimes
    left, right = np.zeros((2, len(discounts), size, size), dtype=complex)
    moves = process.generator, process.drift, process.volatility
    _assemble(left, right, discounts, sign, *moves, rates, process.up_decay, process.down_decay)
    basis, triangle = ordered_qz(left, right, len(ladder))
    inverse = np.linalg.inv(basis.take(ladder, axis=1)).astype(complex, copy=False)
    return Subspace(phases, ladder, basis, triangle, inverse, left, right)


def subspaces(process: RegimeProcess, nodes: Complex) -> Iterator[Subspace]:
    """Factorise downwards at each node of an inversion, in stacks of a few megabytes."""
    size = max(1, 4096 // process.regimes**2)
    for k in range(0, len(nodes), size):
        yield stable_subspace(process, nodes[k : k + size, None].repeat(process.regimes, 1), "down")


@kernel
def _assemble(
    left: Complex,
    right: Complex,
    discounts: Complex,
    sign: float,
    generator: Array,
    drift: Array,
    volatility: Array,
    rates: Array,
    up_decay: Array,
    down_decay: Array,
) -> None:
    """Fill in P − I and diag c. The unknowns are the phases, then each regime's rise."""
    n, size = len(drift), left.shape[1]
    ups = 0
    for i in range(n):
        ups += rates[0, i] > 0
    for k in range(len(left)):
        p, c = left[k], right[k]
        up, down = 0, ups + n
        for i in range(n):
            fall, rise = ups + i, size - n + i
            leave = discounts[k, i] + rates[0, i] + rates[1, i] - generator[i, i]
            variance = volatility[i] ** 2
            spread = abs(drift[i]) + np.sqrt(drift[i] ** 2 + 2 * variance * leave)
            longer, shorter = spread / (2 * leave), variance / spread if variance else 0j
            c[fall, fall] = longer if sign * drift[i] < 0 else shorter
            c[rise, rise] = -shorter if sign * drift[i] < 0 else -longer
            p[fall, rise] = 1
            for j in range(n):
                if j != i:
                    p[rise, ups + j] = generator[i, j] / leave
            if rates[0, i]:
                p[rise, up], p[up, fall], c[up, up] = rates[0, i] / leave, 1, -sign / up_decay[i]
                up += 1
            if rates[1, i]:
                p[rise, down], p[down, fall] = rates[1, i] / leave, 1
                c[down, down] = sign / down_decay[i]
                down += 1
        for i in range(size):
            p[i, i] = -1
