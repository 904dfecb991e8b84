"""`convert_file`, `verify_log` and `make_tile`, held to the commands that they stand for."""

import json

import pytest

import datumlink
from datumlink import InputError
from datumlink.geoid import read_tile
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import running_board
from tests.support import run_cli, sentence

LOG = sentence("GPGGA,120000.00,5545.00000,N,03736.00000,E,1,08,1.0,135.5,M,14.5,M,,")
TABLE = "id;a;b;c\nA1;55,75;37,6;150\nA2;oops;37,7;151\nA3;-33,9;18,4;10\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.nmea").write_bytes(LOG)
    (tmp_path / "a.csv").write_text(TABLE)
    return tmp_path


def test_a_log(folder, capsys):
    done = datumlink.convert_file(folder / "a.nmea", "b.nmea", target=28407, decimals=8, dtm="off")
    shown = run_cli("convert", "a.nmea", "--to", 28407, "--decimals", 8, "--dtm", "off", "-o", "-")
    assert (folder / "b.nmea").read_bytes() == shown.raw and b"PDLGK" in shown.raw
    assert done.points == done.counters["rewritten"] == 1 and capsys.readouterr() == ("", "")


def test_a_table_with_its_warnings_and_skipped_rows(folder):
    columns = {"lat": "a", "lon": 3, "height": "c"}
    options = {"target": "sk42", "columns": columns, "height": "orthometric"}
    with pytest.raises(InputError, match="line 3"):
        datumlink.convert_file("a.csv", "b.csv", **options)
    assert not (folder / "b.csv").exists()
    done = datumlink.convert_file("a.csv", folder / "b.csv", skip_bad_rows=True, **options)
    flags = "--to sk42 --columns lat=a,lon=3,height=c --height orthometric --skip-bad-rows"
    run_cli("convert", "a.csv", *flags.split(), "-o", "c.csv")
    assert (folder / "b.csv").read_bytes() == (folder / "c.csv").read_bytes()
    assert (done.points, done.skipped) == (2, 1) and "line 3" in done.notes[-1]
    assert "outside_area" in [warning.code for warning in done.warnings]


def test_a_map_format_is_on_wgs84(folder):
    datumlink.convert_file("a.nmea", "b.geojson")
    (feature,) = json.loads((folder / "b.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx([37.6, 55.75, 150])


def test_no_input_is_written_over(folder):
    tile = datumlink.make_tile((55, 37, 56, 38), "a.dlt")
    for call in (
        lambda: datumlink.convert_file("a.nmea", "a.dlt", tiles=folder / "a.dlt"),
        lambda: datumlink.verify_log("a.nmea", tiles=["a.dlt"], report="a.dlt"),
        lambda: datumlink.verify_log("a.nmea", report=folder / "a.nmea"),
    ):
        with pytest.raises(InputError, match="also an input"):
            call()
    assert read_tile("a.dlt") == tile and (folder / "a.nmea").read_bytes() == LOG


def test_a_tile(folder):
    tile = datumlink.make_tile([55, 37.0, 56, 38], geoid="p1511", max_size_bytes=350)
    flags = "--bbox 55 37 56 38 --geoid p1511 --max-size 350"
    assert run_cli("tile", "build", *flags.split(), "-o", "-").raw == tile.data


def test_verifying_on_a_simulated_board(folder):
    result = datumlink.verify_log(folder / "a.nmea", target=4284, decimals=8, report="r.html")
    assert result.passed and result.settings.route.target.name == "sk42"
    assert "SK-42" in (folder / "r.html").read_text("utf-8")


def test_a_flashed_board_is_verified_as_it_is():
    settings = Settings(find_route("wgs84", "sk42"), decimals=8)
    with running_board(settings, [datumlink.make_tile((55, 37, 56, 38))]) as board:
        assert datumlink.verify_log("a.nmea", board=board.port, target="sk42").passed
        with pytest.raises(InputError, match=r"gsk2011, but .* sk42.*decimals=6, but .* 8"):
            datumlink.verify_log("a.nmea", board=board.port, target="gsk2011", decimals=6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: datumlink.convert_file(LOG, "b.nmea"), "path is b'"),
        (lambda: datumlink.convert_file("a.nmea", None), "output is None"),
        (lambda: datumlink.convert_file("a.nmea", "b.nmea", decimals="8"), "an int"),
        (lambda: datumlink.convert_file("a.nmea", "b.nmea", strict="no"), "True or False"),
        (lambda: datumlink.convert_file("a.csv", "b.csv", columns=["a", "b"]), "a dict"),
        (lambda: datumlink.convert_file("absent.csv", "b.csv"), "absent.csv"),
        (lambda: datumlink.convert_file("a.nmea", "b.nmea", source=28407), "projected"),
        (lambda: datumlink.verify_log("a.nmea", source=28407), "projected"),
        (lambda: datumlink.verify_log("a.nmea", board=3), "serial port"),
        (lambda: datumlink.verify_log("a.nmea", board=""), "serial port"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
