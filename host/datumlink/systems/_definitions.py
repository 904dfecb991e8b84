"""What `--from` and `--to` take."""

from pathlib import Path

from datumlink.errors import InputError
from datumlink.reference.datums import CUSTOM, Datum, get_datum
from datumlink.systems._system import System


def read_system(given: str | int | Path | Datum | System) -> System:
    if isinstance(given, System):
        return given
    return System(get_datum(given if isinstance(given, Datum) else str(given)))


def tied(start: System, end: System, route: str | None) -> tuple[System, System, str | None]:
    if start.is_adrift or end.is_adrift:
        raise InputError(f"the datum `{CUSTOM}` needs your own parameters; give at least --shift-m")
    return start, end, route
