"""The messages that `--strict` lets through because they hold no position.

Addresses are written as `--allow` takes them. docs/stream.md says how they are matched.
"""

__all__: list[str] = []

_ANY_TALKER = "GSV GSA GST GRS GBS VTG ZDA TXT HDT HDG HDM THS ROT VLW RLM"
_MAKERS = "PGRME PGRMT PGRMV PUBX,03 PUBX,04 PFLAU PQTMEPE PQTMVEL PQTMDOP"
_REPLIES = "PMTK001 PMTK010 PMTK011 PMTK705 PAIR001 PQTMVERNO PASHR,ACK PASHR,NAK"
# Raw measurements, notices, replies, monitoring, sensors and signatures.
_UBX_CLASSES = "02 04 05 06 0A 10 27"
# Status, precision, attitude, velocity, time, satellites and baselines.
_UBX_NAV = "03 04 05 09 11 12 20 21 22 23 24 25 26 27 30 31 32 34 35 36 39 3C 3D 42 43 60 61 62 63"
_UBX_OTHERS = "0D-01 0D-03 28-01 28-02"

POSITIONLESS = (
    *f"{_ANY_TALKER} {_MAKERS} {_REPLIES}".split(),
    *(f"UBX-{name}" for name in f"{_UBX_CLASSES} {_UBX_OTHERS}".split()),
    *(f"UBX-{nav}-{number}" for nav in ("01", "29") for number in _UBX_NAV.split()),
)
