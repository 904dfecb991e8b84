"""The options that build and flash share."""

import json

import pytest

from datumlink.board.headroom import baud_warning
from datumlink.cli import main
from datumlink.reference.routes import find_route
from datumlink.settings import Settings


def test_build_stores_only_the_wiring_that_was_given(tmp_path, tile, capsys):
    (tmp_path / "area.dlt").write_bytes(tile.data)
    options = "--consumer usb --receiver-baud 38400 --receiver-tx GP12 --receiver-rx X2"
    command = ["build", "-o", str(tmp_path / "out"), "--tile", str(tmp_path / "area.dlt")]
    assert main(command + options.split()) == 0
    wiring = json.loads((tmp_path / "out/datumlink.json").read_text())["wiring"]
    assert wiring == {"output": "usb", "receiver": {"baud": 38400, "tx": 12, "rx": "X2"}}
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--receiver-baud 0", "baud rate"),
        ("--consumer-baud 9600.5", "baud rate"),
        ("--receiver-uart x", "number"),
        ("--receiver-tx 4;5", "GPIO"),
        ("--receiver-tx 4 --consumer-rx GP4", "pin 4 is given twice"),
        ("--receiver-uart 1 --consumer-uart 1", "UART 1 is given twice"),
        ("--consumer usb --consumer-baud 9600", "--consumer-baud"),
        ("--arch z80", "armv6m"),
        ("--tile absent.dlt", "absent.dlt"),
    ],
)
def test_bad_options(tmp_path, capsys, options, words):
    assert main(["build", "-o", str(tmp_path / "out"), *options.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "consumer_baud", "warns"),
    [
        ({}, 9600, True),
        ({}, 19200, False),
        ({"dtm": "off"}, 9600, False),
        ({"dtm": "off"}, 4800, True),
        ({"dtm": "off", "decimals": 8}, 9600, True),
    ],
)
def test_baud_warning(options, consumer_baud, warns):
    settings = Settings(find_route("wgs84", "pz90.11"), **options)
    assert bool(baud_warning(settings, {"consumer": {"baud": consumer_baud}})) == warns
