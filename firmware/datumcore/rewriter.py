"""What goes out for one whole sentence: its conversion, itself, or nothing."""

from .added import AddedSentences
from .compat import TYPE_CHECKING, Record, Words, inline
from .counters import (
    BAD_CHECKSUM,
    DTM_CONFLICT,
    DTM_DROPPED,
    LEFT_ALONE,
    NO_FIX,
    REWRITTEN,
    count,
)
from .datum_names import DatumNames
from .field import EMPTY, Field, read_field
from .fix import Fix
from .fix_sentence import VOID_AND_IMPOSSIBLE, FixSentence
from .layouts import FEET, FIX, OTHER_POSITION, POSITIONLESS, Layout
from .sentence import TAG_BLOCK, Sentence, has_ending
from .writer import put_bytes, put_ending

if TYPE_CHECKING:
    from typing import Any

    from .strict import Strict

# Outcomes that have no counter of their own.
_HARMLESS = -2
_DROPPED = -3

_DATUM_FIELD = 1


class Rewriter(Record):
    _fix_sentence = FixSentence()
    added = AddedSentences()
    _datum_names = DatumNames()
    _field = Field()
    _drops_dtm = False
    _is_strict = False
    _strict: "Strict | None"
    _counters: Words

    def configure(
        self, config: "dict[str, Any]", fix: Fix, strict: "Strict | None", counters: Words
    ) -> None:
        self._is_strict = bool(strict)
        self._strict = strict
        self._counters = counters
        self._drops_dtm = config["drops_dtm"]
        self._fix_sentence.configure(config, fix, counters)
        self.added.configure(config, fix, counters)
        self._datum_names.configure(config["source_code"])

    @inline
    def write(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        """Put the output at `dst[at]` and return the offset after it."""
        fix_sentence = self._fix_sentence
        outcome: int = _HARMLESS
        if not sentence.is_intact:
            outcome = BAD_CHECKSUM
        elif layout.kind == FIX:
            outcome = fix_sentence.convert(text, sentence, layout)
        elif layout.kind == FEET:
            outcome = fix_sentence.convert_feet(text, sentence, layout)
        elif layout.kind != POSITIONLESS:
            outcome = self._examine(text, sentence, layout)
        if outcome >= 0:
            count(self._counters, outcome, 1)
        elif outcome == VOID_AND_IMPOSSIBLE:
            count(self._counters, NO_FIX, 1)

        has_prefix = sentence.prefix >= TAG_BLOCK
        if outcome == REWRITTEN:
            # Added sentences go first, unless they would take this one's prefix.
            own_turn = 0 if has_prefix else 1
            for turn in range(2):
                if turn == own_turn:
                    at = fix_sentence.put(text, sentence, layout, dst, at)
                elif layout.kind == FIX:
                    at = self.added.put(text, sentence, layout, dst, at)
        elif outcome == _DROPPED:
            if has_prefix and has_ending(sentence):
                at = put_ending(dst, at, text, sentence)
            return at
        elif self._is_strict and self._withholds(text, sentence, outcome):
            return at
        else:
            at = put_bytes(dst, at, text, sentence.start, sentence.end)
        if self._is_strict and not has_ending(sentence):
            at = put_ending(dst, at, text, sentence)
        return at

    def _examine(self, text: bytearray, sentence: Sentence, layout: Layout) -> int:
        """The outcome for a waypoint, or for a sentence that names a datum."""
        field = self._field
        if layout.kind == OTHER_POSITION:
            is_empty = read_field(text, sentence, layout.latitude, 0, field) == EMPTY
            return _HARMLESS if is_empty else LEFT_ALONE
        is_empty = read_field(text, sentence, _DATUM_FIELD, 0, field) == EMPTY
        if not (is_empty or self._datum_names.is_source(text, field, layout.kind)):
            count(self._counters, DTM_CONFLICT, 1)
        if not self._drops_dtm:
            return _HARMLESS
        count(self._counters, DTM_DROPPED, 1)
        return _DROPPED

    def _withholds(self, text: bytearray, sentence: Sentence, outcome: int) -> bool:
        strict = self._strict
        assert strict
        if outcome == _HARMLESS or outcome == NO_FIX:
            return False
        if outcome == LEFT_ALONE and strict.passes(text, sentence.start, sentence.end):
            return False
        strict.withhold(sentence.end - sentence.start)
        return True
