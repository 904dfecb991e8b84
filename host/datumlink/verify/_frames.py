"""One UBX frame from the board against what the reference computed for it."""

import struct
from itertools import accumulate

from datumlink.nmea import FrameFix, FrameNumber
from datumlink.settings import Settings
from datumlink.verify._differences import ANGLE_LIMITS_DEG, Finding, Reading

SYNC = b"\xb5\x62"
_MAIN, _FINE = struct.Struct("<i"), struct.Struct("b")
_CHECKSUM_SIZE = 2


def with_checksum(frame: bytes) -> bytes:
    """`frame` runs from the sync bytes to the end of the payload."""
    summed = frame[len(SYNC) :]
    return frame + bytes([sum(summed) % 256, sum(accumulate(summed)) % 256])


def computed_bytes(fix: FrameFix) -> set[int]:
    """The offsets at which the board's frame may differ from the reference's."""
    offsets = set(range(len(fix.output) - _CHECKSUM_SIZE, len(fix.output)))
    for number in fix.numbers:
        offsets.update(range(number.offset, number.offset + _MAIN.size))
        if number.fine_offset is not None:
            offsets.add(number.fine_offset)
    return offsets


def check_frame(fix: FrameFix, frame: bytes, settings: Settings) -> Finding:
    """Judge the numbers and the checksum."""
    finding = Finding()
    if frame != (right := with_checksum(frame[:-_CHECKSUM_SIZE])):
        got, wanted = (data[-_CHECKSUM_SIZE:].hex(" ").upper() for data in (frame, right))
        finding.faults.append(("checksum", f"checksum is {got}, not {wanted}"))
    readings: dict[str, Reading] = {}
    for number in fix.numbers:
        main, fine = _parts(frame, number)
        # Many consumers read the main part alone, so it must be the nearest by itself.
        if abs(fine) > 0.500001 * number.unit:
            finding.faults.append(("format", f"the fine part of {number.quantity} is too large"))
        if abs(main + fine) > ANGLE_LIMITS_DEG.get(number.quantity, float("inf")) + 1e-12:
            finding.faults.append(("format", f"{number.quantity} is not a possible angle"))
        step = number.unit if number.fine_offset is None else number.fine_unit
        readings[number.quantity] = Reading(main + fine - number.expected, step / 2)
    finding.measure(readings, fix.target, settings.route.target.ellipsoid)
    return finding


def _parts(frame: bytes, number: FrameNumber) -> tuple[float, float]:
    main = _MAIN.unpack_from(frame, number.offset)[0] * number.unit
    if number.fine_offset is None:
        return main, 0.0
    return main, _FINE.unpack_from(frame, number.fine_offset)[0] * number.fine_unit
