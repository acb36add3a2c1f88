"""What the page and the workbook say, on the cases that tests/analysis/cases.py works out."""

import html
import json
import re
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

import modalshift as ms
from modalshift.analysis import road_alone, tornado
from modalshift.model.clock import Clock
from modalshift.pages.report import canvas
from modalshift.plot import whole_figure
from tests.analysis.cases import (
    COSTS_ONLY,
    FAR,
    FREE_ENDS,
    FUTURES,
    HUB,
    TRAIN,
    problem_of,
    without_proof,
)
from tests.files import read, write
from tests.pages.reports import DATED
from tests.services import service_problem
from tests.worked_services import RAIL_BETWEEN, TRUCKS_AND_TRAIN

VIA_B = "A –road– B –rail– C"
pytestmark = pytest.mark.filterwarnings("ignore::modalshift.InputNotice")


@pytest.fixture(autouse=True)
def blank_picture(monkeypatch):
    monkeypatch.setattr(whole_figure, "figure_files", lambda draw, suffixes: [b"PNG"])


@pytest.fixture
def dated(tmp_path):
    return read(write(tmp_path / "net", **DATED), set=FREE_ENDS)[0]


@pytest.fixture
def page_of(tmp_path):
    def page_of(subject, *question, **options):
        ms.save_report(subject, tmp_path / "a.html", *question, **options)
        return (tmp_path / "a.html").read_text(encoding="utf-8")

    return page_of


@pytest.fixture
def book_of(tmp_path):
    def book_of(subject, *question, **options):
        ms.save_report(subject, tmp_path / "a.xlsx", *question, **options)
        return load_workbook(tmp_path / "a.xlsx")

    return book_of


def texts(text, tag):
    return [html.unescape(each) for each in re.findall(f"<{tag}>(.*?)</", text)]


def opening(text):
    return texts(text, "h1") + texts(text, 'p class="answer"')


def totals(text):
    return dict(zip(texts(text, "dt"), texts(text, "dd"), strict=True))


def tables(text):
    """The rows under each heading of a page, with ``|`` between their cells."""
    found = {}
    for section in text.split("<h2>")[1:]:
        rows = re.findall("<tr>(.*?)</tr>", section)
        title = section.partition("</h2>")[0]
        found[title] = ["|".join(re.findall("<t[dh][^>]*>(.*?)</t", row)) for row in rows]
    return found


def rows(sheet):
    return list(sheet.values)


def column(sheet, name):
    header, *body = sheet.values
    return [row[header.index(name)] for row in body]


def test_the_page_of_a_plan(page_of):
    # By road alone, the freight costs 1,800 and 450 in tax on 900 kg.
    text = page_of(ms.solve(problem_of(HUB, carbon_tax=0.5)), currency="$")
    assert opening(text) == [
        "What is the cheapest way to carry 2 shipments (30 t), and what should be built?",
        "Build a terminal at B: the plan costs $1,550, including $250.00 of carbon tax, and emits "
        "500.0 kg of CO2. Against road alone, it costs $700.00 (31.1%) less with the carbon tax, "
        "and $500.00 (27.8%) less before the tax.",
    ]
    assert totals(text) == {
        "Total cost": "$1,550",
        "CO2": "500.0 kg",
        "Saving against road alone with the carbon tax": "$700.00",
        "Saving against road alone before the tax": "$500.00",
        "CO2 saved against road alone": "400.0 kg",
    }
    assert "road 30.0%" in text and "rail 70.0%" in text
    assert texts(text, "li") == [
        "Optimal: proven by the exact solver.",
        "Carbon tax, in $: 0.5 per kg (500 per tonne).",
    ]
    found = tables(text)
    assert found["Costs"] == [
        "Item|Cost ($)",
        "transport|880.00",
        "transfer|120.00",
        "investment|300.00",
        "carbon tax|250.00",
        "total|1,550.00",
    ]
    assert found["Terminals"] == [
        "City|Investment ($)|Shipments|Load that needs it (t)",
        "B|300.00|1|20",
    ]
    assert found["Shipments"] == [
        "Shipment|Origin|Destination|Load (t)|Arrives (h)|Cost ($)|CO2 (kg)|Route",
        f"far|A|C|20|9.00|1,000.00|400.0|{VIA_B}",
        "near|A|B|10|2.00|250.00|100.0|A –road– B",
    ]
    assert found["Legs"][1:] == [
        "far|1|A|B|road|20|100|0.00|2.00|0.00|400.00|200.0",
        "far|2|B|C|rail|20|350|4.00|9.00|2.00|400.00|200.0",
        "near|1|A|B|road|10|100|0.00|2.00|0.00|200.00|100.0",
    ]


