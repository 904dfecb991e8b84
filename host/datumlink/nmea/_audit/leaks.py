"""The messages that leave with a position on the old datum."""

from collections.abc import Iterator

import numpy as np

from datumlink.caveats import Caveat
from datumlink.nmea._arrays import NO_SPANS, Bools, Ints, Spans, is_digit, windows
from datumlink.nmea._audit.ais import AisReader
from datumlink.nmea._audit.damage import DAMAGED_VERDICTS, DamageWatcher, addresses
from datumlink.nmea._audit.search import DAMAGED, MAX_NAMES, Places, Search
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._counters import update_first
from datumlink.nmea._fields import Verdict
from datumlink.nmea._frames import ubx_address
from datumlink.nmea._layouts import Layout
from datumlink.nmea._sentences import Block
from datumlink.nmea._strict import ubx_table
from datumlink.settings import Settings
from datumlink.strict import POSITIONLESS

_OWN_POSITIONS = ("LLQ", "PTNL,PJK", "PERC,GPavp")
_PLAIN_TYPES = np.frombuffer(b"GSV,GSA,VTG,", np.uint32)  # most of a stream
_UBX_SETTINGS = 0x06  # a reply may hold a base's fixed position
_IS_SEARCHED = ~ubx_table(POSITIONLESS)
_IS_SEARCHED[_UBX_SETTINGS] = True


class LeakWatcher:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._search = Search(settings.route.source.ellipsoid)
        self._ais = AisReader()
        self._damage = DamageWatcher()
        self._names: dict[str, set[str]] = {"own": set(), "other": set(), "base": set()}

    def see(self, outcome: Outcome) -> None:
        route, block = self._settings.route, outcome.block
        if route.is_identity and not (self._settings.antenna_height_m or route.plane):
            return
        size = len(block.source)
        leaves = outcome.passage.spans.mask(size) if outcome.passage else np.ones(size, np.bool_)
        known = _merged(
            self._frames(outcome, leaves),
            self._sentences(outcome, leaves),
            *self._damage.see(outcome, leaves),
            _plain_sentences(block),
        )
        unknown = np.flatnonzero(leaves & ~known.mask(size))
        rest = block.sentences.data[unknown].tobytes()
        for address in self._ais.position_reports(rest):
            self._name("own" if address.endswith("VDO") else "other", address)
        self._search.has_frames |= outcome.frame_shift is not None
        self._search.feed(rest, _places(outcome, unknown))

    def _name(self, kind: str, address: str) -> None:
        if len(self._names[kind]) < MAX_NAMES:
            self._names[kind].add(address)

    def _frames(self, outcome: Outcome, leaves: Bools) -> Spans:
        """Name the frames that the rules know of, and give those that need no search."""
        frames, verdict = outcome.block.frames, outcome.frame_verdict
        if not len(frames):
            return NO_SPANS
        is_out = leaves[frames.spans.start]
        is_left = is_out & frames.is_ubx & (verdict == Verdict.LEFT_ALONE) & ~frames.is_poll
        for message in np.unique(frames.ubx_message[is_left]).tolist():
            self._name("own", ubx_address(message))
        for message in np.unique(frames.rtcm_message[is_out & frames.is_base_station]).tolist():
            self._name("base", str(message))
        is_unknown = frames.is_ubx & (verdict == Verdict.HARMLESS)
        return frames.spans.select(~(is_unknown & _IS_SEARCHED.ravel()[frames.ubx_message]))

    def _sentences(self, outcome: Outcome, leaves: Bools) -> Spans:
        """Likewise. A sentence's `$` stays, to part the text before it from the text after."""
        if not (plan := outcome.plan):
            return NO_SPANS
        sentences, reading = plan.sentences, plan.reading
        # Only the first rules leave a possible position as `no_fix`.
        is_void = (reading.verdict == Verdict.NO_FIX) & reading.lat.valid & reading.lon.valid
        is_void &= ~(reading.lat.is_zero & reading.lon.is_zero)
        is_left = (reading.verdict == Verdict.LEFT_ALONE) & (sentences.layout("latitude") > 0)
        is_named = leaves[sentences.start] & (is_left | is_void)
        for address, layout in set(addresses(outcome.block, is_named)):
            self._name_sentence(layout, address)
        is_unread = np.isin(reading.verdict, DAMAGED_VERDICTS)
        is_unread |= (reading.verdict == Verdict.NO_FIX) & ~reading.is_blank & ~is_void
        return Spans(sentences.body.start, sentences.ending.start).select(~is_unread)

    def _name_sentence(self, layout: Layout, address: str) -> None:
        if layout.role == "fix":
            self._name("own", f"void {address}")
        else:
            self._name("own" if layout.name in _OWN_POSITIONS else "other", address)

    def caveats(self) -> Iterator[Caveat]:
        source = self._settings.route.source.title
        found = sorted({*self._names["own"], *self._search.addresses()})
        if own := [name for name in found if not name.startswith(DAMAGED)]:
            yield Caveat(
                "position_leak",
                f"the receiver's position also leaves on {source}, in {', '.join(own)}; "
                + self._cure(own),
            )
        damaged = [f"{name} frames" for name in found if name.startswith(DAMAGED)]
        if fixes := self._damage.description:
            damaged.insert(0, fixes)
        if damaged:
            yield Caveat(
                "damaged_fixes",
                f"{' and '.join(damaged)} passed unchanged, with coordinates on {source}; "
                f"{self._damage.cure}, or {update_first(self._settings)}add --strict",
            )
        if others := sorted(self._names["other"]):
            yield Caveat(
                "other_positions",
                f"positions of waypoints, targets or other vessels stay on {source}, in "
                f"{', '.join(others)}; {self._cure(others)}",
            )
        if bases := sorted(self._names["base"]):
            yield Caveat(
                "base_position",
                f"a base station's position stays unconverted in RTCM {', '.join(bases)}, as a "
                "rover needs it; make sure that nothing else takes a position from it",
            )

    def _cure(self, names: list[str]) -> str:
        settings = self._settings
        if settings.rules == 1:
            return f"{update_first(settings)}add --strict if any remains"
        if settings.ubx == "keep" and any(name.startswith("UBX") for name in names):
            return "leave out --ubx keep, or switch that off in the receiver"
        if settings.strict:
            unvouch = ", or take it out of --allow" if settings.allow else ""
            return f"switch that off in the receiver{unvouch}"
        return "switch that off in the receiver, or add --strict"


