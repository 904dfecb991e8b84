"""Fixes that were to bring Gauss-Kruger coordinates, and did not."""

from collections.abc import Iterator

import numpy as np

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.nmea._blocks import Outcome
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG


class PlaneWatcher:
    def __init__(self) -> None:
        self._empty = 0
        self._left_out = 0

    def see(self, outcome: Outcome) -> None:
        if not (plan := outcome.plan) or not plan.sentences.rules.settings.gauss_kruger:
            return
        added = plan.additions.adds_plane
        is_empty = added & np.isnan(plan.additions.plane.x_m) & ~plan.reading.void
        self._empty += int(is_empty.sum())
        self._left_out += int(plan.shift.begins_epoch.sum() - added.sum())

    def caveats(self) -> Iterator[Caveat]:
        if self._empty:
            yield Caveat(
                "empty_pdlgk",
                f"{counted(self._empty, 'PDLGK sentence')} came out without x and y, being over "
                f"{MAX_MERIDIAN_OFFSET_DEG:g} degrees from the central meridian; give the track's "
                "own zone or grid, or leave out --zone",
            )
        if self._left_out:
            yield Caveat(
                "pdlgk_left_out",
                f"{counted(self._left_out, 'fix')} got no PDLGK sentence, because other text "
                "stands ahead on the line; add --strict, which takes that text off, "
                "or convert to CSV",
            )
