"""Write a planned block: replace spans of its bytes, and leave all the others as they are."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from datumlink.nmea._added import DTM_METRE_DECIMALS, DTM_MINUTE_DECIMALS, PLANE_DECIMALS
from datumlink.nmea._arrays import (
    NO_SPANS,
    Bools,
    Bytes,
    Floats,
    Ints,
    Spans,
    characters,
    checksums,
    count,
    runs,
)
from datumlink.nmea._blocks import Outcome, Plan
from datumlink.nmea._fields import Angles
from datumlink.nmea._numbers import Text, either, join, print_angle, print_decimal, print_offset
from datumlink.nmea._strict import Passage
from datumlink.nmea._ubx import write_frames

DEFAULT_ENDING = b"\r\n"

_MAX_TIME_CHARACTERS = 16
_HEX_DIGITS = np.frombuffer(b"0123456789ABCDEF", np.uint8)
_DEFAULT_TALKER = np.frombuffer(b"GP", np.uint8)[:, None]
_DEFAULT_ENDING = np.frombuffer(DEFAULT_ENDING, np.uint8)[:, None]


class Printed(NamedTuple):
    """A block's output before `--strict`, and where in it each sentence and its added ones are."""

    output: bytes
    dtm: Spans
    plane: Spans
    sentence: Spans
    growth: Ints  # of the output so far: 0, and then after each sentence


class _Edit(NamedTuple):
    old: Spans
    new: Text


def print_block(outcome: Outcome) -> Printed:
    source = outcome.block.source
    if outcome.frame_shift:
        source = write_frames(outcome.frame_shift)[: len(source)].tobytes()
    if outcome.plan:
        return _print_sentences(source, outcome.plan)
    return Printed(source, NO_SPANS, NO_SPANS, NO_SPANS, np.zeros(1, np.int64))


def block_output(outcome: Outcome) -> bytes:
    printed = print_block(outcome)
    return _let_out(outcome, outcome.passage, printed) if outcome.passage else printed.output


def output_offsets(outcome: Outcome, printed: Printed, offsets: Ints) -> Ints:
    """Where offsets of the source that lie inside no named sentence are in the output."""
    return offsets + printed.growth[np.searchsorted(outcome.block.sentences.start, offsets)]


def _let_out(outcome: Outcome, passage: Passage, printed: Printed) -> bytes:
    leaving = Spans(*(output_offsets(outcome, printed, edge) for edge in passage.spans))
    needs_ending = np.append(False, passage.lacks_ending & (leaving.length > 0))
    withheld = leaving.gaps(len(printed.output))
    endings = _DEFAULT_ENDING * needs_ending
    return _splice(printed.output, withheld, count(endings != 0), endings).tobytes()


def _print_sentences(source: bytes, plan: Plan) -> Printed:
    sentences, additions = plan.sentences, plan.additions
    dtm = _text(additions.adds_dtm, lambda: _dtm_sentence(plan))
    plane = _text(additions.adds_plane, lambda: _plane_sentence(plan))
    dtm_length, plane_length = count(dtm != 0), count(plane != 0)
    added_length, follow = dtm_length + plane_length, additions.follow
    start, stop = sentences.spans
    edits = [
        _edit(~follow, Spans(start, start), lambda: join(dtm, plane)),
        *_field_edits(plan),
        _edit(follow, Spans(stop, stop), lambda: join(dtm, plane)),
    ]
    edits = edits[:1] + [edit for edit in edits[1:] if len(edit.new) or edit.old.length.any()]
    old = Spans(*np.stack([edit.old for edit in edits], axis=-1))  # [sentence, edit]
    new_length = np.stack([count(edit.new != 0) for edit in edits], axis=-1)
    output = _splice(source, old, new_length, join(*(edit.new for edit in edits)))

    growth = np.append(0, np.cumsum((new_length - old.length).sum(axis=1)))
    end_moved = growth[1:] - added_length * follow
    sentence = Spans(start + growth[:-1] + added_length * ~follow, stop + end_moved)
    sealed = plan.reading.rewritten & (sentences.checksum >= 0)
    body = Spans(sentence.start + 1, sentences.body.stop + end_moved).select(sealed)
    output[body.stop + 1], output[body.stop + 2] = _hex(checksums(output, body))
    dtm_start = np.where(follow, sentence.stop, sentence.start - added_length)
    plane_start = dtm_start + dtm_length
    return Printed(
        output.tobytes(),
        Spans(dtm_start, plane_start),
        Spans(plane_start, plane_start + plane_length),
        sentence,
        growth,
    )


