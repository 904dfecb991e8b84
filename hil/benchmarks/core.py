"""What the core costs: time, fuel, heap and flash. Always WGS 84 to SK-42, at 5', with DTM."""

import importlib.metadata
import shutil
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple

import numpy as np

from datumlink.geoid import Box, Tile, build_tile, p1511
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from hil.benchmarks import accuracy, tracks
from hil.benchmarks.onboard import textbook
from hil.benchmarks.runtimes import ONBOARD, Build, Runtime
from hil.benchmarks.table import Row, at_least, at_most, require

SETTINGS = Settings(find_route("wgs84", "sk42"))
CAUCASUS = Box(38, 38, 48, 48)
RUSSIA = Box(41, 19, 82, 179)
OVER_600_KB = Box(20, 19, 82, 179)

_TIMED_LINES = 100
_FUELLED_LINES = 20
_TOLERANCE_MM = 1.5  # the tracks' heights have 3 decimals, so printing costs 0.5 mm


class Job(NamedTuple):
    contender: str  # a function of onboard/cost.py
    lines: list[bytes]


class Cost(NamedTuple):
    """Of one line."""

    amount: float  # microseconds or fuel
    garbage_bytes: float


def drive(contender: str, count: int) -> Job:
    return Job(contender, list(tracks.ggas(tracks.drive(count))))


def dear_fixes(count: int) -> list[Job]:
    """Each one misses the cache in all four blocks; all but the first kind are polar too."""
    kinds = [tracks.jumps(count), *(tracks.polar_jumps(count, m) for m in (5, 100, 300, 1000))]
    return [Job("datumcore", list(tracks.ggas(points))) for points in kinds]


def check(job: Job, printed: str) -> None:
    given = b"".join(job.lines)
    if job.contender == "adafruit":
        lat_deg = np.array(printed.rstrip(",").split(","), dtype=float)
        require(bool(np.abs(lat_deg - accuracy.read_ggas(given)[0]).max() < 1e-5), "Adafruit")
    elif b"GGA" not in given[:6]:
        require(bytes.fromhex(printed) == given, "bytes passed through")
    else:
        returned = bytes.fromhex(printed)
        errors = accuracy.errors(given, returned, SETTINGS.route)
        require(errors.horizontal_mm < 1, f"{job.contender} positions")
        if job.contender == "datumcore":
            require(max(errors[1:3]) < _TOLERANCE_MM, "heights")
            require(returned.count(b"DTM") == len(job.lines), "DTM")


def write_jobs(build: Build, jobs: list[Job]) -> list[tuple[str, str]]:
    """Put what the jobs need beside the build. Returns the `jobs` of onboard/cost.py."""
    for number, job in enumerate(jobs):
        (build.folder / f"job{number}").write_text("\n".join(line.hex() for line in job.lines))
        if job.contender == "textbook":
            shutil.copy(ONBOARD / "textbook.py", build.folder)
        elif job.contender == "adafruit":
            package = importlib.metadata.distribution("adafruit-circuitpython-gps")
            shutil.copy(str(package.locate_file("adafruit_gps.py")), build.folder)
    return [(job.contender, f"job{number}") for number, job in enumerate(jobs)]


def _run(
    build: Build, jobs: list[Job], rounds: int, collects: bool = True
) -> tuple[list[Cost], int]:
    names = write_jobs(build, jobs)
    printed, fuel = build.run("cost", jobs=names, rounds=rounds, collects=collects)
    *results, times, garbage = printed.splitlines()
    costs = []
    for job, result, us, litter in zip(jobs, results, times.split(), garbage.split(), strict=True):
        check(job, result)
        costs.append(Cost(int(us) / len(job.lines), int(litter) / len(job.lines)))
    return costs, fuel


def fuel(build: Build, job: Job, collects: bool = True) -> Cost:
    """On the 32-bit runtime: a run with one more pass, less a run without.

    Large call frames come from the heap, and finding room is dearer if it was never collected.
    """
    [cost], with_pass = _run(build, [job], 1, collects)
    return Cost(
        (with_pass - _run(build, [job], 0, collects)[1]) / len(job.lines), cost.garbage_bytes
    )


def heap_bytes(folder: Path, tile: Tile) -> int:
    return int(Build.make(folder, "32-bit", SETTINGS, [tile]).run("heap")[0])


