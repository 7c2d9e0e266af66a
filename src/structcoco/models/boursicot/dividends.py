"""The shareholders' optimal dividends, before and after conversion (section 3, Appendix D)."""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.fields import Array, Real, check, choice, integer, number
from structcoco.models.boursicot.grid import Regime
from structcoco.models.boursicot.inputs import Bank
from structcoco.models.boursicot.recursion import Programme
from structcoco.models.boursicot.year import coupons, float_if_scalar, ratios
from structcoco.numerics.blas import one_thread

STATES = ("outstanding", "converted", "never-issued")

Stage = tuple[Regime, Array]
"""A regime and its continuation in one year."""
Year = tuple[Stage, Stage]
"""The stages of the plain bank and of the bank with its CoCo."""


@dataclass(frozen=True, eq=False)
class DividendPolicy:
    """The solution of the dividend programme. `dividend_policy` makes it.

    Its methods take debt ratios *before* the dividend, by default the bank's own, and a `state`:

    ``"outstanding"``
        The CoCo has not converted.
    ``"converted"``
        It has, and the old shareholders keep ``1 - dilution`` of each dividend.
    ``"never-issued"``
        The same debt ratio without a CoCo, and without dilution.

    Attributes
    ----------
    bank
        The inputs.
    dilution
        The share of the bank that conversion gives to the CoCo's holders.
    cells
        The size of the grid.
    grid_error
        The most that any value moved when the grid was last doubled. The error that remains is
        usually several times smaller.
    residual
        The most that one more year of recursion changes a value. For a stationary policy it is the
        error of the fixed point. For a finite horizon it shows how much the horizon still matters.
    """

    bank: Bank
    dilution: float
    cells: int
    grid_error: float
    residual: float
    _years: list[Year] = field(repr=False)

    def dividend_rate(
        self, debt_ratio: ArrayLike | None = None, state: str = "outstanding", *, year: int = 0
    ) -> Real:
        """The best dividend, per unit of the assets that it leaves (δ).

        `year` counts from now to the horizon. A stationary policy is the same in every year.
        """
        regime, continuation = self._stage(state, year)
        x = ratios(self.bank, debt_ratio)
        return float_if_scalar(regime.choose(continuation, x.flatten())[0].reshape(x.shape))

    def value(
        self, debt_ratio: ArrayLike | None = None, state: str = "outstanding", *, year: int = 0
    ) -> Real:
        """The old shareholders' discounted dividends per unit of assets (the paper's v).

        The assets are those after the dividend, or before it under the pre-dividend objective.
        """
        regime, continuation = self._stage(state, year)
        x = ratios(self.bank, debt_ratio)
        kept = 1 - self.dilution if state == "converted" else 1.0
        return float_if_scalar(kept * regime.value(continuation, x.flatten()).reshape(x.shape))

    def highest_debt_ratio(self, state: str = "outstanding", *, year: int = 0) -> float:
        """The ratio above which the bank has failed, and so pays nothing and is worth 0.

        It is the last ratio at which the bank's debt has a coupon, or 1 if that is less.
        """
        return self._stage(state, year)[0].top

    def _stage(self, state: str, year: int) -> Stage:
        state = check("state", state, choice("", *STATES))
        year = check("year", year, integer("", at_least=0, at_most=self.bank.horizon))
        return self._years[min(year, len(self._years) - 1)][state == "outstanding"]


