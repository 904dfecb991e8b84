"""GNSS positions in other datums and grids, with both heights. docs/python.md shows the way in."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# A name here must not be that of a submodule, which would take its place once imported.
_HOMES = {
    "BoardError": "errors",
    "Caveat": "caveats",
    "DatumlinkError": "errors",
    "InputError": "errors",
    "Points": "_api.transformer",
    "Transformer": "_api.transformer",
    "convert_file": "_api.converting",
    "make_tile": "_api.tiles",
    "verify_log": "_api.verifying",
}

__all__ = [
    "BoardError",
    "Caveat",
    "DatumlinkError",
    "InputError",
    "Points",
    "Transformer",
    "convert_file",
    "make_tile",
    "verify_log",
]

if TYPE_CHECKING:
    from datumlink._api.converting import convert_file
    from datumlink._api.tiles import make_tile
    from datumlink._api.transformer import Points, Transformer
    from datumlink._api.verifying import verify_log
    from datumlink.caveats import Caveat
    from datumlink.errors import BoardError, DatumlinkError, InputError
else:

    def __getattr__(name: str) -> object:
        """Each name is loaded when it is first used, so that importing takes no time."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
