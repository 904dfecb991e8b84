"""Sentences to feed, a geoid simple enough to work out by hand, and answers from PROJ."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pynmeagps
import pyubx2

from datumlink.nmea import Audit, Rewriter, convert_nmea
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from tests.pipelines import pipeline
from tests.support import sentence

MOSCOW = "5545.00000000,N,03737.20000000,E"  # 55.75, 37.62: the standards' test point
RMC = sentence(f"GPRMC,120000.00,A,{MOSCOW},0.0,0.0,211226,,,A")
GSV = sentence("GPGSV,1,1,02,05,41,290,45,07,22,110,40")


class Slope:
    """N is 14 m at Moscow and grows by 1 m for each degree east. It ends at 60 N."""

    def undulation_m(self, lat_deg, lon_deg):
        return np.where(np.asarray(lat_deg) <= 60, 14 + (np.asarray(lon_deg) - 37.62), np.nan)


class Result(NamedTuple):
    output: bytes
    counters: dict  # those that are not zero
    pieces: list

    def fields(self, line=-1):
        return self.output.splitlines()[line].decode()[1:].partition("*")[0].split(",")


def gga(position=MOSCOW, heights="136.0000,M,14.0000,M", time="120000.00", ending=b"\r\n"):
    return sentence(f"GPGGA,{time},{position},1,08,0.9,{heights},,", ending)


def settings(source="wgs84", target="sk42", **options):
    return Settings(find_route(source, target), **options)


def rewrite(data, source="wgs84", target="sk42", geoid=None, **options):
    """Run both the piecewise and the bytes-only path, which must agree."""
    chunks = [data] if isinstance(data, bytes) else data
    arguments = settings(source, target, **options), geoid or Slope()
    rewriter, written = Rewriter(*arguments), []
    pieces = [piece for chunk in chunks for piece in rewriter.feed(chunk)] + rewriter.flush()
    assert convert_nmea([b"".join(chunks)], written.append, *arguments) == rewriter.counters
    assert b"".join(piece.source for piece in pieces) == b"".join(chunks)
    assert b"".join(piece.output for piece in pieces) == b"".join(written)
    return Result(b"".join(written), {k: v for k, v in rewriter.counters.items() if v}, pieces)


def reprint(data, **options):
    """Rewrite without a change of datum. At Moscow, that leaves the default heights too."""
    return rewrite(data, target="wgs84", **options)


def audit(data, source="wgs84", target="sk42", geoid=None, grid=None, **options):
    chosen = settings(source, target, **options)
    watcher = Audit(chosen, grid)
    convert_nmea(
        [data] if isinstance(data, bytes) else data, len, chosen, geoid or Slope(), watcher
    )
    return watcher.summary()


def warnings(data, **options):
    """Each warning's message by its code."""
    return {caveat.code: caveat.message for caveat in audit(data, **options).caveats}


def case(name):
    return (Path(__file__).parent / "cases" / name).read_bytes()


def nav(name="NAV-PVT", **fields):
    """A frame made by pyubx2, at Moscow and with a fix unless `fields` say otherwise."""
    x_m, y_m, z_m = pipeline("+proj=cart +ellps=WGS84").transform(37.62, 55.75, 150)
    if "ECEF" in name or name.endswith("SOL"):
        position = {"ecefX": round(100 * x_m), "ecefY": round(100 * y_m), "ecefZ": round(100 * z_m)}
    else:
        position = {"lat": 55.75, "lon": 37.62, "height": 150_000, "hMSL": 135_500}
    valid = dict.fromkeys(("gnssFixOk", "gnssFixOK", "gpsfixOK", "GPSfixOK", "gpsFixOK"), 1)
    return pyubx2.UBXMessage(
        name.split("-")[0], name, pyubx2.GET, **position | valid | fields
    ).serialize()


def parse(line):
    """pynmeagps's reading, which fails on a wrong checksum."""
    return pynmeagps.NMEAReader.parse(line, validate=pynmeagps.VALCKSUM)
