"""Credit Suisse's balance sheet, and the level at which each paper's CoCo would convert."""

import pandas as pd

from structcoco.papers import read_data
from structcoco.papers.hilscher_raviv import inputs as hilscher_raviv
from structcoco.papers.le_courtois_su import inputs as le_courtois_su
from structcoco.papers.schmitt import inputs as schmitt


def credit_suisse_accounts() -> pd.DataFrame:
    """Credit Suisse's reported figures at two quarters' ends, and on its last trading day.

    Returns
    -------
    pandas.DataFrame
        By date: ``cet1_ratio``, millions of ``shares``, and ``total_assets``,
        ``shareholders_equity`` and the shares' ``market_value`` in millions of francs. The last
        row has the year-end accounts, with that day's share price.
    """
    accounts = read_data("credit-suisse", "accounts").set_index("date").astype(float)
    last = read_data("credit-suisse", "prices").iloc[-1]
    year_end = accounts.iloc[-1].copy()
    year_end["market_value"] = float(last["share_price"]) * year_end["shares"]
    accounts.loc[last["trade_date"]] = year_end
    return accounts


def papers_triggers() -> pd.DataFrame:
    """Each paper's own examples of a trigger, restated as assets over all debt.

    Returns
    -------
    pandas.DataFrame
        A row for each ``paper`` and ``level``. ``watches`` says whether the assets are at "market"
        or at "book" value. Meng, Metzler and Reesor have a level for each bank and panel of their
        Table 4.
    """
    meng = read_data("meng", "table-4").query("row == 'c'").iloc[:, 3:].to_numpy(float)
    stated = read_data("boursicot", "inputs").set_index("input").loc["stated_trigger", "value"]
    bank = schmitt.bank()
    rows = [
        ("Hilscher and Raviv", "market", 1 + hilscher_raviv.bank().conversion_buffer),
        *(("Meng, Metzler and Reesor", "market", level) for level in meng.ravel()),
        ("Schmitt, structural", "market", bank.conversion_threshold / (1 + bank.coco_to_deposits)),
        ("Le Courtois and Su", "market", le_courtois_su.illustration().threshold),
        ("Boursicot, Gauthier and Pourkalbassi", "book", 1 / float(stated)),
    ]
    return pd.DataFrame(rows, columns=["paper", "watches", "level"]).astype({"level": float})
