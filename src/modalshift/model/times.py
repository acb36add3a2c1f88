"""The one parser of times and of days of operation, for tables, flags and Python alike."""

import math
import re
from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from modalshift.model.calendar import DAY_H, WEEK_H
from modalshift.model.tolerance import TOLERANCE

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
#: Dates are first counted from this Monday, which puts them above `DATED_H` and any plain time.
EPOCH = datetime(1900, 1, 1)
DATED_H = 500_000
#: What people write for "no end".
ENDLESS = frozenset({"inf", "+inf", "infinity", "∞", "unlimited"})
#: Timetables count on past midnight, as in 25:30. From here on, h:mm is a number of hours.
_LATEST_TIME_OF_DAY_H = 48

_TIME = re.compile(
    r"(?:^|[\sT,]+)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?"
    r"(?:\s*\(?\+\s*([1-9]\d?)\s*(?:d|days?)?\)?)?$",
    re.IGNORECASE,
)
_WHOLE_HOUR = re.compile(r"(?<![\d:.])(\d\d?) ?([ap]m)$", re.IGNORECASE)
_WEEK = re.compile(r"\s*[,(]?\s*week (\d{1,4})\)?$", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")
_WORDED_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}


class Form(StrEnum):
    """How a time is written. Each value is an example."""

    HOURS = "12.5"
    TIME = "18:00"
    WEEKDAY = "Mon 18:00"
    NUMBERED_WEEK = "Mon 18:00 (week 2)"
    DATE = "2026-03-31"
    DATE_AND_TIME = "2026-03-31 18:00"


class Moment(NamedTuple):
    """A typed time: the start of the day that it names, and the hours from there."""

    form: Form
    day_h: float
    time_h: float
    names_no_time: bool = False

    @classmethod
    def plain(cls, hours: float) -> "Moment":
        """A number of hours."""
        return cls(Form.HOURS, 0.0, hours)

    @property
    def hours(self) -> float:
        """The hours since Monday 00:00 or, for a date, since `EPOCH`."""
        return self.day_h + self.time_h

    @property
    def is_dated(self) -> bool:
        """Whether it names a date."""
        return self.form in (Form.DATE, Form.DATE_AND_TIME)

    @property
    def period_h(self) -> int:
        """How often the text comes true: daily for 18:00, weekly for Mon 18:00, or else 0."""
        if self.form is Form.TIME and self.time_h < _LATEST_TIME_OF_DAY_H:
            return DAY_H
        return WEEK_H if self.form is Form.WEEKDAY else 0

    @property
    def as_an_end(self) -> "Moment":
        """The same as a deadline: a day without a time lasts until its end."""
        return self._replace(time_h=DAY_H) if self.names_no_time else self

    def next_from(self, start_h: float) -> float:
        """The hours at which the text first comes true, at or after a start."""
        if not self.period_h:
            return self.hours
        periods = max(math.ceil((start_h - TOLERANCE - self.hours) / self.period_h), 0)
        return self.hours + periods * self.period_h


def read_moment(text: str) -> Moment | None:
    """The time that a text names; None if it is a plain number or no time at all.

    Raises
    ------
    ValueError
        With advice, for a date that does not exist or can be read in two ways.
    """
    rest = text.strip()
    if rest.casefold() in ENDLESS:
        return Moment.plain(math.inf)
    week = _WEEK.search(rest)
    if week:
        rest = rest[: week.start()]
    rest = _WHOLE_HOUR.sub(r"\1:00\2", rest)
    time = _TIME.search(rest)
    time_h = 0.0
    if time:
        time_h = _hours_of(time)
        rest = rest[: time.start()]
    if time and not rest and not week:
        return Moment(Form.TIME, 0.0, time_h)
    day = _day_number(rest)
    if day is not None and week:
        return Moment(
            Form.NUMBERED_WEEK, WEEK_H * (int(week[1]) - 1) + DAY_H * day, time_h, not time
        )
    if day is not None:
        return Moment(Form.WEEKDAY, DAY_H * day, time_h, not time)
    if time and time[5]:  # After a date, +1 is a time zone.
        return None
    date = _date_after_any_weekday(rest)
    if date is None:
        return None
    day_h = (date - EPOCH) / timedelta(hours=1)
    return Moment(Form.DATE_AND_TIME if time else Form.DATE, day_h, time_h, not time)


