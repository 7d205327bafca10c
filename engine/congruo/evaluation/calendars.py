"""Working days: a country's, less the user's own closing days."""

from collections.abc import Mapping
from copy import copy
from datetime import date, timedelta
from threading import Lock

from congruo.language.source import Text, error
from congruo.language.tree import FaultError
from congruo.messages import say

MAX_DAYS = 3660


class WorkingDays:
    """A calendar, which remembers what it was asked.

    `used` holds each day that was looked at: working, weekend, holiday or closed.
    `recorded` is an earlier run's `used`, which prevails over the holidays library.
    """

    def __init__(self, country: Text, closed: set[date], recorded: Mapping[str, str]) -> None:
        import holidays

        try:
            self._holidays = holidays.country_holidays(str(country), language="en_US")
        except (NotImplementedError, TypeError):
            hint = "Write its two-letter ISO code."
            message = say("No holidays are known for `{country}`.", country=country)
            raise error(country, "unknown-name", message, hint) from None
        self._closed, self._recorded, self._lock = closed, recorded, Lock()
        self.used: dict[str, str] = {}

    def add(self, day: date, count: int) -> date:
        if abs(count) > MAX_DAYS:
            raise FaultError(say("it counts more than {most} working days", most=MAX_DAYS))
        step, left = timedelta(days=1 if count > 0 else -1), abs(count)
        while left:
            day += step
            if self.is_working_day(day):
                left -= 1
        return day

    def is_working_day(self, day: date) -> bool:
        kind = "closed" if day in self._closed else self.country_kind(day)
        return self.used.setdefault(day.isoformat(), kind) == "working"

    def is_holiday(self, day: date) -> bool:
        """Say whether it is one of the country's holidays, on any day of the week. A closing day is not one."""
        kind = self.country_kind(day)
        self.used[day.isoformat()] = "closed" if day in self._closed and kind != "holiday" else kind
        return kind == "holiday"

    def unused_copy(self) -> "WorkingDays":
        fresh = copy(self)
        fresh.used = {}
        return fresh

    def country_kind(self, day: date) -> str:
        """Return `working`, `weekend` or `holiday`, whatever the user's closing days."""
        if day.isoformat() in self._recorded:
            return self._recorded[day.isoformat()]
        if not self._holidays.start_year <= day.year <= self._holidays.end_year:
            raise FaultError(say("the holidays of {year} are not known", year=day.year))
        with self._lock:  # the library fills in a year when it is first asked about it
            if self._holidays.is_working_day(day):
                return "working"
            return "holiday" if day in self._holidays else "weekend"
