"""`datumlink verify LOG` for Python."""

import os
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path

from datumlink.errors import InputError
from datumlink.geoid import Grid, Tile
from datumlink.settings import Settings
from datumlink.verify._result import Result
from datumlink.verify.job import GivenBoard, Job, run_log
from datumlink.verify.outputs import check_outputs


def verify_log(
    log: str | os.PathLike[str],
    settings: Settings | None = None,
    *,
    board: str | None = None,
    grid: Grid | None = None,
    tiles: Sequence[Tile] = (),
    report: str | os.PathLike[str] | None = None,
) -> Result:
    """Send a log through the flashed board on the port `board`, or a simulated one of `settings`.

    A board that has other `settings` or `tiles` than those given is refused. `report` is the path
    of an HTML page to write.
    """
    chosen = GivenBoard(board, partial(_differences, settings)) if board else settings
    if chosen is None:
        raise InputError("give the settings of a board to simulate, or the port of a flashed one")
    path, outputs = os.fspath(log), {"--report": os.fspath(report)} if report else {}
    check_outputs(outputs, [path])
    named = {f"number {number}": tile for number, tile in enumerate(tiles, 1)}
    return run_log(Job(chosen, grid, named, outputs), path, Path(path).name)


def _differences(settings: Settings | None, on_board: Settings) -> list[str]:
    return [
        f"another {field.name} than the board has"
        for field in (fields(settings) if settings else ())
        if field.name != "rules" and getattr(settings, field.name) != getattr(on_board, field.name)
    ]
