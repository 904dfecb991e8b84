"""Write a planned block: replace spans of its bytes, and leave all the others as they are."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from datumlink.nmea._added import DTM_METRE_DECIMALS, DTM_MINUTE_DECIMALS, PLANE_DECIMALS, Plan
from datumlink.nmea._arrays import Bools, Bytes, Floats, Ints, Spans, characters, checksums, count
from datumlink.nmea._numbers import Text, join, print_angle, print_decimal, print_offset

_MAX_TIME_CHARACTERS = 16
_HEX_DIGITS = np.frombuffer(b"0123456789ABCDEF", np.uint8)
_DEFAULT_TALKER = np.frombuffer(b"GP", np.uint8)[:, None]
_DEFAULT_ENDING = np.frombuffer(b"\r\n", np.uint8)[:, None]


class Printed(NamedTuple):
    """A block's output, and where in it each sentence and those added ahead of it are."""

    output: bytes
    dtm: Spans
    plane: Spans
    sentence: Spans


class _Edit(NamedTuple):
    old: Spans
    new: Text


def print_block(source: bytes, plan: Plan, dtm_code: str) -> Printed:
    sentences = plan.sentences
    edits = _edits(plan, dtm_code)
    old = Spans(*np.stack([edit.old for edit in edits], axis=-1))  # [sentence, edit]
    new_length = np.stack([count(edit.new != 0) for edit in edits], axis=-1)
    output = _splice(source, old, new_length, join(*(edit.new for edit in edits)))

    growth = (new_length - old.length).sum(axis=1)
    moved_after = np.cumsum(growth)
    dtm_start = sentences.start + moved_after - growth
    plane_start = dtm_start + new_length[:, 0]
    start = plane_start + new_length[:, 1]
    sealed = plan.reading.rewritten & (sentences.checksum >= 0)
    body = Spans(start[sealed] + 1, (sentences.body.stop + moved_after)[sealed])
    output[body.stop + 1], output[body.stop + 2] = _hex(checksums(output, body))
    return Printed(
        output.tobytes(),
        Spans(dtm_start, plane_start),
        Spans(plane_start, start),
        Spans(start, sentences.ending.stop + moved_after),
    )


def _edits(plan: Plan, dtm_code: str) -> list[_Edit]:
    """Each sentence's edits, in the order of their places in it."""
    sentences, reading, shift, decimals = plan.sentences, plan.reading, plan.shift, plan.decimals
    vertical, separation = reading.vertical, reading.separation
    ahead = Spans(sentences.start, sentences.start)
    has_separation = ~np.isnan(shift.separation_m)
    unit_number = (sentences.layout("separation") + 1) * sentences.layout("units")
    has_unit = (unit_number > 0) & (unit_number <= sentences.field_count)

    def position() -> Text:
        lat = print_angle(shift.target.lat_deg, decimals.lat, len("ddmm"), b"SN")
        lon = print_angle(shift.target.lon_deg, decimals.lon, len("dddmm"), b"WE")
        return join(lat, b",", lon)

    return [
        _edit(plan.adds_dtm, ahead, lambda: _dtm_sentence(plan, dtm_code)),
        _edit(plan.adds_plane, ahead, lambda: _plane_sentence(plan)),
        _edit(shift.has_position, Spans(reading.lat.field.start, reading.lon.field.stop), position),
        _edit(
            ~np.isnan(shift.vertical),
            vertical.field,
            lambda: _or_empty(shift.vertical, decimals.vertical, vertical.padded_digits),
        ),
        _edit(
            has_separation,
            separation.field,
            lambda: _or_empty(shift.separation_m, decimals.separation, separation.padded_digits),
        ),
        _edit(
            has_separation & separation.empty & has_unit,
            sentences.field(unit_number),
            lambda: np.full((1, len(sentences)), ord("M"), np.uint8),
        ),
        _Edit(
            Spans(sentences.start, sentences.ending.stop).where(plan.drops_dtm),
            np.empty((0, len(sentences)), np.uint8),
        ),
    ]


def _edit(applies: Bools, old: Spans, print_new: Callable[[], Text]) -> _Edit:
    new = print_new() * applies if applies.any() else np.empty((0, len(applies)), np.uint8)
    return _Edit(old.where(applies), new)


def _splice(source: bytes, old: Spans, new_length: Ints, new: Text) -> Bytes:
    """The source with each old span replaced by the next `new_length` characters of `new`."""
    real = np.flatnonzero(new_length | old.length)
    start, stop, inserted = (column.ravel()[real] for column in (*old, new_length))
    kept = np.append(start, len(source)) - np.append(0, stop)
    is_kept_in_source, is_kept = _runs(kept, stop - start), _runs(kept, inserted)
    output = np.empty(len(is_kept), np.uint8)
    output[is_kept] = np.frombuffer(source, np.uint8)[is_kept_in_source]
    output[~is_kept] = np.frombuffer(new.T.tobytes().translate(None, b"\0"), np.uint8)
    return output


def _runs(true_lengths: Ints, false_lengths: Ints) -> Bools:
    """Alternating runs of True and False, which begin and end with True."""
    lengths = np.empty(len(true_lengths) + len(false_lengths), np.int64)
    lengths[0::2], lengths[1::2] = true_lengths, false_lengths
    values = np.ones(len(lengths), np.bool_)
    values[1::2] = False
    return np.repeat(values, lengths)


def _or_empty(value: Floats, decimals: Ints | int, min_whole_digits: Ints | int = 1) -> Text:
    is_number = ~np.isnan(value)
    return print_decimal(np.where(is_number, value, 0), decimals, min_whole_digits) * is_number


def _dtm_sentence(plan: Plan, code: str) -> Text:
    sentences, offsets = plan.sentences, plan.offsets
    own_talker = characters(sentences.data, Spans(sentences.body.start, sentences.body.start + 2))
    return _framed(
        plan,
        np.where(sentences.has_talker, own_talker, _DEFAULT_TALKER),
        b"DTM,%s,," % code.encode(),
        print_offset(offsets.lat_min, DTM_MINUTE_DECIMALS, b"SN"),
        b",",
        print_offset(offsets.lon_min, DTM_MINUTE_DECIMALS, b"WE"),
        b",",
        print_decimal(offsets.height_m, DTM_METRE_DECIMALS),
        b",W84",
    )


def _plane_sentence(plan: Plan) -> Text:
    time, plane = plan.reading.time, plan.plane
    return _framed(
        plan,
        b"PDLGK,",
        characters(plan.sentences.data, time.where(time.length <= _MAX_TIME_CHARACTERS)),
        b",",
        _or_empty(plane.zone, 0),
        b",",
        _or_empty(plane.x_m, PLANE_DECIMALS),
        b",",
        _or_empty(plane.y_m, PLANE_DECIMALS),
    )


def _framed(plan: Plan, *parts: Text | bytes) -> Text:
    """A whole sentence that ends as the fix after it does."""
    body, ending = join(*parts), plan.sentences.ending
    return join(
        b"$",
        body,
        b"*",
        _hex(np.bitwise_xor.reduce(body, axis=0)),
        characters(plan.sentences.data, ending),
        _DEFAULT_ENDING * (ending.length == 0),
    )


def _hex(values: Bytes) -> Text:
    return _HEX_DIGITS.take(np.stack((values >> 4, values & 15)))
