"""The model's values: that they never change, how they show, and what they refuse."""

import dataclasses
import inspect
import math
from datetime import datetime

import pytest

import modalshift
from modalshift import InputError, Scenario, Shipment, model, solve
from modalshift.model import Rates, Terminal, Transfer
from modalshift.model.calendar import Calendar
from modalshift.model.clock import Clock, window_from
from modalshift.model.errors import nearest, require_figure, require_within, unknown
from modalshift.model.names import name_order, tidy
from modalshift.model.plan_tables import carbon_text
from modalshift.model.times import read_days, read_moment
from tests.support import network, one_shipment

PUBLIC = {
    getattr(package, name)
    for package in (modalshift, model)
    for name in package.__all__
    if name != "LINK"
}
DATACLASSES = sorted(filter(dataclasses.is_dataclass, filter(inspect.isclass, PUBLIC)), key=str)
HOURS, WEEK, DATES = Clock(), Clock("week"), Clock("date", datetime(2026, 3, 30))


def zigzag(cities, **policy):
    """Road and rail in turn, with a terminal for 10 in every city between the ends."""
    names = "ABCDEFGHI"[:cities]
    links = [(names[i], names[i + 1], ("road", "rail")[i % 2], 1, 1, 2) for i in range(cities - 1)]
    terminals = dict.fromkeys(names, Terminal(10))
    net = network(links, {(None, "road", "rail"): Transfer(0, 0, 0)}, terminals)
    return one_shipment(net, "A", names[-1], tons=1500, **policy)


@pytest.mark.parametrize("kind", [*DATACLASSES, Clock], ids=lambda kind: kind.__name__)
def test_no_public_value_can_be_changed(kind):
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(object.__new__(kind), dataclasses.fields(kind)[0].name, None)


def test_how_values_show():
    problem = zigzag(3, carbon_tax=0.5)
    result = solve(problem)
    assert repr(problem.network) == "<Network: 3 cities, 2 one-way links, 3 mode(s)>"
    assert repr(problem).endswith("mode(s); 1 shipment(s), 1,500 t; carbon_tax=0.5>")
    assert repr(zigzag(3)).endswith("1,500 t; no tax>")
    assert "t; 1 scenario(s); " in repr(dataclasses.replace(problem, scenarios=[Scenario("s", 1)]))
    assert repr(result) == "<Result: optimal (exact), cost 6,010.00, CO2 6,000.0 kg, invests in B>"
    assert "Network" not in repr(result.evaluation.trips[0])
    assert repr(result.evaluation) == "<Evaluation: cost 6,010.00, CO2 6,000.0 kg, valid>"
    assert repr(modalshift.as_corridor(problem)) == "<Corridor: 2 legs, modes road, rail, water>"
    unproven = dataclasses.replace(result, bound=6010 * 0.75, note="a <b> note")
    assert unproven.gap == 0.25 and repr(unproven).endswith("kg, gap 25.000%>")
    assert "a &lt;b&gt; note" in unproven._repr_html_()
    assert repr(solve(zigzag(7))).endswith("invests in B, C, D, E, F>")
    assert repr(solve(zigzag(9))).endswith("invests in B, C, D, E, F and 2 more>")
    assert repr(solve(zigzag(2))).endswith("invests in none>")


def test_the_carbon_price_in_words():
    taxed = zigzag(2, carbon_tax=0.12)
    assert carbon_text(zigzag(2)) == "none"
    assert carbon_text(taxed) == "0.12 per kg (120 per tonne)"
    futures = dataclasses.replace(taxed, scenarios=[Scenario("a", 0.5), Scenario("b", 0.5, 1, 2)])
    assert carbon_text(futures) == "0.12 to 2 per kg (120 to 2,000 per tonne), by scenario"
    assert carbon_text(taxed.with_policy(allowance_kg=1000, sell_price=0.1)).endswith(
        "above an allowance of 1,000 kg; what is left sells at 0.1 per kg"
    )


@pytest.mark.parametrize(
    ("rates", "change", "needs"),
    [
        (Rates(1, None, 50), {"carbon_tax": 0.1}, "emissions"),
        (Rates(1, None, 50), {"co2_cap_kg": 0}, "emissions"),
        (Rates(1, None, 50), {"latest_h": 9}, None),
        (Rates(1, 1, None), {"latest_h": 9}, "travel times"),
        (Rates(1, 1, None), {"earliest_h": 9}, "travel times"),
        (Rates(1, 1, None), {"carbon_tax": 0.1, "co2_cap_kg": 0}, None),
    ],
)
def test_a_question_needs_its_figures(rates, change, needs):
    net = zigzag(2).network.with_links(distance_km=100, derived=7)
    window = {name: change.pop(name) for name in ("earliest_h", "latest_h") if name in change}
    problem = modalshift.Problem(
        dataclasses.replace(net, rates={"road": rates}), [Shipment("s", "A", "B", 1, **window)]
    ).with_policy(**change)
    if needs is None:
        assert solve(problem).proven
    else:
        with pytest.raises(InputError, match=f"needs {needs}, which the network lacks"):
            solve(problem)


def test_rates_fill_only_the_figures_that_follow_from_them():
    net = zigzag(3).network.with_links(distance_km=100, derived=[0b011, 0b111])
    links = net.with_rates("road", cost_per_tkm=0.5, co2_kg_per_tkm=9, speed_kmh=40).links
    assert links[["cost_per_t", "time_h", "co2_kg_per_t"]].tolist() == [(50, 2.5, 2), (1, 1, 2)]


