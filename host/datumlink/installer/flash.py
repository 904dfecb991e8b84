"""Install the bridge on a board, restart it and check it."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from datumlink.errors import BoardError, InputError
from datumlink.geoid import Grid, Tile
from datumlink.installer._install import CoreError, Installation, clean_up
from datumlink.installer.installed import Installed, read_file, read_installed
from datumlink.installer.order import Order
from datumlink.installer.runtime import Runtime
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
    running: bool = True  # the bridge answered after the last restart
    before: Installed | None = None  # what was replaced
    geocentric: bool = False
    esp32_chip: str | None = None


@dataclass(frozen=True)
class Manner:
    """How a flash goes about its work. `note` is told of each step, and `progress` of the copy."""

    replace_main: bool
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
    order = Order(settings, tiles, wiring or {}, grid, bytecode, geocentric)
    return flash_order(port, lambda _: order, Manner(replace_main, remove_old, note, progress))


def flash_order(
    port: str, order_for: Callable[[Installed | None], Order], manner: Manner
) -> Flashed:
    """Flash what `order_for` asks for, once it has seen what the board has."""
    with _stopped_board(port) as repl:
        port = lasting_name(repl.device) or port
        clean_up(repl)
        runtime = Runtime.read(repl)
        runtime.refuse_if_too_old(repl.port)
        before = _read_before(repl, manner)
        order = order_for(before)
        if order.wiring.get("watchdog") and not repl.value("hasattr(__import__('machine'), 'WDT')"):
            raise BoardError(f"MicroPython on {repl.port} has no watchdog; leave --watchdog out")
        main = _replace_files(repl, runtime, order, manner)
        manner.note("restarting")
        if main:
            repl.soft_reset()
        repl.start(main or _RESET)
    try:
        status = _status_after_restart(port)
        manner.note("verifying")
        check = quick_check(port, grid=order.grid, tiles=order.tiles)
    finally:
        if main:
            with suppress(BoardError), _stopped_board(port) as repl:
                repl.start(_RESET)
    running = not main or _own_main_starts_bridge(port)
    return Flashed(status, check, bool(main), running, before, order.geocentric, runtime.esp32_chip)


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


def _read_before(repl: Repl, manner: Manner) -> Installed | None:
    try:
        return read_installed(repl)
    except InputError as error:  # which must not bar the flash that would mend it
        manner.note(f"note: the board's present settings cannot be read ({error})")
        return None


def _replace_files(repl: Repl, runtime: Runtime, order: Order, manner: Manner) -> str | None:
    """Install `order`. If the user's main.py stays, return the text of the one left out."""
    own_main = "main.py" in repl.value("os.listdir()") and not main_is_ours(repl)
    backup = _backup_of_main(repl) if own_main and manner.replace_main else {}
    arch = None if order.bytecode else runtime.viper_arch
    if arch and runtime.viper_may_crash:
        manner.note(f"viper can crash MicroPython {runtime.release} on this chip; upgrade for it")
        arch = None
    for attempt in dict.fromkeys((arch, None)):
        files = backup | order.files(attempt, runtime.mpy_version)
        main = files.pop("main.py").decode() if own_main and not backup else None
        kind = f"viper for {attempt}" if attempt else "bytecode"
        try:
            _install(repl, files, manner, f"{runtime.release} on {runtime.platform} ({kind})")
            break
        except CoreError:
            if attempt is None:
                raise
            manner.note("the viper build does not run on this board")
            clean_up(repl)
    for name in backup:
        manner.note(f"your main.py is now {name}")
    return main


def _backup_of_main(repl: Repl) -> dict[str, bytes]:
    taken = repl.value("os.listdir()")
    names = (f"main.py.bak{number or ''}" for number in itertools.count())
    content = read_file(repl, "main.py")
    if content is None:
        raise BoardError(f"cannot read main.py on {repl.port} to keep a copy; delete it first")
    return {next(name for name in names if name not in taken): content}


def _install(repl: Repl, files: dict[str, bytes], manner: Manner, target: str) -> None:
    installation = Installation(repl, files)
    installation.make_room(manner.remove_old)
    total, done = installation.size_bytes, 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        manner.progress(done, total)

    manner.note(f"copying {total / 1000:.0f} kB to MicroPython {target}")
    installation.stage(advance)
    manner.note("switching to the new files")
    installation.commit()


def _status_after_restart(
    port: str, passing: tuple[type[BoardError], ...] = (PortGoneError, SilenceError)
) -> Status:
    """Ask until the bridge answers, for as long as the errors are of the `passing` kinds."""
    deadline = time.monotonic() + _RETURN_S
    while True:
        time.sleep(0.3)
        try:
            with Link(port) as link:
                return link.status()
        except passing as error:
            if time.monotonic() > deadline:
                raise BoardError(f"installed, but not verified: {error}") from None


def _own_main_starts_bridge(port: str) -> bool:
    try:
        _status_after_restart(port, passing=(PortGoneError,))  # silence is the user's program
    except BoardError:
        return False
    return True
