"""A regime-switching jump diffusion with double-exponential jumps."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import ConvergenceError, InputError, NoSolutionError
from structcoco.fields import Array, Inputs, Rule, check, decimal, integer, number

MAX_REGIMES = 50
MIN_VOLATILITY = 1e-6


def regime_rules(generator: Array, lists: Mapping[str, Array], volatility: str) -> Iterator[Rule]:
    """What a generator and its lists must satisfy, for the ``rules`` of a model's inputs.

    Parameters
    ----------
    generator
        The yearly rates of switching.
    lists
        Each input that has one value a regime, by its name. One is "up_decay".
    volatility
        The name of the list of volatilities.

    Returns
    -------
    iterator
        For each rule: whether it is broken, the field to blame, and the cause.
    """
    count = len(generator)
    if generator.shape != (count, count) or not 1 <= count <= MAX_REGIMES:
        shape = " × ".join(map(str, generator.shape))
        yield True, "generator", f"must be square, with 1 to {MAX_REGIMES} regimes, got {shape}"
        return
    for i, row in enumerate(generator):
        yield (
            np.delete(row, i).min(initial=0.0) < 0,
            "generator",
            f"row {i + 1} has a negative switching rate off the diagonal",
        )
        yield (
            abs(row.sum()) > 1e-9 * np.abs(row).max(),
            "generator",
            f"each row must sum to zero, but row {i + 1} sums to {row.sum():.6g}",
        )
    for name, values in lists.items():
        yield (
            len(values) != count,
            name,
            f"the list has length {len(values)}, but the generator has {count} "
            f"regime{'s' * (count > 1)}; give one value a regime",
        )
    yield (
        np.any(lists["up_decay"] <= 1),
        "up_decay",
        "must be above 1, or upward jumps make the expected asset value infinite; "
        "it is one over the mean size of such a jump",
    )
    yield (
        np.any((lists[volatility] > 0) & (lists[volatility] < MIN_VOLATILITY)),
        volatility,
        f"must be 0 or at least {MIN_VOLATILITY:g}",
    )


def decay_rate(generator: Array, discount: Array) -> float:
    """The rate at which E exp(−∫ a dt) falls in the long run, from the slowest starting regime.

    Parameters
    ----------
    generator, discount
        The yearly rates of switching, and the discount rate a in each regime.

    Returns
    -------
    float
        The rate. A perpetuity is finite only if it is positive.
    """
    if discount.min() == discount.max():
        return float(discount[0])
    rate = -np.linalg.eigvals(generator - np.diag(discount)).real.max()
    return float(rate) if abs(rate) > 1e-14 * np.abs(generator).max() else 0.0


@dataclass(frozen=True)
class Moments:
    """The mean, variance, skewness and excess kurtosis of a log return.

    Skewness and excess kurtosis are None when the return is certain.
    """

    mean: float
    variance: float
    skewness: float | None
    excess_kurtosis: float | None


class ListInputs(Inputs):
    """Inputs that hold lists, and are equal when every element is. Subclasses set ``eq=False``."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return all(map(np.array_equal, self.as_dict().values(), other.as_dict().values()))

    def __hash__(self) -> int:
        return hash(tuple(np.hstack([np.ravel(x) for x in self.as_dict().values()])))


