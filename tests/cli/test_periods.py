"""What each command says of periods and of freight left behind, on cases worked by hand."""

from pathlib import Path

import pandas as pd
import pytest

import modalshift as ms
from modalshift.solvers import exact
from tests.analysis.cases import problem_of
from tests.files import write
from tests.periods import GROWTH, STORM, TWO_LINES

LINE = "A to B by rail"
#: What 1 in each of five years is worth at their start, and what 1 in year 5 is worth, at 20%.
ANNUITY = sum(1.2**-year for year in range(5))
LATER = 1.2**-5


@pytest.fixture
def run(cli, tmp_path):
    return lambda tables, command, *flags: cli(command, write(tmp_path / "net", **tables), *flags)


def test_solve_says_what_is_built_when_and_each_periods_year(run):
    answer = run(GROWTH, "solve", "--discount-rate", "20%", "--json").json
    assert answer["total_cost"] == pytest.approx(100 * ANNUITY + LATER * (500 + 120 * ANNUITY))
    assert answer["co2_kg"] == 5 * 30 + 5 * 30
    now, later = answer["periods"]
    assert (now["period"], now["total_cost"], now["built_links"]) == ("now", 100, [])
    assert (later["total_cost"], later["co2_kg"], len(later["built_links"])) == (120, 30, 1)
    assert [each["modal_split_pct"]["rail"] for each in (now, later)] == [0, 100]
    assert later["shipments"][0]["legs"][0]["mode"] == "rail"
    text = run(GROWTH, "solve", "--discount-rate", "0.2", "--report", "a.html").out
    assert "Build the rail link between A and B in later: the plan costs 732.88 in present" in text
    page = Path("a.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Programme", "A year of now", "A year of later"))


def test_what_looking_ahead_is_worth(run):
    # At 20%, a line that must be built at once is not worth building.
    at_once = run(GROWTH, "solve", "--discount-rate", 0.2, "--json").json["looking_ahead"]
    assert at_once["all_at_the_start"]["total_cost"] == pytest.approx((100 + LATER * 300) * ANNUITY)
    # Alone, the first period saves only 300 with the line, and leaves it to the second.
    alone = run(GROWTH, "solve", "--json").json["looking_ahead"]["each_period_alone"]
    assert alone == {"total_cost": 500 + 500 + 600, "saving": 300, "unserved_t": 0, "proven": True}
    text = run(GROWTH, "solve").out
    assert "Building only at the start would cost the same." in text
    assert "Deciding each period alone, for its own years, would cost 300" in text


def test_investments_gives_the_best_period_and_the_break_even(run):
    (row,) = run(GROWTH, "investments", "--discount-rate", 0.2, "--json").json["candidates"]
    assert (row["built"], row["period"]) == (True, "later")
    assert row["break_even"] == pytest.approx(180 * ANNUITY)
    dear = ("--set", "links.rail.investment=5000", "--json")
    (row,) = run(GROWTH, "investments", *dear).json["candidates"]
    assert (row["built"], row["period"], row["break_even"]) == (False, "now", pytest.approx(1200))


def test_compare_and_sensitivity_say_what_is_built_at_another_time(run):
    answer = run(GROWTH, "compare", "--set", "policy.discount_rate=0.2", "--json").json
    assert answer["links"] == [{"link": LINE, "change": "built in later, not in now"}]
    assert [row["period"] for row in answer["shipments"]] == ["now"]
    # The line saves 60 a year at first, which pays the interest on 500 at up to 13.6%.
    flags = ("--discount-rate", 0.125)
    rows = run(GROWTH, "sensitivity", *flags, "--json").json["rows"]
    row = next(row for row in rows if row["change"] == "policy.discount_rate=+20%")
    assert (row["opened"], row["closed"]) == ([f"{LINE} in later"], [f"{LINE} in now"])
    annuity = sum(1.15**-year for year in range(5))
    assert row["cost_of_keeping"] == pytest.approx(500 * (1 - 1.15**-5) - 60 * annuity)
    assert f"moves {LINE} to later" in run(GROWTH, "sensitivity", *flags).out


@pytest.mark.parametrize(
    ("tables", "flags"),
    [
        (GROWTH, ["--discount-rate", 0.2]),
        (TWO_LINES, ["--discount-rate", 1]),
        (STORM | {"periods": GROWTH["periods"]}, ["--unserved-cost", 6]),
    ],
)
def test_a_saved_plan_has_the_same_price(run, tables, flags):
    solved = run(tables, "solve", *flags, "--csv", "plan.csv", "--json").json
    priced = run(tables, "price", *flags, "--plan", "plan.csv", "--json")
    assert priced.code == 0
    assert priced.json["costs"] == solved["costs"]


def test_price_builds_a_terminal_in_the_period_given(run):
    tables = GROWTH | {
        "links": "from,to,mode,cost_per_t|A,H,road,1|H,B,rail,1",
        "transfers": "from_mode,to_mode,cost_per_t|road,rail,0",
        "terminals": "city,investment|H,100",
    }
    route = ("--route", "A,road,H,rail,B", "--json")
    assert run(tables, "price", *route, "--invest", "H=now").json["total_cost"] == 100 + 400
    late = run(tables, "price", *route, "--invest", "H=later")
    assert (late.code, late.json["violations"]) == (3, ["H is needed in now, and built later"])


def test_the_data_frames_have_the_periods():
    frames = ms.solve(problem_of(GROWTH, discount_rate=0.2)).to_frames()
    assert frames["periods"][["period", "investment", "yearly_cost"]].to_numpy().tolist() == [
        ["now", 0, 100],
        ["later", 500, 120],
    ]
    assert frames["legs"][["period", "mode"]].to_numpy().tolist() == [
        ["now", "road"],
        ["later", "rail"],
    ]


