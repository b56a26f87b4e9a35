"""The time that one file of a product covers: a day or a month.

Throughout snowcheck, the "day" of a monthly file is the first day of its month.
"""

from calendar import month_name, monthrange
from datetime import date, timedelta
from enum import StrEnum


class FilePeriod(StrEnum):
    """Its value is the word for it in a rule set and in messages."""

    DAY = "day"
    MONTH = "month"

    @property
    def adjective(self) -> str:
        return {FilePeriod.DAY: "daily", FilePeriod.MONTH: "monthly"}[self]

    @property
    def duration(self) -> str:
        """As ISO 8601 writes it."""
        return {FilePeriod.DAY: "P1D", FilePeriod.MONTH: "P1M"}[self]

    def first_day(self, day: date) -> date:
        """Of the period that has this day."""
        if self is FilePeriod.MONTH:
            return day.replace(day=1)
        return day

    def middle_day(self, day: date) -> date:
        """The day whose season a map of the period shows."""
        if self is FilePeriod.MONTH:
            return day.replace(day=15)
        return day

    def last_day(self, day: date) -> date:
        if self is FilePeriod.MONTH:
            return day.replace(day=monthrange(day.year, day.month)[1])
        return day

    def length(self, day: date) -> timedelta:
        return self.last_day(day) - self.first_day(day) + timedelta(days=1)

    def label(self, day: date) -> str:
        """Such as 2021-02-15, or 2021-02 for a month."""
        if self is FilePeriod.MONTH:
            return day.isoformat()[: len("YYYY-MM")]
        return day.isoformat()

    def when(self, day: date) -> str:
        """Such as "on 2021-02-15", or "in 2021-02"."""
        if self is FilePeriod.MONTH:
            return f"in {self.label(day)}"
        return f"on {self.label(day)}"

    def time_of_year(self, day: date) -> str:
        """Such as "around 15 February", or "in February"."""
        if self is FilePeriod.MONTH:
            return f"in {month_name[day.month]}"
        return f"around {day.day} {month_name[day.month]}"


DAILY = FilePeriod.DAY
MONTHLY = FilePeriod.MONTH