@one_thread()
def dividend_policy(
    bank: Bank, *, tolerance: float = 2e-4, cells: int | None = None
) -> DividendPolicy:
    r"""Solve the shareholders' programme (equations 23, 24, A9 and A16).

    At the debt ratio :math:`\xi` they choose the dividend :math:`\delta` that maximises

    .. math::

        v(\xi) = \delta + \frac{1}{1 + w(x)}\,E\Big[\frac{A'}{A}\,v'(\xi')\Big], \qquad
        x = (1 + \delta)\xi,

    where primes mark next year, default ends the dividends, and conversion dilutes them. The
    dividend may neither exceed `expected_return` nor leave a debt whose interest does. With a
    `horizon` the recursion starts from Lemma 1's perpetuity. Without one, it runs until it is
    close to a fixed point, which is then found to 1e-10.

    Dilution is that of equation 4, with the CoCo's coupon at the trigger. If none exists there,
    the coupon is taken at the last ratio that has one. Where the CoCo's coupon jumps, as it can
    if `conversion_coupon_fraction` is small, no dividend may take the bank across the jump.
    :ref:`methods-dividends` gives the method.

    Parameters
    ----------
    bank
        The bank, with its horizon and modelling choices.
    tolerance
        The grid is doubled until no value moves by more than this, per unit of assets (or of the
        greatest value, if that is above 1).
    cells
        A fixed grid instead, of 20 to 4,000 cells. `grid_error` then compares it with one of half
        the size, and `tolerance` is not enforced.

    Returns
    -------
    DividendPolicy
        The best dividend and the shareholders' value, at any debt ratio and in each state.

    Raises
    ------
    NoSolutionError
        If shareholder value is infinite.
    ConvergenceError
        If the recursion cycles, as it can under the paper's objective, or 3,200 cells are too few.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), section 3 and Appendix D.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, dividend_policy
    >>> policy = dividend_policy(EXAMPLE_BANK)
    >>> [round(policy.value(0.5, state), 3) for state in ("outstanding", "converted")]
    [0.394, 0.33]
    """
    tolerance = check("tolerance", tolerance, number("", at_least=1e-8, at_most=0.1))
    sizes = [100, 200, 400, 800, 1600, 3200]
    if cells is not None:
        cells = check("cells", cells, integer("", at_least=20, at_most=4000))
        sizes = [cells // 2, cells]
    without = Regime.of(bank.replace(coco_share=0))
    with_coco = Regime.of(bank)
    dilution = _dilution(with_coco)
    previous = None
    error = np.inf
    failed = False
    for size in sizes:
        programme = Programme(without, with_coco, dilution, size)
        try:
            earlier, *years = _solve(programme, bank.horizon)
        except (ConvergenceError, NoSolutionError):
            # A coarse grid alone can be the cause, so a second one must confirm it.
            if failed or cells is not None or size == sizes[-1]:
                raise
            previous = None
            failed = True
            continue
        if previous is not None:
            error, peak = _distance(years[0], previous, size)
            if cells is not None or error <= tolerance * max(1.0, peak):
                residual, _ = _distance(earlier, years[0], size)
                return DividendPolicy(bank, dilution, size, error, residual, years)
        previous = years[0]
    raise ConvergenceError(
        f"{sizes[-1]:,} cells are too few: values still move by {error:.1g} when the grid is"
        " doubled. A small asset_volatility, a steep intensity or an unstable recursion can"
        " cause this; a larger tolerance accepts it"
    )


def _dilution(regime: Regime) -> float:
    bank, alpha = regime.bank, regime.bank.trigger_debt_ratio
    _, coupon = coupons(bank, np.array(min(alpha, regime.top)), bank.coco_share > 0)
    claim = (1 + bank.conversion_coupon_fraction * coupon) * bank.coco_share * alpha
    return float(claim / (1 - alpha + claim))


def _solve(programme: Programme, horizon: int | None) -> list[Year]:
    """Last year, for the residual, and then each year from now on."""
    if horizon is None:
        limit = programme.stationary()
        pairs = [programme.step(limit), limit]
    else:
        pairs = list(islice(programme.backwards(), horizon + 2))[::-1]
    years = []
    for year, (plain, coco) in enumerate(pairs, start=-1):
        grid = programme.last if year == horizon else programme.coco
        years.append(((programme.plain.regime, plain), (grid.regime, coco)))
    return years


def _distance(one: Year, other: Year, cells: int) -> tuple[float, float]:
    """The greatest gap between two solutions' values at a grid's nodes, and the greatest value."""
    gap = peak = 0.0
    for (regime, continuation), (other_regime, other_continuation) in zip(one, other, strict=True):
        nodes = regime.nodes(cells)
        values = regime.value(continuation, nodes)
        gap = max(gap, np.abs(values - other_regime.value(other_continuation, nodes)).max())
        peak = max(peak, values.max())
    return float(gap), float(peak)
