"""Positions as a receiver's log, and a board's answer as numbers."""

from typing import NamedTuple

import numpy as np

from tests.support import sentence


class Fixes(NamedTuple):
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    altitude_m: np.ndarray
    ellipsoidal_height_m: np.ndarray
    plane: np.ndarray  # zone, northing and easting, from PDLGK


def _angle(value_deg, digits, letters):
    degrees, minutes = divmod(round(abs(value_deg) * 60, 8), 60)
    return f"{degrees:0{digits}.0f}{minutes:011.8f},{letters[int(value_deg < 0)]}"


def log_of(positions, date=None):
    """A GGA a second, each after an RMC if there is a `date` (ddmmyy)."""
    lines = []
    for second, (lat_deg, lon_deg, h_m) in enumerate(positions):
        time = f"12{second // 60:02}{second % 60:02}.00"
        place = f"{_angle(lat_deg, 2, 'NS')},{_angle(lon_deg, 3, 'EW')}"
        if date:
            lines.append(sentence(f"GPRMC,{time},A,{place},0.0,0.0,{date},,,A"))
        lines.append(sentence(f"GPGGA,{time},{place},1,12,0.8,{h_m - 10:.4f},M,10.0000,M,,"))
    return b"".join(lines)


def _degrees(text, letter):
    degrees, minutes = divmod(float(text), 100)
    return (degrees + minutes / 60) * (-1 if letter in "SW" else 1)


def read_fixes(data):
    rows = [line.partition("*")[0].split(",") for line in data.decode().splitlines()]
    fixes = [
        (_degrees(*row[2:4]), _degrees(*row[4:6]), float(row[9]), float(row[9]) + float(row[11]))
        for row in rows
        if row[0] == "$GPGGA"
    ]
    plane = [list(map(float, row[2:5])) for row in rows if row[0] == "$PDLGK"]
    return Fixes(*np.transpose(fixes), np.transpose(plane))
