"""What the reference made of each stretch of a stream, in enough detail to check a board by.

Joined in order, the pieces' `source` is the input and their `output` is what `convert` writes.
"""

import datetime
from dataclasses import dataclass
from typing import Literal, NamedTuple

from datumlink.nmea._layouts import Layout
from datumlink.nmea._ubx_layouts import FrameLayout

Quantity = Literal[
    "lat_deg",  # unless `in_degrees`, printed as ddmm.mm, with N or S in the next field
    "lon_deg",  # unless `in_degrees`, printed as dddmm.mm, with E or W in the next field
    "orthometric_height_m",
    "separation_m",
    "ellipsoidal_height_m",
    "altitude_ft",
    "lat_offset_min",  # DTM: printed without a sign, with N or S in the next field
    "lon_offset_min",  # DTM: printed without a sign, with E or W in the next field
    "height_offset_m",
    "northing_m",
    "easting_m",
    "x_m",
    "y_m",
    "z_m",
]


class Position(NamedTuple):
    lat_deg: float
    lon_deg: float
    ellipsoidal_height_m: float


class Number(NamedTuple):
    """A field that was computed, and how it is to be printed."""

    field: int  # its index in the sentence split at commas; the address is 0
    quantity: Quantity
    expected: float  # signed and unrounded
    decimals: int  # for an angle with minutes, of those
    min_whole_digits: int = 1  # before the point, padded with zeros: 4 for ddmm, 5 for dddmm
    prefix: str = ""  # text ahead of the number, such as EHT
    received: float | None = None  # what the input had in this field, if anything
    in_degrees: bool = False  # an angle printed as signed degrees, without a hemisphere


class FrameNumber(NamedTuple):
    """A value that was computed, and where its frame has it. Offsets count from the sync byte."""

    quantity: Quantity
    expected: float  # unrounded, in degrees or metres
    offset: int  # of the main part: 32 bits, signed and little-endian
    unit: float
    fine_offset: int | None  # of a signed byte that adds to it, if the frame has one
    fine_unit: float
    received: float


@dataclass(slots=True)
class _Piece:
    source: bytes  # a sentence includes its line ending
    output: bytes
    line: int  # of the input, from 1


@dataclass(slots=True)
class Passed(_Piece):
    """Bytes that come out unchanged, but for the line ending that `--strict` may add.

    A frame, or a sentence that was counted, is a piece of its own, and `reason` names its counter.
    Where the runs of other bytes are cut depends on how the input was fed.
    """

    reason: str | None = None


@dataclass(slots=True)
class Withheld(_Piece):
    """Bytes that `--strict` holds back, cut as `Passed` ones are. Its `output` is empty."""

    reason: str | None = None


@dataclass(slots=True)
class Dropped(_Piece):
    """An incoming DTM or PGRMM that is no longer true. Its `output` is empty."""

    conflicts: bool = False  # it contradicts the source datum


@dataclass(slots=True)
class Added(_Piece):
    """A sentence sent with a fix. Its `source` is empty and its `line` is the fix's.

    Fields other than `numbers` (and the hemisphere letters after them) are exactly as in `output`.
    """

    name: Literal["DTM", "PDLGK"]
    numbers: tuple[Number, ...]  # none in a PDLGK too far from its meridian
    follows: bool = False  # its fix is the `Fix` before it, and not the next


@dataclass(slots=True)
class Fix(_Piece):
    """A rewritten sentence.

    Fields other than `numbers` (and the hemisphere letters after them) are exactly as in `output`.
    They are as in `source` too, except that the unit of a filled separation becomes `M`.
    """

    layout: Layout
    numbers: tuple[Number, ...]
    time_s: float | None  # since midnight, if the sentence has a time of day
    begins_epoch: bool
    # The three positions are None in PGRMZ. Without a height of its own, a sentence has here the
    # ellipsoidal height at which it was shifted.
    received: Position | None
    target: Position | None
    wgs84: Position | None
    has_height: bool  # whether it came with a height or an altitude
    receiver_separation_m: float | None  # in PSTI,030 and KSXT, the borrowed one
    undulation_m: float | None  # N at the WGS 84 position; None outside every tile
    void: bool = False  # the receiver flags the position as no fix
    altitude_is_unexplained: bool = False  # it has no separation, and no option says what it means


@dataclass(slots=True)
class FrameFix(_Piece):
    """A rewritten UBX frame. All but `numbers` and the checksum is as in `source`."""

    layout: FrameLayout
    numbers: tuple[FrameNumber, ...]
    time_s: float | None  # UTC since midnight, if the frame tells it
    begins_epoch: bool  # its time of week is not that of the rewritten frame before it
    received: Position  # of XYZ too
    target: Position
    wgs84: Position
    has_height: bool
    receiver_separation_m: float | None  # h - hMSL; None for XYZ
    undulation_m: float | None  # N at the WGS 84 position; None outside every tile
    void: bool
    date: datetime.date | None


Piece = Passed | Withheld | Dropped | Added | Fix | FrameFix
