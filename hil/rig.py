"""The board under test, and what the reference expects of it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import serial

from datumlink.errors import BoardError, InputError
from datumlink.geoid import FirstMatch, Geoid, Grid, expected_geoid, grid_of
from datumlink.link.client import Link, Status
from datumlink.link.ports import open_port
from datumlink.nmea import Rewriter
from datumlink.settings import Settings
from datumlink.verify import Result, compare_streams
from hil.benchmarks.tracks import Points

_RETURN_S = 15
_RESET_S = 1


def reset_board(console: serial.Serial) -> None:
    """Leave the bridge for the REPL and call `machine.reset`, so no hand or relay is needed."""
    console.timeout, timeout_s = _RETURN_S, console.timeout
    console.write(b"#datumlink:repl")
    assert console.read_until(b">>> ").endswith(b">>> "), "the bridge did not give up the console"
    console.write(b"import machine; machine.reset()\r")
    with suppress(OSError):  # a USB port vanishes here
        console.read_until(b"reset()\r\n")
        console.timeout = timeout_s
    time.sleep(_RESET_S)


def board_geoid(status: Status, grid: Grid) -> Geoid:
    """What the board's tiles should give. `grid` is their source, unless they name another."""
    if not status.config.tiles or status.tile_errors:
        raise InputError("a tile on the board is missing or damaged; flash it again")
    geoids = []
    for _, info in status.config.tiles:
        if (source := grid_of(info, grid)) is None:
            raise InputError(f"a tile on the board is not from {grid.model}; give its --geoid")
        geoids.append(expected_geoid(info, source))
    return FirstMatch(geoids)


def check_stream(sent: bytes, returned: bytes, settings: Settings, geoid: Geoid) -> Result:
    """Fail unless `returned` is what `datumlink convert` makes of `sent`, within tolerance."""
    result = compare_streams(sent, returned, settings, geoid)
    assert result.passed, result.summary()
    return result


class Rig:
    """Learns the board's settings and tiles from the board, so any installation can be tested."""

    def __init__(self, port: str, grid: Grid, runtime: str | None = None) -> None:
        self.port = port
        with Link(port) as link:
            self.status = status = link.status()
        self.settings = status.config.settings
        self.geoid = board_geoid(status, grid)
        self._box = status.config.tiles[0][1].box
        self.facts = {
            "board": status.kind,
            "port": port,
            "platform": status.platform,
            "runtime": runtime or status.implementation,
            "emitter": status.emitter,
            "firmware": status.firmware_version,
            "route": self.settings.route.description,
        }

    def points(self, count: int, seed: int) -> Points:
        """Seeded positions in the middle half of the board's first tile."""
        box, random = self._box, np.random.default_rng(seed)
        north, east = random.uniform(0.25, 0.75, (2, count))
        lat_deg = box.south_deg + north * (box.north_deg - box.south_deg)
        lon_deg = (box.west_deg + east * box.width_deg + 180) % 360 - 180
        return lat_deg, lon_deg, random.uniform(-100, 5000, count)

    def output_sizes(self, chunks: list[bytes]) -> list[int]:
        """How many bytes the reference gives for each chunk of one stream."""
        rewriter = Rewriter(self.settings, self.geoid)
        return [sum(len(piece.output) for piece in rewriter.feed(chunk)) for chunk in chunks]

    def check(self, sent: bytes, returned: bytes) -> Result:
        return check_stream(sent, returned, self.settings, self.geoid)

    @contextmanager
    def link(self) -> Iterator[Link]:
        """A link to the bridge, which may need a moment to come back from a fault."""
        deadline_s = time.monotonic() + _RETURN_S
        while True:
            try:
                link = Link(self.port)
                break
            except BoardError:
                if time.monotonic() > deadline_s:
                    raise
                time.sleep(0.2)
        with link:
            assert not link.restarted, "the bridge had stopped at the REPL"
            yield link

    def through_console(self, data: bytes) -> bytes:
        with self.link() as link, link.bench() as session:
            return session.feed(data) + session.flush()

    def reset(self) -> None:
        """Returns once the bridge runs again."""
        with open_port(self.port) as console:
            reset_board(console)
        with self.link():
            pass
