"""Read departures and other times, and put them on one clock."""

import math
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.table import Names, Table
from modalshift.model import InputError, Shipment
from modalshift.model.clock import DATED_H, EPOCH, WEEK_H, Clock, day_number
from modalshift.model.index import Bools, Ints, Records

_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_SHORTEST_REPEAT_H = 1 / 60
#: Marks such a slot, until the clock is known.
_FROM_THE_START = -1e-9


def read_departures(table: Table, links: Records, services: Names) -> tuple[Records, Ints]:
    """Fill in the timetable. Returns the links, one for each day of operation, and their rows."""
    rows = np.arange(len(table))
    if "service" in table.columns:
        links["service"] = np.maximum(table.names("service", services, add=True, blank=True), 0)
    if "depart_from_h" not in table.columns:  # The others then say nothing about a timetable.
        for column in ("depart_until_h", "every_h", "days"):
            table.columns.pop(column, None)
        return links, rows
    opens, closes, every = map(table.figures, ("depart_from_h", "depart_until_h", "every_h"))
    forms, days = _forms(table, "depart_from_h"), _days(table)
    has_days, untimed = np.array(list(map(bool, days)), bool), np.isnan(opens)
    is_blank = np.array([not cell.strip() for cell in table.cells("depart_from_h")], bool)
    table.fault(
        is_blank & ((closes >= 0) | (every > 0) | has_days),
        "depart_from_h",
        "the departure is missing; enter one",
    )
    table.fault(
        (every > 0) & (every < _SHORTEST_REPEAT_H),
        "every_h",
        "is under a minute; for no timetable, empty the departure",
    )
    table.fault(
        has_days & (every > 0) & (every != WEEK_H),
        "every_h",
        "days of operation repeat every week; empty this cell",
    )
    table.fault(
        has_days & (opens > DATED_H),
        "days",
        "goes with a time of day such as 18:00, not with a date",
    )

    # A slot may close at a bare time of day, or on an earlier day of the week: the next such.
    periods = {"time": 24.0, "week": float(WEEK_H)}
    closing = np.array([periods.get(form, 0.0) for form in _forms(table, "depart_until_h")])
    wraps = (closing > 0) & (forms != "") & (closes < opens)
    closes[wraps] = (opens + (closes - opens) % np.where(wraps, closing, 1))[wraps]
    table.fault(closes < opens, "depart_until_h", "the slot closes before it opens; correct it")
    for form, period in periods.items():
        assumed = (forms == form) & np.isnan(every) & ~has_days & (opens < period)
        every[assumed] = period
        if assumed.any():
            row, word = int(assumed.argmax()), "day" if period == 24 else "week"
            table.findings.notice(
                table.place(row, "depart_from_h"),
                f"{table.cells('depart_from_h')[row]} and its like are read as every "
                f"{word}; for a single departure, put 0 under every_h",
            )
    links["depart_from_h"], links["depart_until_h"] = (
        opens,
        np.where(untimed, math.nan, np.fmax(closes, opens)),
    )
    links["every_h"] = np.where(untimed, 0, np.where(has_days, WEEK_H, np.nan_to_num(every)))
    table.fault(
        has_days & (forms == "") & (opens >= 24),
        "depart_from_h",
        "beside days, write a time of day such as 18:00",
    )
    if not has_days.any():
        return _with_open_slots(links, rows, forms != "")
    table.findings.time_forms.setdefault("week", table.place(None, "days"))
    rows = np.repeat(rows, [len(own) or 1 for own in days])
    day, links = np.array([day for own in days for day in own or (math.nan,)]), links[rows]
    shift = np.nan_to_num(24 * day - links["depart_from_h"] // 24 * 24)
    links["depart_from_h"] += shift
    links["depart_until_h"] += shift
    return _with_open_slots(links, rows, (has_days | (forms != ""))[rows])


def _with_open_slots(links: Records, rows: Ints, on_clock: Bools) -> tuple[Records, Ints]:
    """A slot that runs over the end of its day or week is also open when the clock starts."""
    period = links["every_h"]
    wraps = on_clock & (links["depart_from_h"] < period) & (period <= links["depart_until_h"])
    first = links[wraps]
    first["depart_until_h"] -= first["every_h"]
    first["depart_from_h"], first["every_h"] = _FROM_THE_START, 0
    return np.concatenate([links, first]), np.concatenate([rows, rows[wraps]])


def on_one_clock(
    links: Records, shipments: list[Shipment], findings: Findings
) -> tuple[Clock, Records, list[Shipment]]:
    """The clock that the typed times call for. Dates are recounted from the first."""
    forms, is_open = findings.time_forms, links["depart_from_h"] == _FROM_THE_START
    if not {"date", "day"} & forms.keys():
        links["depart_from_h"][is_open] = 0
        if not {"week", "time"} & forms.keys():
            return Clock(), links, shipments
        if "hours" in forms:
            findings.notice(
                forms["hours"],
                "plain hours count from Monday 00:00, so 48 is Wed 00:00 and 18.30 is "
                "18:18; write Mon 18:30 to be sure",
            )
        return Clock("week"), links, shipments
    links = links[~is_open]  # Dates start the clock elsewhere, which is seen to below.
    if "day" in forms:
        findings.notice(
            forms["day"], "a date without a time is read as 00:00; add one to change that"
        )
    if "hours" in forms:
        findings.fault(
            forms["hours"],
            f"has plain hours, and {forms.get('date') or forms['day']} a date; use one form",
        )
    times = [
        *links["depart_from_h"].tolist(),
        *(t for s in shipments for t in (s.release_h, s.earliest_h, s.latest_h)),
    ]
    if any(0 < t < DATED_H for t in times[len(links) :]) and "hours" not in forms:
        findings.fault(
            forms.get("week") or forms["time"],
            "where there are dates, every shipment's times need a date",
        )
    first = (
        min((time for time in times if DATED_H < time < math.inf), default=DATED_H + 24) // 24 * 24
    )
    clock = Clock("date", EPOCH + timedelta(hours=first))
    if any(s.release_h == 0 for s in shipments):
        findings.notice(
            "shipments",
            f"one without a release_h is ready at {clock.text(0)}; enter one to change that",
        )

    opens, every = links["depart_from_h"].copy(), links["every_h"]
    dated, width = opens > DATED_H, np.round((links["depart_until_h"] - opens) * 3600) / 3600
    opens[dated] = list(map(clock.counted, opens[dated].tolist()))
    # A weekly time counts from a Monday. Its first slot is the first that has not closed.
    weekly = ~dated & ~np.isnan(opens)
    period = np.where(every > 0, every, WEEK_H)[weekly]
    opens[weekly] = (opens[weekly] + width[weekly] - first % WEEK_H) % period - width[weekly]
    links["depart_from_h"], links["depart_until_h"] = opens, opens + width
    at = clock.counted
    return (
        clock,
        links,
        [
            replace(
                s, release_h=at(s.release_h), earliest_h=at(s.earliest_h), latest_h=at(s.latest_h)
            )
            for s in shipments
        ],
    )


def _forms(table: Table, column: str) -> Records:
    forms = np.full(len(table), "", "U7")
    own = table.forms.get(column, {})
    forms[list(own)] = list(own.values())
    return forms


def _days(table: Table) -> list[list[int]]:
    days, known = [], dict[str, list[int]]()
    for row, cell in enumerate(table.cells("days")):
        with table.findings.at(table.place(row, "days")):
            if cell not in known:
                known[cell] = _day_numbers(cell)
        days.append(known.get(cell, []))
    table.note("days", sum(map(bool, days)), ", ".join(filter(None, list(known)[:3])))
    return days


def _day_numbers(cell: str) -> list[int]:
    """Mon-Fri; Mon, Wed; daily; or ISO numbers as in 135, where 1 is Monday."""
    text = cell.strip().casefold()
    text = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", _GROUPS.get(text, text))
    text = re.sub(r"(?<=\d)(?=\d)", " ", text)
    found = set[int]()
    for part in filter(None, re.split(r"[\s,;/&.+]+", text)):
        ends = [
            int(end) - 1 if end in tuple("1234567") else day_number(end) for end in part.split("-")
        ]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise InputError(
                f"'{cell.strip()[:40]}' are no days; write them as Mon-Fri, or Mon, Wed, Fri"
            )
        found.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return sorted(found)
