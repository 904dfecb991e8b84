"""What the cells suggest where no header speaks. It becomes advice, and is never acted on."""

import re

from datumlink.points._table.angle_columns import holds_sides
from datumlink.points._table.sample import Sample

_FINE = re.compile(r"[.,]\d{3}|[°'\"NSEW]|\d \d")
_MINUTES_AND_SECONDS = re.compile(r"[.,](\d\d)(\d\d)")
_LEAST_MINUTES = 16


def advice_without_header(sample: Sample) -> str:
    numeric = [column for column in range(min(sample.width, 40)) if sample.is_numeric(column)]
    found = _split_angles(sample, numeric) or _pair(sample, numeric)
    if not found:
        return "say which is which, like --columns lat=2,lon=3,height=4 or northing=2,easting=3"
    first, second = found
    after = second[-1] + 1
    rest = f",height={after + 1}" if after in numeric else ""
    if first[0] and sample.headers[0].topic is None:
        rest += ",name=1"
    one, two = ("+".join(str(column + 1) for column in axis) for axis in found)
    smaller, larger = sorted(sample.largest(axis[0]) for axis in found)
    if smaller <= 90 and larger <= 360:
        metres = f"; for metres, northing={one},easting={two}" * (len(first) == 1)
        if sample.largest(first[0]) > 90:
            return f"if the longitude comes first, give --columns lon={one},lat={two}{rest}{metres}"
        return (
            f"give --columns lat={one},lon={two}{rest} if the latitude comes first, "
            f"or lon={one},lat={two}{rest} if not{metres}"
        )
    if after in numeric and sample.largest(after) > 9000:
        return (
            f"if they are geocentric, give --columns x={one},y={two},z={after + 1}; "
            f"for a grid, northing={one},easting={two}"
        )
    return (
        f"give --from, with --columns northing={one},easting={two}{rest} if the northing comes "
        f"first, or easting={one},northing={two}{rest} if not"
    )


def advice_for_x_and_y(sample: Sample, x: int, y: int, z: int | None) -> str:
    height = "" if z is None else f",height={z + 1}"
    first, second = x + 1, y + 1
    if max(sample.largest(x), sample.largest(y)) > 360:
        geocentric = "" if z is None else f", or x={first},y={second},z={z + 1} if geocentric"
        return (
            f"--columns northing={first},easting={second}{height} if X points north, as in "
            f"Gauss-Kruger, or easting={first},northing={second}{height} if east, as in a GIS"
            f"{geocentric}"
        )
    swapped = "" if sample.largest(x) > 90 else f", or lat={first},lon={second}{height} if not"
    return (
        f"--columns lon={first},lat={second}{height} if X is the longitude, as in a GIS{swapped}; "
        f"for metres, northing={first},easting={second}{height}"
    )


def looks_packed(columns: list[list[str]]) -> bool:
    """Whether decimal degrees would hardly have these digits, and DD.MMSS must."""
    pairs = set()
    for index, cells in enumerate(columns):
        for digits in filter(None, map(_MINUTES_AND_SECONDS.search, cells)):
            if max(digits.groups()) >= "60":
                return False
            pairs.add((index, digits[1], digits[2][0]))
    # Each new minute is a fresh chance for a decimal fraction to pass 60: about 2 in 3.
    return len({pair[:2] for pair in pairs}) >= _LEAST_MINUTES and len({p[2] for p in pairs}) > 3


def _split_angles(sample: Sample, numeric: list[int]) -> tuple[list[int], list[int]] | None:
    def angle(start: int, count: int) -> list[int]:
        columns = list(range(start, start + count))
        if not set(columns) <= set(numeric) or not all(map(sample.is_whole, columns[:-1])):
            return []
        if any(sample.largest(column) > 60 for column in columns[1:]):
            return []
        after = start + count
        has_side = after < sample.width and any(
            holds_sides(sample, after, r) for r in ("lat", "lon")
        )
        return columns + [after] * has_side

    def decimals(pair: tuple[list[int], list[int]], count: int) -> int:
        return sum(sample.mostly(axis[count - 1], re.compile("[.,]").search) for axis in pair)

    for count in (3, 2):
        pairs = [
            (first, second)
            for start in numeric
            if (first := angle(start, count)) and (second := angle(first[-1] + 1, count))
        ]
        if pairs:  # a point's number may pass for degrees, but then the last part has no decimals
            return max(pairs, key=lambda pair: (decimals(pair, count), pair[0][0] == 1))
    return None


def _pair(sample: Sample, numeric: list[int]) -> tuple[list[int], list[int]] | None:
    fine = [column for column in numeric if sample.mostly(column, _FINE.search)]
    broken = [column for column in numeric if not sample.is_whole(column)]
    for columns in (fine, broken, numeric):
        if len(columns) > 1:
            return [columns[0]], [columns[1]]
    return None
