import pandas as pd
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.site

PAGE = "chapters/scorecard/ledger.html"
ROW = "hilscher-raviv-table-4-coco-5-93"
SHOWN = """() => [...document.querySelectorAll(".ledger tbody")]
  .filter((row) => row.checkVisibility()).map((row) => row.id)"""


@pytest.fixture(scope="module")
def ledger(site):
    rows = pd.read_csv(site.parents[1] / "chapters" / "scorecard" / "ledger" / "ledger.csv")
    return rows.set_index(rows["paper"] + "-" + rows["id"])


def test_the_filters_select_the_rows_of_the_file_and_survive_a_reload(address, phone, ledger):
    phone.goto(address + PAGE)
    assert phone.evaluate(SHOWN) == []
    wanted = ledger
    for name, value in (("verdict", "differs"), ("basis", "model"), ("paper", "meng")):
        phone.select_option(f".ledger-filters [name={name}]", value)
        wanted = wanted[wanted[name] == value]
        assert sorted(phone.evaluate(SHOWN)) == sorted(wanted.index) != []
    phone.reload()
    assert sorted(phone.evaluate(SHOWN)) == sorted(wanted.index)
    expect(phone.locator("output")).to_have_text(f"{len(wanted):,} of {len(ledger):,} rows")
    phone.get_by_role("button", name="Clear").click()
    phone.get_by_role("button", name="Open all").click()
    assert sorted(phone.evaluate(SHOWN)) == sorted(ledger.index)
    assert phone.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_search(address, phone):
    phone.goto(address + PAGE)
    box = phone.get_by_label("Search the rows")
    box.fill("table-4-coco-5-93")
    assert phone.evaluate(SHOWN) == [ROW]
    box.fill("RAVIV  Table 4 coco, 5%, 93%")
    assert phone.evaluate(SHOWN) == [ROW]
    box.fill("<img src=x> (")
    box.press("Enter")
    expect(phone.locator("output")).to_have_text("No row matches.")


def test_a_link_opens_its_row_even_past_a_filter(address, phone):
    for query in ("", "?paper=meng&verdict=unknown"):
        phone.goto(f"{address}{PAGE}{query}#{ROW}")
        expect(phone.locator(f"#{ROW}")).to_be_in_viewport()
    phone.locator(f"#{ROW} a:not(.where)").click()
    assert phone.url == f"{address}{PAGE}#{ROW}"


def test_without_scripts_every_row_is_there_and_no_dead_form(address, without_scripts, ledger):
    page = without_scripts
    page.goto(address + PAGE)
    expect(page.locator(".ledger-filters")).to_be_hidden()
    expect(page.locator(".ledger tbody")).to_have_count(len(ledger))
    page.locator(f"details:has(#{ROW}) summary").click()
    expect(page.locator(f"#{ROW}")).to_be_visible()
    expect(page.locator(f"#{ROW} [data-column=Printed]")).to_have_text("2.3")


@pytest.mark.parametrize(
    ("query", "paper", "where"),
    [
        ("Table 6 of Meng", "meng", r"Table 6\b"),
        ("Meng Table 4A", "meng", r"Table 4\b.*panel A"),
        ("Boursicot's Figure 1", "boursicot", r"Figure 1\b"),
    ],
)
def test_an_exhibit_is_found_by_its_name(address, phone, ledger, query, paper, where):
    phone.goto(address + PAGE)
    phone.get_by_label("Search the rows").fill(query)
    named = (ledger["where"] + ": " + ledger["what"]).str.match(where)
    wanted = ledger[(ledger["paper"] == paper) & named]
    assert sorted(phone.evaluate(SHOWN)) == sorted(wanted.index) != []


def test_back_restores_the_search_and_the_place(address, phone):
    phone.goto(address + PAGE)
    box = phone.get_by_label("Search the rows")
    box.fill("not reproduced")
    first = phone.evaluate(SHOWN)
    for row in first[:2]:
        phone.locator(f"[id='{row}'] a[href^='#']").click()
    box.fill("audits")
    phone.go_back()
    expect(box).to_have_value("not reproduced")
    assert phone.evaluate(SHOWN) == first

    phone.get_by_role("button", name="Clear").click()
    phone.locator(f"details:has(#{ROW}) summary").click()
    link = phone.get_by_role("link", name="rounded first").last
    link.click()
    phone.wait_for_url("**/default-risk.html*")
    phone.go_back()
    expect(link).to_be_in_viewport()
