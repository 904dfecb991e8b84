"""Where each member of each `Record` lives in a build.

The records of a bridge nest in one root, and become one array of words, `state`. Members that are
no integers go in a list, `objects`. A constant tuple of records becomes one `bytes`.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

STATE = "state"
OBJECTS = "objects"


@dataclass(frozen=True)
class Member:
    kind: Literal["word", "words", "record", "object"]
    offset: int = 0  # in its record; for an object, among all objects
    record: str = ""


@dataclass
class Shape:
    members: dict[str, Member]
    buffer: str = STATE
    size: int = 0
    places: list[int] = field(default_factory=list)  # where instances begin in `state`

    @property
    def only_place(self) -> int | None:
        return self.places[0] if len(self.places) == 1 else None


class Storage:
    """Made from the core's globals, as CPython evaluates them."""

    def __init__(self, names: dict[str, Any]) -> None:
        classes = {name: value for name, value in names.items() if is_record_class(value)}
        self.object_count = 0
        self.shapes = {name: self._shape(record, classes) for name, record in classes.items()}

        self.tables: dict[str, bytes] = {}
        for name, value in names.items():
            if isinstance(value, tuple) and value and is_record_class(type(value[0])):
                self.tables[name] = bytes(word for row in value for word in self._words(row, None))
                self.shapes[type(value[0]).__name__].buffer = name

        members = [member for shape in self.shapes.values() for member in shape.members.values()]
        inner = {member.record for member in members}
        [self.root] = (n for n, s in self.shapes.items() if n not in inner and s.buffer == STATE)
        self.first_words = self._words(classes[self.root](), 0)
        # A constant list is read from `state` too, which spares a look-up and a cast.
        self.lists: dict[str, int] = {}
        for name, value in names.items():
            if name.isupper() and isinstance(value, list):
                self.lists[name] = len(self.first_words)
                self.first_words += value

    def _shape(self, record: type, classes: dict[str, type]) -> Shape:
        shape = Shape({})
        for name, annotation in vars(record).get("__annotations__", {}).items():
            if annotation in classes:  # a link to a record that another one holds
                shape.members[name] = Member("record", record=annotation)
            else:
                shape.members[name] = Member("object", self.object_count)
                self.object_count += 1
        for name, value in member_values(record):
            if isinstance(value, int | list):
                shape.members[name] = Member(
                    "word" if isinstance(value, int) else "words", shape.size
                )
            else:
                shape.members[name] = Member("record", shape.size, type(value).__name__)
            shape.size += _size(value)
        return shape

    def _words(self, record: Any, place: int | None) -> list[int]:
        """The record's values, in order. Notes its `place` in `state`, and its members'."""
        if place is not None:
            self.shapes[type(record).__name__].places.append(place)
        words: list[int] = []
        for name, _ in member_values(type(record)):
            value = getattr(record, name)
            if isinstance(value, int | list):
                words += value if isinstance(value, list) else [int(value)]
            else:
                words += self._words(value, None if place is None else place + len(words))
        return words


def is_record_class(value: object) -> bool:
    return isinstance(value, type) and value.__bases__[0].__name__ == "Record"


def member_values(record: type) -> list[tuple[str, Any]]:
    members = vars(record).items()
    return [(name, value) for name, value in members if name[:2] != "__" and not callable(value)]


def _size(value: Any) -> int:
    if isinstance(value, int | list):
        return len(value) if isinstance(value, list) else 1
    return sum(_size(member) for _, member in member_values(type(value)))
