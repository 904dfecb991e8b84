"""The datums that a file names, held against --from."""

import re
from functools import lru_cache

import numpy as np

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import read_header
from datumlink._readers.text import quote
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.points._options import Reading
from datumlink.reference.datums import Datum, get_datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.systems import System, read_system

_EPSG = re.compile(r"\s*(?:(?:urn:ogc:def:crs:)?epsg[ :_]*)?(\d{4,6})\s*", re.IGNORECASE)
_WGS84 = re.compile(
    r"(ogc:)?crs:?84|w84|ll84|(wgs|world geodetic system)[ _-]?((19)?84)?", re.IGNORECASE
)
_OF_YEAR = re.compile(r"систем\w+ координат 19(42|95)", re.IGNORECASE)
_UTM_ZONE = re.compile(r"utm[ _-]*(?:zone[ _]*)?(\d\d?)([a-z]?)\b", re.IGNORECASE)


class DatumMarks:
    def __init__(self, source: Datum, reading: Reading) -> None:
        self._source, self._reading = source, reading
        self.is_wgs84 = source.dtm_code == "W84"
        self.is_confirmed = False  # something in the file has named the source
        self.overruled: str | None = None  # a mark that --from was allowed to stand against

    def is_known(self, text: str) -> bool:
        return text.strip() == self._source.name or _system(text) is not None

    def agrees(self, text: str) -> bool:
        system = _system(text)
        if system is None:
            return text.strip() == self._source.name
        # People write WGS 84 for any of its realisations.
        is_wgs84 = system.datum.name == "wgs84" and self.is_wgs84
        return is_wgs84 or (system.datum.name, system.datum.ellipsoid) == (
            self._source.name,
            self._source.ellipsoid,
        )

    def check(self, text: str, is_plane: bool) -> None:
        """A mark on the coordinates themselves: in their header, or in their row."""
        if _names_nothing(text) or (known.GRID_NAME.search(text) and not is_plane):
            return
        if self.agrees(text) and self._has_its_grid(text, is_plane):
            self.is_confirmed = True
        elif self.is_known(text) or not self._may_overrule(text, is_plane):
            raise InputError(f"it is marked {quote(text)}, {self._cure(text, is_plane)}")
        elif self.overruled not in (None, text):
            raise InputError(f"it is marked {quote(text)}, unlike the rows above; split the file")
        else:
            self.overruled = text

    def check_system(self, text: str) -> None:
        """A mark that also says whether the coordinates are plane ones."""
        system = _system(text)
        is_plane = bool(system.grid if system else self._reading.grid)
        if is_plane != bool(self._reading.grid):
            raise InputError(f"it is marked {quote(text)}; give --from {text}")
        self.check(text, is_plane)

    def check_remark(self, texts: list[str], is_plane: bool, is_hedged: bool = False) -> None:
        """The datums of a title or a comment, which may speak of something else."""
        texts = [text for text in texts if is_plane or not known.GRID_NAME.search(text)]
        others = [t for t in texts if not (self.agrees(t) and self._has_its_grid(t, is_plane))]
        if len(others) < len(texts) and not others:
            self.is_confirmed = True
        if not others:
            return
        other = min(others, key=lambda text: not known.GRID_NAME.search(text))
        if self.is_confirmed and self.is_known(other) and others == texts and not is_hedged:
            raise InputError(
                f"it names {quote(other)}, though the file names {self._source.title} too; "
                "give a file with one datum"
            )
        if not self._may_overrule(other, is_plane):
            also = (
                "" if self._reading.source_is_given else f", or --from {self._source.name} if not"
            )
            raise InputError(
                f"it names {quote(other)}, {self._cure(other, is_plane)} if that is what the "
                f"points are on{also}"
            )
        if others == texts:
            self.overruled = self.overruled or other

    def notes(self) -> list[str]:
        if not self.overruled or self.caveats():
            return []
        return [f"the points are marked {quote(self.overruled)}, and taken as {self._source.title}"]

    def caveats(self) -> list[Caveat]:
        """For a datum that we can tell from the source. Any other may be its local name."""
        text = self.overruled
        if not text or known.GRID_NAME.search(text):
            return []
        if not self.is_known(text) and not (self.is_wgs84 and known.DATUM.search(text)):
            return []
        message = (
            f"the file names {quote(text)}, but the points are taken as {self._source.title}, "
            "as --from says; check that it is right"
        )
        return [Caveat("datum_overruled", message)]

    def is_other_utm_zone(self, text: str) -> bool:
        """Whether the grid is a zone of UTM, and `text` names another. S may be a northern band."""
        grid, named = self._reading.grid, _UTM_ZONE.search(text)
        if not (named and grid and grid.scale == 0.9996 and grid.false_easting_m == 500_000):
            return False
        letter, is_south = named[2].upper(), grid.false_northing_m == 10_000_000
        is_across = letter not in ("", "S") and is_south != (letter < "N")
        return is_across or bool(abs(grid.meridian_offset_deg(6 * int(named[1]) - 183)) > 1e-6)

    def _may_overrule(self, text: str, is_plane: bool) -> bool:
        if is_plane and self.is_other_utm_zone(text):
            return False
        is_grid = is_plane and known.GRID_NAME.search(text)
        return self._reading.source_is_given and not (is_grid and self._reading.grid is None)

    def _has_its_grid(self, text: str, is_plane: bool) -> bool:
        system = _system(text)
        if not is_plane or not system or not system.grid:
            return True
        lon_deg = -float(system.grid.meridian_offset_deg(0.0)) + 0.5
        ours, theirs = (
            grid.forward(self._source.ellipsoid, 50.0, lon_deg)[:2]
            if abs(grid.meridian_offset_deg(lon_deg)) < 4
            else (np.nan, np.nan)
            for grid in (self._reading.grid or GaussKruger(), system.grid)
        )
        return bool(np.allclose(ours, theirs, rtol=0, atol=0.001))

    def _cure(self, text: str, is_plane: bool) -> str:
        if system := _system(text):
            code = _EPSG.fullmatch(text)
            is_coded = code and (system.datum.name == "custom" or (is_plane and system.grid))
            name = f"EPSG:{code[1]}" if code and is_coded else system.datum.name
            return f"not {self._source.title}; give --from {name}"
        if known.GRID_NAME.search(text):
            return "which is a grid; give --from with its EPSG code or definition"
        return "which is no datum known here; give --from with its EPSG code or definition"


class AnyDatum(DatumMarks):
    def __init__(self) -> None:
        super().__init__(get_datum("wgs84"), Reading())

    def agrees(self, text: str) -> bool:
        return True

    def _has_its_grid(self, text: str, is_plane: bool) -> bool:
        return True


def _names_nothing(text: str) -> bool:
    """As `n/a` or `Geographic` in a column of datums."""
    header = read_header(text)
    is_general = not (header.unknown or header.datum)
    return is_general or bool(known.NO_VALUE.fullmatch(text)) or text.strip().lower() == "unknown"


@lru_cache(maxsize=64)
def _system(text: str) -> System | None:
    """Never by `read_system` of the text itself, which would take it for the name of a file."""
    if _WGS84.fullmatch(text):
        return System(get_datum("wgs84"))
    if year := _OF_YEAR.fullmatch(text):
        return System(get_datum(f"sk{year[1]}"))
    try:
        code = _EPSG.fullmatch(text)
        return read_system(f"EPSG:{code[1]}") if code else System(get_datum(text[:100]))
    except InputError:
        names = {match[0] for match in known.DATUM.finditer(text[:100])}
        return _system(names.pop()) if len(names) == 1 and names != {text} else None
