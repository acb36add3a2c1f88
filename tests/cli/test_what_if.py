import shutil
import tempfile
from pathlib import Path

import nbformat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nbclient import NotebookClient
from openpyxl import load_workbook

import modalshift as ms
from tests.files import clean, contents, read, save_folder
from tests.support import ROOT

CELLS = {
    "modes.rail.cost_per_tkm": ("modes", 2, 1),
    "modes.road.speed_kmh": ("modes", 1, 3),
    "links.Alba,Bern,rail.distance_km": ("links", 2, 3),
    "transfers.road,rail.time_h": ("transfers", 1, 3),
    "terminals.Bern.investment": ("terminals", 1, 1),
    "shipments.s1.tons": ("shipments", 1, 3),
    "shipments.s1.latest_h": ("shipments", 1, 5),
}


@settings(max_examples=40)
@given(
    key=st.sampled_from(sorted(CELLS)),
    value=st.sampled_from(["7", "0.25", "1500", "-50%", "+100%"]),
)
def test_set_equals_editing_the_cell(key, value):
    tables, (table, row, column) = clean(), CELLS[key]
    with tempfile.TemporaryDirectory() as name:
        by_flag = read(save_folder(Path(name), tables), set={key: value})[0]
        old = float(tables[table][row][column])
        tables[table][row][column] = {"-50%": old / 2, "+100%": old * 2}.get(value, value)
        assert contents(by_flag) == contents(read(save_folder(Path(name), tables))[0])


@pytest.mark.parametrize(
    ("flag", "value", "advice"),
    [
        ("--set", "mode.rial.speed_kmh=1", "'rail'"),
        ("--set", "modez.rail.speed_kmh=1", "'modes'"),
        ("--set", "modes.rail.sped_kmh=1", "'speed_kmh'"),
        ("--set", "policy.carbon_taxx=1", "'carbon_tax'"),
        ("--close", "Wuhan,Hefie", "'Hefei'"),
        ("--close", "Wuhan", "FROM,TO"),
    ],
)
def test_a_wrong_name_comes_with_the_nearest(cli, flows, flag, value, advice):
    outcome = cli("solve", flows, flag, value)
    assert outcome.code == 2
    assert advice in outcome.err


def test_compare_changes_the_second_side_only(cli, flows):
    change = "--set", "modes.rail.cost_per_tkm=-25%", "--close", "Hefei,Wuhan,road"
    both = cli(
        "compare", flows, "--tax-per-tonne", 100, *change, "--json", "--plot", "moved.png"
    ).json
    for side, flags in (("base", ()), ("changed", change)):
        alone = cli("solve", flows, "--tax", 0.1, *flags, "--json").json
        assert set(alone.pop("notices")) <= set(both["notices"])
        assert {key: value for key, value in both[side].items() if key != "notices"} == alone
    assert both["cost_difference"] == both["changed"]["total_cost"] - both["base"]["total_cost"]
    legs = [
        [[(leg["to"], leg["mode"]) for leg in s["legs"]] for s in both[side]["shipments"]]
        for side in ("base", "changed")
    ]
    assert len(both["shipments"]) == sum(a != b for a, b in zip(*legs, strict=True)) > 0
    assert Path("moved.png").stat().st_size


def test_an_unproven_difference_says_how_much_is_certain(example):
    base, changed = ms.solve(example), ms.solve(example.with_policy(carbon_tax=1))
    loose = ms.Result(
        ms.Status.FEASIBLE, "exact", changed.plan, changed.evaluation, changed.total_cost - 100
    )
    extra = changed.total_cost - base.total_cost
    assert ms.compare(base, loose).certain_range == pytest.approx((extra - 100, extra))
    assert f"{extra - 100:,.0f} of it is certain" in repr(ms.compare(base, loose))


@pytest.mark.parametrize("command", [["solve"], ["compare", "--set", "policy.carbon_tax=9"]])
def test_reports_add_up_and_keep_names_as_text(cli, tmp_path, command):
    folder = save_folder(tmp_path / "net", clean(Alba="<b>=1+1</b>", Bern="=Bern()"))
    total = cli("solve", folder, "--tax", 0.5, "--json").json["total_cost"]
    for name in ("plan.html", "plan.xlsx"):
        assert cli(*command, folder, "--tax", 0.5, "--report", name).code == 0
    page, book = Path("plan.html").read_text(encoding="utf-8"), load_workbook("plan.xlsx")
    assert "<b>=1+1" not in page
    assert "&lt;b&gt;=1+1" in page
    assert "http" not in page.replace("data:image", "\0").partition("\0")[0]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    *parts, last = list(book["costs" if len(command) == 1 else "base costs"].values)[1:]
    assert sum(cost for _, cost in parts) == pytest.approx(total) == last[1]


def test_unservable_shipments_can_be_left_out(cli, flows):
    flags = "solve", flows, "--set", "shipments.F02.latest_h=1", "--json"
    assert cli(*flags).code == 3
    rest = cli(*flags, "--skip-unservable").json
    assert (rest["status"], len(rest["shipments"])) == ("optimal", 29)
    assert [row["shipment"] for row in rest["skipped"]] == ["F02"]
    assert "the deadline is 1 h" in rest["skipped"][0]["reason"]


def test_what_a_notebook_user_is_likely_to_type(example):
    result = ms.solve(example.with_shipments([example.shipments[0]]))
    assert ms.evaluate(example, result).total_cost == result.total_cost
    assert max(len(repr(example)), len(repr(result))) < 200
    assert ms.from_frames(**example.to_frames(), about=None).fingerprint == example.fingerprint
    with pytest.raises(TypeError, match=r"modalshift\.load"):
        ms.tax_curve("file.xlsx")
    assert list(ms.tax_curve(example.with_deadline(1))) == list(ms.tax_curve(example))


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(shutil.copy(ROOT / "docs/what_if.ipynb", tmp_path), as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", [])
        for kind in out.get("data", {})
    ]
    assert {"image/png", "text/html"} <= set(shown)
