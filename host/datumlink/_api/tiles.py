"""A geoid tile, as `datumlink tile build --bbox` cuts it."""

from collections.abc import Sequence

from datumlink._api.options import CHECKS, WHOLE, Choices, PathLike, checked, open_grid
from datumlink._arguments import as_path
from datumlink._output import atomic_output
from datumlink.geoid import Box, Grid, Tile, build_tile

_CHECKS = {"output": as_path, "geoid": CHECKS["geoid"], "max_size_bytes": WHOLE}


def make_tile(
    box: Sequence[float] | Box,
    output: PathLike | None = None,
    *,
    geoid: PathLike | Grid | None = None,
    max_size_bytes: int | None = None,
) -> Tile:
    """`box` is (south, west, north, east) on WGS 84. The tile's `info` gives what it came to."""
    given = checked({"output": output, "geoid": geoid, "max_size_bytes": max_size_bytes}, _CHECKS)
    tile = build_tile(open_grid(given.get("geoid")), box, given.get("max_size_bytes"))
    if output is not None:
        with atomic_output(str(given["output"]), Choices(given).input_files()) as stream:
            stream.write(tile.data)
    return tile
