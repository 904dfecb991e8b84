"""The text format of the International Service for the Geoid, versions 1.0, 1.01 and 2.0."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from datumlink._readers.numbers import LENGTH_UNITS_M
from datumlink._readers.text import quote
from datumlink._readers.text_files import numbered_lines
from datumlink.errors import InputError
from datumlink.geoid._snapping import nearest_round_deg
from datumlink.geoid.grid import Grid

SIGNATURE = b"begin_of_head"

_Lines = Iterator[tuple[int, str]]
_MAX_NODES = 1 << 28
_MAX_HEADER_LINES = 200
_DECIMAL = re.compile(r"[-+]?(?:\d{1,12}(?:\.(\d{0,20}))?|\.\d{1,20})(?:[eE][-+]?\d{1,2})?")
# Any sign may part the three numbers, since the degree sign comes in many encodings.
_DMS = re.compile(r"([-+]?) *(\d{1,3})[^\d.]+([0-5]?\d)[^\d.]+([0-5]?\d(?:\.\d{1,9})?)[\"'″”]*")
_ORDERING = re.compile(r"(n-to-s|s-to-n)[,; ]*(w-to-e|e-to-w)")
_LOCAL_ELLIPSOID = re.compile("bessel|krass?o[vw]sk|hayford|clarke|airy|everest|international.?19")
_TOUCHING_MINUS = re.compile(r"(?<=\d)-")  # in fixed columns, -9999.0000 leaves no space
_AGAIN = "download it again"


class _Angle(NamedTuple):
    deg: float
    last_digit_deg: float


class _Axis(NamedTuple):
    low: _Angle
    high: _Angle
    step: _Angle
    nodes: int

    def exact_steps(self, cells: int) -> list[float]:
        """The header's step, as it stands or unrounded, if `cells` of it fill the extent."""
        steps_deg = [_unrounded_deg(self.step), self.step.deg]
        return [step_deg for step_deg in steps_deg if self._misfit_deg(step_deg, cells) <= 0]

    def fitted_step(self, cells: int) -> float | None:
        """The step at which `cells` fill the extent, if it may be what the header has rounded."""
        fits = self._misfit_deg(self.step.deg, cells) <= cells * self.step.last_digit_deg
        return (self.high.deg - self.low.deg) / cells if fits else None

    def _misfit_deg(self, step_deg: float, cells: int) -> float:
        rounding_deg = min(self.low.last_digit_deg + self.high.last_digit_deg, step_deg / 4)
        return abs(self.high.deg - self.low.deg - cells * step_deg) - rounding_deg


def _unrounded_deg(angle: _Angle) -> float:
    round_deg = nearest_round_deg(angle.deg)
    return round_deg if abs(round_deg - angle.deg) < 0.7 * angle.last_digit_deg else angle.deg


class _Header:
    def __init__(self, path: Path, lines: _Lines) -> None:
        self._path = path
        self._values: dict[str, str] = {}
        next((line for _, line in lines if line.lstrip().lower().startswith("begin_of_head")), None)
        for count, (_, line) in enumerate(lines):
            if line.lstrip().lower().startswith("end_of_head"):
                return
            if count > _MAX_HEADER_LINES:
                break
            name, *value = re.split("[:=]", line.lower(), maxsplit=1)
            key, text = " ".join(name.replace("_", " ").split()), "".join(value).strip()
            if text.strip("-") and self._values.setdefault(key, text) != text:
                raise InputError(f"{path} gives {quote(key)} twice in its header; {_AGAIN}")
        raise InputError(f"{path} has no whole ISG header, which ends at end_of_head; {_AGAIN}")

    def text(self, *keys: str) -> str:
        return next((self._values[key] for key in keys if key in self._values), "")

    def _unusable(self, key: str) -> InputError:
        if key not in self._values:
            return InputError(
                f"{self._path} has no `{key}` in its header, so it is no ISG grid; "
                "give a GTX, PGM, GeoTIFF or ISG grid"
            )
        return InputError(f"{self._path} has {quote(self.text(key))} for `{key}`; {_AGAIN}")

    def number(self, key: str) -> float:
        if not _DECIMAL.fullmatch(text := self.text(key).replace(",", ".")):
            raise self._unusable(key)
        return float(text)

    def _angle(self, key: str) -> _Angle:
        text = self.text(key).replace(",", ".")
        if decimal := _DECIMAL.fullmatch(text):
            if self.text("coord units") != "dms":
                # Fewer than four decimals are a round number written short.
                return _Angle(float(text), 10.0 ** -min(max(len(decimal[1] or ""), 4), 9))
        elif dms := _DMS.fullmatch(text):
            angle_deg = int(dms[2]) + int(dms[3]) / 60 + float(dms[4]) / 3600
            return _Angle(-angle_deg if dms[1] == "-" else angle_deg, 1e-6)
        raise self._unusable(key)

    def axis(self, name: str, count_key: str) -> _Axis:
        low, high, step = map(self._angle, (f"{name} min", f"{name} max", f"delta {name}"))
        count = self.number(count_key)
        if count % 1 or count < 2:
            raise self._unusable(count_key)
        if step.deg <= 0:
            raise self._unusable(f"delta {name}")
        if name == "lon" and high.deg < low.deg:
            high = high._replace(deg=high.deg + 360)
        return _Axis(low, high, step, int(count))