def _field_edits(plan: Plan) -> list[_Edit]:
    """Each sentence's edits, in the order of their places in it."""
    sentences, reading, shift, decimals = plan.sentences, plan.reading, plan.shift, plan.decimals
    vertical, separation, additions = reading.vertical, reading.separation, plan.additions
    has_separation = ~np.isnan(shift.separation_m)
    unit_number = (sentences.layout("separation") + 1) * sentences.layout("units")
    has_unit = (unit_number > 0) & (unit_number <= sentences.field_count)
    dropped_to = np.where(additions.drops_ending, sentences.ending.stop, sentences.ending.start)
    return [
        *_position_edits(plan),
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
            has_separation & ~separation.valid & has_unit,
            sentences.field(unit_number),
            lambda: np.full((1, len(sentences)), ord("M"), np.uint8),
        ),
        _Edit(
            Spans(sentences.start, dropped_to).where(additions.drops),
            np.empty((0, len(sentences)), np.uint8),
        ),
    ]


def _position_edits(plan: Plan) -> list[_Edit]:
    sentences, lat, lon = plan.sentences, plan.reading.lat, plan.reading.lon
    (lat_deg, lon_deg, _), decimals = plan.shift.target, plan.decimals
    in_degrees = plan.shift.has_position & (sentences.layout("in_degrees") > 0)
    with_minutes = plan.shift.has_position & ~in_degrees
    lon_is_first = sentences.layout("longitude") < sentences.layout("latitude")

    def degrees(applies: Bools, old: Angles, new_deg: Floats, places: Ints) -> _Edit:
        number = old.number
        return _edit(
            applies, number.field, lambda: print_decimal(new_deg, places, number.padded_digits)
        )

    def minutes(old: Angles, new: Text, negative: Bools, hemispheres: bytes) -> list[_Edit]:
        return [
            _edit(with_minutes, old.number.field, lambda: new),
            _edit(with_minutes, old.hemisphere, lambda: either(negative, hemispheres)),
        ]

    return [
        *minutes(lat, *print_angle(lat_deg, decimals.lat, len("ddmm")), b"SN"),
        *minutes(lon, *print_angle(lon_deg, decimals.lon, len("dddmm")), b"WE"),
        degrees(in_degrees & lon_is_first, lon, lon_deg, decimals.lon),
        degrees(in_degrees, lat, lat_deg, decimals.lat),
        degrees(in_degrees & ~lon_is_first, lon, lon_deg, decimals.lon),
    ]


def _text(applies: Bools, print_new: Callable[[], Text]) -> Text:
    return print_new() * applies if applies.any() else np.empty((0, len(applies)), np.uint8)


def _edit(applies: Bools, old: Spans, print_new: Callable[[], Text]) -> _Edit:
    return _Edit(old.where(applies), _text(applies, print_new))


def _splice(source: bytes, old: Spans, new_length: Ints, new: Text) -> Bytes:
    """The source with each old span replaced by the next `new_length` characters of `new`."""
    real = np.flatnonzero(new_length | old.length)
    start, stop, inserted = (column.ravel()[real] for column in (*old, new_length))
    kept = Spans(start, stop).gaps(len(source)).length
    is_kept_in_source, is_kept = runs(kept, stop - start), runs(kept, inserted)
    output = np.empty(len(is_kept), np.uint8)
    output[is_kept] = np.frombuffer(source, np.uint8)[is_kept_in_source]
    output[~is_kept] = np.frombuffer(new.T.tobytes().translate(None, b"\0"), np.uint8)
    return output


def _or_empty(value: Floats, decimals: Ints | int, min_whole_digits: Ints | int = 1) -> Text:
    is_number = ~np.isnan(value)
    return print_decimal(np.where(is_number, value, 0), decimals, min_whole_digits) * is_number


def _dtm_sentence(plan: Plan) -> Text:
    sentences, offsets = plan.sentences, plan.additions.offsets
    code = sentences.rules.settings.route.target.dtm_code
    own_talker = characters(sentences.data, Spans(sentences.body.start, sentences.body.start + 2))
    return _framed(
        plan,
        np.where(sentences.layout("has_talker"), own_talker, _DEFAULT_TALKER),
        b"DTM,%s,," % code.encode(),
        print_offset(offsets.lat_min, DTM_MINUTE_DECIMALS, b"SN"),
        b",",
        print_offset(offsets.lon_min, DTM_MINUTE_DECIMALS, b"WE"),
        b",",
        print_decimal(offsets.height_m, DTM_METRE_DECIMALS),
        b",W84",
    )


def _plane_sentence(plan: Plan) -> Text:
    time, plane = plan.reading.time, plan.additions.plane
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
    """A whole sentence that ends as its fix does."""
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
