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
    up, down = process.up_intensity.tolist(), process.down_intensity.tolist()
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
    left, right = _pencil(process, discounts, sign)
    basis, triangle = ordered_qz(left, right, len(ladder))
    inverse = np.linalg.inv(basis.take(ladder, axis=1)).astype(complex, copy=False)
    return Subspace(phases, ladder, basis, triangle, inverse, left, right)


def subspaces(process: RegimeProcess, nodes: Complex) -> Iterator[Subspace]:
    """Factorise downwards at each node of an inversion, in stacks of a few megabytes."""
    size = max(1, 4096 // process.regimes**2)
    for k in range(0, len(nodes), size):
        yield stable_subspace(process, nodes[k : k + size, None].repeat(process.regimes, 1), "down")


def _pencil(process: RegimeProcess, discounts: Complex, sign: float) -> tuple[Complex, Complex]:
    """P − I and diag c for each row of `discounts`.

    Each regime has four unknowns: its upward jump, fall, downward jump and rise. Those of a jump
    that never happens are left out.
    """
    n, drift, variance = process.regimes, process.drift, process.volatility**2
    up, fall, down, rise = (slice(k * n, (k + 1) * n) for k in range(4))
    leave = discounts + process.jump_intensity - process.generator.diagonal()
    spread = abs(drift) + np.sqrt(drift**2 + 2 * variance * leave)
    longer, shorter = spread / (2 * leave), variance / np.where(variance, spread, 1.0)
    falling = sign * drift < 0
    lengths = np.empty((len(leave), 4 * n), dtype=complex)
    lengths[:, up], lengths[:, down] = -sign / process.up_decay, sign / process.down_decay
    lengths[:, fall] = np.where(falling, longer, shorter)
    lengths[:, rise] = -np.where(falling, shorter, longer)
    weights = np.zeros((4 * n, 4 * n))
    weights[up, fall] = weights[down, fall] = weights[fall, rise] = np.eye(n)
    weights[rise, up] = np.diag(process.up_intensity)
    weights[rise, fall] = process.generator.clip(0)
    weights[rise, down] = np.diag(process.down_intensity)
    kept = weights.any(axis=0)
    chances = np.array([weights[kept][:, kept]] * len(leave), dtype=complex)
    chances[:, -n:] /= leave[:, :, None]
    identity = np.eye(kept.sum(), dtype=complex)
    return chances - identity, lengths[:, kept, None] * identity
