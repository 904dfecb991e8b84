"""The counters of docs/stream.md, and what users must be told of them."""

from collections.abc import Mapping
from types import MappingProxyType

from datumlink._text import counted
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
_ASK_FOR_NMEA = "set the receiver to send NMEA GGA or RMC"


def advice(
    counters: Mapping[str, int], settings: Settings, *, input_bytes: int | None = None
) -> list[str]:
    """What users must know about a stream with these counters, one line each.

    With `input_bytes`, an empty input is told apart from one that holds no NMEA.
    """
    counts = dict.fromkeys(COUNTERS, 0) | dict(counters)
    notes = []
    if not counts["rewritten"] + counts["ubx_rewritten"]:
        notes.append(f"no fix was found: {_why_no_fix(counts, input_bytes)}")
    elif damaged := counts["bad_checksum"] + counts["bad_field"] + counts["broken"]:
        notes.append(
            f"{counted(damaged, 'damaged sentence')} passed unchanged; a position in such a "
            f"sentence is still on {settings.route.source.title}"
        )
    return notes + [
        text.format(counted(counts[name], noun))
        for name, noun, text in _notes(settings)
        if counts[name]
    ]


def _notes(settings: Settings) -> list[tuple[str, str, str]]:
    """For each counter that calls for one: its name, what it counts, and the note."""
    source = settings.route.source.title.replace("{", "{{").replace("}", "}}")
    notes = [
        (
            "dtm_conflict",
            "DTM sentence",
            f"{{}} named a datum other than {source}, which the input was taken to be on; "
            "if the receiver is really set to that datum, give it with --from",
        ),
        (
            "out_of_range",
            "fix",
            f"{{}} had a height outside {LOWEST_M // 1000} km to {HIGHEST_M // 1000} km and "
            f"passed unchanged, still on {source}",
        ),
        (
            "outside_tile",
            "altitude",
            "{} lay outside the geoid's coverage and stayed the receiver's; "
            "give a --tile or --geoid that covers the track (see `datumlink tile build --around`)",
        ),
        (
            "left_alone",
            "message",
            "{} with a position or altitude (waypoints, UBX navigation frames, PGRMZ) passed "
            f"unchanged, still on {source}; switch such messages off if anything reads them",
        ),
    ]
    if settings.empty_separation == "keep":
        text = (
            "{} came without a geoid separation and stayed as sent (a table or map gets no "
            "height from them); say what the receiver means with "
            "--empty-separation ellipsoidal or --empty-separation msl"
        )
        notes.append(("empty_separation", "altitude", text))
    return notes


def _why_no_fix(counts: Mapping[str, int], input_bytes: int | None) -> str:
    commonest = max(_CAUSES, key=lambda name: counts[name])
    if counts[commonest]:
        return _CAUSES[commonest].format(counted(counts[commonest], "sentence"))
    if counts["frames"]:
        frames = counted(counts["frames"], "binary UBX or RTCM3 frame")
        return f"the input has {frames} but no NMEA position; {_ASK_FOR_NMEA}"
    if input_bytes == 0:
        return "the input is empty; check the file or the receiver's connection"
    maybe_empty = "is empty or " if input_bytes is None else ""
    return (
        f"the input {maybe_empty}has no NMEA position sentence, as with a vendor's binary "
        f"protocol or a wrong baud rate; {_ASK_FOR_NMEA}"
    )
