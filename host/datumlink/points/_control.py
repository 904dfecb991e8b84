"""Control points: marks that are known both from a receiver and in a site's own coordinates."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from datumlink._readers.rows import Table
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._input import open_input
from datumlink.points._options import Choices, Reading, parse_choices
from datumlink.points._positions import Array, Coordinates
from datumlink.points._table.head import read_head
from datumlink.points._table.reader import TableReader
from datumlink.points._table.sample import Sample
from datumlink.reference.datums import Datum

_ROLES = ("name", "lat", "lon", "height", "northing", "easting", "elevation")
_MOST_ROWS = 10_000
_EXAMPLE = "--columns name=1,lat=2,lon=3,height=4,northing=5,easting=6,elevation=7"


class ControlPoints(NamedTuple):
    """What is not given is NaN: a height, or both plane coordinates of a benchmark."""

    names: list[str]
    lat_deg: Array
    lon_deg: Array
    ellipsoidal_height_m: Array
    northing_m: Array
    easting_m: Array
    elevation_m: Array
    notes: list[str]


def read_control_points(
    path: str | Path, source: Datum, reading: Reading | None = None
) -> ControlPoints:
    """Any table that `convert` reads. Its --columns also takes `elevation`."""
    reading = reading or Reading()
    choices = parse_choices(reading.columns, _ROLES)
    named = {role: column for role, column in choices.items() if role != "elevation"}
    with open_input(path, replace(reading, columns=named)) as file:
        if file.format not in ("csv", "xlsx"):
            raise InputError(f"{file.name} is not a table; give the control points as CSV or xlsx")
        table = file.table()
        rows = [row for row, _ in zip(table.rest, range(_MOST_ROWS + 1), strict=False)]
    if len(table.head) + len(rows) > _MOST_ROWS:
        raise InputError(f"{file.name} has over {_MOST_ROWS:,} rows; give only the control points")

    def read(coordinates: Coordinates, columns: Choices) -> tuple[TableReader, Array, list[str]]:
        is_plane = coordinates == "gauss-kruger"
        height = "orthometric" if is_plane else "ellipsoidal"
        options = replace(reading, columns=columns, height=height)  # type: ignore[arg-type]
        again = Table(table.delimiter, table.head, iter([rows]), title=table.title)
        reader = TableReader(again, file.name, None if is_plane else source, options, coordinates)
        values, name = [], reader.description.roles.name
        names: list[str] = []
        for records, faults in reader.read():
            if faults:
                raise InputError("{} line {}: {}".format(file.name, *min(faults)))
            values.append(records.values)
            has_names = name in reader.kept and records.lines
            cells = records.columns[reader.kept.index(name or 0)] if has_names else records.lines
            prefix = "" if has_names else "line "
            names += (f"{prefix}{cell}".strip() for cell in cells)
        return reader, np.concatenate(values), names

    try:
        sample = Sample(read_head(table, named))
        if not sample.head.is_named and not choices:
            raise InputError(
                f"no header names the coordinates; give the like of {_EXAMPLE}: {sample.listing()}"
            )
        height, elevation = _heights(sample, choices)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    angles, geodetic, names = read("blh", _only(choices, "name", "lat", "lon") | {"height": height})
    plane, grid, _ = read(
        "gauss-kruger", _only(choices, "northing", "easting") | {"height": elevation}
    )
    roles = [*angles.description.roles.position, *plane.description.roles.position]
    if len(set(roles)) < len(roles) or len(geodetic) != len(grid):
        raise InputError(f"{file.name}: a column has two meanings; name each, like {_EXAMPLE}")
    if (halves := np.isnan(grid[:, 0]) != np.isnan(grid[:, 1])).any():
        raise InputError(
            f"{file.name}: point {quote(names[halves.argmax()])} has only one of northing and "
            "easting; give both, or neither"
        )
    notes = [*file.notes, *(caveat.message for caveat in angles.caveats())]
    for reader, meaning in ((angles, "ellipsoidal height"), (plane, "elevation")):
        sample, column = reader.description.sample, reader.description.roles.height
        if column is not None and not sample.headers[column].height_kind:
            notes.append(f"column {sample.name(column)} is read as the {meaning}")
    (lat_deg, lon_deg, height_m), (northing_m, easting_m, elevation_m) = geodetic.T, grid.T
    return ControlPoints(
        names, lat_deg, lon_deg, height_m, northing_m, easting_m, elevation_m, notes
    )


def _only(choices: Choices, *roles: str) -> Choices:
    return {role: column for role, column in choices.items() if role in roles}


def _heights(sample: Sample, choices: Choices) -> tuple[str, str]:
    """The ellipsoidal height and the elevation as --columns would name them; empty for none."""
    headers, labels = sample.headers, sample.head.labels
    chosen = {choices.get("height"), choices.get("elevation")}
    found = [
        column
        for column, header in enumerate(headers)
        if header.topic in ("height", "z") and chosen.isdisjoint((str(column + 1), labels[column]))
    ]
    wanted = [role for role in ("height", "elevation") if role not in choices]
    picks: dict[str, list[int]] = {"height": [], "elevation": []}
    for column in found:
        kind = headers[column].height_kind
        picks["height" if kind == "ellipsoidal" else "elevation"] += [column] * bool(kind)
    open_roles = [role for role in wanted if not picks[role]]
    for column in (column for column in found if not headers[column].height_kind):
        # A plain height belongs to the coordinates that it follows, unless only one kind is left.
        before = [h.topic for h in headers[:column] if h.topic not in (None, "height", "z")]
        follows = "height" if before[-1:] in (["lat"], ["lon"]) else "elevation"
        picks[open_roles[0] if len(open_roles) == 1 else follows].append(column)
    for role in wanted:
        if len(picks[role]) > 1 or any(headers[column].unknown for column in picks[role]):
            names = " and ".join(map(sample.describe, picks[role][:4]))
            raise InputError(
                f"{names} may be the {role}; say which is which with --columns height=COLUMN,"
                "elevation=COLUMN, where height is the ellipsoidal one"
            )
    numbers = {
        role: "".join(str(column + 1) for column in picks[role]) for role in wanted
    } | choices
    return numbers["height"], numbers["elevation"]
