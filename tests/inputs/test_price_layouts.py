"""One series of invented prices, in the layouts that vendors and statistics programs write."""

import datetime
import json
import re
import warnings

import openpyxl
import pandas as pd
import pytest

from structcoco import InputError
from structcoco.inputs import read_prices

DAYS = [day.date() for day in pd.bdate_range("2024-03-04", periods=10)]
PRICES = [96.81, 101.08, 100.58, 97.53, 98.97, 98.7, 99.91, 100.73, 96.56, 96.17]
FRAME = pd.DataFrame({"Date": pd.to_datetime(DAYS), "Close": PRICES})


def lines(pattern, order=1):
    """`d` is the day and `p` its price, `c` that with a comma, `e` the day before, `o` another."""
    rows = [
        pattern.format(
            d=day,
            p=price,
            c=str(price).replace(".", ","),
            e=day - datetime.timedelta(1),
            o=day + datetime.timedelta(14),
            n=n,
            s=(day - datetime.date(1899, 12, 30)).days,
            u=(day - datetime.date(1970, 1, 1)).days * 86400 - 3600,
        )
        for n, (day, price) in enumerate(zip(DAYS, PRICES, strict=True), start=1)
    ]
    return "\n".join(rows[::order]) + "\n"


PLAIN = lines("{d},{p}")
PAIRS = lines("{o},12.5,{d},{p}")
# The text, the column asked for, and what a note says.
FORMS = {
    "clean": ("Date,Close\n" + PLAIN, None, None),
    "paired": ("Date,Share,Date,CoCo\n" + PAIRS + "2024-05-02,12,,\n", "CoCo", None),
    "paired, spaced": (
        "Datum;Aktie;;Tag;CoCo\n" + lines("{o};12,5;;{d:%d.%m.%y};{c}"),
        "coco",
        None,
    ),
    "paired serials": ("Date,A,Date,B\n" + lines("{o},1.5,{s},{p}"), "B", "counts days"),
    "security above": ("A Equity,,A Corp,\nDate,PX_LAST,Date,PX_LAST\n" + PAIRS, "A Corp", "row 1"),
    "security and field": (
        ",A,,B,\nDate,Bid,Ask,Bid,Ask\n" + lines("{d},1,2,3,{p}"),
        "B Ask",
        "row 1",
    ),
    "security alone": ("A Equity,,A Corp,\n" + PAIRS, "A Corp", None),
    "maturity": ("Date,Maturity,Settlement,Price\n" + lines("{d},2030-01-01,{o},{p}"), None, None),
    "percent": ("Datum;Kurs\n" + lines("{d:%d.%m.%Y};{c} %"), None, "96.81% was read as 96.81"),
    "midnight in Berlin": ("timestamp,close\n" + lines("{e}T23:00:00Z,{p}"), None, "is 2024-03-04"),
    "midnight in Tokyo": ("t,close\n" + lines("{e} 15:00:00+00:00,{p}", -1), None, "midnights"),
    "unix time": ("time,close\n" + lines("{u}000,{p}"), None, "midnights"),
    "close in New York": ("Date,Close\n" + lines("{d}T21:00:00Z,{p}"), None, None),
    "local midnight": ("Date,Close\n" + lines("{d} 00:00:00+01:00,{p}"), None, None),
    "yfinance": (
        "Price,Close,Volume\nTicker,ABC,ABC\nDate,,\n" + lines("{d},{p},20240304{n}"),
        None,
        "took the column 'Close', and not Volume",
    ),
    "yfinance, two": (
        "Price,Close,Close,Low,Low\nTicker,A,B,A,B\nDate,,,,\n" + lines("{d},1,{p},2,3"),
        "B",
        "rows 2",
    ),
    "metadata": (
        ";SERIES.D.ABC;FLAGS\n;Daily price;\ndecimals;2;\nlast update;2024-03-18 09:10:11;\n"
        + lines("{d};{c};"),
        None,
        "rows 2 .*, 3 .*, 4",
    ),
    "dated notes": (
        "Start date,2024-03-04\n2024-03-18,1\n\nDate,PX_LAST\n" + PLAIN + "Source: a vendor\n",
        None,
        "rows 1 .*, 2 .*, 15",
    ),
    "time row": ("Date,Close\n,16:00\n" + PLAIN, None, r"skipped row 2 \('16:00'\)"),
    "summary": ("Date,Price\n" + PLAIN + ",\nHighest: 101.9,Lowest: 96.1,x\n", None, "row 13"),
    "average": ("Date,Price\n" + PLAIN + "Average,98.7\n52 week high,101\n", None, "rows 12"),
    "weekday": ("Day,Date,Close\n" + lines("{d:%a},{d},{p}"), None, None),
    "dates last": ("FLAGS;ABC;\n" + lines(";{c};{d}"), None, "'ABC'"),
    "a short series first": (
        "Date,CoCo,Date,Share\n" + lines("{d},{p},,") + lines(",,{o},1") * 3,
        "CoCo",
        None,
    ),
    "long notes": ("a note\n" * 300 + lines("{d};{c}"), None, "more, with no dated price"),
    "spaces and commas": ("Zeit Kurs\n" + lines("{d} 17:30 {c}"), None, None),
    "a note beside the dates' title": (
        "Price,Close,Low,\nDate,,,Note\n" + lines("{d},{p},1,"),
        None,
        "'Close'",
    ),
    "R": ("row date coco\n" + lines("{n} {d} {p}") + "11 2024-03-18 NA\n", "coco", None),
    "R, row names": ('"date" "the coco" "x"\n' + lines('"{n}" {d} {p} NA'), "the coco", None),
    "R, dates as names": ('"A.Open"\t"A.Close"\n' + lines('"{d}"\t1.5\t{p}'), None, "'A.Close'"),
    "R, csv": ('"","date","coco"\n' + lines('"{n}",{d},{p}'), None, None),
    "aligned": ("Date        Close\n" + lines("  {d} 16:30:00   {p}"), None, None),
    "pandas, printed": (FRAME.set_index("Date").to_string(), None, "row 2"),
    "CRSP": ("PERMNO,date,PRC\n" + lines("10001,{d:%Y%m%d},-{p}"), "PRC", "midpoint from 10"),
    "serials": ("Trade date;Kurs\n" + lines("{s};{c}"), None, "45355 was read as 2024-03-04"),
    "zeros": (
        "Date,Close\n2024-03-19,0.00\n2024-03-18,0\n" + lines("{d},{p}", -1),
        None,
        "ends on 2024-03-15, as the price is 0",
    ),
    "Nasdaq": ("Date,Close/Last,Open\n" + lines("{d:%m/%d/%Y},${p},$1"), None, "'Close/Last'"),
    "units": ("Date,Open (EUR),Close (EUR),Vol.\n" + lines("{d},1,{p},2"), None, "'Close .EUR.'"),
    "pandas JSON": (FRAME.set_index("Date").to_json(date_format="iso"), None, None),
    "JSON with notes": (
        json.dumps({"unit": "%", "rows": FRAME.astype(str).to_dict("records")}),
        None,
        None,
    ),
}


