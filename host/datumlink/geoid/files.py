"""Users' geoid grids: NOAA GTX, GeographicLib PGM, PROJ GeoTIFF and ISG, told apart by content."""

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from datumlink._readers import bands
from datumlink.errors import InputError
from datumlink.geoid import _isg
from datumlink.geoid._bicubic import Floats
from datumlink.geoid._shipped import SHIPPED, egm2008, p1511
from datumlink.geoid._snapping import snapped_axis
from datumlink.geoid.grid import Grid
from datumlink.geoid.tile import MAX_UNDULATION_M

_HEAD_BYTES = 1 << 14
_GTX_HEADER = struct.Struct(">4d2i")
_GTX_NO_DATA = -88.8888
_PGM_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_PGM_HEADER = re.compile(rb"P5%s(\d{1,9})%s(\d{1,9})%s(\d{1,9})\s" % ((_PGM_GAP,) * 3))
_TIFF_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_UNPACK = "is an archive; unpack it, and give the grid inside"
_MISTAKES = {
    b"DLGT": "is a tile, not a grid; give it with --tile",
    b"\x1f\x8b": _UNPACK,
    b"PK\3\4": _UNPACK,
    b"BZh": _UNPACK,
    b"\xfd7zXZ": _UNPACK,
    b"NUM_OREC": "is an NTv2 grid of horizontal shifts; give a geoid grid",
    b"version https://git-lfs": "is a Git LFS pointer; fetch the file itself with `git lfs pull`",
}
# Files mark gaps with 999, 9999, -32768 and the like, often without saying so.
_SMALLEST_GAP_MARK_M = 999
_NEAR_EGM2008_M = 3  # national geoids are within 2 m of it


def _check_length(path: Path, expected_bytes: int) -> None:
    size = path.stat().st_size
    if size != expected_bytes:
        fault = "truncated" if size < expected_bytes else "too long"
        raise InputError(
            f"{path} is {fault}: it has {size} bytes and its header calls for {expected_bytes}; "
            "download or export it again"
        )


def _read_gtx(path: Path, head: bytes) -> Grid:
    """Big-endian: the south-west node, the steps, the counts, then rows from south to north."""
    south, west, lat_step, lon_step, rows, cols = _GTX_HEADER.unpack(
        head[: _GTX_HEADER.size].ljust(_GTX_HEADER.size, b"\0")
    )
    # The format has no signature but a header that makes sense.
    if not (min(rows, cols) > 0 and 1e-9 < lat_step <= 180 and 1e-9 < lon_step <= 360):
        raise InputError(
            f"{path} is not a GTX, GeographicLib PGM, GeoTIFF or ISG grid; "
            "convert it to one, for example with gdal_translate"
        )
    # Early files hold doubles, and only their length shows it.
    item = 8 if path.stat().st_size == _GTX_HEADER.size + 8 * rows * cols else 4
    _check_length(path, _GTX_HEADER.size + item * rows * cols)
    values = np.memmap(path, f">f{item}", "r", _GTX_HEADER.size, (rows, cols))
    return Grid(path.name, values, south, west, lat_step, lon_step, no_data=_GTX_NO_DATA)


def _pgm_number(path: Path, header: bytes, key: str) -> float:
    found = re.search(rb"#\s*%s\s+([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\s" % key.encode(), header)
    if not found:
        raise InputError(
            f"{path} has no `# {key}` line, so it is a picture; give a GeographicLib geoid file"
        )
    return float(found[1])


def _read_pgm(path: Path, head: bytes) -> Grid:
    """Always global: 16-bit big-endian rows from the north pole down, each starting at 0 E."""
    header = _PGM_HEADER.match(head)
    if not header:
        raise InputError(f"{path} has a damaged PGM header; download it again")
    offset_m, scale_m = (_pgm_number(path, header[0], key) for key in ("Offset", "Scale"))
    cols, rows, largest = map(int, header.groups())
    cropped = re.search(rb"#\s*Origin\s+(?!90N\s+0E\s)\S", header[0])
    whole_earth = min(rows, cols) >= 2 and rows % 2 and not cols % 2 and not cropped
    if largest != 0xFFFF or scale_m <= 0 or not whole_earth:
        raise InputError(
            f"{path} is not laid out as GeographicLib's geoids are (16 bits, a positive scale, "
            "the whole Earth from 90N 0E); give one of those, or a GTX or GeoTIFF grid"
        )
    _check_length(path, header.end() + 2 * rows * cols)
    values = np.memmap(path, ">u2", "r", header.end(), (rows, cols))[::-1]
    return Grid(path.name, values, -90, 0, 180 / (rows - 1), 360 / cols, scale_m, offset_m)


