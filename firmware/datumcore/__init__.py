"""Rewrite NMEA fixes into another datum, with true heights, without floats or allocation.

bridge = datumcore.load()
count = bridge.feed(src, n, dst)
count = bridge.flush(dst)
"""

import json

from .bridge import OUT_SIZE, Bridge
from .counters import COUNTERS
from .geoid import NOT_COVERED
from .position import (
    ELLIPSOIDAL_HEIGHT_DMM,
    LAT_FRACTION,
    LAT_MINUTES,
    LON_FRACTION,
    LON_MINUTES,
    new_position,
)
from .stream import IN_SIZE

__all__ = (
    "COUNTERS",
    "ELLIPSOIDAL_HEIGHT_DMM",
    "IN_SIZE",
    "LAT_FRACTION",
    "LAT_MINUTES",
    "LON_FRACTION",
    "LON_MINUTES",
    "NOT_COVERED",
    "OUT_SIZE",
    "VERSION",
    "load",
    "new_position",
)

VERSION = "0.2.0"

_CONFIG_VERSION = 1


def load(path: str = "datumlink.json") -> Bridge:
    """Read the configuration, and check and open the tiles beside it. All allocation is here.

    A damaged tile is skipped and named in `tile_errors`, so that positions are still shifted.
    """
    bridge = _without_tiles(path)
    bridge.open_tiles(path[: path.rfind("/") + 1])
    return bridge


def load_twin(bridge: Bridge, path: str) -> Bridge:
    """A bridge for another stream. It shares the tiles of `bridge`, as checking them takes long."""
    twin = _without_tiles(path)
    twin.geoid.tiles.extend(bridge.geoid.tiles)
    return twin


def _without_tiles(path: str) -> Bridge:
    with open(path) as file:
        try:
            config = json.load(file)
            if config["version"] <= _CONFIG_VERSION:
                config.pop("settings", None)  # the host's part; a small heap needs the room
                return Bridge(config)
        except (ValueError, KeyError, TypeError):
            raise ValueError(path + " is damaged; flash again") from None
    raise ValueError(path + " is newer than this firmware; flash again")
