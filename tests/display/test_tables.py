import pandas as pd
import pytest

from structcoco.display import escape
from structcoco.display.tables import TextTable

FRAME = pd.DataFrame({"name": ["=1+1", "<b>", "50% & up_{α}"], "x": [-1e-17, -2.0, 1 / 3]})


def test_text_stays_text_in_every_format():
    table = TextTable.of(FRAME, ".2f")
    assert [row[1] for row in table.rows] == ["0.00", "-2.00", "0.33"]
    assert "<td>&lt;b&gt;</td>" in table.html()
    assert r"50\% \& up\_\{$\alpha$\}" in table.latex(caption="", label="")
    assert escape.markdown("<b>*a*\n$x$") == r"\<b\>\*a\* \$x\$"


def test_a_gap_or_an_unformatted_float_is_an_error():
    with pytest.raises(ValueError, match="no format"):
        TextTable.of(FRAME, {})
    with pytest.raises(ValueError, match="empty cell"):
        TextTable.of(FRAME.assign(x=float("nan")), ".2f")


def test_only_a_declared_symbol_is_mathematics_and_a_declared_word_a_number():
    table = TextTable(["R_S, %", "$x$"], [["free", "free"]], frozenset(), {"R_S, %": "$R_S$, %"})
    assert (
        r'<th><span class="math mathjax_process">\(R_S\)</span>, %</th><th>$x$</th>' in table.html()
    )
    assert r"$R_S$, \% & \$x\$" in table.latex(caption="", label="")
    assert '<td class="number">' in TextTable(["a"], [["free"]], frozenset({"free"})).html()


def test_a_caption_keeps_its_mathematics_and_a_readers_text_stays_text():
    caption = f"**Table 4.** At $r_f$, [5%](a.md) of {escape.markdown('$a_b$ *')}"
    assert escape.markdown_to_latex(caption) == r"Table 4. At $r_f$, 5\% of \$a\_b\$ {*}"
