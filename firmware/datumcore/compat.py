"""Markers that let one typed source run as it stands, on CPython and MicroPython alike.

`datumlink build` removes this module and acts on the markers (see docs/firmware.md):

- `@viper` compiles a function to machine code. Its arithmetic is on machine words, and it indexes
  a declared `bytes`, `bytearray` or `Words` with no bounds check, so the code does its own;
- `@inline` pastes a function into the `@viper` and `@inline` ones that call it;
- the `Record`s of a bridge become one array of words, and their members become its indices.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    T = TypeVar("T")
    Words = array[int]
else:
    Words = array


def _same(value: "T") -> "T":
    return value


viper = inline = _same


class Record:
    """Like a C struct. The class gives each member's first value: an integer, a list or a record.

    A member that has only a type is set by `configure`: a record held elsewhere, or an object.
    """

    def __init__(self, **given: int) -> None:
        for name in given:
            setattr(self, name, given[name])


def writable(model: "T") -> "T":
    """A record's copy that has all its members already, since storing a new attribute allocates."""
    copy = type(model)()
    for name in dir(model):
        value = None if name.startswith("__") else getattr(model, name)
        if isinstance(value, Record):
            setattr(copy, name, writable(value))
        elif isinstance(value, (int, bool, list)):  # MicroPython's bool is no int
            setattr(copy, name, list(value) if isinstance(value, list) else value)
    return copy