def _read(path: Path) -> Grid:
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if not head:
        raise InputError(f"{path} is empty; download or export it again")
    for magic, mistake in _MISTAKES.items():
        if head.startswith(magic):
            raise InputError(f"{path} {mistake}")
    if head.startswith(_TIFF_MAGICS):
        from datumlink._readers.geotiff import read_geotiff  # slow to import

        return Grid(path.name, *read_geotiff(path))
    if _isg.SIGNATURE in head.replace(b"\0", b"").lower():  # in UTF-16 too
        return _with_sidecar(_isg.read_isg(path), path)
    read = _read_pgm if head.startswith(b"P5") else _read_gtx
    return _with_sidecar(read(path, head), path)


def _with_sidecar(grid: Grid, path: Path) -> Grid:
    """GDAL keeps a scale there for formats that have no place for one."""
    sidecar = bands.read_sidecar(path)
    north_deg = grid.south_deg + (len(grid.values) - 0.5) * grid.lat_step_deg
    west_deg = grid.west_deg - grid.lon_step_deg / 2
    sidecar.check_placement((west_deg, north_deg, grid.lon_step_deg, grid.lat_step_deg))
    if not (band := sidecar.bands.get(0)):
        return grid
    bands.height_bands([band], path)
    meaning, own = bands.scale_and_offset_m(band, path), (grid.scale_m, grid.offset_m)
    if meaning not in ((1, 0), own):
        if own != (1, 0):
            raise sidecar.contradiction("another scale")
        grid = replace(grid, scale_m=meaning[0], offset_m=meaning[1])
    if (mark := bands.no_data_mark(band)) is not None and grid.values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return replace(grid, values=np.where(grid.values == mark, np.nan, grid.values))
    return grid if mark is None else replace(grid, no_data=mark)


def _check_scale_is_not_lost(counts: Floats, model_m: Floats, path: Path) -> None:
    """Whole numbers that follow EGM2008 only when scaled were copied without their sidecar."""
    known = np.isfinite(counts + model_m)
    if not known.any():
        return
    misfits_m = {
        scale: np.median(np.abs(counts * scale - model_m)[known]) for scale in (1, 0.1, 0.01, 0.001)
    }
    scale = min(misfits_m, key=misfits_m.__getitem__)
    if misfits_m[scale] < min(_NEAR_EGM2008_M, misfits_m[1] / 5):
        raise InputError(
            f"{path} holds whole numbers that look like units of {scale:g} m, but states no scale; "
            f"put its {path.name}.aux.xml beside it, or set one with gdal_translate -a_scale"
        )


def _check_is_geoid(grid: Grid, path: Path) -> None:
    """Judge by a spread of nodes, since a global grid can run to hundreds of megabytes."""
    rows, cols = (np.arange(0, count, count // 100 + 1) for count in grid.values.shape)
    nodes_m = grid.nodes_m(rows[:, None], cols)
    if grid.values.dtype.kind in "iu" and (grid.scale_m, grid.offset_m) == (1, 0):
        lat_deg = grid.south_deg + rows[:, None] * grid.lat_step_deg
        model_m = p1511().undulation_m(lat_deg, grid.west_deg + cols * grid.lon_step_deg)
        _check_scale_is_not_lost(nodes_m, model_m, path)
    sizes_m = np.abs(nodes_m)
    large_m = np.unique(sizes_m[sizes_m > MAX_UNDULATION_M])
    if large_m.size > 2 or (large_m < _SMALLEST_GAP_MARK_M).any():
        raise InputError(
            f"{path} has values beyond {MAX_UNDULATION_M} m, so it is no geoid in metres; "
            "give a grid of undulations, not of terrain or in other units"
        )


def load_grid(path: str | Path | None = None) -> Grid:
    """What `--geoid` takes: a grid's file, `p1511`, or `egm2008`, which is the default."""
    if path is None:
        return egm2008()
    if isinstance(path, str) and path.lower() in SHIPPED and not Path(path).is_file():
        return SHIPPED[path.lower()]()
    try:
        grid = _read(Path(path))
    except OSError as error:
        raise InputError(
            f"cannot read the geoid {path}: {error.strerror or error}; "
            f"check the path, or give {' or '.join(SHIPPED)}"
        ) from None
    _check_is_geoid(grid, Path(path))
    rows, cols = grid.values.shape
    south_deg, lat_step_deg = snapped_axis(grid.south_deg, grid.lat_step_deg, rows)
    west_deg, lon_step_deg = snapped_axis(grid.west_deg, grid.lon_step_deg, cols)
    return replace(
        grid,
        south_deg=south_deg,
        west_deg=west_deg,
        lat_step_deg=lat_step_deg,
        lon_step_deg=lon_step_deg,
        limit_m=MAX_UNDULATION_M,
    )
