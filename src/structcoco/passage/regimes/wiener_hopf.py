"""The matrix Wiener–Hopf factorisation of a regime-switching process, and first passage by it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import Array, check, choice, number
from structcoco.numerics.blas import one_thread
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.laplace import invert_fourier, invert_gaver_stehfest
from structcoco.numerics.schur import Complex
from structcoco.passage.regimes.pencil import Phase, Subspace, stable_subspace, subspaces
from structcoco.passage.regimes.process import RegimeProcess, decay_rate, per_regime, regime_index

MAX_HORIZONS = 10_000
MAX_BARRIERS = 100

KINDS = "up", "diffusion", "down"

_DIRECTION = choice("", "down", "up")


class FluidMatrices(NamedTuple):
    """The fluid embedding of a process with n regimes, over all its 3n phases.

    Attributes
    ----------
    variance, slope
        The diagonals of Σ² and V.
    switching
        Qₐ, the generator of the phase less the discount.
    """

    variance: Array
    slope: Array
    switching: NDArray[Any]

    @property
    def phases(self) -> list[Phase]:
        """The label of each row: "up", "diffusion" or "down", and the regime, counted from 1."""
        return [(kind, i + 1) for kind in KINDS for i in range(len(self.slope) // 3)]


def fluid_matrices(process: RegimeProcess, discount: Any) -> FluidMatrices:
    """The matrices of the fluid embedding, in which each jump is a slope of ±1 that takes no time.

    Parameters
    ----------
    process
        The process to embed.
    discount
        The discount rate a: one number, or one a regime.

    Returns
    -------
    FluidMatrices

    References
    ----------
    Le Courtois and Su (2020), Definition 1.
    """
    p, n = process, process.regimes
    up, down, nothing = np.diag(p.up_decay), np.diag(p.down_decay), np.zeros((n, n))
    leaving = np.diag(p.jump_intensity + discount)
    switching = np.block(
        [
            [-up, up, nothing],
            [np.diag(p.up_intensity), p.generator - leaving, np.diag(p.down_intensity)],
            [nothing, down, -down],
        ]
    )
    variance = np.concatenate([np.zeros(n), p.volatility**2, np.zeros(n)])
    return FluidMatrices(variance, np.concatenate([np.ones(n), p.drift, -np.ones(n)]), switching)


@dataclass(frozen=True)
class Factor:
    """One side of the matrix Wiener–Hopf factorisation. Make it with `factorise`.

    The fluid embedding replaces each jump by a slope of ±1 during which the clock stops. A phase is
    a pair such as ``("down", 2)``: what the path is doing ("up", "diffusion" or "down") and the
    regime, counted from 1. A jump that never happens has no phase. The ladder phases are those in
    which the path can set a new record in the direction of the barrier.

    Attributes
    ----------
    process, discount, direction
        What was factorised.
    phases, ladder_phases
        The labels of the rows and columns of `entry`.
    generator
        G, the paper's Q^(a,∓): the generator of the ladder phase as the record moves on.
    entry
        W: from each phase, the discounted law of the ladder phase in which the first record is set.
    """

    process: RegimeProcess = field(repr=False)
    discount: NDArray[Any]
    direction: str
    phases: tuple[Phase, ...]
    ladder_phases: tuple[Phase, ...]
    generator: NDArray[Any]
    entry: NDArray[Any]
    _subspace: Subspace = field(repr=False)

    @property
    def roots(self) -> Complex:
        """The eigenvalues of `generator`, by increasing real part. They may repeat."""
        return np.sort_complex(np.diag(self._subspace.triangle[0]))

    @property
    def residual(self) -> float:
        """The largest entry of Σ²WG²/2 ± VWG + QₐW, which Definition 1 sets to zero.

        It is not scaled, so it grows with G's entries as a volatility nears zero.
        """
        variance, slope, switching = fluid = fluid_matrices(self.process, self.discount)
        kept = [fluid.phases.index(phase) for phase in self.phases]
        variance, slope = variance[kept, None], slope[kept, None]
        step = self.generator if self.direction == "down" else -self.generator
        terms = (variance / 2 * self.entry @ step + slope * self.entry) @ step
        return float(np.abs(terms + switching[np.ix_(kept, kept)] @ self.entry).max(initial=0.0))

    def crossing(self, distance: float) -> NDArray[Any]:
        """W exp(G·distance): from each phase, the discounted law of the phase at the barrier."""
        distance = check("distance", distance, number("", at_least=0, at_most=1e4))
        result = self._subspace.crossing(distance)[0, : len(self.phases)]
        return result if np.iscomplexobj(self.discount) else result.real

    def expectation(
        self, distance: float, *, power: float = 0.0, payoff: ArrayLike = 1.0
    ) -> NDArray[Any]:
        """E[exp(−∫ a dt + wX(τ)) h(J(τ))] from each regime, by the paper's Proposition 4.

        Parameters
        ----------
        distance
            How far the barrier is from X₀ = 0. τ is the first time that X passes it.
        power
            w. A jump overshoots the barrier by an exponential amount, which contributes the
            weight η₂/(η₂ + w) downwards and η₁/(η₁ − w) upwards.
        payoff
            h, one value a regime.
        """
        power = check("power", power, number(""))
        amounts = per_regime(self.process, "payoff", payoff)
        down = self.direction == "down"
        decay, outward = (
            (self.process.down_decay, -power) if down else (self.process.up_decay, power)
        )
        weights = np.array([amounts[i - 1] for _, i in self.ladder_phases])
        for k, (kind, i) in enumerate(self.ladder_phases):
            if kind != "diffusion":
                if outward >= decay[i - 1]:
                    raise InputError("power", "makes the overshoot's expectation infinite")
                weights[k] *= decay[i - 1] / (decay[i - 1] - outward)
        starts = [kind == "diffusion" for kind, _ in self.phases]
        crossing = self.crossing(distance)[starts]
        if outward * distance > 700:
            raise InputError("power", "makes the payoff at the barrier overflow")
        return crossing @ weights * np.exp(outward * distance)


def factorise(process: RegimeProcess, discount: ArrayLike, *, direction: str = "down") -> Factor:
    """Solve the paper's Definition 1 for one Wiener–Hopf factor.

    The factor is read from the subspace that belongs to the stable roots of det K(β) = 0, found by
    the ordered QZ decomposition. No eigenvector is needed, so the roots may repeat or be complex.
    See :ref:`methods-wiener-hopf`.

    Parameters
    ----------
    process
        The process to factorise.
    discount
        The discount rate a: one number, or one a regime, real or complex. Some may be negative,
        so long as a perpetuity discounted at their real parts is finite.
    direction
        "down" for passage below a barrier, "up" for passage above one.

    Returns
    -------
    Factor

    References
    ----------
    Le Courtois and Su (2020), Definition 1 and Proposition 4.

    Examples
    --------
    Brownian motion without drift passes a barrier at distance d with E exp(−aτ) = exp(−d√(2a)/σ).

    >>> brownian = RegimeProcess(
    ...     generator=[[0]], drift=[0], volatility=[0.2], jump_intensity=[0],
    ...     up_probability=[0.5], up_decay=[10], down_decay=[10],
    ... )
    >>> factor = factorise(brownian, 0.02)
    >>> factor.generator.round(6), factor.expectation(1.0).round(6)
    (array([[-1.]]), array([0.367879]))
    """
    direction = check("direction", direction, _DIRECTION)
    rates = per_regime(process, "discount", discount, complex_ok=True)
    if rates.real.min() <= 0 and decay_rate(process.generator, rates.real) <= 0:
        raise InputError("discount", "must be positive in the long run, from every regime")
    space = stable_subspace(process, rates[None].astype(complex), direction)
    entry = space.basis[0, : len(space.phases)] @ space.inverse[0]
    generator = space.basis[0].take(space.ladder, axis=0) @ space.triangle[0] @ space.inverse[0]
    if rates.dtype.kind != "c":
        entry, generator = entry.real, generator.real
    ladder = tuple(space.phases[k] for k in space.ladder)
    return Factor(process, rates, direction, space.phases, ladder, generator, entry, space)


def passage_inputs(distance: ArrayLike, horizon: ArrayLike) -> tuple[Array, Array]:
    """The distances and horizons of a passage problem, checked, as arrays of their given shapes."""
    checked = []
    for name, value, limit, spec in (
        ("distance", distance, MAX_BARRIERS, number("", above=0, at_most=1e4)),
        ("horizon", horizon, MAX_HORIZONS, number("", at_least=0, at_most=1e4)),
    ):
        values = np.asarray(check(name, value, spec, broadcasts=True))
        if not 1 <= values.size <= limit:
            raise InputError(name, f"must have 1 to {limit:,} values, got {values.size:,}")
        checked.append(values)
    return checked[0], checked[1]


@one_thread()
def passage_probability(
    process: RegimeProcess,
    distance: ArrayLike,
    horizon: ArrayLike,
    *,
    start_regime: int,
    method: str = "fourier",
    tolerance: float = 1e-8,
    terms: int = 14,
) -> Estimate:
    """The probability that X falls below −`distance` by the horizon, by Laplace inversion.

    The transform of P(τ ≤ t) is E exp(−sτ) / s, which Proposition 4 gives for complex s.
    See :ref:`methods-wiener-hopf`.

    Parameters
    ----------
    process
        The process, under the measure wanted.
    distance, horizon
        Numbers or arrays: ln(value / barrier), and years. The result has the shape of `distance`
        followed by that of `horizon`. One call is much quicker than a loop over either.
    start_regime
        Today's regime, counted from 1.
    method
        "fourier" meets the tolerance or raises `ConvergenceError`; a value that lies outside
        [0, 1] by less than its error is moved to the bound. "gaver-stehfest" is the paper's method.
        It ignores the tolerance, and its values are returned as they come, negative ones too.
    tolerance
        The absolute error allowed to "fourier".
    terms
        The even number of terms that "gaver-stehfest" uses.

    Returns
    -------
    Estimate
        The probabilities, and the inversion's estimate of their absolute errors.

    References
    ----------
    Le Courtois and Su (2020), Proposition 4.

    Examples
    --------
    >>> brownian = RegimeProcess(
    ...     generator=[[0]], drift=[0], volatility=[0.2], jump_intensity=[0],
    ...     up_probability=[0.5], up_decay=[10], down_decay=[10],
    ... )
    >>> passage_probability(brownian, 0.2, [1, 4], start_regime=1).value.round(6)
    array([0.317311, 0.617075])
    """
    distances, horizons = passage_inputs(distance, horizon)
    start = regime_index(process, start_regime)
    method = check("method", method, choice("", "fourier", "gaver-stehfest"))
    tolerance = check("tolerance", tolerance, number("", at_least=1e-10, at_most=0.01))

    def transform(nodes: Complex) -> Complex:
        stacks = []
        for space in subspaces(process, nodes):
            row = space.phases.index(("diffusion", start + 1))
            stacks.append([space.crossing(depth)[:, row].sum(1) for depth in distances.flat])
        return np.hstack(stacks).T / nodes[:, None]

    value, error = np.zeros((2, horizons.size, distances.size))
    later = horizons.ravel() > 0
    if later.any():
        times = horizons.ravel()[later]
        if method == "fourier":
            # Regimes that follow each other in a cycle make the density of τ oscillate.
            cycles = np.linalg.eigvals(process.generator)
            value[later], error[later] = invert_fourier(transform, times, tolerance, cycles)
            if (np.abs(value - 0.5) > 0.5 + tolerance).any():
                raise ConvergenceError("a probability left [0, 1]: the inputs are too extreme")
            value = value.clip(0.0, 1.0)
        else:
            value[later], error[later] = invert_gaver_stehfest(transform, times, terms)
    shape = distances.shape + horizons.shape
    return Estimate(value.T.reshape(shape)[()], error.T.reshape(shape)[()])
