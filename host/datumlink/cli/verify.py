"""`datumlink verify`: a log or a live receiver through a board, against the reference."""

import argparse
import sys
from datetime import datetime
from functools import partial
from pathlib import Path

from datumlink.cli._board_options import baud_rate
from datumlink.cli._fix_options import (
    add_fix_options,
    fix_contradictions,
    input_files,
    settings_from_args,
)
from datumlink.cli._query import number
from datumlink.errors import InputError
from datumlink.geoid import load_grid, read_tile
from datumlink.link.wiring import RECEIVER_BAUD
from datumlink.verify import Result
from datumlink.verify.job import GivenBoard, Job, run_log, run_receiver
from datumlink.verify.outputs import check_outputs, despite_closed_pipe

SIMULATED = "sim"
_OUTPUTS = {
    "--out": "the bytes that the board returned",
    "--json": "the result as JSON",
    "--junit": "the result as JUnit XML",
    "--report": "the result as one offline HTML page",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("log", metavar="LOG", nargs="?", help="a receiver's log; - is stdin")
    source.add_argument("--receiver", metavar="PORT", help="read a live receiver until Ctrl-C")
    parser.add_argument(
        "--board",
        metavar="PORT",
        default=SIMULATED,
        help="a flashed board, verified as it is configured (default: sim, a simulated one)",
    )
    timing = parser.add_argument_group("pacing and live runs")
    timing.add_argument(
        "--baud",
        type=baud_rate,
        metavar="N",
        help=f"pace a log at N baud; for a receiver, its baud rate (default: {RECEIVER_BAUD})",
    )
    timing.add_argument("--realtime", action="store_true", help="pace a log by its time stamps")
    timing.add_argument(
        "--duration", type=number, metavar="S", help="end a live run after S seconds"
    )
    timing.add_argument(
        "--record",
        metavar="FILE",
        help="a new file for the receiver's raw bytes (default: datumlink-DATE-TIME.nmea)",
    )
    add_job_options(parser)


def add_job_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fail-on-warning", action="store_true", help="exit with 1 if there is a warning"
    )
    files = parser.add_argument_group("files to write (- is stdout)")
    for option, meaning in _OUTPUTS.items():
        files.add_argument(option, metavar="FILE", help=meaning)
    add_fix_options(parser)


def run(args: argparse.Namespace) -> int:
    _check_usage(args)
    if args.receiver is not None and args.record is None:
        args.record = f"datumlink-{datetime.now():%Y%m%d-%H%M%S}.nmea"
    job = job_from_args(args)
    if args.receiver is not None:
        result = run_receiver(job, args.receiver, args.baud or RECEIVER_BAUD, args.duration)
    else:
        name = "stdin" if args.log == "-" else Path(args.log).name
        result = run_log(job, args.log, name, args.baud, args.realtime)
    return conclude(result, job.outputs)


def job_from_args(args: argparse.Namespace) -> Job:
    paths = {option: getattr(args, option[2:], None) for option in (*_OUTPUTS, "--record")}
    outputs = {option: path for option, path in paths.items() if path is not None}
    inputs = [args.log, args.geoid, *(args.tile or ()), *input_files(args)]
    check_outputs(outputs, [path for path in inputs if path])
    tiles = {path: read_tile(path) for path in args.tile or ()}
    given = GivenBoard(args.board, partial(fix_contradictions, args))
    board = settings_from_args(args) if args.board == SIMULATED else given
    grid = load_grid(args.geoid) if args.geoid else None
    return Job(board, grid, tiles, outputs, args.fail_on_warning)


def conclude(result: Result, outputs: dict[str, str]) -> int:
    """Print the summary, and return the exit status."""
    if result.verdict == "nothing_compared":
        raise InputError(f"nothing was compared: {result.message}")
    stream = sys.stderr if "-" in outputs.values() else sys.stdout
    with despite_closed_pipe():
        print(result.summary(), file=stream, flush=True)
        if outputs.get("--report", "-") != "-":
            print(f"Report: {outputs['--report']}", file=stream, flush=True)
    return 0 if result.passed and not (result.warnings and result._run.fail_on_warning) else 1


def _check_usage(args: argparse.Namespace) -> None:
    if args.receiver is None:
        for option in ("duration", "record"):
            if getattr(args, option) is not None:
                raise InputError(f"--{option} is for a live run; add --receiver, or leave it out")
    elif args.realtime:
        raise InputError("--realtime paces a log, and a receiver paces itself; leave it out")
    elif args.receiver == args.board:
        raise InputError(f"--receiver and --board are both {args.board}; give two ports")
    if args.duration is not None and args.duration <= 0:
        raise InputError(f"--duration is {args.duration:g}; give a positive number of seconds")
