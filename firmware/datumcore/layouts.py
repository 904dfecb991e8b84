"""The sentences that the bridge knows, and which field holds what. Field 0 means "none"."""

from .addresses import address_table
from .compat import Record

# Kinds of sentence.
FIX = 0
FEET = 1  # an altitude alone, in feet
DATUM_CODE = 2
DATUM_NAME = 3
OTHER_POSITION = 4  # a waypoint or the like, which is counted and left alone
POSITIONLESS = 5  # known only to a strict bridge

# What a fix's height field holds.
ALTITUDE = 0
ELLIPSOIDAL = 1
ELLIPSOIDAL_AFTER_EHT = 2

MAX_FIELD = 18  # the last one that a layout looks at


class Layout(Record):
    kind = FIX
    has_talker = False
    needed = 0  # fields that must be there
    time = 0
    date_size = 0  # characters ahead of the time, in its field
    latitude = 0
    longitude = 0
    in_degrees = False  # signed, and not `ddmm.mm` with a letter in the next field
    height = 0
    height_is = ALTITUDE
    separation = 0
    has_units = False  # in the field after each height
    status = 0
    void_begins = 0  # the fix is void if the status begins with this character,
    void_only = 0  # or if it has nothing but this one


# fmt: off
_GGA = Layout(has_talker=True, needed=11, time=1, latitude=2, longitude=4,
              height=9, separation=11, has_units=True, status=6, void_only=ord("0"))
_GNS = Layout(has_talker=True, needed=10, time=1, latitude=2, longitude=4,
              height=9, separation=10, status=6, void_only=ord("N"))
_RMC = Layout(has_talker=True, needed=6, time=1, latitude=3, longitude=5,
              status=2, void_begins=ord("V"))
_GLL = Layout(has_talker=True, needed=4, time=5, latitude=1, longitude=3,
              status=6, void_begins=ord("V"))
_WAYPOINT = Layout(kind=OTHER_POSITION, latitude=2)

# The commonest come first. A closing H is the second antenna of a Unicore receiver.
_KNOWN = (
    (b"$--GGA,", _GGA), (b"$--RMC,", _RMC), (b"$--GLL,", _GLL), (b"$--GNS,", _GNS),
    (b"$--GGAH,", _GGA), (b"$--RMCH,", _RMC), (b"$--GLLH,", _GLL), (b"$--GNSH,", _GNS),
    (b"$PUBX,00,",
     Layout(needed=8, time=2, latitude=3, longitude=5, height=7, height_is=ELLIPSOIDAL,
            status=8, void_begins=ord("N"))),
    (b"$PTNL,GGK,",
     Layout(needed=11, time=2, latitude=4, longitude=6, height=11, height_is=ELLIPSOIDAL_AFTER_EHT,
            status=8, void_only=ord("0"))),
    (b"$PASHR,POS,",
     Layout(needed=9, time=4, latitude=5, longitude=7, height=9, height_is=ELLIPSOIDAL)),
    (b"$PSTI,030,",
     Layout(needed=8, time=2, latitude=4, longitude=6, height=8, status=3, void_begins=ord("V"))),
    (b"$PGRMF,",
     Layout(needed=11, time=4, latitude=6, longitude=8, status=11, void_only=ord("0"))),
    (b"$KSXT,",
     Layout(needed=10, time=1, date_size=8, latitude=3, longitude=2, in_degrees=True, height=4,
            status=10, void_only=ord("0"))),
    (b"$PQTMPVT,",
     Layout(needed=12, time=4, latitude=9, longitude=10, in_degrees=True, height=11, separation=12,
            status=6, void_only=ord("0"))),
    (b"$PQTMNAV,",
     Layout(needed=16, time=4, latitude=13, longitude=14, in_degrees=True, height=15, separation=16,
            status=11, void_only=ord("0"))),
    (b"$PQTMDRPVA,",
     Layout(needed=8, time=3, latitude=5, longitude=6, in_degrees=True, height=7, separation=8,
            status=4, void_only=ord("0"))),
    (b"$PGRMZ,", Layout(kind=FEET, needed=1, height=1)),
    (b"$--DTM,", Layout(kind=DATUM_CODE)),
    (b"$PGRMM,", Layout(kind=DATUM_NAME)),
    (b"$--BWC,", _WAYPOINT), (b"$--BWR,", _WAYPOINT), (b"$--BEC,", _WAYPOINT),
    (b"$--TLL,", _WAYPOINT), (b"$PERC,GPavp,", _WAYPOINT),
    (b"$--WPL,", Layout(kind=OTHER_POSITION, latitude=1)),
    (b"$--RMB,", Layout(kind=OTHER_POSITION, latitude=6)),
    (b"$--LLQ,", Layout(kind=OTHER_POSITION, latitude=3)),
    (b"$PTNL,PJK,", Layout(kind=OTHER_POSITION, latitude=4)),
)
# fmt: on

ADDRESSES = address_table([address for address, _ in _KNOWN])
# A bit for each letter that an address has in that place: `$GPGSV` has none of them.
TELLING_AT = len("$--G")
TELLING_LETTERS = sum({1 << address[TELLING_AT] % 32 for address, _ in _KNOWN})
LAYOUTS = tuple([layout for _, layout in _KNOWN] + [Layout(kind=POSITIONLESS)])  # in that order
POSITIONLESS_ROW = len(_KNOWN)
