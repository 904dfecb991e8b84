"""UBX streams, made and spoiled by pyubx2's layouts."""

from pynmeagps import llh2ecef
from pyubx2 import GET, UBX_PAYLOADS_GET, UBXMessage

from hil.frames import ubx

GEODETIC = ("lon", "lat", "height", "hMSL")
XYZ = ("ecefX", "ecefY", "ecefZ")
FIELDS = {
    "NAV-PVT": GEODETIC,
    "NAV-POSLLH": GEODETIC,
    "NAV-HPPOSLLH": GEODETIC,
    "NAV-PVAT": GEODETIC,
    "HNR-PVT": GEODETIC,
    "NAV2-PVT": GEODETIC,
    "NAV-POSECEF": XYZ,
    "NAV-HPPOSECEF": XYZ,
    "NAV-SOL": XYZ,
    "NAV2-POSECEF": XYZ,
}
_VALID = ("gnssFixOk", "gnssFixOK", "gpsfixOK", "GPSfixOK")


def frame(name, second=0, lat_deg=43.3, lon_deg=42.0, height_m=120.0):
    xyz_cm = (round(100 * axis_m) for axis_m in llh2ecef(lat_deg, lon_deg, height_m))
    values = {"lat": lat_deg, "lon": lon_deg, "height": round(1000 * height_m), "hMSL": 90_000}
    values |= dict(zip(XYZ, xyz_cm, strict=True)) | dict.fromkeys(_VALID, 1)
    return UBXMessage(name.partition("-")[0], name, GET, iTOW=1000 * second, **values).serialize()


def drive(seconds, *names):
    return b"".join(
        frame(name, second, 43.3 + second / 7000, 42 + second / 9000)
        for second in range(seconds)
        for name in names
    )


def place(name, field):
    """The bytes of a frame that hold a field."""
    start = 6
    for key, kind in UBX_PAYLOADS_GET[name].items():
        size = int((kind[0] if isinstance(kind, tuple) else kind)[1:])
        if key == field:
            return slice(start, start + size)
        start += size
    raise KeyError(field)


def with_bytes(data, where, new):
    """One frame with other bytes in one place, under a good checksum."""
    changed = bytearray(data)
    changed[where] = new
    return ubx(bytes(changed[6:-2]), data[2:4])


def plus(name, **amounts):
    """Add to integer fields of a stream of one frame."""

    def spoil(data):
        for field, amount in amounts.items():
            where = place(name, field)
            value = int.from_bytes(data[where], "little", signed=True) + amount
            new = value.to_bytes(where.stop - where.start, "little", signed=True)
            data = with_bytes(data, where, new)
        return data

    return spoil
