import functools
import json
import re
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import structcoco
from structcoco import models, papers
from structcoco.cli.notebooks import select
from structcoco.ledger.exhibits import exhibits

pytestmark = pytest.mark.site
expect.set_options(timeout=60_000)

INSPECT = """async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const maths = all("article span.math, article div.math");
  const prose = document.querySelector("article, main").cloneNode(true);
  const notProse = "pre, code, script, .sig, .math, .exhibit, .ledger";
  prose.querySelectorAll(notProse).forEach((x) => x.remove());
  return {
    unrendered: maths.filter((x) => !x.querySelector("mjx-container")).map((x) => x.textContent),
    wrong: all("mjx-merror, mjx-mtext[style*=red]").map((x) => x.textContent),
    markup: prose.textContent.match(/\\$\\$|\\\\[a-z]{3,}|\\{\\{|\\*\\*[^*\\n]+\\*\\*/g) ?? [],
    images: all("article img").filter((x) => !x.naturalWidth || !x.alt).map((x) => x.src),
    sideways: document.documentElement.scrollWidth > window.innerWidth,
  };
}"""


def pages(site):
    return sorted(path for path in site.rglob("*.html") if "_static" not in path.parts)


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


def test_every_page_renders_on_a_phone(site, address, phone):
    faults = {}
    for path in pages(site):
        if "_modules" in path.parts and path.name != "valuation.html":
            continue
        phone.goto(address + path.relative_to(site).as_posix())
        faults |= {(phone.url, kind): x for kind, x in phone.evaluate(INSPECT).items() if x}
    assert faults == {}


def test_no_link_is_broken_and_every_page_gives_the_version(site):
    broken = []
    for path in pages(site):
        assert f"structcoco {structcoco.__version__}" in parsed(path).get_text(), path
        for link in parsed(path).select("a[href]"):
            url = urlsplit(link["href"])
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme:
                continue
            anchor = unquote(url.fragment)
            if not target.is_file() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, link["href"]))
    assert broken == []


def test_each_notebook_has_its_page_command_download_and_anchors(site):
    for notebook in select(None):
        path = site / "chapters" / f"{notebook.name}.html"
        assert f"structcoco reproduce {notebook.name}" in parsed(path).get_text()
        assert parsed(path).select(f"a.download[href$='{notebook.path.name}']")
        shown = [exhibit["name"] for exhibit in notebook.exhibits if exhibit["kind"] != "data"]
        assert {f"{notebook.path.parent.name}-{name}" for name in shown} <= anchors(path)


def test_both_downloads_of_a_notebook_begin_with_how_to_install(site):
    for notebook in select(None):
        path = site / "chapters" / f"{notebook.name}.html"
        links = parsed(path).select("a[href$='.ipynb']:is(.download, .btn-download-source-button)")
        assert len(links) == 2
        for link in links:
            cells = json.loads((path.parent / link["href"]).read_text(encoding="utf-8"))["cells"]
            assert "pip install" in json.dumps(cells[:2])
            assert len(cells) == len(notebook.cells) + 2


def test_tagged_code_is_in_view_and_solutions_are_folded(site):
    for notebook in select(None):
        page = parsed(site / "chapters" / f"{notebook.name}.html")
        code = {"show": [], "solution": []}
        for box in page.select(".cell_input"):
            folds = [fold["class"] for fold in box.find_parents("details")]
            if folds in ([], [["solution"]]):
                code["solution" if folds else "show"].append(box.get_text().strip())
        for cell in notebook.cells:
            tags = cell["metadata"].get("tags", ())
            if cell["cell_type"] == "code" and (tag := max(code.keys() & tags, default=None)):
                assert "".join(cell["source"]).strip() in code[tag], notebook.name
        assert not page.select("details.solution[open], details.solution section")


def test_exercises_download_without_their_solutions(site):
    for notebook in select(None):
        if any("solution" in cell["metadata"].get("tags", ()) for cell in notebook.cells):
            path = site / "chapters" / f"{notebook.name}.html"
            link = parsed(path).find("a", string="Download without solutions")
            text = (path.parent / link["href"]).read_text(encoding="utf-8")
            assert "# Your answer" in text and '"solution"' not in text


def test_every_model_has_its_pages_and_every_function_links_to_its_code(site):
    guide = site / "guide"
    for name in (*models.MODEL_NAMES, "calibrate", "calibrate-at1"):
        assert f"columns-{name}" in anchors(guide / "columns" / f"{name}.html")
    assert "structcoco.models.meng.Bank" in anchors(guide / "api" / "meng.html")
    for page in (guide / "api").glob("*.html"):
        for function in parsed(page).select("dl.py.function > dt"):
            assert function.select(".viewcode-link"), function["id"]


