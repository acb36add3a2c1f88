"""Read the timetable of each row of links as its calendar, and put all times on one clock."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.cell import NOTHING
from modalshift.io.figures.values import none_for_blanks, read_figures, read_times, says_endless
from modalshift.io.findings import Findings
from modalshift.io.roles.table import Table
from modalshift.model import InputError, Shipment
from modalshift.model.calendar import DAY_H, WEEK_H, Calendar, rotated_days
from modalshift.model.clock import Clock
from modalshift.model.index import Bools, Floats, Records
from modalshift.model.links import CALENDAR
from modalshift.model.names import name_key
from modalshift.model.times import DATED_H, EPOCH, Form, Moment, day_name, read_days
from modalshift.model.tolerance import TOLERANCE

#: Without a column depart_from_h, these say nothing about a timetable.
_NEED_A_DEPARTURE = ("depart_until_h", "arrive_h", "every_h", "days")
_MINUTE_H = 1 / 60
_SECONDS_PER_HOUR = 3600
_DAYS_PER_WEEK = 7
_DAYS_IN_A_SUMMARY = 3
#: The forms of a time that name no day.
_DAYLESS = (Form.HOURS, Form.TIME)
#: A time that is this close to a whole second differs from it only by rounding.
_NOISE_S = 1e-6


class _RowTimes(NamedTuple):
    """What one row says. None is a blank."""

    opens: Moment
    closes: Moment | None
    arrives: Moment | None
    every_h: float | None
    days: tuple[int, ...]


class _Schedule(NamedTuple):
    """What one row means.

    Attributes
    ----------
    calendar
        Its slots.
    travel_h
        The hours from its departure to its arrival; NaN if it gives none.
    recurs
        Whether it has always run, so that a slot from before hour 0 may still be open.
    needs_a_date
        Whether its slots depend on which day or week is the first. Among dates, none is.
    """

    calendar: Calendar
    travel_h: float
    recurs: bool
    needs_a_date: bool


class _CellError(InputError):
    """A fault in one column of a row."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


def read_timetable(table: Table, links: Records) -> Bools:
    """Fill in the calendar of each row's link, and its ``time_h`` if an arrival gives that.

    Returns which rows recur. Dates are left in hours since `EPOCH`, until the clock is known.
    """
    recurs = np.zeros(len(table), bool)
    if "depart_from_h" not in table.columns and not table.edits.keys() & _NEED_A_DEPARTURE:
        table.drop(_NEED_A_DEPARTURE, "there is no column depart_from_h")
        return recurs
    rows, schedules = _read_rows(table)
    links[list(CALENDAR)][rows] = [tuple(schedule.calendar) for schedule in schedules]
    recurs[rows] = [schedule.recurs for schedule in schedules]
    travel_h = np.full(len(table), math.nan)
    travel_h[rows] = [schedule.travel_h for schedule in schedules]
    _use_arrivals(table, links, travel_h)
    return recurs


def _read_rows(table: Table) -> tuple[list[int], list[_Schedule]]:
    """The rows that have a timetable, and what each means."""
    findings = table.findings
    times = [read_times(table, field) for field in ("depart_from_h", "depart_until_h", "arrive_h")]
    # A period without end is a single departure.
    periods_h = np.where(says_endless(table, "every_h"), 0.0, read_figures(table, "every_h"))
    columns = zip(*times, none_for_blanks(periods_h), _days(table), strict=True)
    rows = []
    schedules = []
    known: dict[_RowTimes, _Schedule] = {}
    for row, (opens, closes, arrives, every_h, days) in enumerate(columns):
        if opens is None:
            # A departure that could not be read is not blank, and has its own fault.
            says_more = closes or arrives or every_h or days
            if says_more and name_key(table.cells("depart_from_h")[row]) in NOTHING:
                place = table.place(row, "depart_from_h")
                findings.fault(place, "the departure is missing; enter one")
            continue
        cells = _RowTimes(opens=opens, closes=closes, arrives=arrives, every_h=every_h, days=days)
        if cells not in known:
            try:
                known[cells] = _schedule(cells)
            except _CellError as error:
                findings.fault(table.place(row, error.column), str(error))
                continue
            _notice_assumptions(table, row, cells, known[cells])
        rows.append(row)
        schedules.append(known[cells])
        if known[cells].needs_a_date:
            findings.undated.append(table.place(row, "depart_from_h"))
    return rows, schedules


def _schedule(cells: _RowTimes) -> _Schedule:
    if cells.opens.hours == math.inf:
        raise _CellError("depart_from_h", "a departure cannot be inf; for no timetable, empty it")
    opens = _on_first_day(cells) if cells.days else cells.opens
    closes_h = opens.hours
    if cells.closes:
        closes_h = _end_h("depart_until_h", cells, opens, cells.closes.as_an_end)
    every_h = _period_h(cells, closes_h)
    day_bits = sum(1 << day for day in cells.days)
    calendar = Calendar(
        opens_h=opens.hours,
        closes_h=closes_h,
        every_h=every_h,
        days=rotated_days(day_bits, _weekday(opens)),
    )
    # A first departure after the first period, as at 18:00 and then every 6 h, is a real start.
    first_time_h = opens.day_h + opens.time_h % DAY_H
    recurs = bool(opens.period_h) and first_time_h < every_h
    repeats_alike = _divides(every_h, opens.period_h) and closes_h < math.inf
    return _Schedule(
        calendar=calendar,
        travel_h=_travel_h(cells, opens),
        recurs=recurs,
        needs_a_date=not opens.is_dated and not repeats_alike,
    )


