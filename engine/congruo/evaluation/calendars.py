"""Working days: a country's, less the user's own closing days."""

from collections.abc import Mapping
from datetime import date, timedelta

from congruo.language.source import Text, error
from congruo.language.tree import FaultError

MAX_DAYS = 3660


class WorkingDays:
    """`used` holds each day that was looked at: working, weekend, holiday or closed.

    `recorded` is an earlier run's `used`, which prevails over the holidays library.
    """

    def __init__(self, country: Text, closed: set[date], recorded: Mapping[str, str]) -> None:
        import holidays

        try:
            self._holidays = holidays.country_holidays(str(country), language="en_US")
        except (NotImplementedError, TypeError):
            hint = "Write its two-letter ISO code."
            raise error(country, "unknown-name", f"No holidays are known for `{country}`.", hint) from None
        self._closed, self._recorded = closed, recorded
        self.used: dict[str, str] = {}

    def add(self, day: date, count: int) -> date:
        if abs(count) > MAX_DAYS:
            raise FaultError(f"it counts more than {MAX_DAYS} working days")
        step, left = timedelta(days=1 if count > 0 else -1), abs(count)
        while left:
            day += step
            kind = self.used[day.isoformat()] = "closed" if day in self._closed else self._kind(day)
            left -= kind == "working"
        return day

    def _kind(self, day: date) -> str:
        if day.isoformat() in self._recorded:
            return self._recorded[day.isoformat()]
        if not self._holidays.start_year <= day.year <= self._holidays.end_year:
            raise FaultError(f"the holidays of {day.year} are not known")
        return "working" if self._holidays.is_working_day(day) else "holiday" if day in self._holidays else "weekend"
