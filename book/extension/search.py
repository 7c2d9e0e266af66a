"""The site's search. Sphinx's own drops digits, by which readers look for tables and prices."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

from extension import ledger_page
from extension.markup import write_if_changed

_UNREAD = (
    ".cell_input, details.hide, script, .headerlink, .viewcode-link, .toctree-wrapper, .ledger, "
    ".tip, a.download, .exhibit-table > p > a[href^='#']"
)
_EXHIBITS = "figure[id], div.exhibit-table[id]"


def write_index(app: Sphinx, error: Exception | None) -> None:
    """Replace Sphinx's search script with ours, led by an entry for each section and exhibit."""
    if error or app.builder.format != "html":
        return
    printed = defaultdict(list)
    for rows in ledger_page.read(Path(app.srcdir)).values():
        for row in rows:
            if row.kind == "number" and row.printed:
                printed[f"chapters/{row.link.replace('.ipynb', '.html')}"].append(row.printed)
    entries = [
        entry | {"printed": " ".join(printed[entry["address"]])}
        for page in sorted(app.env.found_docs)
        for entry in _entries(app, page)
    ]
    script = Path(__file__).with_name("search.js").read_text(encoding="utf-8")
    index = f"const searchEntries = {json.dumps(entries, ensure_ascii=False)};\n"
    write_if_changed(Path(app.outdir, "_static", "searchtools.js"), index + script)


def _entries(app: Sphinx, page: str) -> Iterator[dict[str, str]]:
    html = Path(app.outdir, f"{page}.html").read_text(encoding="utf-8")
    html = re.search("<article.*</article>", html, re.DOTALL)[0]
    # The colours of code are most of a page's tags, and would take most of the time.
    html = re.sub("(?s)<pre>.*?</pre>", lambda code: re.sub("</?span.*?>", "", code[0]), html)
    article = BeautifulSoup(html, "html.parser")
    for unread in article.select(_UNREAD):
        unread.decompose()
    chapter = app.env.titles.get(f"{page.rpartition('/')[0]}/index")
    trail = [chapter.astext().split(":")[0]] if chapter else []
    trail.append(app.env.titles[page].astext())

    def entry(tag: Tag, anchor: str, title: str) -> dict[str, str]:
        path = trail[1:] if page.endswith("/index") else trail
        return {
            "address": f"{page}.html#{anchor}",
            "title": " › ".join(dict.fromkeys(filter(None, [*path, title]))),
            "text": _text(tag.extract()),
        }

    # Each part is taken out as it is listed, the innermost first, so that none is listed twice.
    for exhibit in article.select(_EXHIBITS):
        number = exhibit.select_one("p > strong, .caption-text > strong")
        yield entry(exhibit, exhibit["id"], _text(number).rstrip(".") if number else "")
    for name in reversed(article.select("dl.py > dt[id]")):
        yield entry(name.parent, name["id"], name["id"].removeprefix("structcoco."))
    for term in article.select("dl.glossary > dt[id]"):
        yield entry(term.find_next_sibling("dd"), term["id"], _text(term))
    for section in reversed(article.select("section[id]")):
        heading = section.find(re.compile(r"h\d")).extract()
        yield entry(section, section["id"], _text(heading))


def _text(tag: Tag) -> str:
    for cell in tag.find_all(["td", "th"]):
        cell.append(" ")
    return " ".join(re.sub(r"\\\[.*?\\\]|\\[()]", "", tag.get_text(), flags=re.DOTALL).split())
