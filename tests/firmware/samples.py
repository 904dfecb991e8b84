"""One of every sentence and frame that the bridge knows, and ways to damage them."""

import random
import struct

from hil.frames import rtcm, ubx
from tests.support import sentence

AT = "5545.00000000,N,03737.20000000,E"
BODIES = [
    f"GNGGA,120000.00,{AT},4,19,0.7,135.487,M,14.513,M,1.0,0002",
    f"GPGGA,120001,{AT},1,05,8.3,00258.9,M,,,,",
    "GPGGAH,120001.00,3349.0337,S,-1843.9282,W,1,07,2.3,-0.4,M,-0033.3,M,,",
    "GPGGA,120002,8959.99,N,17959.9999,W,1,07,2.3,99970,M,30,M,,",
    f"GNGNS,120002.00,{AT},ANNA,07,1.1,196.4,8.3,,0000",
    f"GNRMC,120002.00,A,{AT},0.23,4.94,250215,,,A",
    f"GPGLL,{AT},120003,A,A",
    "GPGLL,0000.01,S,00000.00,W",
    f"PUBX,00,120004.00,{AT},71.532,G3,49,31,0.267,0.00,-0.120,,4.39,2.76,2.33,4,0,0",
    f"PTNL,GGK,120005.00,122017,{AT},4,10,3.5,EHT370.269,M",
    f"PASHR,POS,0,03,120005.00,{AT},058.48,,359.4,000.0,+000.0,2.2,2.2,0.0,1.0,BQ00",
    f"PSTI,030,120006.000,A,{AT},1127.630,-0.00,-0.01,0.03,290322,R,1.000,1.000",
    f"PGRMF,290,293896,160305,120007,13,{AT},A,2,0,226,2,1",
    "KSXT,20260615120008.00,37.62000000,55.75000000,135.5000,90.00,0.10,90.00,0.01,0.00,3,3,20",
    "PQTMPVT,1,129618000,20260615,120009.000,4,3,24,18,-33.8125,-018.7321,135.500,14.500,0.001,0",
    "PQTMNAV,1,1,1,120010.000,20260615,1,2423,18,,,12,,55.75000000,37.62000000,135.5,0.0,,,0.01",
    "PQTMDRPVA,1,75000,120011.000,0,55.750000001,37.62,135.500,,0.1,0.1,0.0,0.1,1.2,0.3,90.0",
    "GPRMC, 120012 , V, 5545.0000 , n,03737.2000,E ,0.23,4.94,250215,,,N",
    "PGRMZ,125,f,3",
    "PGRMM,WGS 84",
    "PGRMM,Pulkovo 1942",
    "GPLLQ,120000.00,061526,413377.100,M,6179112.200,M,3,12,0.010,135.500,M",
    "PUBX,04,120000.00,150626,129618.00,2423,18,0,0.0,21",
    "GNDTM,W84,,0.0,N,0.0,E,0.0,W84",
    "GPDTM,P90,,0.0,N,0.0,E,0.0,W84",
    "GPWPL,4917.16,N,12310.64,W,003",
    "GPGSV,3,3,10,28,26,288,33,32,38,065,43",
]


_NOISE = [
    b"$",
    b"$GP",
    b"*",
    b"\r",
    b"\n",
    b"\xb5",
    b"\xb5b\x01\x07\xff\x00",
    b"\xd3\x00\x80",
    b"\0",
    b"\\s:GP0001*2E\\",
    b"12:00:00 ",
    b"!AIVDM,1,1,,,144FV@0P00Rd=O0Oq`400?v00000,0*01\r\n",
]
_FIELDS = ["", "0", "1", "A", "V", "N", "S", "W", "M", "f", "-", ".", "+1", "-0", "EHT", "9000",
           "18000.0", "5960.0", "-999.99", "100000", "104000.1", "80000", "999999999",
           "1234567890", "3001", "60", "1.123456789012", "1.1234567890123", "000000001.5",
           "0" * 150, " ", " 1 ", "m", "e", "0.0", "0.000000001", "-90",
           "180.000000001", "F"]  # fmt: skip


