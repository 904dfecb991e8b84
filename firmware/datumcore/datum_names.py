"""Whether a receiver's own DTM or PGRMM agrees with the source datum. Neither ever selects it."""

from .compat import Record
from .field import Field, begins_with, capital
from .layouts import DATUM_CODE

_USER_CODE = b"999"
_USER_NAME = b"USER"


class DatumNames(Record):
    _code: bytes
    _name: bytes
    _may_be_users_own = False

    def configure(self, source_code: str) -> None:
        self._code = source_code.encode()
        self._may_be_users_own = source_code != "W84"
        names = {"W84": b"WGS84", "S42": b"PULKOVO", "S95": b"PULKOVO", "P90": b"PZ90"}
        self._name = names.get(source_code, _USER_NAME)

    def is_source(self, text: bytearray, field: Field, kind: int) -> bool:
        if kind == DATUM_CODE:
            return _is_code(text, field, self._code) or (
                self._may_be_users_own and _is_code(text, field, _USER_CODE)
            )
        return _has_name(text, field, self._name) or (
            self._may_be_users_own and _has_name(text, field, _USER_NAME)
        )


def _is_code(text: bytearray, field: Field, code: bytes) -> bool:
    return field.end - field.start == len(code) and begins_with(text, field.start, field.end, code)


def _has_name(text: bytearray, field: Field, name: bytes) -> bool:
    """At its beginning, in any case and without spaces or hyphens."""
    at = field.start
    for wanted in name:
        while at != field.end and (text[at] == ord(" ") or text[at] == ord("-")):
            at += 1
        if at == field.end or capital(text[at]) != wanted:
            return False
        at += 1
    return True
