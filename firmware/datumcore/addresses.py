"""Telling which of a list of beginnings, such as `$--GGA,`, a message has. `--` is any talker."""

from .compat import inline, viper

UNKNOWN = -1  # it has none of them
UNDECIDED = -2  # more bytes are needed

# A table has a row for each beginning, and ends in a zero. A row's head is how much of the
# beginning is left out of its tail, where the beginnings soon differ: nothing, `$` or `$--`.
_TAIL_SIZE = 0
_HEAD_SIZE = 1
_TAIL = 2


def address_table(beginnings: list[bytes]) -> bytes:
    rows = []
    for text in beginnings:
        head_size = len("$--") if text.startswith(b"$--") else int(text.startswith(b"$"))
        rows.append(bytes((len(text) - head_size, head_size)) + text[head_size:])
    return b"".join(rows) + b"\0"


@inline
def _is_talker(first: int, second: int) -> bool:
    """`P` begins a maker's own address instead."""
    return (ord("A") <= first <= ord("Z") and first != ord("P")) and (
        ord("A") <= second <= ord("Z") or ord("0") <= second <= ord("9")
    )


@viper
def find_address(table: bytes, text: bytearray, start: int, end: int) -> int:
    """The index of the beginning that text[start:end] has, or UNKNOWN or UNDECIDED."""
    if end - start <= len("$--"):
        return UNDECIDED
    longest_head = 0
    if text[start] == ord("$"):
        longest_head = len("$--") if _is_talker(text[start + 1], text[start + 2]) else len("$")

    index = 0
    row = 0
    while table[row + _TAIL_SIZE]:
        at = start + table[row + _HEAD_SIZE]
        wanted = row + _TAIL
        row = wanted + table[row + _TAIL_SIZE]
        if text[at] == table[wanted] and at - start <= longest_head:
            while wanted != row and at != end and text[at] == table[wanted]:
                at += 1
                wanted += 1
            if wanted == row:
                return index
            if at == end:
                return UNDECIDED
        index += 1
    return UNKNOWN