def _damaged_sentence(seeded):
    fields = seeded.choice(BODIES).split(",")
    for _ in range(seeded.choice([0, 0, 1, 1, 2])):
        fields[seeded.randrange(1, len(fields))] = seeded.choice(_FIELDS)
    if seeded.random() < 0.1:
        del fields[seeded.randrange(1, len(fields)) :]
    ending = seeded.choice([b"\r\n", b"\r\n", b"\n", b"\r", b"\r\r\n", b"\r\r\r", b""])
    if seeded.random() < 0.2:
        return b"$" + ",".join(fields).encode() + ending
    return sentence(",".join(fields), ending)


# Class and id, the payload's length, and where its position and fine parts are.
_GEODETIC = [("0102", 28, 4, 0), ("0107", 92, 24, 0), ("2907", 84, 24, 0), ("0114", 36, 8, 24),
             ("0117", 116, 28, 0), ("2800", 72, 20, 0)]  # fmt: skip
_XYZ = [("0101", 20, 4, 0), ("2906", 52, 12, 0), ("0113", 28, 8, 20)]
_GEODETIC_PLACES = [
    (376200000, 557500000, 150000, 135487),
    (-187321370, -338172283, -400, 32900),
    (1799999999, 899999999, 100_000_000, -104_000_000),
    (0, 0, 0, -17000),
]
_XYZ_PLACES = [(284989100, 219630200, 524894700), (-3, 4, -635675200), (637813700, 0, 0)]
_NUMBERS = [0, 1, -1, 2**31 - 1, -(2**31), 2**30, -(2**30), 900000001, -1800000000, -1000001]


def _position_frame(seeded):
    is_xyz = seeded.random() < 0.4
    message, size, at, fine_at = seeded.choice(_XYZ if is_xyz else _GEODETIC)
    numbers = list(seeded.choice(_XYZ_PLACES if is_xyz else _GEODETIC_PLACES))
    if seeded.random() < 0.3:
        numbers[seeded.randrange(len(numbers))] = seeded.choice(_NUMBERS)
    payload = bytearray(seeded.randbytes(size))
    struct.pack_into(f"<{len(numbers)}i", payload, at, *numbers)
    if fine_at and seeded.random() < 0.5:
        payload[fine_at : fine_at + len(numbers)] = bytes(len(numbers))
    if seeded.random() < 0.1:
        del payload[seeded.choice([0, size - 1]) :]
    return ubx(bytes(payload), bytes.fromhex(message))


def _other_frame(seeded):
    if seeded.random() < 0.5:
        return rtcm(seeded.choice([b"\x3e\xd0", b"\x40\x80", b"\x43\x50", b"\x3e"]))
    return ubx(seeded.randbytes(4), bytes.fromhex(seeded.choice(["0501", "0104", "0d04", "013b"])))


def damaged_stream(seed):
    """Sentences and frames with odd fields, frames around sentences, noise, flips and cuts."""
    seeded = random.Random(seed)
    pieces = []
    for _ in range(16):
        piece = _damaged_sentence(seeded)
        kind = seeded.random()
        if kind < 0.1:
            piece = seeded.choice([ubx, rtcm])(piece + seeded.randbytes(seeded.randrange(9)))
        elif kind < 0.2:
            piece = seeded.choice(_NOISE)
        elif kind < 0.4:
            piece = _position_frame(seeded)
        elif kind < 0.45:
            piece = _other_frame(seeded)
        piece = bytearray(piece)
        if seeded.random() < 0.1:
            piece[seeded.randrange(len(piece))] ^= 1 << seeded.randrange(8)
        if seeded.random() < 0.05:
            del piece[seeded.randrange(len(piece)) :]
        pieces.append(piece)
    return b"".join(pieces)
