"""The parser of times and days, and a link's calendar, on cases that can be checked on paper."""

import math
from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import modalshift as ms
from modalshift.model.calendar import Calendar
from modalshift.model.clock import Clock
from modalshift.model.times import read_days, read_moment
from tests.support import network, one_shipment

TUESDAY_AND_FRIDAY = Calendar(42, 44, 168, 0b1001)


@pytest.mark.parametrize(
    ("text", "hours", "period_h"),
    [
        ("18:00", 18, 24),
        ("6pm", 18, 24),
        ("12:30 am", 0.5, 24),
        ("24:00", 24, 24),
        ("25:30", 25.5, 24),
        ("04:00+1", 28, 24),
        ("100:30", 100.5, 0),
        ("Fri 24:00", 120, 168),
        ("Tue 06:00 (week 2)", 198, 0),
        ("inf", math.inf, 0),
        ("∞", math.inf, 0),
    ],
)
def test_times(text, hours, period_h):
    moment = read_moment(text)
    assert (moment.hours, moment.period_h) == (hours, period_h)


@pytest.mark.parametrize("text", ["12.5", "noon", "2026-03-02 05:00+1", "2026-03-02 05:00+01:00"])
def test_what_is_no_time(text):
    assert read_moment(text) is None


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((text, [0, 1, 2, 3, 4]) for text in ("Mon-Fri", "weekdays", "1111100", "12345", "1-5")),
        *((text, [0, 1, 2, 3, 4]) for text in ("MTWTF--", "YYYYYNN", "Mo to Fr")),
        *((text, [0, 2, 4]) for text in ("135", "1.3.5..", "1-3-5--", "1010100", "Mon, Wed & Fri")),
        ("1111111", [0, 1, 2, 3, 4, 5, 6]),
        ("0000011", [5, 6]),
        ("Sat-Mon", [0, 5, 6]),
        ("1-3.5-7", [0, 1, 2, 4, 5, 6]),
        ("1", [0]),
        ("", []),
    ],
)
def test_days(text, days):
    assert read_days(text) == days


@pytest.mark.parametrize(
    ("text", "advice"),
    [("111110", "seven days"), ("11", "seven days"), ("0000000", "no day"), ("Mon-8", "no days")],
)
def test_days_that_are_refused(text, advice):
    with pytest.raises(ValueError, match=advice):
        read_days(text)


def test_a_calendar_with_two_days():
    assert [TUESDAY_AND_FRIDAY.opens(slot) for slot in range(5)] == [42, 114, 210, 282, 378]
    ready_h = 0, 44, 44.001, 116, 117, 212.5
    assert list(map(TUESDAY_AND_FRIDAY.first_catchable, ready_h)) == [0, 0, 1, 1, 2, 3]
    assert TUESDAY_AND_FRIDAY.catchable(43, 210) == range(3)
    assert TUESDAY_AND_FRIDAY.already_running() == TUESDAY_AND_FRIDAY
    # Wednesday, and Sunday night until 02:00.
    assert Calendar(70, 74, 168, 0b10001).already_running() == Calendar(-2, 2, 168, 0b1001)


@given(
    opens=st.integers(-30, 200),
    width=st.sampled_from([0, 3, 24, 200]),
    days=st.integers(0, 63).map(lambda bits: 2 * bits + 1),
    ready=st.integers(0, 500),
    wait=st.integers(0, 200),
)
def test_a_calendar_agrees_with_the_list_of_its_slots(opens, width, days, ready, wait):
    starts = [opens + 24 * day for day in range(60) if days >> day % 7 & 1]
    calendar = Calendar(opens, opens + width, 168, days)
    assert [calendar.opens(slot) for slot in range(len(starts))] == starts
    in_reach = [slot for slot, h in enumerate(starts) if ready <= h + width and h <= ready + wait]
    assert list(calendar.catchable(ready, ready + wait)) == in_reach


def test_python_takes_the_times_that_tables_do():
    problem = one_shipment(network([("A", "B", "road", 1, 1)]), "A", "B")
    friday = problem.with_shipments(replace(problem.shipments[0], release_h=114))

    def window(problem):
        return problem.shipments[0].earliest_h, problem.shipments[0].latest_h

    assert window(friday.with_window("Sat 08:00", "Mon 06:00")) == (128, 174)
    assert window(friday.with_window(0, "06:00")) == (0, 126)
    assert window(friday.with_deadline("24:00")) == (0, 120)
    assert window(friday.with_deadline("Mon 06:00 (week 1)")) == (0, 6)
    assert window(friday.with_window("1.5", "inf")) == (1.5, math.inf)

    dated = replace(
        problem, network=replace(problem.network, clock=Clock("date", datetime(2026, 3, 2)))
    )
    assert window(dated.with_window("2026-02-01", datetime(2026, 3, 3, 6))) == (0, 30)
    assert window(dated.with_deadline(date(2026, 3, 4))) == (0, 72)
    assert window(dated.with_deadline(datetime(2026, 3, 4))) == (0, 48)
    for time, advice in (("Mon 06:00", "form of the tables"), ("2026-01-01", "before the first")):
        with pytest.raises(ms.InputError, match=advice):
            dated.with_deadline(time)


@pytest.mark.parametrize(
    "columns",
    [
        {"capacity_t": math.nan},
        {"cost_per_t": math.nan},
        {"depart_from_h": math.inf, "depart_until_h": math.inf},
        {"depart_from_h": 1, "depart_until_h": math.nan},
        {"depart_from_h": 1, "depart_until_h": 1, "every_h": math.nan},
        {"depart_from_h": 1, "depart_until_h": 1, "every_h": 24, "days": 0b11},
    ],
)
def test_no_network_holds_a_figure_that_a_solver_cannot_use(columns):
    with pytest.raises(ms.InputError):
        network([("A", "B", "road", 1, 1)]).with_links(**columns)
