"""The messages that leave with a position on the old datum."""

import re
from collections.abc import Iterator

import numpy as np

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.nmea._arrays import Bools, Spans, rows
from datumlink.nmea._audit.ais import position_reports
from datumlink.nmea._audit.search import DAMAGED, MAX_NAMES, Places, Search
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._counters import update_first
from datumlink.nmea._fields import Verdict
from datumlink.nmea._frames import ubx_address
from datumlink.nmea._layouts import Layout
from datumlink.nmea._strict import ubx_table
from datumlink.settings import Settings
from datumlink.strict import POSITIONLESS

_OWN_POSITIONS = ("LLQ", "PTNL,PJK", "PERC,GPavp")
_DAMAGED = (Verdict.BAD_CHECKSUM, Verdict.BAD_FIELD)
# Two angles, with minutes or in degrees, that are not both zero.
_ANGLES = re.compile(
    rb",[ -]*(?=[0. ,NSns]*[1-9])"
    rb"(\d{3,4}\.\d+ *,[^,]{0,3},[ -]*\d{3,5}\.\d|\d+\.\d{5,} *,[ -]*\d+\.\d{5})"
)
_UBX_SETTINGS = 0x06  # a reply may hold a base's fixed position
_IS_SEARCHED = ~ubx_table(POSITIONLESS)
_IS_SEARCHED[_UBX_SETTINGS] = True


