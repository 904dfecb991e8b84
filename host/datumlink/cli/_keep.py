"""`flash --keep`, and the options that turn off what it would keep."""

import argparse
from dataclasses import replace

from datumlink.errors import InputError
from datumlink.installer.installed import Installed

# An option that takes a value needs no entry if its default can be given, as in `--dtm epoch`.
_SWITCHES = {
    "allow": "allow nothing more",
    "bytecode": "install viper where it loads",
    "decimals": "go back to the input's decimals",
    "gauss-kruger": "send no plane coordinates",
    "geocentric": "leave the extra pieces out",
    "plate": "apply no plate motion",
    "strict": "let unknown messages out again",
    "tile": "go back to the default tile",
    "watchdog": "switch the watchdog off",
}


def add_keep_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("changing a flashed board")
    group.add_argument(
        "--keep",
        action="store_true",
        help="start from the board's present settings and tiles, not from the defaults",
    )
    for name, meaning in _SWITCHES.items():
        group.add_argument(
            f"--no-{name}", action="append_const", const=name, dest="off", help=meaning
        )
    parser.set_defaults(off=[])


def check_keep_options(args: argparse.Namespace) -> None:
    for name in args.off:
        given = getattr(args, name.replace("-", "_"))
        if given is not None and given is not False:
            raise InputError(f"--{name} and --no-{name} contradict each other; give one of them")


def what_is_kept(args: argparse.Namespace, installed: Installed | None) -> Installed:
    """The board's installation, less what the `--no-...` options turn off."""
    if installed is None:
        raise InputError(f"{args.port} has no settings to keep; flash it without --keep")
    config, off = installed.config, set(args.off)
    settings = config.settings
    if "gauss-kruger" in off and settings.route.grid_title and not (args.target or args.site):
        raise InputError(
            f"the board's plane coordinates are those of {settings.route.grid_title}; "
            "to be rid of them, give a datum with --to"
        )
    if "plate" in off:
        args.plate = "none"
    settings = replace(
        settings,
        strict=settings.strict and "strict" not in off,
        allow=() if off & {"strict", "allow"} else settings.allow,
        decimals=None if "decimals" in off else settings.decimals,
        gauss_kruger=None if "gauss-kruger" in off else settings.gauss_kruger,
    )
    wiring = {name: value for name, value in config.wiring.items() if name not in off}
    tiles = () if "tile" in off else config.tiles
    return replace(
        installed,
        config=replace(config, settings=settings, tiles=tiles, wiring=wiring),
        geocentric=installed.geocentric and "geocentric" not in off,
        bytecode=installed.bytecode and "bytecode" not in off,
    )