def _single_precision_error_m() -> float:
    points = tracks.drive(100_000)
    rough = textbook.shift(*(axis.astype(np.float32) for axis in points), np)
    exact = SETTINGS.route.transform(*points)
    return float(
        np.hypot(
            accuracy.ground_distance_m(SETTINGS.route, rough, exact), rough[2] - exact[2]
        ).max()
    )


def rows(folder: Path, runtime: Runtime) -> Iterator[Row]:
    world = accuracy.lossless_world()
    contenders = ("datumcore", "adafruit", "textbook")
    moving = [drive(contender, _TIMED_LINES) for contender in contenders]
    passed = [
        Job("datumcore", make(_TIMED_LINES)) for make in (tracks.satellites, tracks.ubx_frames)
    ]
    jobs = [*moving, *passed, *dear_fixes(_TIMED_LINES)]
    times = _run(Build.make(folder, runtime, SETTINGS, [world]), jobs, rounds=150)[0]
    us = [cost.amount for cost in times]
    per_byte = [
        t * len(job.lines) / sum(map(len, job.lines)) for t, job in zip(us, jobs, strict=True)
    ]

    build = Build.make(folder, "32-bit", SETTINGS, [world])
    fuels = [fuel(build, drive(contender, _FUELLED_LINES)) for contender in contenders]
    ours, theirs = (fuel(build, drive(c, _FUELLED_LINES), False).amount for c in contenders[:2])
    dearest = max(fuel(build, job).amount for job in dear_fixes(_FUELLED_LINES))

    figure = f"GGA through `feed`, {runtime}: speed over Adafruit parsing it"
    yield at_least(figure, us[1] / us[0], 6, "x", aim="20x")
    figure = "The same as bytecode: 32-bit fuel over Adafruit's"
    yield at_most(figure, fuels[0].amount / fuels[1].amount, 1.3, "x", aim="0.5x")
    figure = "The same, on a heap that has never been collected"
    yield at_most(figure, ours / theirs, 1.3, "x", aim="0.5x")
    for name, index in (("GSV", 3), ("UBX", 4)):
        figure = f"A byte of GGA over a byte of {name} passed through, {runtime}"
        yield at_least(figure, per_byte[0] / per_byte[index], 4, "x", aim="10x")
    figure = f"Dearest fix over the median one, {runtime}"
    yield at_most(figure, max(us[5:]) / us[0], 4, "x", aim="2x")
    yield at_most("The same in 32-bit fuel", dearest / fuels[0].amount, 4, "x", aim="2x")

    for index, name in ((1, "Adafruit"), (2, "Textbook floats")):
        ratios = us[index] / us[0], fuels[index].amount / fuels[0].amount
        yield Row(f"{name} over datumcore: time, fuel", "{:.3g}x, {:.3g}x".format(*ratios))
    garbage = ", ".join(f"{cost.garbage_bytes:.0f}" for cost in fuels)
    yield Row("Garbage of a GGA on 32 bits: datumcore, Adafruit, textbook", f"{garbage} bytes")
    yield Row(
        "Textbook floats in single precision: worst error", f"{_single_precision_error_m():.2g} m"
    )


def footprint_rows(folder: Path) -> Iterator[Row]:
    small, large, huge = (build_tile(p1511(), box) for box in (CAUCASUS, RUSSIA, OVER_600_KB))
    for tile in (small, huge):
        figure = f"Heap after `load()`, 32-bit bytecode, with a {len(tile.data) / 1000:.0f} kB tile"
        yield at_most(figure, heap_bytes(folder, tile) / 1000, 32, " kB", aim="16 kB")
    for tile, box, limit_kb in ((small, CAUCASUS, 13), (large, RUSSIA, 650)):
        south, west, north, east = astuple(box)
        nodes = (12 * (north - south) + 1) * (12 * (east - west) + 1)
        figure = f"Lossless 5' tile, {south:g}-{north:g} N, {west:g}-{east:g} E"
        row = at_most(figure, len(tile.data) / 1000, limit_kb, " kB", aim="3 bits a node")
        yield row._replace(measured=f"{row.measured}, {8 * len(tile.data) / nodes:.2g} bits a node")
