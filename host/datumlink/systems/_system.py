"""One end of a conversion."""

from dataclasses import dataclass

from datumlink.reference.areas import Area
from datumlink.reference.datums import CUSTOM, Datum
from datumlink.reference.gauss_kruger import GaussKruger


@dataclass(frozen=True)
class System:
    """A datum, and perhaps a grid on it."""

    datum: Datum
    grid: GaussKruger | None = None
    title: str | None = None  # of a projected system
    extents: tuple[Area, ...] = ()  # areas of use, besides that of a datum that we know
    notes: tuple[str, ...] = ()
    epsg_datum: int | None = None  # the geographic system's code, if only EPSG knows the datum

    @property
    def is_adrift(self) -> bool:
        """Whether nothing ties its datum to any other."""
        return self.datum.name == CUSTOM and self.datum.to_wgs84 is None
