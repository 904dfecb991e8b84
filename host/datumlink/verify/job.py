"""`datumlink verify` as a whole: a source, a board, and the files to write."""

import itertools
import math
import os
import signal
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from datumlink._output import atomic_output
from datumlink.errors import BoardError, InputError
from datumlink.geoid import FirstMatch, Grid, Tile, default_tiles, egm2008, tiles_around
from datumlink.link.client import Link
from datumlink.link.diagnosis import check_stream
from datumlink.nmea import Fix, FrameFix, Log, Rewriter, open_log, positions
from datumlink.settings import Settings
from datumlink.sim import running_board
from datumlink.verify._comparison import in_effect
from datumlink.verify._geoids import absent_tiles, other_grid
from datumlink.verify._pacing import paced
from datumlink.verify._progress import Display
from datumlink.verify._receiver import Receiver
from datumlink.verify._result import Result
from datumlink.verify._session import Session
from datumlink.verify.outputs import despite_closed_pipe, write_reports

__all__: list[str] = []

_READ_SIZE = 1 << 16


@dataclass(frozen=True)
class GivenBoard:
    """A board that is already flashed. `contradictions` lists what the user gave and it has not."""

    port: str
    contradictions: Callable[[Settings], list[str]]


@dataclass(frozen=True)
class Job:
    board: GivenBoard | Settings  # the settings of a simulated board to start
    grid: Grid | None = None  # None: EGM2008
    tiles: dict[str, Tile] = field(default_factory=dict)  # by the name that the user knows
    outputs: dict[str, str] = field(default_factory=dict)  # paths, by option
    fail_on_warning: bool = False

    @property
    def files(self) -> list[Tile]:
        return list(self.tiles.values())

    @property
    def cuts_tiles(self) -> bool:
        return isinstance(self.board, Settings) and not self.tiles

    @property
    def source_grid(self) -> Grid:
        return egm2008() if self.grid is None else self.grid


class _Gauge:
    """A log's chunks, and how far through its file a count of unpacked bytes is."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._unpacked_bytes = 0

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._log:
            self._unpacked_bytes += len(chunk)
            yield chunk

    def fraction(self, done_bytes: int) -> float | None:
        if not (self._log.size_bytes and self._unpacked_bytes):
            return None
        return self._log.read_bytes / self._log.size_bytes * done_bytes / self._unpacked_bytes


def run_log(
    job: Job, path: str, name: str, baud: int | None = None, realtime: bool = False
) -> Result:
    with Display(live=False) as display, ExitStack() as stack:
        tiles = job.files
        log = stack.enter_context(open_log(path))
        if job.cuts_tiles and isinstance(job.board, Settings):
            display.stage("cutting tiles around the log")
            if path == "-" or not os.path.isfile(path):  # a pipe can be read only once
                path = _copy(log, stack)
                log = stack.enter_context(open_log(path))
            tiles = tiles_around(job.source_grid, positions(path, job.board))
        session = _start(job, tiles, display, stack)
        session.result._run.source = name
        gauge = _Gauge(log)
        chunks = paced(gauge, baud, realtime) if baud or realtime else gauge

        def update() -> None:
            display.figures(session.result, gauge.fraction(session.result._run.bytes_in))

        return _run(job, session, chunks, update)


def run_receiver(job: Job, port: str, baud: int, duration_s: float | None) -> Result:
    record = Path(job.outputs["--record"])
    with Display(live=True) as display, ExitStack() as stack:
        # A board that cannot be used should be refused before anything is recorded.
        session = None if job.cuts_tiles else _start(job, job.files, display, stack)
        receiver = stack.enter_context(Receiver(port, baud, record, duration_s, display.tell))
        stack.enter_context(_on_interrupt(receiver.stop))
        display.tell(f"recording to {record}; Ctrl-C ends the run")
        chunks = iter(receiver)
        if session is None:
            display.stage("waiting for the first fix")
            tiles, chunks = _tiles_around_first_fix(job, chunks, stack)
            session = _start(job, tiles, display, stack)
        result = session.result
        result._run.source = f"receiver on {port} at {baud} baud, recorded in {record.name}"

        def update() -> None:
            result._run.receiver_outages = receiver.outages
            display.figures(result, None)

        return _run(job, session, chunks, update)


def _copy(chunks: Iterable[bytes], stack: ExitStack) -> str:
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="datumlink-")), "log")
    with copy.open("wb") as stream:
        stream.writelines(chunks)
    return str(copy)


def _start(job: Job, tiles: list[Tile], display: Display, stack: ExitStack) -> Session:
    display.stage("connecting to the board")
    if isinstance(job.board, Settings):
        _refuse(other_grid(job.grid, [tile.info for tile in job.files]), "leave one of them out")
        board = stack.enter_context(running_board(job.board, tiles))
        session = Session(stack.enter_context(Link(board.port)), job.grid, job.files)
        session.result._run.runtime = board.runtime
    else:
        link = stack.enter_context(Link(job.board.port))
        status = link.status()
        infos = [info for _, info in status.config.tiles]
        found = job.board.contradictions(in_effect(status.config.settings))
        found += other_grid(job.grid, infos) + absent_tiles(job.tiles, infos)
        _refuse(found, "leave that out to verify the board as it is, or flash it first")
        session = Session(link, job.grid, job.files)
        if status.traffic:  # a board without UARTs has no live stream
            display.stage("watching the board's own receiver")
            session.result.warnings += [
                replace(fault, message=f"on the board's own wires, {fault.message}")
                for fault in check_stream(link).faults
            ]
    session.result._run.fail_on_warning = job.fail_on_warning
    return session


def _refuse(contradictions: list[str], cure: str) -> None:
    if contradictions:
        raise InputError(f"you gave {', and '.join(contradictions)}; {cure}")


def _run(job: Job, session: Session, chunks: Iterable[bytes], update: Callable[[], None]) -> Result:
    with ExitStack() as stack:
        path = job.outputs.get("--out")
        out = stack.enter_context(atomic_output(path)) if path else None

        def on_block(returned: bytes) -> None:
            if out and path:
                with despite_closed_pipe(path):
                    out.write(returned)
                    out.flush()
            update()

        try:
            result = session.run(chunks, on_block)
        except BoardError:
            # What was found so far is kept, and no earlier run's pass is left in its place.
            write_reports(session.result, job.outputs)
            raise
    write_reports(result, job.outputs)
    return result


def _tiles_around_first_fix(
    job: Job, chunks: Iterator[bytes], stack: ExitStack
) -> tuple[list[Tile], Iterator[bytes]]:
    """Full detail for a day's drive and the coarse world beyond, and the stream from its start."""
    assert isinstance(job.board, Settings)
    rewriter = Rewriter(job.board, FirstMatch([]))
    earlier = stack.enter_context(tempfile.SpooledTemporaryFile(_READ_SIZE))  # noqa: SIM115
    tiles = []
    for chunk in chunks:
        earlier.write(chunk)
        fixes = (p for p in rewriter.feed(chunk) if isinstance(p, Fix | FrameFix) and not p.void)
        if place := next((fix.wgs84 for fix in fixes if fix.wgs84), None):
            grid, plane = job.source_grid, job.board.route.plane
            near = None if math.isnan(grid.undulation_m(*place[:2])) else place[:2]
            tiles = default_tiles(grid, near, plane)
            break
    earlier.seek(0)
    return tiles, itertools.chain(iter(lambda: earlier.read(_READ_SIZE), b""), chunks)


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C ends the stream between two exchanges; a second one interrupts as usual."""

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)

    def handle(*_: object) -> None:
        restore()
        stop()

    previous = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number in previous:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()
