"""What came of a stream, and how `convert` says it."""

from collections.abc import Mapping
from dataclasses import dataclass

from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.nmea._counters import COUNTERS


@dataclass(frozen=True)
class Summary:
    counters: Mapping[str, int]
    fixes: int  # epochs with a converted position that is not void
    caveats: tuple[Caveat, ...]
    no_fix: str | None  # if nothing was converted, why

    def require_fix(self, name: str) -> "Summary":
        """Itself, unless nothing was converted. `name` is the input's."""
        if self.no_fix:
            raise InputError(f"{name}: {self.no_fix}")
        return self

    def lines(self) -> list[str]:
        counts = (f"{COUNTERS[name]}: {count}" for name, count in self.counters.items() if count)
        return [
            "; ".join([f"Fixes: {self.fixes}", *counts]),
            *(f"warning: {caveat.message} [{caveat.code}]" for caveat in self.caveats),
        ]
