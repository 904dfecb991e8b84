"""AIS sentences that report a position. A payload has six bits a character (ITU-R M.1371)."""

import re

_FIRST_PART = re.compile(rb"(![A-Z][A-Z0-9]VD[OM]),\d,1,\d?,\w?,([0-W`-w]{20,})")
_LONGITUDE_AT = {1: 61, 2: 61, 3: 61, 4: 79, 9: 61, 11: 79, 18: 57, 19: 57, 21: 164}  # by type
_LONGITUDE_BITS = 28
_SENTENCE_BYTES = 82
_NO_LONGITUDE = 181 * 600_000


class AisReader:
    def __init__(self) -> None:
        self._tail = b""  # a read may end inside a sentence

    def position_reports(self, text: bytes) -> list[str]:
        """Their addresses, each once."""
        text = self._tail + text
        self._tail = text[-_SENTENCE_BYTES:]
        found: list[bytes] = []
        for address, payload in _FIRST_PART.findall(text) if b"!" in text else ():
            if address not in found and _has_position(payload):
                found.append(address)
        return [address.decode() for address in found]


def _has_position(payload: bytes) -> bool:
    values = [char - ord("0") if char <= ord("W") else char - ord("0") - 8 for char in payload]
    if (start := _LONGITUDE_AT.get(values[0])) is None:
        return False
    longitude = "".join(f"{value:06b}" for value in values)[start : start + _LONGITUDE_BITS]
    return len(longitude) == _LONGITUDE_BITS and int(longitude, 2) not in (0, _NO_LONGITUDE)
