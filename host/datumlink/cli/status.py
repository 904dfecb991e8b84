"""`datumlink status`: what a running bridge is, what it has seen, and whether fixes get through."""

import argparse
from dataclasses import asdict
from typing import Any

from datumlink._text import counted
from datumlink.cli._board_options import PORT_HELP, note
from datumlink.cli._board_rows import (
    Rows,
    options_text,
    system_rows,
    tile_text,
    wiring_rows,
)
from datumlink.cli._query import add_json_option, number, print_json
from datumlink.errors import BoardError, InputError
from datumlink.link.client import Link, Status
from datumlink.link.diagnosis import WATCH_S, StreamCheck, check_stream
from datumlink.nmea import COUNTERS, advice

_LONGEST_WATCH_S = 3600
_FLOW = {
    "received_bytes": "from the receiver",
    "sent_bytes": "to the consumer",
    "dropped_bytes": "lost because the consumer did not keep up",
    "returned_bytes": "from the consumer to the receiver",
    "skipped": "bytes from the receiver that were lost unconverted",
    "converted": "bytes of output: sent, dropped or waiting",
    "waiting": "bytes of output in the queue",
    "corrections": "bytes from the consumer: returned, dropped or waiting",
    "corrections_dropped": "bytes lost because the receiver's line did not keep up",
    "corrections_waiting": "bytes for the receiver in the queue",
    "overruns": "times that a UART's input was full",
}
_LOSSES = {
    "dropped_bytes": "output was dropped; raise --consumer-baud, or read the port sooner",
    "skipped": "input was lost; have the receiver send less",
    "overruns": "a UART's input was full, so bytes may be lost; have its sender send less",
    "corrections_dropped": "corrections were dropped; raise the receiver's baud rate, or send less",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", metavar="PORT", help=PORT_HELP)
    parser.add_argument(
        "--check",
        action="store_true",
        help="watch the live stream; exit 3, with the cause, unless fixes reach the consumer",
    )
    parser.add_argument(
        "--duration", type=number, metavar="S", help=f"how long to watch (default: {WATCH_S:g})"
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    duration_s = _duration_s(args)
    with Link(args.port) as link:
        check = check_stream(link, duration_s) if args.check else None
        status = check.status if check else link.status()
    if args.json:
        print_json("status", status.to_dict() | ({"check": _check_dict(check)} if check else {}))
    else:
        _print_status(status)
    if link.restarted:
        note("note: the bridge was stopped at the REPL, and has been started")
    if check and check.faults:  # which say what is wrong now, as the totals cannot
        raise BoardError(". Also, ".join(fault.message for fault in check.faults))
    for text in _notes(status, check):
        note(text)
    if check and not args.json:
        print(
            f"\nOK: {counted(check.positions, 'converted position')} went to the consumer "
            f"in {check.duration_s:.0f} s"
        )
    return 0


def _duration_s(args: argparse.Namespace) -> float:
    if args.duration is None:
        return WATCH_S
    if not args.check:
        raise InputError("--duration says how long --check watches; add that, or leave it out")
    if not 1 <= args.duration <= _LONGEST_WATCH_S:
        raise InputError(f"--duration is {args.duration:g}; give 1 to {_LONGEST_WATCH_S} seconds")
    return float(args.duration)


def _check_dict(check: StreamCheck) -> dict[str, Any]:
    return {
        "passed": check.passed,
        "duration_s": round(check.duration_s, 3),
        "positions": check.positions,
        "faults": [asdict(fault) for fault in check.faults],
        "counts": dict(check.counts),
    }


def _print_status(status: Status) -> None:
    for label, text in _rows(status):
        print(f"{label + ':':<10} {text}")
    print()
    meanings = _FLOW | dict(COUNTERS)
    for name, value in (status.traffic | status.flow | status.counters).items():
        print(f"{name:<19}{value:>10}  {meanings.get(name, '')}")


def _rows(status: Status) -> Rows:
    settings = status.config.settings
    board = status.machine or status.platform
    if status.kind != "real":
        board = "simulated board" if status.simulated else f"emulated {board}"
    rows = [
        ("firmware", f"{status.firmware_version}, {status.emitter}"),
        ("board", f"{board}, {status.implementation}"),
        ("datums", f"{settings.route.source.name} -> {settings.route.target.name}"),
        *system_rows(settings),
        ("options", options_text(settings)),
        *(("tile", f"{_file(name, status)}, {tile_text(i)}") for name, i in status.config.tiles),
        *wiring_rows(status),
    ]
    if status.free_heap_bytes is not None:
        rows.append(("free heap", f"{status.free_heap_bytes} bytes"))
    if status.uptime_s is not None:
        rows.append(("uptime", f"{status.uptime_s} s"))
    if status.errors is not None:
        last = f"; the last was {status.last_error}" if status.last_error else ""
        rows.append(("errors", f"{status.errors}{last}"))
    return rows


def _file(tile_name: str, status: Status) -> str:
    return f"{tile_name} (DAMAGED, not used)" if status.is_damaged(tile_name) else tile_name


def _notes(status: Status, check: StreamCheck | None) -> list[str]:
    """With `check`, the stream is judged by the time watched, and not since the board started."""
    counts = check.counts if check else status.tallies
    warnings = [
        f"{error}; fixes are still shifted, without this tile's heights; flash again"
        for error in status.tile_errors
    ]
    warnings += [text for name, text in _LOSSES.items() if counts.get(name)]
    if status.errors:
        warnings.append(
            f"the bridge went on after {counted(status.errors, 'run-time error')}; "
            "if the count grows, flash it again"
        )
    notes = ["nothing has come from the receiver; if it is on, check the wires"]
    counters = {name: counts[name] for name in status.counters}
    if counts.get("received_bytes") or any(counters.values()):
        notes = advice(counters, status.config.settings)
    return [f"warning: {text}" for text in warnings] + [f"note: {text}" for text in notes]
