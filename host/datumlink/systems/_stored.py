"""New choices beside those that a board has stored: to change some of them, or to compare.

`choices` are keyword arguments of `resolve`, with each end as a `System`.
"""

from dataclasses import astuple, replace
from typing import Any

from datumlink.errors import InputError
from datumlink.reference.datums import CUSTOM, SITE, Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.routes import Route
from datumlink.systems._describe import grid_text
from datumlink.systems._resolve import Conversion, resolve
from datumlink.systems._system import System

_ENDS = {"source": "--from", "target": "--to"}
_MOTION = ("plate", "velocity_m_per_year")


def amend(route: Route, grid: GaussKruger | None, choices: dict[str, Any]) -> Conversion:
    """What `choices` leave open stays as it is in `route` and `grid`."""
    if grid and choices.get("grid") == GaussKruger():  # the bare flag takes any grid
        choices = {name: value for name, value in choices.items() if name != "grid"}
    if not choices or (choices.keys() == {"grid"} and not route.grid_title):
        return Conversion(route, None, choices.get("grid", grid))
    if "site" in choices:  # it brings its own source, grid and epoch
        return resolve(**choices)
    kept = _kept_motion(route, choices)
    if route.site and "target" not in choices:
        kept["site"] = route, grid
    else:
        kept |= _kept_systems(route, grid, choices)
    found = resolve(**kept | choices)
    if "epoch" in choices or kept.get("epoch") is None:
        return found
    return replace(found, notes=tuple(note for note in found.notes if "--epoch" not in note))


def _kept_motion(route: Route, choices: dict[str, Any]) -> dict[str, Any]:
    if route.motion is None:  # a default epoch must not pass for the explicit one of a plate
        is_wanted = not route.site and choices.keys().isdisjoint(_MOTION)
        return {"epoch": route.epoch} if is_wanted else {}
    names = _MOTION if choices.keys().isdisjoint(_MOTION) else ()
    return {name: getattr(route.motion, name) for name in ("epoch", *names)}


def _kept_systems(route: Route, grid: GaussKruger | None, new: dict[str, Any]) -> dict[str, Any]:
    own_grid = grid if route.grid_title else None
    target = System(route.target, own_grid, route.grid_title, route.extents)
    kept: dict[str, Any] = {"source": System(route.source), "target": target}
    if grid and not own_grid and not new.get("target", target).grid:
        kept["grid"] = grid
    if all(_is_same(new[end].datum, getattr(route, end)) for end in new.keys() & _ENDS):
        is_own = route.name == CUSTOM and not (route.source.to_wgs84 or route.target.to_wgs84)
        kept["route"] = route.steps[-1] if is_own else route.name
    return kept


def contradictions(route: Route, grid: GaussKruger | None, choices: dict[str, Any]) -> list[str]:
    """One phrase for each of `choices` that would change what a board with these does."""
    found = []
    for name, value in choices.items():
        # Each is tried with no more of the others than it needs to mean anything.
        companions = {"site": ("epoch", *_MOTION), **dict.fromkeys(_MOTION, ("epoch",))}.get(name)
        if any(getattr(choices.get(end), "epsg_datum", None) for end in _ENDS):
            companions = (*(companions or ()), *_ENDS, "route")
        tried = {key: choices[key] for key in (name, *(companions or ())) if key in choices}
        if has := _difference(route, grid, tried):
            if name in _ENDS and value.datum.name != getattr(route, name).name:
                has = _label(getattr(route, name))
            elif name == "epoch" and route.epoch is not None:
                has = str(route.epoch)
            found.append(f"{_as_given(name, value)}, but the board has {has}")
    return found


def _difference(route: Route, grid: GaussKruger | None, choices: dict[str, Any]) -> str | None:
    """What the board has, if `choices` ask for something else."""
    grid_in_words = grid_text(grid) if grid else "no grid"
    try:
        asked = amend(route, grid, choices)
    except InputError:
        return grid_in_words if "grid" in choices else route.description
    if asked.source_grid or asked.target_grid not in (None, grid):
        return grid_in_words
    same_ends = all(_is_same(getattr(asked.route, end), getattr(route, end)) for end in _ENDS)
    if same_ends and asked.route.steps == route.steps and asked.route.plane == route.plane:
        return None
    return route.description


def _as_given(name: str, value: Any) -> str:
    if name in _ENDS:
        is_typed_shape = value.is_adrift and value.datum.title.startswith(CUSTOM)
        if is_typed_shape:
            return f"--ellipsoid {value.datum.ellipsoid.name}"
        return f"{_ENDS[name]} {value.title or _label(value.datum)}"
    if isinstance(value, str | float):
        return f"--{name} {value}"
    return {"route": "your own parameters", "grid": "a Gauss-Kruger grid"}.get(name, "a velocity")


def _is_same(one: Datum, other: Datum) -> bool:
    """Titles aside: a system has one in a .prj, and another or none in its PROJ string."""
    same_shape = astuple(one.ellipsoid)[1:] == astuple(other.ellipsoid)[1:]
    return same_shape and replace(one, title=other.title, ellipsoid=other.ellipsoid) == other


def _label(datum: Datum) -> str:
    return datum.title if datum.name in (CUSTOM, SITE) or datum.to_wgs84 else datum.name
