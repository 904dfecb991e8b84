"""The ways onto a board besides flash, and the examples, as docs/firmware.md gives them."""

import re
import subprocess
import sys

import pytest

from datumlink.board.build import build_files, write_files
from datumlink.board.ports import open_port
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard
from tests.board.streams import expected, fixes, without_dtm
from tests.support import ROOT, run_cli


def mpremote(board, *args):
    command = [sys.executable, "-m", "mpremote", "connect", board.port, *map(str, args)]
    return subprocess.check_output(command, timeout=120).decode()


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def assert_verifies(board, folder, emitter):
    board.reset()
    (folder / "fixes.nmea").write_bytes(fixes(20))
    result = run_cli("verify", folder / "fixes.nmea", "--board", board.port, "--to", "sk42")
    assert result.returncode == 0 and emitter in result.stdout, result.stdout + result.stderr


@pytest.fixture
def out(files, tmp_path):
    write_files(files, tmp_path / "out")
    return tmp_path / "out"


def test_mip(out):
    with SimulatedBoard() as board:
        mpremote(board, "mip", "install", ROOT / "firmware/package.json")
        mpremote(board, "cp", out / "datumlink.json", *out.glob("*.dlt"), out / "main.py", ":")
        assert (board.root / "lib/datumcore/relay.py").exists()
        assert_verifies(board, out, "bytecode")


def test_copy(out):
    with SimulatedBoard() as board:
        mpremote(
            board, "cp", "-r", out / "datumcore", out / "datumlink.json", *out.glob("*.dlt"), ":"
        )
        mpremote(board, "cp", out / "main.py", ":")
        assert_verifies(board, out, "viper")


def test_starting_the_bridge_from_a_users_program(files, tmp_path):
    with SimulatedBoard(files | {"main.py": examples("boards.md")[0].encode()}) as board:
        assert_verifies(board, tmp_path, "viper")


def test_the_stream_example(files, settings, tile):
    uarts = "import machine\nreceiver = machine.UART(0, 9600)\nconsumer = machine.UART(1, 115200)\n"
    main = uarts + examples("firmware.md")[0]
    with (
        SimulatedBoard(files | {"main.py": main.encode()}) as board,
        open_port(board.uart_ports[0]) as receiver,
        open_port(board.uart_ports[1]) as consumer,
    ):
        receiver.write(fixes(1) + b"end")
        consumer.timeout = 30
        assert without_dtm(consumer.read_until(b"end")) == expected(
            fixes(1) + b"end", settings, tile
        )


def test_the_pieces_example(settings, tile, arch):
    grid, route = GaussKruger(), settings.route
    files = build_files(Settings(route, gauss_kruger=grid), [tile], arch, geocentric=True)
    del files["main.py"]
    program = "import datumcore\nbridge = datumcore.load()\n" + examples("firmware.md")[1]
    with SimulatedBoard(files) as board:
        printed = mpremote(board, "exec", program + "print(undulation_dmm)")
    zone, x_m, x_dmm, y_m, y_dmm, undulation_dmm = map(int, printed.split())
    lat_deg, lon_deg, _ = route.transform(55.75, 37.62, 150)
    wanted = (
        *grid.forward(route.target.ellipsoid, lat_deg, lon_deg),
        tile.undulation_m(55.75, 37.62),
    )
    got = (x_m + x_dmm / 1e4, y_m + y_dmm / 1e4, zone, undulation_dmm / 1e4)
    assert got == pytest.approx(wanted, abs=0.001, rel=0)
