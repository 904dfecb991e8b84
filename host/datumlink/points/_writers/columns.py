"""The columns that take the place of the old position in a table."""

from typing import NamedTuple

from datumlink.points._positions import Array, Positions
from datumlink.points._writers.base import Output, distinct

_PLANE = ["northing_m", "easting_m"]
_GEOCENTRIC = ["x_m", "y_m", "z_m"]


class Numbers(NamedTuple):
    values: Array
    places: int


def header_row(output: Output) -> list[str]:
    ours = [*Positions._fields]
    ours += ["zone", *_PLANE] if output.settings.gauss_kruger else []
    ours += _GEOCENTRIC if output.add_xyz else []
    ours += ["datum"]
    # Unconverted coordinates must not stand beside `datum` under the names of converted ones.
    theirs = distinct(output.layout.headers, [*ours, *_PLANE, *_GEOCENTRIC])
    at = output.layout.position_at
    return [*theirs[:at], *ours, *theirs[at:]]


def position_columns(output: Output, at: Positions) -> list[Numbers]:
    """All of ours but the last, which is the datum."""
    datum, grid = output.settings.route.target, output.settings.gauss_kruger
    metres = output.metre_places
    columns = [Numbers(values, output.degree_places) for values in at[:2]]
    columns += (Numbers(values, metres) for values in at[2:])
    if grid:
        x_m, y_m, zone = grid.forward(datum.ellipsoid, at.lat_deg, at.lon_deg)
        columns += Numbers(zone.astype(float), 0), Numbers(x_m, metres), Numbers(y_m, metres)
    if output.add_xyz:
        columns += (Numbers(values, metres) for values in at.xyz(datum))
    return columns
