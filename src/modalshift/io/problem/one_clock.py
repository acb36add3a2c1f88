"""Put the times of all tables on one clock.

Until all tables are read, a date is counted in hours since `EPOCH`, and so is above `DATED_H`.
"""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from modalshift.io.findings import Findings
from modalshift.model import Shipment
from modalshift.model.calendar import WEEK_H, Calendar
from modalshift.model.clock import Clock
from modalshift.model.index import Bools, Records
from modalshift.model.links import CALENDAR
from modalshift.model.times import DATED_H, EPOCH, Form

_SECONDS_PER_HOUR = 3600
#: A time that is this close to a whole second differs from it only by rounding.
_NOISE_S = 1e-6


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
        return calendar._replace(
            opens_h=clock.counted(calendar.opens_h), closes_h=clock.counted(calendar.closes_h)
        )
    if clock.start:  # A weekday counts from the Monday before the start.
        monday_h = -(clock.start_h % WEEK_H)
        calendar = calendar._replace(
            opens_h=calendar.opens_h + monday_h, closes_h=calendar.closes_h + monday_h
        )
    if recurs or clock.start:
        calendar = calendar.already_running()
    return calendar._replace(
        opens_h=_without_noise(calendar.opens_h), closes_h=_without_noise(calendar.closes_h)
    )


def _without_noise(hours: float) -> float:
    """A whole number of seconds gets one value, however it was added up."""
    seconds = _SECONDS_PER_HOUR * hours
    if hours < math.inf and abs(seconds - round(seconds)) < _NOISE_S:
        return round(seconds) / _SECONDS_PER_HOUR
    return hours
