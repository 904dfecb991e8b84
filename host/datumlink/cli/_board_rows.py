"""A board's configuration in words: rows of a label and a text."""

from datumlink.geoid import TileInfo
from datumlink.link.status import Status
from datumlink.link.wiring import SIDES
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


def options_text(settings: Settings) -> str:
    return ", ".join(" ".join(row) for row in option_rows(settings))


def wiring_rows(status: Status) -> Rows:
    """As in use, with the board's defaults."""
    rows = []
    for side in SIDES:
        if line := status.wiring.get(side):
            pins = "".join(f", {p.upper()} on pin {line[p]}" for p in ("tx", "rx") if p in line)
            rows.append((side, f"UART {line['uart']}, {line['baud']} baud{pins}"))
    if status.wiring.get("output") == "usb":
        rows.append(("consumer", "USB"))
    return [*rows, ("watchdog", on_or_off(status.watchdog))]


def tile_text(info: TileInfo) -> str:
    return f"{info}; the site raises the geoid by {info.plane}" if info.plane else str(info)
