"""The days on which a stream's fixes were taken. A receiver without a fix may not know the date."""

import datetime
from collections.abc import Iterator

import numpy as np

from datumlink.nmea._arrays import Bools, Spans, characters, rows
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._dates import numbered_fields, stated_date, zda_moments
from datumlink.nmea._sentences import Block
from datumlink.nmea._ubx_times import date_of, utc_s


class DateReader:
    def __init__(self) -> None:
        self._had_fix = False  # ZDA has no status, so it counts from the first fix on

    def read(self, outcome: Outcome) -> Iterator[datetime.date]:
        """A block's dates, among them its earliest and its latest."""
        block = outcome.block
        fix_starts = [0] if self._had_fix else []
        if shift := outcome.frame_shift:
            is_fix = ~shift.frames.void
            has_status = shift.frames.layout("fix_type") > 0
            fix_starts += shift.frames.spans.start[is_fix & has_status][:1].tolist()
            times_s = utc_s(shift.frames)[is_fix]
            if len(times_s := times_s[~np.isnan(times_s)]):
                yield from (date_of(times_s.min()), date_of(times_s.max()))
        if plan := outcome.plan:
            is_fix = plan.shift.has_position & ~plan.reading.void
            fix_starts += block.sentences.start[is_fix][:1].tolist()
            yield from _stated_dates(block, is_fix)
        if fix_starts:
            self._had_fix = True
            yield from (date for date, _ in zda_moments(block.source[min(fix_starts) :]))


def _stated_dates(block: Block, is_fix: Bools) -> Iterator[datetime.date]:
    sentences = block.sentences
    number, digits = sentences.layout("date"), sentences.layout("date_digits")
    field = sentences.field(number)
    field = Spans(field.start, np.where(digits, field.start + digits, field.stop))
    dated = np.flatnonzero(is_fix & (number > 0))
    keys = np.vstack((characters(sentences.data, field.select(dated)), sentences.kind[dated]))
    order = np.argsort(sentences.kind[dated], kind="stable")
    dated = dated[order][np.diff(keys[:, order], prepend=-1).any(axis=0)]  # where a date changes
    for start, stop, kind in rows(*sentences.body.select(dated), sentences.kind[dated]):
        fields = numbered_fields(block.source[start:stop])
        if date := stated_date(fields, sentences.rules.layouts[kind]):
            yield date
