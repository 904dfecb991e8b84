"""From control points to a route that ends on the site, with each point's residual."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from datumlink._readers.text import quote
from datumlink.calibration import _horizontal, _vertical
from datumlink.calibration._horizontal import Plane, Similarity
from datumlink.calibration._outliers import OUTLIER, verdicts
from datumlink.errors import InputError
from datumlink.geoid import Grid, InclinedPlane
from datumlink.points._control import ControlPoints
from datumlink.reference._outlines import convex_outline
from datumlink.reference.datums import CUSTOM, SITE, Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.helmert import Helmert
from datumlink.reference.routes import Route, Step
from datumlink.reference.site import Site
from datumlink.systems._moving import moving

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Horizontal = Literal["similarity", "shift", "none"]
Vertical = Literal["tilt", "offset", "none"]

TOLERANCE_M = 0.03
MOST_POINTS = 1000
_SWAP_REACH_DEG = 8
_MAX_REACH_M = 100_000


@dataclass(frozen=True)
class Choices:
    name: str
    geoid_name: str
    horizontal: Horizontal | None = None  # None for the most that the points allow
    vertical: Vertical | None = None
    exclude: Sequence[str] = ()
    tolerance_m: float = TOLERANCE_M
    antenna_height_m: float = 0.0
    epoch: float | None = None


@dataclass(frozen=True)
class Calibration:
    route: Route
    grid: GaussKruger
    similarity: Similarity | None
    residuals_m: Array  # a row for each point: north, east, up; known less calibrated, or NaN
    excluded: Mask
    horizontal_verdicts: dict[int, str]
    vertical_verdicts: dict[int, str]
    rms_m: tuple[float | None, float | None]  # horizontal, vertical; None if no point was to spare


def calibrate(
    points: ControlPoints, base: Route, grid: GaussKruger, geoid: Grid, choices: Choices
) -> Calibration:
    """`base` and `grid` lead from the observed positions to the system that the site is near."""
    if len(points.names) > MOST_POINTS:
        raise InputError(f"there are over {MOST_POINTS} control points; give fewer")
    if base.source.name == CUSTOM and base.source.to_wgs84 is None:
        raise InputError("a site needs a known datum under its positions; give another --from")
    excluded = _excluded(points.names, choices.exclude)
    h_m = points.ellipsoidal_height_m - choices.antenna_height_m
    usual_h_m = 0.0 if np.isnan(h_m).all() else float(np.nanmedian(h_m))
    observed = points.lat_deg, points.lon_deg, np.where(np.isnan(h_m), usual_h_m, h_m)

    known = points.easting_m + 1j * points.northing_m
    grid, computed = _projected(base, grid, observed, known)
    in_plan = ~excluded & ~np.isnan(known) & (choices.horizontal != "none")
    similarity, wrong_in_plan = _fit_plan(points.names, computed, known, in_plan, grid, choices)

    lat_deg, lon_deg, wgs84_m = base.to_wgs84().transform(*observed)
    above_geoid_m = wgs84_m - _undulation_m(geoid, lat_deg, lon_deg, points.names)
    rise_m = np.where(np.isnan(h_m), np.nan, above_geoid_m - points.elevation_m)
    in_height = ~excluded & ~np.isnan(rise_m) & (choices.vertical != "none")
    plane, wrong_in_height = _fit_heights(
        points.names, lat_deg, lon_deg, rise_m, in_height, choices
    )
    if similarity is None and plane is None:
        raise InputError("no control point is left to fit; give northings and eastings, or heights")

    helmert = Helmert()
    if similarity:
        reach_m = float(np.abs(computed[in_plan] - similarity.centre).max())
        helmert = _horizontal.equal_helmert(
            similarity, grid, base.target.ellipsoid, reach_m, usual_h_m
        )
    route = replace(base, steps=(*base.steps, Step(helmert)))
    # By the finished route and plane, so that the residuals hold for what users will get.
    miss = known - _plane_coordinates(route, grid, observed)
    up_m = (plane.rise_m(lat_deg, lon_deg) if plane else 0) - rise_m
    turns = similarity is not None and similarity.factor != 1
    tilts = plane is not None and bool(plane.north_ppm or plane.east_ppm)
    rms_m = _rms_m(miss[in_plan], 1 + turns), _rms_m(up_m[in_height], 1 + 2 * tilts)

    used = in_plan | in_height
    fit = (
        _fit_text("similarity" if turns else "shift", in_plan, rms_m[0], wrong_in_plan),
        _fit_text(
            "height tilt" if tilts else "height offset", in_height, rms_m[1], wrong_in_height
        ),
    )
    site = Site(
        choices.name,
        "; ".join(filter(None, fit)),
        convex_outline(points.lat_deg[used], points.lon_deg[used]),
        plane,
        choices.geoid_name,
        geoid.fingerprint,
        choices.epoch,
    )
    residuals_m = np.column_stack([miss.imag, miss.real, up_m])
    return Calibration(
        _ending_on(site, route),
        grid,
        similarity,
        residuals_m,
        excluded,
        wrong_in_plan,
        wrong_in_height,
        rms_m,
    )


def _excluded(names: Sequence[str], exclude: Sequence[str]) -> Mask:
    for name in exclude:
        if name not in names:
            raise InputError(f"there is no control point {quote(name)} to exclude; check its name")
    return np.array([name in exclude for name in names])


def _plane_coordinates(route: Route, grid: GaussKruger, observed: Sequence[Array]) -> Plane:
    lat_deg, lon_deg, _ = route.transform(*observed)
    northing_m, easting_m, _ = grid.forward(route.target.ellipsoid, lat_deg, lon_deg)
    return np.asarray(easting_m + 1j * northing_m)


def _projected(
    base: Route, grid: GaussKruger, observed: tuple[Array, Array, Array], known: Plane
) -> tuple[GaussKruger, Plane]:
    """The grid, held to one zone, and the observed positions in it."""
    lat_deg, lon_deg, h_m = observed
    if grid.zone is None and grid.central_meridian_deg is None:
        prefixes = known.real[~np.isnan(known)] // 1e6
        zones = grid.forward(base.target.ellipsoid, lat_deg, lon_deg)[2].tolist()
        # A site on a boundary is in the zone that its eastings name.
        named = [zone + step for zone in zones for step in (0, -1, 1) if zone + step in prefixes]
        grid = replace(grid, zone=(named or zones)[0])
    if np.abs(lon_deg).max() <= 90:
        offsets_deg = [np.abs(grid.meridian_offset_deg(each)).max() for each in (lon_deg, lat_deg)]
        if offsets_deg[1] < 4 < offsets_deg[0] - 4:
            raise InputError(
                f"the positions are {offsets_deg[0]:.0f} degrees from the grid's meridian; check "
                "--to, and that latitude and longitude are not swapped"
            )
    computed = _plane_coordinates(base, grid, (lat_deg, lon_deg, h_m))
    _check_angle_order(base, grid, observed, computed, known)
    if (reach_m := np.abs(computed - computed.mean()).max()) > _MAX_REACH_M:
        raise InputError(
            f"a control point is {reach_m / 1000:.0f} km from the middle of them all, and the "
            f"limit is {_MAX_REACH_M // 1000} km; check the latitudes and longitudes"
        )
    return grid, computed


def _check_angle_order(
    base: Route, grid: GaussKruger, observed: Sequence[Array], computed: Plane, known: Plane
) -> None:
    """In the Urals and the Caucasus, a swapped position is still within the grid's reach."""
    lat_deg, lon_deg, h_m = observed
    rows = (np.abs(lon_deg) < 90) & (np.abs(grid.meridian_offset_deg(lat_deg)) < _SWAP_REACH_DEG)
    swapped = _plane_coordinates(base, grid, (lon_deg[rows], lat_deg[rows], h_m[rows]))
    if (100 * np.abs(swapped - known[rows]) + 1000 < np.abs(computed - known)[rows]).any():
        raise InputError("latitude and longitude are swapped; correct the headers or the row")