def _on_first_day(cells: _RowTimes) -> Moment:
    """The departure on one of its days: that which it names, or else the first."""
    opens = cells.opens
    if opens.form is Form.HOURS and opens.hours >= DAY_H:
        raise _CellError("depart_from_h", "beside days, write a time of day such as 18:00")
    if opens.form in _DAYLESS:
        return Moment(Form.WEEKDAY, day_h=DAY_H * cells.days[0], time_h=opens.time_h)
    if _weekday(opens) not in cells.days:
        raise _CellError(
            "depart_from_h",
            f"is a {day_name(_weekday(opens))}, and the days are "
            f"{' '.join(map(day_name, cells.days))}; write the time of day alone, or correct one",
        )
    return opens


def _weekday(moment: Moment) -> int:
    return int(moment.day_h // DAY_H) % _DAYS_PER_WEEK


def _end_h(column: str, cells: _RowTimes, opens: Moment, end: Moment) -> float:
    """When a slot closes or a trip arrives. A time of day or a weekday is the next such."""
    if end.form is Form.TIME:
        end = end._replace(day_h=opens.day_h)
    elif len(cells.days) > 1 and cells.opens.form in _DAYLESS:
        if end.form is not Form.HOURS:
            raise _CellError(
                column, "beside several days, write a time of day such as 06:00, or 06:00+1"
            )
    elif end.is_dated and not opens.is_dated:
        raise _CellError(column, "is a date, and the departure is not; give both or neither one")
    if end.form is Form.HOURS and cells.opens.form in _DAYLESS:
        end = end._replace(day_h=opens.day_h)  # Both count from the day of operation.
    end_h = end.next_from(opens.hours)
    if end_h < opens.hours - TOLERANCE:
        if column == "depart_until_h":
            raise _CellError(column, "the slot closes before it opens; correct it")
        raise _CellError(column, "the arrival is before the departure; correct it")
    return max(end_h, opens.hours)


def _period_h(cells: _RowTimes, closes_h: float) -> float:
    """How often a slot repeats. Without ``every_h``, 18:00 is daily and Tue 18:00 is weekly."""
    every_h = cells.every_h
    if cells.days:
        is_daily = len(cells.days) == _DAYS_PER_WEEK and every_h == DAY_H
        if every_h and every_h != WEEK_H and not is_daily:
            raise _CellError("every_h", "days of operation repeat every week; empty this cell")
        return WEEK_H
    if every_h is None:
        return cells.opens.period_h if closes_h < math.inf else 0.0
    if 0 < every_h < _MINUTE_H:
        raise _CellError("every_h", "is under a minute; for no timetable, empty the departure")
    return every_h


def _travel_h(cells: _RowTimes, opens: Moment) -> float:
    """The hours from the opening of the slot to the arrival; NaN without an arrival."""
    if cells.arrives is None:
        return math.nan
    if cells.arrives.hours == math.inf:
        raise _CellError("arrive_h", "an arrival cannot be inf; to close the link, delete its row")
    hours = _end_h("arrive_h", cells, opens, cells.arrives) - opens.hours
    if cells.arrives.period_h and hours <= TOLERANCE:
        raise _CellError("arrive_h", "is the departure's own time; for a day later, add +1")
    if cells.arrives.form is Form.HOURS:
        return hours
    return round(_SECONDS_PER_HOUR * hours) / _SECONDS_PER_HOUR


def _divides(every_h: float, period_h: float) -> bool:
    """Whether slots that are so far apart fall on the same times in each period."""
    if not 0 < every_h <= period_h:
        return False
    slots = period_h / every_h
    return math.isclose(slots, round(slots))


def _notice_assumptions(table: Table, row: int, cells: _RowTimes, schedule: _Schedule) -> None:
    for field, moment in (("depart_from_h", cells.opens), ("arrive_h", cells.arrives)):
        if moment and moment.form is Form.DATE:
            notice = "a date without a time is read as 00:00; add one to change that"
            table.notice_once("date", table.place(row, field), notice)
    every_h = schedule.calendar.every_h
    if every_h and cells.every_h is None and not cells.days:
        table.notice_once(
            f"every {every_h} h",
            table.place(row, "depart_from_h"),
            f"{table.cells('depart_from_h')[row]} and its like are read as every "
            f"{'day' if every_h == DAY_H else 'week'}; for a single departure, put 0 under every_h",
        )
    if cells.arrives and cells.arrives.form is Form.TIME and cells.arrives.time_h < DAY_H:
        table.notice_once(
            "arrival",
            table.place(row, "arrive_h"),
            f"{table.cells('arrive_h')[row]} and its like are read as the first such time after "
            "the departure; for two days after its day, add +2",
        )


def _use_arrivals(table: Table, links: Records, travel_h: Floats) -> None:
    """Fill each blank duration from the arrival. A given one is kept, as it can span days."""
    given_h = links["time_h"]
    # An arrival may leave out whole days, so only the times of day are compared.
    apart_h = (given_h - travel_h + DAY_H / 2) % DAY_H - DAY_H / 2
    disagrees = np.abs(apart_h) > _MINUTE_H
    if disagrees.any():
        row = int(disagrees.argmax())
        table.findings.notice(
            table.place(row, "arrive_h"),
            f"does not fit the travel time of {given_h[row]:g} h, which is used; to use the "
            "arrival, empty that cell",
        )
    links["time_h"] = np.where(np.isnan(given_h), travel_h, given_h)


def _days(table: Table) -> list[tuple[int, ...]]:
    """Each row's days of operation, with 0 for Monday."""
    days = []
    known: dict[str, tuple[int, ...]] = {}
    for row, cell in enumerate(table.cells("days")):
        try:
            if cell not in known:
                known[cell] = tuple(read_days(cell))
        except ValueError as error:
            table.findings.fault(table.place(row, "days"), str(error))
        days.append(known.get(cell, ()))
    examples = filter(None, list(known)[:_DAYS_IN_A_SUMMARY])
    table.record("days", sum(map(bool, days)), ", ".join(examples))
    return days


# Put the times of all tables on one clock. Until all tables are read, a date is counted in hours
# since EPOCH, and so is above DATED_H.


def choose_clock(shipments: list[Shipment], findings: Findings) -> Clock:
    """The clock that the typed times call for. With dates, it starts on the day of the first."""
    forms = findings.time_forms
    date_place = forms.get(Form.DATE_AND_TIME) or forms.get(Form.DATE)
    if date_place:
        _report_times_among_dates(date_place, findings)
        clock = Clock("date", start=EPOCH + timedelta(hours=findings.first_date_h))
        if any(shipment.release_h == 0 for shipment in shipments):
            findings.notice(
                "shipments",
                f"one without a release_h is ready at {clock.text(0)}; enter one to change that",
            )
        return clock
    if forms.keys() <= {Form.HOURS}:
        return Clock()
    if Form.HOURS in forms:
        findings.notice(
            forms[Form.HOURS],
            "plain hours count from Monday 00:00, so 48 is Wed 00:00 and 18.30 is "
            "18:18; write Mon 18:30 to be sure",
        )
    return Clock("week")


def rebase_links(links: Records, recurs: Bools, clock: Clock) -> None:
    """Count the links' calendars from the clock's hour 0, in place."""
    if clock.form == "hours":
        return
    timed = np.flatnonzero(~np.isnan(links["depart_from_h"]))
    calendars = links[list(CALENDAR)]
    rows = list(zip(calendars[timed].tolist(), recurs[timed].tolist(), strict=True))
    rebased = {}
    for cells, does_recur in set(rows):  # Many links share a calendar.
        rebased[cells, does_recur] = _rebased(Calendar(*cells), does_recur, clock)
    calendars[timed] = [rebased[row] for row in rows]


def rebase_shipments(shipments: list[Shipment], clock: Clock) -> list[Shipment]:
    """The shipments, with their times counted from the clock's hour 0."""
    if clock.start is None:
        return shipments
    return [
        replace(
            shipment,
            release_h=clock.counted(shipment.release_h),
            earliest_h=clock.counted(shipment.earliest_h),
            latest_h=clock.counted(shipment.latest_h),
        )
        for shipment in shipments
    ]


def _report_times_among_dates(date_place: str, findings: Findings) -> None:
    """Refuse the times that have no meaning beside the date at some place."""
    forms = findings.time_forms
    if Form.HOURS in forms:
        findings.fault(forms[Form.HOURS], f"has plain hours, and {date_place} a date; use one form")
        return
    for place in findings.undated:
        findings.fault(
            place,
            f"{date_place} is a date, so this needs one too; only a departure that is the same "
            "every day or week can do without",
        )


def _rebased(calendar: Calendar, recurs: bool, clock: Clock) -> Calendar:
    if calendar.opens_h > DATED_H and clock.start:
        return _with_slot_moved(calendar, clock.counted)
    if clock.start:  # A weekday counts from the Monday before the start.
        calendar = _with_slot_moved(calendar, lambda hours: hours - clock.start_h % WEEK_H)
    if recurs or clock.start:
        calendar = calendar.already_running()
    return _with_slot_moved(calendar, _without_noise)


def _with_slot_moved(calendar: Calendar, move: Callable[[float], float]) -> Calendar:
    return calendar._replace(opens_h=move(calendar.opens_h), closes_h=move(calendar.closes_h))


def _without_noise(hours: float) -> float:
    """A whole number of seconds gets one value, however it was added up."""
    seconds = _SECONDS_PER_HOUR * hours
    if hours < math.inf and abs(seconds - round(seconds)) < _NOISE_S:
        return round(seconds) / _SECONDS_PER_HOUR
    return hours
