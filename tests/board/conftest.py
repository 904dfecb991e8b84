import pytest

from datumlink import sim
from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from tests.board import released


@pytest.fixture(scope="session")
def tile():
    return build_tile(egm2008(), Box(54, 35, 57, 40))


@pytest.fixture(scope="session")
def settings():
    return Settings(find_route("wgs84", "sk42"))


@pytest.fixture(scope="session")
def arch():
    if sim.simulated_arch() is None:
        pytest.skip("no MicroPython with a native emitter here")
    return sim.simulated_arch()


@pytest.fixture(scope="session")
def files(settings, tile, arch):
    """An installation that converts to SK-42."""
    return build_files(settings, [tile], arch)


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    """The folder that holds release 0.1.0."""
    return released.unpack(tmp_path_factory.mktemp("released"))
