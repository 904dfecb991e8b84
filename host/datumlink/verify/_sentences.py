"""One sentence from the board against what the reference computed for it."""

import math
from dataclasses import replace

from pynmeagps import calc_checksum

from datumlink.nmea import Added, Fix, Number, Position
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG
from datumlink.settings import Settings
from datumlink.verify._differences import ANGLE_LIMITS_DEG, MM_PER_M, TOLERANCE_MM, Finding, Reading
from datumlink.verify._ground import ground_distance_m
from datumlink.verify._reading import misprint, read_numbers

ZONE_FIELD, X_FIELD, Y_FIELD = 2, 3, 4
_GRID_DECIMALS = 4


def check_sentence(
    piece: Fix | Added, fix: Fix, body: str, checksum: str | None, settings: Settings
) -> Finding:
    """Judge the numbers and the checksum. `fix` is the piece, or the one that it was added for."""
    finding = Finding()
    if checksum is not None and checksum != calc_checksum(body):
        finding.faults.append(("checksum", f"checksum is {checksum}, not {calc_checksum(body)}"))
    fields = [field.strip(" ") for field in body.split(",")]
    numbers = piece.numbers
    if isinstance(piece, Added) and piece.name == "PDLGK" and fix.target:
        numbers = _grid_numbers(piece, fields, fix.target, settings, finding)
    for number in numbers:
        if problem := misprint(fields, number):
            finding.faults.append(("format", f"field {number.field} {problem}"))
            return finding
    printed = read_numbers(fields, numbers)
    readings: dict[str, Reading] = {
        number.quantity: Reading(printed[number.quantity] - number.expected, _half_digit(number))
        for number in numbers
    }
    finding.measure(readings, fix.target, settings.route.target.ellipsoid)
    return finding


def _half_digit(number: Number) -> float:
    """In the unit of `number.expected`."""
    in_minutes = number.quantity in ANGLE_LIMITS_DEG and not number.in_degrees
    return 0.5 * 10.0**-number.decimals / (60 if in_minutes else 1)


def _grid_numbers(
    piece: Added, fields: list[str], target: Position, settings: Settings, finding: Finding
) -> tuple[Number, ...]:
    """The x and y that a PDLGK must hold. Within the tolerance of a boundary, either side's."""
    expected = piece.output.decode().partition("*")[0].split(",")
    grid, ellipsoid = settings.gauss_kruger, settings.route.target.ellipsoid
    zone, filled = fields[ZONE_FIELD], bool(fields[X_FIELD] or fields[Y_FIELD])
    if grid is None or (zone == expected[ZONE_FIELD] and filled == bool(piece.numbers)):
        return piece.numbers

    def is_near(lon_step_deg: float) -> bool:
        distance_m = ground_distance_m(ellipsoid, target.lat_deg, 0, lon_step_deg)
        return distance_m * MM_PER_M <= TOLERANCE_MM

    if grid.zone is None and grid.central_meridian_deg is None:
        zones = map(str, range(1, 360 // grid.zone_width_deg + 1))
        grid = replace(grid, zone=int(zone)) if zone in zones else grid
        reach_deg, may_be = grid.zone_width_deg / 2, filled and grid.zone is not None
    else:
        reach_deg, may_be = MAX_MERIDIAN_OFFSET_DEG, zone == expected[ZONE_FIELD]
    offset_deg = float(grid.meridian_offset_deg(target.lon_deg))
    past_deg = offset_deg - math.copysign(reach_deg, offset_deg)
    if not (may_be and is_near(past_deg)):
        got, wanted = (",".join(parts[ZONE_FIELD:]) for parts in (fields, expected))
        finding.faults.append(("gauss_kruger", f"zone, x and y are {got}, not {wanted}"))
        return ()
    # Only beside a pole can a point this near be out of the projection's reach.
    lon_deg = target.lon_deg - (past_deg if abs(offset_deg) > MAX_MERIDIAN_OFFSET_DEG else 0)
    x_m, y_m, _ = grid.forward(ellipsoid, target.lat_deg, lon_deg)
    numbers = (
        Number(X_FIELD, "northing_m", float(x_m), _GRID_DECIMALS),
        Number(Y_FIELD, "easting_m", float(y_m), _GRID_DECIMALS),
    )
    return numbers if filled else ()
