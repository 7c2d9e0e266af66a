import pandas as pd

from structcoco.display import page


def test_a_finding_does_not_outlive_an_edit_in_a_later_cell(monkeypatch):
    shown = []
    monkeypatch.setattr(page, "_show", lambda data, **_: shown.append(data["text/markdown"]))
    bank = "the paper's"
    outputs = page.Page(as_printed=lambda: bank == "the paper's")
    outputs.finding("True of the paper.")
    bank = "the reader's"
    outputs.finding("No longer true.")
    bank = "the paper's"
    outputs.finding("May rest on the edit.")
    assert shown[0] == "True of the paper."
    assert [text[:31] for text in shown[1:]] == ["**These results use your parame"]


def test_only_an_exhibit_that_changed_says_so_and_a_warning_reaches_the_exports(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(page, "_show", lambda *_, **__: None)
    monkeypatch.setenv("STRUCTCOCO_EXHIBITS", str(tmp_path / "new"))
    outputs = page.Page(as_printed=lambda: False, units={"ours": "%", "printed": "%"})
    frame = pd.DataFrame({"ours": [1 / 3], "printed": [0.3]})
    outputs.table("table-1", frame, "Same.", formats=".1f", printed=["printed"], as_printed=True)
    outputs.warn("5% gone")
    outputs.table("table-2", frame, "Changed.", formats=".1f", printed=["printed"])
    same, changed = (pd.read_csv(tmp_path / "new" / f"table-{n}.csv") for n in (1, 2))
    assert same.to_dict("records") == [{"ours (%)": 1 / 3, "printed (%)": 0.3}]
    assert changed.to_dict("records") == [{"ours (%)": 1 / 3, "warning": "5% gone"}]
    same, changed = ((tmp_path / "new" / f"table-{n}.tex").read_text() for n in (1, 2))
    assert r"\caption{Table 1. Same.}\label{tab:table-1}" in same
    assert r"\caption{Table 2, with your parameters. Changed. 5\% gone}" in changed