def test_every_tile_and_main_claim_leads_to_its_chapter(site):
    page = parsed(site / "chapters" / "scorecard" / "index.html")
    tiles = page.select("#scorecard-exhibits a.tile")
    assert len(tiles) == sum(len(exhibits(papers.ledger(paper))) for paper in papers.PAPERS)
    assert "../hilscher-raviv/default-risk.html#hilscher-raviv-table-4" in [
        t["href"] for t in tiles
    ]
    claims = page.select("#scorecard-main-claims tbody tr")
    assert claims and all(row.select("a[href*='.html']") for row in claims)


@pytest.mark.parametrize("width", [375, 1280])
def test_no_verdict_or_cause_is_off_the_screen(address, phone, width):
    phone.set_viewport_size({"width": width, "height": 800})
    cut = """() => [...document.querySelectorAll(".exhibit-scroll:has(.cards)")]
      .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.parentNode.id)"""
    for page in ["scorecard/index", *(f"{paper}/differences" for paper in papers.PAPERS)]:
        phone.goto(f"{address}chapters/{page}.html")
        assert phone.evaluate(cut) == []


def test_copying_an_example_takes_neither_prompts_nor_output(address, phone):
    phone.context.grant_permissions(["clipboard-read", "clipboard-write"])
    phone.goto(address + "guide/at1.html")
    for language, prompt in (("console", "$ "), ("pycon", ">>> ")):
        block = phone.locator(f".highlight-{language}").first
        lines = block.locator("pre").inner_text().splitlines()
        block.locator("button.copybtn").click()
        copied = phone.evaluate("navigator.clipboard.readText()").strip().splitlines()
        typed = [line[len(prompt) :] for line in lines if line.startswith((prompt, "... "))]
        assert [line for line in copied if line] == typed


def test_a_figure_opens_at_full_size_by_tap_and_by_keyboard(address, phone):
    page = address + "chapters/hilscher-raviv/default-risk.html"
    phone.goto(page)
    link, large = phone.locator("article figure a.image-reference"), phone.locator("dialog img")
    link.click()
    expect(large).to_have_js_property("width", link.locator("img").evaluate("x => x.naturalWidth"))
    phone.get_by_role("button", name="Close", exact=True).click()
    expect(large).to_have_count(0)
    phone.wait_for_function("!history.state")
    link.press("Enter")
    expect(large).to_be_visible()
    phone.keyboard.press("ArrowRight")
    phone.wait_for_function("document.querySelector('dialog.full-size > div').scrollLeft > 0")
    phone.keyboard.press("Escape")
    expect(large).to_have_count(0)
    expect(link).to_be_focused()
    phone.wait_for_function("!history.state")
    link.click()
    phone.go_back()
    expect(large).to_have_count(0)
    assert phone.url == page


def test_the_front_page_has_three_ways_in(site):
    cards = parsed(site / "index.html").select(".sd-card-title a")
    assert [(link.get_text(), link["href"]) for link in cards] == [
        ("Learn", "chapters/primer/index.html"),
        ("Check a paper", "chapters/scorecard/index.html"),
        ("Price a bond", "guide/at1.html"),
    ]


def test_the_speed_page_names_no_target(site):
    text = parsed(site / "guide" / "speed.html").article.get_text()
    assert "×" in text and not re.search(r"\b(targets?|missed)\b", text, re.IGNORECASE)


@pytest.mark.parametrize(
    ("query", "page", "title"),
    [
        ("Meng Table 6", "meng/cost-of-debt.html#meng-table-6", "Meng"),
        ("97.77", "schmitt/structural.html", "Schmitt"),
        ("seen only at audits", "hilscher-raviv/risk-shifting.html", "Hilscher"),
    ],
)
def test_the_search_puts_the_right_page_first(address, phone, query, page, title):
    phone.goto(f"{address}search.html?q={query}")
    first = phone.locator("ul.search a").first
    expect(first).to_have_attribute("href", re.compile(re.escape(page)))
    expect(first).to_contain_text(title)
    assert "page.table(" not in phone.locator("ul.search").inner_text()


def test_the_phone_menu(address, phone):
    phone.goto(address + "index.html")
    link = phone.locator(".bd-sidebar-primary a[href*='cite']")
    expect(link).not_to_be_in_viewport()
    phone.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(phone.locator("article h1")).to_contain_text("Citing")


def test_every_slider_moves_its_curves(address, phone):
    curves = "(box) => JSON.stringify(box.querySelector('.slider-plot').data.map((x) => x.y))"
    for notebook in select(None):
        if count := sum("slider" in exhibit for exhibit in notebook.exhibits):
            phone.goto(f"{address}chapters/{notebook.name}.html")
            expect(phone.locator(".slider")).to_have_count(count)
            for box in phone.locator(".slider").all():
                drawn = []
                for end in ("Home", "End"):
                    box.locator("input").press(end)
                    drawn.append(box.evaluate(curves))
                assert drawn[0] != drawn[1], notebook.name