@pytest.mark.parametrize(
    ("clock", "hours", "text", "phrase", "deadline", "cell"),
    [
        (HOURS, 1234.5, "1,234.50", "1234.5 h", "1,234.50", 1234.5),
        (WEEK, 30.5, "Tue 06:30", "Tue 06:30", "Tue 06:30", "Tue 06:30 (week 1)"),
        (WEEK, 168, *["Mon 00:00 (week 2)"] * 4),
        (WEEK, 1 + 1 / 3600, "Mon 01:00", "Mon 01:00:01", "Mon 01:01", "Mon 01:00:01 (week 1)"),
        (WEEK, 1.00001, "Mon 01:00", "Mon 01:00", "Mon 01:01", 1.00001),
        (DATES, 49.25, *["2026-04-01 01:15"] * 4),
        (DATES, 1e7, *["10,000,000.00"] * 3, 1e7),
    ],
)
def test_how_a_clock_writes_a_time(clock, hours, text, phrase, deadline, cell):
    assert (clock.text(hours), clock.phrase(hours)) == (text, phrase)
    assert (clock.deadline_text(hours), clock.cell(hours, once=True)) == (deadline, cell)


def test_how_a_clock_reads_a_time():
    assert [WEEK.read(time).hours for time in (7, "7.5", "Tue 01:00", "inf")] == [
        7,
        7.5,
        25,
        math.inf,
    ]
    assert DATES.read("2026-03-31 06:00").hours == DATES.read(datetime(2026, 3, 31, 6)).hours == 30
    for clock, text, message in (
        (WEEK, "soon", "'soon' is no time such as"),
        (WEEK, "M 10:00", "is no time such as"),
        (WEEK, "2026-03-31", "not in the form of the tables, such as Tue 18:00"),
        (DATES, "Tue 01:00", "such as 2026-03-31 18:00"),
        (DATES, "2026-02-30", "there is no date"),
        (DATES, "3/4/2026", "can be read as two dates"),
        (DATES, "1969-12-31", "not between 1970 and 2200"),
        (DATES, "Mon 2026-03-31", "is a Tuesday, not Mon"),
    ):
        with pytest.raises(InputError, match=message):
            clock.read(text)


@pytest.mark.parametrize(
    "text", ["13/4/2026", "4/13/2026", "13 Apr 2026", "April 13, 2026", "Mo 2026.4.13"]
)
def test_one_date_in_many_spellings(text):
    assert DATES.read(text).hours == 14 * 24


@pytest.mark.parametrize(
    ("release_h", "earliest", "latest", "window"),
    [
        (30, "05:00", "04:00", (53, 76)),
        (30, "06:00", "Mon 00:00", (30, 168)),
        (24, "00:00", "24:00", (24, 48)),
        (24, "00:00", "00:00", (24, 24)),
        (0, "12 am", "12 pm", (0, 12)),
    ],
)
def test_a_window_is_the_next_such_time(release_h, earliest, latest, window):
    assert window_from(release_h, read_moment(earliest), read_moment(latest)) == window


def test_a_single_departure_and_a_service_that_has_always_run():
    once = Calendar(5, 7)
    assert (once.days, once.has(0), once.has(1), once.slots_per_period) == (0, True, False, 1)
    assert [len(once.catchable(*hours)) for hours in ((7, 9), (7.1, 9), (0, 5), (0, 4.9))] == [
        1,
        0,
        1,
        0,
    ]
    assert not Calendar(5, 7, 24).has(-1)
    assert Calendar(70, 73, 24).already_running() == Calendar(-2, 1, 24)
    assert read_days("Fri-Mon") == [0, 4, 5, 6]


def test_names():
    assert [tidy(name) for name in (" New\u200b  York ", "12.0", "12.5")] == [
        "New York",
        "12",
        "12.5",
    ]
    assert sorted(["b", "10", "A", "9"], key=name_order) == ["9", "10", "A", "b"]
    assert [nearest(name, ["railway"]) for name in ("railwya", "rai", "ra")] == [
        "railway",
        "railway",
        None,
    ]
    assert unknown("city", "zz", "abcdefgh").endswith("use one of: a, b, c, d, e, f, g, h")
    assert unknown("city", "zz", "abcdefghi").endswith("g, h, ...")


def test_figures_at_their_limits():
    require_figure("x", 0)
    require_figure("x", 1e15, positive=True)
    require_within("x", [1, 3], 1, 3)
    for refuse, message in (
        (lambda: require_figure("x", 1.1e15), "at most 1e"),
        (lambda: require_figure("x", -1e-9), "0 or more"),
        (lambda: require_figure("x", "3"), "not the text '3'"),
        (lambda: require_within("x", [0], 1, 3), "from 1 to 3, not 0"),
        (lambda: require_within("x", [4], 1, 3), "from 1 to 3, not 4"),
        (lambda: Rates(speed_kmh=0), "above 0"),
        (lambda: Transfer(0, 0, 0, -1), "time_h_per_t must be 0 or more"),
        (lambda: Terminal(-1), "an investment must be"),
        (lambda: Scenario("s", 1, 0), "demand factor of s must be above 0"),
        (lambda: Scenario("s", 1, 1, -1), "carbon tax of s"),
        (lambda: Shipment("s", "A", "B", 1, late_cost=-1), "late_cost must be"),
        (lambda: Shipment("s", "A", "B", 1, release_h=-1), "release_h must be"),
    ):
        with pytest.raises(InputError, match=message):
            refuse()
