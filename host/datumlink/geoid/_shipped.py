"""The two grids of EGM2008 that ship with the package. data/README.md describes the files."""

import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from datumlink._resources import DATA_DIR
from datumlink.errors import InputError
from datumlink.geoid._bicubic import Floats, Indices
from datumlink.geoid.grid import Grid

BAND_ROWS = 60
WORLD_TILE_PATH = DATA_DIR / "egm2008-world.dlt"
# Of the unpacked nodes; a test holds them to these. The first is cut short, which leaves room for
# a tile of ITU's nodes to state its error and be no larger than one that calls itself lossless.
_FINGERPRINTS = {"egm2008": "36a42153", "p1511": "995e4f8b03ea33a9"}


@dataclass(frozen=True, eq=False)
class _BandedGrid(Grid):
    """Unpacks a band of latitude when it is first read, so that one lookup costs milliseconds."""

    _name: str = ""
    _unpacked: set[int] = field(default_factory=set)

    @cached_property
    def fingerprint(self) -> str:
        return _FINGERPRINTS[self._name]

    def _stored_m(self, rows: Indices, cols: Indices) -> Floats:
        needed = np.flatnonzero(np.bincount(rows.ravel() // BAND_ROWS))
        for band in set(needed.tolist()) - self._unpacked:
            self._unpack(band)
        return super()._stored_m(rows, cols)

    def _unpack(self, band: int) -> None:
        path = DATA_DIR / f"{self._name}.npz"
        try:
            with np.load(path) as archive:
                differences = archive[f"band{band:02}"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is missing or damaged; reinstall datumlink") from None
        if differences.ndim == 3:  # low bytes, then high bytes, with the sign in the lowest bit
            low, high = differences.astype(np.int16)
            differences = (high << 7 | low >> 1) ^ -(low & 1)
        counts = differences.cumsum(axis=0, dtype=np.int16).cumsum(axis=1, dtype=np.int16)
        self.values[band * BAND_ROWS : (band + 1) * BAND_ROWS] = counts
        self._unpacked.add(band)


def _banded(name: str, per_deg: int, unit_m: float) -> Grid:
    counts = np.zeros((180 * per_deg + 1, 360 * per_deg), np.int16)
    step_deg = 1 / per_deg
    return _BandedGrid(
        "EGM2008", counts, -90, -180, step_deg, step_deg, unit_m, tile_unit_m=unit_m, _name=name
    )


@cache
def egm2008() -> Grid:
    """The default geoid: EGM2008 (tide-free, on WGS 84) at 2.5', with its nodes rounded to 1 cm."""
    return _banded("egm2008", 24, 0.01)


@cache
def p1511() -> Grid:
    """The map of ITU-R P.1511: the same model at 5', with its nodes rounded to 0.1 m."""
    return _banded("p1511", 12, 0.1)


#: By the name that `--geoid` takes.
SHIPPED = {"egm2008": egm2008, "p1511": p1511}


def shipped_name(fingerprint: str) -> str | None:
    return next((name for name, own in _FINGERPRINTS.items() if own == fingerprint), None)


def rounded_to(grid: Grid, unit_m: float) -> Grid:
    """Where a tile of `grid` takes its nodes from.

    ITU's are EGM2008's rounded once to 0.1 m. Rounding the centimetres again would be worse.
    """
    return p1511() if grid is egm2008() and unit_m == p1511().tile_unit_m else grid
