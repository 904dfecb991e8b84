"""RTKLIB's solution files (.pos), as a plain table with headers that say what its legend says."""

import re
from collections.abc import Iterator

from datumlink._readers.lines import line_blocks, without_endings
from datumlink._readers.rows import Row, Table, in_blocks
from datumlink.errors import InputError

HEADER = re.compile(r"^%\s*(GPST|UTC|JST)[\s,;]+(latitude\(|x-ecef|e-baseline).*", re.MULTILINE)
_LEGEND = re.compile(r"^%\s*\((?:lat/lon/height|x/y/z-ecef)=(\w+)(?:/(\w+))?", re.MULTILINE)
_HEIGHTS = {"ellipsoidal": "ellipsoidal height(m)", "geodetic": "orthometric height(m)"}
_SEPARATOR = re.compile(r"[\s,;]+")


def read_solution(texts: Iterator[str], name: str) -> Table:
    return Table.of(",", in_blocks(_rows(texts, name)))


def _rows(texts: Iterator[str], name: str) -> Iterator[Row]:
    datum = kind = ""
    header: list[str] = []
    for first, block in line_blocks(texts, name):
        for number, line in enumerate(without_endings(block), first):
            words = _SEPARATOR.split(line.strip())
            if legend := _LEGEND.match(line):
                datum, kind = legend.groups("")
            elif HEADER.match(line):
                if "e-baseline" in line:
                    raise InputError(f"{name} holds baselines; have RTKLIB write positions")
                header = _SEPARATOR.split(line.lstrip("% \t").strip())
                yield Row(number, _headers(header, datum, kind))
            elif header and words[0] and not line.startswith("%"):
                yield Row(number, _cells(words, header))


def _headers(words: list[str], datum: str, kind: str) -> list[str]:
    # RTKLIB calls any frame WGS84, even a base station's own, so that mark binds nobody.
    mark = {"": "", "WGS84": "", "Tokyo": " Tokyo datum"}.get(datum, f" {datum}")
    cells = [f"time ({words[0]})", *words[1:]]
    if words[1].startswith("latitude"):
        cells[1:4] = f"latitude{mark}", f"longitude{mark}", _HEIGHTS.get(kind, "height(m)")
    return cells


def _cells(words: list[str], header: list[str]) -> list[str]:
    """The time is two words: a date and a clock, or a week and its seconds."""
    time = " ".join(words[:2])
    if header[0] == "UTC" and "/" in time:
        time = time.replace("/", "-").replace(" ", "T") + "Z"
    if "(d'" in header[1]:
        return [time, " ".join(words[2:5]), " ".join(words[5:8]), *words[8:]]
    return [time, *words[2:]]
