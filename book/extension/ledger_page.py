"""The whole ledger: on the site a page to search and filter, and in the PDF an appendix."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from extension.markup import raw
from structcoco.cli.notebooks import Notebook
from structcoco.display.escape import latex
from structcoco.ledger import BASES, VERDICTS, Row, recorded
from structcoco.ledger.exhibits import Exhibit, exhibits, place
from structcoco.ledger.report import tally
from structcoco.ledger.rows import WORDS
from structcoco.papers import PAPERS

PAGE = "chapters/scorecard/ledger"
_HEADER = ("Result or claim", "Printed", "Ours", "Verdict", "Based on")


def read(book: Path) -> dict[str, list[Row]]:
    """Each paper's rows, as the notebooks that this book ran recorded them."""
    return {paper: recorded.rows(paper, [book / "chapters"]) for paper in PAPERS}


def sections(book: Path, on_screen: bool) -> Iterator[str]:
    """The page after its introduction, in Markdown."""
    ledgers = read(book)
    if on_screen:
        yield raw("html", _filters(list(ledgers)))
    for paper, rows in ledgers.items():
        # These labels are the anchors of the notebook's two tables.
        labels = f"(scorecard-{paper}-results)=\n(scorecard-{paper}-claims)="
        yield f"{labels}\n## {PAPERS[paper].authors}\n\nOf {len(rows)} rows, {tally(rows)}."
        if on_screen:
            yield raw("html", as_html(paper, rows, _reconstruction_addresses(book, paper)))
            files = [
                f"{kind.capitalize()}: {{download}}`CSV <ledger/{paper}-{kind}.csv>` "
                f"{{download}}`LaTeX <ledger/{paper}-{kind}.tex>`"
                for kind in ("results", "claims")
            ]
            yield f":::{{container}} exhibit-table ledger-files\n{' '.join(files)}\n:::"
        else:
            yield raw("latex", as_latex(paper, rows))


def _reconstruction_addresses(book: Path, paper: str) -> dict[str, str]:
    """Where the paper's chapter gives the evidence for each reconstruction."""
    return {
        exhibit["reconstruction"]: f"../{paper}/{path.stem}.html#{paper}-{exhibit['name']}"
        for path in sorted((book / "chapters" / paper).glob("*.ipynb"))
        for exhibit in Notebook(path).exhibits
        if "reconstruction" in exhibit
    }


def _groups(rows: Sequence[Row]) -> list[tuple[Exhibit, list[Row]]]:
    return [(e, [row for row in rows if place(row) == e.name]) for e in exhibits(rows)]


def _ours(row: Row, text: str) -> tuple[str, str]:
    """Our value, and for a claim the range on which we tested it."""
    if row.kind != "claim":
        return text or "–", ""
    result, _, tested = text.partition(": ")
    return result or "not tested", tested


def _notes(row: Row) -> list[tuple[str, str]]:
    notes = [("Tested", _ours(row, row.computed_text)[1]), ("Cause", row.cause)]
    return [(label, text) for label, text in notes if text]


def _filters(papers: Sequence[str]) -> str:
    """The form stays hidden until its script has run."""
    choices = {
        "paper": {paper: PAPERS[paper].authors for paper in papers},
        "verdict": {verdict: WORDS[verdict] for verdict in VERDICTS},
        "basis": {basis: WORDS[basis] for basis in BASES},
    }
    menus = "".join(
        f'<label>{name.capitalize()}<select name="{name}"><option value="">all</option>'
        + "".join(f'<option value="{k}">{escape(v)}</option>' for k, v in options.items())
        + "</select></label>"
        for name, options in choices.items()
    )
    return (
        '<form class="ledger-filters" role="search" aria-label="The ledger" hidden>'
        '<label>Search the rows<input name="q" type="search" placeholder="Words or an id">'
        f'</label>{menus}<p><output aria-live="polite"></output>'
        '<button type="button" name="unfold">Open all</button>'
        '<button type="reset">Clear</button></p></form>'
    )


def as_html(paper: str, rows: Sequence[Row], evidence: Mapping[str, str]) -> str:
    """A folded table for each exhibit. A row of the ledger is one ``tbody``."""
    head = "".join(f'<th scope="col">{name}</th>' for name in _HEADER)
    parts = [
        f"<details><summary><b>{escape(exhibit.name)}</b> <span>{exhibit.outcome}</span> "
        f'<span class="count">{len(own)} row{"" if len(own) == 1 else "s"}</span></summary>\n'
        f"<table><thead><tr>{head}</tr></thead>\n"
        + "\n".join(_html_row(paper, row, evidence) for row in own)
        + "</table></details>"
        for exhibit, own in _groups(rows)
    ]
    return f'<div class="ledger" data-paper="{paper}">\n' + "\n".join(parts) + "\n</div>"


