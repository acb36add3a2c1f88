"""The page in Chromium. Without one these tests are skipped, unless REQUIRE_BROWSER is set."""

import io
import os
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

import modalshift as ms
from modalshift import data
from tests.analysis.cases import COSTS_ONLY, FUTURES, HUB, problem_of
from tests.files import clean, read, save_folder, write
from tests.pages.reports import DATED
from tests.support import ROOT
from tests.worked_services import TRUCKS_AND_TRAIN

pytestmark = pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
B_HANDLES = "B: 20 t handled in 1 shipment; the load that needs the new terminal is 20 t."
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
    assert page.inner_text("#chosen p") == B_HANDLES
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


#: Scrolls each table that has a pinned column, and lists what is then wrong with it.
SCROLL = """async (distance) => {
    const faults = [];
    document.querySelectorAll("details").forEach(part => part.open = true);
    const boxes = [...document.querySelectorAll(".scroll:has(table)")];
    const scrolled = boxes.filter(box => (box.scrollLeft = distance, box.scrollLeft > 0));
    for (const box of scrolled) {
        const table = box.querySelector("table");
        const left = box.getBoundingClientRect().left;
        for (const row of [[...table.tHead.rows].at(-1), table.tBodies[0].rows[0]]) {
            const [first, ...others] = [...row.cells].map(cell => cell.getBoundingClientRect());
            if (Math.abs(first.left - left) > 1) faults.push(`unpinned: ${row.textContent}`);
            const isCut = cell => cell.left < first.right - 2 && cell.right > first.right + 2;
            if (others.some(isCut)) faults.push(`half hidden: ${row.textContent}`);
        }
    }
    return scrolled.length ? faults : ["no table scrolls"];
}"""


def subjects():
    heavy = problem_of(HUB).with_tons(1e6)
    return {
        "scenarios": (problem_of(FUTURES), "plan"),
        "split": (problem_of(TRUCKS_AND_TRAIN, split=True), "plan"),
        "candidates": (problem_of(HUB), "investments"),
        "taxes": (problem_of(HUB), "tax_curve"),
        "change": (ms.compare(heavy, heavy.with_policy(carbon_tax=1000)), "plan"),
    }


def printed(page):
    """The text of each page of the PDF, and the size of its smallest letters in points."""
    sizes = []

    def note_size(text, transform, matrix, font, size):
        if any(map(str.isdigit, text)):
            sizes.append(abs(size * transform[0] * matrix[0]))

    pages = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    texts = [each.extract_text(visitor_text=note_size) for each in pages]
    return [" ".join(text.split()) for text in texts], min(sizes)


@pytest.mark.parametrize("name", ["scenarios", "split", "candidates", "taxes", "change"])
def test_a_scrolled_table_on_a_phone_keeps_its_names_and_cuts_no_figure(visit, name):
    page = visit(*subjects()[name], width=390)
    for distance in (110, 175, 9999):
        assert page.evaluate(SCROLL, distance) == []


