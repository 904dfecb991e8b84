"""One file converted into another: all that `datumlink convert` does but parse and print."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from datumlink._output import atomic_output, check_output
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.geoid import Geoid
from datumlink.nmea import Audit, Summary, convert_log
from datumlink.points._convert import Counts, convert_points
from datumlink.points._formats import output_format
from datumlink.points._input import Input, open_input
from datumlink.points._maps import read_places
from datumlink.points._maps.place import Remarks
from datumlink.points._maps.source import MapSource
from datumlink.points._options import Reading, Writing
from datumlink.points._source import CSV_STYLES, Batch, Fault, Layout, Source
from datumlink.points._table.source import TableSource
from datumlink.points._track_source import TrackSource
from datumlink.points._writers import WRITERS, Output
from datumlink.points._writers.base import moment_of
from datumlink.settings import Settings
from datumlink.systems import Watcher

_TABLES, _MAPS = ("csv", "xlsx"), ("gpx", "kml", "geojson")
_INPUTS_BY_OPTION = {
    "columns": _TABLES,
    "angle_unit": _TABLES,
    "length_unit": _TABLES,
    "sheet": ("xlsx",),
    "height": (*_TABLES, *_MAPS),
    "encoding": ("csv", *_MAPS),
}
_LISTED_ROWS = 10


@dataclass(frozen=True)
class Conversion:
    points: int  # rows written; for a log that stays a log, its fixes
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    log: Summary | None = None
    format: str = "csv"  # of the output

    @property
    def counters(self) -> Mapping[str, int]:
        return self.log.counters if self.log else {}


def default_target(output: str | Path, format: str | None = None) -> str | None:
    """The datum of an output format that has only one."""
    wanted = format or output_format(output)
    return "wgs84" if wanted and WRITERS[wanted].wgs84_only else None


def convert_file(
    path: str | Path,
    output: str | Path,
    settings: Settings,
    geoid: Geoid,
    reading: Reading | None = None,
    writing: Writing | None = None,
    *,
    other_inputs: Iterable[str | Path] = (),
    on_skipped: Callable[[str], object] = lambda message: None,
    on_progress: Callable[[float | None], object] = lambda fraction: None,
) -> Conversion:
    """`-` is stdin or stdout. `other_inputs` are files that the output must not replace."""
    reading, writing = reading or Reading(), writing or Writing()
    inputs = [path, *other_inputs]
    check_output(output, inputs)
    wanted = writing.format or output_format(output)
    if default_target(output, wanted):
        _check_wgs84(str(wanted), settings)
    with open_input(path, reading) as file:
        wanted = wanted or ("nmea" if file.format == "nmea" else "csv")
        writing = replace(writing, format=wanted)
        _check_options(file, reading, writing)
        job = _Job(file, output, inputs, settings, geoid, reading, writing, on_skipped, on_progress)
        return job.convert_log() if file.format == "nmea" else job.convert_points()


def _check_wgs84(format: str, settings: Settings) -> None:
    if settings.route.target.name != "wgs84" or settings.gauss_kruger or settings.route.site:
        asked = "plane coordinates" if settings.gauss_kruger else settings.route.target.title
        raise InputError(
            f"{format} is WGS 84 by definition; for {asked} write CSV or NMEA, "
            "or leave out --to, --site and the Gauss-Kruger options"
        )


def _check_options(file: Input, reading: Reading, writing: Writing) -> None:
    kind = "NMEA" if file.format == "nmea" else file.format
    for option, formats in _INPUTS_BY_OPTION.items():
        if getattr(reading, option) is not None and file.format not in formats:
            raise InputError(
                f"--{option.replace('_', '-')} is for {' or '.join(formats[:2])} input, "
                f"and {file.name} is {kind}; leave it out"
            )
    if reading.grid and file.format == "nmea":
        raise InputError(
            f"--input-grid, or a projected --from, is for plane input, and {file.name} holds "
            "latitudes and longitudes; give their datum, or leave both out for WGS 84"
        )
    if (writing.add_xyz and writing.format not in _TABLES) or (
        writing.csv_style and writing.format != "csv"
    ):
        raise InputError(f"--add-xyz and --csv-style are for CSV output, not {writing.format}")


@dataclass(frozen=True)
class _Job:
    file: Input
    output: str | Path
    inputs: list[str | Path]
    settings: Settings
    geoid: Geoid
    reading: Reading
    writing: Writing
    on_skipped: Callable[[str], object]
    on_progress: Callable[[float | None], object]

    def convert_log(self) -> Conversion:
        file, format = self.file, str(self.writing.format)
        if format == "nmea":
            with atomic_output(self.output, self.inputs) as stream:

                def write(data: bytes) -> None:
                    stream.write(data)
                    stream.flush()  # a consumer at the end of a pipe gets each fix as it comes

                summary = convert_log(
                    self._watched(file.chunks), write, self.settings, self.geoid, name=file.name
                )
            return Conversion(summary.fixes, 0, [], list(summary.caveats), summary, format)
        audit = Audit(self.settings, track=True)
        source = TrackSource(self._watched(file.chunks), self.settings, self.geoid, audit)
        with self._whole_output() as spool:
            counts = self._write(source, spool, lambda batch: None)
            summary = audit.summary().require_fix(file.name)
            self._require_points(counts)
        return Conversion(counts.converted, counts.skipped, [], [*summary.caveats], summary, format)

    def convert_points(self) -> Conversion:
        watcher, format = Watcher(self.settings.route), str(self.writing.format)
        with self._source() as source:

            def watch(batch: Batch) -> None:
                assert batch.source
                watcher.see(batch.source.lat_deg, batch.source.lon_deg)
                if source.layout.time is not None:
                    times = batch.columns[source.layout.time]
                    moments = filter(None, map(moment_of, (times[0], times[-1])))
                    watcher.see_dates(moment.date() for moment in moments)
                self.on_progress(self.file.fraction())

            with self._whole_output() as stream:
                counts = self._write(source, stream, watch)
                self._require_points(counts)
        notes = [*self.file.notes, *source.notes(), *self.file.encoding_notes()]
        if counts.without_height:
            notes.append(f"points without a height, shifted at 0 m: {counts.without_height}")
        if counts.outside_geoid:
            notes.append(f"points outside the geoid, left with one height: {counts.outside_geoid}")
        if format == "nmea" and source.layout.headers:
            notes.append("NMEA has no place for names or other columns, so they are left out")
        warnings = [*source.caveats(), *watcher.caveats()]
        return Conversion(counts.converted, counts.skipped, notes, warnings, None, format)

    @contextmanager
    def _source(self) -> Iterator[TableSource | MapSource]:
        file, shared = self.file, (self.file.name, self.reading, self.settings, self.geoid)
        if file.format in _TABLES:
            yield TableSource(file.table(), *shared)
            return
        file.chunks = self._watched(file.chunks)
        places = read_places(file, self.reading.encoding, remarks := Remarks())
        with tempfile.TemporaryFile() as spool:
            yield MapSource(places, remarks, spool, *shared)

    def _watched(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self.on_progress(self.file.fraction())
            yield chunk

    def _write(
        self, source: Source, stream: IO[bytes], on_batch: Callable[[Batch], object]
    ) -> Counts:
        layout = self._styled(source.layout)
        output = Output(stream, layout, self.settings, self.geoid, self.writing.add_xyz)
        writer = WRITERS[str(self.writing.format)](output)
        return convert_points(source, writer, on_batch, self._on_bad_rows)

    def _styled(self, layout: Layout) -> Layout:
        is_tsv = Path(self.output).suffix.lower() == ".tsv"
        if style := self.writing.csv_style or ("tab" if is_tsv else None):
            return replace(layout, style=CSV_STYLES[style])
        marked = layout.style.marked or self.file.needs_mark
        return replace(layout, style=layout.style._replace(marked=marked))

    def _on_bad_rows(self, faults: list[Fault]) -> None:
        messages = (f"{self.file.name} line {line}: {message}" for line, message in faults)
        if self.reading.skip_bad_rows:
            for message in messages:
                self.on_skipped(message)
            return
        others = [str(fault.line) for fault in faults[1:]]
        lines = ", ".join(others[:_LISTED_ROWS]) + ", ..." * (len(others) > _LISTED_ROWS)
        also = f" (also bad: line {lines})" if others else ""
        raise InputError(f"{next(messages)}{also}. --skip-bad-rows converts the rest")

    def _require_points(self, counts: Counts) -> None:
        if not counts.converted:
            raise InputError(
                f"{self.file.name} has no good row; leave out --skip-bad-rows to see the cure"
            )

    @contextmanager
    def _whole_output(self) -> Iterator[IO[bytes]]:
        """As `atomic_output`, but stdout too gets nothing unless every row is done."""
        with atomic_output(self.output, self.inputs) as stream:
            if str(self.output) != "-":
                yield stream
                return
            with tempfile.SpooledTemporaryFile(1 << 22) as spool:
                yield spool
                spool.seek(0)
                shutil.copyfileobj(spool, stream)
