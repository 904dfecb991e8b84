"""The options that say what happens to a stream's messages. docs/stream.md gives the rules."""

import argparse
from typing import Any, get_args

from datumlink.settings import DtmMode, EmptySeparation, Treatment, ZeroSeparation

_SETTINGS = ("decimals", "dtm", "empty_separation", "zero_separation", "ubx", "pgrmz", "strict")


def add_stream_options(parser: argparse.ArgumentParser) -> None:
    """Every option defaults to None, so that a command can tell which ones were given."""
    group = parser.add_argument_group("sentences and frames")
    group.add_argument(
        "--decimals",
        type=int,
        metavar="N",
        help="N decimals of minutes (up to 8) and max(1, N - 4) of metres (default: the input's)",
    )
    group.add_argument(
        "--dtm", choices=get_args(DtmMode), help="when to send a DTM sentence (default: epoch)"
    )
    group.add_argument(
        "--empty-separation",
        choices=get_args(EmptySeparation),
        help="what the altitude means when the separation is empty (default: keep both fields)",
    )
    group.add_argument(
        "--zero-separation",
        choices=get_args(ZeroSeparation),
        help="empty: the source writes 0.0 for a separation that it does not know (default: zero)",
    )
    group.add_argument(
        "--ubx",
        choices=get_args(Treatment),
        help="keep: leave the positions in u-blox frames on the old datum (default: convert)",
    )
    group.add_argument(
        "--pgrmz",
        choices=get_args(Treatment),
        help="keep: PGRMZ holds a pressure altitude, as in gliders (default: convert)",
    )
    group.add_argument(
        "--strict",
        action="store_true",
        default=None,
        help="let out only converted positions and messages known to hold none",
    )
    group.add_argument(
        "--allow",
        action="append",
        type=_address,
        metavar="ADDRESS",
        help="with --strict, also let out this message, such as PSTI,032 or UBX-02-15; repeatable",
    )


def stream_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keyword arguments of `Settings`."""
    given = {name: getattr(args, name) for name in _SETTINGS if getattr(args, name) is not None}
    if args.allow:
        given["allow"] = tuple(dict.fromkeys(args.allow))
    return given


def _address(typed: str) -> str:
    """As `Settings` takes it. A subtype in mixed case, as in PERC,GPavp, was typed on purpose."""
    address, comma, subtype = typed.strip().lstrip("$").rstrip(",").partition(",")
    return address.upper() + comma + (subtype.upper() if address.islower() else subtype)
