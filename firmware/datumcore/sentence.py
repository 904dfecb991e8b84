"""Finding one NMEA sentence in a buffer, and its fields. Nothing is copied."""

from .addresses import UNDECIDED
from .compat import Record, inline
from .layouts import MAX_FIELD

# What `read_sentence` finds, besides UNDECIDED.
WHOLE = -3
CUT_SHORT = -4

CR = ord("\r")
LF = ord("\n")

# What stands on the line ahead of a sentence.
NO_PREFIX = 0
BINARY = 1  # which is no prefix either
TAG_BLOCK = 2
OTHER_PREFIX = 3


class Sentence(Record):
    """Offsets into the text: `$GPGLL,,,,` `*50` `\\r\\n` are the body, checksum and ending."""

    start = 0
    body_end = 0  # equal to `ending` if there is no checksum
    ending = 0
    end = 0
    is_intact = False  # its checksum, if any, is right
    has_spaces = False
    prefix = NO_PREFIX
    fields = 0  # how many follow the address, up to MAX_FIELD + 1
    copied = 0  # while it is being rewritten: the text before this has been dealt with
    field_ends = [0] * (MAX_FIELD + 2)


@inline
def _hex_value(char: int) -> int:
    """Negative if it is no hex digit."""
    if ord("0") <= char <= ord("9"):
        return char - ord("0")
    letter = (char | ord("a") - ord("A")) - ord("a")
    return 10 + letter if 0 <= letter < 6 else -1


@inline
def _ends_body(char: int) -> bool:
    return char == ord("*") or char == ord("$") or char < ord(" ") or char > ord("~")


@inline
def read_sentence(
    text: bytearray, start: int, end: int, max_size: int, is_last: bool, sentence: Sentence
) -> int:
    """Fill `sentence` from the `$` at `start`. `is_last` says that nothing will follow `end`."""
    sentence.has_spaces = False
    fields = 0
    checksum = 0
    at = start + 1
    limit = min(end, start + max_size)
    while at != limit:
        char = text[at]
        if char <= ord(",") or char > ord("~"):  # digits and letters need no closer look
            if char != ord(","):
                if _ends_body(char):
                    break
                if char == ord(" "):
                    sentence.has_spaces = True
            elif fields <= MAX_FIELD:
                sentence.field_ends[fields] = at
                fields += 1
        checksum ^= char
        at += 1
    sentence.field_ends[fields] = at
    sentence.fields = fields
    sentence.start = start
    sentence.body_end = at

    if at == end or (text[at] == ord("*") and at + len("*hh") > end):
        return CUT_SHORT if is_last else UNDECIDED
    if text[at] == ord("*"):
        given = 0
        for digit in range(at + 1, at + len("*hh")):
            given = given << 4 | _hex_value(text[digit])
        if given < 0:
            return CUT_SHORT
        at += len("*hh")
    elif text[at] == CR or text[at] == LF:
        given = checksum
    else:
        return CUT_SHORT

    sentence.ending = at
    limit = min(end, at + len("\r\r"))
    while at != limit and text[at] == CR:
        at += 1
    if at == end:
        if not is_last:
            return UNDECIDED
    elif text[at] == LF:
        at += 1
    sentence.end = at
    sentence.is_intact = given == checksum
    return WHOLE


@inline
def has_checksum(sentence: Sentence) -> bool:
    return sentence.ending != sentence.body_end


@inline
def has_ending(sentence: Sentence) -> bool:
    return sentence.end != sentence.ending