@pytest.fixture
def read(tmp_path):
    """The series, and its notes as one text."""

    def read(content, **options):
        path = tmp_path / "prices"
        path.write_text(content, encoding="utf-8") if isinstance(content, str) else content(path)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            series = read_prices(path, **options)
        return series, "\n".join(str(warning.message) for warning in caught)

    return read


def is_right(series):
    return (list(series.index.date), series.tolist()) == (DAYS, PRICES)


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_prices_and_says_what_it_did(read, form):
    text, column, note = FORMS[form]
    series, notes = read(text, column=column)
    assert is_right(series), series
    assert re.search(note, notes) if note else not notes, notes


@pytest.mark.parametrize(
    "save",
    [
        FRAME.to_parquet,
        FRAME.set_index("Date").tz_localize("Europe/Berlin").tz_convert("UTC").to_parquet,
        lambda path: FRAME.astype({"Close": "float32"}).to_stata(
            path, convert_dates={"Date": "td"}
        ),
        lambda path: FRAME.to_stata(path, version=118, write_index=False),
    ],
)
def test_parquet_and_stata(read, save):
    assert is_right(read(save)[0])


def test_a_worksheet_of_percentages(read):
    book = openpyxl.Workbook()
    for row, (day, price) in enumerate(zip(DAYS, PRICES, strict=True), start=4):
        book.active.cell(row, 3, day)
        book.active.cell(row, 4, round(price / 100, 4)).number_format = "0.000%"
    series, notes = read(book.save)
    assert is_right(series)
    assert "percent of face" in notes


