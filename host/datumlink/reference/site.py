"""What a site calibration adds to a route: a plane for heights, and where it may be trusted."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.geoid import FirstMatch, Geoid, Grid, InclinedPlane, Tile
from datumlink.reference._arrays import Floats, checked_epoch, checked_latitude, checked_longitude
from datumlink.reference._outlines import METRES_PER_DEGREE, Outline, distance_outside_m


@dataclass(frozen=True)
class Site:
    """The plane similarity is not here: it is the last step of the route that holds the site."""

    name: str
    fit: str  # in words: what was fitted to how many points, and how well
    outline: Outline  # around the control points, on the route's source
    plane: InclinedPlane | None  # None if no control point had an elevation
    geoid: str  # under `plane`, as --geoid names it
    geoid_fingerprint: str
    epoch: float | None  # when the control points were observed

    def distance_m(self, lat_deg: Floats, lon_deg: Floats) -> NDArray[np.float64]:
        """How far each position lies outside the control points."""
        return distance_outside_m(self.outline, lat_deg, lon_deg)

    @property
    def size_m(self) -> float:
        """The diagonal of the box around the control points."""
        lat_deg, lon_deg = np.array(self.outline).T
        east_deg = np.ptp(lon_deg) * math.cos(math.radians(lat_deg.mean()))
        return math.hypot(np.ptp(lat_deg), east_deg) * METRES_PER_DEGREE

    def check_geoid(self, geoid: Geoid) -> None:
        """The plane is right only over the geoid that it was fitted to."""
        if self.plane is None:
            return
        for part in geoid.geoids if isinstance(geoid, FirstMatch) else [geoid]:
            if isinstance(part, Tile):
                self._check_fingerprint(part.info.source_fingerprint, "a tile of another grid")
                if not part.info.lossless:
                    raise InputError(
                        f"site {self.name} needs its geoid in full detail, and a tile has a step "
                        f"of {part.info.step_text}; leave out that --tile, or cut a smaller one"
                    )
            elif isinstance(part, Grid):
                self._check_fingerprint(part.fingerprint, "another")

    def _check_fingerprint(self, fingerprint: str, other: str) -> None:
        if fingerprint != self.geoid_fingerprint:
            raise InputError(
                f"site {self.name} was calibrated on the geoid {self.geoid}, and {other} would "
                f"make its heights wrong; give --geoid {self.geoid}, or calibrate again"
            )

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "outline": [list(corner) for corner in self.outline],
            "plane": self.plane and asdict(self.plane),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        outline = tuple(
            (float(checked_latitude(lat)), float(checked_longitude(lon)))
            for lat, lon in stored["outline"]
        )
        if not outline:
            raise ValueError("a site needs an outline")
        return cls(
            str(stored["name"]),
            str(stored["fit"]),
            outline,
            None if stored["plane"] is None else InclinedPlane(**stored["plane"]),
            str(stored["geoid"]),
            str(stored["geoid_fingerprint"]),
            None if stored["epoch"] is None else checked_epoch(stored["epoch"]),
        )
