"""Credit Suisse's balance sheet, as each paper's trigger would have measured it."""

import pandas as pd

from structcoco.papers import read_data
from structcoco.papers.hilscher_raviv import scenarios as hilscher_raviv
from structcoco.papers.le_courtois_su import inputs as le_courtois_su
from structcoco.papers.schmitt import scenarios as schmitt

BOOK, MARKET = "Assets over debt, book", "Assets over debt, market"


def takeover() -> dict[str, float]:
    """What was written off, and what shareholders were paid."""
    table = read_data("credit-suisse", "write-off")
    return dict(zip(table["item"], map(float, table["value"]), strict=True))


def gauges() -> pd.DataFrame:
    """The capital ratio, and assets over debt, at two quarters' ends and on the last day.

    Debt is all that is not shareholders' equity, at its book value. Assets at market are that debt
    and the shares' market value. The last day has the year-end accounts with its own share price.
    """
    table = read_data("credit-suisse", "accounts").set_index("date").astype(float)
    last = read_data("credit-suisse", "prices").iloc[-1]
    table.loc[last["trade_date"]] = table.iloc[-1]
    value = float(last["share_price"]) * table["shares"].iloc[-1]
    table.loc[last["trade_date"], "market_value"] = value
    debt = table["total_assets"] - table["shareholders_equity"]
    found = {
        "CET1 ratio": table["cet1_ratio"],
        BOOK: table["total_assets"] / debt,
        MARKET: 1 + table["market_value"] / debt,
    }
    return pd.DataFrame(found).rename_axis("Date")


def triggers() -> pd.DataFrame:
    """Each paper's own example of a trigger, as assets over all debt, and the dates it was past."""
    meng = read_data("meng", "table-4").query("row == 'c'").iloc[:, 3:].to_numpy(float)
    stated = read_data("boursicot", "inputs").set_index("input").loc["stated_trigger", "value"]
    bank = schmitt.bank()
    examples = {
        "Hilscher and Raviv": (MARKET, [1 + hilscher_raviv.bank().conversion_buffer]),
        "Meng, Metzler and Reesor": (MARKET, meng.ravel().tolist()),
        "Schmitt, structural": (MARKET, [bank.conversion_threshold / (1 + bank.coco_to_deposits)]),
        "Le Courtois and Su": (MARKET, [le_courtois_su.illustration().threshold]),
        "Boursicot, Gauthier and Pourkalbassi": (BOOK, [1 / float(stated)]),
    }
    seen, rows = gauges(), []
    for paper, (gauge, levels) in examples.items():
        ends = dict.fromkeys(f"{level:.3f}" for level in (min(levels), max(levels)))
        row = {"Paper": paper, "Watches": gauge.split()[-1], "Fires at": " to ".join(ends)}
        for date, ratio in seen[gauge].items():
            past = sum(ratio <= level for level in levels)
            word = {0: "no", len(levels): "yes"}
            row[str(date)] = word.get(past, f"{past} of {len(levels)}")
        rows.append(row)
    return pd.DataFrame(rows)
