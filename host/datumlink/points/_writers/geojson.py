"""GeoJSON (RFC 7946): a Point for each position, longitude first, with ellipsoidal height."""

import json

from datumlink.points._source import Batch
from datumlink.points._writers.base import Output, TextWriter, distinct

_ORTHOMETRIC = "orthometric_height_m"
_encode = json.JSONEncoder(ensure_ascii=False).encode


class GeoJsonWriter(TextWriter):
    wgs84_only = True

    def __init__(self, output: Output) -> None:
        super().__init__(output)
        self._keys = [*distinct(output.layout.headers, [_ORTHOMETRIC]), _ORTHOMETRIC]
        self._separator = "\n"

    def begin(self) -> str:
        return '{"type": "FeatureCollection", "features": ['

    def points(self, batch: Batch) -> str:
        at, features = batch.target, []
        columns = (*map(self._degrees, at[:2]), *map(self._metres, at[2:]), batch.cells)
        for lat, lon, ellipsoidal, orthometric, cells in zip(*columns, strict=True):
            position = f"{lon}, {lat}, {ellipsoidal}" if ellipsoidal else f"{lon}, {lat}"
            values = [*cells, float(orthometric) if orthometric else None]
            properties = _encode(dict(zip(self._keys, values, strict=True)))
            features.append(
                f'{self._separator}{{"type": "Feature", "geometry": {{"type": "Point", '
                f'"coordinates": [{position}]}}, "properties": {properties}}}'
            )
            self._separator = ",\n"
        return "".join(features)

    def end(self) -> str:
        return "\n]}\n"
