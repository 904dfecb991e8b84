"""`make bench`: measure every figure of docs/performance.md. Exits 1 if one misses its limit."""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from hil.benchmarks import accuracy, core, desktop, pico
from hil.benchmarks.runtimes import FASTEST
from hil.benchmarks.table import Row, at_most, print_rows
from hil.pico import NOT_BUILT, is_built


def _accuracy_rows(folder: Path) -> Iterator[Row]:
    worst = accuracy.full_sweep(folder, FASTEST)
    for name, value_mm in worst._asdict().items():
        figure = f"Board against reference, worst of the sweep: {name[:-3].replace('_', ' ')}"
        yield at_most(figure, round(value_mm, 3), 1, " mm", aim="0.2 mm")


def main() -> int:
    parts: dict[str, Callable[[Path], Iterator[Row]]] = {
        "footprint": core.footprint_rows,
        "accuracy": _accuracy_rows,
        "core": partial(core.rows, runtime=FASTEST),
        "desktop": desktop.rows,
    }
    every = [*pico.PARTS, *parts]
    parser = argparse.ArgumentParser(prog="python -m hil.benchmarks", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=["pico", *every], help="parts to run; pico is the first six")
    add(
        "--profile",
        nargs="?",
        const="",
        metavar="FUNCTION",
        help="print the Pico's cycles by function, and by instruction of one viper function",
    )
    add("--seconds", type=float, help="shorten the `line` part, for a quick look")
    args = parser.parse_args()
    options = pico.Options(args.profile, args.seconds)
    parts |= {name: partial(part, options=options) for name, part in pico.PARTS.items()}
    chosen = [n for name in args.only or every for n in (pico.PARTS if name == "pico" else [name])]
    if not is_built() and pico.PARTS.keys() & chosen:
        parser.error(NOT_BUILT)

    print("| Figure | Measured | Must reach | Aim |\n| --- | --- | --- | --- |")
    all_hold = True
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            all_hold &= print_rows(parts[name](Path(folder)))
    return 0 if all_hold else 1


raise SystemExit(main())
