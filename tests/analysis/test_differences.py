"""A change in words."""

import pytest

import modalshift as ms
from modalshift.analysis.differences import differences
from tests.analysis.cases import FUTURES, HUB, TRAIN
from tests.files import read, write
from tests.worked_services import BY_COMMODITY


@pytest.mark.parametrize(
    ("tables", "edit", "words"),
    [
        (
            HUB,
            {"set": ["policy.carbon_tax=0.1"]},
            "the carbon price per tonne changes from 0 to 100",
        ),
        (HUB, {"set": ["policy.budget=50"]}, "the budget becomes 50"),
        (HUB, {"set": ["policy.split=yes"]}, "the splitting of shipments is turned on"),
        (HUB, {"close": ["C,B,rail"]}, "the rail link B – C is closed"),
        (HUB, {"close_terminal": ["B"]}, "the terminal at B is closed"),
        (HUB, {"close_terminal": ["A", "C"]}, "the terminal at A and the terminal at C are closed"),
        (
            HUB,
            {"set": ["terminals.B.investment=450"]},
            "the investment of the terminal at B rises by 50%, from 300 to 450",
        ),
        (
            HUB,
            {"set": ["links.road.cost_per_t=-10%"]},
            "the cost per ton of the road link A – B and the road link A – C falls by 10%",
        ),
        (
            HUB,
            {"set": ["shipments.*.tons=5"]},
            "the load (ton) of shipment far and shipment near becomes 5",
        ),
        (
            HUB,
            {"set": ["transfers.road,rail.time_h=0"]},
            "the time (h) of the road/rail transfer changes from 2 to 0",
        ),
        (
            TRAIN,
            {"set": ["links.B,C,rail.depart_from_h=10"]},
            "the departure of the rail link B – C (X1) changes from 8 to 10",
        ),
        (
            FUTURES,
            {"set": ["scenarios.high.demand_factor=6"]},
            "the demand factor of the scenario high rises by 100%, from 3 to 6",
        ),
        (
            BY_COMMODITY,
            {"set": ["modes.rail,coal.cost_per_tkm=0.05"]},
            "the cost per ton-km of rail (coal) falls by 50%, from 0.1 to 0.05",
        ),
    ],
)
def test_an_edit_in_words(tmp_path, tables, edit, words):
    folder = write(tmp_path, **tables)
    assert differences(read(folder)[0], read(folder, **edit)[0]) == [words]


def test_many_rows_are_counted(flows):
    problem = ms.load(flows)
    assert differences(problem, problem) == []
    assert differences(problem, problem.with_shipments(problem.shipments[:20])) == [
        "10 shipments are removed"
    ]
    assert differences(problem.with_shipments(problem.shipments[1:]), problem) == [
        "shipment F01 is added"
    ]
