"""What the reference and the commands cost. Commands are timed whole, start-up included."""

import itertools
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pynmeagps import NMEAReader

from datumlink.geoid import egm2008
from datumlink.reference.routes import find_route
from hil.benchmarks import accuracy, tracks
from hil.benchmarks.table import Row, at_least, at_most, require
from tests.pipelines import epsg_5044

_EPOCH_BYTES = 400  # a little under what `tracks.epochs` makes
# A child's peak memory begins at its parent's, so a small parent must stand between.
_MEASURE = (
    "import resource, subprocess, sys\n"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _command(*args: str | Path) -> Usage:
    return _program(sys.executable, "-m", "datumlink", *args)


def _program(*args: str | Path) -> Usage:
    start = time.perf_counter()
    cpu_s, peak = map(
        float, subprocess.check_output([sys.executable, "-c", _MEASURE, *args]).split()
    )
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return Usage(time.perf_counter() - start, cpu_s, peak_mb)


def _reference_ratio() -> float:
    random = np.random.default_rng(0)
    lat_deg, lon_deg, height_m = random.uniform((41, 19, 0), (82, 179, 3000), (10**6, 3)).T.copy()
    route = find_route("sk42", "wgs84", "5044")
    pipeline = epsg_5044()
    ours = route.transform(lat_deg, lon_deg, height_m)
    their_lon_deg, their_lat_deg, their_height_m = pipeline.transform(lon_deg, lat_deg, height_m)
    apart_m = accuracy.ground_distance_m(
        route, ours, (their_lat_deg, their_lon_deg, their_height_m)
    )
    require(bool(np.hypot(apart_m, ours[2] - their_height_m).max() < 2e-4), "the reference")
    rounds = [
        (
            _seconds(lambda: pipeline.transform(lon_deg, lat_deg, height_m)),
            _seconds(lambda: route.transform(lat_deg, lon_deg, height_m)),
        )
        for _ in range(5)
    ]
    theirs_s, ours_s = map(min, zip(*rounds, strict=True))
    return float(theirs_s / ours_s)


def _table_rows(folder: Path) -> Iterator[Row]:
    """`convert` also carries a name, and gives a second height. `cct` gets bare numbers."""
    points = np.random.default_rng(0).uniform((41, 19, 0), (82, 179, 3000), (10**6, 3))
    small, large, bare = (folder / name for name in ("small.csv", "large.csv", "bare.txt"))
    named = np.column_stack([np.arange(len(points)), points])
    for path, table in ((small, named[: 10**5]), (large, named)):
        np.savetxt(path, table, "P%d,%.9f,%.9f,%.3f", header="name,lat,lon,height", comments="")
    np.savetxt(bare, points[:, [1, 0, 2]], "%.9f %.9f %.3f")
    ours, theirs = folder / "ours.csv", folder / "theirs.txt"
    options = "--from", "sk42", "--to", "wgs84", "--route", "5044", "-o", ours
    usages = [_command("convert", path, *options) for path in (small, large)]
    yield _memory_row("`convert`, 100,000 and a million CSV rows: peak memory", *usages)
    figure = "`convert`, a million CSV rows: CPU time over PROJ's `cct`"
    if not shutil.which("cct"):
        yield Row(figure, "not measured: install PROJ's programs", "at most 2x", holds=False)
        return
    steps = [f"+{word}" for word in epsg_5044().definition.split()]
    rounds = [
        (
            _command("convert", large, *options),
            _program("cct", "-d", "9", "-o", theirs, *steps, bare),
        )
        for _ in range(3)
    ]
    found = np.loadtxt(ours, delimiter=",", skiprows=1, usecols=(2, 1, 3))
    apart = np.abs(found - np.loadtxt(theirs, usecols=(0, 1, 2))).max(axis=0)
    require(bool((apart < (1e-8, 1e-8, 1e-3)).all()), "convert of a table")
    ours_s, theirs_s = (min(each.cpu_seconds for each in run) for run in zip(*rounds, strict=True))
    yield at_most(figure, ours_s / theirs_s, 2, "x", aim="1x")


def _write_log(path: Path, size_bytes: int) -> Path:
    with path.open("wb") as log:
        epochs = tracks.epochs(tracks.drive(size_bytes // _EPOCH_BYTES))
        log.writelines(itertools.takewhile(lambda _: log.tell() < size_bytes, epochs))
    require(path.stat().st_size >= size_bytes, "the log's size")
    return path


def _read_with_pynmeagps(log: Path) -> None:
    with log.open("rb") as stream:
        parsed = sum(message is not None for _, message in NMEAReader(stream))
    require(parsed == log.read_bytes().count(b"\n"), "pynmeagps")


def _scaling_rows(name: str, size_mb: int, small: Usage, large: Usage) -> Iterator[Row]:
    yield at_most(
        f"`{name}`: time for {10 * size_mb} MB over {size_mb} MB",
        large.seconds / small.seconds,
        12,
        "x",
    )
    yield _memory_row(f"`{name}`: peak memory for both", small, large)


def _memory_row(figure: str, small: Usage, large: Usage) -> Row:
    measured = f"{small.peak_mb:.0f} and {large.peak_mb:.0f} MB"
    is_flat = large.peak_mb < min(300, 1.25 * small.peak_mb)
    return Row(figure, measured, "flat, under 300 MB", is_flat)


def rows(folder: Path) -> Iterator[Row]:
    figure = "Reference, a million points: speed over pyproj"
    yield at_least(figure, _reference_ratio(), 1.5, "x", aim="4x")
    yield from _table_rows(folder)

    logs = {mb: _write_log(folder / f"{mb}.nmea", mb * 10**6) for mb in (1, 10, 100)}
    output = folder / "converted.nmea"
    small, large = (_command("convert", logs[mb], "--to", "sk42", "-o", output) for mb in (10, 100))
    errors = accuracy.errors(
        logs[100].read_bytes(), output.read_bytes(), find_route("wgs84", "sk42"), egm2008()
    )
    require(max(errors[:3]) < 0.51, "convert")  # half of the last digit
    reading_s = _seconds(lambda: _read_with_pynmeagps(logs[100]))
    figure = "`convert`, 100 MB: speed over pynmeagps reading it"
    yield at_least(figure, reading_s / large.seconds, 3, "x", aim="20x")
    yield from _scaling_rows("convert", 10, small, large)
    yield from _scaling_rows(
        "verify", 1, *(_command("verify", logs[mb], "--to", "sk42") for mb in (1, 10))
    )
    yield at_most("`point`", _command("point", "55.75", "37.62", "150").seconds, 1, " s")
