"""Decoded text cut at its line ends: LF, CR LF or CR."""

import re
from collections.abc import Iterable, Iterator

from datumlink.errors import InputError

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_LONGEST_LINE = 1 << 20
_BLOCK_CHARACTERS = 1 << 18


class LongLineError(InputError):
    def __init__(self, name: str, start: str) -> None:
        super().__init__(f"{name} has a line over 1 MB (a million characters); check the file")
        self.start = start


def line_blocks(texts: Iterable[str], name: str) -> Iterator[tuple[int, str]]:
    """Blocks of whole lines, each with the number of its first line."""
    number, whole, held = 1, "", ""
    for text in texts:
        for start in range(0, len(text), _BLOCK_CHARACTERS):
            held += text[start : start + _BLOCK_CHARACTERS]
            end = max(held.rfind("\n"), held.rfind("\r", 0, -1)) + 1  # a last CR may await its LF
            if end and whole:
                yield number, whole
                number += whole.count("\n")
                if "\r" in whole:
                    number += whole.count("\r") - whole.count("\r\n")
            if end:
                whole, held = held[:end], held[end:]
            if len(held) > _LONGEST_LINE:
                raise LongLineError(name, held)
    if whole or held:
        yield number, whole + held


def with_endings(block: str) -> list[str]:
    lines = block.splitlines(keepends=True)
    # That is the quicker way, but it also cuts at a form feed and the like.
    return lines if all(line[-1] in "\r\n" for line in lines[:-1]) else _LINE.findall(block)


def with_line_feeds(block: str) -> str:
    return block.replace("\r\n", "\n").replace("\r", "\n") if "\r" in block else block


def without_endings(block: str) -> list[str]:
    return with_line_feeds(block).removesuffix("\n").split("\n")
