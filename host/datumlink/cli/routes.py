"""datumlink routes: the ways between two datums, and how far apart they put a position."""

import argparse
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from datumlink.cli._query import add_json_option, print_json
from datumlink.cli._readings import BLH_KEYS
from datumlink.cli._route_options import add_route_choice_options, route_from_args
from datumlink.errors import InputError
from datumlink.points._typed import parse_position
from datumlink.reference.datums import CUSTOM, DATUMS, get_datum
from datumlink.reference.geocentric import blh_to_xyz, east_north_up
from datumlink.reference.parameter_sets import DEFAULT_EPOCH, get_parameter_set
from datumlink.reference.proj import pipeline
from datumlink.reference.routes import Route, list_routes

_MOSCOW = (55.75, 37.62, 150.0)
_DIFFERENCE = ("east_m", "north_m", "up_m", "length_m")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(datum.name for datum in DATUMS)
    parser.add_argument("source", metavar="FROM", help=f"{names}, {CUSTOM}, or a definition")
    parser.add_argument("target", metavar="TO", help="another of these")
    parser.add_argument(
        "--at",
        nargs="+",
        metavar="VALUE",
        help="LAT LON [ELLIPSOIDAL_HEIGHT] on FROM, where routes are compared (default: Moscow)",
    )
    add_json_option(parser)
    add_route_choice_options(parser, parser.add_argument_group("one more route to compare"))


def run(args: argparse.Namespace) -> int:
    position = _position(args.at)
    routes = [route_from_args(args)]
    source, target = routes[0].source, routes[0].target
    if source in DATUMS and target in DATUMS:
        published = list_routes(source, target, epoch=args.epoch or DEFAULT_EPOCH)
        routes = list(dict.fromkeys(published + routes))
    entries = [_entry(route, routes[0], position) for route in routes]
    if args.json:
        at = dict(zip(BLH_KEYS, position, strict=True))
        print_json("routes", {"from": source.name, "to": target.name, "at": at, "routes": entries})
        return 0
    lat_deg, lon_deg, height_m = position
    print(f"{source.title} to {target.title}. The default route is {routes[0].name}.")
    print(f"Differences from it are in metres, at {lat_deg:.9g}, {lon_deg:.9g}, {height_m:g} m.\n")
    _print_table(routes, entries)
    print("\nPROJ pipelines take longitude and latitude in degrees, then ellipsoidal height.")
    for entry in entries:
        print(f"\n{entry['name']}", *map(_set_line, entry["sets"]), sep="\n  ")
        print(f"  {entry['proj_pipeline']}")
    return 0


def _position(words: list[str] | None) -> tuple[float, float, float]:
    if words is None:
        return _MOSCOW
    try:
        lat_deg, lon_deg, height_m = parse_position(words, "blh")
    except InputError as error:
        raise InputError(f"--at: {error}") from None
    return lat_deg, lon_deg, 0.0 if math.isnan(height_m) else height_m


def _entry(route: Route, default: Route, position: tuple[float, float, float]) -> dict[str, Any]:
    xyz_m = blh_to_xyz(route.source.ellipsoid, *position)
    apart_m = np.subtract(route.transform_xyz(*xyz_m), default.transform_xyz(*xyz_m))
    local_m = east_north_up(*position[:2], *apart_m)
    return route.summary() | {
        "default": route == default,
        "sets": _sets(route),
        "result": dict(zip(BLH_KEYS, route.transform(*position), strict=True)),
        "difference": dict(zip(_DIFFERENCE, (*local_m, math.hypot(*local_m)), strict=True)),
        "proj_pipeline": pipeline(route),
    }


def _sets(route: Route) -> list[dict[str, Any]]:
    """Each set as it is published, though the route may use it reversed."""
    entries = []
    for name, step in zip(route.name.split("+"), route.steps, strict=False):  # an identity has none
        entry: dict[str, Any] = {"name": name, "reversed": step.inverse}
        if name == CUSTOM:
            start, end = (route.source, route.target)[:: -1 if step.inverse else 1]
            ends = start.name, "wgs84" if start.to_wgs84 else end.name
            entry |= {"from": ends[0], "to": ends[1], "publication": "your own", "epsg": None}
            entry |= {"epoch": None}
        else:
            known = get_parameter_set(name)
            entry |= {"from": known.source, "to": known.target, "publication": known.publication}
            entry |= {"epsg": known.epsg, "epoch": route.epoch if known.rates else known.epoch}
        entries.append(entry | {"convention": "coordinate-frame", **asdict(step.helmert)})
    return entries


def _set_line(entry: dict[str, Any]) -> str:
    ends = [entry["from"], entry["to"]][:: -1 if entry["reversed"] else 1]
    start, end = (name if name == CUSTOM else get_datum(name).title for name in ends)
    facts = [f"{start} to {end}", f"source: {entry['publication']}"]
    if entry["epsg"] and not entry["name"].startswith("EPSG"):
        facts.append(f"as EPSG:{entry['epsg']}")
    if entry["epoch"]:
        facts.append(f"epoch {entry['epoch']}")
    return f"{entry['name']}{' reversed' * entry['reversed']}: {'; '.join(facts)}"


def _print_table(routes: list[Route], entries: list[dict[str, Any]]) -> None:
    rows = [["route", "source", "EPSG", "accuracy", "east", "north", "up", "total"]]
    for route, entry in zip(routes, entries, strict=True):
        sources = ", ".join(dict.fromkeys(each["publication"] for each in entry["sets"]))
        *local_m, length_m = entry["difference"].values()
        facts = [route.name, sources or "-", str(route.epsg or "-"), route.accuracy_text]
        rows.append([*facts, *(f"{value:+z.3f}" for value in local_m), f"{length_m:.3f}"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<<>>>>>>", widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells))