def _plain_sentences(block: Block) -> Spans:
    """Those of the commonest types, unless four digits in a row hint at a spliced-on fix."""
    data, texts = block.sentences.data, block.unnamed
    types = windows(data, texts.start + len("$GP"), len("GSV,")).view(np.uint32).ravel()
    texts = texts.select((types == _PLAIN_TYPES[:, None]).any(axis=0))
    digits = is_digit(data)
    pairs = digits[:-1] & digits[1:]
    has_run = np.logical_or.reduceat(pairs[:-2] & pairs[2:], np.column_stack(texts).ravel())[::2]
    return Spans(texts.start + 1, texts.stop).select(~has_run & (texts.length > len("$GPGSV")))


def _merged(*parts: Spans) -> Spans:
    """Spans that do not overlap, in order."""
    start, stop = np.concatenate(parts, axis=1)
    return Spans(start, stop).select(np.argsort(start, kind="stable"))


def _places(outcome: Outcome, unknown: Ints) -> Places:
    """The block's converted positions as they came in, placed among its unknown bytes."""
    parts = [np.empty((4, 0))]
    if plan := outcome.plan:
        columns = np.array([plan.sentences.start, *plan.shift.received])
        parts.append(columns[:, plan.shift.has_position])
    if frames := outcome.frame_shift:
        parts.append(np.array([frames.frames.spans.start, *frames.received]))
    places = np.hstack(parts)
    places = places[:, np.argsort(places[0], kind="stable")]
    places[0] = np.searchsorted(unknown, places[0].astype(np.int64), "right")
    return places