def test_road_alone_that_cannot_serve_or_is_not_proven(page_of, monkeypatch):
    assert "cannot be carried by road alone" in page_of(problem_of(TRAIN))
    assert "road alone" not in page_of(problem_of(COSTS_ONLY))
    for bound, words in ((1700, "at least 400.00 (23.5%) less"), (1200, "was not proven in time")):

        def solve(problem, bound=bound, **options):
            return replace(without_proof(ms.solve(problem)), bound=bound)

        monkeypatch.setattr(road_alone, "solve", solve)
        assert words in page_of(problem_of(HUB))


def test_an_unproven_plan_and_an_invalid_one_say_so(page_of):
    problem = problem_of(HUB)
    result = ms.solve(problem)
    unproven = replace(without_proof(result), bound=1170)
    assert "which is not proven to be the cheapest, builds" in opening(page_of(unproven))[1]
    assert "No plan costs less than 1,170.00 (gap 10.000%)." in page_of(unproven)
    late = page_of(ms.evaluate(problem.with_deadline(8), result.plan))
    assert opening(late)[1] == (
        "The plan is not valid; it builds a terminal at B, costs 1,300, and emits 500.0 kg of CO2."
    )
    assert texts(late, "li")[1].startswith("Broken rule: ")


def test_the_users_own_columns_currency_and_dates(dated, page_of, book_of):
    assert tables(page_of(dated))["Shipments"][:2] == [
        "Shipment|Customer|Commodity|Origin|Destination|Load (TEU)|Ready|Arrives|Wait (h)|"
        "Cost (EUR)|CO2 (kg)|Route",
        f"far|Mill|Flour|A|C|20|2027-03-01 01:00|2027-03-01 13:00|3.00|800.00|400.0|{VIA_B}",
    ]
    sheet = book_of(dated)["shipments"]
    assert column(sheet, "Customer") == ["Mill", "Dairy"]
    assert column(sheet, "Arrives") == [datetime(2027, 3, 1, 13), datetime(2027, 3, 2, 2)]
    assert [sheet[place].number_format for place in ("H2", "J2")] == [
        "yyyy-mm-dd hh:mm",
        "#,##0.00",
    ]


@pytest.mark.parametrize(
    ("link", "terminal", "currency"),
    [
        ("Cost (EUR/t)", "Investment (€)", "EUR"),
        ("Cost ($/t)", "Investment (USD)", "USD"),
        ("cost_per_t", "investment", ""),
    ],
)
def test_the_currency_is_the_one_that_all_files_can_mean(tmp_path, link, terminal, currency):
    files = {"links": f"from,to,{link}|A,B,5", "terminals": f"city,{terminal}|A,9"}
    assert read(write(tmp_path, **files))[0].network.currency == currency


def test_weekdays_sort_by_their_hour(page_of):
    problem = problem_of(TRAIN)
    text = page_of(replace(problem, network=replace(problem.network, clock=Clock("week"))))
    assert 'data-key="13.0">Mon 13:00<' in text


def test_the_workbooks_sheets_add_up_to_its_summary(book_of):
    # The 10 t wait for 3 h and arrive 1 h late.
    problem = problem_of(TRAIN, carbon_tax=0.5, wait_cost=2, late_cost=5).with_window(0, 12)
    book = book_of(problem, currency="EUR")
    sheets = "summary itinerary costs terminals shipments legs loads settings notices"
    assert book.sheetnames == sheets.split()
    summary = rows(book["summary"])
    assert summary[2][0].startswith("Build a terminal at B: the plan costs EUR 910.00, including")
    assert ("Total cost", 910, "EUR") in summary
    assert ("Modal split, by ton-km: rail", pytest.approx(100 * 350 / 450), "%") in summary
    *parts, total = column(book["costs"], "Cost (EUR)")
    assert parts == [340, 60, 300, 100, 50, 60]
    assert total == sum(parts) == 910
    assert column(book["shipments"], "Cost (EUR)") == [910 - 300]
    assert column(book["terminals"], "Investment (EUR)") == [300]
    assert column(book["legs"], "Transport cost (EUR)") == [200, 140]
    assert column(book["legs"], "Transfer cost (EUR)") == [0, 60]
    assert column(book["loads"], "Load (t)") == [10, 10]


