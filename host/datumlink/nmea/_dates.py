"""The dates that sentences give."""

import datetime
import re
from collections.abc import Iterator
from functools import reduce
from operator import xor

from datumlink.nmea._layouts import Layout

_FIRST_YEAR = 1980  # of GPS; a year has two digits in most sentences
_ZDA = re.compile(
    rb"\$([A-Z]{2}ZDA,(\d\d)(\d\d)(\d\d)[\d.]*,(\d\d?),(\d\d?),(\d{4})[-+\d,]*)"
    rb"(?:\*([0-9A-Fa-f]{2})|[\r\n])"
)


def numbered_fields(sentence: bytes) -> dict[int, bytes]:
    """Fields from 1, without the spaces around them."""
    return dict(enumerate(map(bytes.strip, sentence.partition(b"*")[0].split(b",")[1:]), 1))


def stated_date(fields: dict[int, bytes], layout: Layout) -> datetime.date | None:
    text = fields.get(layout.date, b"")[: layout.date_digits or None]
    if not text.isdigit():
        return None
    if layout.in_degrees and len(text) == len("yyyymmdd"):
        return _date(int(text[:4]), int(text[4:6]), int(text[6:]))
    if len(text) != len("ddmmyy"):
        return None
    day, month, year = int(text[:2]), int(text[2:4]), int(text[4:])
    if layout.month_first:
        day, month = month, day
    return _date(_FIRST_YEAR + (year - _FIRST_YEAR) % 100, month, day)


def zda_moments(text: bytes) -> Iterator[tuple[datetime.date, int]]:
    """The date, and the seconds since midnight, of each intact ZDA."""
    for body, *numbers, checksum in _ZDA.findall(text):
        hours, minutes, seconds, day, month, year = map(int, numbers)
        is_intact = not checksum or int(checksum, 16) == reduce(xor, body)
        if is_intact and (date := _date(year, month, day)):
            yield date, 3600 * hours + 60 * minutes + seconds


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if _FIRST_YEAR <= year < _FIRST_YEAR + 200 else None
    except ValueError:
        return None
