"""Times as people write them: hours, days of the week, or dates. The model counts hours."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from modalshift.model.errors import InputError

WEEK_H = 168
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
#: Dates are first counted from this Monday, which puts them above `DATED_H` and any plain time.
EPOCH, DATED_H = datetime(1900, 1, 1), 500_000
_HOUR = timedelta(hours=1)
_TIME = re.compile(
    r"(?:^|[\sT,]+)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?$", re.IGNORECASE
)
_WEEK = re.compile(r"\s*[,(]?\s*week (\d{1,4})\)?$", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")
_WORDED_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


class Moment(NamedTuple):
    """A typed time. Its form is ``time`` (of day), ``week``, ``date`` or ``day`` (a bare date)."""

    hours: float
    form: str


def day_number(word: str) -> int | None:
    """0 for Monday, from a day's name or its first two or more letters."""
    word = word.casefold().rstrip(".")
    return next((i for i, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word)), None)


def read_moment(text: str) -> Moment | None:
    """The moment that a text names, or None if it is no time. Raises ValueError with advice."""
    week = _WEEK.search(text := text.strip())
    rest = text[: week.start()] if week else text
    rest = re.sub(r"(?i)(?<![\d:.])(\d\d?) ?([ap]m)$", r"\1:00\2", rest)
    hours, time = 0.0, _TIME.search(rest)
    if time:
        hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
        hours, rest = hour + int(time[2]) / 60 + float(time[3] or 0) / 3600, rest[: time.start()]
        if not rest and not week:
            return Moment(hours, "time")
    if (day := day_number(rest)) is not None:
        return Moment(WEEK_H * (int(week[1]) - 1 if week else 0) + 24 * day + hours, "week")
    first, _, after = rest.replace(",", " ").partition(" ")
    date = _date(
        " ".join((after if day_number(first) is not None else rest).replace(",", " ").split())
    )
    return Moment((date - EPOCH) / _HOUR + hours, "date" if time else "day") if date else None


def _date(text: str) -> datetime | None:
    if found := _NUMERIC_DATE.fullmatch(text):
        a, b, c = map(int, found.groups())
        if len(found[1]) < 4 and (len(found[3]) < 4 or (a <= 12 and b <= 12 and a != b)):
            raise ValueError(
                f"'{text}' can be read as two dates; write it as year-month-day, such as 2026-03-31"
            )
        year, month, day = (a, b, c) if len(found[1]) == 4 else (c, b, a) if b <= 12 else (c, a, b)
        try:
            date = datetime(year, month, day)
        except ValueError:
            raise ValueError(f"there is no date {text}; correct it") from None
        if not 1970 <= year <= 2200:
            raise ValueError(f"'{text}' is not between 1970 and 2200; correct it")
        return date
    for form in _WORDED_DATES:
        try:
            return _date(f"{datetime.strptime(text.replace('-', ' '), form):%Y-%m-%d}")
        except ValueError:
            continue
    return None


@dataclass(frozen=True)
class Clock:
    """How a network's times are written. Hour 0 is ``start``, or else a Monday at 00:00."""

    form: str = "hours"
    start: datetime | None = None

    def text(self, hours: float, seconds: bool = False) -> str:
        """A time in this form. Plain hours come without their unit."""
        if self.form == "hours" or not hours < 1e7:
            return f"{hours:,.2f}"
        step = 1 if seconds and round(hours * 3600) % 60 else 60
        moment = (self.start or EPOCH) + timedelta(seconds=step * round(hours * 3600 / step))
        time = f"{moment:%H:%M:%S}" if step == 1 else f"{moment:%H:%M}"
        if self.form == "date":
            return f"{moment:%Y-%m-%d} {time}"
        week = (moment - EPOCH).days // 7 + 1
        return f"{DAYS[moment.weekday()][:3].title()} {time}" + f" (week {week})" * (week > 1)

    def deadline_text(self, hours: float) -> str:
        """A time rounded up to the minute, so that an arrival at ``hours`` meets it."""
        return self.text(math.ceil(60 * hours - 1e-5) / 60)

    def phrase(self, hours: float) -> str:
        """A time for a sentence."""
        return f"{hours:.6g} h" if self.form == "hours" else self.text(hours, seconds=True)

    def hours(self, text: str) -> float:
        """A typed time on this clock. A plain number counts hours."""
        try:
            return float(text)
        except ValueError:
            pass
        try:
            moment = read_moment(text)
        except ValueError as error:
            raise InputError(str(error)) from None
        if moment is None:
            raise InputError(f"'{text}' is no time such as 12.5, Mon 18:00 or 2026-03-31 18:00")
        if (moment.hours > DATED_H) != (self.form == "date"):
            raise InputError(f"'{text}' is not in the form of the tables, such as {self.text(42)}")
        return self.counted(moment.hours)

    def counted(self, hours: float) -> float:
        """Hours since `EPOCH` as hours on this clock, to the second."""
        if self.start is None or not DATED_H < hours < math.inf:
            return hours
        return round(3600 * (hours - (self.start - EPOCH) / _HOUR)) / 3600
