"""Users' coordinates, with either kind of height, moved along a route."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.geoid import Geoid, incline
from datumlink.reference.datums import Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.geocentric import blh_to_xyz, xyz_to_blh
from datumlink.reference.routes import Route

Array = NDArray[np.float64]
Coordinates = Literal["blh", "xyz", "gauss-kruger"]
HeightKind = Literal["ellipsoidal", "orthometric"]

# From under the deepest borehole to past geostationary orbit. Outside is a mistake of units.
_LOWEST_M, _HIGHEST_M = -15e3, 1e8
_ZONE_OVERLAP_DEG = 2  # how far into its neighbour a zone may be carried without saying so


class Positions(NamedTuple):
    """Points on one datum. A height that is not known is NaN."""

    lat_deg: Array
    lon_deg: Array
    ellipsoidal_height_m: Array
    orthometric_height_m: Array

    def xyz(self, datum: Datum) -> tuple[Array, Array, Array]:
        """Geocentric metres; NaN without an ellipsoidal height."""
        unknown = np.isnan(self.ellipsoidal_height_m)
        known_m = np.where(unknown, 0, self.ellipsoidal_height_m)
        found = blh_to_xyz(datum.ellipsoid, self.lat_deg, self.lon_deg, known_m)
        x_m, y_m, z_m = np.where(unknown, np.nan, found)
        return x_m, y_m, z_m


@dataclass(frozen=True)
class Form:
    """What three given values mean: B L H, X Y Z, or x (northing) y (easting) H."""

    coordinates: Coordinates
    height_kind: HeightKind
    grid: GaussKruger


def describe_grid(grid: GaussKruger) -> str:
    if grid.central_meridian_deg is not None:
        return f"in a local grid on the meridian {grid.central_meridian_deg:.10g}"
    zone = f"zone {grid.zone}" if grid.zone else "zones (--input-grid names another grid)"
    return f"in {grid.zone_width_deg}-degree {zone}"


def input_grid(
    given: GaussKruger | None, source_is_given: bool, route: Route, output: GaussKruger | None
) -> GaussKruger:
    """The grid of plane input. Its two likely mistakes would pass unseen, so they are refused."""
    if not source_is_given:
        raise InputError("plane input needs its system; give --from, such as sk42 or EPSG:32637")
    if not given and output not in (None, GaussKruger()) and not route.grid_title:
        raise InputError(
            "the Gauss-Kruger options describe the output; describe the input too, "
            "like --input-grid zone-width=6"
        )
    return given or GaussKruger()


def move(
    values: Array, form: Form, route: Route, geoid: Geoid, antenna_height_m: float = 0.0
) -> tuple[Positions, Positions]:
    """The rows of `values` on the source and on the target datum.

    A point without a height is shifted as if on the ellipsoid. Heights follow docs/stream.md:
    the antenna's is taken off first, so that both results are the mark's.
    """
    lat_deg, lon_deg, given_m = _geodetic(values, form, route.source)
    given_m = given_m - antenna_height_m
    site_geoid, geoid = route.levelled(geoid), incline(geoid, None)
    no_height = np.isnan(given_m)
    source_m = np.where(no_height, 0, given_m)
    if form.height_kind == "ellipsoidal" or form.coordinates == "xyz":
        orthometric_m = _orthometric_height_m(lat_deg, lon_deg, source_m, route, geoid)
        orthometric_m[no_height] = np.nan
        unknown = no_height
    else:
        orthometric_m = given_m
        for _ in range(2):  # H follows h to 1 part in 10^5, so the second pass leaves nanometres
            miss_m = given_m - _orthometric_height_m(lat_deg, lon_deg, source_m, route, geoid)
            source_m = source_m + np.nan_to_num(miss_m)
        unknown = np.isnan(miss_m)
    new_lat_deg, new_lon_deg, target_m = route.transform(lat_deg, lon_deg, source_m)
    elevation_m = orthometric_m
    if route.plane:  # a given height is above the geoid itself, and a site has its own surface
        elevation_m = _orthometric_height_m(lat_deg, lon_deg, source_m, route, site_geoid)
        elevation_m[unknown] = np.nan
    return (
        Positions(lat_deg, lon_deg, np.where(unknown, np.nan, source_m), orthometric_m),
        Positions(new_lat_deg, new_lon_deg, np.where(unknown, np.nan, target_m), elevation_m),
    )


def _geodetic(values: Array, form: Form, datum: Datum) -> tuple[Array, Array, Array]:
    first, second, third = values.T
    if form.coordinates == "xyz":
        above_m = np.hypot(np.hypot(first, second), third) - datum.ellipsoid.a_m
        if np.any(np.abs(above_m - _HIGHEST_M / 2) > _HIGHEST_M / 2 + 50e3):
            raise InputError("X, Y, Z is far from the Earth's surface; give geocentric metres")
        first, second, third = xyz_to_blh(datum.ellipsoid, first, second, third)
    elif form.coordinates == "gauss-kruger":
        zoned = form.grid.central_meridian_deg is None
        if zoned and form.grid.zone != 1 and np.any(second < 1e6):
            raise InputError(
                "the easting has no zone ahead of its six digits; give the system as --from, like "
                "EPSG:32637 for UTM 37N, or the grid, like "
                "--input-grid central-meridian=39,false-easting=500000"
            )
        zone = second // 1e6
        first, second = form.grid.inverse(datum.ellipsoid, first, second)
        if zoned and form.grid.zone is None:
            _check_in_zone(form.grid, zone, first, second, datum)
    if (outside := third[(third < _LOWEST_M) | (third > _HIGHEST_M)]).size:
        raise InputError(f"a height of {outside[0]:g} m is outside -15 km to 100,000 km; check it")
    return first, second, third


def _check_in_zone(
    grid: GaussKruger, zone: Array, lat_deg: Array, lon_deg: Array, datum: Datum
) -> None:
    """Swapped x and y, or another grid's, often make a position far outside the zone they name."""
    for number in np.unique(zone).astype(int).tolist():
        chosen = zone == number
        offset_deg = np.abs(replace(grid, zone=number).meridian_offset_deg(lon_deg[chosen]))
        beyond_deg = offset_deg - grid.zone_width_deg / 2 - _ZONE_OVERLAP_DEG
        parallel_radius_m = datum.ellipsoid.a_m * np.cos(np.radians(lat_deg[chosen]))
        beyond_m = np.radians(beyond_deg) * parallel_radius_m
        if beyond_m.max() > 1:  # in metres, since at a pole the longitude means nothing
            width = "zone-width=3," if grid.zone_width_deg == 3 else ""
            raise InputError(
                f"the position is {offset_deg.max():.1f} degrees from the middle of its zone; "
                f"check that x is the northing, or give --input-grid {width}zone={number}"
            )


def _orthometric_height_m(
    lat_deg: Array, lon_deg: Array, ellipsoidal_height_m: Array, route: Route, geoid: Geoid
) -> Array:
    lat_deg, lon_deg, wgs84_m = route.to_wgs84().transform(lat_deg, lon_deg, ellipsoidal_height_m)
    return np.asarray(wgs84_m - geoid.undulation_m(lat_deg, lon_deg))
