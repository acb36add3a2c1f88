"""The cells of the plan page and of the workbook."""

import io
import re
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import modalshift as ms
from modalshift.model.clock import Clock
from modalshift.pages import plan_report
from modalshift.pages.plan_report import PlanReport
from tests.analysis.cases import COSTS_ONLY, FUTURES, HUB, TRAIN, problem_of

VIA_B = "A –road– B –rail– C"


@pytest.fixture(autouse=True)
def blank_picture(monkeypatch):
    monkeypatch.setattr(plan_report, "figure_files", lambda draw, suffixes: [b"PNG"])


def report(subject):
    return PlanReport("Plan", subject, ["The answer."], {"seed": 7}, ["A notice."])


def sheets(subject):
    book = load_workbook(io.BytesIO(report(subject).workbook()))
    return {sheet.title: list(sheet.values) for sheet in book}


def tables(subject):
    """The rows under each heading of the page, with ``|`` between their cells."""
    found = {}
    for section in report(subject).html().split("<h2>")[1:]:
        rows = re.findall("<tr>(.*?)</tr>", section)
        title = section.partition("</h2>")[0]
        found[title] = ["|".join(re.findall("<t[dh][^>]*>(.*?)</t", row)) for row in rows]
    return found


def column(sheet, name):
    return [row[sheet[0].index(name)] for row in sheet[1:]]


def test_the_plan_page():
    assert tables(ms.solve(problem_of(HUB, carbon_tax=0.5))) == {
        "Costs": [
            "Part|Cost",
            "transport|880.00",
            "transfer|120.00",
            "investment|300.00",
            "carbon|250.00",
            "window|0.00",
            "total|1,550.00",
        ],
        "Time line": [],
        "Terminals": ["City|Investment|Shipments|Tons", "B|300.00|1|20"],
        "Shipments": [
            "Shipment|Origin|Destination|Tons|From (h)|Arrives (h)|Cost|CO2 (kg)|Route",
            f"far|A|C|20|0|9.00|1,000.00|400.0|{VIA_B}",
            "near|A|B|10|0|2.00|250.00|100.0|A –road– B",
        ],
        "Legs": [
            "Shipment|Leg|From|To|Mode|Tons|km|Departs (h)|Arrives (h)|Transport cost|CO2 (kg)|"
            "Transfer cost|Transfer (h)|Transfer CO2 (kg)",
            "far|1|A|B|road|20|100|0.00|2.00|400.00|200.0|0.00|0.00|0.0",
            "far|2|B|C|rail|20|350|4.00|9.00|280.00|140.0|120.00|2.00|60.0",
            "near|1|A|B|road|10|100|0.00|2.00|200.00|100.0|0.00|0.00|0.0",
        ],
        "Settings": ["Setting|Value", "seed|7", "carbon tax|0.5 per kg (500 per tonne)"],
        "Notices": ["Notice", "A notice."],
    }


def test_the_workbooks_sheets_add_up_to_its_total():
    # The 10 t wait for 3 h and arrive 1 h late.
    problem = problem_of(TRAIN, carbon_tax=0.5, wait_cost=2, late_cost=5).with_window(0, 12)
    book = sheets(ms.solve(problem))
    assert " ".join(book) == "summary costs terminals shipments legs loads settings notices"
    assert book["summary"] == [("Plan",), ("The answer.",)]
    *parts, total = column(book["costs"], "cost")
    assert parts == [340, 60, 300, 100, 50, 60]
    assert total == sum(parts) == 910
    assert column(book["shipments"], "cost") == [910 - 300]
    assert column(book["terminals"], "investment") == [300]
    assert column(book["legs"], "transport_cost") == [200, 140]
    assert column(book["legs"], "transfer_cost") == [0, 60]
    assert column(book["loads"], "tons") == [10, 10]


def test_the_scenarios_of_a_workbook_average_to_its_total():
    book = sheets(ms.solve(problem_of(FUTURES)))
    assert book["scenarios"][1:] == [
        ("low", 0.6, 400, 200),
        ("mid", 0.2, 1600, 800),
        ("high", 0.2, 4800, 2400),
    ]
    assert book["costs"][-1] == ("total", 0.6 * 400 + 0.2 * 1600 + 0.2 * 4800)


def test_a_comparison_shows_the_changed_plan_and_saves_both():
    problem = problem_of(HUB)
    comparison = ms.compare(problem.without_link("B", "C"), problem)
    page, book = tables(comparison), sheets(comparison)
    assert list(page) == [
        "Totals",
        "Time line of the changed case",
        "Terminals opened and closed",
        "Routes that change",
        "Changed terminals",
        "Changed shipments",
        "Changed legs",
        "Settings",
        "Notices",
    ]
    assert page["Totals"][5] == "total cost|1,800.00|1,300.00|-500.00"
    assert page["Routes that change"][1:] == [f"far|A –road– C|{VIA_B}|-800.00|-400.0"]
    assert (book["base costs"][-1], book["changed costs"][-1]) == (("total", 1800), ("total", 1300))


def test_a_comparison_with_one_plan_has_no_picture():
    problem = problem_of(HUB)
    assert "<img" in report(ms.compare(problem, problem)).html()
    assert "<img" not in report(ms.compare(problem.with_deadline(1), problem)).html()


def test_figures_that_are_not_given_are_not_shown():
    page = tables(ms.solve(problem_of(COSTS_ONLY)))
    assert "Time line" not in page
    assert page["Legs"][0] == "Shipment|Leg|From|To|Mode|Tons|Transport cost|Transfer cost"


def test_times_and_loads_are_in_the_form_of_the_input():
    problem = problem_of(TRAIN)
    network = replace(problem.network, clock=Clock("week"), load_unit="TEU")
    result = ms.solve(replace(problem, network=network))
    assert tables(result)["Shipments"] == [
        "Shipment|Origin|Destination|TEU|From|By|Cost|CO2 (kg)|Route|Ready|Wait (h)|Arrives",
        f"far|A|C|10|Mon 11:00|Mon 21:00|400.00|200.0|{VIA_B}|Mon 01:00|3.00|Mon 13:00",
    ]
    assert sheets(result)["loads"][0][3:5] == ("TEU", "capacity_TEU")


def test_a_long_table_is_folded_and_loses_no_row():
    problem = problem_of(COSTS_ONLY)
    problem = problem.with_shipments(ms.Shipment(str(n), "A", "B", 1) for n in range(530))
    evaluation = ms.evaluate(problem, ms.Plan(((0,),) * 530))
    folds = re.findall("<summary>(.*?)<", report(evaluation).html())
    assert folds == ["Rows 26 to 525", "Rows 526 to 530"] * 2
    ids = [row.partition("|")[0] for row in tables(evaluation)["Shipments"]]
    assert [name for name in ids if name != "Shipment"] == [str(n) for n in range(530)]
