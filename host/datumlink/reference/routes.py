"""Routes: the named ways from one datum to another."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from datumlink.errors import InputError
from datumlink.geoid import Geoid, InclinedPlane, incline
from datumlink.reference import _chains
from datumlink.reference._arrays import Floats, Triple, checked_epoch, evaluate, wrapped_deg
from datumlink.reference._names import name_key
from datumlink.reference.areas import DATUM_AREAS, Area
from datumlink.reference.datums import CUSTOM, DATUMS, Datum, get_datum
from datumlink.reference.geocentric import blh_kernel, checked_blh, xyz_kernel
from datumlink.reference.helmert import Affine, Helmert, affine_kernel, affine_rows, transform_xyz
from datumlink.reference.parameter_sets import DEFAULT_EPOCH
from datumlink.reference.plates import Motion
from datumlink.reference.site import Site

__all__ = ["Route", "Step", "custom_route", "find_route", "list_routes"]

_LOWEST_M = -1_000_000  # deeper, the closed form that `transform` uses would need refining


class Step(NamedTuple):
    """One Helmert transformation of a route, applied forward or by its exact inverse."""

    helmert: Helmert
    inverse: bool = False


@dataclass(frozen=True)
class Route:
    """Make one with `find_route` or `custom_route`.

    `accuracy_m` is what the publishers state of the route against the ground, None where they
    state nothing; it is no measure of the arithmetic. `epsg` is the EPSG operation that the whole
    route equals, in one direction or the other. `epoch` is set if the route depends on time.

    With `motion`, the first step is the ground's own. With `site`, the last is its calibration.
    `grid_title` names the projected system that was asked for, and `extents` are the areas of use
    that came with the definitions of the two ends.
    """

    source: Datum
    target: Datum
    name: str
    description: str
    accuracy_m: float | None
    steps: tuple[Step, ...]
    epsg: int | None = None
    epoch: float | None = None
    motion: Motion | None = None
    site: Site | None = None
    grid_title: str | None = None
    extents: tuple[Area, ...] = ()

    @cached_property
    def is_identity(self) -> bool:
        """Whether every latitude, longitude and height stays as it is."""
        same_shape = astuple(self.source.ellipsoid)[1:] == astuple(self.target.ellipsoid)[1:]
        return same_shape and all(step.helmert == Helmert() for step in self.steps)

    @property
    def accuracy_text(self) -> str:
        return "not stated" if self.accuracy_m is None else f"{self.accuracy_m:g} m"

    @property
    def areas(self) -> tuple[Area, ...]:
        """The areas of use, in all of which a position should lie."""
        names = dict.fromkeys((self.source.name, self.target.name))
        return (*(DATUM_AREAS[name] for name in names if name in DATUM_AREAS), *self.extents)

    @property
    def plane(self) -> InclinedPlane | None:
        return self.site.plane if self.site else None

    def levelled(self, geoid: Geoid) -> Geoid:
        """The surface that this route's altitudes count from: `geoid`, with a site's plane."""
        if self.site is None:
            return geoid
        self.site.check_geoid(geoid)
        return incline(geoid, self.site.plane)

    def affine(self) -> Affine:
        """All steps composed exactly, where the standards would add their parameters."""
        matrix, translation_m = np.eye(3), np.zeros(3)
        for step in self.steps:
            turn, shift_m = step.helmert.affine(inverse=step.inverse)
            matrix, translation_m = turn @ matrix, turn @ translation_m + shift_m
        return matrix, translation_m

    def transform(
        self, lat_deg: ArrayLike, lon_deg: ArrayLike, ellipsoidal_height_m: ArrayLike
    ) -> Triple:
        """Latitude, longitude (-180 to 180) and ellipsoidal height on the target.

        GOST (1), (20) and the inverse of (1). Valid everywhere, poles included, for heights from
        -1,000 km to 1,000,000 km. Error: 0.01 mm.
        """
        position = checked_blh(lat_deg, lon_deg, ellipsoidal_height_m, _LOWEST_M)
        moved: Triple = evaluate(_unchanged if self.is_identity else self._kernel, *position)
        return moved

    def transform_xyz(self, x_m: ArrayLike, y_m: ArrayLike, z_m: ArrayLike) -> Triple:
        """Geocentric metres on the target: GOST (20), PZ (3.2). Any point; exact to rounding."""
        return transform_xyz(self.affine(), x_m, y_m, z_m)

    def transform_baseline(self, dx_m: ArrayLike, dy_m: ArrayLike, dz_m: ArrayLike) -> Triple:
        """A difference of geocentric positions, in metres: rotated and scaled, but not shifted.

        GOST (37)-(38), PZ (3.11). Any length; exact to rounding in both directions.
        """
        return transform_xyz((self.affine()[0], np.zeros(3)), dx_m, dy_m, dz_m)

    def at_epoch(self, epoch: float) -> "Route":
        """The same route, with its time-dependent sets evaluated at another decimal year."""
        if self.epoch is None or self.motion or self.site:
            return self
        return find_route(self.source, self.target, self.name, epoch=epoch)

    def to_wgs84(self) -> "Route":
        """The route from the source to `wgs84`, on which geoid heights and DTM offsets are given.

        That is this route if it ends there, and otherwise the default one, so that orthometric
        heights do not depend on the target. A custom source may have no tie but this route.
        """
        return self._to_wgs84

    def summary(self) -> dict[str, Any]:
        """How a JSON result names its route."""
        return {
            "from": self.source.name,
            "to": self.target.name,
            "name": self.name,
            "description": self.description,
            "accuracy_m": self.accuracy_m,
            "epsg": self.epsg,
            "epoch": self.epoch,
            **self._additions(),
        }

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. It holds the numbers, so it outlives changes to the tables."""
        return {
            "source": self.source.to_dict(),
            "target": self.target.to_dict(),
            "name": self.name,
            "description": self.description,
            "accuracy_m": self.accuracy_m,
            "steps": [[*astuple(step.helmert), step.inverse] for step in self.steps],
            "epsg": self.epsg,
            "epoch": self.epoch,
            **self._additions(),
            **({"extents": [list(area) for area in self.extents]} if self.extents else {}),
        }

    def _additions(self) -> dict[str, Any]:
        """Only those that are set, so that a plain route is stored as release 0.1.0 stored it."""
        additions = {
            "motion": self.motion and self.motion.to_dict(),
            "site": self.site and self.site.to_dict(),
            "grid_title": self.grid_title,
        }
        return {key: value for key, value in additions.items() if value}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        try:
            return cls(
                Datum.from_dict(stored["source"]),
                Datum.from_dict(stored["target"]),
                stored["name"],
                stored["description"],
                stored["accuracy_m"],
                tuple(_step_from_list(*step) for step in stored["steps"]),
                stored["epsg"],
                stored["epoch"],
                Motion.from_dict(stored["motion"]) if "motion" in stored else None,
                Site.from_dict(stored["site"]) if "site" in stored else None,
                stored.get("grid_title"),
                tuple(
                    Area(str(title), *map(float, box)) for title, *box in stored.get("extents", ())
                ),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"the stored route is damaged ({error}); build it again") from None

    @cached_property
    def _to_wgs84(self) -> "Route":
        if self.target.name == "wgs84":
            return self
        epoch = self.epoch or DEFAULT_EPOCH
        if self.source.name != CUSTOM or self.source.to_wgs84:
            return find_route(self.source, "wgs84", epoch=epoch)
        onward = find_route(self.target, "wgs84", epoch=epoch)
        return replace(_joined(self, onward), epoch=onward.epoch)

    @cached_property
    def _rows(self) -> list[list[float]]:
        return affine_rows(self.affine())

    def _kernel(self, lat_deg: Floats, lon_deg: Floats, h_m: Floats) -> Triple:
        xyz = xyz_kernel(self.source.ellipsoid, lat_deg, lon_deg, h_m)
        return blh_kernel(self.target.ellipsoid, *affine_kernel(self._rows, *xyz))


