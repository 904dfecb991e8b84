"""Fixes that were to bring Gauss-Kruger coordinates, and did not."""

from collections.abc import Iterator

import numpy as np

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.nmea._blocks import Outcome
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG
from datumlink.settings import Settings


class PlaneWatcher:
    def __init__(self, settings: Settings) -> None:
        self._has_grid = settings.gauss_kruger is not None
        self._has_frames = self._has_sentences = False  # with positions
        self._empty = 0
        self._left_out = 0

    def see(self, outcome: Outcome) -> None:
        if not self._has_grid:
            return
        self._has_frames |= outcome.frame_shift is not None
        if not (plan := outcome.plan):
            return
        self._has_sentences |= bool(plan.shift.has_position.any())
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
        elif self._has_frames and not self._has_sentences:
            yield Caveat(
                "pdlgk_left_out",
                "positions come only in UBX frames, which bring no PDLGK sentence and so no "
                "northing or easting; switch GGA on, or convert to CSV",
            )
