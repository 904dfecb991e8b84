"""When a UBX position was taken, for tracks."""

import datetime

import erfa
import numpy as np

from datumlink.nmea._arrays import Floats, Ints, integers
from datumlink.nmea._ubx import PositionFrames

DAY_S = 86_400
_WEEK_S = 7 * DAY_S
_UNIX_DAY_0 = datetime.date(1970, 1, 1)
_GPS_START_S = (datetime.date(1980, 1, 6) - _UNIX_DAY_0).days * DAY_S
_TAI_MINUS_GPS_S = 19
_DATE_AND_TIME_VALID = 0b0011
_WEEK_AND_TOW_VALID = 0b1100
_YEARS = range(1980, 2180)


def utc_s(frames: PositionFrames) -> Floats:
    """Seconds since 1970, to the millisecond. NaN where the frame does not tell."""
    by_week = (frames.layout("week") > 0) & (frames.read("week", "<i2") > 0)
    by_week &= frames.read("flags", "u1") & _WEEK_AND_TOW_VALID == _WEEK_AND_TOW_VALID
    return np.where(by_week, _from_gps_week(frames), _from_calendar(frames)).round(3)


def date_of(since_1970_s: float) -> datetime.date:
    return _UNIX_DAY_0 + datetime.timedelta(since_1970_s // DAY_S)


def _from_calendar(frames: PositionFrames) -> Floats:
    year, after_year = frames.read("year", "<u2"), frames.offset("year") + 2
    month, day, hour, minute, second = (
        integers(frames.data, after_year + index, "u1") for index in range(5)
    )
    is_valid = frames.read("time_flags", "u1") & _DATE_AND_TIME_VALID == _DATE_AND_TIME_VALID
    is_valid &= (frames.layout("year") > 0) & (year >= _YEARS.start) & (year < _YEARS.stop)
    seconds = _month_start_s(year, month) + (day - 1) * DAY_S + 3600 * hour + 60 * minute + second
    return np.where(is_valid, seconds + frames.read("nanoseconds", "<i4") / 1e9, np.nan)


def _from_gps_week(frames: PositionFrames) -> Floats:
    gps_s = _GPS_START_S + frames.read("week", "<i2") * _WEEK_S + frames.read("tow", "<u4") / 1000
    leaps = erfa.leap_seconds.get()
    ahead_s = leaps["tai_utc"] - _TAI_MINUS_GPS_S
    since_s = _month_start_s(leaps["year"], leaps["month"]) + ahead_s
    utc: Floats = gps_s - ahead_s[np.searchsorted(since_s, gps_s, "right") - 1]
    return utc


def _month_start_s(year: Ints, month: Ints) -> Ints:
    months = (12 * (year - _UNIX_DAY_0.year) + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[s]").astype(np.int64)
