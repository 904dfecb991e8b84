"""The `datumlink` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import os
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn, TextIO

from datumlink import __version__
from datumlink.errors import DatumlinkError, InputError

# Only the chosen module is imported, so that `--help` and small queries start at once.
_COMMANDS = {
    "demo": "verify the bundled track on a simulated board and write a report",
    "verify": "stream a log or a live receiver through a board and check every answer",
    "convert": "convert a log, a table or a map file with the desktop reference",
    "point": "convert one position",
    "calibrate": "fit a site's own coordinates and heights to control points",
    "tile": "build or describe a geoid tile",
    "build": "write the files that go on a board",
    "flash": "install the bridge on a board",
    "status": "show a board's version, route, tiles and counters",
    "sim": "run a blank simulated board",
    "routes": "list the routes between two datums",
    "baseline": "move a baseline vector to another datum",
    "station": "move a station to another epoch and datum with its velocity",
    "corrections": "the standards' differential corrections to B, L and H",
    "gravity": "normal and anomalous gravity at a position",
    "celestial": "rotate a vector between the celestial and terrestrial frames",
    "look": "azimuth, elevation and slant range between two positions",
    "earth": "geoid, topographic height and Earth radius at a position",
}
_EPILOG = "Exit status: 0 success; 1 board and reference disagree; 2 bad input; 3 link or board."
_INTERRUPTED = 130
_READER_LEFT = 141  # what a shell reports of any program whose pipe was closed


class _Parser(argparse.ArgumentParser):
    """Subcommands get this class too."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse would take `-33,9` and `-33°54'` for options, and has no public hook.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def _run(argv: Sequence[str]) -> int:
    parser = _Parser(
        prog="datumlink",
        description="GNSS fixes in another datum with true heights, on a board and on the desktop.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"datumlink {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        # Abbreviated options would stop working whenever a later release added a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if argv and argv[0] == name:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args, unknown = parser.parse_known_args(argv)
    if unknown:
        chosen = commands.choices.get(argv[0], parser)
        chosen.error(f"unrecognized arguments: {' '.join(unknown)}")
    status: int = args.run(args)
    with suppress(BrokenPipeError):  # the verdict stands, whether or not it is read
        sys.stdout.flush()
    return status


def _fail(message: str, status: int) -> int:
    with suppress(OSError):
        print("datumlink: " + " ".join(message.splitlines()), file=sys.stderr)
    return status


def _release(stream: TextIO) -> None:
    """Drop what cannot be written, or Python would try again at exit and change the status."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if argv is None:
        argv = sys.argv[1:]
        # Unwind on SIGTERM as on Ctrl-C, so that no simulated board or partial file is left.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        for stream in (sys.stdout, sys.stderr):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        return _run(argv)
    except DatumlinkError as error:
        return _fail(str(error), error.exit_status)
    except BrokenPipeError:  # as under `head`: no fault to report, but the work is unfinished
        return _READER_LEFT
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        return _fail(f"{subject}{error.strerror or error}; check the path, rights and space", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    finally:
        _release(sys.stdout)
        _release(sys.stderr)
