"""Whether fixes are reaching a board's consumer, judged by how its counters move."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.link.client import Link
from datumlink.link.status import Status

__all__: list[str] = []

WATCH_S = 3.0
_SETTLE_S = 0.3
_WRAP = 1 << 30


@dataclass(frozen=True)
class StreamCheck:
    """What the live stream did during `duration_s`. `status` is the board's at the end."""

    duration_s: float
    counts: Counter[str]  # by how much each counter grew
    faults: tuple[Caveat, ...]
    status: Status

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def positions(self) -> int:
        """Sentences and frames that were converted and are not flagged void."""
        return _converted(self.counts) - self.counts["flagged_void"]


def check_stream(link: Link, duration_s: float = WATCH_S) -> StreamCheck:
    """Watch the stream from the receiver to the consumer, which runs on undisturbed."""
    link.idle(_SETTLE_S)  # what a USB consumer's port dropped before it was opened is no fault
    before, start = link.status(), time.monotonic()
    link.idle(duration_s)
    return diagnose(before, link.status(), time.monotonic() - start)


def diagnose(before: Status, after: Status, duration_s: float) -> StreamCheck:
    """From two replies of one board. Wait between them with `Link.idle`."""
    earlier = before.tallies
    counts = Counter(
        {name: (n - earlier.get(name, 0)) % _WRAP for name, n in after.tallies.items()}
    )
    went_back = any(count > _WRAP // 2 for count in counts.values())
    if went_back or (after.uptime_s or 0) < (before.uptime_s or 0):
        message = "the board restarted while it was watched; check its power"
        return StreamCheck(duration_s, Counter(), (Caveat("live_board_error", message),), after)
    faults = (*_input_faults(counts, after, duration_s), *_board_faults(counts, after))
    return StreamCheck(duration_s, counts, faults, after)


def _converted(counts: Counter[str]) -> int:
    return counts["rewritten"] + counts["ubx_rewritten"]


def _input_faults(counts: Counter[str], status: Status, duration_s: float) -> Iterator[Caveat]:
    """At most one: the first reason, from the wire inwards, why good fixes do not come."""
    baud = status.wiring.get("receiver", {}).get("baud")
    damaged = counts["bad_checksum"] + counts["broken"] + counts["bad_field"]
    converted = _converted(counts)
    if not counts["received_bytes"] and not converted:
        yield Caveat(
            "live_no_receiver",
            f"no receiver: nothing came in {duration_s:.0f} s; check its power, the common "
            "ground, and that its TX goes to the board's RX",
        )
    elif damaged > converted + counts["no_fix"]:
        yield Caveat(
            "live_damaged",
            f"{counted(damaged, 'sentence')} came damaged and {converted:,} whole; shorten the "
            f"wires, check that the receiver runs at exactly {baud} baud, or have it send less",
        )
    elif _has_no_fix(counts, status.config.settings.adds_dtm):
        yield Caveat(
            "live_no_fix",
            "no fix yet: the receiver sends empty or void positions; "
            "check its antenna, give it a view of the sky, and wait a minute",
        )
    elif counts["out_of_range"] > converted:
        yield Caveat(
            "live_unconverted",
            "the receiver's heights are out of range, so its positions are not converted; "
            "restart the receiver, and check its height settings",
        )
    elif not converted:
        yield _nothing_to_convert(counts, status, baud)


def _has_no_fix(counts: Counter[str], adds_dtm: bool) -> bool:
    # Some messages have no flag and are rewritten with or without a fix: NAV-POSLLH, PGRMZ.
    void, converted = counts["flagged_void"], _converted(counts)
    if void and 4 * void >= converted:
        return True
    if not counts["no_fix"] or counts["dtm_added"] or counts["left_out"]:
        return False
    if adds_dtm and not counts["ubx_rewritten"]:
        return True  # an epoch with a fix would have had its DTM
    # A second antenna may send an empty position for each good one, and the watch cuts epochs.
    return counts["no_fix"] > 1.5 * converted


def _nothing_to_convert(counts: Counter[str], status: Status, baud: int | None) -> Caveat:
    settings = status.config.settings
    if counts["left_alone"]:
        cure = "switch the receiver's GGA or NAV-PVT on"
        if counts["frames"] and (settings.rules == 1 or settings.ubx == "keep"):
            cure = "flash with --keep --ubx convert, or switch the receiver's NMEA on"
        problem = f"positions come only in messages that stay on {settings.route.source.title}"
        return Caveat("live_unconverted", f"{problem}; {cure}")
    if counts["frames"] or counts["dtm_dropped"]:
        return Caveat(
            "live_no_position",
            "the receiver is understood, but sends no position; switch its GGA or NAV-PVT on",
        )
    return Caveat(
        "live_wrong_baud",
        f"wrong baud rate, most likely: {counted(counts['received_bytes'], 'byte')} came at "
        f"{baud} baud and held no position message; flash with --keep --receiver-baud and the "
        "receiver's rate, or if the rate is right, switch its GGA on",
    )


def _board_faults(counts: Counter[str], status: Status) -> Iterator[Caveat]:
    if counts["errors"]:
        yield Caveat(
            "live_board_error",
            f"the bridge met {counted(counts['errors'], 'run-time error')}, the last being "
            f"{status.last_error}; flash it again, and check what boot.py takes of the heap",
        )
    elif counts["skipped"] or counts["overruns"]:
        faster = " install viper (--no-bytecode), or" if status.emitter == "bytecode" else ""
        yield Caveat(
            "live_input_lost",
            f"input lost: more comes than the board can take;{faster} have the receiver send less",
        )
    if counts["tile_read_error"] or (counts["outside_tile"] and status.tile_errors):
        yield Caveat(
            "live_tile_unreadable",
            "the board cannot read a tile, so altitudes are not from it; flash the tile again",
        )
    elif counts["outside_tile"]:
        yield Caveat(
            "live_outside_tile",
            f"outside the tile: {counted(counts['outside_tile'], 'altitude')} stayed the "
            "receiver's; flash with --keep --near LAT LON",
        )
    if counts["dropped_bytes"] or (_converted(counts) > 1 and not counts["sent_bytes"]):
        cure = "flash with --keep and a higher --consumer-baud, or have the receiver send less"
        if status.wiring.get("output") == "usb":
            cure = "have the receiver send less, or use a UART for the consumer"
        yield Caveat(
            "live_output_dropped",
            f"output dropped: {counts['dropped_bytes']:,} bytes were lost and "
            f"{counts['sent_bytes']:,} sent; {cure}",
        )