def find_route(
    source: str | Datum,
    target: str | Datum,
    name: str | None = None,
    *,
    epoch: float = DEFAULT_EPOCH,
) -> Route:
    """The default route between two datums, or the one named: `P1`, `EPSG:5044`, `B1+G`.

    A name serves in both directions. `epoch` is the decimal year at which time-dependent sets
    are evaluated; it does not move points with their tectonic plate (see `epochs`).
    """
    if any(get_datum(end).to_wgs84 for end in (source, target)):
        return _through_wgs84(get_datum(source), get_datum(target), name, epoch)
    start, end = _published_datum(source), _published_datum(target)
    if name is None or (start == end and name_key(name) == "identity"):
        return _route(start, end, _chains.default_chain(start.name, end.name), epoch)
    return _route(start, end, _chains.named_chain(start.name, end.name, name), epoch)


def list_routes(
    source: str | Datum, target: str | Datum, *, epoch: float = DEFAULT_EPOCH
) -> list[Route]:
    """The default route, then every single set and customary chain that joins the two datums."""
    start, end = _published_datum(source), _published_datum(target)
    chains = _chains.known_chains(start.name, end.name)
    return [_route(start, end, chain, epoch) for chain in chains]


def custom_route(
    source: str | Datum, target: str | Datum, helmert: Helmert, *, inverse: bool = False
) -> Route:
    """A route by a user's own parameters; `inverse` if they are given from target to source.

    One end may be a `datums.custom_datum`. The other ties it to WGS 84, for geoid heights.
    """
    start, end = get_datum(source), get_datum(target)
    if start.name == end.name:
        raise InputError(
            f"your own parameters would lead from {start.name} to {end.name}; name two different "
            f"datums, of which one may be {CUSTOM}"
        )
    return _own_route(start, end, helmert, inverse)


