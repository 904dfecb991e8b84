"""The default geoid, in the GGA of a simulated board."""

import numpy as np

from datumlink.geoid import Box, build_tile, egm2008
from datumlink.link.client import Link
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import running_board
from tests.geoid.test_egm2008 import CHECK_VALUES, NGA_UNDULATIONS
from tests.support import sentence

SETTINGS = Settings(find_route("wgs84", "wgs84"), decimals=8)


def angle(value_deg, width, letters):
    degrees, minutes = divmod(round(abs(value_deg) * 60, 8), 60)
    return f"{int(degrees):0{width}}{minutes:011.8f},{letters[int(value_deg < 0)]}"


def undulations_m(tiles, lat_deg, lon_deg):
    """What the board takes off an ellipsoidal height of 200 m."""
    fixes = b"".join(
        sentence(f"GPGGA,120000,{angle(lat, 2, 'NS')},{angle(lon, 3, 'EW')},1,8,1,190,M,10,M,,")
        for lat, lon in zip(lat_deg, (lon_deg + 180) % 360 - 180, strict=True)
    )
    with running_board(SETTINGS, tiles) as board, Link(board.port) as link, link.bench() as bench:
        output = bench.feed(fixes) + bench.flush()
    return np.array([200 - float(line.split(b",")[9]) for line in output.splitlines()])


def test_check_values_of_the_nga_and_of_the_source():
    lat, lon, expected_m = np.array(NGA_UNDULATIONS + CHECK_VALUES[-4:]).T
    tiles = [build_tile(egm2008(), Box.around(a, b, 1)) for a, b in zip(lat, lon, strict=True)]
    assert np.abs(undulations_m(tiles, lat, lon) - expected_m).max() < 0.0052
