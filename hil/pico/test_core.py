"""The core on a Cortex-M0+, with the heap locked: as accurate as elsewhere, and the same bytes."""

import pytest

from datumlink.geoid import egm2008, expected_geoid, world_tile
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from hil.benchmarks import accuracy, tracks
from hil.benchmarks.runtimes import Build
from hil.pico.experiments import regional_tile
from tests.firmware.samples import damaged_stream
from tests.support import shared_path

ON_PICO = pytest.mark.parametrize("runtime", ["pico-viper", "pico-bytecode"])
LOG_BYTES = 1200


def same_as_cpython(folder, runtime, settings, inputs):
    tiles = [regional_tile(), world_tile(egm2008())]
    results = Build.make(folder, runtime, settings, tiles).stream(*inputs)
    assert results == Build.make(folder, "cpython", settings, tiles).stream(*inputs)
    return results


def total(results, counter):
    return sum(counters[counter] for _, counters in results)


@pytest.mark.parametrize("number", range(len(accuracy.PAIRS)), ids=map("-to-".join, accuracy.PAIRS))
def test_the_globe_and_its_edges_to_a_millimetre(tmp_path, number):
    """Each route takes a fifth of the points, so every edge meets two routes or more."""
    route, world = find_route(*accuracy.PAIRS[number]), world_tile(egm2008())
    points = tracks.globe(600, seed=number)
    given = b"".join(tracks.ggas(tuple(axis[number % 5 :: 5] for axis in points)))
    build = Build.make(tmp_path, "pico-viper", Settings(route, decimals=8, dtm="off"), [world])
    [(returned, _)] = build.stream(given)
    geoid = expected_geoid(world.info, egm2008())
    assert max(accuracy.errors(given, returned, route, geoid)) <= 1


@ON_PICO
def test_the_same_bytes_for_real_logs(tmp_path, runtime):
    logs = [path.read_bytes() for path in sorted(shared_path("receiver-logs").rglob("*.log"))]
    middles = [log[len(log) // 2 :][:LOG_BYTES] for log in logs]
    results = same_as_cpython(tmp_path, runtime, Settings(find_route("wgs84", "sk42")), middles)
    assert total(results, "rewritten") > 100
    assert total(results, "ubx_rewritten") > 10


@ON_PICO
@pytest.mark.parametrize(
    "settings",
    [
        Settings(find_route("wgs84", "sk42"), decimals=8, gauss_kruger=GaussKruger()),
        Settings(find_route("sk42", "gsk2011"), dtm="each", empty_separation="msl", strict=True),
        Settings(find_route("sk95", "wgs84"), decimals=0, antenna_height_m=2.1),
    ],
    ids=["gauss-kruger", "strict", "to-wgs84"],
)
def test_the_same_bytes_for_edge_points_and_damaged_input(tmp_path, runtime, settings):
    edges = tuple(axis[::23] for axis in tracks.globe(100, seed=3))
    fixes = b"".join([*tracks.ggas(edges), *tracks.nav_pvts(edges)])
    results = same_as_cpython(tmp_path, runtime, settings, [fixes, *map(damaged_stream, range(12))])
    assert total(results, "rewritten") > 50
    assert total(results, "ubx_rewritten") > 20
