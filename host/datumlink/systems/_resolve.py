"""From the names, definitions and files that a user gives to one route and its grids."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from datumlink.errors import InputError
from datumlink.reference._names import name_key
from datumlink.reference.datums import PLATE_FIXED, Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.parameter_sets import DEFAULT_EPOCH
from datumlink.reference.plates import Motion, get_plate
from datumlink.reference.routes import Route, Step, custom_route, find_route
from datumlink.systems._dates import parse_epoch
from datumlink.systems._definitions import read_system, tied
from datumlink.systems._moving import moving, own_epoch, still
from datumlink.systems._site_file import read_site
from datumlink.systems._system import System

End = str | int | Path | Datum | System

NO_PLATE = "none"
_LEAST_SPEED_M_PER_YEAR = 0.0002  # the fastest ground, if its metres were taken for millimetres

_PZ90_NOTE = (
    "pz90 is the frame of 1990. GLONASS broadcasts PZ-90.11, about 4 m away; for that, give pz90.11"
)
_RTK_NOTE = (
    "plate motion is for autonomous and PPP fixes; an RTK fix is in its base's frame and epoch "
    "already, and must not be moved again"
)


@dataclass(frozen=True)
class Conversion:
    route: Route
    source_grid: GaussKruger | None = None
    target_grid: GaussKruger | None = None
    notes: tuple[str, ...] = ()

    def check_stream(self) -> None:
        if self.source_grid:
            raise InputError(
                "--from is a projected system, but a receiver's stream holds latitudes and "
                "longitudes; give their datum, or leave --from out for WGS 84"
            )


def resolve(
    source: End | None = None,
    target: End | None = None,
    *,
    route: str | Step | None = None,
    epoch: float | str | date | None = None,
    plate: str | None = None,
    velocity_m_per_year: Sequence[float] | None = None,
    site: str | Path | tuple[Route, GaussKruger | None] | None = None,
    grid: GaussKruger | None = None,
) -> Conversion:
    """The arguments are the options of the same names; `source` and `target` are --from and --to.

    `route` is a name, or the user's own parameters. `grid` is that of the Gauss-Kruger options.
    """
    year = None if epoch is None else parse_epoch(epoch)
    if site is None:
        found = _between(source, target, route, year, grid)
    else:
        for option, value in (("--to", target), ("--route or your own parameters", route)):
            if value is not None:
                raise InputError(f"--site takes the place of {option}; give one or the other")
        found = _on_site(site if isinstance(site, tuple) else read_site(site), source, grid)

    velocity = None if velocity_m_per_year is None else _vector(velocity_m_per_year)
    if plate is not None and name_key(plate) == NO_PLATE:
        found, plate = replace(found, route=still(found.route)), None
    elif plate is None and velocity is None and year is not None and found.route.motion:
        plate, velocity = found.route.motion.plate, found.route.motion.velocity_m_per_year
    if plate is None and velocity is None:
        return replace(found, notes=found.notes + _epoch_notes(found.route, year))

    plate = None if plate is None else get_plate(plate).name
    to_epoch = own_epoch(found.route)
    if year is None:
        raise InputError(
            "plate motion needs the day of the fixes; give --epoch, like 2026.9 or 2026-11-25"
        )
    moved = moving(still(found.route), Motion(plate, velocity, year, to_epoch))
    return replace(found, route=moved, notes=(*found.notes, _RTK_NOTE))


def _between(
    source: End | None,
    target: End | None,
    route: str | Step | None,
    year: float | None,
    grid: GaussKruger | None,
) -> Conversion:
    start = read_system("wgs84" if source is None else source)
    end = read_system("pz90.11" if target is None else target)
    if isinstance(route, Step):
        if start.datum.to_wgs84 or end.datum.to_wgs84:
            raise InputError("the definition has parameters of its own; leave out yours, or those")
        found = custom_route(start.datum, end.datum, route.helmert, inverse=route.inverse)
    else:
        start, end, route = tied(start, end, route)
        found = find_route(start.datum, end.datum, route, epoch=year or DEFAULT_EPOCH)
    extents = tuple(dict.fromkeys(start.extents + end.extents))
    found = replace(found, grid_title=end.title if end.grid else None, extents=extents)
    notes = (*start.notes, *end.notes)
    if "pz90" in (start.datum.name, end.datum.name):
        notes += (_PZ90_NOTE,)
    target_grid = _one_grid(end.grid, grid, "--to")
    return Conversion(found, start.grid, target_grid, tuple(dict.fromkeys(notes)))


def _on_site(
    site: tuple[Route, GaussKruger | None], source: End | None, grid: GaussKruger | None
) -> Conversion:
    route, site_grid = site
    start = System(route.source) if source is None else read_system(source)
    if start.datum != route.source:
        raise InputError(
            f"the site was calibrated for positions on {route.source.title}, not "
            f"{start.datum.title}; leave out --from, or calibrate again with it"
        )
    return Conversion(route, start.grid, _one_grid(site_grid, grid, "--site"), start.notes)


def _one_grid(
    own: GaussKruger | None, asked: GaussKruger | None, option: str
) -> GaussKruger | None:
    """The bare --gauss-kruger asks for plane coordinates, on whichever grid."""
    if own and asked not in (None, own, GaussKruger()):
        raise InputError(f"{option} has a grid of its own; leave out the Gauss-Kruger options")
    return own or asked


def _epoch_notes(route: Route, year: float | None) -> tuple[str, ...]:
    turning = [end.title for end in (route.source, route.target) if end.name in PLATE_FIXED]
    if year is None and turning and route.epoch is not None:
        return (
            f"{turning[0]} moves with its plate, by 2 cm a year or so, and the route is for epoch "
            f"{route.epoch}; give the day of the fixes as --epoch",
        )
    if year is not None and route.site and year != route.site.epoch:
        return (f"site {route.site.name} does not follow --epoch without --plate",)
    if year is not None and route.epoch is None and not route.site:
        return (f"route {route.name} does not depend on --epoch",)
    return ()


def _vector(values: Sequence[float]) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, values)
    except (TypeError, ValueError):
        raise InputError("a velocity is three numbers; give its X, Y and Z") from None
    if 0 < math.hypot(x, y, z) < _LEAST_SPEED_M_PER_YEAR:
        raise InputError(
            "the velocity is under 0.2 mm a year, and plates move by centimetres; "
            "if the numbers are metres, give them as --velocity-m"
        )
    return x, y, z
