"""These tests start emulated boards of their own, so they do without the bench's."""

# ruff: noqa: ANN001, ANN003, ANN201, ANN202

from types import SimpleNamespace

import pytest

from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from hil.pico import EmulatedPico, flash_image
from hil.pico.experiments import run_command, uarts


@pytest.fixture(scope="session", autouse=True)
def _only_with_pico(pytestconfig):
    if not pytestconfig.getoption("pico", False):
        pytest.skip("needs the emulated Pico: run `make pico`, then `pytest hil --pico`")


@pytest.fixture(autouse=True)
def _record_the_board(request):
    request.node.user_properties += [("board", "emulated"), ("platform", "rp2")]


@pytest.fixture(autouse=True)
def _let_time_pass():
    """The bench's board stays held."""


@pytest.fixture(scope="session")
def old_files():
    """An installation that shares no build, tile or setting with the one that replaces it."""

    def files(**wiring):
        tile = build_tile(egm2008(), Box(42, 42, 44, 44))
        settings = Settings(find_route("wgs84", "pz90.11"))
        return build_files(settings, [tile], None, uarts(115200, 115200) | wiring)

    return files


@pytest.fixture(scope="session")
def flashing(old_files):
    """One run of `datumlink flash`: the flash before it and after it, and each write between."""
    before = flash_image(old_files())
    with EmulatedPico(before) as pico:
        pico.status()
        console, *_ = pico.go_live()
        options = (
            "--to sk42 --decimals 8 --near 55 39 --receiver-baud 460800 --consumer-baud 921600"
        )
        status, said = run_command(pico, "flash", console, *options.split())
        assert status == 0, said
        after, writes = pico.flash(), pico.take_writes()
    return SimpleNamespace(before=before, after=after, writes=writes, said=said)
