"""Single sentences made from scratch, as input for the stream rules."""

from functools import reduce
from operator import xor


def position_fields(lat_deg: float, lon_deg: float, decimals: int) -> str:
    """`ddmm.mm,N,dddmm.mm,E`, with that many decimals of minutes."""
    return f"{_angle(lat_deg, 2, decimals, 'NS')},{_angle(lon_deg, 3, decimals, 'EW')}"


def framed(body: str) -> bytes:
    """`body` is the text between `$` and `*`."""
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def _angle(value_deg: float, width: int, decimals: int, letters: str) -> str:
    scale = 10**decimals
    degrees, minutes = divmod(round(abs(value_deg) * 60 * scale), 60 * scale)
    return (
        f"{degrees:0{width}}{minutes / scale:0{decimals + 3}.{decimals}f},{letters[value_deg < 0]}"
    )
