"""Real gpsd as the consumer."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from pyproj import Geod

from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import simulated_arch
from hil.adapters import Adapter
from hil.benchmarks import tracks
from hil.ublox import SENTENCES, Solution, Ublox
from tests.pipelines import wgs84_to_sk42

GPSD = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin:/usr/local/sbin")
pytestmark = pytest.mark.skipif(GPSD is None, reason="gpsd is not installed")

# Invented fixes must not reach the system's bus or its gpsd's memory. The key is fixed, since
# the segment outlives the test.
PRIVATE = {"GPSD_SHM_KEY": "0x444c4e4b", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}
EPOCHS = 12
WARM_UP_EPOCHS = 3  # gpsd first learns the date and which sentence ends a cycle
UBX_EPOCHS = 6
BAUD = 115200
START = datetime(2024, 6, 15, 9, 30, tzinfo=UTC)


def connect(port, daemon):
    deadline_s = time.monotonic() + 20
    while True:
        try:
            return socket.create_connection(("127.0.0.1", port), timeout=20)
        except ConnectionRefusedError:
            assert daemon.poll() is None and time.monotonic() < deadline_s, "gpsd did not start"
            time.sleep(0.05)


@contextmanager
def gpsd_reports(device, *options):
    """A gpsd of our own, on loopback, that has opened `device`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    device = device.replace("socket://", "tcp://")  # an emulated board's UART, by gpsd's name
    command = [GPSD, "-N", "-n", *options, "-S", str(port), device]
    with subprocess.Popen(command, env=os.environ | PRIVATE) as daemon:
        try:
            with connect(port, daemon) as client, client.makefile() as lines:
                client.sendall(b'?WATCH={"enable":true,"json":true};')
                reports = map(json.loads, lines)
                next(report for report in reports if report["class"] == "WATCH")
                yield reports
        finally:
            daemon.terminate()


def expected_report(rig, point):
    """From the route and the geoid alone, with no sentence in between."""
    route = rig.settings.route
    lat_deg, lon_deg, ellipsoidal_height_m = route.transform(*point)
    *on_wgs84, wgs84_height_m = route.to_wgs84().transform(*point)
    orthometric_height_m = wgs84_height_m - rig.geoid.undulation_m(*on_wgs84)
    # 1 mm and half a digit, as in `verify`; half a digit more each for the input and for gpsd.
    decimals = 8 if rig.settings.decimals is None else rig.settings.decimals
    slack_deg = 2e-8 + 0.5 * 10**-decimals / 60
    slack_m = 0.002 + 0.5 * 10 ** -min(3, max(1, decimals - 4))
    return {
        "lat": pytest.approx(lat_deg, abs=slack_deg),
        "lon": pytest.approx(lon_deg, abs=slack_deg),
        "altMSL": pytest.approx(orthometric_height_m, abs=slack_m),
        "geoidSep": pytest.approx(ellipsoidal_height_m - orthometric_height_m, abs=slack_m),
    }


def test_gpsd_reports_the_converted_fix(rig, uart_ports):
    points = rig.points(EPOCHS + 2, seed=30)
    fixes = {}
    device, baud = uart_ports[1]
    read_only = "-b", "-s", str(baud)
    with Adapter(*uart_ports[0]) as receiver, gpsd_reports(device, *read_only) as reports:
        for epoch in tracks.epochs(points):
            receiver.write(epoch)
            time.sleep(0.1 + 20 * len(epoch) / min(baud for _, baud in uart_ports))
        for report in reports:
            if report["class"] == "TPV" and "time" in report and "altMSL" in report:
                second = int(report["time"][17:19])
                if second == EPOCHS:
                    break
                fixes[second] = report
    for second in range(WARM_UP_EPOCHS, EPOCHS):
        expected = expected_report(rig, [axis[second] for axis in points])
        assert {name: fixes[second][name] for name in expected} == expected


@pytest.fixture
def stock_gpsd(simulator, datumlink_board_factory):
    """Runs gpsd, free to configure the receiver, behind a new board with the given options."""
    if simulator is None:
        pytest.skip("needs boards of its own, so it runs only on the simulated bench")

    def run(version, **options):
        settings = Settings(find_route("wgs84", "sk42"), **options)
        tile = build_tile(egm2008(), Box(55, 37, 57, 38))
        files = build_files(settings, [tile], simulated_arch(), {"receiver": {"baud": BAUD}})
        receiver_port, consumer_port = datumlink_board_factory(files).uart_ports
        with Ublox(receiver_port, BAUD, version) as ublox, gpsd_reports(consumer_port) as reports:
            solutions = drive(ublox)
            last = f"{solutions[-2].utc:%H:%M:%S}"
            fixes = []
            for report in reports:
                if report["class"] == "TPV" and "lat" in report:
                    fixes.append(report)
                if last in report.get("time", ""):
                    return ublox.enabled, offsets(fixes, solutions)
        raise AssertionError("gpsd ended early")

    return run


def drive(ublox):
    """A kilometre north each second, until well after gpsd has switched the sentences off."""
    solutions, in_ubx = [], 0
    while in_ubx < UBX_EPOCHS + 2:
        second = len(solutions)
        assert second < 100, "gpsd did not switch the receiver to UBX"
        in_ubx += not ublox.enabled & SENTENCES
        solutions.append(
            Solution(START + timedelta(seconds=second), 55.5 + second / 100, 37.6, 150)
        )
        ublox.send(solutions[-1])
        time.sleep(0.25)
    return solutions


def offsets(fixes, solutions):
    """Of each report: its epoch, counted from the end, and metres from SK-42 along and up.

    The epoch is the nearest one, because gpsd may put a new time on the last position.
    """
    found = []
    for fix in fixes:
        epoch = round((fix["lat"] - solutions[0].lat_deg) * 100)
        lat_deg, lon_deg, height_m = wgs84_to_sk42(*solutions[epoch][1:])
        *_, along_m = Geod(ellps="krass").inv(lon_deg, lat_deg, fix["lon"], fix["lat"])
        found.append((epoch - len(solutions), along_m, fix.get("altHAE", height_m) - height_m))
    return found


@pytest.mark.parametrize("strict", [False, True], ids=["plain", "strict"])
@pytest.mark.parametrize("version", [18, 27], ids=["M8", "F9"])
def test_stock_gpsd_switches_a_ublox_to_ubx_and_stays_on_sk42(stock_gpsd, version, strict):
    enabled, found = stock_gpsd(version, strict=strict)
    assert {"NAV-PVT", "NAV-POSECEF"} <= enabled and not enabled & SENTENCES
    assert {epoch for epoch, _, _ in found} >= set(range(-UBX_EPOCHS - 1, -2))
    assert max(max(along_m, abs(up_m)) for _, along_m, up_m in found) < 0.05


def test_with_ubx_kept_gpsd_falls_back_to_wgs84(stock_gpsd):
    _, found = stock_gpsd(18, ubx="keep")
    assert found[0][1] < 0.05  # still from NMEA
    assert found[-1][1] == pytest.approx(118, abs=1)
