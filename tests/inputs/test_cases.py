import codecs
import json
import unicodedata
from dataclasses import dataclass

import openpyxl
import pytest

import structcoco
from structcoco import InputError, StructCocoWarning
from structcoco.fields import Inputs, choice, decimal, number
from structcoco.inputs import read_records, table


@dataclass(frozen=True, kw_only=True)
class Bond(Inputs):
    share_price: float = number("", above=0)
    coupon: float = decimal("", at_least=-0.1, at_most=0.5)
    dividend_yield: float = decimal("", at_least=0, at_most=0.5, default=0.0)
    loss: str = choice("", "conversion", "write-down", default="conversion")

    def rules(self):
        yield self.dividend_yield > 0.4 > self.coupon, "dividend_yield", "is too high for it"


HEADER = "name,share_price,coupon,dividend_yield\n"
CLEAN = HEADER + "Société,1234.5,0.06,0.015\n007,1250,-0.005,\n"
EXPECTED = [
    (Bond(share_price=1234.5, coupon=0.06, dividend_yield=0.015), {"name": "Société"}),
    (Bond(share_price=1250, coupon=-0.005), {"name": "007"}),
]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "bonds.txt"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(path, Bond, **options)

    return read


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


FORMS = {
    "clean": CLEAN,
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": GERMAN,
    "grouped by points": "sep=;\n" + GERMAN.replace("1234", "1.234").replace("1250", "1.250"),
    "grouped by spaces": GERMAN.replace("1234", "1\u202f234"),
    "grouped by commas": CLEAN.replace("1234.5", '"$1,234.50"').replace("1250", '"1,250"'),
    "percent": CLEAN.replace("0.06", "6%").replace("0.015", "1.5 %").replace("-0.005", "−50bp"),
    "accounting": CLEAN.replace("-0.005", "(0.005)"),
    "headers": CLEAN.replace(HEADER, " Name , Share Price,COUPON,dividendYield\n"),
    "title and blanks": 'Our "bonds", 2016\n\n' + CLEAN.replace("\n", "\n,,,\n\n") + "# end\n",
    "old Mac": CLEAN.replace("\n", "\r"),
    "stray returns": CLEAN.replace("\n", "\r\r\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "short row": CLEAN.replace(",\n", "\n"),
    "repeated header": CLEAN.replace("007", HEADER + "007"),
    "footer": CLEAN + "\n# Source: a vendor\n",
    "json lines": '{"name": "Société", "share_price": 1234.5, "coupon": 0.06, '
    '"dividend_yield": 0.015}\n{"name": "007", "share_price": 1250, "coupon": -0.005}\n',
    "json": json.dumps(
        [
            {"name": "Société", "share_price": 1234.5, "coupon": "6%", "dividend_yield": 0.015},
            {"name": "007", "share_price": 1250, "coupon": -0.005},
        ]
    ),
    "xlsx": workbook(
        ["Bonds"],
        [],
        [None, *HEADER.strip().split(",")],
        [None, "Société", "1,234.5", 0.06, 0.015],
        [None, "007", 1250, -0.005],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    assert read(FORMS[form]) == EXPECTED


def test_a_western_code_page_is_read_aloud_and_others_need_naming(read):
    with pytest.warns(StructCocoWarning, match="Windows-1252.*--encoding"):
        assert read(CLEAN.encode("cp1252")) == EXPECTED
    for name, page in (
        *[("Сбербанк", "cp1251"), ("Łódź", "windows-1250"), ("Société", "mac_roman")],
        *[("Süd", "latin1"), ("Süd", "utf-16-be"), ("Süd", "utf-8-sig"), ("銀行", "shift_jis")],
    ):
        assert (
            read(CLEAN.replace("Société", name).encode(page), encoding=page)[0][1]["name"] == name
        )
    with pytest.raises(InputError, match="--encoding"):
        read(CLEAN.encode("utf-16-be"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["€5", "Доду", "£", "😀", "é" * 30])
def test_utf_8_is_never_taken_for_a_code_page(read, name):
    assert read(CLEAN.replace("Société", name))[0][1] == {"name": name}


@pytest.mark.parametrize(("cell", "whole"), [("1,234", "."), ("1.234", ",")])
def test_a_doubtful_mark_needs_the_option(read, cell, whole):
    text = f"share_price;coupon\n{cell};6%\n"
    with pytest.raises(InputError, match=r"row 2, share_price: .* 1\.234 or 1234.*--decimal"):
        read(text)
    assert read(text, decimal=whole)[0][0].share_price == 1234
    assert read(text, decimal=cell[1])[0][0].share_price == 1.234


def test_every_bad_row_is_reported_at_once(read):
    rows = ["a,,0.06,", "b,NaN,0.06,", "ok,1,0,", "c,-1,6,", "d,n/a,0,", "e,1,0,0.45", "f,1,2,3,4"]
    with pytest.raises(InputError) as caught:
        read(HEADER + "\n".join(rows))
    assert [(problem.row, problem.field) for problem in caught.value.problems] == [
        *[(2, "share_price"), (3, "share_price"), (5, "share_price"), (5, "coupon")],
        *[(6, "share_price"), (7, "dividend_yield"), (8, "")],
    ]
    assert "write 6% as 0.06" in str(caught.value)


@pytest.mark.parametrize(
    "title", ["dividend_yeild", "Divid Yield", "dividends", "Dividend yield (est.)"]
)
def test_a_misspelt_input_does_not_take_its_default(read, title):
    with pytest.raises(InputError, match="misspelling of dividend_yield"):
        read(CLEAN.replace("dividend_yield", title))


def test_other_columns_are_carried_and_words_may_be_in_any_case(read):
    ((bond, others),) = read("ISIN,date,share_price,coupon,loss\n0012,3/4/16,1,0,Write Down\n")
    assert (bond.loss, others) == ("write-down", {"ISIN": "0012", "date": "3/4/16"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2\n", "no header names the inputs share_price, coupon"),
        (CLEAN.replace("coupon", "copon"), "coupon: .* missing; is 'copon' meant"),
        (CLEAN.replace("dividend_yield", "Coupon"), "coupon: has two columns"),
        (CLEAN + "Total,2484.5,0.055,0.015\n", "row 4: looks like a summary"),
        ('share_price,coupon,name\n1,0,"open\n2,0,b\n', "row 2: .* never closed"),
        ('share_price,coupon,name,dividend_yield\n1,0,a,0\n2,0,"b,0.02', "row 3: .* never closed"),
        ("share_price,coupon\n1,0,06\n2,0,07\n", "row 2: has more cells"),
        ("share_price coupon dividend_yield\n1 0 0\n2 0\n3 0 0\n", "row 3: does not have"),
        ("share_price,coupon\n1,nan\n", "must be a number"),
        ("share_price,coupon\n1_0,0\n", "must be a number"),
        ('[{"share_price": true, "coupon": 0}]', "row 1, share_price: must be a number"),
        ('[{"share_price": 1, "coupon": 0, "dividend_yield": NaN}]', "dividend_yield: must be"),
        ('[{"share_price": 1,', "not a readable JSON file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\x89PNG\0\0\0\rIHDR\0\0 and more bytes", "not a text file"),
        (workbook(HEADER.strip().split(","), ["a", 1, 0, "=1/100"]), "no saved result"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_open_quotation_mark_is_found_in_a_large_file(read):
    rows = f"2,0,{'b' * 95}\n" * 120_000
    with pytest.raises(InputError, match=r"row 2: .* never closed"):
        read('share_price,coupon,name\n1,0,"open\n' + rows)


def test_worksheets_and_merged_cells(read):
    book = workbook(HEADER.strip().split(","), ["a", 1, 0, 0.02], ["b", 2, 0])
    book.active.merge_cells("D2:D3")
    book.create_sheet("Notes", 0).append(["Read me"])
    assert [bond.dividend_yield for bond, _ in read(book)] == [0.02, 0.02]
    book.copy_worksheet(book["Sheet"])
    with pytest.raises(InputError, match="--sheet"):
        read(book)
    assert len(read(book, sheet="Sheet")) == 2


def test_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read_records(tmp_path / "large.csv", Bond)
    with pytest.raises(InputError, match="1,004 columns"):
        read(HEADER.replace("\n", ",x" * 1_000 + "\n") + "a,1,0,0\n")
    monkeypatch.setattr(table, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="more than 100 rows"):
        read(HEADER + "a,1,0,0\n" * 1_000)


def test_a_key_that_json_gives_twice_is_refused(tmp_path):
    (path := tmp_path / "twice.json").write_text('[{"coupon": 0.05, "rate": 0.01, "rate": 0.02}]')
    with pytest.raises(InputError, match="rate: is given twice"):
        read_records(path, Bond)


def test_an_exchange_rate_serves_the_conversion_price_and_no_other():
    bond = {"valuation_date": "2025-06-27", "coupon": "7.5%", "first_call_date": "2032-02-28"}
    bond |= {"reset_margin": "329bp", "share_volatility": "30%", "rate": "4%"}
    bond |= {"loss_absorption": "conversion", "conversion_price": "$2.40", "exchange_rate": 1.35}
    typed = bond | {"share_price": "450p", "trigger_price": "£1"}
    plain = bond | {"share_price": 4.5, "trigger_price": 1, "conversion_price": 2.4}
    first, second = structcoco.value("at1", [typed, plain])["price"]
    assert first == second
    for wrong in ({"trigger_price": "$1.35"}, {"exchange_rate": None}):
        with pytest.raises(InputError, match="currencies differ"):
            structcoco.value("at1", [typed | wrong])
