"""A log or a table into another file, as `datumlink convert` does it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from datumlink._api import options as common
from datumlink._api.options import FLAG, TEXT, Choices, PathLike, SystemLike, checked, of_type
from datumlink._arguments import as_path
from datumlink.errors import InputError
from datumlink.points import _job
from datumlink.points._options import Reading, Writing
from datumlink.points._positions import HeightKind
from datumlink.reference.gauss_kruger import GaussKruger

_LISTED_ROWS = 100


class ConvertOptions(common.StreamOptions, total=False):
    input_format: str | None
    columns: str | Mapping[str, str | int] | None
    height: HeightKind | None
    encoding: str | None
    sheet: str | int | None
    angle_unit: str | None
    length_unit: str | None
    input_grid: GaussKruger | None
    skip_bad_rows: bool | None
    format: str | None
    csv_style: str | None
    add_xyz: bool | None


_READING = {
    "columns": of_type("a dict such as {'lat': 2, 'lon': 'L'}", str, Mapping),
    **dict.fromkeys(("height", "encoding", "angle_unit", "length_unit"), TEXT),
    "sheet": of_type("a sheet's name or number", str, int),
    "skip_bad_rows": FLAG,
}
_WRITING = {"format": TEXT, "csv_style": TEXT, "add_xyz": FLAG}
_CHECKS = {
    **common.CHECKS,
    **common.STREAM_CHECKS,
    "input_format": TEXT,
    "input_grid": of_type("a GaussKruger; or give a projected source", GaussKruger),
    **_READING,
    **_WRITING,
}


def convert_file(
    path: PathLike,
    output: PathLike,
    *,
    source: SystemLike | None = None,
    target: SystemLike | None = None,
    **options: Unpack[ConvertOptions],
) -> _job.Conversion:
    """`output` is written whole or not at all, in the format that its extension names.

    The result has the count of `points`, the rows `skipped`, `warnings` and `notes`.
    """
    path, output = as_path("path", path), as_path("output", output)
    given = checked({"source": source, "target": target, **options}, _CHECKS)
    writing = Writing(**{name: given[name] for name in _WRITING if name in given})
    if "site" not in given and (only := _job.default_target(output, writing.format)):
        given.setdefault("target", only)
    choices = Choices(given)
    conversion = choices.conversion()
    if conversion.source_grid and "input_grid" in given:
        raise InputError("the source has a grid of its own; leave out input_grid")
    reading = Reading(
        format=given.get("input_format"),
        grid=given.get("input_grid", conversion.source_grid),
        source_is_given=source is not None,
        **{name: given[name] for name in _READING if name in given},
    )
    skipped: list[str] = []

    def note_skipped(message: str) -> None:
        if len(skipped) < _LISTED_ROWS:
            skipped.append(message)

    done = _job.convert_file(
        path,
        output,
        choices.settings(conversion),
        choices.geoid(),
        reading,
        writing,
        other_inputs=choices.input_files(),
        on_skipped=note_skipped,
    )
    return replace(done, notes=[*conversion.notes, *done.notes, *skipped])
