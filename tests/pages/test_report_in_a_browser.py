"""The page in Chromium. Without one these tests are skipped, unless REQUIRE_BROWSER is set."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import modalshift as ms
from modalshift import data
from tests.analysis.cases import COSTS_ONLY, HUB, problem_of
from tests.files import clean, read, save_folder, write
from tests.pages.reports import DATED

pytestmark = pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
#: These keep the browser off the network.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        assert not os.environ.get("REQUIRE_BROWSER"), "Chromium is not on the PATH"
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. Every page must run without an error, and ask for no other file."""
    faults = []
    pages = []
    path = tmp_path / "report.html"

    def visit(subject, question="plan", width=1280, scripts=True, **options):
        ms.save_report(subject, path, question, **options)
        page = browser.new_page(
            viewport={"width": width, "height": 900}, java_script_enabled=scripts
        )
        page.set_default_timeout(20_000)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []


def flows(page, selector=".flow"):
    """The width of each line that is drawn, by its name."""
    script = "all => all.map(path => [path.textContent, +path.getAttribute('stroke-width')])"
    return {name: width for name, width in page.eval_on_selector_all(selector, script) if width}


def strong(page):
    return list(flows(page, ".flow:not(.faint)"))


def table(page, name):
    return page.get_by_role("region", name=name, exact=True)


def first_cells(page, name):
    return table(page, name).locator("tbody tr:visible td:first-child").all_inner_texts()


@pytest.fixture
def many():
    """Shipments s1 to s2000, which weigh as many tons as their number."""
    shipments = [ms.Shipment(f"s{n}", "A", "B" if n % 2 else "C", n) for n in range(1, 2001)]
    return ms.solve(problem_of(COSTS_ONLY).with_shipments(shipments))


def test_a_shipment_a_terminal_and_a_link_can_be_chosen(visit):
    page = visit(problem_of(HUB))
    whole = {"A – B by road": 9, "B – C by rail": 6.5}
    assert flows(page) == whole == flows(visit(problem_of(HUB), scripts=False))
    page.get_by_label("Shipment", exact=True).select_option(label="near: A to B")
    assert flows(page, ".flow:not(.faint)") == {"A – B by road": 4}
    assert "near, 10 t: A –road– B. Arrives 2.00 h." in page.inner_text("#chosen")
    page.get_by_label("Link", exact=True).select_option(label="A – B by road")
    assert page.inner_text("#chosen p") == "A – B by road: 30 t in 2 shipments."
    assert page.input_value("#shipment") == ""
    page.click("circle[data-terminal]")
    assert page.inner_text("#chosen p") == "B: 20 t in 1 shipment."
    page.click(".map svg", position={"x": 3, "y": 3})
    assert (flows(page), page.inner_text("#chosen")) == (whole, "")


def test_the_map_of_a_comparison_shows_what_moved(visit):
    problem = problem_of(HUB)
    page = visit(ms.compare(problem, problem.without_link("B", "C")))
    assert list(flows(page, ".less")) == ["A – B by road", "B – C by rail"]
    assert list(flows(page, ".flow:not(.less)")) == ["A – C by road"]
    page.select_option("#shipment", label="near: A to B")
    assert page.inner_text("#chosen p") == "near: A to B: nothing changes."
    page.select_option("#view", label="After")
    assert strong(page) == ["A – B by road"]


def test_the_slider_moves_the_map_the_split_and_the_totals_by_keyboard(visit):
    page = visit(
        problem_of(HUB | {"terminals": "city,investment|B,900"}), "tax_curve", currency="$"
    )
    summary = page.locator(".summary:visible")
    assert "road 100.0%" in summary.inner_text() and "$1,800" in summary.inner_text()
    assert page.locator(".built:visible, [data-terminal]:visible").count() == 0
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert page.get_by_role("slider").get_attribute("aria-valuetext") == "$250.10 per tonne or more"
    assert "rail 70.0%" in summary.inner_text() and "$1,900" in summary.inner_text()
    assert sorted(strong(page)) == ["A – B by road", "B – C by rail"]
    assert page.locator(".built:visible").count() == 1
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#chosen p") == "far: A to C: 20 t."


def test_a_long_table_sorts_and_filters_all_its_rows(visit, many):
    page = visit(many)
    assert first_cells(page, "Shipments") == [f"s{n}" for n in range(1, 41)]
    load = table(page, "Shipments").get_by_role("button", name="Load")
    load.press("Enter")
    load.press("Space")
    assert first_cells(page, "Shipments")[:2] == ["s2000", "s1999"]
    page.get_by_label("Filter Shipments").fill("S199 c")
    assert first_cells(page, "Shipments") == ["s1998", "s1996", "s1994", "s1992", "s1990"]
    assert "5 of 2000 rows match" in page.inner_text("main")


def test_every_row_can_be_read_without_scripts_and_in_print(visit, many):
    page = visit(many, scripts=False)
    last_row = table(page, "Shipments").locator("tbody tr").last
    assert not last_row.is_visible()
    assert not page.locator("#shipment").is_visible()
    page.emulate_media(media="print")
    assert last_row.is_visible()
    page.emulate_media(media="screen")
    page.get_by_label("Show all rows").first.check()
    assert last_row.is_visible()


@pytest.mark.parametrize("question", ["plan", "investments", "sensitivity", "tax_curve"])
def test_the_page_fits_a_laptop_and_a_phone(visit, tmp_path, question):
    problem = read(write(tmp_path / "net", **DATED))[0].with_policy(split=True, door_mode="road")
    page = visit(problem, question)
    page.eval_on_selector_all("details", "all => all.forEach(part => part.open = true)")
    too_wide = "all => all.filter(box => box.scrollWidth > box.clientWidth).length"
    assert page.eval_on_selector_all("html, .scroll", too_wide) == 0
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.eval_on_selector_all("html", too_wide) == 0


@pytest.mark.parametrize("question", ["plan", "investments", "tax_curve"])
def test_names_stay_text(visit, tmp_path, question):
    names = {"Alba": "</script><img src=x onerror=alert(1)>", "Bern": "<!--<script>{{7*7}}'\"&amp;"}
    problem = read(save_folder(tmp_path / "net", clean(**names)))[0]
    label = ("<img src=x>", "</script><img src=x>")
    shipments = [ms.Shipment(**vars(each) | {"labels": (label,)}) for each in problem.shipments]
    page = visit(problem.with_shipments(shipments), question, title=label[1], currency="<img>")
    page.select_option("#shipment", index=1)
    assert names["Alba"] in page.inner_text("#chosen")
    assert set(page.locator(".map circle").all_text_contents()) >= set(names.values())
    assert page.locator("img:not(.chart img)").count() == 0


def test_land_is_under_the_cities_and_the_sea_is_not(visit):
    page = visit(ms.load(data.EXAMPLE))
    is_on_land = """([city, east]) => {
        const dot = [...document.querySelectorAll("circle")].find(each => each.textContent == city);
        const { e, f } = dot.transform.baseVal[0].matrix;
        const point = new DOMPoint(e + east, f);
        return [...document.querySelectorAll(".land")].some(land => land.isPointInFill(point));
    }"""
    assert page.evaluate(is_on_land, ["Chengdu", 0])
    assert page.evaluate(is_on_land, ["Shanghai", -30])
    assert not page.evaluate(is_on_land, ["Shanghai", 50])
