"""A log through a board and the reference, as `datumlink verify` does it."""

from functools import partial
from typing import Unpack

from datumlink._api import options as common
from datumlink._api.options import Choices, PathLike, SystemLike, checked, of_type, open_grid
from datumlink._arguments import as_path
from datumlink.settings import Settings
from datumlink.systems import contradictions
from datumlink.verify import Result
from datumlink.verify.job import GivenBoard, Job, run_log
from datumlink.verify.outputs import check_outputs

_CHECKS = {
    **common.CHECKS,
    **common.STREAM_CHECKS,
    "board": of_type("a serial port's name, such as '/dev/ttyACM0' or 'COM3'", str),
    "report": as_path,
}


def verify_log(
    log: PathLike,
    *,
    source: SystemLike | None = None,
    target: SystemLike | None = None,
    board: str = "sim",
    report: PathLike | None = None,
    **options: Unpack[common.StreamOptions],
) -> Result:
    """See the result's `passed`, `warnings` and `summary()`. `report` is an HTML page to write.

    `board` is the port of a flashed board, which is verified as it is configured: a keyword that
    contradicts it is refused. By default a simulated one is started.
    """
    log = as_path("log", log)
    keywords = {"source": source, "target": target, "board": board, "report": report, **options}
    choices = Choices(given := checked(keywords, _CHECKS))
    outputs = {"--report": str(given["report"])} if "report" in given else {}
    check_outputs(outputs, [str(log), *choices.input_files()])
    port = given.get("board", "sim")
    chosen = _simulated(choices) if port == "sim" else GivenBoard(port, partial(_unlike, choices))
    grid = open_grid(given["geoid"]) if "geoid" in given else None
    tiles = {f"number {number}": tile for number, tile in enumerate(choices.tiles(), 1)}
    return run_log(Job(chosen, grid, tiles, outputs), str(log), log.name)


def _simulated(choices: Choices) -> Settings:
    conversion = choices.conversion()
    conversion.check_stream()
    return choices.settings(conversion)


def _unlike(choices: Choices, on_board: Settings) -> list[str]:
    found = contradictions(on_board.route, on_board.gauss_kruger, choices.route_keywords())
    for name, asked in choices.setting_keywords().items():
        has = getattr(on_board, name)
        if (set(asked) != set(has)) if name == "allow" else (asked != has):
            found.append(f"{name}={asked!r}, but the board has {has!r}")
    return found
