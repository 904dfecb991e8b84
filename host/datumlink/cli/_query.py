"""What the query commands share: numbers as people type them, and their two forms of output."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable
from typing import Any, TextIO

from datumlink._readers.numbers import parse_number
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.reference.routes import Route

_JSON_VERSION = 1


def argument_type(parse: Callable[[str], float]) -> Callable[[str], float]:
    """`parse` as an argparse type, whose refusal then names the option."""

    def read(text: str) -> float:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


number = argument_type(parse_number)  # finite, with a decimal point or comma and either minus sign


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_caveats(caveats: Iterable[Caveat]) -> None:
    for caveat in caveats:
        print(f"warning: {caveat.message} [{caveat.code}]", file=sys.stderr)


def print_route(route: Route, file: TextIO | None = None) -> None:
    """Every result names its route and that route's stated accuracy."""
    print(f"Route: {route.description}", file=file)
    print(f"Stated accuracy of the route: {route.accuracy_text}", file=file)


def print_additions(rows: list[tuple[str, str]], file: TextIO | None = None) -> None:
    """The rows of `systems.describe` that `print_route` has not told of."""
    for label, text in rows:
        if label not in ("route", "plate"):
            print(f"{label.capitalize()}: {text}", file=file)


def print_json(kind: str, payload: dict[str, Any]) -> None:
    """Print one versioned JSON object. numpy values are allowed in it; NaN is not."""
    document = {"format": f"datumlink-{kind}", "version": _JSON_VERSION, **payload}
    print(json.dumps(document, indent=2, allow_nan=False, default=lambda value: value.tolist()))