def _check_kind(header: _Header, path: Path) -> None:
    for key, pattern, cure in (
        ("isg format", r"[12]([.,]\d+)?", "upgrade datumlink, which reads versions 1 and 2"),
        ("data type", r"(quasi.?)?geoid", "give a geoid or a quasi-geoid"),
        ("data format", "grid", "give the model as a grid"),
        ("coord type", "geodetic", "give a grid in degrees of latitude and longitude"),
        ("coord units", "deg(rees?)?|dms", "give a grid in degrees of latitude and longitude"),
        ("data ordering", _ORDERING, "give a grid in rows, such as N-to-S, W-to-E"),
    ):
        if header.text(key) and not re.fullmatch(pattern, header.text(key)):
            raise InputError(f"{path} has {quote(header.text(key))} for `{key}`; {cure}")
    if _LOCAL_ELLIPSOID.search(ellipsoid := header.text("ref ellipsoid", "reference")):
        raise InputError(
            f"{path} gives heights above the ellipsoid {quote(ellipsoid)}; "
            "give a geoid on GRS 80 or WGS 84"
        )


def _layout(header: _Header, lat: _Axis, lon: _Axis, path: Path) -> tuple[bool, float, float]:
    """Whether the header's limits are the borders of cells (else nodes), and the two steps.

    Publishers use both, and only the counts tell. Version 1 prescribes borders.
    """
    exact, fitted = [], []
    for borders in (True, False):
        lat_cells, lon_cells = (axis.nodes - (not borders) for axis in (lat, lon))
        steps = lat.exact_steps(lat_cells), lon.exact_steps(lon_cells)
        if all(steps):
            exact.append((borders, steps[0][0], steps[1][0]))
        lat_step, lon_step = lat.fitted_step(lat_cells), lon.fitted_step(lon_cells)
        if lat_step and lon_step:
            fitted.append((borders, lat_step, lon_step))
    found = exact or fitted
    if len(found) > 1 and exact:  # 499 steps of 0.0167 happen to make 500 minutes
        found = [layout for layout in exact if layout[1] == _unrounded_deg(lat.step)]
    if len(found) == 1 or (found and header.text("isg format").startswith("1")):
        return found[0]
    raise InputError(
        f"the limits, steps, nrows and ncols in the header of {path} do not settle where its nodes "
        "are; download it again, or correct them, with all their digits"
    )


def _read_values(lines: _Lines, count: int, path: Path) -> NDArray[np.float32]:
    rows, total = [], 0
    for number, line in lines:
        text = line.replace(",", ".")
        try:
            rows.append(_numbers(text))
        except ValueError:
            raise InputError(f"{path} line {number} is not all numbers; {_AGAIN}") from None
        total += rows[-1].size
        if total > count:
            raise InputError(f"{path} has more than the {count} values of its header; {_AGAIN}")
    if total < count:
        raise InputError(f"{path} is truncated: it has {total} of {count} values; {_AGAIN}")
    return np.concatenate(rows)


def _numbers(text: str) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        try:
            return np.array(text.split(), np.float32)
        except ValueError:
            return np.array(_TOUCHING_MINUS.sub(" -", text).split(), np.float32)


def read_isg(path: Path) -> Grid:
    lines = numbered_lines(path)
    header = _Header(path, lines)
    _check_kind(header, path)
    lat, lon = header.axis("lat", "nrows"), header.axis("lon", "ncols")
    if lat.nodes * lon.nodes > _MAX_NODES:
        raise InputError(f"{path} has over {_MAX_NODES} nodes; cut out your area")
    unit = header.text("data units", "units") or "m"
    if unit not in LENGTH_UNITS_M:
        raise InputError(f"{path} is in {quote(unit)}; give a grid in metres or feet")
    borders, *steps_deg = _layout(header, lat, lon, path)
    south_deg, west_deg = (
        _unrounded_deg(axis.low._replace(deg=axis.low.deg + borders * step_deg / 2))
        for axis, step_deg in zip((lat, lon), steps_deg, strict=True)
    )
    no_data = header.number("nodata") if header.text("nodata") else None
    values = _read_values(lines, lat.nodes * lon.nodes, path).reshape(lat.nodes, lon.nodes)
    ordering = header.text("data ordering")
    values = values[:: 1 if "s-to-n" in ordering else -1, :: -1 if "e-to-w" in ordering else 1]
    lat_step_deg, lon_step_deg = steps_deg
    layout = south_deg, west_deg, lat_step_deg, lon_step_deg
    return Grid(path.name, values, *layout, LENGTH_UNITS_M[unit], no_data=no_data)
