"""Finding the machine code of viper functions in an .mpy file of version 6."""

from collections.abc import Callable
from io import BytesIO

_HEADER_SIZE = 4
_BYTECODE, _VIPER = 0, 2  # kinds of function
# Kinds of constant. Those before _STR have no data; those between _BYTES and _TUPLE are numbers.
_STR, _BYTES, _TUPLE = 5, 6, 10


def with_viper_code(mpy: bytes, change: Callable[[bytes], bytes]) -> bytes:
    """`mpy` with `change` applied to each viper function."""
    file = BytesIO(mpy)
    file.seek(_HEADER_SIZE)
    name_count, constant_count = _read_number(file), _read_number(file)
    for _ in range(name_count):
        size, is_built_in = divmod(_read_number(file), 2)
        file.read(0 if is_built_in else size + 1)
    for _ in range(constant_count):
        _skip_constant(file)
    changed = mpy[: file.tell()] + _function(file, change)
    assert not file.read()
    return changed


def _skip_constant(file: BytesIO) -> None:
    [kind] = file.read(1)
    if kind == _TUPLE:
        for _ in range(_read_number(file)):
            _skip_constant(file)
    elif kind >= _STR:
        file.read(_read_number(file) + (kind <= _BYTES))


def _function(file: BytesIO, change: Callable[[bytes], bytes]) -> bytes:
    size, flags = divmod(_read_number(file), 8)
    has_children, kind = divmod(flags, 4)
    assert kind in (_BYTECODE, _VIPER)
    code = change(file.read(size)) if kind == _VIPER else file.read(size)
    written = _number(len(code) * 8 + flags) + code
    if kind == _VIPER:
        written += _number(_read_number(file))  # its scope flags
    if has_children:
        count = _read_number(file)
        written += _number(count) + b"".join(_function(file, change) for _ in range(count))
    return written


def _read_number(file: BytesIO) -> int:
    """Seven bits a byte, highest first; the top bit says that more follow."""
    value = 0
    while True:
        [byte] = file.read(1)
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value


def _number(value: int, more: int = 0) -> bytes:
    return (_number(value >> 7, 0x80) if value >> 7 else b"") + bytes([value & 0x7F | more])
