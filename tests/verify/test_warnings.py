"""A board may agree with the reference and still give what its user does not want."""

import re
import threading
from xml.etree import ElementTree

import numpy as np
import pytest
import serial

from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008, load_grid, world_tile
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.sim import SimulatedBoard, running_board, simulated_arch
from datumlink.verify import quick_check
from tests.geoid.grids import write_gtx
from tests.support import sentence, shared_path
from tests.verify.streams import SHORT, converted, gga, settings
from tests.verify.ublox import drive

IOWA = "4200.00000000,N,09330.00000000,W"
MOSCOW = Box(55, 37, 56, 38)


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


def only_warning(outcome, code):
    status, document, text = outcome
    assert (status, document["verdict"], codes(document)) == (0, "pass", [code]), text
    assert re.search(f"(?m)^PASS WITH 1 WARNING: .* {code}$", text)
    assert document["warnings"][0]["message"] in text and code in document["message"]
    return document["warnings"][0]["message"]


@pytest.mark.parametrize("log", [SHORT, drive(5, "NAV-PVT", "NAV-POSECEF")], ids=["NMEA", "UBX"])
def test_a_clean_log_raises_none(verify, log):
    status, document, text = verify("--to", "sk42", "--fail-on-warning", log=log)
    assert (status, document["warnings"]) == (0, [])
    assert text.splitlines()[-1].startswith("PASS: ")


def test_the_world_tile_is_judged_on_this_track_and_not_called_egm2008(verify, tmp_path):
    (tmp_path / "world.dlt").write_bytes(world_tile(egm2008()).data)
    log = shared_path("receiver-logs/nmea-rtk.log")
    outcome = verify("--tile", "world.dlt", "--report", "r.html", log=log)
    error_m = float(re.search(r"([\d.]+) m", only_warning(outcome, "coarse_tile"))[1])
    assert error_m == pytest.approx(1.57, abs=0.06)
    figure = re.search(
        r'(?s)<figure id="geoid">.*?</figcaption>', (tmp_path / "r.html").read_text()
    )
    assert "coarse tile" in figure[0] and "EGM2008" not in figure[0]
    assert verify(log=log)[1]["warnings"] == []


def test_a_coarse_tile_without_its_grid_cannot_be_cleared(verify, tmp_path):
    nodes_m = 20 + np.random.default_rng(1).random((201, 401))
    write_gtx(tmp_path / "own.gtx", nodes_m, 43, 41, 0.005, 0.005)
    tile = build_tile(load_grid(tmp_path / "own.gtx"), Box(43, 41, 44, 43), max_size_bytes=2000)
    (tmp_path / "own.dlt").write_bytes(tile.data)
    assert "--geoid" in only_warning(verify("--tile", "own.dlt"), "coarse_tile")


def test_every_altitude_outside_the_tile(verify, tmp_path):
    (tmp_path / "moscow.dlt").write_bytes(build_tile(egm2008(), MOSCOW).data)
    assert "40 altitudes" in only_warning(verify("--tile", "moscow.dlt"), "outside_tile")


def test_every_pdlgk_empty(verify):
    only_warning(verify("--to", "sk42", "--zone", 12), "empty_pdlgk")


def test_one_good_checksum_in_2600(verify):
    status, document, _ = verify("--to", "sk42", log=gga() + (gga()[:-4] + b"00\r\n") * 2599)
    assert (status, codes(document)[0], document["compared"]["fixes"]) == (0, "mostly_damaged", 1)


@pytest.mark.parametrize("dtm", ["epoch", "off"])
def test_a_log_that_was_converted_already(verify, dtm):
    once = converted(SHORT, settings(dtm=dtm))
    only_warning(verify("--to", "sk42", log=once), "already_converted")


def test_iowa_on_sk42(verify):
    only_warning(verify("--to", "sk42", log=gga(IOWA)), "outside_area")


def test_nothing_but_void_positions(verify):
    void = sentence("GPRMC,120000,V,4318.00000000,N,04200.00000000,E,0,0,010124,,")
    only_warning(verify("--to", "sk42", log=void * 3), "only_void")


def test_xyz_alone_on_another_ellipsoid(verify):
    only_warning(verify("--to", "sk42", log=drive(3, "NAV-SOL")), "xyz_only")


def test_a_grid_that_frames_cannot_bring(verify):
    only_warning(verify("--to", "EPSG:28407", log=drive(3, "NAV-PVT")), "pdlgk_left_out")


def test_a_vendor_that_nobody_knows_leaks_unless_strict(verify):
    log = gga() + sentence("PACME,7,43.3000000,42.0000000,120.0")
    assert "PACME" in only_warning(verify("--to", "sk42", log=log), "position_leak")
    assert verify("--to", "sk42", "--strict", log=log)[1]["warnings"] == []
    only_warning(verify("--to", "sk42", "--strict", "--allow", "PACME", log=log), "position_leak")


def test_frames_that_are_kept_leak(verify):
    outcome = verify("--to", "sk42", "--ubx", "keep", log=gga() + drive(1, "NAV-PVT"))
    assert "UBX-01-07" in only_warning(outcome, "position_leak")


@pytest.mark.parametrize(
    "flag, status, tag", [([], 0, "skipped"), (["--fail-on-warning"], 1, "failure")]
)
def test_a_warning_reaches_every_report(verify, tmp_path, flag, status, tag):
    outcome = verify("--to", "sk42", "--junit", "r.xml", "--report", "r.html", *flag, log=gga(IOWA))
    assert (outcome[0], outcome[1]["verdict"]) == (status, "pass")
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    case = suite.find(f"testcase[@name='warning.outside_area']/{tag}")
    assert case.get("message") == outcome[1]["warnings"][0]["message"]
    assert suite.get("failures") == str(status)
    assert '<div class="verdict warned">' in (tmp_path / "r.html").read_text()


def test_a_flashed_board_is_asked_about_its_own_receiver(verify, monkeypatch):
    files = build_files(settings(), [build_tile(egm2008(), Box(43, 41, 44, 43))], simulated_arch())
    with SimulatedBoard(files) as board:
        only_warning(verify("--board", board.port), "live_no_receiver")
        done = threading.Event()
        with serial.Serial(board.uart_ports[0]) as receiver:

            def send():
                while not done.wait(0.03):
                    receiver.write(gga(IOWA))

            sender = threading.Thread(target=send)
            sender.start()
            try:
                outcome = verify("--board", board.port)
            finally:
                done.set()
                sender.join()
    assert "live_outside_tile" in codes(outcome[1]) and "live_no_receiver" not in codes(outcome[1])


@pytest.mark.parametrize(
    "zone, world, raised", [(7, True, []), (12, True, ["empty_pdlgk"]), (None, False, [])]
)
def test_the_closing_check_warns_of_the_zone_and_not_of_its_own_fixes(zone, world, raised):
    tiles = [build_tile(egm2008(), MOSCOW), *[world_tile(egm2008())] * world]
    with running_board(settings(gauss_kruger=GaussKruger(zone=zone)), tiles) as board:
        result = quick_check(board.port)
    assert result.passed, result.summary()
    assert ([warning.code for warning in result.warnings], result.notes) == (raised, [])
    assert {"gauss_kruger", "xyz"} <= set(result.agreement)
