import pytest

from datumlink import sim
from datumlink.board.build import build_files
from datumlink.board.config import CONFIG_NAME, parse_config
from datumlink.cli import main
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


@pytest.fixture
def run_flash(capsys):
    """Flash a board, and give what was printed and the configuration that it then has."""

    def run(board, *options, status=0):
        code = main(["flash", board.port, *" ".join(map(str, options)).split()])
        printed = capsys.readouterr()
        assert code == status, printed.out + printed.err
        stored = board.root / CONFIG_NAME
        return printed.out + printed.err, stored.exists() and parse_config(stored.read_bytes())

    return run
