"""The reader obeys what fields declare: other headers, words and units."""

import datetime
from dataclasses import dataclass
from typing import ClassVar

import openpyxl
import pytest

from structcoco import InputError, StructCocoWarning
from structcoco.fields import Inputs, date, decimal, integer, number, text
from structcoco.inputs.cases import read_cases

RESULTS = ("price", "clean", "accrued", "delta", "gamma")


@dataclass(frozen=True, kw_only=True)
class Bond(Inputs):
    refused: ClassVar = {"leverage": "give the assets"}

    share: float = number("", unit="share price")
    trigger: float = number("", default=0.0, unit="share price")
    exchange: float = number("", default=1.0, unit="exchange rate")
    face: float = number("", default=100.0, unit="face")
    quote: float = number("", default=None, unit="bond price", headers=("price", "last"))
    margin: float = decimal("", default=0.0, headers=("reset spread",))
    frequency: int = integer("", default=2, words={"annual": 1, "S/A": 2, "3m": 4})
    reset: float = number("", default=5.0, unit="years")
    window: int = integer("", default=0, unit="months")
    maturity: datetime.date = date("", default=None, words={"perpetual": None, "-": None})
    issuer: str = text("", default=None)


def read(*rows):
    cases = read_cases([{"share": 10} | row for row in rows], Bond, results=RESULTS)
    return [bond for _, bond in cases.groups]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({"quote": "93.24%"}, {"quote": 93.24}),
        ({"quote": "78%", "face": "$25.00"}, {"quote": 19.5, "face": 25}),
        ({"quote": "$19.50", "face": 25}, {"quote": 19.5, "face": 25}),
        ({"share": "450p", "trigger": "£1"}, {"share": 4.5, "trigger": 1}),
        ({"share": "GBX 450", "trigger": "100 GBp"}, {"share": 4.5, "trigger": 1}),
        ({"share": "450p", "trigger": 0}, {"share": 4.5}),
        ({"share": "£4.50", "trigger": 1}, {"share": 4.5, "trigger": 1}),
        ({"share": "135 CAD", "trigger": "$5"}, {"share": 135, "trigger": 5}),
        (
            {"share": "450p", "trigger": "$2", "exchange": 1.3},
            {"share": 4.5, "trigger": 2, "exchange": 1.3},
        ),
        ({"Reset-Spread": "+474.7bps"}, {"margin": 0.04747}),
        ({"Margin (bp)": 474.7}, {"margin": 0.04747}),
        ({"Reset spread in %": "4,5"}, {"margin": 0.045}),
        ({"Last (%)": 78, "face": 25}, {"quote": 19.5, "face": 25}),
        ({"quote": 90, "last": 80}, {"quote": 90}),
        ({"frequency": "ANNUAL"}, {"frequency": 1}),
        ({"frequency": "3M", "margin": "NA"}, {"frequency": 4}),
        ({"reset": "3M", "window": "0.5y"}, {"reset": 0.25, "window": 6}),
        ({"reset": "10 years", "window": "6 months"}, {"reset": 10, "window": 6}),
        ({"maturity": "Perpetual"}, {}),
        ({"maturity": "-"}, {}),
    ],
    ids=str,
)
def test_a_typed_row_is_the_clean_one(typed, meant):
    assert read(typed) == [Bond(**{"share": 10} | meant)]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"trigger": "7%"}, "trigger: .*percentage.*cet1_trigger"),
        ({"Trigger (%)": 7}, "trigger: .*percentage"),
        ({"share": 450, "trigger": "£1.764"}, "share: 450 could be pounds or pence"),
        ({"share": "450p", "trigger": 100}, "trigger: 100 could be pounds or pence"),
        ({"share": "€9", "trigger": "$2"}, "currencies differ.*share is in €, trigger is in"),
        ({"share": "C$9", "trigger": "USD 2"}, "currencies differ"),
        ({"share": "5M"}, "share: .* no such unit"),
        ({"quote": "90p"}, "quote: .* no such unit"),
        ({"face": "100%"}, "face: .* no such unit"),
        ({"margin": "$4"}, "margin: .* no such unit"),
        ({"reset": "5%"}, "reset: .* no such unit"),
        ({"Margin (%)": 0.045}, "margin: is unclear under 'Margin .%.'"),
        ({"margin": "n/a"}, "margin: must be a number"),
        ({"frequency": "often"}, "frequency: must be a number"),
        ({"last": 90, "Price": 80}, "quote: has two columns"),
        ({"Leverage (%)": 93}, "Leverage .%.: give the assets"),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:the column")
def test_what_is_unclear_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        read(typed)


def test_a_results_name_is_an_input_except_in_our_own_output():
    with pytest.warns(StructCocoWarning, match="'Price' is read as quote"):
        assert read({"Price": 90})[0].quote == 90
    assert read(dict.fromkeys(RESULTS, 90))[0].quote is None


def test_a_label_is_the_same_in_any_case_or_spacing():
    names = ["Example Bank", "EXAMPLE  BANK", "example\xa0bank ", "NA"]
    issuers = [bond.issuer for bond in read(*({"issuer": name} for name in names))]
    assert issuers == ["Example Bank"] * 3 + ["NA"]


def test_a_worksheet_cell_shown_as_a_percentage_is_one(tmp_path):
    book = openpyxl.Workbook()
    for row in (["share", "quote", "Margin (%)", "trigger"], [10, 0.9, 0.045, 0.07]):
        book.active.append(row)
    book.active["B2"].number_format = book.active["C2"].number_format = "0.00%"
    book.save(path := tmp_path / "bonds.xlsx")
    ((_, bond),) = read_cases(path, Bond).groups
    assert (bond.quote, bond.margin) == (90, 0.045)
    book.active["D2"].number_format = "0%"
    book.save(path)
    with pytest.raises(InputError, match=r"row 2, trigger: .*percentage"):
        read_cases(path, Bond)
