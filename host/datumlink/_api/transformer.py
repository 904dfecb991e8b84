"""Points from one system to another, as `datumlink point` moves them."""

from dataclasses import dataclass, replace
from typing import Any, Unpack, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from datumlink._api.options import CHECKS, Choices, Options, SystemLike, checked
from datumlink._arguments import WrongTypeError, is_number
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.points._positions import Form, HeightKind, Positions, move
from datumlink.reference._arrays import Floats, checked_latitude, checked_length, checked_longitude
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.systems import Watcher, describe


@dataclass(frozen=True)
class Points:
    """Floats, or arrays shaped as the input was. What is not known is NaN.

    The plane coordinates are None unless the target has a grid.
    """

    lat_deg: Floats
    lon_deg: Floats
    ellipsoidal_height_m: Floats
    orthometric_height_m: Floats
    northing_m: Floats = None
    easting_m: Floats = None
    warnings: tuple[Caveat, ...] = ()


class Transformer:
    """From `source` (default: WGS 84) to `target` (default: PZ-90.11). Make it once, use it often.

    `print` shows its route and accuracy. `notes` holds what the command would remark on the choice.
    """

    def __init__(
        self,
        source: SystemLike | None = None,
        target: SystemLike | None = None,
        **options: Unpack[Options],
    ) -> None:
        choices = Choices(checked({"source": source, "target": target, **options}, CHECKS))
        conversion = choices.conversion()
        self._source_grid = conversion.source_grid
        self._settings = choices.settings(conversion)
        self._geoid = conversion.route.levelled(choices.geoid())
        self.notes: tuple[str, ...] = conversion.notes

    @property
    def accuracy_m(self) -> float | None:
        """The route's, as its publisher states it."""
        return self._settings.route.accuracy_m

    def transform(
        self,
        lat_or_northing: ArrayLike,
        lon_or_easting: ArrayLike,
        height_m: ArrayLike | None = None,
        *,
        height: HeightKind = "ellipsoidal",
    ) -> Points:
        """Degrees, or metres if the source is projected. North always comes first.

        `height` says which kind `height_m` is. A point without one is shifted as if on the
        ellipsoid. A point with a NaN coordinate gives NaN.
        """
        if not isinstance(height, str) or height not in get_args(HeightKind):
            wanted = "'ellipsoidal' or 'orthometric'; the number goes in height_m"
            raise WrongTypeError("height", height, wanted)
        values = self._stacked(lat_or_northing, lon_or_easting, height_m)
        known = np.asarray(~np.isnan(values[..., :2]).any(axis=-1))
        given = values[known]
        grid, settings, route = self._source_grid, self._settings, self._settings.route
        form = Form("gauss-kruger" if grid else "blh", height, grid or GaussKruger())
        source, target = move(given, form, route, self._geoid, settings.antenna_height_m)
        columns = list(target)
        if settings.gauss_kruger:
            columns += settings.gauss_kruger.forward(route.target.ellipsoid, *target[:2])[:2]
        watcher = Watcher(route)
        watcher.see(source.lat_deg, source.lon_deg)
        warnings = (*watcher.caveats(), *_height_caveats(given[:, 2], target))
        fields: list[Any] = [_spread(column, known) for column in columns]
        return replace(Points(*fields), warnings=warnings)

    def _stacked(self, north: Any, east: Any, height_m: Any) -> NDArray[np.float64]:
        names = ("northing", "easting") if self._source_grid else ("latitude", "longitude")
        north, east = _numbers(names[0], north), _numbers(names[1], east)
        height_m = _numbers("height_m", np.nan if height_m is None else height_m)
        present = [np.where(np.isnan(column), 0, column) for column in (north, east, height_m)]
        if self._source_grid:
            for column, name in zip(present, names, strict=False):
                checked_length(column, name)
        else:
            checked_latitude(present[0])
            checked_longitude(present[1])
        checked_length(present[2], "height_m")
        try:
            return np.stack(np.broadcast_arrays(north, east, height_m), axis=-1)
        except ValueError:
            raise InputError(
                f"{names[0]}, {names[1]} and height_m have the shapes {north.shape}, {east.shape} "
                f"and {height_m.shape}; give arrays of one shape, or single numbers"
            ) from None

    def __str__(self) -> str:
        settings = self._settings
        rows = describe(settings.route, settings.gauss_kruger, settings.antenna_height_m)
        return "\n".join(f"{label}: {text}" for label, text in rows)

    def __repr__(self) -> str:
        route = self._settings.route
        return f"<Transformer from {route.source.title} to {route.target.title} by {route.name}>"


def _numbers(name: str, given: Any) -> NDArray[np.float64]:
    """Masked values become NaN, and so does None among numbers. Text is not guessed at."""
    try:
        array = np.ma.asarray(given)
        mixed = array.dtype == object and given is not None
        if array.dtype.kind in "iuf" or (mixed and all(map(_is_number_or_gap, array.compressed()))):
            return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise WrongTypeError(name, given, "a number, or an array or a list of numbers")


def _is_number_or_gap(value: object) -> bool:
    return value is None or is_number(value)


def _spread(column: NDArray[np.float64], known: NDArray[np.bool_]) -> Floats:
    whole = np.full(known.shape, np.nan)
    whole[known] = column
    return whole if whole.ndim else float(whole)


def _height_caveats(given_m: NDArray[np.float64], found: Positions) -> list[Caveat]:
    lacking = np.isnan(found.ellipsoidal_height_m + found.orthometric_height_m)
    if count := int((lacking & ~np.isnan(given_m)).sum()):
        message = (
            f"the geoid does not reach {count} of {given_m.size} positions, so only one of their "
            "heights is known; give a geoid or a tile that covers them"
        )
        return [Caveat("outside_tile", message)]
    return []
