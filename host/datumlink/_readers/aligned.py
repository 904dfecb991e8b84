"""Text in columns lined up with spaces. Only its place tells an empty cell, or a name's words."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from datumlink._readers.rows import HeaderTest, holds_coordinates
from datumlink._readers.vocabulary import DATUM

_WORD = re.compile(r"[^ \r\n]+")
_TWO_DECIMALS = re.compile(r"\d[.,]\d+ +[+-]?\d+[.,]\d")
_QUOTED = re.compile('(^| )"[^ ]')
_LONGEST_LINE = 2000

_Span = tuple[int, int]


@dataclass(frozen=True)
class Alignment:
    spans: list[_Span]
    word_count: int | None  # set if each cell of the sample is one word

    def cells(self, line: str) -> list[str] | None:
        """None if the line is better split at its spaces."""
        words = _words(line)
        return None if len(words) == self.word_count else _cells(line, words, self.spans)


def find_alignment(sample: list[str], is_header: HeaderTest) -> Alignment | None:
    at = next((i for i, line in enumerate(sample) if is_header(line.split())), None)
    header = "" if at is None else sample[at]
    below = sample if at is None else sample[at + 1 :]
    data = [line for line in below if line[0] not in "#%" and holds_coordinates(line.split())]
    if not any("  " in line for line in data) or max(map(len, [header, *data])) > _LONGEST_LINE:
        return None
    if any("\t" in line or _QUOTED.search(line) for line in [header, *data]):
        return None
    spans = _covered([header, *data])
    if header:
        spans = _joined(spans, header, data)
    if not spans or not all(_is_column(span, header, data) for span in spans[:-1]):
        return None
    if header and not is_header(_cells(header, _words(header), spans) or []):
        return None
    lines = list(filter(None, [header, *data]))
    counts = {len(line.split()) for line in lines}
    if counts == {len(spans)} and all(all(_cells(ln, _words(ln), spans) or []) for ln in lines):
        # `US ft` makes up for an empty cell in a row of units.
        units = (line for line in below[: below.index(data[0])] if "  " in line)
        placed = (_cells(ln, _words(ln), spans) for ln in units if len(ln.split()) == len(spans))
        return Alignment(spans, len(spans) if all(all(cells or []) for cells in placed) else None)
    is_tight = any(start - stop < 2 for (_, stop), (start, _) in pairwise(spans))
    is_loose = any("  " in line[slice(*span)].strip() for line in (header, *data) for span in spans)
    if len(counts) == 1 and (is_tight or is_loose):
        return None  # every line has as many words, and the spaces line up by chance
    return Alignment(spans, None)


def _words(line: str) -> list[_Span]:
    return [word.span() for word in _WORD.finditer(line)]


def _cells(line: str, words: list[_Span], spans: list[_Span]) -> list[str] | None:
    """None unless each word stands in one column. The last column is open to the right."""
    stops = [stop for _, stop in spans[:-1]]
    cells = [""] * len(spans)
    for start, stop in words:
        column = bisect_right(stops, start)
        if stop <= spans[column][0] or (column < len(stops) and stop > spans[column + 1][0]):
            return None
        cells[column] = f"{cells[column]} {line[start:stop]}".lstrip(" ")
    return cells


def _covered(lines: list[str]) -> list[_Span]:
    """The runs of places at which some line has a character."""
    spans: list[_Span] = []
    for start, stop in sorted({word for line in lines for word in _words(line)}):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(stop, spans[-1][1])
        else:
            spans.append((start, stop))
    return spans


def _joined(spans: list[_Span], header: str, data: list[str]) -> list[_Span]:
    """A run with no header or no data is part of the run one space away. Empty if two are."""

    def is_whole(span: _Span) -> bool:
        word = header[slice(*span)].strip()
        # `WGS84` only begins a header, and `(min)` only ends one.
        is_headed = word and word[0] not in "([" and not DATUM.fullmatch(word)
        return bool(is_headed) and any(row[slice(*span)].strip() for row in data)

    groups = [[spans[0]]]
    for span in spans[1:]:
        if span[0] - groups[-1][-1][1] == 1:
            groups[-1].append(span)
        else:
            groups.append([span])
    joined: list[_Span] = []
    for group in groups:
        whole = [index for index, span in enumerate(group) if is_whole(span)] or [0]
        if whole[-1] - whole[0] >= len(whole):
            return []
        starts = [group[0][0], *(group[index][0] for index in whole[1:])]
        stops = [*(group[index][1] for index in whole[:-1]), group[-1][1]]
        joined += zip(starts, stops, strict=True)
    return joined


def _is_column(span: _Span, header: str, data: list[str]) -> bool:
    """Whether its cells are single values that share an edge or the place of their point."""
    cells = [cell for line in data if (cell := line[slice(*span)].rstrip()).strip()]
    if any(map(_TWO_DECIMALS.search, cells)):
        return False
    if len(data) == 1 and header:
        cells.append(header[slice(*span)].rstrip())
    lefts = {len(cell) - len(cell.lstrip(" -")) for cell in cells}
    signed_lefts = {len(cell) - len(cell.lstrip()) for cell in cells}
    points = {len(re.split("[.,]", cell)[0]) for cell in cells}
    return min(map(len, (lefts, signed_lefts, points, set(map(len, cells))))) <= 1
