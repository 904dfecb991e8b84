"""Checks on what programs pass in. The command line needs none: it has only text."""

import os
import reprlib
from decimal import Decimal
from numbers import Real
from pathlib import Path

from datumlink.errors import InputError


class WrongTypeError(InputError, TypeError):
    def __init__(self, name: str, value: object, wanted: str) -> None:
        super().__init__(name, value, wanted)

    def __str__(self) -> str:
        name, value, wanted = self.args
        return f"{name} is {' '.join(reprlib.repr(value).split())}; give {wanted}"


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def as_path(name: str, value: object) -> Path:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise WrongTypeError(name, value, "a file's path, as a str or a Path")
    return Path(text)