def _undulation_m(geoid: Grid, lat_deg: Array, lon_deg: Array, names: Sequence[str]) -> Array:
    undulation_m: Array = geoid.undulation_m(lat_deg, lon_deg)
    if (missing := np.flatnonzero(np.isnan(undulation_m))).size:
        raise InputError(f"{geoid.model} does not reach {names[missing[0]]}; give another --geoid")
    return undulation_m


def _fit_plan(
    names: Sequence[str],
    computed: Plane,
    known: Plane,
    used: Mask,
    grid: GaussKruger,
    choices: Choices,
) -> tuple[Similarity | None, dict[int, str]]:
    _check_count(used, {"similarity": 2, "shift": 1}, "--horizontal", choices.horizontal)
    if not used.any():
        return None, {}
    computed, known = computed[used], known[used]
    _horizontal.check_axes(computed, known, np.array(names)[used].tolist())
    turns = computed.size > 1 and choices.horizontal != "shift"
    similarity = _horizontal.fit_similarity(computed, known, turns)
    design = _horizontal.design(computed, turns)
    found = _by_point(verdicts(design, known - computed, choices.tolerance_m), used)
    with _blaming(found, names):
        _horizontal.check_size(similarity, grid)
    return similarity, found


def _fit_heights(
    names: Sequence[str],
    lat_deg: Array,
    lon_deg: Array,
    rise_m: Array,
    used: Mask,
    choices: Choices,
) -> tuple[InclinedPlane | None, dict[int, str]]:
    _check_count(used, {"tilt": 3, "offset": 1}, "--vertical", choices.vertical)
    if not used.any():
        return None, {}
    lat_deg, lon_deg, rise_m = lat_deg[used], lon_deg[used], rise_m[used]
    tilts = rise_m.size > 2 and choices.vertical != "offset"
    plane = _vertical.fit_plane(lat_deg, lon_deg, rise_m, tilts)
    design = _vertical.design(lat_deg, lon_deg, tilts)
    found = _by_point(verdicts(design, rise_m, choices.tolerance_m), used)
    with _blaming(found, names):
        _vertical.check_size(plane)
    return plane, found


