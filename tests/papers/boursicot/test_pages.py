"""The pages' own computations, and what they say of a reader's inputs."""

import numpy as np
import pytest

from structcoco.cli.notebooks import select
from structcoco.display import page
from structcoco.models import boursicot as model
from structcoco.papers import read_data


def run(name, tags=None, **parameters):
    """What a page's cells compute, or only those with one of the `tags`."""
    (notebook,) = select(f"boursicot/{name}")
    namespace = {}
    for cell in notebook.cells:
        own = set(cell["metadata"].get("tags", ()))
        if cell["cell_type"] == "code" and (tags is None or own & tags):
            exec("".join(cell["source"]), namespace)
        if "parameters" in own:
            namespace.update(parameters)
    return namespace


@pytest.mark.parametrize("bond_share", [0.35, 1])
def test_the_fair_coupon_meets_the_paid_one_only_where_a_coupon_exists(bond_share):
    shown = run("model", {"parameters", "show"}, bond_share=bond_share, paths=1000)
    lowest, *_, highest = (curve for _, curve in shown["spiral"].groupby("debt_ratio"))
    coupon = model.bond_coupon(shown["bank"], lowest.debt_ratio.iloc[0])
    assert np.interp(coupon, lowest.paid, lowest.fair) == pytest.approx(coupon, abs=2e-5)
    assert not (highest.fair <= highest.paid).any()


def test_only_the_exhibits_that_a_readers_table_changes_say_so(tmp_path, monkeypatch):
    table = read_data("boursicot", "table-2")
    table.loc[4, "cost_of_equity"] = "0.15"
    table.to_csv(path := tmp_path / "table-2.csv", index=False)
    outputs = []
    monkeypatch.setattr(page, "_show", lambda _, **described: outputs.append(described))
    run("banks", table_2=str(path))
    marked = [each["name"] for each in outputs if "your parameters" in each.get("caption", "")]
    assert marked == ["table-2", "figure-5"]


def test_the_papers_column_is_the_papers_whatever_the_options(tmp_path):
    read_data("boursicot", "table-2").iloc[[3]].to_csv(path := tmp_path / "one.csv", index=False)
    usual, changed = (
        run("dividends", {"parameters", "show"}, table_2=str(path), paths=100, **options)
        for options in ({}, {"objective": "pre-dividend", "discounting": "cost-of-equity"})
    )
    assert changed["alternatives"].equals(usual["alternatives"])
    assert not changed["benchmarks"].equals(usual["benchmarks"])
