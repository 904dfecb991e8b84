"""`datumlink.json`, the configuration on a board.

`core` and `geocentric` hold the integers that the firmware computes with. `settings` and each
tile's `info` say what they were made from, and are what `status` and `verify --board` read back.
"""

import json
from dataclasses import dataclass
from typing import Any

from datumlink.compiler._shift_terms import shift_terms
from datumlink.compiler._wide_terms import gauss_kruger_terms, geocentric_terms
from datumlink.errors import InputError
from datumlink.geoid import TileInfo
from datumlink.settings import Settings

__all__ = ["CONFIG_NAME", "BoardConfig", "parse_config"]

CONFIG_NAME = "datumlink.json"
_FORMAT = "datumlink-config"
_VERSION = 1
_UBX_SYNC = b"\xb5\x62"


@dataclass(frozen=True)
class BoardConfig:
    settings: Settings
    tiles: tuple[tuple[str, TileInfo], ...]  # by file name, in the order they are tried
    wiring: dict[str, Any]

    def to_bytes(self) -> bytes:
        stored = {
            "format": _FORMAT,
            "version": _VERSION,
            "core": _core_section(self.settings),
            "geocentric": geocentric_terms(self.settings.route),
            "settings": self.settings.to_dict(),
            "tiles": [{"file": name, "info": info.to_dict()} for name, info in self.tiles],
            "wiring": self.wiring,
        }
        return json.dumps(stored, separators=(",", ":")).encode() + b"\n"


def parse_config(data: bytes) -> BoardConfig:
    try:
        stored = json.loads(data)
        if stored["version"] <= _VERSION:
            tiles = tuple((t["file"], TileInfo.from_dict(t["info"])) for t in stored["tiles"])
            return BoardConfig(Settings.from_dict(stored["settings"]), tiles, stored["wiring"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{CONFIG_NAME} is damaged; build or flash again") from None
    raise InputError(f"{CONFIG_NAME} has format version {stored['version']}; upgrade datumlink")


def _core_section(settings: Settings) -> dict[str, Any]:
    route, zones = settings.route, settings.gauss_kruger
    return {
        "to_target": shift_terms(route),
        "to_wgs84": shift_terms(route.to_wgs84()),
        "source_code": route.source.dtm_code,
        "target_code": route.target.dtm_code,
        "drops_dtm": settings.changes_datum,
        "dtm": settings.dtm if settings.adds_dtm else "off",
        "decimals": settings.decimals,
        "empty_separation": settings.empty_separation,
        "gauss_kruger": zones and gauss_kruger_terms(zones, route.target.ellipsoid),
        "zero_separation": settings.zero_separation,
        "ubx": settings.ubx,
        "pgrmz": settings.pgrmz,
        "antenna_height_dmm": round(settings.antenna_height_m * 1e4),
        "strict": _beginnings(settings.passed_addresses) if settings.strict else None,
    }


def _beginnings(addresses: tuple[str, ...]) -> dict[str, list[Any]]:
    """How each message with one of these addresses begins, as `datumcore.addresses` takes it."""
    sentences, frames = [], []
    for address in addresses:
        if address.startswith("UBX-"):
            frames.append(list(_UBX_SYNC + bytes.fromhex(address[3:].replace("-", ""))))
        elif len(address) == 3:
            sentences += [f"$--{address}{ending}" for ending in (",", "*", "H,", "H*")]
        else:
            lead = "" if address.startswith("!") else "$"
            sentences += [f"{lead}{address}{ending}" for ending in ",*"]
    return {"sentences": sentences, "frames": frames}
