"""A board's configuration in words: rows of a label and a text, and how two of them differ."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from datumlink.compiler.config import BoardConfig
from datumlink.geoid import TileInfo
from datumlink.link.status import Status
from datumlink.link.wiring import SIDES, default_baud
from datumlink.settings import Settings
from datumlink.systems import describe

Rows = list[tuple[str, str]]


def on_or_off(state: object) -> str:
    return "on" if state else "off"


def system_rows(settings: Settings) -> Rows:
    return describe(settings.route, settings.gauss_kruger, settings.antenna_height_m)


def option_rows(settings: Settings) -> Rows:
    return [
        ("decimals", "as received" if settings.decimals is None else str(settings.decimals)),
        ("DTM", settings.dtm),
        ("empty separation", settings.empty_separation),
        ("zero separation", settings.zero_separation),
        ("UBX", "keep" if settings.rules == 1 else settings.ubx),
        ("PGRMZ", settings.pgrmz),
        ("strict", on_or_off(settings.strict)),
        *([("allow", " ".join(settings.allow))] if settings.allow else []),
    ]


def wiring_rows(status: Status) -> Rows:
    """The lines in use, with the board's defaults."""
    rows = []
    for side in SIDES:
        if line := status.wiring.get(side):
            pins = "".join(f", {p.upper()} on pin {line[p]}" for p in ("tx", "rx") if p in line)
            rows.append((side, f"UART {line['uart']}, {line['baud']} baud{pins}"))
    if status.wiring.get("output") == "usb":
        rows.append(("consumer", "USB"))
    return rows


def config_rows(config: BoardConfig, simulated: bool) -> Rows:
    """A row for each thing that an option can change."""
    return [
        ("from", config.settings.route.source.name),
        ("to", config.settings.route.target.name),
        *system_rows(config.settings),
        *option_rows(config.settings),
        *_tile_rows(info for _, info in config.tiles),
        *_line_rows(config.wiring, simulated),
        ("watchdog", on_or_off(config.wiring.get("watchdog"))),
    ]


def changes(old: Rows, new: Rows) -> Iterator[tuple[str, str, str]]:
    """The label, the old text and the new text of each row that differs."""
    before, after = dict(old), dict(new)
    order = list(before)
    at = 0
    for label in after:  # a new row goes behind the one that it follows in `new`
        if label not in before:
            order.insert(at, label)
        at = order.index(label) + 1
    for label in order:
        if before.get(label) != after.get(label):
            yield label, before.get(label, "none"), after.get(label, "none")


def _tile_rows(infos: Iterable[TileInfo]) -> Rows:
    return [(f"tile {number}", str(info)) for number, info in enumerate(infos, 1)]


def _line_rows(wiring: Mapping[str, Any], simulated: bool) -> Iterator[tuple[str, str]]:
    on_usb = wiring.get("output") == "usb"
    yield "consumer", "USB" if on_usb else "UART"
    for side in ("receiver",) if on_usb else SIDES:
        line = wiring.get(side, {})
        yield f"{side} baud", str(line.get("baud", default_baud(side, simulated)))
        for key, name in (("uart", "UART"), ("tx", "TX pin"), ("rx", "RX pin")):
            yield f"{side} {name}", str(line.get(key, "default"))
