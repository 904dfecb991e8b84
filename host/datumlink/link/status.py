"""What a running bridge says about itself."""

import json
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from datumlink.compiler.config import BoardConfig, parse_config

__all__ = ["Status"]

FIRST_FIRMWARE = "0.1.0"
_EMULATED_ID = b"EMULATED".hex()  # what the emulated Pico's flash chip answers
_TRAFFIC = ("received_bytes", "sent_bytes", "dropped_bytes", "returned_bytes")
_LATER_FIELDS = ("unique_id", "machine", "flow", "errors", "last_error", "uptime_s", "watchdog")


@dataclass(frozen=True)
class Status:
    """`counters` and `traffic` are those of the field stream; a bench session has its own."""

    firmware_version: str
    platform: str
    implementation: str  # "micropython 1.26.0"
    emitter: str  # "viper" or "bytecode"
    simulated: bool
    config: BoardConfig
    tile_errors: tuple[str, ...]
    free_heap_bytes: int | None  # None under CPython
    counters: dict[str, int]
    traffic: dict[str, int]
    wiring: dict[str, Any]  # as in use: the configuration's, with the board's defaults filled in
    # Firmware 0.1.0 says none of the rest. docs/protocol.md gives the meanings.
    unique_id: str | None = None
    machine: str | None = None
    flow: dict[str, int] = field(default_factory=dict)
    errors: int | None = None
    last_error: str | None = None
    uptime_s: int | None = None
    watchdog: bool = False

    @classmethod
    def _from_reply(cls, body: bytes) -> Self:
        line, _, config = body.partition(b"\n")
        said = json.loads(line)
        name, version = said["implementation"]
        stored = parse_config(config)
        if said["firmware"] == FIRST_FIRMWARE:
            stored = replace(stored, settings=replace(stored.settings, rules=1))
        return cls(
            firmware_version=said["firmware"],
            platform=said["platform"],
            implementation=f"{name} {'.'.join(map(str, version))}",
            emitter="viper" if said["viper"] else "bytecode",
            simulated=said.get("simulated", True),
            config=stored,
            tile_errors=tuple(said["tile_errors"]),
            free_heap_bytes=said["free_heap"],
            counters=dict(said["counters"]),
            traffic=dict(zip(_TRAFFIC, said.get("traffic", ()), strict=False)),
            wiring=said.get("wiring", {}),
            **{name: said[name] for name in _LATER_FIELDS if name in said},
        )

    @property
    def kind(self) -> Literal["simulated", "emulated", "real"]:
        if self.simulated:
            return "simulated"
        return "emulated" if self.unique_id == _EMULATED_ID else "real"

    @property
    def tallies(self) -> dict[str, int]:
        """All that the board counts, by name. Each only grows, and wraps at 2^30."""
        flow = {name: count for name, count in self.flow.items() if not name.endswith("waiting")}
        return self.traffic | flow | self.counters | {"errors": self.errors or 0}

    def is_damaged(self, tile_name: str) -> bool:
        return any(error.startswith(tile_name) for error in self.tile_errors)

    def to_dict(self) -> dict[str, Any]:
        rules = self.config.settings.rules
        return {
            "firmware_version": self.firmware_version,
            "platform": self.platform,
            "implementation": self.implementation,
            "emitter": self.emitter,
            "simulated": self.simulated,
            "settings": self.config.settings.to_dict() | ({"ubx": "keep"} if rules == 1 else {}),
            "tiles": [{"file": name, **info.to_dict()} for name, info in self.config.tiles],
            "tile_errors": list(self.tile_errors),
            "wiring": self.wiring,
            "free_heap_bytes": self.free_heap_bytes,
            "counters": self.counters,
            "traffic": self.traffic,
            "kind": self.kind,
            "stream_rules": rules,
            **{name: getattr(self, name) for name in _LATER_FIELDS},
        }
