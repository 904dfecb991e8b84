"""Chooses the board under test and records which it was. See docs/bench.md."""

from contextlib import ExitStack, nullcontext

import pytest

from datumlink.errors import BoardError, DatumlinkError
from datumlink.geoid import Box, build_tile, load_grid
from datumlink.installer.flash import flash_board
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard
from hil.adapters import Adapter
from hil.pico import NOT_BUILT, EmulatedPico, is_built
from hil.rig import Rig

_SIDES = ("receiver", "consumer")


def pytest_addoption(parser):
    add = parser.getgroup("bench", "the datumlink bench").addoption
    add("--board", metavar="PORT", default="sim", help="a flashed board's console; never reflashed")
    add("--pico", action="store_true", help="flash and test the emulated Pico of `make pico`")
    for side in _SIDES:
        add(f"--{side}-port", metavar="PORT", help=f"an adapter wired in place of the {side}")
    add("--geoid", metavar="FILE", help="the grid of the board's tiles, if not EGM2008")
    add("--soak", metavar="N", type=int, help="sentences in the soak")


def pytest_configure(config):
    option = config.option
    if not hasattr(option, "board"):
        return
    if option.board == "sim" and (option.receiver_port or option.consumer_port):
        raise pytest.UsageError("the adapters' ports need --board PORT as well")
    if option.board != "sim" and getattr(option, "numprocesses", None):
        raise pytest.UsageError("one board cannot serve several processes; leave out -n")
    if option.pico and option.board != "sim":
        raise pytest.UsageError("--pico is a board of its own; leave out --board")
    if option.pico and not is_built():
        raise pytest.UsageError(NOT_BUILT)
    if option.soak is None:
        option.soak = 300 if option.pico else 1_000_000
    if option.soak < 1:
        raise pytest.UsageError("--soak needs at least one sentence")


@pytest.fixture(scope="session")
def simulator(pytestconfig):
    """The bench's own simulated board, blank; None with --board or --pico."""
    if pytestconfig.option.board != "sim" or pytestconfig.option.pico:
        yield None
        return
    try:
        board = SimulatedBoard()
    except BoardError as error:
        pytest.skip(f"{error}, or give --board PORT")
    with board:
        yield board


@pytest.fixture(scope="session")
def live_pico(pytestconfig):
    """With --pico, the bench's own emulated board, blank; else None."""
    if not pytestconfig.option.pico:
        yield None
        return
    with EmulatedPico() as board:
        board.go_live()
        yield board


def _board_time(live_pico):
    return live_pico.sharing_its_clock() if live_pico else nullcontext()


def _connect(option, simulator, live_pico):
    grid = load_grid(option.geoid)
    if not (own := simulator or live_pico):
        return Rig(option.board, grid)
    tile = build_tile(grid, Box(38, 38, 48, 48))
    wiring = {"receiver": {"baud": 115200}}
    flash_board(own.port, Settings(find_route("wgs84", "sk42")), [tile], wiring)
    return Rig(own.port, grid, simulator and simulator.runtime)


@pytest.fixture(scope="session")
def rig(pytestconfig, simulator, live_pico, record_testsuite_property):
    try:
        with _board_time(live_pico):
            rig = _connect(pytestconfig.option, simulator, live_pico)
    except (DatumlinkError, OSError) as error:
        if simulator or live_pico:
            raise
        pytest.exit(str(error), getattr(error, "exit_status", 2))
    for name, value in rig.facts.items():
        record_testsuite_property(name, value)
    return rig


@pytest.fixture(autouse=True)
def _record_the_board(request, rig):
    """On every case too, since a suite's properties do not survive `-n`."""
    request.node.user_properties += rig.facts.items()


@pytest.fixture(autouse=True)
def _let_time_pass(live_pico):
    with _board_time(live_pico):
        yield


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    facts = (dict(report.user_properties) for report in reports)
    if found := next((found for found in facts if "firmware" in found), None):
        line = "bench: {board} board, {runtime}, {emitter}, firmware {firmware}"
        terminalreporter.write_line(line.format(**found))


@pytest.fixture
def uart_ports(pytestconfig, rig, simulator, live_pico):
    """(port, baud) of the receiver's adapter and of the consumer's."""
    option, wiring = pytestconfig.option, rig.status.wiring
    own = simulator or live_pico
    ports = own.uart_ports if own else (option.receiver_port, option.consumer_port)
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
