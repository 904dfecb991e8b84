"""What a board is to have."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from datumlink.compiler.build import build_files
from datumlink.geoid import Grid, Tile
from datumlink.settings import Settings

__all__: list[str] = []


@dataclass(frozen=True)
class Order:
    settings: Settings
    tiles: Sequence[Tile]
    wiring: dict[str, Any]
    grid: Grid | None = None  # the user's, if the tiles were cut from one
    bytecode: bool = False
    geocentric: bool = False

    def files(
        self, arch: str | None, mpy_version: tuple[int, int] | None = None
    ) -> dict[str, bytes]:
        return build_files(
            self.settings, self.tiles, arch, self.wiring, mpy_version, geocentric=self.geocentric
        )
