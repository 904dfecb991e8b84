import json

import pytest

from tests.points.conftest import cli
from tests.systems.fixes import log_of, read_fixes

__all__ = ["cli"]


@pytest.fixture
def point(cli):
    """The JSON of `datumlink point`."""

    def run(*args):
        result = cli("point", *args, "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


@pytest.fixture
def through_board(cli, tmp_path):
    """What a board sends for these positions: a simulated one, unless `--board` names another."""

    def run(positions, *options):
        (tmp_path / "in.nmea").write_bytes(log_of(positions))
        result = cli("verify", "in.nmea", *options, "--out", "out.nmea")
        assert result.returncode == 0, result.stdout + result.stderr
        return read_fixes((tmp_path / "out.nmea").read_bytes())

    return run
