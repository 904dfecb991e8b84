"""The files that a run writes."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from datumlink._output import atomic_output, check_output
from datumlink.errors import InputError
from datumlink.verify._json import result_to_dict
from datumlink.verify._junit import junit_xml
from datumlink.verify._record import Record
from datumlink.verify._report import report_html

__all__: list[str] = []


def _json(result: Record) -> bytes:
    return (json.dumps(result_to_dict(result), indent=2, allow_nan=False) + "\n").encode()


_REPORTS: dict[str, Callable[[Record], bytes]] = {
    "--json": _json,
    "--junit": junit_xml,
    "--report": report_html,
}


def check_outputs(paths: Mapping[str, str], inputs: Sequence[str]) -> None:
    """Refuse, before the run, what could not be written after it. `paths` is by option."""
    taken: dict[str, str] = {}
    for option, path in paths.items():
        check_output(path, inputs)
        target = Path(path).resolve()
        if path != "-" and target.exists() and not target.is_file():
            continue  # a device, such as /dev/null, takes any number
        name = path if path == "-" else os.path.normcase(target)
        if name in taken:
            raise InputError(f"{taken[name]} and {option} are both {path}; give each its own file")
        taken[name] = option
        if path != "-" and not os.access(target.parent, os.W_OK):
            raise InputError(f"cannot write {path}: the folder is read-only; choose another")
    if "--record" in paths:
        record = Path(paths["--record"])
        if paths["--record"] == "-" or (record.is_file() and record.stat().st_size):
            raise InputError(
                f"--record {record} would replace what cannot be recorded again; give a new file"
            )


@contextmanager
def despite_closed_pipe(path: str = "-") -> Iterator[None]:
    """A reader that leaves early, as `head` does, must not turn a failure into a success."""
    try:
        yield
    except BrokenPipeError:
        if path != "-":
            raise InputError(f"the reader of {path} left before the end; write to a file") from None
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def write_reports(result: Record, paths: Mapping[str, str]) -> None:
    for option, render in _REPORTS.items():
        if option in paths:
            with despite_closed_pipe(paths[option]), atomic_output(paths[option]) as stream:
                stream.write(render(result))
