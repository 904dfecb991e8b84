"""Epochs as users give them: a decimal year or a date."""

import calendar
import re
from datetime import date

from datumlink._readers.numbers import parse_number
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference._arrays import checked_epoch

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})([-./])(?P<month>\d\d?)\2(?P<day>\d\d?)([T ]\d\d:.*)?")
# With slashes or hyphens, a day and a month could stand in either order.
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})")


def decimal_year(day: date) -> float:
    """At the start of the day, to the nearest hour."""
    days = 365 + calendar.isleap(day.year)
    return round(day.year + (day.timetuple().tm_yday - 1) / days, 4)


def parse_epoch(value: float | str | date) -> float:
    if isinstance(value, str):
        value = _read(value.strip())
    return checked_epoch(decimal_year(value) if isinstance(value, date) else value)


def _read(text: str) -> float | date:
    try:
        if match := _YEAR_FIRST.fullmatch(text) or _DAY_FIRST.fullmatch(text):
            return date(*(int(match[part]) for part in ("year", "month", "day")))
        return parse_number(text)
    except ValueError:
        raise InputError(
            f"{quote(text)} is not an epoch; give a year like 2026.9, or a date like 2026-11-25"
        ) from None
