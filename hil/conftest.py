"""Chooses the board under test and records which it was. See docs/bench.md."""

from contextlib import ExitStack

import pytest

from datumlink.errors import BoardError, DatumlinkError
from datumlink.geoid import Box, build_tile, load_grid
from datumlink.installer.flash import flash_board
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard
from hil.adapters import Adapter
from hil.rig import Rig

_SIDES = ("receiver", "consumer")


def pytest_addoption(parser):
    add = parser.getgroup("bench", "the datumlink bench").addoption
    add("--board", metavar="PORT", default="sim", help="a flashed board's console; never reflashed")
    for side in _SIDES:
        add(f"--{side}-port", metavar="PORT", help=f"an adapter wired in place of the {side}")
    add("--geoid", metavar="FILE", help="the grid of the board's tiles, if not EGM2008")
    add("--soak", metavar="N", type=int, default=1_000_000, help="sentences in the soak")


def pytest_configure(config):
    option = config.option
    if not hasattr(option, "board"):
        return
    if option.board == "sim" and (option.receiver_port or option.consumer_port):
        raise pytest.UsageError("the adapters' ports need --board PORT as well")
    if option.board != "sim" and getattr(option, "numprocesses", None):
        raise pytest.UsageError("one board cannot serve several processes; leave out -n")
    if option.soak < 1:
        raise pytest.UsageError("--soak needs at least one sentence")


@pytest.fixture(scope="session")
def simulator(pytestconfig):
    """The bench's own simulated board, blank; None with --board."""
    if pytestconfig.option.board != "sim":
        yield None
        return
    try:
        board = SimulatedBoard()
    except BoardError as error:
        pytest.skip(f"{error}, or give --board PORT")
    with board:
        yield board


def _connect(option, simulator):
    grid = load_grid(option.geoid)
    if simulator is None:
        return Rig(option.board, grid)
    tile = build_tile(grid, Box(38, 38, 48, 48))
    flash_board(simulator.port, Settings(find_route("wgs84", "sk42")), [tile])
    return Rig(simulator.port, grid, simulator.runtime)


@pytest.fixture(scope="session")
def rig(pytestconfig, simulator, record_testsuite_property):
    try:
        rig = _connect(pytestconfig.option, simulator)
    except (DatumlinkError, OSError) as error:
        if simulator:
            raise
        pytest.exit(str(error), getattr(error, "exit_status", 2))
    for name, value in rig.facts.items():
        record_testsuite_property(name, value)
    return rig


@pytest.fixture(autouse=True)
def _record_the_board(request, rig):
    """On every case too, since a suite's properties do not survive `-n`."""
    request.node.user_properties += rig.facts.items()


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    facts = (dict(report.user_properties) for report in reports)
    if found := next((found for found in facts if "firmware" in found), None):
        line = "bench: {board} board, {runtime}, {emitter}, firmware {firmware}"
        terminalreporter.write_line(line.format(**found))


@pytest.fixture
def uart_ports(pytestconfig, rig, simulator):
    """(port, baud) of the receiver's adapter and of the consumer's."""
    option, wiring = pytestconfig.option, rig.status.wiring
    ports = simulator.uart_ports if simulator else (option.receiver_port, option.consumer_port)
    if not all(ports):
        pytest.skip("needs two serial adapters: give --receiver-port and --consumer-port")
    if "consumer" not in wiring:
        pytest.skip("the board's consumer is its USB port; flash it with --consumer uart")
    return [(port, wiring[side]["baud"]) for port, side in zip(ports, _SIDES, strict=True)]


@pytest.fixture
def adapters(uart_ports):
    """The receiver's adapter and the consumer's, open."""
    with ExitStack() as stack:
        yield [stack.enter_context(Adapter(*port)) for port in uart_ports]
