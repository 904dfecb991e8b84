"""Markers that let one typed source run as it stands, on CPython and MicroPython alike.

`datumlink build` removes this module and acts on the markers (see docs/firmware.md):

- `@viper` compiles a function to machine code. Its arithmetic is on machine words, and it indexes
  a declared `bytes`, `bytearray` or `Words` with no bounds check, so the code does its own;
- `@inline` pastes a function into its callers;
- a `Record` becomes an array of words, and its members become indices.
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


const = viper = inline = ptr8 = _same


class Record:
    """Named integers, like a C struct. Reach them only through a name whose type is declared."""

    def __init__(self, **given: int) -> None:
        # Every member is stored now, since storing a new attribute allocates.
        for name in dir(type(self)):
            if name[0] != "_":
                value = given.get(name, getattr(self, name))
                setattr(self, name, list(value) if isinstance(value, list) else value)