@pytest.mark.parametrize(
    ("changes", "days"),
    [
        ({"98.97": "0.9897"}, "2024-03-08: 0.9897 is over eightfold"),
        ({"96.81": "9681"}, "2024-03-04: 9681 is over eightfold"),
        ({"96.56": "0.9656", "96.17": "0.9617"}, "2024-03-14, 2024-03-15"),
    ],
)
def test_a_day_in_another_unit_is_named(read, changes, days):
    text = PLAIN
    for old, new in changes.items():
        text = text.replace(old, new)
    series, notes = read(text)
    assert len(series) == 10
    assert f"check the price on {days}" in notes


def test_stamps_that_do_not_settle_the_day_need_the_time_zone(read):
    text = "time,close\n2024-03-04T23:00:00Z,1\n2024-03-05T23:00:00Z,2\n"
    with pytest.raises(InputError, match=r"row 2, time_zone: .* Europe/Berlin"):
        read(text)
    zones = "Europe/Berlin", "America/New_York"
    assert [read(text, time_zone=zone)[0].index[0].day for zone in zones] == [5, 4]
    with pytest.raises(InputError, match="time_zone: must be a name"):
        read(text, time_zone="Berlin")


LATE = "".join(f"{day.date()},12.5,\n" for day in pd.date_range("2021-01-01", periods=700))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Share,CoCo\n" + LATE + lines("{d},12.5,{p}"), "column: .* among: Share, CoCo"),
        ("Date,Share close,CoCo bid\n" + lines("{d},12.5,{p}"), "column: "),
        ("Date,Share,CoCo 7.5%\n" + lines("{d},12.5,{p}"), "column: "),
        ("A,,B,\nDate,PX_LAST,Date,PX_LAST\n" + PAIRS, "among: A PX_LAST, B PX_LAST"),
        ("Date,Close\n" + PLAIN.replace("97.53", "-97.53"), "row 5, Close: must be a positive"),
        ("Date,Close\n" + PLAIN.replace("97.53", "0"), "row 5, Close: must be a positive"),
        ("Date,Close\n" + PLAIN.replace("03-07", "O3-07"), "row 5, Date: .* is not a date"),
        ("Date,Close\n" + PLAIN.replace("97.53", '"97.53'), "row 5: .* never closed"),
        ("When,Close\n" + lines("{d},{c}").replace(",7\n", ",70\n"), "row 2: has more cells"),
        ("date a b\n" + lines("{d} 1 {p}").replace(" 1 97", " 97"), "row 5: does not have"),
        ("CoCo,Date,Share,Date\n" + lines("{p},{d},12.5,{o}"), "dates to the left"),
        ("Date,Share,CoCo\n" + lines("{d},{p},"), "among: Share, CoCo"),
        ("PERMNO,date\n" + lines("10001,{d}"), "column: "),
        ("Number,Close\n" + lines("{s},{p}"), "found no column of dates"),
    ],
    ids=range(14),
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
