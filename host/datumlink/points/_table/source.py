"""A user's table of points, converted."""

from collections.abc import Iterator

from datumlink._readers.rows import Table
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.geoid import Geoid
from datumlink.points._options import Reading
from datumlink.points._positions import Form, describe_grid, input_grid, move
from datumlink.points._source import Batch, CsvStyle, Fault, Layout, Records
from datumlink.points._table.reader import TableReader
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import Settings


class TableSource:
    def __init__(
        self, table: Table, name: str, reading: Reading, settings: Settings, geoid: Geoid
    ) -> None:
        self._settings, self._geoid = settings, geoid
        self._reader = reader = TableReader(table, name, settings.route.source, reading)
        self._description = description = reader.description
        roles, labels = description.roles, description.sample.head.labels
        if roles.coordinates == "gauss-kruger":
            grid = input_grid(
                reading.grid, reading.source_is_given, settings.route, settings.gauss_kruger
            )
        elif reading.grid:
            raise InputError(
                f"{name}: --input-grid, or a projected --from, needs plane input; give --columns "
                "northing=,easting=, or else --from with a datum alone"
            )
        else:
            grid = GaussKruger()
        self._form = Form(roles.coordinates, description.height_kind or "ellipsoidal", grid)
        kept = reader.kept
        self.layout = Layout(
            headers=[labels[i] or f"column_{i + 1}" for i in kept],
            position_at=sum(i < reader.position_at for i in kept),
            name=kept.index(roles.name) if roles.name in kept else None,
            time=kept.index(roles.time) if roles.time in kept else None,
            is_track=False,
            style=self._style(table.delimiter),
        )

    def read(self) -> Iterator[tuple[Records, list[Fault]]]:
        return self._reader.read()

    def convert(self, records: Records) -> Batch:
        route, antenna_height_m = self._settings.route, self._settings.antenna_height_m
        source, target = move(records.values, self._form, route, self._geoid, antenna_height_m)
        return Batch(target, source, records.columns)

    def notes(self) -> Iterator[str]:
        """How the table was understood. Complete once its rows have been read."""
        description = self._description
        name, axes = description.sample.name, description.roles.axes
        columns = ", ".join(" + ".join(map(name, axis.every_column)) for axis in axes)
        meaning = {
            "blh": "latitude and longitude",
            "xyz": "geocentric X, Y, Z",
            "gauss-kruger": f"northing and easting {describe_grid(self._form.grid)}",
        }[self._form.coordinates]
        yield f"columns {columns} are read as {meaning}{description.axes_remark}"
        yield from self._reader.notes()

    def caveats(self) -> Iterator[Caveat]:
        return self._reader.caveats()

    def _style(self, delimiter: str) -> CsvStyle:
        if delimiter not in (";", "\t"):
            return CsvStyle()
        sample = self._description.sample
        cells = [
            cell for column in self._description.roles.position for cell in sample.cells(column)
        ]
        commas = sum("," in cell for cell in cells) > sum("." in cell for cell in cells)
        return CsvStyle(delimiter, "," if commas else ".", marked=delimiter == ";")