def test_the_papers_report_on_a_phone_and_in_print(browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((ROOT / "results/report.html").as_uri())
    for distance in (110, 175, 9999):
        assert page.evaluate(SCROLL, distance) == []
    _, smallest = printed(page)
    assert smallest > 7.9


def test_a_printout_repeats_its_headings_and_has_the_folded_tables(visit):
    shipments = [ms.Shipment(f"order{n}", "A", "C", n) for n in range(1, 151)]
    problem = problem_of(COSTS_ONLY).with_shipments(shipments)
    for scripts in (True, False):
        pages, _ = printed(visit(problem, scripts=scripts))
        with_rows = [text for text in pages if "order" in text]
        assert len(with_rows) > 4
        assert all("Shipment Origin" in text or "Shipment Leg" in text for text in with_rows)
        assert sum(text.count("order150") for text in pages) == 2  # As a shipment, and as a leg.
        (costs,) = (text for text in pages if "total 906,000.00" in text)
        assert "transport 906,000.00" in costs


def test_a_page_without_a_plan_fits_a_phone_and_prints_its_reason(visit):
    page = visit(problem_of(HUB).with_deadline(1), width=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert "No plan can carry this freight" in printed(page)[0][0]


@pytest.fixture
def orders():
    """Order n weighs 1,000 n tons, and is for customer n mod 12."""
    shipments = []
    for n in range(1, 61):
        port = {7: "Tromsø", 8: "Łódź", 9: "Köln-Eifeltor", 10: "武汉港", 11: "Xi'an"}.get(n, "")
        labels = (("Customer", f"Customer {n % 12}"), ("Port", port))
        shipments.append(ms.Shipment(f"o{n}", "A", "B", 1000 * n, labels=labels))
    return problem_of(COSTS_ONLY).with_shipments(shipments)


def test_the_filter(visit, orders):
    page = visit(orders)
    for query, found in {
        "customer 1": [1, 13, 25, 37, 49],
        "CUSTOMER  11 road": [11, 23, 35, 47, 59],
        "customer 20": [],
        "27000": [27],
        "27,000": [27],
        "27,0": [27],
        "xian": [11],
        "xi’an": [11],
        "Tromso": [7],
        "lodz": [8],
        "koln-e": [9],
        "汉": [10],
        "(": [],
    }.items():
        page.get_by_label("Filter Shipments").fill(query)
        assert first_cells(page, "Shipments") == [f"o{n}" for n in found], query
        assert not page.get_by_text("Show all rows").first.is_visible()
    page.get_by_label("Filter Shipments").fill("road")
    assert page.get_by_text("only the first 40 of 60").first.is_visible()


@pytest.mark.parametrize(
    "ascending",
    [
        ["-3", "0.25", "0.3", "900", "1,200", "10,000.5"],
        ["2,5", "€ 10", "1.200", "1.200,5"],
        ["5 kg", "40 kg", "300 kg", "n/a"],
        ["31.12.2026", "01.02.2027", "02.03.2027", "1.4.2027"],
        ["12/31/2026", "1/2/2027", "2/1/2027"],
        ["2026-12-31", "2027-01-02 09:00", "2027-01-02 10:00", "2027-02-01"],
        ["9 Dec 2026", "3 Jan 2027", "1 Apr 2027"],
        ["dock 2", "Dock 10", "yard"],
    ],
)
def test_a_users_own_column_sorts_by_its_values_with_blanks_last(visit, ascending):
    cells = ["", *reversed(ascending)]
    shipments = [ms.Shipment(text, "A", "B", 1, labels=(("Own", text),)) for text in cells]
    shipments[0] = replace(shipments[0], id="blank")
    page = visit(problem_of(COSTS_ONLY).with_shipments(shipments))
    heading = table(page, "Shipments").get_by_role("button", name="Own")
    heading.click()
    assert first_cells(page, "Shipments") == [*ascending, "blank"]
    heading.click()
    assert first_cells(page, "Shipments")[-1] == "blank"


def test_the_maps_caption_follows_its_view(visit):
    problem = problem_of(HUB)
    page = visit(ms.compare(problem, problem.without_link("B", "C")))
    captions = {"What moved": "a change of 20 t", "Before": "is 30 t", "After": "is 20 t"}
    for view, widest in captions.items():
        page.select_option("#view", label=view)
        caption = page.inner_text(".map figcaption")
        assert (caption.count("widest line"), widest in caption) == (1, True)


def test_the_map_and_the_table_give_a_terminal_the_same_two_loads(visit):
    tables = HUB | {
        "links": HUB["links"] + "|B,D,water,50,1,1,1,",
        "transfers": HUB["transfers"] + "|road,water,1,1,1",
        "terminals": "city,investment,existing|B,300,road/water",
        "shipments": HUB["shipments"] + "|wet,A,D,5",
    }
    page = visit(problem_of(tables))
    page.select_option("#terminal", label="B")
    assert page.inner_text("#chosen p") == B_HANDLES.replace(
        "20 t handled in 1 shipment", "25 t handled in 2 shipments"
    )
    assert table(page, "Terminals").locator("td").all_inner_texts() == [
        "B",
        "300.00",
        "1",
        "20",
        "25",
    ]


def test_a_finger_can_choose_a_terminal_or_its_name(visit):
    page = visit(problem_of(HUB), width=390)
    target = page.locator("circle[data-terminal]")
    assert target.bounding_box()["width"] >= 24
    for chosen in (target, page.locator(".names.small text", has_text="B")):
        page.select_option("#terminal", label="All")
        chosen.click()
        assert page.inner_text("#chosen p") == B_HANDLES
