"""A scripted u-blox receiver: it starts in NMEA, as from the factory, and obeys UBX commands."""

import threading
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from pynmeagps import calc_checksum, llh2ecef
from pyubx2 import GET, UBX_MSGIDS, UBXMessage, isvalid_checksum

from hil.worker import PortWorker

SENTENCES = frozenset({"RMC", "GGA", "GSA"})
_SYNC = b"\xb5\x62"
_FRAMING_BYTES = 8
_CFG_CLASS = 0x06
_UART1 = 1
_UBX_BIT, _NMEA_BIT = 1, 2
_GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
_LEAP_S = 18
_SEPARATION_M = 20.0
# The firmware's and the hardware's names, by protocol version.
_MODELS = {
    18: ("ROM CORE 3.01 (107888)", "00080000", "PROTVER=18.00"),  # NEO-M8N
    27: ("EXT CORE 1.00 (61b2dd)", "00190000", "PROTVER=27.12"),  # ZED-F9P
}


class Solution(NamedTuple):
    """On WGS 84."""

    utc: datetime
    lat_deg: float
    lon_deg: float
    ellipsoidal_height_m: float


class Ublox(PortWorker):
    """`enabled` names the sentences and the UBX messages that commands have left on."""

    def __init__(self, port: str, baud: int, version: int) -> None:
        super().__init__(port, baud)
        self.enabled = set(SENTENCES)
        self._protocols = _UBX_BIT | _NMEA_BIT
        self._version = version
        self._heard = bytearray()
        self._turn = threading.Lock()  # a reply never lands inside an epoch

    def send(self, solution: Solution) -> None:
        with self._turn:
            epoch = _frames(solution) if self._protocols & _UBX_BIT else {}
            epoch |= _sentences(solution) if self._protocols & _NMEA_BIT else {}
            self.serial.write(b"".join(epoch[name] for name in epoch if name in self.enabled))

    def _step(self) -> None:
        heard = self._heard
        heard += self.serial.read(max(1, self.serial.in_waiting))
        while (start := heard.find(_SYNC)) >= 0:  # probes for other makes are passed over
            del heard[:start]
            size = _FRAMING_BYTES + int.from_bytes(heard[4:6], "little")
            if len(heard) < size:
                return
            frame = bytes(heard[:size])
            del heard[:size]
            if isvalid_checksum(frame):
                with self._turn:
                    self.serial.write(self._obey(frame[2:4], frame[6:-2]))

    def _obey(self, message: bytes, payload: bytes) -> bytes:
        """Returns the reply."""
        name = UBX_MSGIDS.get(message)
        if name == "MON-VER":
            software, hardware, extension = (text.encode() for text in _MODELS[self._version])
            version = software.ljust(30, b"\0") + hardware.ljust(10, b"\0")
            return _frame(name, payload=version + extension.ljust(30, b"\0"))
        if message[0] != _CFG_CLASS:
            return b""
        answer = "ACK-ACK"
        if name == "CFG-PRT" and len(payload) == 20:
            if payload[0] == _UART1:
                self._protocols = payload[14]
        elif name == "CFG-MSG" and len(payload) in (3, 8):
            rate = payload[2] if len(payload) == 3 else payload[2 + _UART1]
            (self.enabled.add if rate else self.enabled.discard)(UBX_MSGIDS.get(payload[:2], ""))
        else:
            answer = "ACK-NAK"
        return _frame(answer, clsID=message[0], msgID=message[1])


def _frame(name: str, **fields: Any) -> bytes:
    return bytes(UBXMessage(name.partition("-")[0], name, GET, **fields).serialize())


def _frames(solution: Solution) -> dict[str, bytes]:
    """One epoch's messages by name, in a receiver's order."""
    utc, lat_deg, lon_deg, height_m = solution
    week, in_week = divmod(utc + timedelta(seconds=_LEAP_S) - _GPS_EPOCH, timedelta(weeks=1))
    xyz_m = llh2ecef(lat_deg, lon_deg, height_m)
    xyz = {f"ecef{axis}": round(100 * m) for axis, m in zip("XYZ", xyz_m, strict=True)}
    place = {"lat": lat_deg, "lon": lon_deg, "height": round(1000 * height_m)}
    place["hMSL"] = round(1000 * (height_m - _SEPARATION_M))
    clock = {"year": utc.year, "month": utc.month, "day": utc.day, "validDate": 1}
    clock |= {"hour": utc.hour, "min": utc.minute, "second": utc.second, "validTime": 1}
    gps_time = {"week": week, "leapS": _LEAP_S, "towValid": 1, "weekValid": 1, "leapSValid": 1}
    messages: dict[str, dict[str, Any]] = {
        "NAV-SOL": {"week": week, "gpsFix": 3, "gpsfixOK": 1, "wknSet": 1, "towSet": 1} | xyz,
        "NAV-PVT": {"fixType": 3, "gnssFixOk": 1, "numSV": 12} | clock | place,
        "NAV-POSECEF": xyz,
        "NAV-POSLLH": place,
        "NAV-DOP": {"pDOP": 1.1, "hDOP": 0.6, "vDOP": 0.9},
        "NAV-VELECEF": {},
        "NAV-TIMEGPS": gps_time,
        "NAV-EOE": {},
    }
    in_week_ms = in_week // timedelta(milliseconds=1)
    return {name: _frame(name, iTOW=in_week_ms, **fields) for name, fields in messages.items()}


def _sentences(solution: Solution) -> dict[str, bytes]:
    utc, lat_deg, lon_deg, height_m = solution
    where = f"{_angle(lat_deg, 2, 'NS')},{_angle(lon_deg, 3, 'EW')}"
    heights = f"{height_m - _SEPARATION_M:.3f},M,{_SEPARATION_M:.3f},M"
    bodies = (
        f"GNRMC,{utc:%H%M%S}.00,A,{where},0.0,,{utc:%d%m%y},,,A",
        f"GNGGA,{utc:%H%M%S}.00,{where},1,12,0.6,{heights},,",
        "GNGSA,A,3,02,05,07,13,15,18,20,30,,,,,1.1,0.6,0.9",
    )
    return {body[2:5]: f"${body}*{calc_checksum(body)}\r\n".encode() for body in bodies}


def _angle(value_deg: float, width: int, letters: str) -> str:
    degrees, minutes = divmod(round(abs(value_deg) * 60, 7), 60)
    return f"{degrees:0{width}.0f}{minutes:010.7f},{letters[value_deg < 0]}"