def test_a_workbook_has_room_for_long_sentences_and_aligns_its_headings(book_of):
    book = book_of(problem_of(TRAIN), currency="a very long currency")
    summary = book["summary"]
    assert 90 < len(summary["A3"].value) <= 180
    assert [summary.row_dimensions[row].height for row in (3, 4)] == [30, None]
    assert [cell.alignment.horizontal for cell in book["costs"][1]] == [None, "right"]
    assert summary["A1"].font.name == summary["A2"].font.name


def test_the_scenarios_of_a_workbook_average_to_its_total(book_of):
    book = book_of(problem_of(FUTURES))
    assert [row[:5] for row in rows(book["scenarios"])[1:]] == [
        ("low", 60, 400, 200, 400),
        ("mid", 20, 1600, 800, 1100),
        ("high", 20, 4800, 2400, 4800),
    ]
    assert rows(book["costs"])[-1] == ("expected total", 0.6 * 400 + 0.2 * 1600 + 0.2 * 4800)


def test_a_comparison_names_its_change_and_lists_only_what_changed(page_of, book_of):
    problem = problem_of(HUB)
    comparison = ms.compare(problem, problem.without_link("B", "C"))
    text = page_of(comparison)
    assert opening(text) == [
        "What if the rail link B – C is closed?",
        "The total cost rises by 500.00 (38.5%), and CO2 rises by 400.0 kg (80.0%).",
    ]
    found = tables(text)
    assert "total cost|1,300.00|1,800.00|500.00" in found["Totals"]
    assert not any(row.startswith("carbon") for row in found["Totals"])
    assert found["Terminals opened and closed"][1:] == ["B|closed"]
    assert found["Routes that change"][1:] == [f"far|20|{VIA_B}|A –road– C|800.00|400.0"]
    assert found["Loads that change"][1:] == ["A|B|road|30|10", "B|C|rail|20|0", "A|C|road|0|20"]
    assert "Shipments" not in found
    book = book_of(comparison)
    assert [rows(book[f"{side} costs"])[-1][1] for side in ("base", "changed")] == [1300, 1800]


def test_a_comparison_lists_departures_and_vehicles(dated, page_of):
    far, near = dated.shipments
    found = tables(
        page_of(ms.compare(dated, dated.with_shipments(replace(far, release_h=9), near)))
    )
    assert found["Routes that change"][1].endswith("|B 2027-03-01 08:00|B 2027-03-04 08:00")
    assert found["Loads that change"][1:] == [
        "B|C|rail|2027-03-01 08:00|20|0",
        "B|C|rail|2027-03-04 08:00|0|20",
    ]
    whole = problem_of(TRUCKS_AND_TRAIN)
    found = tables(page_of(ms.compare(whole, whole.with_policy(split=True))))
    assert sorted(found["Loads that change"][1:]) == ["A|B|rail|25|30|1|1", "A|B|road|25|20|2|1"]


def test_a_comparison_with_one_plan_gives_the_reason(page_of):
    problem = problem_of(FAR)
    text = page_of(ms.compare(problem, problem.with_deadline(1)))
    assert opening(text)[1] == "Before the change 20 t cost 1,100, and after it there is no plan."
    assert "Why the changed case has no plan: the fastest route takes 8.0 h" in text


def test_the_report_on_investments(page_of):
    text = page_of(problem_of(RAIL_BETWEEN), "investments")
    assert opening(text)[1].startswith("Build a terminal at B and the rail link between B and C: ")
    assert tables(text)["Candidates"][1:] == [
        "B|yes|60.00|260.00|200.00|30|-150.0",
        "B to C by rail|yes|40.00|240.00|200.00|30|-150.0",
    ]


def test_the_report_on_sensitivity(page_of):
    assert opening(page_of(problem_of(HUB), "sensitivity", by=0.1)) == [
        "Is it still best to build a terminal at B if one figure at a time is wrong by 10%?",
        "If one figure at a time is wrong by 10%, it stays best to build a terminal at B in all 16 "
        "cases.",
    ]


def test_the_report_on_a_tax_curve(book_of):
    """At 900, the terminal makes the way via B 100 dearer than the road, and 400 kg cleaner."""
    book = book_of(problem_of(HUB | {"terminals": "city,investment|B,900"}), "tax_curve")
    summary = rows(book["summary"])
    assert summary[2][0].startswith("By a carbon price of 250.10 per tonne the plan has changed")
    assert ("Total cost at 250.10 per tonne", pytest.approx(1900 + 0.2501 * 500), None) in summary
    saving = pytest.approx(0.2501 * 400 - 100)
    assert ("Saving against road alone with the carbon tax", saving, None) in summary
    assert ("Extra cost against road alone before the tax", 100, None) in summary
    assert rows(book["plans"])[1:] == [
        (1, 0, 250.1, 0, 1800, 900, 100, 0, 0),
        (2, 250.1, "any", 0.2501, 1900, 500, 30, 70, 1),
    ]


