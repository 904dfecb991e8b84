"""Signs that the input is not on the datum that it was taken to be on."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.geoid import Tile, egm2008, world_tile
from datumlink.nmea._arrays import Floats, rows
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._dates import numbered_fields
from datumlink.nmea._shift import Positions
from datumlink.settings import Settings

# As we print them. Phones that name P90 falsely have other widths.
_OWN_DTM = re.compile(rb"..DTM,\w{3},,\d\.\d{6},[NS],\d{1,3}\.\d{6},[EW],-?\d+\.\d{3},W84")
_MAX_NAMES = 4
_NAME_BYTES = 24
_SAME_SEPARATION_M = 0.01
_TELLING_SHIFT_M = 2.0  # less is the usual error of a receiver's geoid
_NEARLY_ALL = 0.9
_FIRST_FRAMES = 100


@cache
def _world_tile() -> Tile:
    return world_tile(egm2008())


class _Separations:
    """Our own output has a separation that exceeds N by just the shift in height."""

    def __init__(self) -> None:
        self.count = self._ours = 0

    def see(self, excess_m: Floats, target: Positions, wgs84: Positions) -> None:
        shift_m = target.ellipsoidal_height_m - wgs84.ellipsoidal_height_m
        is_ours = (abs(excess_m - shift_m) < _SAME_SEPARATION_M) & (abs(shift_m) > _TELLING_SHIFT_M)
        self.count += int(np.count_nonzero(~np.isnan(excess_m)))
        self._ours += int(np.count_nonzero(is_ours))

    @property
    def are_ours(self) -> bool:
        return self._ours > _NEARLY_ALL * self.count


class DatumClaims:
    def __init__(self, settings: Settings) -> None:
        self._route = settings.route
        self._conflicts = 0
        self._named: dict[str, None] = {}
        self._own_dtm_code = ""
        self._has_dtm = self._has_pdlgk = False
        self._separations, self._first_frames = _Separations(), _Separations()

    def see(self, outcome: Outcome) -> None:
        source = outcome.block.source
        self._has_pdlgk |= b"PDLGK" in outcome.block.vendors_addresses
        if frames := outcome.frame_shift:
            given_m = np.where(frames.frames.is_xyz, np.nan, frames.old[:, 2] - frames.old[:, 3])
            excess_m = given_m - frames.undulation_m
            self._separations.see(excess_m, frames.target, frames.wgs84)
            self._see_first_frames(given_m, frames.target, frames.wgs84)
        if not (plan := outcome.plan):
            return
        shift, conflicts = plan.shift, plan.additions.conflicts
        excess_m = shift.receiver_separation_m - shift.undulation_m
        self._separations.see(excess_m, shift.target, shift.wgs84)
        self._has_dtm |= bool((plan.additions.drops & ~conflicts).any())
        for start, stop in rows(*plan.sentences.body, chosen=conflicts):
            self._see_conflict(source[start:stop])

    def _see_conflict(self, body: bytes) -> None:
        name = numbered_fields(body)[1][:_NAME_BYTES].decode()
        if _OWN_DTM.fullmatch(body):
            self._own_dtm_code = name
            return
        self._conflicts += 1
        if len(self._named) < _MAX_NAMES:
            self._named[name] = None

    def _see_first_frames(self, given_m: Floats, target: Positions, wgs84: Positions) -> None:
        """Frames bring no DTM, and a board with no tile of its own has the world tile's N."""
        first = np.flatnonzero(~np.isnan(given_m))[: _FIRST_FRAMES - self._first_frames.count]
        if len(first):
            target, wgs84 = (Positions(*np.array(each)[:, first]) for each in (target, wgs84))
            excess_m = given_m[first] - _world_tile().undulation_m(wgs84.lat_deg, wgs84.lon_deg)
            self._first_frames.see(excess_m, target, wgs84)

    def caveats(self) -> Iterator[Caveat]:
        if sign := self._sign_of_conversion():
            yield Caveat(
                "already_converted",
                f"the input seems to have been converted already ({sign}), yet it was taken to be "
                f"on {self._route.source.title}; give the original, or its datum with --from",
            )
        if self._conflicts:
            yield Caveat(
                "dtm_conflict",
                f"{counted(self._conflicts, 'DTM or PGRMM sentence')} named a datum other than "
                f"{self._route.source.title} ({', '.join(self._named)}), which the input was taken "
                "to be on; if the receiver is really set to that datum, give it with --from",
            )

    def _sign_of_conversion(self) -> str | None:
        if self._own_dtm_code:
            return f"it has datumlink's own DTM sentences, for {self._own_dtm_code}"
        if self._route.is_identity:
            return None
        if self._separations.are_ours or self._first_frames.are_ours:
            return f"its geoid separations are those of {self._route.target.title}"
        if self._has_pdlgk and not self._has_dtm and self._route.source.dtm_code == "W84":
            return "it has PDLGK sentences"
        return None
