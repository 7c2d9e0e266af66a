"""One regime of the dividend programme, with or without the CoCo, laid on a grid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from structcoco.errors import NoSolutionError
from structcoco.fields import Array
from structcoco.models.boursicot import grid_kernels as kernels
from structcoco.models.boursicot import year
from structcoco.models.boursicot.dividend_kernels import choose
from structcoco.models.boursicot.grid_kernels import Span
from structcoco.models.boursicot.inputs import Bank

_GAP = 1e-9  # between the last node below a jump and the first above it
_DENSE_CELLS = 400  # on larger grids, products are faster with the zeros left out


@dataclass(frozen=True)
class Regime:
    """A bank with its bounds: `top`, above which it is worth 0, and x₀ of equation 24.

    If little of its coupon survives conversion, the CoCo's least par coupon can `jump` at one debt
    ratio. Each side then has a grid of its own, and no dividend takes the bank across.
    """

    bank: Bank
    top: float
    break_even: float
    jump: float | None = None

    @classmethod
    def of(cls, bank: Bank) -> "Regime":
        top = min(year.last_priced_debt_ratio(bank), 1.0)
        if top < 1e-3:
            raise NoSolutionError("no coupon exists at any debt ratio above 0.001")

        def earns(x: Array) -> Any:
            coupons = year.coupons_or_nan(bank, x, bank.coco_share > 0)
            return x * year.interest(bank, *coupons) <= bank.expected_return

        jump = _coupon_jump(bank, top) if bank.coco_share else None
        return cls(bank, top, year.last_true(earns, top), jump)

    def pieces(self, cells: int) -> list[tuple[Span, slice]]:
        """The spans on which values are continuous, each with its share of the grid's nodes."""
        if self.jump is None:
            return [(Span(0.0, self.top), slice(0, cells + 1))]
        split = cells + 1 - max(cells // 4, 4)
        return [
            (Span(0.0, self.jump), slice(0, split)),
            (Span(self.jump + _GAP, self.top), slice(split, cells + 1)),
        ]

    def nodes(self, cells: int) -> Array:
        """The debt ratios of a grid."""
        return np.concatenate(
            [_nodes(span, part.stop - part.start) for span, part in self.pieces(cells)]
        )

    def choose(self, continuation: Array, ratios: Array, at_nodes: bool = False) -> Array:
        """Two rows: the best dividends, and the values per unit of assets before the dividend."""
        result, low = np.zeros((2, ratios.size)), -1.0
        before = self.bank.objective == "pre-dividend"
        for span, part in self.pieces(continuation.size - 1):
            inside = part if at_nodes else (low < ratios) & (ratios <= span.top)
            limits = (span, min(self.break_even, span.top), self.bank.expected_return)
            low = span.top
            result[:, inside] = choose(continuation[part], ratios[inside], limits, before, at_nodes)
        return result

    def value(self, continuation: Array, ratios: Array) -> Array:
        """The values in the unit of the bank's objective."""
        dividends, values = self.choose(continuation, ratios)
        return values if self.bank.objective == "pre-dividend" else values * (1 + dividends)


def _nodes(span: Span, count: int) -> Array:
    return span.top - (span.top - span.low) * np.linspace(1, 0, count) ** 2


def _coupon_jump(bank: Bank, top: float) -> float | None:
    """The debt ratio just below the jump, found by bisection from the coupon's steepest rise."""
    x = _nodes(Span(0.0, top), 65)
    c = year.coupons(bank, x, True)[1]
    cell = int(np.argmin(np.diff(c, 2)))
    (low, high), (below, above) = x[cell : cell + 2], c[cell : cell + 2]
    while above - below > 1e-3:
        if high - low < 0.1 * _GAP:
            return float(low) if high < top - 1e-7 else None
        middle = 0.5 * (low + high)
        coupon = year.coupons(bank, np.array(middle), True)[1]
        if coupon - below > above - coupon:
            high, above = middle, coupon
        else:
            low, below = middle, coupon
    return None


def _discount_rate(bank: Bank, x: Array, interest: Array) -> Array:
    if bank.discounting == "cost-of-equity":
        return np.full_like(x, bank.cost_of_equity)
    return (1 - x) * bank.cost_of_equity + x * interest


class Grid:
    """A regime's nodes, coupons and transition.

    The unknown is the continuation C(x): the value of future dividends per unit of assets, at the
    debt ratio x after this year's. It is smooth, being a Gaussian average, and serves every
    dividend rate at once.
    """

    def __init__(self, regime: Regime, cells: int) -> None:
        self.regime = regime
        self.cells = cells
        self.nodes = regime.nodes(cells)

    @cached_property
    def coupons(self) -> tuple[Array, Array]:
        """b and c at the nodes."""
        return year.coupons(self.regime.bank, self.nodes, self.regime.bank.coco_share > 0)

    @cached_property
    def transition(self) -> Any:
        """`towards` this same grid, for a year without conversion."""
        return self.towards(self, kernels.STAYS if self.regime.bank.coco_share else kernels.NO_COCO)

    def towards(self, other: "Grid", event: int) -> Any:
        """The matrix from next year's values on `other`'s nodes to this year's continuation."""
        bank = self.regime.bank
        start = (year.terms(bank), event, self.nodes, *self.coupons)
        returns = (bank.expected_return, bank.asset_volatility)
        matrix = np.zeros((self.nodes.size, other.nodes.size))
        for span, part in other.regime.pieces(other.cells):
            kernels.transition_rows(*start, *returns, span, matrix[:, part])
        matrix /= 1 + _discount_rate(bank, self.nodes, year.interest(bank, *self.coupons))[:, None]
        if self.cells <= _DENSE_CELLS:
            return matrix
        from scipy.sparse import csr_array

        return csr_array(matrix)

    def best(self, continuation: Array) -> Array:
        """The best dividends at the nodes, and the values that the year before sees."""
        return self.regime.choose(continuation, self.nodes, at_nodes=True)

    def under_policy(self, dividends: Array) -> Array:
        """The matrix from next year's continuation to this year's, with the dividends fixed."""
        after = (1 + dividends) * self.nodes
        rows = np.zeros((after.size, after.size))
        for span, part in self.regime.pieces(self.cells):
            kernels.interpolation_rows(after[part], span, rows[part, part])
        return self.transition @ (rows / (1 + dividends[:, None]))

    def perpetuity(self, bond: Array) -> Array:
        """Lemma 1's continuation, in which the CoCo has become a bond that pays `bond`.

        It is negative where interest exceeds the return. The floor at 0 comes after interpolation,
        which keeps the kink sharp.
        """
        bank, x = self.regime.bank, self.nodes
        interest = year.interest(bank, bond, bond)
        with np.errstate(over="ignore"):
            steep = (x / bank.default_threshold) ** bank.default_exponent
        survival = np.exp(-bank.default_base_intensity - steep)
        payout = bank.expected_return - interest * x
        decay = 1 + _discount_rate(bank, x, interest) - survival
        if np.any((decay <= 0) & (payout > 0)):
            raise NoSolutionError(
                "shareholder value is infinite: at some debt ratio that earns a profit, the"
                " discount rate and the default intensity add up to 0 or less"
            )
        return payout * survival / np.where(payout > 0, decay, np.maximum(decay, 1e-4))