def _html_row(paper: str, row: Row, evidence: Mapping[str, str]) -> str:
    def cell(column: str, text: str, style: str = "") -> str:
        return f'<td data-column="{column}" class="{style}">{escape(text)}</td> '

    def judged(text: str, verdict: str) -> str:
        return (
            cell("Printed", row.printed or "–")
            + cell("Ours", _ours(row, text)[0])
            + cell("Verdict", WORDS[verdict], f"verdict-{verdict}")
        )

    anchor = f"{paper}-{row.id}"
    link = f'<a href="#{quote(anchor)}" title="Link to this row">{escape(row.id)}</a>'
    where = f'<a class="where" href="../{row.link}" title="Where we compute it">'
    where += f"{escape(row.where)}</a>"
    lines = [
        f'<th scope="row">{escape(row.what)} <small>{where} · {link}</small></th> '
        + judged(row.computed_text, row.verdict)
        + cell("Based on", WORDS[row.basis]),
        *(f'<td colspan="5"><i>{k}:</i> {escape(text)}</td>' for k, text in _notes(row)),
    ]
    if row.reading:
        name = escape(row.reading)
        if row.reading in evidence:
            name = f'<a href="{evidence[row.reading]}">{name}</a>'
        lines.append(
            f'<th scope="row"><i>With the reconstruction</i> “{name}” '
            f"({row.reconstruction_kind})</th> "
            + judged(row.reconstructed_text, row.reconstructed_verdict)
            + "<td></td>"
        )
    return (
        f'<tbody id="{escape(anchor)}" data-verdict="{row.verdict}" data-basis="{row.basis}">'
        + " ".join(f"<tr>{line}</tr>" for line in lines)
        + "</tbody>"
    )


def as_latex(paper: str, rows: Sequence[Row]) -> str:
    """One table. Values take the width of the longest number, and the words take the rest."""
    numbers = [row for row in rows if row.kind == "number"]
    digits = [
        max((len(row.printed or "") for row in numbers), default=0),
        max((len(row.computed_text) for row in numbers), default=0),
    ]
    # In ems: a digit is half of one. The least widths hold "Printed" and "100 of 100 cases".
    printed, computed = max(0.52 * digits[0], 4.5), max(0.52 * digits[1], 7)
    lines = [
        rf"\phantomsection\label{{ledger:{paper}}}",
        rf"\begin{{ledger}}{{{printed:.1f}em}}{{{computed:.1f}em}}",
        " & ".join(_HEADER) + r" \\ \midrule \endhead",
    ]
    for exhibit, own in _groups(rows):
        lines.append(rf"\ledgerexhibit{{{latex(exhibit.name)}}}{{{exhibit.outcome}}}")
        for before, row in zip([None, *own], own, strict=False):
            parts = _latex_row(row, _notes(before) if before else [])
            lines.append(" \\\\*\n".join(parts) + r" \\ \addlinespace[3pt]")
    return "\n".join([*lines, r"\end{ledger}"])


def _latex_row(row: Row, notes_above: Sequence[tuple[str, str]]) -> list[str]:
    def judged(text: str, verdict: str) -> str:
        ours = latex(_ours(row, text)[0].removeprefix("holds in "))
        shown = r"\textbf{differs}" if verdict == "differs" else WORDS[verdict]
        return f"{latex(row.printed or '–')} & {ours} & {shown}"

    where = "" if row.where == place(row) else f"{row.where}; "
    lines = [
        rf"{latex(row.what)} \ledgerid{{{latex(where + row.id)}}} & "
        f"{judged(row.computed_text, row.verdict)} & {WORDS[row.basis]}"
    ]
    notes = [
        rf"\emph{{{label}:}} {'as above' if (label, text) in notes_above else latex(text)}"
        for label, text in _notes(row)
    ]
    if notes:
        lines.append(rf"\ledgernote{{{'. '.join(note.rstrip('.') for note in notes)}.}}")
    if row.reading:
        lines.append(
            rf"\quad\emph{{With the reconstruction}} “{latex(row.reading)}” & "
            f"{judged(row.reconstructed_text, row.reconstructed_verdict)} &"
        )
    return lines


def pointer(places: Sequence[str], paper: str) -> str:
    """For the PDF: a reference to the appendix, in place of a table of rows from these places."""
    under = latex(f"; see {' and '.join(places)} there") if 0 < len(places) <= 2 else ""
    return rf"\par\emph{{These rows are in the ledger, in \ledgerplace{{{paper}}}{under}.}}\par"


def move_to_appendix(app: Sphinx, doctree: nodes.document) -> None:
    """``latex_appendices`` prints the page at the end, so its chapter must leave it out."""
    if app.builder.format == "latex":
        for contents in doctree.findall(addnodes.toctree):
            contents["includefiles"] = [name for name in contents["includefiles"] if name != PAGE]
