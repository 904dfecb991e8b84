"""`datumlink demo`: the bundled track through a simulated board, verified, with a report."""

import argparse

from datumlink._resources import DATA_DIR
from datumlink.cli.verify import SIMULATED, add_job_options, conclude, job_from_args
from datumlink.verify.job import run_log

_TRACK = DATA_DIR / "demo-track.nmea.gz"
_TARGET = "sk42"
_REPORT = "datumlink-demo.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_options(parser)
    parser.set_defaults(log=str(_TRACK), board=SIMULATED, target=_TARGET, report=_REPORT)
    parser.epilog = f"Here --to defaults to {_TARGET}, and --report to {_REPORT}."


def run(args: argparse.Namespace) -> int:
    job = job_from_args(args)
    return conclude(run_log(job, args.log, "synthetic demo track"), job.outputs)
