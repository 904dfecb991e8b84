"""Adding a site's inclined plane to a tile's nodes, and taking it out again."""

from dataclasses import replace

import numpy as np

from datumlink.errors import InputError
from datumlink.geoid import _blocks
from datumlink.geoid._bicubic import Floats, Indices
from datumlink.geoid._lattice import DEGREE, Lattice
from datumlink.geoid.plane import InclinedPlane
from datumlink.geoid.tile import MAX_UNDULATION_M, Tile, pack_tile, parse_tile

# The finest that the format has. Every other unit is a multiple of it, so nothing is lost.
_UNIT_M = 0.0001


def rise_at_nodes_m(
    plane: InclinedPlane | None, lattice: Lattice, rows: Indices, cols: Indices
) -> Floats | float:
    if plane is None:
        return 0.0
    lat_deg = (lattice.south + rows * lattice.lat_step) / DEGREE
    lon_deg = (lattice.west + cols * lattice.lon_step) / DEGREE
    return np.asarray(np.rint(plane.rise_m(lat_deg, lon_deg) / _UNIT_M) * _UNIT_M)


def incline_tile(tile: Tile, plane: InclinedPlane | None) -> Tile:
    """`tile` with `plane` in place of any that it has. With None, the tile as it was cut."""
    info, lattice = tile.info, tile.info._lattice
    if plane == info.plane:
        return tile
    unit_m = _UNIT_M if plane else info.grid_unit_m
    node_rows, node_cols = lattice.node_shape
    cols = np.arange(node_cols) - 1
    blocks = []
    for first in range(0, node_rows, _blocks.SIDE):
        rows = np.arange(first, min(first + _blocks.SIDE, node_rows))[:, None] - 1
        nodes_m = tile._nodes_m(rows, cols) - rise_at_nodes_m(info.plane, lattice, rows, cols)
        nodes_m += rise_at_nodes_m(plane, lattice, rows, cols)
        if (np.abs(nodes_m) > MAX_UNDULATION_M).any():
            raise InputError(
                f"the site's heights are over {MAX_UNDULATION_M} m from the ellipsoid within "
                f"{info.box}, which a tile cannot hold; use a smaller tile, or check the elevations"
            )
        blocks += _blocks.encode(np.rint(nodes_m / unit_m))
    info = replace(info, unit_m=unit_m, plane=plane, _unit_under_plane_m=info.grid_unit_m)
    data = pack_tile(lattice, unit_m, info._description(), blocks)
    if data is None:
        raise InputError(f"a site's tile of {info.box} would pass 16 MiB; use a smaller tile")
    return parse_tile(data)
