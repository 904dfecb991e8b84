"""An NMEA log as a table: one converted point for each epoch."""

import datetime
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from datumlink.geoid import Geoid
from datumlink.nmea import Audit, TrackPoint, read_track
from datumlink.points._positions import Positions
from datumlink.points._source import Batch, CsvStyle, Fault, Layout, Records
from datumlink.settings import Settings

_BATCH_POINTS = 4096


class TrackSource:
    layout = Layout(
        headers=["time_utc", "quality", "satellites"],
        position_at=1,
        name=None,
        time=0,
        is_track=True,
        style=CsvStyle(),
    )

    def __init__(
        self, chunks: Iterable[bytes], settings: Settings, geoid: Geoid, audit: Audit
    ) -> None:
        self._track = read_track(chunks, settings, geoid, audit)

    def read(self) -> Iterator[tuple[Records, list[Fault]]]:
        while points := list(islice(self._track, _BATCH_POINTS)):
            values = [
                (at.lat_deg, at.lon_deg, at.ellipsoidal_height_m, at.orthometric_height_m)
                for at in points
            ]
            cells = [(_iso_time(at), at.quality, at.satellites) for at in points]
            columns = list(zip(*cells, strict=True))
            # As floats, a height of None becomes NaN.
            yield Records([at.line for at in points], np.array(values, float), columns), []

    def convert(self, records: Records) -> Batch:
        return Batch(Positions(*records.values.T), None, records.columns)


def _iso_time(point: TrackPoint) -> str | None:
    """ISO 8601; the time alone until the log has given a date."""
    if point.time is None:
        return None
    time = point.time.replace(tzinfo=None)
    moment = datetime.datetime.combine(point.date, time) if point.date else time
    return moment.isoformat(timespec="milliseconds") + "Z"
