"""Turn the columns of a block into pieces, for those who look at one sentence at a time."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from datumlink.nmea._added import DTM_METRE_DECIMALS, DTM_MINUTE_DECIMALS, PLANE_DECIMALS, Plan
from datumlink.nmea._arrays import Bools, Ints, Spans
from datumlink.nmea._fields import Verdict
from datumlink.nmea._frames import carry_position
from datumlink.nmea._layouts import LAYOUTS, Layout
from datumlink.nmea._output import Printed
from datumlink.nmea._pieces import Added, Dropped, Fix, Number, Passed, Piece, Position, Quantity
from datumlink.nmea._sentences import Block

_CR, _LF = b"\r\n"
_ALL = slice(None)

_Placed = tuple[int, Piece]  # with the offset of its source


class Describer:
    """Gives each block's pieces, and counts lines from one block to the next."""

    def __init__(self) -> None:
        self._line = 1
        self._last_byte = b"\0"

    def describe(self, block: Block, plan: Plan | None, printed: Printed | None) -> list[Piece]:
        source = block.source
        lines = self._line_numbers(source)
        placed = list(_frames_and_broken(block, lines))
        if plan and printed:
            placed += _added(lines, plan, printed)
            placed += _sentences(source, lines, plan, printed)
        placed.sort(key=lambda entry: entry[0])  # stable, so added sentences stay ahead
        pieces: list[Piece] = []
        reached = 0
        for start, piece in (*placed, (len(source), None)):
            if start > reached:
                noise = source[reached:start]
                pieces.append(Passed(noise, noise, int(lines[reached])))
            if piece:
                pieces.append(piece)
                reached = start + len(piece.source)
        return pieces

    def _line_numbers(self, source: bytes) -> Ints:
        """The line of each byte. A line begins after LF, or after a CR that ends one alone."""
        data = np.frombuffer(self._last_byte + source, np.uint8)
        before, here = data[:-1], data[1:]
        begins = (before == _LF) | ((before == _CR) & (here != _CR) & (here != _LF))
        lines: Ints = self._line + np.cumsum(begins)
        self._line, self._last_byte = int(lines[-1]), source[-1:]
        return lines


def _rows(*columns: NDArray[Any], chosen: Bools | slice = _ALL) -> Iterator[Any]:
    return zip(*(column[chosen].tolist() for column in columns), strict=True)


def _slices(text: bytes, spans: Spans, chosen: Bools) -> list[bytes]:
    return [text[start:stop] for start, stop in _rows(*spans, chosen=chosen)]


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _frames_and_broken(block: Block, lines: Ints) -> Iterator[_Placed]:
    if len(block.frames.start):
        with_position = carry_position(block.sentences.data, block.frames)
        yield from _passed(
            block, lines, block.frames, np.where(with_position, "left_alone", "frames").tolist()
        )
    yield from _passed(block, lines, block.broken, ["broken"] * len(block.broken.start))


def _passed(block: Block, lines: Ints, spans: Spans, reasons: Iterable[str]) -> Iterator[_Placed]:
    for (start, stop, line), reason in zip(_rows(*spans, lines[spans.start]), reasons, strict=True):
        text = block.source[start:stop]
        yield start, Passed(text, text, line, reason)


def _sentences(source: bytes, lines: Ints, plan: Plan, printed: Printed) -> Iterator[_Placed]:
    sentences = plan.sentences
    fixes = _fixes(source, lines, plan, printed)
    for start, stop, line, verdict, dropped, conflicts in _rows(
        sentences.start,
        sentences.ending.stop,
        lines[sentences.start],
        plan.reading.verdict,
        plan.drops_dtm,
        plan.dtm_conflicts,
    ):
        if verdict == Verdict.REWRITTEN:
            yield start, next(fixes)
            continue
        text = source[start:stop]
        if dropped:
            yield start, Dropped(text, b"", line, conflicts)
        elif conflicts:
            yield start, Passed(text, text, line, "dtm_conflict")
        elif verdict not in (Verdict.HARMLESS, Verdict.DTM):
            yield start, Passed(text, text, line, Verdict(verdict).name.lower())


