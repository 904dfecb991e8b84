import pytest

from datumlink.compiler.build import write_files
from tests.board.conftest import arch, files, settings, tile  # noqa: F401
from tests.relay.modelled_board import Board


@pytest.fixture
def modelled_board(files, tmp_path, monkeypatch):  # noqa: F811
    """Starts the bridge on a model of a port. Both lines have 115200 baud, unless told."""
    write_files(files, tmp_path)
    monkeypatch.chdir(tmp_path)

    def start(output, like="rp2", **wiring):
        wiring = {"output": output, "receiver": {"baud": 115200}} | wiring
        return Board(monkeypatch, like, wiring).start()

    return start