@dataclass(frozen=True, kw_only=True, eq=False)
class RegimeProcess(ListInputs):
    """A log asset value X whose drift, volatility and jumps follow a Markov chain J.

    In regime i, dX = μᵢ dt + σᵢ dW + dN. Jumps arrive at the rate λᵢ. With probability pᵢ a jump is
    upward and exponential with mean 1/η₁ᵢ; otherwise it is downward with mean 1/η₂ᵢ. X starts at 0.
    Every field but the generator has one value a regime.

    Examples
    --------
    >>> process = RegimeProcess(
    ...     generator=[[-0.1, 0.1], [0.1, -0.1]], drift=[0.07, 0.05], volatility=[0.2, 0.4],
    ...     jump_intensity=[15, 25], up_probability=[0.5, 0.5],
    ...     up_decay=[50, 100 / 3], down_decay=[100 / 3, 20],
    ... )
    >>> process.cumulant_rate(1).round(3)
    array([-0.005, -0.2  ])
    >>> process.esscher_parameters([0.025, 0.025]).round(4)
    array([0.0065, 0.4312])
    """

    generator: Array = number("Q: the yearly rates of switching, row to column", ndim=2)
    drift: Array = number("μ, the drift of the logarithm between jumps", ndim=1)
    volatility: Array = decimal("σ", at_least=0, at_most=5, ndim=1)
    jump_intensity: Array = number("λ, jumps a year", at_least=0, at_most=1e6, ndim=1)
    up_probability: Array = decimal("p, the share of upward jumps", at_least=0, at_most=1, ndim=1)
    up_decay: Array = number("η₁ > 1: one over the mean upward jump", above=0, ndim=1)
    down_decay: Array = number("η₂: one over the mean downward jump", above=0, ndim=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        # The rules forgive rounding in the diagonal, which would otherwise act as a discount rate.
        exact = self.generator - np.diag(self.generator.sum(axis=1))
        exact.flags.writeable = False
        object.__setattr__(self, "generator", exact)

    def rules(self) -> Iterator[Rule]:
        """The generator is one, the lists match it, and the expected asset value is finite."""
        lists = self.as_dict()
        yield from regime_rules(lists.pop("generator"), lists, "volatility")

    @property
    def regimes(self) -> int:
        """The number of regimes, n."""
        return len(self.generator)

    @property
    def up_intensity(self) -> Array:
        """Upward jumps a year, λp."""
        return self.jump_intensity * self.up_probability

    @property
    def down_intensity(self) -> Array:
        """Downward jumps a year, λ(1 − p)."""
        return self.jump_intensity * (1 - self.up_probability)

    def exponent(self, power: ArrayLike) -> Array:
        """Each regime's Laplace exponent φ(u) = ln E exp(uX₁), were the regime to last.

        φ(u) = μu + σ²u²/2 + λp·u/(η₁ − u) − λ(1 − p)·u/(η₂ + u), for −η₂ < u < η₁.
        """
        u = per_regime(self, "power", power)
        up, down = self._tilted_decays("power", u)
        jumps = self.up_intensity / up - self.down_intensity / down
        return u * (self.drift + self.volatility**2 * u / 2 + jumps)

    def cumulant_rate(self, order: int) -> Array:
        """Each regime's yearly cumulant of X: the mean for order 1, the variance for order 2."""
        order = check("order", order, integer("", at_least=1, at_most=20))
        up = self.up_intensity * self.up_decay**-order
        down = self.down_intensity * (-self.down_decay) ** -order
        diffusion = {1: self.drift, 2: self.volatility**2}.get(order, 0.0)
        return diffusion + math.factorial(order) * (up + down)

    def moments(self, horizon: float, *, start_regime: int) -> Moments:
        """The moments of X at the horizon, switches included.

        E exp(uX) = exp(t(Q + diag φ(u))) 1. Its power series in u is the first block row of the
        exponential of a block Toeplitz matrix, so no derivative is taken numerically.
        """
        from scipy.linalg import expm

        horizon = check("horizon", horizon, number("", above=0, at_most=1e4))
        start, n = regime_index(self, start_regime), self.regimes
        rates = [self.cumulant_rate(k) / math.factorial(k) for k in range(1, 5)]

        def about(centre: float) -> Array:
            blocks = [self.generator, np.diag(rates[0] - centre), *map(np.diag, rates[1:])]
            matrix = sum(np.kron(np.eye(5, k=k), block) for k, block in enumerate(blocks))
            return expm(horizon * matrix)[start].reshape(5, n).sum(axis=1) * [1, 1, 2, 6, 24]

        mean = float(about(0.0)[1])
        second, third, fourth = map(float, about(mean / horizon)[2:])
        if second <= (1e-14 * mean) ** 2:
            return Moments(mean, 0.0, None, None)
        return Moments(mean, second, third / second**1.5, fourth / second**2 - 3)

    def matched_diffusion(self) -> Self:
        """The process without jumps that has the same mean and variance at every horizon."""
        return self.replace(
            drift=self.cumulant_rate(1),
            volatility=np.sqrt(self.cumulant_rate(2)),
            jump_intensity=np.zeros(self.regimes),
        )

    def with_growth(self, growth: ArrayLike) -> Self:
        """The same process with the drift that makes exp(X) grow at this rate: φ(1) = growth."""
        shift = per_regime(self, "growth", growth) - self.exponent(1.0)
        return self.replace(drift=self.drift + shift)

    def esscher_parameters(self, growth: ArrayLike) -> Array:
        """The θ that solves φ(θ + 1) − φ(θ) = growth in each regime: the paper's equation (2).

        For pricing, `growth` is the interest rate less the payout ratio. The left side increases
        on −η₂ < θ < η₁ − 1, and θ is negative whenever exp(X) grows faster than `growth`.
        """
        target = per_regime(self, "growth", growth)
        return np.array([self._esscher_parameter(i, target[i]) for i in range(self.regimes)])

    def esscher_transform(self, growth: ArrayLike) -> Self:
        """The process `tilted` by the `esscher_parameters` of this growth."""
        return self.tilted(self.esscher_parameters(growth))

    def tilted(self, theta: ArrayLike) -> Self:
        """The process when paths are weighted by exp(θX), by the paper's Proposition 3.

        The drift becomes μ + θσ², the decays η₁ − θ and η₂ + θ, and each side's jump intensity is
        multiplied by its old decay over its new one. Volatility and switching do not change.
        """
        tilt = per_regime(self, "theta", theta)
        up_decay, down_decay = self._tilted_decays("theta", tilt)
        up = self.up_intensity * self.up_decay / up_decay
        total = up + self.down_intensity * self.down_decay / down_decay
        return self.replace(
            drift=self.drift + tilt * self.volatility**2,
            jump_intensity=total,
            up_probability=np.divide(up, total, out=self.up_probability.copy(), where=total > 0),
            up_decay=up_decay,
            down_decay=down_decay,
        )

    def _tilted_decays(self, name: str, u: Array) -> tuple[Array, Array]:
        up = self.up_decay - u * (self.up_intensity > 0)
        down = self.down_decay + u * (self.down_intensity > 0)
        if min(up.min(), down.min()) <= 0:
            raise InputError(name, "must keep the exponent between −down_decay and up_decay")
        return up, down

    def _esscher_parameter(self, i: int, growth: float) -> float:
        from scipy.optimize import brentq

        up, down = self.up_intensity[i], self.down_intensity[i]
        eta1, eta2, variance = self.up_decay[i], self.down_decay[i], self.volatility[i] ** 2

        def excess(theta: float) -> float:
            rise = up and up * eta1 / ((eta1 - theta) * (eta1 - 1 - theta))
            fall = down and down * eta2 / ((eta2 + theta) * (eta2 + 1 + theta))
            return self.drift[i] + variance * (theta + 0.5) + rise - fall - growth

        if excess(0.0) == 0:
            return 0.0
        side = -math.copysign(1.0, excess(0.0))
        pole = (up and eta1 - 1) if side > 0 else (down and -eta2)
        for step in range(1, 48):
            end = pole * (1 - 0.5**step) if pole else side * 2.0**step
            if side * excess(end) >= 0:
                return float(brentq(excess, 0.0, end, xtol=1e-15, maxiter=500))
        if pole or variance:
            raise ConvergenceError(f"the Esscher parameter of regime {i + 1} is too extreme")
        raise NoSolutionError(
            f"regime {i + 1} has no Esscher measure: without volatility, and without "
            f"{'upward' if side > 0 else 'downward'} jumps, no tilt gives a growth of {growth:g}"
        )


def per_regime(process: RegimeProcess, name: str, value: Any, *, complex_ok: bool = False) -> Any:
    """Check a function's argument that has one finite number a regime.

    Parameters
    ----------
    process
        The process whose regimes are meant.
    name, value
        The argument. One number serves every regime.
    complex_ok
        Whether the numbers may be complex.

    Returns
    -------
    numpy.ndarray
        One number a regime.
    """
    try:
        values = np.asarray(value)
        good = values.dtype.kind in ("iufc" if complex_ok else "iuf") and np.isfinite(values).all()
    except ValueError:
        good = False
    if not good or values.shape not in ((), (process.regimes,)):
        cause = f"must be a finite number, or one for each of the {process.regimes} regimes"
        raise InputError(name, f"{cause}, got {value!r:.80}")
    return values + np.zeros(process.regimes)


def regime_index(process: RegimeProcess, start_regime: int) -> int:
    """Check a regime that is counted from 1.

    Parameters
    ----------
    process, start_regime
        The process, and one of its regimes.

    Returns
    -------
    int
        The regime's position in the process's lists.
    """
    return check("start_regime", start_regime, integer("", at_least=1, at_most=process.regimes)) - 1
