"""The counters of docs/stream.md, and what users must be told of them."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType

from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.nmea._shift import HIGHEST_M, LOWEST_M
from datumlink.settings import Settings

COUNTERS: Mapping[str, str] = MappingProxyType(
    {
        "rewritten": "sentences rewritten",
        "no_fix": "sentences without a fix",
        "bad_checksum": "sentences with a wrong checksum",
        "bad_field": "sentences with a missing or impossible field",
        "broken": "sentences cut short or too long",
        "out_of_range": "fixes with a height out of range",
        "outside_tile": "altitudes outside every geoid tile",
        "empty_separation": "altitudes without a separation",
        "left_alone": "sentences and frames left in the old datum",
        "dtm_dropped": "DTM sentences dropped",
        "dtm_added": "DTM sentences added",
        "dtm_conflict": "DTM sentences that contradict the source datum",
        "gauss_kruger_added": "Gauss-Kruger sentences added",
        "frames": "UBX and RTCM3 frames",
        "ubx_rewritten": "UBX frames rewritten",
        "flagged_void": "rewritten positions flagged void",
        "zero_separation": "altitudes with a separation of zero",
        "left_out": "added sentences left out",
        "withheld": "messages withheld",
        "withheld_bytes": "bytes withheld",
        "tile_read_error": "failed reads of a geoid tile",
    }
)

# Why nothing was rewritten, by the counter that took the most sentences.
_CAUSES = {
    "no_fix": "the receiver never had a fix ({}); record again with a view of the sky",
    "bad_checksum": "the checksums are wrong ({}); check the baud rate, and that the log was "
    "not edited",
    "bad_field": "fields are missing or impossible ({}); use the log as the receiver sent it",
    "broken": "no sentence is whole ({}); check the baud rate and the wiring",
    "out_of_range": "every fix is out of range ({}); check the receiver's heights",
}
_ASK_FOR_FIXES = "set the receiver to send NMEA GGA or RMC, or UBX NAV-PVT"
_DAMAGED = ("bad_checksum", "bad_field", "broken")


def advice(
    counters: Mapping[str, int], settings: Settings, *, input_bytes: int | None = None
) -> list[str]:
    """What users must know about a stream with these counters, one line each.

    With `input_bytes`, an empty input is told apart from one that holds no NMEA.
    """
    counts = dict.fromkeys(COUNTERS, 0) | dict(counters)
    notes = [caveat.message for caveat in counter_caveats(counts, settings)]
    return notes if _converted(counts) else [why_no_fix(counts, input_bytes), *notes]


def counter_caveats(counters: Mapping[str, int], settings: Settings) -> list[Caveat]:
    """The warnings that counters alone give, as for a board. An `Audit` knows more."""
    counts = dict.fromkeys(COUNTERS, 0) | dict(counters)
    if _converted(counts) and not settings.strict:
        counts["damaged_fixes"] = sum(counts[name] for name in _DAMAGED)
    if settings.strict and not settings.allow:
        counts["left_alone"] = 0  # what is left of them is RTCM, which a rover needs
    return [*mostly_damaged(counts), *caveats_of(counts, settings)]


def mostly_damaged(counts: Mapping[str, int]) -> Iterator[Caveat]:
    damaged = sum(counts[name] for name in _DAMAGED)
    if _converted(counts) and damaged > _converted(counts) + counts["no_fix"]:
        yield Caveat(
            "mostly_damaged",
            f"most of the input is damaged: {counted(_converted(counts), 'position')} could be "
            f"converted and {damaged:,} could not; check the baud rate and the wiring, and that "
            "the log was not edited",
        )


def caveats_of(counts: Mapping[str, int], settings: Settings) -> Iterator[Caveat]:
    """A warning for each of these counts that calls for one. Its code is the count's name."""
    for name, noun, rest in _warnings(settings):
        if counts.get(name):
            yield Caveat(name, f"{counted(counts[name], noun)} {rest}")


def update_first(settings: Settings) -> str:
    """What goes ahead of a cure that a board with the first firmware does not know."""
    return "update the board with `datumlink flash --keep`, and " if settings.rules == 1 else ""


def _warnings(settings: Settings) -> Iterator[tuple[str, str, str]]:
    """Each count's name, what it counts, and the rest of its warning."""
    source = settings.route.source.title
    fate = "went no further" if settings.strict else f"passed unchanged, still on {source}"
    yield (
        "damaged_fixes",
        "damaged sentence",
        f"passed unchanged; a position in such a sentence is still on {source}",
    )
    yield (
        "dtm_conflict",
        "DTM sentence",
        f"named a datum other than {source}, which the input was taken to be on; "
        "if the receiver is really set to that datum, give it with --from",
    )
    yield (
        "out_of_range",
        "fix",
        f"had a height outside {LOWEST_M // 1000} km to {HIGHEST_M // 1000} km and {fate}; "
        "check the receiver's heights",
    )
    yield (
        "outside_tile",
        "altitude",
        "lay outside the geoid's coverage and stayed the receiver's; "
        "give a --tile or --geoid that covers the track (see `datumlink tile build --around`)",
    )
    yield (
        "left_alone",
        "message",
        "with a position or altitude (waypoints, base stations, UBX frames, PGRMZ) passed "
        f"unchanged, still on {source}; switch such messages off if anything reads them",
    )
    yield (
        "tile_read_error",
        "read",
        "of a geoid tile failed, so some altitudes stayed the receiver's; flash the board again",
    )
    if settings.empty_separation == "keep":
        yield (
            "empty_separation",
            "altitude",
            "came without a geoid separation and stayed as sent (a table or map gets no "
            "height from them); say what the receiver means with "
            "--empty-separation ellipsoidal or --empty-separation msl",
        )


def _converted(counts: Mapping[str, int]) -> int:
    return counts["rewritten"] + counts["ubx_rewritten"]


def why_no_fix(counts: Mapping[str, int], input_bytes: int | None) -> str:
    return f"no fix was found: {_cause(counts, input_bytes)}"


def _cause(counts: Mapping[str, int], input_bytes: int | None) -> str:
    counts = {**counts, "no_fix": counts["no_fix"] + counts["flagged_void"]}
    commonest = max(_CAUSES, key=lambda name: counts[name])
    if counts[commonest]:
        return _CAUSES[commonest].format(counted(counts[commonest], "sentence"))
    if counts["frames"]:
        frames = counted(counts["frames"], "binary UBX or RTCM3 frame")
        kept = "leave out --ubx keep, update a board's firmware, or " * bool(counts["left_alone"])
        return f"the input has {frames} but no position to convert; {kept}{_ASK_FOR_FIXES}"
    if input_bytes == 0:
        return "the input is empty; check the file or the receiver's connection"
    maybe_empty = "is empty or " if input_bytes is None else ""
    return (
        f"the input {maybe_empty}has no NMEA position sentence, as with a vendor's binary "
        f"protocol or a wrong baud rate; {_ASK_FOR_FIXES}"
    )
