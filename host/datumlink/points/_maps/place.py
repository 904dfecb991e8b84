"""What the readers of map formats take and give."""

from typing import NamedTuple

from datumlink.points._positions import HeightKind


class Element(NamedTuple):
    """Of XML."""

    line: int
    path: tuple[str, ...]  # of names without their prefixes, from the root to this one
    attributes: dict[str, str]
    text: str


class Place(NamedTuple):
    """One point or vertex, with its numbers still as text."""

    line: int
    lat: str
    lon: str
    height: str
    height_kind: HeightKind | None  # None if the format says that `height` is no height
    fields: dict[str, str]
    separation: str = ""  # of the geoid, which makes an orthometric height ellipsoidal


class Remarks:
    """What a reader learns of the file as a whole."""

    def __init__(self) -> None:
        self.notes: dict[str, None] = {}  # each once, in order
        self.crs: str | None = None
