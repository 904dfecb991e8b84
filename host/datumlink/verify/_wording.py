"""The tolerance, and the words that the summary and the reports share."""

from datumlink._text import counted
from datumlink.nmea import COUNTERS, advice
from datumlink.verify._record import Record, TileUse
from datumlink.verify._statistics import Agreement, Spread

TOLERANCE_MM = 1.0
QUANTITIES = {
    "position": "position",
    "altitude": "altitude",
    "separation": "separation",
    "ellipsoidal_height": "ellipsoidal height",
    "pgrmz": "PGRMZ altitude",
    "dtm": "DTM offset",
    "gauss_kruger": "Gauss-Kruger x, y",
}
_VERDICTS = {
    "pass": "PASS",
    "fail": "FAIL",
    "nothing_compared": "NOTHING COMPARED",
    "board_failed": "BOARD FAILED",
}
REWRITTEN = "all rewritten"
UNCHANGED = "unchanged"
PERCENTILES = (50, 90, 99)


def banner(result: Record) -> str:
    """The verdict in capitals. A pass with warnings never reads as a plain one."""
    if result.passed and result.warnings:
        return f"PASS WITH {counted(len(result.warnings), 'warning').upper()}"
    return _VERDICTS[result.verdict]


def headline(result: Record) -> str:
    """One sentence that explains the verdict."""
    if result._run.board_failure:
        return f"after {counted(result.fixes, 'fix')}: {result._run.board_failure}"
    if result.mismatch_count:
        mismatches = counted(result.mismatch_count, "mismatch")
        return f"{mismatches}; {counted(result.fixes, 'fix')} compared"
    if not result.fixes:
        return _why_no_fix(result)
    agreed = (
        f"{counted(result.fixes, 'fix')} within {TOLERANCE_MM:g} mm of the reference, "
        "print rounding aside"
    )
    if codes := dict.fromkeys(warning.code for warning in result.warnings):
        return f"{agreed}; but see the warning{'s' * (len(codes) > 1)} {', '.join(codes)}"
    return f"{agreed}; every other byte as expected"


def _why_no_fix(result: Record) -> str:
    reason = advice(result.counters, result.settings, input_bytes=result._run.bytes_in)[0]
    reason = reason.removeprefix("no fix was found: ")
    garbled = result._run.receiver_outages is not None and not result.counters.get("no_fix")
    return f"{reason}, and check --baud" if garbled else reason


def agreements(result: Record) -> list[tuple[str, Agreement]]:
    return [
        (QUANTITIES[key], result.agreement[key]) for key in QUANTITIES if key in result.agreement
    ]


def counter_rows(result: Record) -> list[tuple[str, int, int | None, str]]:
    """Name, the reference's count, the board's, and the meaning."""
    board = result.board_counters or {}
    return [(name, n, board.get(name), COUNTERS[name]) for name, n in result.counters.items()]


def run_rows(result: Record) -> list[tuple[str, str]]:
    """What was run, as labels and texts."""
    run, route = result._run, result.settings.route
    size = f"{counted(run.bytes_in, 'byte')} in, {run.bytes_out:,} out"
    if run.receiver_outages:
        size += f"; receiver lost {counted(run.receiver_outages, 'time')}"
    rows = [("Input", f"{run.source}: {size}")]
    if status := run.status:
        kind = "simulated" if status.simulated else f"hardware ({status.platform}) on {run.port}"
        runtime = run.runtime or f"{status.implementation}, {status.emitter}"
        rows.append(("Board", f"{kind}; {runtime}; datumcore {status.firmware_version}"))
    rows.append(("Route", route.description))
    return rows + [("Tile", _tile_text(tile)) for tile in run.tiles]


def _tile_text(tile: TileUse) -> str:
    info = tile.info
    against = {
        "grid": "checked against the grid",
        "tile": "checked against its own nodes",
        None: "DAMAGED, not used",
    }[tile.checked_against]
    return f"{info.model}, step {info.step_text}, {info.box}; {against}"


def change_rows(result: Record) -> list[tuple[str, str]]:
    """How far the fixes moved."""
    shift, change = result._figures.shift_m, result._figures.altitude_change_m
    rows = []
    if shift.count:
        rows.append(("Moved", f"{_span(shift, '.3f')} m on the ground"))
    if change.count:
        span = _span(change, "+.3f")
        rows.append(("Altitude", f"{span} m, from the receiver's geoid to the tile's"))
    return rows


def _span(spread: Spread, form: str) -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (spread.least, spread.greatest)))


def accuracy_rows(result: Record) -> list[tuple[str, str]]:
    """How true the models are. Agreement with the reference says nothing about this."""
    route = result.settings.route
    stated = "not stated" if route.accuracy_m is None else f"{route.accuracy_m:g} m as stated"
    rows = [("Route", "no change of datum" if route.is_identity else f"{stated} ({route.name})")]
    for tile in result._run.tiles:
        info = tile.info
        text = f"that of {info.model}"
        if info.model == "EGM2008":
            text += ", whose grid is rounded to 0.1 m"
        if not info.lossless:
            text += f"; a coarse tile adds {info.rms_error_m:.2f} m rms"
        if ("Geoid", text) not in rows:
            rows.append(("Geoid", text))
    return rows
