"""The places of a map file, converted."""

import marshal
import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

import numpy as np

from datumlink._readers.headers import read_header
from datumlink._readers.numbers import parse_latitude, parse_longitude, parse_number
from datumlink._readers.rows import MAX_COLUMNS, too_wide
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.geoid import Geoid
from datumlink.points._maps.place import Place, Remarks
from datumlink.points._options import Reading
from datumlink.points._positions import Form, HeightKind, Positions, move
from datumlink.points._source import Batch, CsvStyle, Fault, Layout, Records
from datumlink.points._table.datums import DatumMarks
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import Settings

_BATCH_PLACES = 1024
_UNUSED_ALTITUDE = "altitude_above_ground"
_KINDS: tuple[HeightKind, ...] = ("ellipsoidal", "orthometric")  # a record's fourth value


class MapSource:
    """Reads all of `places` into `spool` first, since the last may have a field of its own."""

    def __init__(
        self,
        places: Iterator[Place],
        remarks: Remarks,
        spool: IO[bytes],
        name: str,
        reading: Reading,
        settings: Settings,
        geoid: Geoid,
    ) -> None:
        self._spool, self._remarks, self._reading = spool, remarks, reading
        self._settings, self._geoid = settings, geoid
        self._batch_count = 0
        keys: dict[str, None] = {}
        while batch := [self._with_height(place) for place in islice(places, _BATCH_PLACES)]:
            for place in batch:
                keys |= dict.fromkeys(place.fields)
            if len(keys) > MAX_COLUMNS:
                raise too_wide(name)
            marshal.dump(list(map(tuple, batch)), spool)
            self._batch_count += 1
        if not self._batch_count:
            raise InputError(f"{name} holds no points; check that it is the right file")
        self._marks = DatumMarks(settings.route.source, reading)
        try:
            self._check_datum()
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        self._keys = sorted(keys, key=lambda key: key != "name")
        topics = [read_header(key).topic for key in self._keys]
        name_at, time_at = (topics.index(t) if t in topics else None for t in ("name", "time"))
        self.layout = Layout(self._keys, int(name_at == 0), name_at, time_at, False, CsvStyle())

    def read(self) -> Iterator[tuple[Records, list[Fault]]]:
        self._spool.seek(0)
        for _ in range(self._batch_count):
            places, values, faults = [], [], []
            for place in map(Place._make, marshal.load(self._spool)):
                try:
                    values.append(self._values(place))
                    places.append(place)
                except InputError as error:
                    faults.append(Fault(place.line, str(error)))
            columns = [[place.fields.get(key, "") for place in places] for key in self._keys]
            yield Records([place.line for place in places], np.array(values), columns), faults

    def convert(self, records: Records) -> Batch:
        values, settings, grid = records.values, self._settings, self._reading.grid
        source, target = np.empty((2, 4, len(values)))
        for index, kind in enumerate(_KINDS):
            if (rows := values[:, 3] == index).any():
                form = Form("gauss-kruger" if grid else "blh", kind, grid or GaussKruger())
                source[:, rows], target[:, rows] = move(
                    values[rows, :3], form, settings.route, self._geoid, settings.antenna_height_m
                )
        return Batch(Positions(*target), Positions(*source), records.columns)

    def notes(self) -> Iterator[str]:
        yield from self._remarks.notes
        yield from self._marks.notes()

    def caveats(self) -> Iterator[Caveat]:
        yield from self._marks.caveats()

    def _check_datum(self) -> None:
        crs, source = self._remarks.crs, self._settings.route.source
        if crs and not re.search("CRS:?84", crs):
            code = re.search(r"(?i)epsg\D.*?(\d+)$", crs)
            self._marks.check_system(f"EPSG:{code[1]}" if code else crs)
        elif self._reading.grid or not (self._marks.is_wgs84 or source.name.startswith("itrf")):
            raise InputError("its format is in degrees on WGS 84 by definition; leave out --from")

    def _with_height(self, place: Place) -> Place:
        """--height overrules the format."""
        notes = self._remarks.notes
        if self._reading.height:
            return place._replace(height_kind=self._reading.height, separation="")
        if not place.height_kind:
            if not place.height.strip("-0."):
                return place._replace(height="")
            notes[
                "altitudes that are not `absolute` are no heights, and are kept as a column; "
                "if they are above sea level, give --height orthometric"
            ] = None
            return place._replace(height="", fields=place.fields | {_UNUSED_ALTITUDE: place.height})
        if place.height and place.separation.strip("-0."):  # a zero stands for "not known"
            notes["`ele` plus `geoidheight` is read as ellipsoidal height"] = None
            return place._replace(height_kind="ellipsoidal")
        if place.height:
            notes[f"heights are read as {place.height_kind}, as the format defines them"] = None
        return place._replace(separation="")

    def _values(self, place: Place) -> tuple[float, ...]:
        if not (place.lat and place.lon):
            raise InputError("a coordinate is missing; fill it in")
        height_m = parse_number(place.height) if place.height else math.nan
        height_m += parse_number(place.separation) if place.separation else 0
        kind = _KINDS.index(place.height_kind or "ellipsoidal")
        if self._reading.grid:
            return parse_number(place.lat), parse_number(place.lon), height_m, kind
        if max(abs(parse_number(place.lat)), abs(parse_number(place.lon))) >= 1000:
            raise InputError("its coordinates are metres, not degrees; export the file in WGS 84")
        return parse_latitude(place.lat), parse_longitude(place.lon), height_m, kind
