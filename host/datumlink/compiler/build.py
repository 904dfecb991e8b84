"""The files that go on a board."""

import shutil
import tempfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler.config import CONFIG_NAME, BoardConfig
from datumlink.compiler.mpy import MPY_VERSION, VIPER_ARCHITECTURES, compile_module, module_names
from datumlink.errors import BoardError, InputError
from datumlink.geoid import Tile
from datumlink.settings import Settings
from datumlink.systems import site_tiles

__all__ = ["build_files", "write_files"]

MAX_TILES = 16  # each is an open file on the board
MAIN_MARK = b"`datumlink flash` replaces this file"  # in the first line of firmware/main.py


def build_files(
    settings: Settings,
    tiles: Sequence[Tile],
    arch: str | None = None,
    wiring: dict[str, Any] | None = None,
    mpy_version: tuple[int, int] | None = None,
    *,
    geocentric: bool = False,
) -> dict[str, bytes]:
    """Contents by path. `arch` selects viper, unless the board's `mpy_version` cannot load it.

    `geocentric` adds the BLH <-> XYZ and Helmert pieces, which the bridge does not use.
    """
    if len(tiles) > MAX_TILES:
        raise InputError(f"a board takes {MAX_TILES} tiles at most; cut fewer and larger ones")
    if mpy_version and mpy_version[0] != MPY_VERSION[0]:
        raise BoardError(
            f"the board loads .mpy version {mpy_version[0]}, not {MPY_VERSION[0]}; "
            "install MicroPython 1.23 or a later 1.x on it"
        )
    if mpy_version and (tuple(mpy_version) != MPY_VERSION or arch not in VIPER_ARCHITECTURES):
        arch = None

    tiles = site_tiles(settings.route, tiles)
    # Named by content, so that a new tile never overwrites one that the old configuration needs.
    named = {f"geoid-{zlib.crc32(tile.data[:-4]):08x}.dlt": tile for tile in tiles}
    infos = tuple((name, tile.info) for name, tile in named.items())
    files = {CONFIG_NAME: BoardConfig(settings, infos, wiring or {}).to_bytes()}
    files |= {name: tile.data for name, tile in named.items()}
    optional = {"gauss_kruger": settings.gauss_kruger is not None, "geocentric": geocentric}
    optional |= {"wide": any(optional.values()), "strict": settings.strict}
    for name in module_names():
        if optional.get(name, True):
            files[f"datumcore/{name}.mpy"] = compile_module(name, arch)
    files["main.py"] = (FIRMWARE_DIR / "main.py").read_bytes()
    return files


def write_files(files: Mapping[str, bytes], directory: str | Path) -> None:
    """Write a build into `directory`, in place of an earlier one. Other files there stay."""
    folder = Path(directory)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{directory} is a file; give a folder")
    main = folder / "main.py"
    if main.exists() and MAIN_MARK not in main.read_bytes()[:200]:
        raise InputError(f"{main} is not from a build and would be lost; give another folder")
    folder.mkdir(parents=True, exist_ok=True)
    earlier = {*folder.glob("datumcore/*.mpy"), *folder.glob("geoid-????????.dlt")}
    staging = Path(tempfile.mkdtemp(prefix=".build-", dir=folder))
    try:  # nothing is replaced until everything has been written
        for number, content in enumerate(files.values()):
            (staging / str(number)).write_bytes(content)
        for number, name in enumerate(files):
            (folder / name).parent.mkdir(exist_ok=True)
            (staging / str(number)).replace(folder / name)
    finally:
        shutil.rmtree(staging)
    for stale in earlier - {folder / name for name in files}:
        stale.unlink()