def _check_count(used: Mask, needs: dict[str, int], option: str, model: str | None) -> None:
    if used.sum() < (needed := needs.get(model or "", 0)):
        raise InputError(
            f"{option} {model} needs {needed} control points with those values, and has "
            f"{used.sum()}; add some, or leave out {option}"
        )


def _by_point(by_row: dict[int, str], used: Mask) -> dict[int, str]:
    indices = np.flatnonzero(used).tolist()
    return {indices[row]: verdict for row, verdict in by_row.items()}


@contextmanager
def _blaming(found: dict[int, str], names: Sequence[str]) -> Iterator[None]:
    """A fit that is past a limit is most often the work of one mistyped point."""
    try:
        yield
    except InputError:
        if outliers := [names[index] for index in found if found[index] == OUTLIER]:
            raise InputError(
                f"control point {', '.join(outliers[:5])} disagrees with the others, and the fit "
                "is past its limits; correct it, or leave it out with --exclude"
            ) from None
        raise


def _rms_m(residuals_m: Array | Plane, unknowns: int) -> float | None:
    if residuals_m.size <= unknowns:
        return None
    return float(np.sqrt(np.mean(np.abs(residuals_m) ** 2)))


def _fit_text(model: str, used: Mask, rms_m: float | None, found: dict[int, str]) -> str:
    if not used.any():
        return ""
    quality = "unchecked" if rms_m is None else f"{rms_m:.3f} m rms"
    doubts = f", {len(found)} in doubt" if found else ""
    return f"{model} on {used.sum()} point{'s' * int(used.sum() > 1)}, {quality}{doubts}"


def _ending_on(site: Site, route: Route) -> Route:
    """The plate's motion up to the day of the control points becomes part of the calibration."""
    motion = route.motion
    route = replace(
        route,
        target=Datum(SITE, f"site {site.name}", route.target.ellipsoid),
        name=f"{route.name}+{SITE}",
        description=f"{route.description}; then calibrated to site {site.name}",
        accuracy_m=None,
        epsg=None,
        motion=None,
        site=site,
        grid_title=route.grid_title or f"grid on {route.target.title}",
        extents=(),
    )
    return moving(route, replace(motion, to_epoch=motion.epoch)) if motion else route
