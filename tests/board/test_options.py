"""The options that build and flash share."""

import json
from datetime import date

import pytest

from datumlink.board.config import CONFIG_NAME, parse_config
from datumlink.board.headroom import baud_warning
from datumlink.cli import main
from datumlink.geoid import Box, egm2008, read_tile
from datumlink.installer.headroom import uart_0_warning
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
        ("--near 95 37", "latitude"),
        ("--near 55", "--near"),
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


@pytest.mark.parametrize("chip", ["ESP32", "ESP32-S2", "ESP32-S3", "ESP32-C3", "ESP32-C6"])
def test_usb_on_an_esp32_is_no_faster_than_its_uart_0(settings, chip):
    fast, slow = ({"output": "usb", "receiver": {"baud": baud}} for baud in (115200, 38400))
    warning = baud_warning(settings, fast, chip)
    assert "115200 baud out" in warning and "UART 0" in warning and chip in warning
    assert baud_warning(settings, slow, chip) is None and baud_warning(settings, fast) is None
    on_uart_0 = {"receiver": {"uart": 1}, "consumer": {"uart": 0}}
    assert "--consumer-uart" in uart_0_warning(on_uart_0, chip)
    assert uart_0_warning(on_uart_0, None) is None and uart_0_warning(fast, chip) is None


@pytest.fixture
def build(tmp_path, capsys):
    """Build, and give the configuration and what went to stderr."""

    def run(*options):
        assert main(["build", "-o", str(tmp_path / "out"), *map(str, options)]) == 0
        return parse_config((tmp_path / "out" / CONFIG_NAME).read_bytes()), capsys.readouterr().err

    return run


def test_the_world_tile_alone_states_its_worst_error(build):
    assert "up to 12.6 m" in build("--geoid", "p1511")[1]
    assert "up to 12.7 m" in build()[1]


@pytest.mark.parametrize(
    ("texts", "place"),
    [
        (("55.75", "37.62"), (55.75, 37.62)),
        (("55.75,", "37.62"), (55.75, 37.62)),
        (("-33,9", "18°24'E"), (-33.9, 18.4)),
        (("-16.8", "180"), (-16.8, 179.9)),
        (("90", "0"), (89.5, 100)),
    ],
)
def test_near(build, tmp_path, texts, place):
    config, remarks = build("--near", *texts)
    near, world = (read_tile(tmp_path / "out" / name) for name, _ in config.tiles)
    assert near.undulation_m(*place) == pytest.approx(egm2008().undulation_m(*place), abs=1e-6)
    assert world.info.box == Box(-90, -180, 90, 180) and not remarks


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("--to sk42 --zone 7 --tile", None),
        ("--to sk42 --zone 8 --tile", None),  # 45 E, which the tile's eastern part is in reach of
        ("--to sk42 --zone 12 --tile", "PDLGK will be empty"),
        ("--to sk42 --zone 12", None),  # nothing says where the board will be
        ("--to sk42 --zone 12 --near 55.75 37.62", "PDLGK will be empty"),
        ("--to sk42 --gauss-kruger --near 55.75 37.62", None),
        ("--to sk42 --near 42 -93", "area of use"),
        ("--to nad83-2011 --epoch TODAY --tile", "area of use"),
        ("--to gsk2011 --plate eurasia --epoch TODAY --tile", None),
        ("--to gsk2011 --plate amur --epoch TODAY --tile", "far from"),
        ("--to gsk2011 --plate eurasia --epoch 2015 --tile", "years from"),
    ],
)
def test_what_can_be_foreseen(build, tile, tmp_path, options, warning):
    (tmp_path / "area.dlt").write_bytes(tile.data)
    given = options.replace("TODAY", str(date.today())).split()
    remarks = build(*given, *([tmp_path / "area.dlt"] if "--tile" in given else []))[1]
    warnings = [line for line in remarks.splitlines() if line.startswith("warning")]
    assert [warning in line for line in warnings] == ([True] if warning else [])
