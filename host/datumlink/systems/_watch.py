"""Warnings for a route that is used where, or when, it does not hold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from datumlink.caveats import Caveat
from datumlink.reference.areas import Area
from datumlink.reference.datums import PLATE_FIXED
from datumlink.reference.plates import Plate, get_plate
from datumlink.reference.routes import Route
from datumlink.reference.site import Site
from datumlink.systems._dates import decimal_year

_AREA_MARGIN_DEG = 1
_PLATE_MARGIN_M = 200_000  # as coarse as the plates' outlines
_PLATE_CELL_DEG = 0.25
_SITE_MARGIN = 0.1  # of the site's size
_LEAST_SITE_MARGIN_M = 10
_LONE_POINT_MARGIN_M = 500
_EPOCH_MARGIN_YEARS = 1

_Degrees = NDArray[np.float64]


@dataclass
class _Fence:
    code: str
    is_outside: Callable[[_Degrees, _Degrees], NDArray[np.bool_]]
    complaint: str  # follows "the position is"
    count: int = 0
    first: tuple[float, float] | None = None


class Watcher:
    """Show it every position and date, in batches of any size; then ask for its `caveats`."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self._fences = [_area_fence(area) for area in route.areas]
        if route.motion and route.motion.plate:
            self._fences.append(_plate_fence(get_plate(route.motion.plate)))
        if route.site:
            self._fences.append(_site_fence(route.site))
        self._seen = 0
        self._days: list[date] = []  # the earliest and the latest

    @property
    def wants_dates(self) -> bool:
        """Between ITRFs a year is worth a millimetre or two, which is no cause for a warning."""
        route = self._route
        turns = any(end.name in PLATE_FIXED for end in (route.source, route.target))
        return route.epoch is not None and bool(route.motion or route.site or turns)

    def see(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> None:
        """Positions on the route's source. NaN is passed over."""
        if not self._fences:
            return
        lat, lon = np.asarray(lat_deg, float).ravel(), np.asarray(lon_deg, float).ravel()
        known = np.isfinite(lat + lon)
        lat, lon = lat[known], lon[known]
        self._seen += lat.size
        for fence in self._fences:
            outside = np.flatnonzero(fence.is_outside(lat, lon))
            fence.count += outside.size
            if outside.size and fence.first is None:
                fence.first = lat[outside[0]], lon[outside[0]]

    def see_dates(self, dates: Iterable[date] | NDArray[np.datetime64]) -> None:
        days = np.array(dates if isinstance(dates, np.ndarray) else list(dates), "datetime64[D]")
        days = days[~np.isnat(days)]
        if days.size:
            known = [*self._days, days.min().item(), days.max().item()]
            self._days = [min(known), max(known)]

    def caveats(self) -> list[Caveat]:
        """At most one of each code."""
        found: dict[str, Caveat] = {}
        for fence in self._fences:
            if fence.first and fence.code not in found:
                place = "{:.4f}, {:.4f}".format(*fence.first)
                subject = f"{fence.count} of {self._seen} positions, the first at {place}, "
                subject += "is" if fence.count == 1 else "are"
                if self._seen == 1:
                    subject = f"the position {place} is"
                found[fence.code] = Caveat(fence.code, f"{subject} {fence.complaint}")
        return [*found.values(), *self._date_caveats()]

    def _date_caveats(self) -> list[Caveat]:
        route, epoch = self._route, self._route.epoch
        if epoch is None or not (self._days and self.wants_dates):
            return []
        day = max(self._days, key=lambda each: abs(decimal_year(each) - epoch))
        years = abs(decimal_year(day) - epoch)
        if years <= _EPOCH_MARGIN_YEARS:
            return []
        plate = " and --plate" if route.site and not route.motion else ""
        message = (
            f"the date {day} is {years:.1f} years from the route's epoch, {epoch}, and the ground "
            f"moves by centimetres a year; give the day of the fixes as --epoch{plate}"
        )
        return [Caveat("epoch_mismatch", message)]


def _area_fence(area: Area) -> _Fence:
    return _Fence(
        "outside_area",
        lambda lat_deg, lon_deg: ~area.holds(lat_deg, lon_deg, _AREA_MARGIN_DEG),
        f"outside the area of use of {area.title} ({area.extent_text}), where the result means "
        "little; check --from, --to, and that latitude comes before longitude",
    )


def _plate_fence(plate: Plate) -> _Fence:
    return _Fence(
        "far_from_plate",
        partial(_is_off_plate, plate),
        f"far from the {plate.title} plate, and may be moved the wrong way; "
        "name another --plate, or give a measured --velocity-mm",
    )


def _is_off_plate(plate: Plate, lat_deg: _Degrees, lon_deg: _Degrees) -> NDArray[np.bool_]:
    # A track stays in a few cells, so this measures a few distances, not one for each fix.
    rounded = np.round((lat_deg + 1j * lon_deg) / _PLATE_CELL_DEG) * _PLATE_CELL_DEG
    cells, index = np.unique(rounded, return_inverse=True)
    return (plate.distance_m(cells.real, cells.imag) > _PLATE_MARGIN_M)[index]


def _site_fence(site: Site) -> _Fence:
    margin_m = max(_SITE_MARGIN * site.size_m, _LEAST_SITE_MARGIN_M)
    if len(site.outline) == 1:
        margin_m = _LONE_POINT_MARGIN_M
    return _Fence(
        "outside_site",
        lambda lat_deg, lon_deg: site.distance_m(lat_deg, lon_deg) > margin_m,
        f"over {margin_m:.0f} m outside the control points of site {site.name}, where the "
        "calibration is a guess; add control points around the work, and calibrate again",
    )
