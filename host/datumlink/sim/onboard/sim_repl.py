"""Start-up files, the friendly REPL and the raw REPL, after MicroPython's `pyexec.c` protocol."""

import os
import sys

import sim_hardware
from micropython import heap_lock, heap_unlock
from sim_console import print_exception, read_byte, stdout, write

_CTRL_A, _CTRL_B, _CTRL_C, _CTRL_D, _CTRL_E = 1, 2, 3, 4, 5
_CTRL_U = 21
_PASTE_WINDOW = 128
_raw = False
user_globals = __import__("__main__").__dict__


def _soft_reset() -> None:
    write(b"MPY: soft reboot\r\n")
    sim_hardware.soft_reset(_raw)


def _run(source: "bytes | None", name: str, mode: str) -> None:
    if source is None:
        sim_hardware.start_file(_CTRL_C)
        execfile(name, user_globals)  # noqa: F821
    else:
        sim_hardware.kbd_intr(_CTRL_C)
        exec(compile(source, name, mode), user_globals)


def _execute(source: "bytes | None", name: str = "<stdin>", mode: str = "exec") -> None:
    """Run `source`, or else the file `name`, with Ctrl-C armed."""
    error = None
    armed = True
    while armed:  # a second Ctrl-C may land while the first is being handled
        try:
            try:
                if error is None:
                    _run(source, name, mode)
            except BaseException as raised:
                error = raised
            sim_hardware.end_program()
            armed = False
        except KeyboardInterrupt as raised:
            error = error or raised
    heap_lock()  # the program may have left any number of locks, or none
    while heap_unlock():
        pass
    framed = _raw and source is not None
    if framed:
        write(b"\x04")
    if error is not None and not isinstance(error, SystemExit):
        print_exception(error)
    if framed:
        write(b"\x04")
    if isinstance(error, SystemExit):
        _soft_reset()


def _raw_paste() -> None:
    write(b"R\x01" + _PASTE_WINDOW.to_bytes(2, "little") + b"\x01")
    source = bytearray()
    while (byte := read_byte()) not in (_CTRL_C, _CTRL_D):
        source.append(byte)
        if len(source) % _PASTE_WINDOW == 0:
            write(b"\x01")
    write(b"\x04")
    _execute(bytes(source) if byte == _CTRL_D else b"raise KeyboardInterrupt")


def _raw_repl() -> None:
    banner = b"raw REPL; CTRL-B to exit\r\n>"
    write(banner)
    source = bytearray()
    while (byte := read_byte()) != _CTRL_B:
        if byte not in (_CTRL_A, _CTRL_C, _CTRL_D):
            source.append(byte)
            continue
        command, source = bytes(source), bytearray()
        if byte == _CTRL_A and command == b"\x05A":
            _raw_paste()
            write(b">")
        elif byte == _CTRL_A:
            write(banner)
        elif byte == _CTRL_D:
            write(b"OK")
            if not command:
                write(b"\r\n")
                _soft_reset()
            _execute(command)
            write(b">")


def _read_line(prompt: bytes) -> "bytes | int":
    """A typed line, or the control key that took its place."""
    write(prompt)
    line = b""
    while (byte := read_byte()) != 13:
        if byte == _CTRL_C or (_CTRL_A <= byte <= _CTRL_E and not line):
            write(b"\r\n")
            return byte
        if byte in (8, 127, _CTRL_U):
            kept = b"" if byte == _CTRL_U else line[:-1]
            write(b"\b \b" * (len(line) - len(kept)))
            line = kept
        elif byte >= 32:
            line += bytes((byte,))
            write(line[-1:])
    write(b"\r\n")
    return line


def read_input(prompt: str = "") -> str:
    """The built-in `input`."""
    line = _read_line(prompt.encode())
    if isinstance(line, int):
        raise EOFError
    return line.decode()


def _is_unfinished(source: bytes) -> bool:
    if source.endswith(b"\n"):
        return False
    depth = sum(source.count(pair[:1]) - source.count(pair[1:]) for pair in (b"()", b"[]", b"{}"))
    opens_block = any(line.rstrip().endswith(b":") for line in source.split(b"\n"))
    return depth > 0 or opens_block or source.endswith(b"\\")


def _paste() -> None:
    write(b"paste mode; Ctrl-C to cancel, Ctrl-D to finish\r\n=== ")
    source = bytearray()
    while (byte := read_byte()) not in (_CTRL_C, _CTRL_D):
        source.append(byte)
        write(b"\r\n=== " if byte == 13 else bytes((byte,)))
    write(b"\r\n")
    if byte == _CTRL_D:
        _execute(bytes(source))


def _friendly_repl() -> None:
    banner = sys.version.split("; ")[1] + '; simulated board\nType "help()" for more information.\n'
    stdout.write(banner)
    while (source := _read_line(b">>> ")) != _CTRL_A:
        if source == _CTRL_B:
            stdout.write(banner)
        elif source == _CTRL_D:
            _soft_reset()
        elif source == _CTRL_E:
            _paste()
        while isinstance(source, bytes) and _is_unfinished(source):
            more = _read_line(b"... ")
            source = source + b"\n" + more if isinstance(more, bytes) else more
        if isinstance(source, bytes) and source:
            _execute(source, mode="single")


def run(raw: bool) -> None:
    """Never returns. `raw` says that a soft reset came from the raw REPL."""
    global _raw
    _raw = raw
    for name in ("boot.py",) if raw else ("boot.py", "main.py"):
        if name in os.listdir("/"):
            _execute(None, name)
    sim_hardware.kbd_intr(-1)
    while True:
        try:
            if _raw:
                _raw_repl()
                write(b"\r\n")
            else:
                _friendly_repl()
            _raw = not _raw
        except MemoryError as error:  # more was typed than the heap holds
            print_exception(error)
