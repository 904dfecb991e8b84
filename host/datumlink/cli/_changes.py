"""What a flash has changed on a board, as old and new."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

from datumlink.cli._board_rows import Rows, on_or_off, option_rows, system_rows, tile_text
from datumlink.compiler.config import BoardConfig
from datumlink.installer.flash import Flashed
from datumlink.installer.installed import Installed
from datumlink.link.status import FIRST_FIRMWARE
from datumlink.link.wiring import SIDES, default_baud
from datumlink.reference._arrays import wrapped_deg
from datumlink.reference._outlines import METRES_PER_DEGREE

Change = tuple[str, str, str]  # the label, the old text and the new one

_ABSENT = "none"
_ONE_LINE = 60


def print_changes(before: Installed, flashed: Flashed, keep: bool) -> None:
    status = flashed.status
    old, new = before.config, status.config
    was = [
        ("firmware", FIRST_FIRMWARE if old.settings.rules == 1 else status.firmware_version),
        ("build", "bytecode" if before.bytecode else "viper"),
        ("geocentric", on_or_off(before.geocentric)),
        *_config_rows(old, status.simulated),
    ]
    now = [
        ("firmware", status.firmware_version),
        ("build", status.emitter),
        ("geocentric", on_or_off(flashed.geocentric)),
        *_config_rows(new, status.simulated),
    ]
    found = [*_row_changes(was, now), *_tile_changes(old, new)]
    moved = _how_far(old, new)
    if not (found or moved):
        print("\nNo setting has changed.")
        return
    print("\nChanged:" if keep else "\nChanged (without --keep, an option left out is reset):")
    for label, old_text, new_text in found:
        if len(old_text + new_text) < _ONE_LINE:
            print(f"  {label:<18}{old_text} -> {new_text}")
        else:
            print(f"  {label:<18}old: {old_text}\n{'':<20}new: {new_text}")
    if moved:
        print(moved)


def _config_rows(config: BoardConfig, simulated: bool) -> Rows:
    return [
        ("from", config.settings.route.source.name),
        ("to", config.settings.route.target.name),
        *system_rows(config.settings),
        *option_rows(config.settings),
        *_line_rows(config.wiring, simulated),
        ("watchdog", on_or_off(config.wiring.get("watchdog"))),
    ]


def _line_rows(wiring: Mapping[str, Any], simulated: bool) -> Iterator[tuple[str, str]]:
    on_usb = wiring.get("output") == "usb"
    yield "consumer", "USB" if on_usb else "UART"
    for side in ("receiver",) if on_usb else SIDES:
        line = wiring.get(side, {})
        yield f"{side} baud", str(line.get("baud", default_baud(side, simulated)))
        for key, name in (("uart", "UART"), ("tx", "TX pin"), ("rx", "RX pin")):
            yield f"{side} {name}", str(line.get(key, "default"))


def _row_changes(old: Rows, new: Rows) -> Iterator[Change]:
    before, after = dict(old), dict(new)
    for label in after | before:
        texts = before.get(label, _ABSENT), after.get(label, _ABSENT)
        if texts[0] != texts[1] and set(texts) != {_ABSENT, "default"}:
            yield label, *texts


def _tile_changes(old: BoardConfig, new: BoardConfig) -> Iterator[Change]:
    """A tile's file is named by its content."""
    before, after = (
        {name: f"{name}, {tile_text(info)}" for name, info in config.tiles} for config in (old, new)
    )
    gone = [text for name, text in before.items() if name not in after]
    come = [text for name, text in after.items() if name not in before]
    for texts in zip_longest(gone, come, fillvalue=_ABSENT):
        yield "tile", *texts
    if [name for name in before if name in after] != [name for name in after if name in before]:
        yield "order of tiles", " ".join(before), " ".join(after)


def _how_far(old: BoardConfig, new: BoardConfig) -> str | None:
    """From the routes' numbers, so that it shows a change that their names would hide."""
    if not new.tiles:
        return None
    box = new.tiles[0][1].box
    shares = np.linspace(0.05, 0.95, 10)
    lat_deg = box.south_deg + shares[:, None] * (box.north_deg - box.south_deg)
    lon_deg = wrapped_deg(box.west_deg + shares * box.width_deg)
    was, now = (config.settings.route.transform(lat_deg, lon_deg, 0) for config in (old, new))
    east_deg = wrapped_deg(now[1] - was[1]) * np.cos(np.radians(lat_deg))
    worst_m = np.hypot(now[0] - was[0], east_deg).max() * METRES_PER_DEGREE
    if worst_m < 0.001:
        return None
    where = "" if box.width_deg == 360 else f" within {box}"
    decimals = 3 if worst_m < 10 else 0
    return f"Positions now differ from the old ones by up to {worst_m:.{decimals}f} m{where}."