def test_unsettled_changes_do_not_count_as_the_same_design(page_of, monkeypatch):
    def solve(problem, **options):
        result = ms.solve(problem, **options)
        return replace(without_proof(result), bound=result.total_cost - 70)

    monkeypatch.setattr(tornado, "solve", solve)
    text = page_of(problem_of(HUB), "sensitivity")
    assert "cases were not settled in time" in opening(text)[1]
    assert "at most 70.00 more" in opening(text)[1]
    assert "demand -20%|-270.00 to -200.00|not proven|0.00 to 70.00" in tables(text)["Changes"]


def test_a_shipment_that_is_left_out_is_no_saving(cli, tmp_path):
    flags = "--set", "shipments.far.latest_h=1", "--skip-unservable", "--report", "a.html"
    cli("compare", write(tmp_path / "net", **HUB), *flags)
    question, answer = opening((tmp_path / "a.html").read_text(encoding="utf-8"))
    assert question == "What if the deadline of shipment far becomes 1?"
    assert answer.startswith(
        "The change strands shipment far (20 of 30 t). For the rest, the total"
    )


def test_two_currencies_are_not_given_one_name(dated, page_of):
    in_dollars = replace(dated, network=replace(dated.network, currency="USD"))
    text = page_of(ms.compare(dated, in_dollars))
    assert opening(text)[0] == "What if the currency is USD in place of EUR (nothing is converted)?"
    assert totals(text)["Cost before"] == "1,300"


def test_many_own_columns_get_a_table_of_their_own(book_of):
    labels = (("a", "1"), ("b", "2"), ("c", "3"), ("Booked", "2027-02-01"), ("e", "2027-02-31"))
    problem = problem_of(FAR)
    book = book_of(problem.with_shipments(replace(problem.shipments[0], labels=labels)))
    assert rows(book["shipments"])[0][:5] == ("Shipment", "a", "b", "c", "Origin")
    assert rows(book["more on the shipments"])[1] == ("far", datetime(2027, 2, 1), "2027-02-31")


def test_a_candidate_that_the_budget_keeps_out(page_of):
    text = page_of(problem_of(HUB, budget=100), "investments")
    assert "B breaks even at 100.00 within the budget, and costs 300.00." in text


def test_figures_that_are_not_given_are_not_shown(page_of):
    text = page_of(problem_of(COSTS_ONLY))
    assert opening(text)[1] == "The plan costs 1,800."
    assert "Time line" not in text
    assert (
        tables(text)["Legs"][0] == "Shipment|Leg|From|To|Mode|Load (t)|Cost before carbon and time"
    )


def test_coasts_are_drawn_only_with_their_package(dated, page_of, monkeypatch):
    assert 'class="land"' in page_of(dated)
    assert 'class="land"' not in page_of(problem_of(HUB))  # Its coordinates are projected.
    monkeypatch.setattr(canvas, "_data_folder", lambda: None)
    assert 'class="land"' not in page_of(dated)


@pytest.mark.parametrize("seed", range(40))
def test_the_map_carries_the_loads_of_any_plan(page_of, book_of, seed):
    result = ms.solve(service_problem(seed))
    text = page_of(result)
    assert book_of(result)["summary"]["A2"].value == opening(text)[0]
    if result.plan:
        data = json.loads(re.search('id="map-data">(.*?)</script>', text)[1])
        journeys = [data["journeys"][number] for number in data["views"][0]["journeys"]]
        on_the_map = sum(journey["tons"] * len(journey["links"]) for journey in journeys)
        assert on_the_map == pytest.approx(sum(result.evaluation.loads_t.values()))


def test_what_cannot_be_reported_is_refused(tmp_path):
    problem = problem_of(HUB)
    with pytest.raises(ms.InputError, match=r"ends in \.html or \.xlsx"):
        ms.save_report(problem, tmp_path / "a.pdf")
    with pytest.raises(ms.InputError, match="takes the problem"):
        ms.save_report(ms.solve(problem), tmp_path / "a.html", "investments")
    with pytest.raises(ms.InputError, match="tax_curve"):
        ms.save_report(problem, tmp_path / "a.html", "tax-curve")
    with pytest.raises(TypeError, match="takes a problem"):
        ms.save_report(ms.investments(problem), tmp_path / "a.html")
    assert list(tmp_path.iterdir()) == []
