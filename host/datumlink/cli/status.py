"""`datumlink status`: what a running bridge is and what it has seen."""

import argparse

from datumlink.cli._board_options import PORT_HELP, note, wiring_rows
from datumlink.cli._query import add_json_option, print_json
from datumlink.geoid import TileInfo
from datumlink.link.client import Link, Status
from datumlink.nmea import COUNTERS, advice

_TRAFFIC = {
    "received_bytes": "from the receiver",
    "sent_bytes": "to the consumer",
    "dropped_bytes": "lost because the consumer did not keep up",
    "returned_bytes": "from the consumer to the receiver",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", metavar="PORT", help=PORT_HELP)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    with Link(args.port) as link:
        status = link.status()
    if args.json:
        print_json("status", status.to_dict())
    else:
        for label, text in _rows(status):
            print(f"{label + ':':<11}{text}")
        print()
        meanings = _TRAFFIC | dict(COUNTERS)
        for name, value in (status.traffic | status.counters).items():
            print(f"{name:<19}{value:>10}  {meanings.get(name, '')}")
    for text in _notes(status, link.restarted):
        note(text)
    return 0


def _rows(status: Status) -> list[tuple[str, str]]:
    settings = status.config.settings
    route = settings.route
    decimals = "as received" if settings.decimals is None else settings.decimals
    options = (
        f"decimals {decimals}, DTM {settings.dtm}, empty separation {settings.empty_separation}"
    )
    board = "simulated board" if status.simulated else status.platform
    rows = [
        ("firmware", f"{status.firmware_version}, {status.emitter}"),
        ("board", f"{board}, {status.implementation}"),
        ("datums", f"{route.source.name} -> {route.target.name}"),
        ("route", f"{route.description}; accuracy {route.accuracy_text}"),
        ("options", options + (", Gauss-Kruger" if settings.gauss_kruger else "")),
        *(("tile", _tile_text(name, info, status)) for name, info in status.config.tiles),
        *wiring_rows(status),
    ]
    if status.free_heap_bytes is not None:
        rows.append(("free heap", f"{status.free_heap_bytes} bytes"))
    return rows


def _tile_text(name: str, info: TileInfo, status: Status) -> str:
    damaged = status.is_damaged(name)
    return (
        f"{name}{' (DAMAGED, not used)' if damaged else ''}, {info.model}, "
        f"step {info.step_text}, {info.box}"
    )


def _notes(status: Status, restarted: bool) -> list[str]:
    notes = ["note: the bridge was stopped at the REPL, and has been started"] if restarted else []
    notes += [
        f"warning: {error}; fixes are still shifted, without this tile's heights; flash again"
        for error in status.tile_errors
    ]
    if status.traffic.get("dropped_bytes"):
        notes.append("warning: output was dropped; raise --consumer-baud, or read the port sooner")
    if not status.traffic.get("received_bytes") and not any(status.counters.values()):
        return [*notes, "note: nothing has come from the receiver; if it is on, check the wires"]
    return notes + [f"note: {text}" for text in advice(status.counters, status.config.settings)]
