"""Signs that the input is not on the datum that it was taken to be on."""

import re
from collections.abc import Iterator

import numpy as np

from datumlink._text import counted
from datumlink.caveats import Caveat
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


class DatumClaims:
    def __init__(self, settings: Settings) -> None:
        self._route = settings.route
        self._conflicts = 0
        self._named: dict[str, None] = {}
        self._own_dtm_code = ""
        self._has_dtm = self._has_pdlgk = False
        self._separations = self._on_target = 0

    def see(self, outcome: Outcome) -> None:
        source = outcome.block.source
        self._has_pdlgk = self._has_pdlgk or b"$PDLGK," in source
        if frames := outcome.frame_shift:
            given_m = np.where(frames.frames.is_xyz, np.nan, frames.old[:, 2] - frames.old[:, 3])
            self._see_separations(given_m - frames.undulation_m, frames.target, frames.wgs84)
        if not (plan := outcome.plan):
            return
        shift, conflicts = plan.shift, plan.additions.conflicts
        excess_m = shift.receiver_separation_m - shift.undulation_m
        self._see_separations(excess_m, shift.target, shift.wgs84)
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

    def _see_separations(self, excess_m: Floats, target: Positions, wgs84: Positions) -> None:
        """Our own output has a separation that exceeds N by just the shift in height."""
        shift_m = target.ellipsoidal_height_m - wgs84.ellipsoidal_height_m
        is_ours = (abs(excess_m - shift_m) < _SAME_SEPARATION_M) & (abs(shift_m) > _TELLING_SHIFT_M)
        self._separations += int(np.count_nonzero(~np.isnan(excess_m)))
        self._on_target += int(np.count_nonzero(is_ours))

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
        if self._on_target > _NEARLY_ALL * self._separations:
            return f"its geoid separations are those of {self._route.target.title}"
        if self._has_pdlgk and not self._has_dtm and self._route.source.dtm_code == "W84":
            return "it has PDLGK sentences"
        return None
