"""The UBX messages of docs/stream.md, as one table. Offsets count from the start of the payload."""

from dataclasses import dataclass, replace

_NAV, _NAV2 = 0x01, 0x29

# NAV-STATUS has no position. It begins with the time of week, and bit 0 of its flags says "fix".
NAV_STATUS, NAV_STATUS_FLAGS = 0x0103, 5


@dataclass(frozen=True)
class FrameLayout:
    """Where one UBX message keeps its values. But for `tow`, an offset of 0 means it has none."""

    name: str
    message_class: int
    message_id: int
    lengths: tuple[int, ...]  # of the payload
    position: int  # longitude, latitude, ellipsoidal height and hMSL; or X, Y and Z
    is_xyz: bool = False
    fine: int = 0  # a signed byte more for each of them
    flags: int = 0
    void_bit: int = 0  # what bit 0 of the flags is in a void position
    # The rest is read only for tracks.
    tow: int = 0  # the GPS time of week, which the frames of one epoch share
    week: int = 0
    year: int = 0  # month, day, hour, minute and second follow
    nanoseconds: int = 0
    time_flags: int = 0
    fix_type: int = 0
    satellites: int = 0
    has_rtk_flags: bool = False

    @property
    def is_secondary(self) -> bool:
        """NAV2 is a receiver's second solution."""
        return self.message_class == _NAV2


# fmt: off
_NAV_LAYOUTS = (
    FrameLayout("NAV-POSLLH", _NAV, 0x02, (28,), position=4),
    FrameLayout("NAV-PVT", _NAV, 0x07, (84, 92), position=24, flags=21,
                year=4, nanoseconds=16, time_flags=11, fix_type=20, satellites=23,
                has_rtk_flags=True),
    FrameLayout("NAV-HPPOSLLH", _NAV, 0x14, (36,), position=8, fine=24, flags=3, void_bit=1, tow=4),
    FrameLayout("NAV-PVAT", _NAV, 0x17, (116,), position=28, flags=25,
                year=6, nanoseconds=20, time_flags=5, fix_type=24, satellites=27,
                has_rtk_flags=True),
    FrameLayout("NAV-POSECEF", _NAV, 0x01, (20,), position=4, is_xyz=True),
    FrameLayout("NAV-SOL", _NAV, 0x06, (52,), position=12, is_xyz=True, flags=11,
                week=8, fix_type=10, satellites=47),
    FrameLayout("NAV-HPPOSECEF", _NAV, 0x13, (28,), position=8, is_xyz=True, fine=20, flags=23,
                void_bit=1, tow=4),
)
FRAME_LAYOUTS = (
    *_NAV_LAYOUTS,
    *(replace(layout, name=layout.name.replace("NAV", "NAV2"), message_class=_NAV2)
      for layout in _NAV_LAYOUTS),
    FrameLayout("HNR-PVT", 0x28, 0x00, (72,), position=20, flags=17,
                year=4, nanoseconds=12, time_flags=11, fix_type=16),
)
# fmt: on
