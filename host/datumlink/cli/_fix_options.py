"""The FIX options that verify, convert, build and flash share."""

import argparse
from dataclasses import replace
from typing import Any

from datumlink.cli._geoid_options import add_geoid_options
from datumlink.cli._grid_options import add_gauss_kruger_options
from datumlink.cli._query import print_notes
from datumlink.cli._route_options import (
    add_ground_options,
    add_route_options,
    choices_from_args,
    conversion_from_args,
    input_files,
)
from datumlink.cli._stream_options import add_stream_options, stream_settings
from datumlink.settings import Settings
from datumlink.systems import amend, contradictions

__all__ = ["add_fix_options", "fix_contradictions", "input_files", "settings_from_args"]


def add_fix_options(parser: argparse.ArgumentParser) -> None:
    """Every option defaults to None, so that a command can tell which ones were given."""
    add_route_options(parser)
    add_ground_options(parser)
    add_gauss_kruger_options(parser)
    add_geoid_options(parser.add_argument_group("orthometric heights"))
    add_stream_options(parser)


def settings_from_args(
    args: argparse.Namespace, kept: Settings | None = None, *, plane_input: bool = False
) -> Settings:
    """An option that was not given takes its value from `kept`, or else its default.

    A projected --from is refused, unless the caller can take `plane_input`.
    """
    if kept is None:
        conversion = conversion_from_args(args)
    else:
        conversion = amend(kept.route, kept.gauss_kruger, choices_from_args(args, kept.route))
        print_notes(conversion.notes)
    if not plane_input:
        conversion.check_stream()
    fields = {"route": conversion.route, "gauss_kruger": conversion.target_grid, **_others(args)}
    return Settings(**fields) if kept is None else replace(kept, **fields)


def fix_contradictions(args: argparse.Namespace, settings: Settings) -> list[str]:
    """One phrase for each option, the geoid's aside, that a board's `settings` contradict."""
    choices = choices_from_args(args, settings.route)
    found = contradictions(settings.route, settings.gauss_kruger, choices)
    for name, asked in _others(args).items():
        has = getattr(settings, name)
        if (set(asked) != set(has)) if name == "allow" else (asked != has):
            option = "--" + name.removesuffix("_m").replace("_", "-")
            given = option if asked is True else f"{option} {_text(asked)}"
            found.append(f"{given}, but the board has {_text(has)}")
    return found


def _others(args: argparse.Namespace) -> dict[str, Any]:
    antenna = {} if args.antenna_height is None else {"antenna_height_m": args.antenna_height}
    return stream_settings(args) | antenna


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(value) or "none"
    return "the input's" if value is None else "it off" if value is False else str(value)
