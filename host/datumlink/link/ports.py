"""Serial ports by the names that users know, and errors that say why one does not open."""

import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools import list_ports

from datumlink.errors import BoardError

if sys.platform == "win32":
    _TerminalError = OSError
else:
    from termios import error as _TerminalError

__all__ = ["open_port"]

READ_TIMEOUT_S = 0.05
_WRITE_TIMEOUT_S = 4.0
_SHORTCUTS = {"a": "/dev/ttyACM", "u": "/dev/ttyUSB", "c": "COM"}
_SILICON_LABS = 0x10C4
_LIST = "`mpremote devs` lists the ports"


class PortGoneError(BoardError):
    """The port did not open or stopped working. A USB port does so while its board restarts."""


def open_port(port: str, baud: int = 115200) -> serial.Serial:
    """Open a device, an mpremote shortcut or a pyserial URL, for this process alone.

    Reads return what has come within 50 ms; set `timeout` to change that.
    """
    *others, last = _devices(port)
    for device in others:
        try:
            return _open(device, baud)
        except BoardError:
            continue
    return _open(last, baud)


def close_port(opened: serial.Serial) -> None:
    if os.name == "nt":  # which would drop DTR before RTS, and so reset an ESP32
        with suppress(OSError):
            opened.rts = False
    with suppress(OSError):
        opened.close()


@contextmanager
def port_errors(port: str) -> Iterator[None]:
    """Turn the failures of an open port into errors for users."""
    try:
        yield
    except serial.SerialTimeoutException:
        raise BoardError(f"{port} takes no more data; reset the board") from None
    except (OSError, _TerminalError):
        raise PortGoneError(
            f"lost {port}: it was unplugged, or another program is reading it; check the cable"
        ) from None


def lasting_name(device: str) -> str | None:
    """A name that finds a USB board again, even if it returns as another device."""
    ports = list_ports.comports()
    numbers = [found.serial_number for found in ports]
    for found in ports:
        unique = found.serial_number and numbers.count(found.serial_number) == 1
        if unique and _is_named(found.device, device):
            return f"id:{found.serial_number}"
    return None


def _is_named(listed: str, device: str) -> bool:
    """Whether the port that the system lists is the user's `device`, however that is spelt."""
    if com := re.fullmatch(r"(?:\\\\\.\\)?(COM\d+):?", device, re.IGNORECASE):
        return listed == com[1].upper()
    return listed in (device, os.path.realpath(device))


def _devices(port: str) -> list[str]:
    if shortcut := re.fullmatch(r"([auc])(\d+)", port):
        return [_SHORTCUTS[shortcut[1]] + shortcut[2]]
    if port == "auto":
        devices = [found.device for found in list_ports.comports() if found.vid is not None]
    elif port.startswith("id:"):
        devices = [p.device for p in list_ports.comports() if p.serial_number == port[3:]]
    else:
        return [port.removeprefix("port:")]
    if not devices:
        raise PortGoneError(f"no USB serial port matches {port}; plug the board in ({_LIST})")
    return sorted(devices)


def _open(device: str, baud: int) -> serial.Serial:
    try:
        opened = serial.serial_for_url(
            device, baud, timeout=READ_TIMEOUT_S, exclusive=True, do_not_open=True
        )
        if not device.startswith("rfc2217:"):  # which has no write timeout
            opened.write_timeout = _WRITE_TIMEOUT_S
        # Windows raises a CP210x's two lines one after the other, which resets an ESP32.
        staged = os.name == "nt" and any(
            _is_named(found.device, device) and found.vid == _SILICON_LABS
            for found in list_ports.comports()
        )
        if staged:
            opened.dtr = opened.rts = False
        opened.open()
        if staged:
            opened.dtr = opened.rts = True
    except (OSError, ValueError, _TerminalError) as error:
        raise PortGoneError(_explain(device, error)) from None
    return opened


def _explain(device: str, error: Exception) -> str:
    if "://" in device:
        cause = error.__context__
        reason = cause.strerror or cause if isinstance(cause, OSError) else "not a valid URL"
        return f"cannot open {device}: {reason}; check the server, and the form socket://HOST:PORT"
    if device == "sim":
        return "there is no port sim; run `datumlink sim` and give the first port that it prints"
    code = getattr(error, "errno", None)
    # On Windows pyserial gives only text, and "access denied" there means that the port is open.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{device} is busy; close the program that has it open (a terminal, Thonny, gpsd)"
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"permission to open {device} is denied; "
            "join the group that owns it (usually dialout or uucp) and log in again"
        )
    if code in (errno.ENOENT, errno.ENXIO, errno.ENODEV) or "FileNotFoundError" in str(error):
        return f"there is no port {device}; check the cable and the name ({_LIST})"
    if code == errno.EISDIR or "Could not configure port" in str(error):
        return f"{device} is not a serial port; check the name ({_LIST})"
    return f"cannot open {device}: {error}; check the name ({_LIST})"
