"""Workbooks, Parquet, Stata and R's text, as tables of cases."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from structcoco import InputError
from structcoco.inputs import read_records, table
from tests.inputs.test_cases import EXPECTED, Bond, workbook

SHEET = "xl/worksheets/sheet1.xml"
TITLES = ["share_price", "coupon", "dividend_yield", "desk"]
FRAME = pd.DataFrame(
    {
        "name": ["Société", "007"],
        "share_price": [1234.5, 1250],
        "coupon": [0.06, -0.005],
        "dividend_yield": [0.015, None],
    },
    index=[7, 3],
)
SINGLE = FRAME.astype({"coupon": "float32", "dividend_yield": "float32", "name": "category"})


@pytest.fixture
def read(tmp_path):
    def read(save, **options):
        save(tmp_path / "bonds")
        return read_records(tmp_path / "bonds", Bond, **options)

    return read


def edited(book, old, new):
    """Saves the workbook with a change to its XML."""

    def save(path):
        book.save(saved := io.BytesIO())
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
            assert any(old in source.read(name) for name in source.namelist())
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(old, new))

    return save


@pytest.mark.parametrize(
    "save",
    [
        FRAME.to_parquet,
        SINGLE.to_parquet,
        FRAME.set_index("name").to_parquet,
        lambda path: SINGLE.to_stata(path, write_index=False),
        lambda path: FRAME.to_stata(path, write_index=False, version=118),
        lambda path: path.write_text(
            '"name" "share_price" "coupon" "dividend_yield"\n'
            '"1" "Société" 1234.5 0.06 0.015\n"2" "007" 1250 -0.005 0\n',
            encoding="utf-8",
        ),
    ],
    ids=range(6),
)
def test_every_format_gives_the_clean_result(read, save):
    assert [(bond, {"name": others["name"]}) for bond, others in read(save)] == EXPECTED


@pytest.mark.parametrize("start", [b"PAR1\x15\x04", b"<stata_dta>", b"\x72\x02\x01\x00"])
def test_a_damaged_file_is_refused(read, start):
    with pytest.raises(InputError, match=r"not a readable (Parquet|Stata) file"):
        read(lambda path: path.write_bytes(start + b"cut short"))


def test_styled_empty_cells_are_no_part_of_the_table(read):
    book = workbook(TITLES, [5, 0.06])
    styled = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (r, r) for r in range(3, 203))
    assert read(edited(book, b"</sheetData>", styled + b"</sheetData>"))[0][0].share_price == 5


def test_a_formula_with_no_result_is_refused_as_an_input(read):
    assert "no saved result" in read(workbook(TITLES, [5, 0.06, 0, "=A2"]).save)[0][1]["desk"]
    book = workbook(TITLES, [5, 0.06, "=1/100"])
    book.save(saved := io.BytesIO())
    empty = b"<v />" if b"<v />" in zipfile.ZipFile(saved).read(SHEET) else b"<v></v>"
    assert read(edited(book, empty, b"<v>0.01</v>"))[0][0].dividend_yield == 0.01
    with pytest.raises(InputError, match=r"row 2, dividend_yield: .* no saved result"):
        read(edited(book, empty, b"<v>0</v>"))  # XlsxWriter's stand-in.
    with pytest.raises(InputError, match="no saved result"):
        read(edited(book, b"><f>1/100</f>" + empty, b' t="str"><f>1/100</f>'))
    blank = edited(book, b"><f>1/100</f>" + empty, b' t="str"><f>""</f><v></v>')
    assert read(blank)[0][0].dividend_yield == 0


def test_an_error_cell_does_not_take_the_default(read):
    book = openpyxl.Workbook()
    for column, cells in enumerate(zip(TITLES, [5, 0.06, "#DIV/0!", 12], strict=True), start=3):
        for row, cell in enumerate(cells, start=5):
            book.active.cell(row, column, cell)
    with pytest.raises(InputError, match=r"row 6, dividend_yield: .*#DIV/0!"):
        read(book.save)


def test_too_many_rows_are_refused_unparsed(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 1_500)
    with pytest.raises(InputError, match="more than 1,500 rows"):
        read(lambda path: path.write_text("[" + '{"coupon": 1},' * 1_502 + "broken"))
    with pytest.raises(InputError, match="more than 1,500 rows"):
        read(FRAME.iloc[[0] * 1_501].to_parquet)


@pytest.mark.parametrize(("flag", "trusted"), [("1", False), ("true", False), ("0", True)])
def test_a_saved_zero_is_a_placeholder_where_the_workbook_asks_to_be_calculated(
    read, flag, trusted
):
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, TITLES)
        sheet.write_row(1, 0, [5, 0.06, "=1/100"])

    def save(path):
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                target.writestr(
                    name, source.read(name).decode().replace('Load="1', f'Load="{flag}')
                )

    if trusted:
        assert read(save)[0][0].dividend_yield == 0
    else:
        with pytest.raises(InputError, match=r"row 2, dividend_yield: .* no saved result"):
            read(save)


def test_a_cell_merged_across_two_inputs_is_refused_and_a_merged_title_is_not(read):
    book = workbook(["Our bonds"], TITLES, [5, 0.06, 0.01], [6, 0.07], ["# The end"])
    book.active.merge_cells("A1:D1")
    book.active.merge_cells("A5:D5")
    assert len(read(book.save)) == 2
    book.active.merge_cells("B4:C4")
    with pytest.raises(InputError, match=r"^row 4, dividend_yield: .* merged"):
        read(book.save)


def test_stata_labels_are_words_and_pandas_row_numbers_are_dropped(read):
    frame = FRAME.assign(loss=pd.Categorical(["write-down", "conversion"]))
    assert [bond.loss for bond, _ in read(frame.to_stata)] == ["write-down", "conversion"]
    assert read(frame.to_parquet)[0][1] == {"name": "Société"}