def read_days(text: str) -> list[int]:
    """Days of operation, with 0 for Monday: Mon-Fri, Mon Thu, daily, 135 or 1111100.

    Raises
    ------
    ValueError
        With advice, for any other text.
    """
    shown = text.strip()[:40]
    text = text.strip().casefold()
    marked = _days_in_mask(text)
    if marked == []:
        raise ValueError(f"'{shown}' marks no day; delete the row, or mark a day")
    if marked:
        return marked
    if len(text) > 1 and set(text) <= {"0", "1"}:
        raise ValueError(
            f"'{shown}' is no mask of seven days, such as 0111110; if a spreadsheet dropped its "
            "first zeros, store the cell as text"
        )
    text = _GROUPS.get(text, text)
    text = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text)
    text = re.sub(r"(?<=\d)(?=\d)", " ", text)
    days = set[int]()
    for span in filter(None, re.split(r"[\s,;/&.+]+", text)):
        ends = [_day_number(end) for end in span.split("-")]
        if re.fullmatch(r"[1-7](-[1-7])?", span):
            ends = [int(end) - 1 for end in span.split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise ValueError(f"'{shown}' are no days; write them as Mon-Fri, Mon Thu or 1111100")
        length = (ends[-1] - ends[0]) % 7 + 1
        days.update((ends[0] + step) % 7 for step in range(length))
    return sorted(days)


def day_name(day: int) -> str:
    """Mon for 0, and for 7."""
    return DAYS[day % 7][:3].title()


def _days_in_mask(text: str) -> list[int] | None:
    """The days of a text with one character for each, as 1111100, 1-3-5-- or MTWTF--."""
    if len(text) != 7:
        return None
    days = [day for day, mark in enumerate(text) if mark in f"1xy{day + 1}{DAYS[day][0]}"]
    others = {mark for day, mark in enumerate(text) if day not in days}
    return days if len(others) <= 1 and others <= set("0-._n") else None


def _day_number(word: str) -> int | None:
    """0 for Monday, from a day's name or its first two or more letters."""
    word = word.casefold().rstrip(".")
    return next((i for i, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word)), None)


def _hours_of(time: re.Match[str]) -> float:
    hour, minute, second, half_of_day, days_later = time.groups()
    hours = int(hour)
    if half_of_day:
        hours = hours % 12 + (12 if half_of_day.lower() == "pm" else 0)
    return DAY_H * int(days_later or 0) + hours + int(minute) / 60 + float(second or 0) / 3600


def _date_after_any_weekday(text: str) -> datetime | None:
    words = text.replace(",", " ").split()
    weekday = _day_number(words[0]) if words else None
    date = _date(" ".join(words if weekday is None else words[1:]))
    if date and weekday not in (None, date.weekday()):
        raise ValueError(f"{date:%Y-%m-%d} is a {date:%A}, not {words[0]}; correct one of them")
    return date


def _date(text: str) -> datetime | None:
    if found := _NUMERIC_DATE.fullmatch(text):
        return _numeric_date(found)
    for form in _WORDED_DATES:
        try:
            date = datetime.strptime(text.replace("-", " "), form)
        except ValueError:
            continue
        return _date(f"{date:%Y-%m-%d}")
    return None


def _numeric_date(found: re.Match[str]) -> datetime:
    text = found[0]
    numbers = [int(part) for part in found.groups()]
    first, second, _ = numbers
    if len(found[1]) == 4:
        year, month, day = numbers
    elif len(found[3]) < 4 or (first <= 12 and second <= 12 and first != second):
        raise ValueError(
            f"'{text}' can be read as two dates; write it as year-month-day, such as 2026-03-31"
        )
    elif second <= 12:
        day, month, year = numbers
    else:
        month, day, year = numbers
    try:
        date = datetime(year, month, day)
    except ValueError:
        raise ValueError(f"there is no date {text}; correct it") from None
    if not 1970 <= year <= 2200:
        raise ValueError(f"'{text}' is not between 1970 and 2200; correct it")
    return date