def _through_wgs84(source: Datum, target: Datum, name: str | None, epoch: float) -> Route:
    """An end that has parameters of its own reaches WGS 84 by them; `name` leads on from there."""
    if source.to_wgs84 == target.to_wgs84:
        title = source.title if source == target else f"{source.title} to {target.title}"
        return Route(source, target, "identity", f"{title}, with no shift", 0.0, ())
    wgs84 = get_datum("wgs84")
    start, end = (wgs84 if datum.to_wgs84 else datum for datum in (source, target))
    sets = "+".join(part for part in (name or "").split("+") if name_key(part) != CUSTOM)
    between = find_route(start, end, sets or None, epoch=epoch)
    legs = [between] if between.steps else []
    if source.to_wgs84:
        legs.insert(0, _own_route(source, wgs84, source.to_wgs84, inverse=False))
    if target.to_wgs84:
        legs.append(_own_route(wgs84, target, target.to_wgs84, inverse=True))
    return replace(_joined(*legs), epoch=between.epoch)


def _joined(*legs: Route) -> Route:
    name = "+".join(leg.name for leg in legs)
    description = "; then ".join(leg.description for leg in legs)
    steps = tuple(step for leg in legs for step in leg.steps)
    return Route(legs[0].source, legs[-1].target, name, description, None, steps)


def _own_route(start: Datum, end: Datum, helmert: Helmert, inverse: bool) -> Route:
    shift, rotation = _listed(helmert.shift_m), _listed(helmert.rotation_mas)
    description = (
        f"{start.title} to {end.title} by own parameters{' reversed' * inverse}: shift {shift} m, "
        f"coordinate-frame rotation {rotation} mas, scale {helmert.scale_ppm:.10g} ppm"
    )
    return Route(start, end, CUSTOM, description, None, (Step(helmert, inverse),))


def _published_datum(text: str | Datum) -> Datum:
    datum = get_datum(text)
    if datum not in DATUMS:
        raise InputError(f"no published route reaches {datum.title}; give your own parameters")
    return datum


def _route(source: Datum, target: Datum, chain: _chains.Chain, epoch: float) -> Route:
    epoch = checked_epoch(epoch)
    whole = _chains.equal_set(chain)
    epsg = whole.epsg if whole else None
    depends_on_time = any(leg.parameters.rates for leg in chain)
    legs = ", then ".join(leg.parameters.name + " reversed" * leg.inverse for leg in chain)
    description = f"{source.title} to {target.title} by {legs}"
    if epsg and not legs.startswith(f"EPSG:{epsg}"):
        description += f" (as EPSG:{epsg})"
    if depends_on_time:
        description += f", at epoch {epoch}"
    return Route(
        source,
        target,
        _chains.chain_name(chain),
        description if chain else f"{source.title}, unchanged",
        _chains.chain_accuracy_m(chain),
        tuple(Step(leg.parameters.at(epoch), leg.inverse) for leg in chain),
        epsg,
        epoch if depends_on_time else None,
    )


def _unchanged(lat_deg: Floats, lon_deg: Floats, h_m: Floats) -> Triple:
    lon_deg = np.where(lon_deg == 180, lon_deg, wrapped_deg(lon_deg))
    return np.copy(lat_deg), lon_deg, np.copy(h_m)


def _listed(values: tuple[float, ...]) -> str:
    return " ".join(f"{value:.10g}" for value in values)


def _step_from_list(*values: Any) -> Step:
    if len(values) != 8:
        raise ValueError("a step needs seven parameters and a direction")
    return Step(Helmert(*values[:7]), bool(values[7]))
