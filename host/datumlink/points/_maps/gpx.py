"""GPX 1.0 and 1.1: waypoints, routes and tracks. `ele` is above sea level, as in GGA."""

from collections.abc import Iterable, Iterator

from datumlink.points._maps.place import Element, Place

_POINTS = ("wpt", "rtept", "trkpt")
_GROUPS = {"trk": "track", "rte": "route"}


def read_gpx(elements: Iterable[Element]) -> Iterator[Place]:
    fields: dict[str, str] = {}
    group: dict[str, str] = {}
    for line, path, attributes, text in elements:
        tag = path[-1]
        if tag in _POINTS and "extensions" not in path:
            height, separation = fields.pop("ele", ""), fields.pop("geoidheight", "")
            lat, lon = attributes.get("lat", ""), attributes.get("lon", "")
            yield Place(line, lat, lon, height, "orthometric", fields | group, separation)
            fields = {}
        elif text and any(point in path for point in _POINTS):
            is_own = path[-2] in _POINTS
            fields[tag if is_own or tag not in ("ele", "geoidheight") else f"{path[-2]}_{tag}"] = (
                text
            )
        elif tag == "name" and path[-2:-1] in (("trk",), ("rte",)):
            group = {_GROUPS[path[-2]]: text}
        elif tag in _GROUPS:
            group = {}
