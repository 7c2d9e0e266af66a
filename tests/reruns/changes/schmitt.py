"""The case study's parameters for files are tried on small files in which each of them matters."""

import numpy as np
import pytest

from structcoco import outside

# Each date reads day first or month first, and each share price with either decimal mark.
DATES = [f"{day:02}/{month:02}/2015" for month in range(1, 7) for day in range(1, 7)]
# In Tokyo each of these is already the next day.
STAMPS = ["-".join(date.split("/")[::-1]) + "T16:30:00Z" for date in DATES]
STEPS = np.random.default_rng(1).integers(-60, 61, (2, len(DATES))).cumsum(axis=1)
SHARES = [[f"{8.5 + step / 1000:.3f}" for step in steps] for steps in STEPS]
WHOLE = [[str(100 + step // 30) for step in steps] for steps in STEPS]


def file(name, columns, titles=b"close;other", dates=DATES):
    def write(folder):
        lines = [";".join(cells).encode() for cells in zip(dates, *columns, strict=True)]
        (folder / name).write_bytes(b"\n".join([b"date;" + titles, *lines]))
        return str(folder / name)

    return write


def with_hsbc(value):
    def given(_):
        if not outside.present("schmitt"):
            pytest.skip("the outside files are absent: run `structcoco fetch`")
        return value

    return given


FILES = {
    "share_file": file("share.csv", SHARES),
    "coco_file": file("coco.csv", WHOLE),
    "day_first": True,
    "decimal": ".",
}
FOREIGN = FILES | {"share_unit": "GBP", "exchange_rate": 1.1}
DAILY = FILES | {"share_unit": "GBP", "exchange_rate_file": file("rates.csv", SHARES)}
# One title is "é" in cp1252, and the other in cp850.
ENCODED = {"share_file": file("titles.csv", SHARES, b"\xe9;\x82"), "share_column": "é"}

CHANGES = {
    "hsbc/years": with_hsbc(30),
    "hsbc/early_years": with_hsbc(5),
    "hsbc/fit_share": with_hsbc(0.6),
    "loss_absorption": "write-down",
    "conversion_price_floor": 80.0,
    "asset_to_deposits": 1.15,
    "share_file": file(
        "another-share.csv",
        [[f"{price}0" for price in column] for column in SHARES[::-1]],
        dates=["-".join(date.split("/")[::-1]) for date in DATES],
    ),
    "coco_file": file("another-coco.csv", WHOLE[::-1]),
    "exchange_rate_file": file("other-rates.csv", SHARES[::-1]),
    "share_column": "other",
    "coco_column": "other",
    "exchange_rate_column": "other",
    "day_first": False,
    "decimal": ",",
    "encoding": "cp850",
    "time_zone": "Asia/Tokyo",
    "share_unit": "EUR",
    "coco_currency": "EUR",
    "exchange_rate": 1.2,
    "start_date": "2015-06-01",
    "end_date": "2016-03-31",
    "quotes": "dirty",
    "maturity_date": "2030-03-30",
    "case-study/share_volatility": 0.25,
    "simulated_approach": "credit",
}
WITH = {
    **dict.fromkeys(("share_file", "coco_file", "share_column", "coco_column"), FILES),
    **dict.fromkeys(("day_first", "share_scale", "quotes"), FILES),
    **dict.fromkeys(("share_unit", "coco_currency", "exchange_rate"), FOREIGN),
    **dict.fromkeys(("exchange_rate_file", "exchange_rate_column"), DAILY),
    "decimal": FILES | {"loss_absorption": "write-down"},
    "time_zone": FILES | {"coco_file": file("stamped.csv", WHOLE, dates=STAMPS)},
    "encoding": FILES | ENCODED | {"encoding": "cp1252"},
}
