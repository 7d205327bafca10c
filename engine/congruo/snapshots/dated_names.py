"""The date in the name of a file or sheet, as in `orders_2025-03-13 final`."""

import re

from congruo.snapshots.cells.wordy_dates import MONTHS

_DAY, _MONTH, _YEAR = "(?:0[1-9]|[12][0-9]|3[01])", "(?:0[1-9]|1[0-2])", "(?:19|20)[0-9]{2}"
_WORDY_DATE = rf"[0-3]?[0-9][-_. ]?(?i:{'|'.join(MONTHS)})[-_. ]?{_YEAR}"
_DATE = rf"(?:{_YEAR}[-_. ]?{_MONTH}[-_. ]?{_DAY}|{_DAY}[-_. ]?{_MONTH}[-_. ]?{_YEAR}|{_WORDY_DATE})"


def before_date(name: str) -> str:
    """`orders_` of `orders_2025-03-13 final`. Empty if the name has no date."""
    found = re.search(_DATE, name)
    return name[: found.start()] if found else ""


def any_date(name: str) -> str:
    """A pattern for this name on any day: its dates become a `*`."""
    return re.sub(_DATE, "*", name)