class LeakWatcher:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._search = Search(settings.route.source.ellipsoid)
        self._names: dict[str, dict[str, None]] = {"own": {}, "other": {}, "base": {}}
        self._damaged = 0
        self._ends_broken = False

    def see(self, outcome: Outcome) -> None:
        route = self._settings.route
        if route.is_identity and not (self._settings.antenna_height_m or route.plane):
            return
        size = len(outcome.block.source)
        unknown = outcome.passage.spans.mask(size) if outcome.passage else np.ones(size, np.bool_)
        self._ends_broken = False
        for known in (*self._frames(outcome, unknown), *self._sentences(outcome, unknown)):
            if len(known.start):
                unknown &= ~known.mask(size)
        rest = outcome.block.sentences.data[:size][unknown].tobytes()
        for address in position_reports(rest):
            self._name("own" if address.endswith("VDO") else "other", address)
        self._search.has_frames |= outcome.frame_shift is not None
        self._search.feed(rest, _places(outcome, unknown))

    def _name(self, kind: str, address: str) -> None:
        if len(self._names[kind]) < MAX_NAMES:
            self._names[kind][address] = None

    def _frames(self, outcome: Outcome, leaves: Bools) -> list[Spans]:
        """Name the frames that the rules know of, and give those that need no search."""
        frames, verdict = outcome.block.frames, outcome.frame_verdict
        if not len(frames):
            return []
        is_out = leaves[frames.spans.start]
        is_left = is_out & frames.is_ubx & (verdict == Verdict.LEFT_ALONE) & ~frames.is_poll
        for message in np.unique(frames.ubx_message[is_left]).tolist():
            self._name("own", ubx_address(message))
        for message in np.unique(frames.rtcm_message[is_out & frames.is_base_station]).tolist():
            self._name("base", str(message))
        self._damaged += int(np.count_nonzero(is_out & (verdict == Verdict.BAD_FIELD)))
        is_unknown = frames.is_ubx & (verdict == Verdict.HARMLESS)
        return [frames.spans.select(~(is_unknown & _IS_SEARCHED.ravel()[frames.ubx_message]))]

    def _sentences(self, outcome: Outcome, leaves: Bools) -> list[Spans]:
        """Likewise. A sentence's `$` stays, to part the text before it from the text after."""
        source, sentences, broken = (
            outcome.block.source,
            outcome.block.sentences,
            outcome.block.broken,
        )
        for start, stop in rows(*broken, chosen=leaves[broken.start]):
            if _ANGLES.search(source, start, stop):
                self._damaged += 1
                self._ends_broken = len(source[stop:].rstrip()) <= len("*h")
        if plan := outcome.plan:
            reading, is_out = plan.reading, leaves[sentences.start]
            is_damaged = is_out & np.isin(reading.verdict, _DAMAGED)
            for start, stop in rows(*sentences.body, chosen=is_damaged):
                self._damaged += bool(_ANGLES.search(source, start, stop))
            # Only the first rules leave a possible position as `no_fix`.
            is_void = (reading.verdict == Verdict.NO_FIX) & reading.lat.valid & reading.lon.valid
            is_void &= ~(reading.lat.is_zero & reading.lon.is_zero)
            is_left = (reading.verdict == Verdict.LEFT_ALONE) & (sentences.layout("latitude") > 0)
            is_named = is_out & (is_left | is_void)
            for index in np.unique(sentences.kind[is_named], return_index=True)[1].tolist():
                row = np.flatnonzero(is_named)[index]
                layout = sentences.rules.layouts[sentences.kind[row]]
                self._name_sentence(layout, source[sentences.body.start[row] :])
        whole = Spans(sentences.body.start, sentences.ending.start)
        return [whole, Spans(broken.start + 1, broken.stop)]

    def _name_sentence(self, layout: Layout, text: bytes) -> None:
        address = text[: len(layout.address)].decode()
        if layout.role == "fix":
            self._name("own", f"void {address}")
        else:
            self._name("own" if layout.name in _OWN_POSITIONS else "other", address)

    def caveats(self) -> Iterator[Caveat]:
        source = self._settings.route.source.title
        found = dict.fromkeys([*self._names["own"], *self._search.addresses()])
        if own := [name for name in found if not name.startswith(DAMAGED)]:
            yield Caveat(
                "position_leak",
                f"the receiver's position also leaves on {source}, in {', '.join(own)}; "
                + self._cure(own),
            )
        damaged = [f"{name} frames" for name in found if name.startswith(DAMAGED)]
        if count := self._damaged - self._ends_broken:  # most logs stop in the middle of a sentence
            damaged.insert(0, counted(count, "damaged fix"))
        if damaged:
            yield Caveat(
                "damaged_fixes",
                f"{' and '.join(damaged)} passed unchanged, with coordinates on {source}; check "
                f"the baud rate and the wiring, or {update_first(self._settings)}add --strict",
            )
        if others := [*self._names["other"]]:
            yield Caveat(
                "other_positions",
                f"positions of waypoints, targets or other vessels stay on {source}, in "
                f"{', '.join(others)}; {self._cure(others)}",
            )
        if bases := self._names["base"]:
            yield Caveat(
                "base_position",
                f"a base station's position stays unconverted in RTCM {', '.join(bases)}, as a "
                "rover needs it; make sure that nothing else takes a position from it",
            )

    def _cure(self, addresses: list[str]) -> str:
        settings = self._settings
        if settings.rules == 1:
            return f"{update_first(settings)}add --strict if any remains"
        if settings.ubx == "keep" and any(name.startswith("UBX") for name in addresses):
            return "leave out --ubx keep, or switch that off in the receiver"
        if settings.strict:
            return "switch that off in the receiver, or take it out of --allow"
        return "switch that off in the receiver, or add --strict"


def _places(outcome: Outcome, unknown: Bools) -> Places:
    """The block's converted positions as they came in, placed among its unknown bytes."""
    parts = [np.empty((4, 0))]
    if plan := outcome.plan:
        columns = np.array([plan.sentences.start, *plan.shift.received])
        parts.append(columns[:, plan.shift.has_position])
    if frames := outcome.frame_shift:
        parts.append(np.array([frames.frames.spans.start, *frames.received]))
    places = np.hstack(parts)
    places = places[:, np.argsort(places[0], kind="stable")]
    edges = np.append(0, places[0].astype(np.int64) + 1).clip(max=len(unknown) - 1)
    places[0] = np.cumsum(np.add.reduceat(unknown, edges, dtype=np.int64))[:-1]
    return places
