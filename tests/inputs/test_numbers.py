import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from structcoco import InputError
from structcoco.inputs.numbers import decimal_marks, parse_amount, read_number


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=4),
    st.integers(0, 5),
    st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
)
def test_a_column_is_read_rightly_or_refused(units, places, marks):
    expected = [unit / 10**places for unit in units]
    style = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = [f"{x:,.{places}f}".translate(style) for x in expected]
    (mark,) = decimal_marks({"": pd.Series(cells)}, None, None).values()
    for cell, x in zip(cells, expected, strict=True):
        assert parse_amount(cell, marks[0]).value == x
        try:
            assert parse_amount(cell, mark).value == x
        except ValueError as error:
            assert "could mean" in str(error)


@pytest.mark.parametrize("cell", ["1 2", "1,23,4", "1.2.3", "--1", "(1", "5%%", "10²", "1e", "."])
def test_malformed_numbers(cell):
    with pytest.raises(ValueError, match="must be a number"):
        parse_amount(cell, ".")


def test_one_typed_cell():
    cells = {"5%": 0.05, "50bp": 0.005, "0,05": 0.05, "5y": 5, "3M": 0.25, "7 1/2%": 0.075, 2: 2}
    assert {cell: read_number(cell) for cell in cells} == cells
    with pytest.raises(InputError, match=r"rate: 1,234 could mean"):
        read_number("1,234", "rate")
