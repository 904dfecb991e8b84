"""The top of a table: its titles, and the rows that together say what each column is."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import Header, may_name_coordinate, read_header
from datumlink._readers.numbers import is_coordinate
from datumlink._readers.rows import Row, Table, holds_coordinates
from datumlink._readers.statements import read_statement
from datumlink.errors import InputError
from datumlink.points._options import AXES, Choices

COMPOUND_TOPICS = ("wkt", "lat lon", "lon lat")  # a whole position in one cell
_POSITION_TOPICS = {role for roles in AXES.values() for role in roles} | {"height"}
_NUMBER_START = re.compile(r"\s*[-+−]?[.,]?\d")
_RULE = re.compile(r"[-=_+:|\s]*[-=_]{3}[-=_+:|\s]*")
_WORD = re.compile("lat|lon|lng|thing|sting|wkt|geom|шир|долг", re.IGNORECASE)
_CLEAR, _DOUBTFUL, _COMPOUND = 3, 2, 1


@dataclass
class Head:
    titles: list[Row]  # free text, and any rows that may yet prove to be bad points
    header_rows: list[Row]
    labels: list[str]  # for each column, its header as it will be written out
    texts: list[str]  # for each column, all that the header rows say of it
    data: list[Row]  # the first rows
    is_named: bool  # the header names the coordinates
    unexplained: dict[int, Row] = field(default_factory=dict)  # by column: a unit not understood


def is_comment(cells: list[str]) -> bool:
    return bool(cells) and cells[0].startswith(("#", "%", "//"))


def is_rule(cells: list[str]) -> bool:
    return bool(_RULE.fullmatch("".join(cells)[:2000]))


def starts_as_number(cell: str) -> bool:
    return bool(_NUMBER_START.match(cell))


def named_columns(headers: list[str], choice: str) -> list[int]:
    """The columns headed `choice`. Exact case wins, so that `h` and `H` can be told apart."""
    if not choice or choice.isdecimal():
        return []
    exact = [index for index, text in enumerate(headers) if text.strip() == choice]
    return exact or [i for i, text in enumerate(headers) if text.strip().lower() == choice.lower()]


def header_rank(cells: list[str], choices: Choices) -> int:
    """How surely `cells` name the coordinates, in known words or in those of --columns."""
    headers = _coordinate_headers(cells)
    if headers and holds_coordinates(cells):  # then N, E, B and L are hemispheres, names or codes
        headers = {i: header for i, header in headers.items() if _WORD.search(cells[i])}
    chosen = {role for role, choice in choices.items() if named_columns(cells, choice)}
    clear = chosen | {header.topic for header in headers.values() if not header.unknown}
    every = clear | {header.topic for header in headers.values()}
    # `Latitude, 55.7, Longitude, 37.6` tells of one place.
    if len(headers) > 1 and all(starts_as_number("".join(cells[i + 1 : i + 2])) for i in headers):
        return 0
    for rank, topics in ((_CLEAR, clear), (_DOUBTFUL, every)):
        if any(topics >= set(axes[:2]) for axes in AXES.values()):
            return rank
    return _COMPOUND if clear.intersection(COMPOUND_TOPICS) else 0


def read_head(table: Table, choices: Choices) -> Head:
    rows = table.head
    at = _header_index(rows, choices)
    if at is not None and _is_outgrown(rows[at:], choices):
        at = None
    is_named = at is not None
    if at is None:
        first = next((i for i, row in enumerate(rows) if _is_data(row)), None)
        if first is None:
            cells = rows[-1].cells if rows else []
            if len(cells) == 1 and holds_coordinates(re.split("[,;\t]", cells[0])):
                raise InputError(
                    "each row is one cell; split them with Text to Columns, and save it again"
                )
            cause = "no row holds coordinates" if rows else "it is empty"
            raise InputError(f"{cause}; give a table of points or a receiver's log")
        at = _unknown_header_index(rows, first)
        if at is None:
            blank = [""] * _width(rows[first], rows[first:])
            return Head(rows[:first], [], blank, [*blank], rows[first:], is_named=False)
    main = rows[at].cells
    if table.delimiter == " ":
        main = _joined_words(main, [row for row in rows[at + 1 :] if _is_data(row)])
    labels = [cell.strip() for cell in main]
    head = Head(rows[:at], [rows[at]], labels, [*labels], rows[at + 1 :], is_named)
    _take_lower_rows(head, table.delimiter == " ")
    if not head.data:
        raise InputError("it has a header but no points; check that it is the right file")
    if table.delimiter != " ":
        _take_upper_rows(head, choices)
    width = _width(rows[at]._replace(cells=head.texts), head.data)
    head.labels, head.texts = ([*each, *[""] * width][:width] for each in (head.labels, head.texts))
    return head


def _coordinate_headers(cells: list[str]) -> dict[int, Header]:
    named = (i for i, cell in enumerate(cells) if cell and not starts_as_number(cell))
    headers = {i: read_header(cells[i]) for i in named if may_name_coordinate(cells[i])}
    return {i: header for i, header in headers.items() if header.topic not in (None, "height")}


def _is_data(row: Row) -> bool:
    return holds_coordinates(row.cells) and not (is_comment(row.cells) and " " in row.cells[0])


def _header_index(rows: list[Row], choices: Choices) -> int | None:
    ranks = [header_rank(row.cells, choices) for row in rows]
    if not any(ranks):
        return None
    at = ranks.index(max(ranks))
    if ranks[at] == _COMPOUND and len(rows[at].cells) < len(rows[-1].cells) > 1:
        return None  # a title that speaks of latitude and longitude
    # A comment above the header may name the columns too, and a row of units under it agrees.
    for index in range(at + 1, len(rows)):
        if ranks[index] == ranks[at]:
            upper, lower = (_coordinate_headers(rows[i].cells) for i in (at, index))
            agrees = all(i in upper and upper[i].topic == lower[i].topic for i in lower)
            at = at if agrees and not is_comment(rows[at].cells) else index
        elif holds_coordinates(rows[index].cells) and not is_comment(rows[index].cells):
            break
    return at


def _is_outgrown(rows: list[Row], choices: Choices) -> bool:
    """Whether --columns counts cells that the rows have and the header has not."""
    numbers = [n for choice in choices.values() for n in choice.split("+") if n.isdecimal()]
    last = max((int(number[:9]) for number in numbers), default=0)
    return not rows[0].trimmed and len(rows[0].cells) < last <= len(rows[-1].cells)


def _unknown_header_index(rows: list[Row], first: int) -> int | None:
    """Of the rows of words just above the data, the fullest."""
    data = rows[first]
    numeric = [i for i, cell in enumerate(data.cells) if is_coordinate(cell)]

    def is_worded(at: int) -> bool:
        cells = rows[at].cells
        if len(cells) != len(data.cells) and not rows[at].trimmed:
            return False
        over = [cells[i] for i in numeric if i < len(cells)]
        numbers = sum(map(starts_as_number, over))
        return sum(not known.NO_VALUE.fullmatch(cell) for cell in over) > 2 * numbers

    run = list(takewhile(is_worded, range(first - 1, max(first - 4, -1), -1)))
    return max(reversed(run), key=lambda at: len(_filled(rows[at].cells)), default=None)


def _width(header: Row, data: list[Row]) -> int:
    used = max(max(_filled(row.cells), default=-1) for row in (header, *data)) + 1
    if header.trimmed:
        return used
    width = len(header.cells)
    # A separator at the end of every line makes no column.
    is_last_used = any("".join(row.cells[width - 1 : width]).strip() for row in (header, *data))
    return width if is_last_used else width - 1


def _filled(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell.strip()]


def _joined_words(words: list[str], data: list[Row]) -> list[str]:
    """The headers of a table that spaces separate: `Point name`, `Height (m)`."""
    width = max((len(row.cells) for row in data), default=len(words))
    cells = words[1:] if len(words) > width and words[0] in ("#", "%", "//") else [*words]
    at = 1
    while at < len(cells):
        left, right = map(read_header, cells[at - 1 : at + 1])
        both = read_header(text := " ".join(cells[at - 1 : at + 1]))
        is_bracket = cells[at].startswith(("(", "[")) or cells[at - 1].count("(") > (
            cells[at - 1].count(")")
        )
        is_phrase = (
            both.topic and not both.unknown and {left.topic, right.topic} <= {None, both.topic}
        )
        if len(cells) > width and (is_bracket or is_phrase):
            cells[at - 1 : at + 1] = [text]
        else:
            at += 1
    return cells


def _take_lower_rows(head: Head, is_spaced: bool) -> None:
    """Units, the parts of angles, the columns' numbers and rules: all down to the first point."""
    while head.data and not (row := head.data[0]).fault:
        places = [
            i for i, text in enumerate(head.texts) if read_header(text).topic in _POSITION_TOPICS
        ] or list(range(len(head.texts)))
        cells = row.cells
        if is_spaced and len(cells) == len(places):  # an empty cell leaves no trace there
            by_place = dict(zip(places, cells, strict=True))
            cells = [by_place.get(i, "") for i in range(len(head.texts))]
        is_placed = not is_spaced or len(cells) == len(head.texts)
        if is_rule(cells) or _is_numbering(row, head.data[1:]):
            head.header_rows.append(row)
        elif is_placed and _is_sub_header(cells, places, head.texts):
            head.header_rows.append(row)
            _add_lower(head, row._replace(cells=cells), places)
        elif _is_remark(cells):
            head.titles.append(row)
        else:
            return
        del head.data[0]