def _fixes(source: bytes, lines: Ints, plan: Plan, printed: Printed) -> Iterator[Fix]:
    """The rewritten sentences, in order."""
    sentences, reading, shift = plan.sentences, plan.reading, plan.shift
    chosen = reading.rewritten
    facts = _rows(
        sentences.kind,
        lines[sentences.start],
        _seconds(reading.time_ms),
        shift.begins_epoch,
        shift.has_height,
        shift.receiver_separation_m,
        np.where(shift.has_position, shift.undulation_m, np.nan),
        chosen=chosen,
    )
    sources = _slices(source, Spans(sentences.start, sentences.ending.stop), chosen)
    outputs = _slices(printed.output, printed.sentence, chosen)
    places = [
        map(Position._make, _rows(*positions, chosen=chosen))
        for positions in (shift.received, shift.target, shift.wgs84)
    ]
    for row, text, output, numbers, received, target, wgs84 in zip(
        facts, sources, outputs, _numbers(plan), *places, strict=True
    ):
        kind, line, time_s, begins_epoch, has_height, separation_m, undulation_m = row
        layout = LAYOUTS[kind]
        if not layout.latitude:
            received = target = wgs84 = None
        yield Fix(
            text, output, line, layout, numbers, _known(time_s), begins_epoch,
            received, target, wgs84, has_height, _known(separation_m), _known(undulation_m),
        )  # fmt: skip


def _numbers(plan: Plan) -> Iterator[tuple[Number, ...]]:
    """The computed fields of each rewritten sentence."""
    reading, shift, decimals = plan.reading, plan.shift, plan.decimals
    vertical, separation = reading.vertical, reading.separation
    rows = partial(_rows, chosen=reading.rewritten)
    for (kind,), angles, *heights in zip(
        rows(plan.sentences.kind),
        rows(*shift.received[:2], *shift.target[:2], decimals.lat, decimals.lon),
        rows(shift.vertical, decimals.vertical, vertical.padded_digits, vertical.value),
        rows(shift.separation_m, decimals.separation, separation.padded_digits, separation.value),
        strict=True,
    ):
        yield _angles(LAYOUTS[kind], angles) + _heights(LAYOUTS[kind], *heights)


def _added(lines: Ints, plan: Plan, printed: Printed) -> Iterator[_Placed]:
    """The added sentences, each placed at its fix."""
    start, offsets, plane = plan.sentences.start, plan.offsets, plan.plane
    rows = _rows(start, lines[start], *offsets, chosen=plan.adds_dtm)
    texts = _slices(printed.output, printed.dtm, plan.adds_dtm)
    for (at, line, *values), text in zip(rows, texts, strict=True):
        yield at, Added(b"", text, line, "DTM", _offsets(*values))
    rows = _rows(start, lines[start], plane.x_m, plane.y_m, chosen=plan.adds_plane)
    texts = _slices(printed.output, printed.plane, plan.adds_plane)
    for (at, line, *values), text in zip(rows, texts, strict=True):
        yield at, Added(b"", text, line, "PDLGK", _plane(*values))


def _seconds(time_ms: NDArray[np.float64]) -> NDArray[np.float64]:
    """Since midnight, from hhmmss times 1000. A leap second is a time of day; 25 o'clock is not."""
    hours, minutes, ms = time_ms // 10**7, time_ms // 10**5 % 100, time_ms % 10**5
    is_possible = (hours < 24) & (minutes < 60) & (ms < 61_000)
    return np.where(is_possible, 3600 * hours + 60 * minutes + ms / 1000, np.nan)


def _angles(layout: Layout, row: tuple[float, float, float, float, int, int]) -> tuple[Number, ...]:
    if not layout.latitude:
        return ()
    old_lat_deg, old_lon_deg, lat_deg, lon_deg, lat_decimals, lon_decimals = row
    return (
        Number(layout.latitude, "lat_deg", lat_deg, lat_decimals, 4, "", old_lat_deg),
        Number(layout.latitude + 2, "lon_deg", lon_deg, lon_decimals, 5, "", old_lon_deg),
    )


def _heights(layout: Layout, *rows: tuple[float, int, int, float]) -> tuple[Number, ...]:
    vertical: Quantity = "altitude_ft"
    if layout.altitude:
        vertical = "orthometric_height_m"
    elif layout.ellipsoidal_height:
        vertical = "ellipsoidal_height_m"
    places: tuple[tuple[int, Quantity], ...] = (
        (layout.vertical, vertical),
        (layout.separation, "separation_m"),
    )
    return tuple(
        Number(field, quantity, new, decimals, digits, layout.height_prefix, _known(old))
        for (field, quantity), (new, decimals, digits, old) in zip(places, rows, strict=True)
        if not math.isnan(new)
    )


def _offsets(lat_min: float, lon_min: float, height_m: float) -> tuple[Number, ...]:
    return (
        Number(3, "lat_offset_min", lat_min, DTM_MINUTE_DECIMALS),
        Number(5, "lon_offset_min", lon_min, DTM_MINUTE_DECIMALS),
        Number(7, "height_offset_m", height_m, DTM_METRE_DECIMALS),
    )


def _plane(x_m: float, y_m: float) -> tuple[Number, ...]:
    if math.isnan(x_m):
        return ()
    return Number(3, "northing_m", x_m, PLANE_DECIMALS), Number(4, "easting_m", y_m, PLANE_DECIMALS)
