"""From a source to a writer, a batch at a time, so that memory does not grow with the file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from datumlink.errors import InputError
from datumlink.points._source import Batch, Fault, Records, Source
from datumlink.points._writers import Writer

_BATCH_ROWS = 8192


@dataclass
class Counts:
    converted: int = 0
    skipped: int = 0
    without_height: int = 0
    outside_geoid: int = 0

    def add(self, batch: Batch) -> None:
        no_ellipsoidal = np.isnan(batch.target.ellipsoidal_height_m)
        no_orthometric = np.isnan(batch.target.orthometric_height_m)
        self.converted += batch.size
        self.without_height += int(np.sum(no_ellipsoidal & no_orthometric))
        self.outside_geoid += int(np.sum(no_ellipsoidal ^ no_orthometric))


def convert_points(
    source: Source,
    writer: Writer,
    on_batch: Callable[[Batch], object],
    on_bad_rows: Callable[[list[Fault]], None],
) -> Counts:
    """`on_bad_rows` gets each block's faults in order of line. If it returns, they are left out."""
    counts = Counts()

    def attempt(records: Records) -> Iterator[Fault]:
        """Write `records`. The reference refuses whole arrays, so halve them to find the rows."""
        try:
            batch = source.convert(records)
            writer.add(batch)
        except InputError as error:
            fault = str(error)
        else:
            counts.add(batch)
            on_batch(batch)
            return
        if half := len(records.lines) // 2:
            yield from attempt(records.part(slice(half)))
            yield from attempt(records.part(slice(half, None)))
        else:
            yield Fault(records.lines[0], fault)

    with writer:
        for records, faults in source.read():
            for start in range(0, len(records.lines), _BATCH_ROWS):
                faults += attempt(records.part(slice(start, start + _BATCH_ROWS)))
            if faults:
                counts.skipped += len(faults)
                on_bad_rows(sorted(faults))
    return counts