def _is_remark(cells: list[str]) -> bool:
    if any(map(starts_as_number, cells)) or holds_coordinates(cells):
        return False
    return is_comment(cells) or read_statement(" ".join(cells)).says_anything


def _is_numbering(row: Row, below: list[Row]) -> bool:
    """1 2 3 4 under the headers, as printed forms have it."""
    cells = [cell.strip("() .") for cell in row.cells if cell.strip()]
    cells = cells[1:] if cells and len(cells[0]) == 1 and cells[0].isalpha() else cells
    if len(cells) < 2 or not below or not all(c.isdecimal() and len(c) < 6 for c in cells):
        return False
    numbers = list(map(int, cells))
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))) or numbers[0] > 2:
        return False
    is_like_the_rest = all(re.fullmatch(r"\s*-?\d*\s*", c) for c in below[0].cells[1:])
    return len(numbers) > 4 or not is_like_the_rest or numbers[0] == 1 < len(numbers) - 2


def _is_sub_header(cells: list[str], places: list[int], texts: list[str]) -> bool:
    under = [cells[i] for i in places if i < len(cells) and not known.NO_VALUE.fullmatch(cells[i])]
    if any(map(starts_as_number, under)) or holds_coordinates(cells):
        return False
    unheaded = [cells[i] for i in _filled(cells) if not "".join(texts[i : i + 1])]
    if any(not read_header(cell).unknown for cell in under + unheaded):
        return _filled(cells) != [0]
    return len(under) > 1 and set(_filled(cells)) <= set(places)


