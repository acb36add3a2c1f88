"""A network's clock: the model counts hours, and people write weekdays or dates."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from modalshift.model.calendar import DAY_H
from modalshift.model.errors import InputError
from modalshift.model.times import DATED_H, EPOCH, Moment, day_name, read_moment

#: A time as a flag or a Python argument gives it: hours, or anything that a table's cell holds.
Time = float | str | date
#: From here on, hours are shown as a number in every form.
_LAST_HOUR = 1e7


@dataclass(frozen=True)
class Clock:
    """How a network's times are written: as ``hours``, by the ``week``, or with a ``date``.

    Hour 0 is ``start``, or else a Monday at 00:00.
    """

    form: str = "hours"
    start: datetime | None = None

    @property
    def start_h(self) -> float:
        """The hours from `EPOCH`, which is a Monday, to hour 0."""
        return ((self.start or EPOCH) - EPOCH) / timedelta(hours=1)

    def can_name(self, hours: float) -> bool:
        """Whether a time is written as a weekday or a date, and not as a number."""
        return self.form != "hours" and hours < _LAST_HOUR

    def text(self, hours: float, seconds: bool = False) -> str:
        """A time in this form. Plain hours come without their unit."""
        if not self.can_name(hours):
            return f"{hours:,.2f}"
        shows_seconds = seconds and round(hours * 3600) % 60 > 0
        step_s = 1 if shows_seconds else 60
        moment = (self.start or EPOCH) + timedelta(seconds=step_s * round(hours * 3600 / step_s))
        time = f"{moment:%H:%M:%S}" if shows_seconds else f"{moment:%H:%M}"
        if self.form == "date":
            return f"{moment:%Y-%m-%d} {time}"
        week = (moment - EPOCH).days // 7 + 1
        text = f"{day_name(moment.weekday())} {time}"
        return f"{text} (week {week})" if week > 1 else text

    def deadline_text(self, hours: float) -> str:
        """A time rounded up to the minute, so that an arrival at ``hours`` meets it."""
        return self.text(math.ceil(60 * hours - 1e-5) / 60)

    def phrase(self, hours: float) -> str:
        """A time for a sentence."""
        return f"{hours:.6g} h" if self.form == "hours" else self.text(hours, seconds=True)

    def cell(self, hours: float, once: bool = False) -> float | str:
        """A time for a table that is to be read again.

        With ``once``, a weekday names its week, and so cannot be taken for any other such day.
        """
        if not self.can_name(hours):
            return hours
        if self.form == "week" and abs(3600 * hours - round(3600 * hours)) > 1e-6:
            return hours
        text = self.text(hours, seconds=True)
        return f"{text} (week 1)" if once and self.form == "week" and "week" not in text else text

    def read(self, time: Time) -> Moment:
        """A time that a flag or an argument gives, counted on this clock."""
        if not isinstance(time, str | date):
            return Moment.plain(time)
        text = str(time)
        try:
            moment = read_moment(text)
        except ValueError as error:
            raise InputError(str(error)) from None
        if moment is None:
            return Moment.plain(_number_of_hours(text))
        if moment.hours < math.inf and moment.is_dated != (self.form == "date"):
            raise InputError(f"'{text}' is not in the form of the tables, such as {self.text(42)}")
        return moment._replace(day_h=moment.day_h - self.start_h)

    def counted(self, hours: float) -> float:
        """Hours since `EPOCH` as hours on this clock, to the second."""
        if self.start is None or not DATED_H < hours < math.inf:
            return hours
        return round(3600 * (hours - self.start_h)) / 3600


def window_from(release_h: float, earliest: Moment, latest: Moment) -> tuple[float, float]:
    """A shipment's window in hours. A weekday or a time of day is the next such time."""
    earliest_h = earliest.next_from(release_h)
    latest = latest.as_an_end
    latest_h = latest.next_from(max(release_h, earliest_h))
    if latest.time_h >= DAY_H and latest_h == release_h:
        latest_h += latest.period_h  # 24:00 ends the day of the release, and does not begin it.
    return earliest_h, latest_h


def _number_of_hours(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"'{text}' is no time such as 12.5, Mon 18:00 or 2026-03-31 18:00"
        ) from None
