"""The pieces that hold computed numbers: rewritten sentences and frames, and added sentences."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from datumlink.nmea._added import DTM_METRE_DECIMALS, DTM_MINUTE_DECIMALS, PLANE_DECIMALS
from datumlink.nmea._arrays import Bools, Ints, Spans, rows
from datumlink.nmea._blocks import Plan
from datumlink.nmea._frames import UBX_HEADER_BYTES
from datumlink.nmea._layouts import Layout
from datumlink.nmea._output import Printed
from datumlink.nmea._pieces import Added, Fix, FrameFix, FrameNumber, Number, Position, Quantity
from datumlink.nmea._ubx import FINE_PER_MAIN, FINE_UNITS, MAIN_BYTES, FrameShift
from datumlink.nmea._ubx_layouts import FRAME_LAYOUTS, FrameLayout
from datumlink.nmea._ubx_times import DAY_S, date_of, utc_s

_FRAME_QUANTITIES: tuple[tuple[Quantity, ...], ...] = (
    ("lon_deg", "lat_deg", "ellipsoidal_height_m", "orthometric_height_m"),
    ("x_m", "y_m", "z_m"),
)
_FINE_UNITS, _MAIN_UNITS = FINE_UNITS.tolist(), (FINE_UNITS * FINE_PER_MAIN).round(12).tolist()

_Row = tuple[float, int, int, float]  # new value, decimals, padded digits, old value


def _slices(text: bytes, spans: Spans, chosen: Bools) -> list[bytes]:
    return [text[start:stop] for start, stop in rows(*spans, chosen=chosen)]


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def frame_fixes(
    source: bytes, lines: Ints, shift: FrameShift, outputs: list[bytes], begins_epoch: Bools
) -> Iterator[tuple[int, FrameFix]]:
    """The rewritten frames, each with its offset."""
    frames = shift.frames
    facts = rows(
        *frames.spans, frames.kind, lines[frames.spans.start], utc_s(frames), begins_epoch,
        shift.old, shift.new, shift.undulation_m, frames.void,
    )  # fmt: skip
    places = [map(Position._make, rows(*p)) for p in (shift.received, shift.target, shift.wgs84)]
    for row, output, received, target, wgs84 in zip(facts, outputs, *places, strict=True):
        start, stop, kind, line, utc, begins, old, new, undulation_m, void = row
        layout = FRAME_LAYOUTS[kind]
        yield start, FrameFix(
            source[start:stop], output, line, layout, _frame_numbers(layout, old, new),
            _known(round(utc % DAY_S, 3)), begins, received, target, wgs84, True,
            None if layout.is_xyz else old[2] - old[3], _known(undulation_m), void,
            None if math.isnan(utc) else date_of(utc),
        )  # fmt: skip


def _frame_numbers(
    layout: FrameLayout, old: list[float], new: list[float]
) -> tuple[FrameNumber, ...]:
    form = layout.is_xyz
    return tuple(
        FrameNumber(
            quantity,
            new[slot],
            UBX_HEADER_BYTES + layout.position + MAIN_BYTES * slot,
            _MAIN_UNITS[form][slot],
            UBX_HEADER_BYTES + layout.fine + slot if layout.fine else None,
            _FINE_UNITS[form][slot],
            old[slot],
        )
        for slot, quantity in enumerate(_FRAME_QUANTITIES[form])
    )


def sentence_fixes(source: bytes, lines: Ints, plan: Plan, printed: Printed) -> Iterator[Fix]:
    """The rewritten sentences, in order."""
    sentences, reading, shift = plan.sentences, plan.reading, plan.shift
    chosen = reading.rewritten
    facts = rows(
        sentences.kind,
        lines[sentences.start],
        reading.time_s,
        shift.begins_epoch,
        shift.has_height,
        shift.receiver_separation_m,
        np.where(shift.has_position, shift.undulation_m, np.nan),
        reading.void,
        shift.unexplained,
        chosen=chosen,
    )
    sources = _slices(source, Spans(sentences.start, sentences.ending.stop), chosen)
    outputs = _slices(printed.output, printed.sentence, chosen)
    places = [
        map(Position._make, rows(*positions, chosen=chosen))
        for positions in (shift.received, shift.target, shift.wgs84)
    ]
    for row, text, output, numbers, received, target, wgs84 in zip(
        facts, sources, outputs, _numbers(plan), *places, strict=True
    ):
        kind, line, time_s, begins_epoch, has_height, separation_m, undulation_m, *flags = row
        layout = sentences.rules.layouts[kind]
        if not layout.latitude:
            received = target = wgs84 = None
        yield Fix(
            text, output, line, layout, numbers, _known(time_s), begins_epoch,
            received, target, wgs84, has_height, _known(separation_m), _known(undulation_m), *flags,
        )  # fmt: skip


def _numbers(plan: Plan) -> Iterator[tuple[Number, ...]]:
    """The computed fields of each rewritten sentence."""
    reading, shift, decimals = plan.reading, plan.shift, plan.decimals
    vertical, separation = reading.vertical, reading.separation
    lat, lon, layouts = reading.lat, reading.lon, plan.sentences.rules.layouts
    chosen = partial(rows, chosen=reading.rewritten)
    for (kind,), lat_row, lon_row, *heights in zip(
        chosen(plan.sentences.kind),
        chosen(shift.target.lat_deg, decimals.lat, lat.number.padded_digits, lat.degrees),
        chosen(shift.target.lon_deg, decimals.lon, lon.number.padded_digits, lon.degrees),
        chosen(shift.vertical, decimals.vertical, vertical.padded_digits, vertical.value),
        chosen(shift.separation_m, decimals.separation, separation.padded_digits, separation.value),
        strict=True,
    ):
        yield _angles(layouts[kind], lat_row, lon_row) + _heights(layouts[kind], *heights)


def added_sentences(lines: Ints, plan: Plan, printed: Printed) -> Iterator[tuple[int, Added]]:
    """The added sentences, each with the offset of its fix."""
    start, additions = plan.sentences.start, plan.additions
    places = start, lines[start], additions.follow
    facts = rows(*places, *additions.offsets, chosen=additions.adds_dtm)
    texts = _slices(printed.output, printed.dtm, additions.adds_dtm)
    for (at, line, follows, *values), text in zip(facts, texts, strict=True):
        yield at, Added(b"", text, line, "DTM", _offsets(*values), follows)
    facts = rows(*places, additions.plane.x_m, additions.plane.y_m, chosen=additions.adds_plane)
    texts = _slices(printed.output, printed.plane, additions.adds_plane)
    for (at, line, follows, *values), text in zip(facts, texts, strict=True):
        yield at, Added(b"", text, line, "PDLGK", _plane(*values), follows)


def _angles(layout: Layout, lat: _Row, lon: _Row) -> tuple[Number, ...]:
    if not layout.latitude:
        return ()
    lat_deg, lat_decimals, lat_digits, old_lat_deg = lat
    lon_deg, lon_decimals, lon_digits, old_lon_deg = lon
    if not (in_degrees := layout.in_degrees):
        lat_digits, lon_digits = len("ddmm"), len("dddmm")
    return (
        Number(
            layout.latitude,
            "lat_deg",
            lat_deg,
            lat_decimals,
            lat_digits,
            "",
            old_lat_deg,
            in_degrees,
        ),
        Number(
            layout.longitude,
            "lon_deg",
            lon_deg,
            lon_decimals,
            lon_digits,
            "",
            old_lon_deg,
            in_degrees,
        ),
    )


def _heights(layout: Layout, *values: _Row) -> tuple[Number, ...]:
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
        for (field, quantity), (new, decimals, digits, old) in zip(places, values, strict=True)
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
