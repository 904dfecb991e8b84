"""What will be wrong with a board's fixes, as far as its settings and its tiles tell."""

import itertools
import math
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from datumlink.caveats import Caveat
from datumlink.geoid import Box, TileInfo
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG
from datumlink.settings import Settings
from datumlink.systems import Watcher

__all__: list[str] = []

Place = tuple[float, float]

_SAMPLE_STEP_DEG = 1.0  # no more than the margin of an area of use


def outlook(settings: Settings, tiles: Iterable[TileInfo], near: Place | None) -> list[Caveat]:
    """The board is taken to work from today, `near` that place or else somewhere in each tile."""
    today = Watcher(settings.route)
    today.see_dates([date.today()])
    found = today.caveats()
    if near:
        found += _caveats_at(settings, near)
    for info in tiles:
        if info.box.width_deg < 360:
            found += _caveats_throughout(settings, info.box)
    first = {caveat.code: caveat for caveat in reversed(found)}
    return list(reversed(first.values()))


def _caveats_at(settings: Settings, place: Place) -> list[Caveat]:
    watcher = Watcher(settings.route)
    watcher.see(*place)
    found = watcher.caveats()
    offset_deg = settings.gauss_kruger.meridian_offset_deg(place[1]) if settings.gauss_kruger else 0
    if abs(offset_deg) > MAX_MERIDIAN_OFFSET_DEG:
        message = (
            f"longitude {place[1]:.4f} is {abs(offset_deg):.1f} degrees from the central meridian "
            f"and the limit is {MAX_MERIDIAN_OFFSET_DEG}, so PDLGK will be empty; "
            "choose a nearer zone or meridian"
        )
        found.append(Caveat("empty_pdlgk", message))
    return found


def _caveats_throughout(settings: Settings, box: Box) -> list[Caveat]:
    places = _places(box)
    # A site is too small to be found by sampling.
    found = [c for c in _caveats_at(settings, next(places)) if c.code != "outside_site"]
    for place in places:
        if not found:
            break
        codes = {caveat.code for caveat in _caveats_at(settings, place)}
        found = [caveat for caveat in found if caveat.code in codes]
    return [Caveat(c.code, f"as everywhere in the tile of {box}, {c.message}") for c in found]


def _places(box: Box) -> Iterator[Place]:
    """The middle of `box`, and then places all over it, its edges included."""

    def spread(start_deg: float, span_deg: float) -> list[float]:
        count = math.ceil(span_deg / _SAMPLE_STEP_DEG) + 1
        return [start_deg + span_deg / 2, *np.linspace(start_deg, start_deg + span_deg, count)]

    longitudes = [(lon + 180) % 360 - 180 for lon in spread(box.west_deg, box.width_deg)]
    return itertools.product(spread(box.south_deg, box.north_deg - box.south_deg), longitudes)