def test_freight_left_behind_is_in_the_headline_and_is_no_saving(run):
    text = run(STORM, "solve", "--unserved-cost", 6, "--report", "a.html").out
    assert "It leaves 2.5 t behind, for 15" in text
    assert "Against road alone" not in text
    change = ("--set", "policy.unserved_cost=1")
    answer = run(STORM, "compare", *change, "--json").json
    assert (answer["same_freight"], answer["cost_per_ton_avoided"]) == (False, None)
    text = run(STORM, "compare", *change).out
    assert "10 t of them left behind" in text and "falls" not in text


@pytest.mark.parametrize("curve", ["tax-curve", "frontier", "deadline-curve"])
def test_a_curve_refuses_them_by_name(run, curve):
    timed = GROWTH | {"links": "from,to,mode,cost_per_t,co2_kg_per_t,time_h|A,B,road,1,1,1"}
    assert "does not take periods" in run(timed, curve).err
    left = run(timed, curve, "--table", "periods=ignore", "--unserved-cost", 1)
    assert (left.code, "does not take freight left behind" in left.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--discount-rate", -0.04], "discount"),
        (["--discount-rate", 4], "for 4%, write 0.04"),
        (["--discount-rate", 0.04, "--table", "periods=ignore"], "a discount rate needs periods"),
    ],
)
def test_a_bad_discount_rate_is_refused(run, flags, cause):
    refused = run(GROWTH, "solve", *flags)
    assert (refused.code, cause in refused.err) == (2, True)


def test_why_periods_have_no_plan(run):
    rail_only = TWO_LINES | {"links": "from,to,cost_per_t,investment|A,B,4,100|A,C,4,101"}
    (reason,) = run(rail_only, "solve", "--json").json["reasons"]
    assert "the budgets do not let enough be built in time" in reason
    small = GROWTH | {"links": "from,to,cost_per_t,capacity_t|A,B,4,20"}
    (reason,) = run(small, "solve", "--json").json["reasons"]
    assert reason.startswith("period later cannot be served")


def test_the_example_builds_in_several_periods(cli):
    cli("init", "years.xlsx", "--periods")
    answer = cli("solve", "years.xlsx", "--discount-rate", 0.04, "--plot", "a.png", "--json").json
    assert sum(bool(period["investments"]) for period in answer["periods"]) >= 3


def test_each_path_of_the_experiment_has_the_same_mean_price(cli, tmp_path):
    keys = "experiments.carbon_path"
    network = write(tmp_path / "net", **GROWTH | {"periods": "period,years|a,2|b,3|c,5"})
    words = (f"instance={network}", f"{keys}.mean_per_tonne=[0]", f"{keys}.shown_per_tonne=1500")
    assert cli("reproduce", "experiment=carbon_path", "n_jobs=1", *words).code == 0
    rows = pd.read_csv("results/carbon_path.csv").query("mean_per_tonne > 0")
    means = (rows["per_tonne"] * rows["years"]).groupby(rows["path"]).sum() / 10
    assert means.tolist() == pytest.approx([1500] * 3)
    assert rows.query("built > 0")["period"].tolist() == ["a", "a", "a"]
    assert "neither periods" in cli("reproduce", "experiment=policies", words[0]).err


def test_a_terminal_that_a_set_closes_loads_no_train_for_free(run):
    strike = {
        "scenarios": "scenario,probability,set|calm,0.5,|strike,0.5,terminals.A.capacity_t=0",
        "transfers": "from_mode,to_mode,cost_per_t|road,rail,1",
    }
    assert run(STORM | strike, "solve", "--json").json["total_cost"] == (60 + 100) / 2


def test_no_other_plan_leaves_freight_behind_unsaid(run):
    text = run(GROWTH, "price", "--route", "A,road,B", "--unserved-cost", 1).out
    assert "The proven optimum costs 200.00, with 200 t left behind." in text
    assert "Your plan costs" not in text
    text = run(GROWTH, "solve", "--unserved-cost", 9.5).out
    assert "for its own years, would cost 275.00 more, with 50 t left behind." in text
    assert "Modal split" not in run(GROWTH, "solve", "--unserved-cost", 1).out


def test_the_same_tons_in_other_years_are_other_freight(run):
    later = ("periods.now.demand_factor=0.5", "periods.later.demand_factor=3.5")
    longer = ("periods.now.years=17", "periods.later.years=1")
    for first, second in (later, longer):
        answer = run(GROWTH, "compare", "--set", first, "--set", second, "--json").json
        assert not answer["same_freight"]


def test_a_route_that_changes_has_the_tons_of_its_period(run):
    run(GROWTH, "compare", "--set", "policy.unserved_cost=3", "--report", "a.xlsx")
    routes = pd.read_excel("a.xlsx", sheet_name=None, engine="openpyxl")
    (routes,) = [rows for name, rows in routes.items() if name.lower() == "routes that change"]
    assert routes["Load (t)"].tolist() == [10, 30]


def test_a_terminal_is_built_once(run):
    tables = GROWTH | {"terminals": "city,investment|B,5"}
    twice = ("--invest", "B=now", "--invest", "B=later")
    assert "names B twice" in run(tables, "price", "--route", "A,road,B", *twice).err


def test_the_memory_limit_holds_for_the_solves_that_follow_the_search(run, monkeypatch):
    given = set()
    real = exact.run

    def recording(problem, limits, *arguments, **options):
        given.add(limits.memory_bytes)
        return real(problem, limits, *arguments, **options)

    monkeypatch.setattr(exact, "run", recording)
    assert "Deciding each period alone" in run(GROWTH, "solve", "--memory-limit", 300).out
    assert given == {300e6}
