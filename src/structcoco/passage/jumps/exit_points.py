"""Finer exit points, for payoffs with kinks that move with the date."""

import numpy as np

from structcoco.fields import Array
from structcoco.passage.jumps.elements import AT_NODES, GAUSS, NORMS, gauss_panels
from structcoco.passage.jumps.solver import Passage


class FineExits:
    """Finer exit points, for payoffs with kinks that no edge follows.

    Where paths land is smooth, so its polynomials hold at the fine points too, and only the payoff
    need be known there.

    Parameters
    ----------
    passage
        The passage.
    lowest
        One of its kinks. Exit points below it are left out.
    parts
        Into how many each panel is cut.

    Attributes
    ----------
    coarse, fine
        The passage's own exit points above `lowest`, and the finer ones. The barrier is the last.
    """

    def __init__(self, passage: Passage, lowest: float, parts: int) -> None:
        order, edges = passage.order, passage.exit_edges[passage.exit_edges >= lowest]
        nodes, weights = (x.ravel() for x in gauss_panels(np.linspace(0, 1, parts + 1), order))
        self._skipped = passage.exit_points.size - 1 - order * (edges.size - 1)
        self.coarse = passage.exit_points[self._skipped :]
        self.fine = np.append(edges[:-1, None] + np.diff(edges)[:, None] * nodes, 0.0)
        polynomials = np.polynomial.legendre.legvander(2 * nodes - 1, order - 1) * NORMS[:order]
        self._shares = weights[:, None] * polynomials @ AT_NODES[order, :order, :order].T
        self._values = self._shares * GAUSS[order, 1, :order] / weights[:, None]

    def interpolate(self, values: Array) -> Array:
        """From a row for each coarse point to a row for each fine one."""
        return _by_element(self._values, values)

    def spread(self, masses: Array) -> Array:
        """``masses[date, exit point]`` of the passage, shared among the fine points."""
        return _by_element(self._shares, masses.T[self._skipped :]).T

    def gather(self, payoffs: Array) -> Array:
        """Payoffs at the passage's exit points that are worth as much as these at the fine ones."""
        gathered = _by_element(self._shares.T, payoffs.T).T
        return np.concatenate([np.zeros((len(payoffs), self._skipped)), gathered], axis=1)


def _by_element(matrix: Array, rows: Array) -> Array:
    """Apply a matrix to the rows of each element. The barrier's row stays as it is."""
    elements, rest = (len(rows) - 1) // matrix.shape[1], rows.shape[1:]
    moved = matrix @ rows[:-1].reshape(elements, matrix.shape[1], rows[-1].size)
    return np.concatenate([moved.reshape(elements * len(matrix), *rest), rows[-1:]])
