"""Which rules of docs/stream.md a stream follows: today's, or those of firmware 0.1.0."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from datumlink.nmea._addresses import Addresses
from datumlink.nmea._arrays import Ints
from datumlink.nmea._layouts import LAYOUTS, FixTest, Layout
from datumlink.settings import Settings

_LATER_LAYOUTS = ("KSXT", "PQTMPVT", "PQTMNAV", "PQTMDRPVA", "LLQ", "PTNL,PJK", "PGRMM")
_FIRST_FIX_TESTS: dict[str, tuple[FixTest, str]] = {
    "RMC": ("is", "A"),
    "RMCH": ("is", "A"),
    "GLL": ("is or empty", "A"),
    "GLLH": ("is or empty", "A"),
    "PSTI,030": ("is", "A"),
    "PGRMZ": ("is not", "1"),
}


@dataclass(frozen=True)
class Rules:
    """Make one with `rules_for`. The flags are set for today's rules."""

    settings: Settings
    layouts: tuple[Layout, ...]
    converts_void: bool = True  # else a void position stays, and one of zeros does not
    forgives_spelling: bool = True  # spaces around a field, and small letters
    spares_prefixes: bool = True
    knows_frame_layouts: bool = True

    @cached_property
    def addresses(self) -> Addresses:
        return Addresses(f"${layout.address}," for layout in self.layouts)

    def column(self, name: str) -> Ints:
        """A numeric attribute of every layout."""
        if name not in self._columns:
            values = [getattr(layout, name) for layout in self.layouts]
            self._columns[name] = np.array(values, np.int64)
        return self._columns[name]

    @cached_property
    def _columns(self) -> dict[str, Ints]:
        return {}


def rules_for(settings: Settings) -> Rules:
    if settings.rules == 1:
        return _first_rules(settings)
    spared = ["PGRMZ"] if settings.pgrmz == "keep" else []
    return Rules(settings, tuple(layout for layout in LAYOUTS if layout.name not in spared))


def _first_rules(given: Settings) -> Rules:
    settings = replace(
        given, zero_separation="zero", ubx="keep", pgrmz="convert", strict=False, allow=(),
        antenna_height_m=0.0,
    )  # fmt: skip
    layouts = tuple(
        replace(layout, has_fix_if=_FIRST_FIX_TESTS.get(layout.name, layout.has_fix_if))
        for layout in LAYOUTS
        if layout.name not in _LATER_LAYOUTS
    )
    return Rules(
        settings,
        layouts,
        converts_void=False,
        forgives_spelling=False,
        spares_prefixes=False,
        knows_frame_layouts=False,
    )
