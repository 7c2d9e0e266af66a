import numpy as np
import pytest

from structcoco.numerics.scanning import dips, minima, roots


def test_dips_include_the_ends_and_count_a_level_stretch_once():
    assert dips([1, 2, 0, 0, 0, 3, 2]).tolist() == [0, 4, 6]
    assert dips([3, 1, 1.01, 0.5, 2], noise=0.1).tolist() == [3]


def test_minima_come_lowest_first():
    def tilted_well(x):
        return (x * x - 1) ** 2 + 0.3 * x

    exact = np.sort(np.roots([4, 0, -4, 0.3]))[[0, 2]]
    points = minima(tilted_well, np.linspace(-2, 2.1, 12), accuracy=1e-7)
    assert [point.x for point in points] == pytest.approx(exact, abs=1e-6)
    assert minima(lambda x: x, [0.5, 1, 2]) == [(0.5, 0.5)]


@pytest.mark.parametrize("sign", [1, -1])
def test_two_roots_between_neighbours_are_both_found(sign):
    scan = roots(lambda x: sign * (x - 1.31) * (x - 1.37), [0, 1, 2, 3])
    assert scan.roots == pytest.approx([1.31, 1.37])
    assert min(sign * scan.least, sign * scan.greatest) == pytest.approx(-(0.03**2))


def test_a_touch_and_a_flat_end_are_each_one_root():
    assert roots(lambda x: (x - 1.3) ** 2, [0, 1, 2, 3], noise=1e-8).roots == pytest.approx([1.3])
    assert roots(lambda x: max(x - 2, 0), [0, 1, 2, 3], noise=1e-8).roots == [0]
    assert roots(lambda x: x + 1, [0, 1, 2]) == ([], 1, 3)
