import codecs
import csv
import io

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from structcoco.display import escape
from structcoco.display.csv import write_csv


def csv_bytes(frame):
    write_csv(frame, file := io.BytesIO())
    return file.getvalue()


def rows(frame):
    return list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"), newline="")))


def test_floats_of_every_size_read_back_exactly():
    bits = np.random.default_rng(1).integers(0, 2**64, 10_000, np.uint64)
    values = np.nan_to_num(bits.view(float))
    assert [float(x) for (x,) in rows(pd.DataFrame({"x": values}))[1:]] == values.tolist()


@given(st.lists(st.text("a1.é ,\"'=+-@%\t\r\n", max_size=4), min_size=2, max_size=4))
def test_text_reads_back_and_is_never_a_formula(texts):
    frame = pd.DataFrame({texts[0]: texts[1:], "number": -1.5})
    assert [row[0] for row in rows(frame)] == [escape.csv_cell(text) for text in texts]
    assert csv_bytes(frame).startswith(codecs.BOM_UTF8) == ("é" in "".join(texts))


def test_gaps_are_empty_and_other_types_print_as_in_python():
    frame = pd.DataFrame(
        {
            "whole": pd.array([2**53 + 1, None], "Int64"),
            "mixed": pd.Series([-3, None], dtype=object),
            "real": [0.5, np.nan],
            "flag": [True, False],
            "day": pd.to_datetime(["2024-03-04", None]),
            "kind": pd.Categorical(["=a", None]),
        }
    )
    assert rows(frame)[1:] == [
        [str(2**53 + 1), "-3", "0.5", "True", "2024-03-04", "'=a"],
        ["", "", "", "False", "", ""],
    ]
