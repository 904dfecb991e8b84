"""The sentences named in docs/stream.md, as one table of fields. Field 1 follows the address."""

from dataclasses import dataclass, replace
from typing import Literal

ANY_TALKER = "--"

Role = Literal["fix", "waypoint", "dtm"]
FixTest = Literal["always", "is", "is or empty", "is not", "has other than", "does not begin with"]


@dataclass(frozen=True)
class Layout:
    """Where one kind of sentence keeps its values. A field number of 0 means that it has none."""

    address: str
    role: Role = "fix"
    time: int = 0
    latitude: int = 0  # with minutes, its hemisphere, the longitude and that one's follow
    status: int = 0
    has_fix_if: tuple[FixTest, str] = ("always", " ")  # else the position is void
    altitude: int = 0  # metres above the geoid
    separation: int = 0
    units: bool = False  # a unit field follows the altitude and the separation
    ellipsoidal_height: int = 0
    height_prefix: str = ""
    altitude_ft: int = 0
    min_fields: int = 0
    min_fields_unchecked: int = 0  # without a checksum, where that takes more
    # The rest is read only for tracks.
    quality: int = 0
    satellites: int = 0
    date: int = 0
    month_first: bool = False
    # Where the angles are signed degrees, without minutes or hemispheres.
    longitude_deg: int = 0
    date_digits: int = 0  # of a date that stands ahead of the time, in the same field

    @property
    def name(self) -> str:
        """`GGA`, `PUBX,00` and so on."""
        return self.address.removeprefix(ANY_TALKER)

    @property
    def has_talker(self) -> bool:
        return self.address.startswith(ANY_TALKER)

    @property
    def in_degrees(self) -> bool:
        return self.longitude_deg > 0

    @property
    def longitude(self) -> int:
        return self.longitude_deg or (self.latitude and self.latitude + 2)

    @property
    def vertical(self) -> int:
        """The field of the altitude or ellipsoidal height; no layout has two."""
        return self.altitude or self.ellipsoidal_height or self.altitude_ft


# fmt: off
_STANDARD = (
    Layout("--GGA", time=1, latitude=2, status=6, has_fix_if=("has other than", "0"),
           altitude=9, separation=11, units=True, min_fields=11, min_fields_unchecked=13,
           quality=6, satellites=7),
    Layout("--GNS", time=1, latitude=2, status=6, has_fix_if=("has other than", "N"),
           altitude=9, separation=10, min_fields=10, min_fields_unchecked=12, satellites=7),
    Layout("--RMC", time=1, latitude=3, status=2, has_fix_if=("does not begin with", "V"),
           min_fields=6, date=9),
    Layout("--GLL", time=5, latitude=1, status=6, has_fix_if=("does not begin with", "V"),
           min_fields=4),
)
LAYOUTS = (
    *_STANDARD,
    *(replace(layout, address=layout.address + "H") for layout in _STANDARD),  # Unicore
    Layout("PUBX,00", time=2, latitude=3, status=8, has_fix_if=("does not begin with", "N"),
           ellipsoidal_height=7, min_fields=8, satellites=18),
    Layout("PTNL,GGK", time=2, latitude=4, status=8, has_fix_if=("has other than", "0"),
           ellipsoidal_height=11, height_prefix="EHT", min_fields=11,
           satellites=9, date=3, month_first=True),
    Layout("PASHR,POS", time=4, latitude=5, ellipsoidal_height=9, min_fields=9, satellites=3),
    Layout("PSTI,030", time=2, latitude=4, status=3, has_fix_if=("does not begin with", "V"),
           altitude=8, min_fields=8, date=12),
    Layout("PGRMF", time=4, latitude=6, status=11, has_fix_if=("has other than", "0"),
           min_fields=11, date=3),
    Layout("KSXT", time=1, date_digits=8, latitude=3, longitude_deg=2,
           status=10, has_fix_if=("has other than", "0"), altitude=4, min_fields=10, date=1),
    Layout("PQTMPVT", time=4, latitude=9, longitude_deg=10,
           status=6, has_fix_if=("has other than", "0"), altitude=11, separation=12,
           min_fields=12, min_fields_unchecked=14, satellites=7, date=3),
    Layout("PQTMNAV", time=4, latitude=13, longitude_deg=14,
           status=11, has_fix_if=("has other than", "0"), altitude=15, separation=16,
           min_fields=16, min_fields_unchecked=18, date=5),
    Layout("PQTMDRPVA", time=3, latitude=5, longitude_deg=6,
           status=4, has_fix_if=("has other than", "0"), altitude=7, separation=8,
           min_fields=8, min_fields_unchecked=10),
    Layout("PGRMZ", status=3, altitude_ft=1, min_fields=1),
    Layout("--RMB", "waypoint", latitude=6),
    Layout("--BWC", "waypoint", latitude=2),
    Layout("--BWR", "waypoint", latitude=2),
    Layout("--BEC", "waypoint", latitude=2),
    Layout("--WPL", "waypoint", latitude=1),
    Layout("--TLL", "waypoint", latitude=2),
    Layout("PERC,GPavp", "waypoint", latitude=2),
    Layout("--LLQ", "waypoint", latitude=3),  # these two hold grid metres
    Layout("PTNL,PJK", "waypoint", latitude=4),
    Layout("--DTM", "dtm"),
    Layout("PGRMM", "dtm"),
)
# fmt: on