def _add_lower(head: Head, row: Row, places: list[int]) -> None:
    for each in (head.labels, head.texts):
        each += [""] * (len(row.cells) - len(each))
    for column in _filled(row.cells):
        cell = row.cells[column].strip()
        head.labels[column] = head.labels[column] or cell
        if known.NO_VALUE.fullmatch(cell) or cell == head.texts[column]:
            continue
        if column in places and read_header(cell).unknown:
            head.unexplained[column] = row
        elif read_header(head.texts[column]).topic not in known.LABELS.values():
            head.texts[column] = f"{head.texts[column]} {cell}".strip()


def _take_upper_rows(head: Head, choices: Choices) -> None:
    """Rows just above the header whose cells are merged over groups of its columns.

    They stay among the titles too, since such a row cannot always be told from one.
    """
    for row in reversed(head.titles[-3:]):
        filled = _filled(row.cells)
        if filled in ([], [0]) or any(map(is_coordinate, row.cells)) or is_comment(row.cells):
            return
        key = read_header(row.cells[filled[0]])
        if key.topic == "datum" or key.heads_units or ":" in "".join(row.cells):
            return  # `Units:, feet`
        texts = [*head.texts, *[""] * (len(row.cells) - len(head.texts))]
        labels = [*head.labels, *[""] * (len(texts) - len(head.labels))]
        upper = ""
        for column, own in enumerate(texts):
            cell = "".join(row.cells[column : column + 1]).strip()
            upper = cell or upper
            if cell and not own:
                texts[column] = labels[column] = cell
            elif own and _belongs_over(upper, own, is_spread=not cell):
                texts[column] = f"{upper} {own}"
            elif read_header(own).topic in _POSITION_TOPICS:
                upper = ""  # a merged cell does not jump over a column
        if head.is_named and not header_rank(texts, choices) and not header_rank(labels, choices):
            return
        head.texts, head.labels = texts, labels


def _belongs_over(upper: str, own: str, is_spread: bool) -> bool:
    above, below, both = map(read_header, (upper, own, f"{upper} {own}"))
    if not upper or below.topic in known.LABELS.values():
        return False
    if above.is_other_thing:
        return True
    if above.unknown or (is_spread and below.height_kind not in (None, both.height_kind)):
        return False
    return both.topic == below.topic or not (below.topic or below.unknown)
