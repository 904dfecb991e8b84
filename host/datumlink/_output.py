"""Output files are written whole or not at all, and never over an input."""

import os
import secrets
import shutil
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from datumlink.errors import InputError

_FATAL_SIGNALS = ("SIGHUP", "SIGTERM", "SIGQUIT")


def check_output(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse an output path before the work starts, so that no long run is wasted."""
    target = Path(path)
    if str(path) != "-" and target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if str(path) != "-" and not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}; create it")
    written = _file_identity(path, sys.stdout)
    if written and any(written == _file_identity(source, sys.stdin) for source in inputs):
        if str(path) == "-":
            raise InputError("stdout is redirected to the input; choose another file")
        raise InputError(f"{path} is also an input; choose another name for the output")


def _file_identity(path: str | Path, dash: TextIO | None) -> tuple[int, int] | None:
    """None unless it is a regular file. `-` is whatever the stream `dash` is redirected to."""
    try:
        status = os.fstat(dash.fileno()) if dash and str(path) == "-" else os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


@contextmanager
def atomic_output(path: str | Path, inputs: Iterable[str | Path] = ()) -> Iterator[BinaryIO]:
    """Open `path` (`-` is stdout) for writing. It appears only if the block ends without error."""
    check_output(path, inputs)
    if str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if Path(path).exists() and not Path(path).is_file():
        with open(path, "wb") as device:  # a pipe or /dev/null must not be replaced
            yield device
        return
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    with _unwinding_on_signals():
        try:
            with _created(partial, path) as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()


def _created(partial: Path, path: str | Path) -> BinaryIO:
    try:
        return partial.open("xb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another folder") from None


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """A hang-up would end Python on the spot. One that is ignored or handled is left so."""

    def leave(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a closing terminal may send it twice
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [
        getattr(signal, name) for name in _FATAL_SIGNALS if is_main and hasattr(signal, name)
    ]
    fatal = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
