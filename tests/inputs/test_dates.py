import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from structcoco import InputError, StructCocoWarning
from structcoco.fields import Inputs, date
from structcoco.inputs.cases import read_cases

DAY = datetime.date(2024, 3, 14)


@dataclass(frozen=True, kw_only=True)
class Dated(Inputs):
    today: datetime.date = date("")
    call: datetime.date = date("")


def calls(*cells, today="2023-03-28"):
    cases = read_cases([{"today": today, "call": cell} for cell in cells], Dated)
    return [inputs.call for _, inputs in cases.groups]


@pytest.mark.parametrize("cell", [45365, 45365.0, "45365", " 45365,6875", np.float64(45365.99)])
def test_a_spreadsheets_day_number_is_read_aloud(cell):
    with pytest.warns(StructCocoWarning, match="call counts days.* 45365 was read as 2024-03-14"):
        assert calls("14/03/2024", cell) == [DAY, DAY]


@pytest.mark.parametrize(
    "cell",
    [
        *["14mar2024", "14. März 2024", "14 mars 2024", "14 de marzo de 2024", "14-Mrz-24"],
        *["Thu 14/03/2024", "Do., 14.03.2024", "2024-03-14 Thu", "Thursday, March 14, 2024"],
        *[20240314.0, pd.Timestamp(DAY), np.datetime64("2024-03-14T16:00"), "Mar 14, 2024"],
        *["14th March 2024", "2024/3/14", "2024年3月14日", "3/14/24 4:00 PM"],
    ],
)
def test_spellings(cell):
    assert calls(cell) == [DAY]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("Mon 04/03/2024", "could be 04 March or 03 April"),
        (23449, "Stata"),
        ("May", "not a date"),
        ("31/02/24", "not a date"),
    ],
)
def test_doubtful_cells_are_refused(cell, message):
    with pytest.raises(InputError, match=message):
        calls(cell)


@pytest.mark.parametrize(
    ("today", "cell", "year"),
    [
        ("2023-03-28", "23/06/70", 2070),
        ("28-Mar-23", "24-Nov-81", 2081),
        ("2023-03-28", "14.06.99", 1999),
        ("1998-03-28", "14.06.70", 1970),
    ],
)
def test_a_year_of_two_digits_takes_its_century_from_the_valuation_date(today, cell, year):
    assert calls(cell, today=today)[0].year == year
