"""The paper's printed numbers, set beside the pages' frames and judged."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from structcoco.ledger import Row, claim, label, number
from structcoco.models.hilscher_raviv import Bank
from structcoco.papers import read_data
from structcoco.papers.hilscher_raviv.claims import CALM_IN_THE_TEXT
from structcoco.papers.hilscher_raviv.inputs import PAPER
from structcoco.papers.hilscher_raviv.reconstruction import rounded_first

PANELS = {"coco": "CoCo", "subordinated": "Subordinated debt", "difference": "Difference"}


def payoffs(table: str, formulas: pd.DataFrame) -> Iterator[Row]:
    """Table 1 or 2, from a formula for each outcome (a row) and claim (a column)."""
    printed = read_data(PAPER, "payoffs").set_index("table").loc[table].set_index("scenario")
    yield claim(
        f"table-{table}",
        f"Table {table}",
        "The payoffs in the table are those of the model.",
        printed.loc[formulas.index].to_numpy() == formulas.to_numpy(),
        over="every cell",
    )


def beside_table_4(probabilities: pd.DataFrame) -> pd.DataFrame:
    """A row for each panel, volatility and leverage, with our value and any printed one."""
    keys = ["asset_volatility", "leverage"]
    ours = probabilities.melt(keys, list(PANELS), var_name="panel", value_name="computed")
    printed = read_data(PAPER, "table-4").astype(dict.fromkeys([*keys, "printed_percent"], float))
    return ours.merge(printed.rename(columns={"printed_percent": "printed"}), how="left")


def table_4(cells: pd.DataFrame) -> Iterator[Row]:
    """From `beside_table_4`."""
    rounded = cells.set_index(["panel", "asset_volatility", "leverage"])["computed"].round(1)
    of_rounded = rounded["subordinated"] - rounded["coco"]
    reconstruction = rounded_first()
    for cell in cells.dropna(subset="printed").itertuples():
        volatility, leverage = cell.asset_volatility, cell.leverage
        judge = partial(
            number,
            f"table-4-{cell.panel}-{100 * volatility:g}-{100 * leverage:g}",
            "Table 4",
            f"Default probability (%): {PANELS[cell.panel]}, σ = {volatility:.0%}, leverage "
            f"{leverage:.0%}",
            f"{cell.printed:.1f}",
        )
        if cell.panel != "difference":
            yield judge(cell.computed)
            continue
        reconstructed = judge(of_rounded[volatility, leverage])
        cause = "The two probabilities were rounded before one was taken from the other."
        row = judge(cell.computed, cause=cause if reconstructed.verdict == "matches" else "")
        yield row.under(reconstruction, reconstructed)


def beside_table_5(contracts: pd.DataFrame) -> pd.DataFrame:
    """Our choice of risk for each contract, with any printed one."""
    keys = {"conversion_ratio": float, "conversion_buffer": float}
    return contracts.merge(read_data(PAPER, "table-5").astype(keys), how="left")


def table_5(cells: pd.DataFrame) -> Iterator[Row]:
    """From `beside_table_5`."""
    misprint = "Probably a misprint: section 4.1.1 describes this cell as we find it."
    for cell in cells.dropna(subset="printed").itertuples():
        ratio, buffer = cell.conversion_ratio, cell.conversion_buffer
        calm = CALM_IN_THE_TEXT.get(buffer)
        described = calm and (ratio in calm) == (cell.choice == "Indifferent")
        yield label(
            f"table-5-{100 * ratio:g}-{100 * buffer:g}",
            "Table 5",
            f"Risk chosen at α = {ratio:.0%}, β = {buffer:.1%}",
            cell.printed,
            cell.choice,
            cause=misprint if described else "",
        )


def asset_value(bank: Bank) -> Iterator[Row]:
    """The assets that section 3.2 derives from the leverage."""
    yield number(*_in_text("asset-value"), float(bank.asset_value), basis="arithmetic")


def audit_swings(swings: pd.DataFrame) -> Iterator[Row]:
    """The three swings of section 4.1.5, which uses the shifted barrier for conversion alone."""
    swing = swings.set_index(["audited", "method", "conversion_buffer"])["swing"]
    yield number(*_in_text("swing-continuous"), swing["nothing", "exact", 0.01])
    yield number(*_in_text("swing-monthly-1"), swing["conversion", "shift", 0.01])
    yield number(*_in_text("swing-monthly-3"), swing["conversion", "shift", 0.03])


def _in_text(id: str) -> tuple[str, str, str, str]:
    row = read_data(PAPER, "text").set_index("id").loc[id]
    return id, row["where"], row["what"], row["printed"]
