"""`site.json`, which `calibrate` writes and `--site` reads. docs/sites.md gives the format."""

import json
from pathlib import Path
from typing import Any

from datumlink.errors import InputError
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.routes import Route
from datumlink.systems._files import read_small_text

_FORMAT = "datumlink-site"
_VERSION = 1
_CURE = "make it anew with `datumlink calibrate`"


def site_document(route: Route, grid: GaussKruger, record: dict[str, Any]) -> dict[str, Any]:
    """`record` says how the fit went. It is for people, and is not read back."""
    stored = {"route": route.to_dict(), "grid": grid.to_dict()}
    return {"format": _FORMAT, "version": _VERSION, **record, **stored}


def read_site(path: str | Path) -> tuple[Route, GaussKruger]:
    text = read_small_text(path, "*.json", "a site file")
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        if _FORMAT in text:
            raise InputError(f"{path} is damaged ({error}); {_CURE}") from None
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
        raise InputError(f"{path} is not a site file; make one with `datumlink calibrate`")
    version = stored.get("version")
    if isinstance(version, int) and version > _VERSION:
        raise InputError(f"{path} has format version {version}; upgrade datumlink, or {_CURE}")
    try:
        route, grid = Route.from_dict(stored["route"]), GaussKruger(**stored["grid"])
        route.to_wgs84()  # refuses a source that is not one of ours
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} is damaged; {_CURE}") from None
    # A key that is missing would take its default, and shift every result.
    whole = (route.to_dict(), grid.to_dict()) == (stored["route"], stored["grid"])
    if version != _VERSION or route.site is None or not route.steps or not whole:
        raise InputError(f"{path} is damaged; {_CURE}")
    return route, grid
