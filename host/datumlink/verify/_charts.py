"""The report's charts, reduced to percentages of a plot area. The template draws them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from datumlink.verify._differences import TOLERANCE_MM
from datumlink.verify._ground import wrapped_deg
from datumlink.verify._record import Record
from datumlink.verify._statistics import HISTOGRAM_EDGES_MM

Point = tuple[float, float]
Tick = tuple[float, str]

MAP_ASPECT = 1.6
_EARTH_RADIUS_M = 6_371_000
_TIME_TICKS = (0, 1 / 3, 2 / 3, 1)


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def ticks(self, label: Callable[[float], str] = "{:,.10g}".format) -> list[Tick]:
        """Up to five round values."""
        least = (self.high - self.low) / 4.5
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.percent(count * step), label(count * step)) for count in counts]


@dataclass
class Chart:
    """y runs upwards. A path is a CSS class and SVG path data."""

    x_ticks: list[Tick]
    y_ticks: list[Tick]
    paths: list[tuple[str, str]] = field(default_factory=list)
    unit: str = ""


def _path(points: Iterable[Point], x: _Axis, y: _Axis, dots: bool = False) -> str:
    pairs = [f"{x.percent(a):g} {y.percent(b):g}" for a, b in points]
    if dots:
        return "".join(f"M{pair}h0" for pair in dict.fromkeys(pairs))
    return f"M{' '.join(pairs)}h0" if pairs else ""


def _padded(values: Sequence[float], least_span: float) -> _Axis:
    middle = (min(values) + max(values)) / 2
    half = 0.58 * max(max(values) - min(values), least_span)
    return _Axis(middle - half, middle + half)


def _sequence_axis(moments: Sequence[tuple[int, float | None]]) -> tuple[_Axis, list[Tick]]:
    """Items in their order, labelled with their time of day, or else their line."""
    last = len(moments) - 1
    axis = _Axis(0, last) if last else _Axis(-1, 1)
    ticks = []
    for index in sorted({round(last * part) for part in _TIME_TICKS}):
        line, time_s = moments[index]
        whole_s = int(time_s or 0)
        clock = f"{whole_s // 3600:02d}:{whole_s // 60 % 60:02d}:{whole_s % 60:02d}"
        ticks.append((axis.percent(index), f"line {line}" if time_s is None else clock))
    return axis, ticks


def error_chart(result: Record, series: str) -> Chart | None:
    stretches = result._figures.errors.stretches
    lines = {
        style: [(index, s.peaks[key]) for index, s in enumerate(stretches) if key in s.peaks]
        for style, key in (("printed", series), ("beyond", f"{series} beyond"))
    }
    if not lines["printed"]:
        return None
    x, x_ticks = _sequence_axis([(stretch.line, stretch.time_s) for stretch in stretches])
    y = _Axis(0, 1.12 * max(TOLERANCE_MM, *(value for _, value in lines["printed"])))
    lines["limit"] = [(x.low, TOLERANCE_MM), (x.high, TOLERANCE_MM)]  # type: ignore[list-item]
    return Chart(
        x_ticks, y.ticks(), [(s, _path(points, x, y)) for s, points in lines.items()], "mm"
    )


def histogram(result: Record, quantities: Sequence[str]) -> Chart | None:
    histograms = [result.agreement[q].histogram for q in quantities if q in result.agreement]
    if not histograms:
        return None
    counts = [sum(column) for column in zip(*histograms, strict=True)]
    x, y = _Axis(0, len(counts)), _Axis(0, 1.12 * max(*counts, 4))
    x_ticks = [(x.percent(n), f"{edge:g}") for n, edge in enumerate(HISTOGRAM_EDGES_MM, 1) if n % 2]
    bars = ""
    for index, count in enumerate(counts):
        if count:
            top = max(count, y.high / 100)  # one outlier in a million must still show
            left, right = index + 0.06, index + 0.94
            bars += _path([(left, 0), (left, top), (right, top), (right, 0)], x, y)
    return Chart(x_ticks, y.ticks(), [("bar", bars)], "values")


def geoid_chart(result: Record) -> Chart | None:
    samples = result._figures.geoid.items()
    if not samples:
        return None
    x, x_ticks = _sequence_axis([sample[:2] for sample in samples])
    lines = {"receiver": [s[2] for s in samples], "model": [s[3] for s in samples]}
    y = _padded(lines["receiver"] + lines["model"], 0.5)
    paths = [(style, _path(enumerate(values), x, y)) for style, values in lines.items()]
    return Chart(x_ticks, y.ticks(), paths, "m")


def _map_axes(
    points: Sequence[Point], least_span: float, squeeze: float = 1
) -> tuple[_Axis, _Axis]:
    """Axes of equal scale, where a unit of x is `squeeze` units of y."""
    xs, ys = [x for x, _ in points], [y for _, y in points]
    span = max(max(ys) - min(ys), (max(xs) - min(xs)) * squeeze / MAP_ASPECT, least_span)
    return _padded(xs, span * MAP_ASPECT / squeeze), _padded(ys, span)


def _east_and_north_m(origin: Point, place: Point) -> Point:
    """Azimuthal equidistant, which serves at the poles and across 180 degrees."""
    lat0, lat, lon = map(math.radians, (origin[0], place[0], place[1] - origin[1]))
    east = math.cos(lat) * math.sin(lon)
    north = math.cos(lat0) * math.sin(lat) - math.sin(lat0) * math.cos(lat) * math.cos(lon)
    up = math.sin(lat0) * math.sin(lat) + math.cos(lat0) * math.cos(lat) * math.cos(lon)
    distance_m = _EARTH_RADIUS_M * math.atan2(math.hypot(east, north), up)
    azimuth = math.atan2(east, north)
    return distance_m * math.sin(azimuth), distance_m * math.cos(azimuth)


def track_chart(result: Record) -> Chart | None:
    places = result._figures.track.items()
    if not places:
        return None
    track = [_east_and_north_m(places[0], place) for place in places]
    wrong = [_east_and_north_m(places[0], place) for place in result._figures.wrong_places.items()]
    x, y = _map_axes(track + wrong, least_span=0.05)
    unit, metres = ("km", 1000) if y.high - y.low > 3000 else ("m", 1)
    x_ticks, y_ticks = (axis.ticks(lambda m: f"{m / metres:,.10g}") for axis in (x, y))
    marks = ("wrong", _path(wrong, x, y, dots=True)), ("start", _path(track[:1], x, y))
    return Chart(x_ticks, y_ticks, [("track", _path(track, x, y)), *marks], unit)


def tile_chart(result: Record) -> Chart | None:
    places = result._figures.track.items()
    if not places or not result._run.tiles:
        return None

    def near(lon_deg: float) -> float:
        return places[0][1] + wrapped_deg(lon_deg - places[0][1])

    track = [(near(lon_deg), lat_deg) for lat_deg, lon_deg in places]
    outlines = []
    for tile in result._run.tiles:
        box = tile.info.box
        half_deg = box.width_deg / 2
        middle_deg = near(box.west_deg + half_deg) if half_deg < 180 else places[0][1]
        west, east = middle_deg - half_deg, middle_deg + half_deg
        south, north = box.south_deg, box.north_deg
        corners = [(west, south), (west, north), (east, north), (east, south)]
        outlines.append(("tile" if tile.checked_against else "tile damaged", corners))
    everything = track + [corner for _, corners in outlines for corner in corners]
    middle_deg = (min(lat for _, lat in everything) + max(lat for _, lat in everything)) / 2
    x, y = _map_axes(everything, 0.1, max(math.cos(math.radians(middle_deg)), 0.05))
    paths = [(style, _path(corners, x, y) + "z") for style, corners in outlines]
    paths += [("track", _path(track, x, y)), ("start", _path(track[:1], x, y))]
    x_ticks = x.ticks(lambda lon_deg: _degrees(wrapped_deg(lon_deg), "EW"))
    y_ticks = y.ticks(lambda lat_deg: _degrees(lat_deg, "NS") if abs(lat_deg) <= 90 else "")
    return Chart(x_ticks, y_ticks, paths)


def _degrees(value_deg: float, letters: str) -> str:
    return f"{abs(value_deg):.6g}\N{DEGREE SIGN}{letters[value_deg < 0]}"
