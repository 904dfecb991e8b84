"""Telling which of a list of beginnings, such as `$--GGA,`, a message has. `--` is any talker."""

from .compat import inline, viper

UNKNOWN = -1  # it has none of them
UNDECIDED = -2  # more bytes are needed

# A table has a row for each beginning, and ends in a zero. A row's head is how much of the
# beginning is left out of its tail, where the beginnings soon differ: nothing, `$` or `$--`.
# The row's own number follows the tail.
_TAIL_SIZE = 0
_HEAD_SIZE = 1
_TAIL = 2


def address_table(beginnings: list[bytes]) -> bytes:
    rows: list[bytes] = []
    for text in beginnings:
        head_size = len("$--") if text.startswith(b"$--") else int(text.startswith(b"$"))
        sizes = bytes((len(text) - head_size, head_size))
        rows.append(sizes + text[head_size:] + bytes((len(rows) % 256,)))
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

    row = 0
    while table[row]:
        at = table[row + _HEAD_SIZE] + start
        wanted = row + _TAIL
        tail_end = table[row + _TAIL_SIZE] + wanted
        if text[at] == table[wanted] and at - start <= longest_head:
            while wanted != tail_end and at != end and text[at] == table[wanted]:
                at += 1
                wanted += 1
            if wanted == tail_end:
                return table[wanted]
            if at == end:
                return UNDECIDED
        row = tail_end + 1
    return UNKNOWN
