"""The backward recursion of Appendix D on one grid, and its stationary limit.

Conversion only scales the old shareholders' dividends by 1 − d, so a converted bank follows the
policy of one that never issued. Two programmes are thus enough: the *plain* bank and the bank with
its CoCo. A *pair* holds their continuations, in the rows `PLAIN` and `COCO`.

The method and its constants: ``book/methods/dividends.md``.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.fields import Array
from structcoco.models.boursicot import year
from structcoco.models.boursicot.grid import Grid, Regime
from structcoco.models.boursicot.grid_kernels import CONVERTS, STAYS

PLAIN, COCO = 0, 1
_RESIDUAL = 1e-10  # as a share of the greatest value, if that is above 1
_BLOCK = 20  # years between looks at the residual
_STALLED = 20  # blocks without progress, after which the recursion has failed
_MOST_BLOCKS = 500
_DIVERGES = "the recursion diverges: shareholder value grows without bound as the horizon recedes"


class Programme:
    """Both regimes on grids of one size. Without a CoCo, the two rows of a pair are equal."""

    def __init__(self, plain: Regime, coco: Regime, dilution: float, cells: int) -> None:
        self.plain = self.coco = self.last = Grid(plain, cells)
        if coco.bank.coco_share:
            self.coco = self.last = Grid(coco, cells)
            self.converts = (1 - dilution) * self.coco.towards(self.plain, CONVERTS)
        if coco.top > plain.top or coco.jump is not None:
            # At the horizon the CoCo turns into a bond, which needs the plain bank's coupon.
            self.last = Grid(Regime(coco.bank, min(coco.top, plain.top), coco.break_even), cells)

    def terminal(self) -> Array:
        """The pair of Lemma 1. Its second row is on the grid `last`."""
        bond, _ = self.plain.coupons
        shifted, _ = year.coupons(self.plain.regime.bank, self.last.nodes, False)
        return np.array([self.plain.perpetuity(bond), self.last.perpetuity(shifted)])

    def step(self, pair: Array, *, from_horizon: bool = False) -> Array:
        """The pair one year earlier (equations A9 and A16)."""
        values = self.plain.best(pair[PLAIN])[1]
        plain = self.plain.transition @ values
        if self.coco is self.plain:
            return np.array([plain, plain])
        grid = self.last if from_horizon else self.coco
        stays = self.coco.transition if grid is self.coco else self.coco.towards(grid, STAYS)
        return np.array([plain, stays @ grid.best(pair[COCO])[1] + self.converts @ values])

    def backwards(self) -> Iterator[Array]:
        """Pairs for ever earlier years, starting with the horizon's."""
        pair = self.terminal()
        yield pair
        pair = self.step(pair, from_horizon=True)
        while True:
            if not np.abs(pair).max() < 1e12:
                raise NoSolutionError(_DIVERGES)
            yield pair
            pair = self.step(pair)

    def stationary(self) -> Array:
        """The limit of the recursion.

        Under the paper's objective a step is not a contraction. It can have several fixed points,
        and policy iteration may find one that the recursion does not lead to. So the recursion
        runs from the horizon until its limit is near, and policy iteration only finishes the way.
        It never starts from another grid's answer, which it would then seem to confirm.

        Where a dividend that is put off earns more than it is discounted, the recursion can linger
        near a fixed point and then leave it, so there it runs to the end.
        """
        bank = self.plain.regime.bank
        growth = (1 + bank.expected_return) * np.exp(-bank.default_base_intensity)
        waiting_pays = bank.expected_return > 0 and growth >= 1 + bank.cost_of_equity
        if waiting_pays and bank.objective == "pre-dividend":
            raise NoSolutionError(
                "the recursion diverges: expected_return exceeds cost_of_equity and the default"
                " intensity together, so putting off the dividend always pays; give a horizon"
            )
        years = self.backwards()
        changes: list[float] = []
        next_try = last_swing = 0
        limit = None
        for count in range(_MOST_BLOCKS):
            block = np.array(list(islice(years, _BLOCK)))
            pair = block[-1]
            peak = np.abs(pair).max()
            moves = np.diff(block, axis=0)
            steps = np.abs(moves).max(axis=(1, 2))
            if steps[-1] <= _RESIDUAL * max(1.0, peak):
                return pair
            changes.append(steps.max())
            if np.minimum(moves.max(axis=0), -moves.min(axis=0)).max() > 0.05 * changes[-1]:
                last_swing = count
            steady = count - last_swing > _STALLED // 2
            rate = (changes[-1] / changes[-2]) ** (1 / _BLOCK) if count else 1.0
            if rate < 1 and steps[-1] < steps[0] and not waiting_pays:
                distance = steps[-1] / (1 - rate)
                near = distance < 0.02 * peak or steady
                if near and limit is None and count >= next_try:
                    limit = self._fixed_pair(pair)
                    next_try = 2 * count
                if near and limit is not None and np.abs(limit - pair).max() <= 3 * distance:
                    return limit
            if count > _STALLED and min(changes[-_STALLED:]) > 0.99 * min(changes[:-_STALLED]):
                break
        if steady and rate >= 1:
            raise NoSolutionError(_DIVERGES)
        raise ConvergenceError(
            f"the recursion {'has not settled' if steady else 'cycles'}: after centuries, values"
            f" still move by {changes[-1]:.1g} a year; give a horizon"
        )

    def _fixed_pair(self, start: Array) -> Array | None:
        """The fixed point that policy iteration finds from `start`, if any."""
        plain = coco = _fixed_point(self.plain, 0.0, start[PLAIN])
        if plain is not None and self.coco is not self.plain:
            coco = _fixed_point(self.coco, self.converts @ self.plain.best(plain)[1], start[COCO])
        return None if coco is None else np.array([plain, coco])


def _fixed_point(grid: Grid, source: Array | float, guess: Array) -> Array | None:
    """Policy iteration that factors one matrix, with Anderson mixing for the policy's changes."""
    from scipy.linalg import lu_factor, lu_solve

    dividends, values = grid.best(guess)
    matrix = -grid.under_policy(dividends)
    matrix[np.diag_indices_from(matrix)] += 1
    factors = lu_factor(matrix, overwrite_a=True, check_finite=False)
    moves: list[Array] = []
    targets: list[Array] = []
    for _ in range(40):
        residual = source + grid.transition @ values - guess
        if np.abs(residual).max() <= _RESIDUAL * max(1.0, np.abs(guess).max()):
            return guess
        moves = [*moves[-6:], lu_solve(factors, residual, check_finite=False)]
        targets = [*targets[-6:], guess + moves[-1]]
        if not np.abs(targets[-1]).max() < 1e12:
            break
        mix = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1])[0]
        guess = targets[-1] - mix @ np.diff(targets, axis=0)
        values = grid.best(guess)[1]
    return None
