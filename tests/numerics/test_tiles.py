import numpy as np
import pytest

from structcoco.numerics.tiles import Polynomials

ONE, NONE = np.ones(1), np.zeros(0)


def banded(size, random):
    """Two matrices, with unequal bands and a full last row."""
    offset = np.arange(size) - np.arange(size)[:, None]
    band = np.array([(offset > -9) & (offset < 30), (offset > -70) & (offset <= 0)])
    band[:, -1] = True
    return random.normal(size=(2, size, size)) * band / 8


@pytest.mark.parametrize("size", [1, 7, 64, 65, 331])
@pytest.mark.parametrize("count", [1, 3, 11])
@pytest.mark.parametrize("transposed", [False, True])
def test_products_by_tiles_are_those_of_the_whole_matrices(size, count, transposed):
    random = np.random.default_rng(size)
    matrices, width = banded(size, random), max(size - 3, 1)
    polynomials = Polynomials(matrices, 4, 1e-30)
    polynomials.define(1, 3, 3, 0, ONE)
    polynomials.define(2, 1, 1, 0, NONE)
    polynomials.define(3, 2, 1, 1, np.array([0.3, -1.7]))
    square = matrices @ matrices
    cut = (square @ matrices + 0.3 * matrices - 1.7 * square)[:, :width, :width]
    cut = cut.mT if transposed else cut
    rows = random.normal(size=(2, count, width))
    expected = [rows]
    for _ in range(2):
        expected.append(expected[-1] + expected[-1] @ (0.4 * cut - 0.2 * cut @ cut))
    path = polynomials.iterate(rows, 3, np.array([0.4, -0.2]), 2, transposed=transposed)
    assert path == pytest.approx(np.array(expected), rel=1e-10, abs=1e-12)


def test_negligible_entries_are_dropped_and_an_overflow_is_kept():
    polynomials = Polynomials(np.array([[[1e-21, 2e-20], [0.0, np.nan]]]), 2, 1e-20)
    polynomials.define(1, 1, 1, 0, ONE)
    rows = np.array([[[1.0, 0.0]]])
    _, rows = polynomials.iterate(rows, 1, np.array([1e20]), 1, transposed=True)
    assert rows[0, 0, 0] == 1 and np.isnan(rows[0, 0, 1])
