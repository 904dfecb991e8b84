"""The tile file: a piece of a geoid, packed for a board. docs/tiles.md gives the format."""

import json
import struct
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from datumlink.errors import InputError
from datumlink.geoid import _bicubic, _blocks
from datumlink.geoid._bicubic import Floats, Indices
from datumlink.geoid._lattice import DEGREE, Lattice
from datumlink.geoid._shipped import shipped_name
from datumlink.geoid.box import Box
from datumlink.geoid.plane import InclinedPlane

MAX_SIZE_BYTES = (1 << 24) - 1  # the directory's offsets have 24 bits
MAX_UNDULATION_M = 500
_MAGIC = b"DLGT"
_VERSION = 1
_HEADER = struct.Struct("<4sHHIiiIIIIIII")
_CHECKSUM = struct.Struct("<I")
_UNITS_PER_M = 10_000
_METADATA = {
    "model": str,
    "source_fingerprint": str,
    "lossless": bool,
    "max_error_m": float,
    "rms_error_m": float,
    "coverage": float,
}
_CURE = "copy it again, or make it anew with `datumlink tile build`"


@dataclass(frozen=True)
class TileInfo:
    """What a tile says of itself.

    The errors are measured against the source grid, and leave out that model's own error.
    `lossless` means that every node of the source is there, rounded to `grid_unit_m`. `coverage`
    is the share of `box` that has data. `plane` is a site's, and has been added to the nodes.
    """

    _lattice: Lattice
    unit_m: float
    size_bytes: int
    model: str
    source_fingerprint: str
    lossless: bool
    max_error_m: float
    rms_error_m: float
    coverage: float
    plane: InclinedPlane | None = None
    _unit_under_plane_m: float = 0.0

    @property
    def grid_unit_m(self) -> float:
        """What the grid's nodes were rounded to, before any plane was added."""
        return self._unit_under_plane_m if self.plane else self.unit_m

    @property
    def grid_name(self) -> str | None:
        """`egm2008` or `p1511`, as `--geoid` takes them; None if it was cut from a user's grid."""
        return shipped_name(self.source_fingerprint)

    @property
    def model_text(self) -> str:
        """The model, with the grid's name if that is not the model's default grid."""
        return f"{self.model} (p1511)" if self.grid_name == "p1511" else self.model

    @property
    def box(self) -> Box:
        return self._lattice.box

    @property
    def lat_step_deg(self) -> float:
        return self._lattice.lat_step / DEGREE

    @property
    def lon_step_deg(self) -> float:
        return self._lattice.lon_step / DEGREE

    @property
    def step_text(self) -> str:
        """Such as `5'`, or `1' x 90"` (latitude first) if the two steps differ."""
        steps = (self._lattice.lat_step, self._lattice.lon_step)
        return " x ".join(dict.fromkeys(map(_angle_text, steps)))

    def __str__(self) -> str:
        error = f"{self.rms_error_m:g} m rms and {self.max_error_m:.3g} m at worst from its source"
        return (
            f"{self.model_text}{' with a site calibration' if self.plane else ''}, {self.box}, "
            f"step {self.step_text}, {'lossless' if self.lossless else error}, "
            f"{self.size_bytes} bytes"
        )

    def _description(self) -> dict[str, Any]:
        """What the file holds as JSON."""
        description = {key: getattr(self, key) for key in _METADATA}
        if self.plane:
            description["plane"] = {**asdict(self.plane), "grid_unit_m": self.grid_unit_m}
        return description

    def to_dict(self) -> dict[str, Any]:
        lattice, box = self._lattice, self.box
        return {
            **self._description(),
            "box_deg": [box.south_deg, box.west_deg, box.north_deg, box.east_deg],
            "origin_deg": [lattice.south / DEGREE, lattice.west / DEGREE],
            "step_deg": [self.lat_step_deg, self.lon_step_deg],
            "cells": [lattice.cell_rows, lattice.cell_cols],
            "unit_m": self.unit_m,
            "size_bytes": self.size_bytes,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        angles = (round(angle * DEGREE) for angle in (*stored["origin_deg"], *stored["step_deg"]))
        lattice = Lattice(*angles, *stored["cells"])
        return cls(lattice, stored["unit_m"], stored["size_bytes"], **_checked_metadata(stored))


def _angle_text(angle: int) -> str:
    if angle % DEGREE == 0:
        return f"{angle // DEGREE} deg"
    return f"{angle / 6000:g}'" if angle >= 6000 and angle % 1500 == 0 else f'{angle / 100:.7g}"'


def _checked_metadata(stored: Any) -> dict[str, Any]:
    """The keys that this release knows. A later one may add more."""
    for key, kind in _METADATA.items():
        value = stored.get(key) if isinstance(stored, dict) else None
        if kind is float:
            sound = type(value) in (int, float) and 0 <= value <= 1e4  # type: ignore[operator]
        else:
            sound = type(value) is kind and str(value).isprintable()
        if not sound:
            raise ValueError(f"its description has no usable {key}")
    known = {key: kind(stored[key]) for key, kind in _METADATA.items()}
    return known | _checked_plane(stored["plane"]) if "plane" in stored else known


def _checked_plane(stored: Any) -> dict[str, Any]:
    try:
        plane = InclinedPlane(*(float(stored[part.name]) for part in fields(InclinedPlane)))
        if 1 / _UNITS_PER_M <= stored["grid_unit_m"] <= 1:
            return {"plane": plane, "_unit_under_plane_m": stored["grid_unit_m"]}
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise ValueError("its description has no usable plane")


@dataclass(frozen=True)
class Tile:
    """A checked tile file, read as the board reads it. `read_tile` and `build_tile` make one."""

    data: bytes = field(repr=False)
    info: TileInfo
    _reader: _blocks.BlockReader = field(repr=False, compare=False)

    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        """N, or NaN outside the tile and beside nodes without data."""
        return _bicubic.interpolate(self._nodes_m, self.info._lattice.locate, lat_deg, lon_deg)

    def _nodes_m(self, rows: Indices, cols: Indices) -> Floats:
        nodes_m = self._reader.counts(rows + 1, cols + 1) * self.info.unit_m
        return np.where(np.abs(nodes_m) <= MAX_UNDULATION_M, nodes_m, np.nan)


def pack_tile(
    lattice: Lattice, unit_m: float, metadata: dict[str, Any], blocks: Sequence[bytes]
) -> bytes | None:
    """The file's bytes, or None if they would be more than the format can hold."""
    description = json.dumps(metadata, ensure_ascii=False, separators=(",", ":")).encode()
    directory_offset = _HEADER.size + len(description)
    end = directory_offset + _blocks.OFFSET_BYTES * len(blocks)
    starts = {}
    for block in dict.fromkeys(blocks):  # equal blocks are stored once
        starts[block] = end
        end += len(block)
    size = end + _CHECKSUM.size
    if size > MAX_SIZE_BYTES:
        return None
    unit = round(unit_m * _UNITS_PER_M)
    header = _HEADER.pack(_MAGIC, _VERSION, 0, size, *lattice, unit, directory_offset, 0)
    directory = (starts[block].to_bytes(_blocks.OFFSET_BYTES, "little") for block in blocks)
    body = b"".join((header, description, *directory, *starts))
    return body + _CHECKSUM.pack(zlib.crc32(body))


def _check_envelope(data: bytes, name: str) -> None:
    if not data:
        raise InputError(f"{name} is empty; {_CURE}")
    if not _MAGIC.startswith(data[: len(_MAGIC)]):
        raise InputError(
            f"{name} is not a geoid tile; make one with `datumlink tile build` "
            "(a GTX, PGM, GeoTIFF or ISG grid goes with --geoid)"
        )
    if len(data) < _HEADER.size + _CHECKSUM.size:
        raise InputError(f"{name} is truncated: it ends after {len(data)} bytes; {_CURE}")
    _, version, _, size, *_ = _HEADER.unpack_from(data)
    if version > _VERSION:
        raise InputError(
            f"{name} is a tile of a newer version ({version}) than this release reads "
            f"({_VERSION}); upgrade datumlink, or make it anew with `datumlink tile build`"
        )
    if len(data) < size <= MAX_SIZE_BYTES:
        raise InputError(f"{name} is truncated: it has {len(data)} of {size} bytes; {_CURE}")
    if len(data) != size or size > MAX_SIZE_BYTES:
        raise InputError(f"{name} is corrupt: its length is not the {size} bytes stated; {_CURE}")
    if _CHECKSUM.pack(zlib.crc32(data[: -_CHECKSUM.size])) != data[-_CHECKSUM.size :]:
        raise InputError(f"{name} is corrupt: its checksum is wrong; {_CURE}")


def _parse_contents(data: bytes) -> Tile:
    _, version, _, size, *geometry, unit, directory_offset, _ = _HEADER.unpack_from(data)
    lattice = Lattice(*geometry)
    if not (version == _VERSION and lattice.is_valid and 1 <= unit <= _UNITS_PER_M):
        raise ValueError("its header is impossible")
    try:
        stored = json.loads(data[_HEADER.size : directory_offset].decode())
    except (ValueError, RecursionError):
        raise ValueError("its description is not JSON") from None
    info = TileInfo(lattice, unit / _UNITS_PER_M, size, **_checked_metadata(stored))
    return Tile(data, info, _blocks.BlockReader(data, directory_offset, lattice.node_shape))


def parse_tile(data: bytes, name: str = "the tile") -> Tile:
    """Check `data` and open it. `name` is what an error calls it."""
    _check_envelope(data, name)
    try:
        return _parse_contents(bytes(data))
    except ValueError as error:
        raise InputError(f"{name} is corrupt: {error}; {_CURE}") from None


def read_tile(path: str | Path) -> Tile:
    """Check a tile file and open it."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_SIZE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"cannot read the tile {path}: {error.strerror}; "
            "check the path, or make it with `datumlink tile build`"
        ) from None
    return parse_tile(data, str(path))
