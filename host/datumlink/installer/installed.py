"""The installation that a board has now, read at its REPL, so that the bridge need not run."""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from datumlink.compiler.config import CONFIG_NAME, BoardConfig, parse_config
from datumlink.errors import InputError
from datumlink.geoid import Tile, parse_tile
from datumlink.link.repl import BoardCodeError, Repl

__all__: list[str] = []

_CHUNK = 1536
_READ_HEADERS = """\
import os
_headers = {}
try:
 for _name in os.listdir('datumcore'):
  with open('datumcore/' + _name, 'rb') as _file: _headers[_name] = _file.read(4)
except OSError: pass
"""


@dataclass(frozen=True)
class Installed:
    config: BoardConfig
    geocentric: bool
    bytecode: bool
    _read: Callable[[str], bytes | None] = field(repr=False, compare=False)

    def tile(self, name: str) -> Tile | None:
        """Copy a tile from the board, which must still be stopped. None if lost or damaged."""
        try:
            return parse_tile(self._read(name) or b"")
        except InputError:
            return None


def read_installed(repl: Repl) -> Installed | None:
    """None on a board without the bridge. InputError if its configuration cannot be read."""
    data = read_file(repl, CONFIG_NAME)
    if data is None:
        return None
    config = parse_config(data)
    if "ubx" not in json.loads(data)["settings"]:  # as only 0.1.0 wrote it
        config = replace(config, settings=replace(config.settings, rules=1))
    repl.run(_READ_HEADERS)
    headers = {name: data for name, data in repl.value("_headers").items() if name.endswith(".mpy")}
    return Installed(
        config,
        geocentric="geocentric.mpy" in headers,
        bytecode=bool(headers) and not any(map(_is_native, headers.values())),
        _read=lambda name: read_file(repl, name),
    )


def read_file(repl: Repl, path: str) -> bytes | None:
    """None if it cannot be read."""
    try:
        repl.run(f"from binascii import b2a_base64\n_file = open({path!r}, 'rb')")
        content = b""
        while piece := base64.b64decode(repl.value(f"b2a_base64(_file.read({_CHUNK}))")):
            content += piece
        repl.run("_file.close()")
    except BoardCodeError as error:
        if error.reason.startswith("OSError"):
            return None
        raise
    return content


def _is_native(mpy_header: bytes) -> bool:
    return len(mpy_header) > 2 and mpy_header[2] >> 2 != 0  # the architecture's number
