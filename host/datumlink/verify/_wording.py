"""The words that the summary and the reports share."""

from datumlink._text import counted
from datumlink.nmea import COUNTERS
from datumlink.settings import Settings
from datumlink.systems import describe
from datumlink.verify._differences import QUANTITIES, TOLERANCE_MM
from datumlink.verify._record import Record, TileUse
from datumlink.verify._statistics import Agreement, Spread

_VERDICTS = {
    "pass": "PASS",
    "fail": "FAIL",
    "nothing_compared": "NOTHING COMPARED",
    "board_failed": "BOARD FAILED",
}
_STREAM_OPTIONS = ("decimals", "dtm", "empty_separation", "zero_separation", "ubx", "pgrmz")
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
        return f"after {messages(result)}: {result._run.board_failure}"
    if result.mismatch_count:
        return f"{counted(result.mismatch_count, 'mismatch')}; {messages(result)} compared"
    if not result.fixes:
        return _why_no_fix(result)
    agreed = (
        f"{counted(result._figures.epochs, 'fix')} in {messages(result)} within "
        f"{TOLERANCE_MM:g} mm of the reference, print rounding aside"
    )
    if codes := dict.fromkeys(warning.code for warning in result.warnings):
        return f"{agreed}; but see the warning{'s' * (len(codes) > 1)} {', '.join(codes)}"
    return f"{agreed}; every other byte as expected"


def message_counts(result: Record) -> dict[str, int]:
    """The rewritten messages that were compared."""
    frames = result._figures.frames.total()
    return {"sentence": result.fixes - frames, "frame": frames}


def messages(result: Record) -> str:
    counts = message_counts(result)
    return " and ".join(counted(n, noun) for noun, n in counts.items() if n) or "0 sentences"


def _why_no_fix(result: Record) -> str:
    reason = (result._figures.why_no_fix or "none came back").removeprefix("no fix was found: ")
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
    run, settings, route = result._run, result.settings, result.settings.route
    size = f"{counted(run.bytes_in, 'byte')} in, {run.bytes_out:,} out"
    if run.receiver_outages:
        size += f"; receiver lost {counted(run.receiver_outages, 'time')}"
    rows = [("Input", f"{run.source}: {size}")]
    if status := run.status:
        where = "" if status.simulated else f" ({status.platform}) on {run.port}"
        runtime = run.runtime or f"{status.implementation}, {status.emitter}"
        rows.append(
            ("Board", f"{status.kind}{where}; {runtime}; datumcore {status.firmware_version}")
        )
    described = describe(route, settings.gauss_kruger, settings.antenna_height_m)
    texts = dict(described) | {"route": route.description}  # its accuracy is listed apart
    rows += [(label.capitalize(), text) for label, text in texts.items()]
    if options := _options(settings):
        rows.append(("Options", options))
    return rows + [("Tile", _tile_text(tile)) for tile in run.tiles]


def _options(settings: Settings) -> str:
    """The stream options that are not the defaults, as they are typed."""
    default = Settings(settings.route)
    typed = [
        f"--{name.replace('_', '-')} {getattr(settings, name)}"
        for name in _STREAM_OPTIONS
        if getattr(settings, name) != getattr(default, name)
    ]
    typed += ["--strict"] * settings.strict + [f"--allow {name}" for name in settings.allow]
    return " ".join(typed)


def _tile_text(tile: TileUse) -> str:
    info = tile.info
    against = {
        "grid": "checked against the grid",
        "tile": "checked against its own nodes",
        None: "DAMAGED, not used",
    }[tile.checked_against]
    return f"{info.model_text}, step {info.step_text}, {info.box}; {against}"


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
    stated = f"{route.accuracy_text} ({route.name})"
    rows = [("Route", "no change of datum" if route.is_identity else stated)]
    for tile in result._run.tiles:
        info = tile.info
        text = f"that of {info.model_text}"
        if info.grid_name:
            text += f", with nodes rounded to {info.grid_unit_m:g} m"
        if not info.lossless:
            text += f"; a coarse tile adds {info.rms_error_m:.2f} m rms"
            text += f" and {info.max_error_m:.2f} m at worst"
        if ("Geoid", text) not in rows:
            rows.append(("Geoid", text))
    return rows


def tiles_name(result: Record) -> str:
    """What to call the curve of the board's geoid. A coarse tile is not its model."""
    infos = (tile.info for tile in result._run.tiles if tile.checked_against)
    names = (i.model_text if i.lossless else f"a coarse tile ({i.step_text})" for i in infos)
    plane = " with the site's plane" if result.settings.route.plane else ""
    return (" and ".join(dict.fromkeys(names)) or "the model") + plane
