"""Install the bridge on a board, restart it and check it."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from datumlink.compiler.build import build_files
from datumlink.compiler.mpy import decode_mpy
from datumlink.errors import BoardError
from datumlink.geoid import Grid, Tile
from datumlink.installer._install import CoreError, Installation, clean_up
from datumlink.link.client import Link, Status
from datumlink.link.ports import PortGoneError, close_port, lasting_name, open_port
from datumlink.link.repl import Repl, SilenceError
from datumlink.link.stopped import main_is_ours
from datumlink.settings import Settings
from datumlink.verify import Result, quick_check

__all__ = ["Flashed", "flash_board"]

_RETURN_S = 30.0  # for a USB port to come back, boot.py to end and the tiles to be checked
_RESET = "import machine, time\ntime.sleep_ms(100)\nmachine.reset()"


@dataclass(frozen=True)
class Flashed:
    status: Status
    check: Result
    kept_main: bool  # the board has a main.py of its user's, which may not start the bridge


@dataclass(frozen=True)
class _Job:
    remove_old: bool
    note: Callable[[str], None]
    progress: Callable[[int, int], None]


def flash_board(
    port: str,
    settings: Settings,
    tiles: Sequence[Tile],
    wiring: dict[str, Any] | None = None,
    *,
    grid: Grid | None = None,
    bytecode: bool = False,
    geocentric: bool = False,
    replace_main: bool = False,
    remove_old: bool = False,
    note: Callable[[str], None] = lambda text: None,
    progress: Callable[[int, int], None] = lambda done_bytes, total_bytes: None,
) -> Flashed:
    """Do what `datumlink flash` does. `note` is told of each step, and `progress` of the copy.

    With the user's `grid` that `tiles` were cut from, the verification checks the tiles too.
    """
    job = _Job(remove_old, note, progress)
    with _stopped_board(port) as repl:
        port = lasting_name(repl.device) or port
        clean_up(repl)
        arch, mpy_version = _identify(repl)
        own_main = "main.py" in repl.value("os.listdir()") and not main_is_ours(repl)
        kept_main = own_main and not replace_main
        backup = _backup_of_main(repl) if own_main and replace_main else {}
        for attempt in (None,) if bytecode or arch is None else (arch, None):
            files = backup | build_files(
                settings, tiles, attempt, wiring, mpy_version, geocentric=geocentric
            )
            main = files.pop("main.py") if kept_main else b""
            try:
                _install(repl, files, job, f"viper for {attempt}" if attempt else "bytecode")
                break
            except CoreError:
                if attempt is None:
                    raise
                note("the viper build does not run on this board")
                clean_up(repl)
        for name in backup:
            note(f"your main.py is now {name}")
        note("restarting")
        if kept_main:
            repl.soft_reset()
        repl.start(main.decode() if kept_main else _RESET)
    try:
        status = _status_after_restart(port)
        note("verifying")
        return Flashed(status, quick_check(port, grid=grid, tiles=tiles), kept_main)
    finally:
        if kept_main:
            with suppress(BoardError), _stopped_board(port) as repl:
                repl.start(_RESET)


@contextmanager
def _stopped_board(port: str) -> Iterator[Repl]:
    """The board's REPL. After a failure or Ctrl-C, what is installed is started again."""
    opened = open_port(port)
    try:
        yield Repl(opened, port)
    except (PortGoneError, SilenceError):
        raise
    except BaseException:
        with suppress(BoardError):
            repl = Repl(opened, port)
            clean_up(repl)
            repl.leave(run_main=True)
        raise
    finally:
        close_port(opened)


def _identify(repl: Repl) -> tuple[str | None, tuple[int, int]]:
    return decode_mpy(repl.value("getattr(sys.implementation, '_mpy', 0)"))


def _backup_of_main(repl: Repl) -> dict[str, bytes]:
    taken = repl.value("os.listdir()")
    names = (f"main.py.bak{number or ''}" for number in itertools.count())
    name = next(name for name in names if name not in taken)
    repl.run("_file = open('main.py', 'rb')")
    content = b"".join(iter(lambda: repl.value("_file.read(512)"), b""))
    repl.run("_file.close()")
    return {name: content}


def _install(repl: Repl, files: dict[str, bytes], job: _Job, kind: str) -> None:
    installation = Installation(repl, files)
    installation.make_room(job.remove_old)
    total, done = installation.size_bytes, 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        job.progress(done, total)

    platform, release = repl.value("(sys.platform, '%d.%d.%d' % sys.implementation.version[:3])")
    job.note(f"copying {total / 1000:.0f} kB to MicroPython {release} on {platform} ({kind})")
    installation.stage(advance)
    job.note("switching to the new files")
    installation.commit()


def _status_after_restart(port: str) -> Status:
    deadline = time.monotonic() + _RETURN_S
    while True:
        time.sleep(0.3)
        try:
            with Link(port) as link:
                return link.status()
        except (PortGoneError, SilenceError) as error:
            if time.monotonic() > deadline:
                raise BoardError(f"installed, but not verified: {error}") from None
