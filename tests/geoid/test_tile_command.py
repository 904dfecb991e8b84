import json
import subprocess
import sys

import pytest
import pyubx2

from datumlink.geoid import Box, read_tile
from tests.geoid.grids import hills_m, mesh, write_gtx
from tests.support import assert_refused, run_cli, sentence


def build(folder, *options):
    result = run_cli("tile", "build", *options, "-o", "a.dlt", cwd=folder)
    assert result.returncode == 0, result.stderr
    return result, read_tile(folder / "a.dlt").info


def write_log(path, *positions):
    fixes = (f"GPGGA,120000,{position},1,08,1.0,10.0,M,20.0,M,," for position in positions)
    path.write_bytes(b"".join(map(sentence, fixes)))


def test_build_then_info(tmp_path):
    built, info = build(tmp_path, "--bbox", "-34,5", "-71", "33S", "-70.25")
    assert info.box == Box(-34.5, -71, -33, -70.25) and not built.stderr
    assert "lossless" in built.stdout and "rounded to 0.01 m" in built.stdout
    assert run_cli("tile", "info", "a.dlt", cwd=tmp_path).stdout == built.stdout
    described = json.loads(run_cli("tile", "info", "a.dlt", "--json", cwd=tmp_path).stdout)
    assert (described["format"], described["version"]) == ("datumlink-tile", 1)
    assert described["box_deg"] == [-34.5, -71, -33, -70.25]
    assert described["size_bytes"] == (tmp_path / "a.dlt").stat().st_size


def test_a_tile_names_itus_grid(tmp_path):
    built, info = build(tmp_path, "--bbox", 55, 37, 56, 38, "--geoid", "p1511")
    assert info.grid_name == "p1511" and info.lossless
    assert "EGM2008 (p1511)" in built.stdout and "rounded to 0.1 m" in built.stdout


def test_a_tile_too_large_to_be_lossless_says_so(tmp_path):
    built, info = build(tmp_path, "--bbox", 20, 60, 55, 110)
    assert not info.lossless and "lossless" not in built.stdout
    assert "would pass 400 kB" in built.stderr and "--max-size" in built.stderr


def test_0_to_360_is_the_whole_way_round(tmp_path):
    assert build(tmp_path, "--bbox", 89, 0, 90, 360)[1].box == Box(89, -180, 90, 180)


def test_max_size_reports_its_cost(tmp_path):
    result, info = build(tmp_path, "--bbox", 38, 38, 48, 48, "--max-size", "4k")
    assert info.size_bytes <= 4000 and info.step_text == "10'"
    assert f"{info.rms_error_m:.4f} m rms" in result.stdout


def test_around_a_log_that_crosses_the_180th_meridian(tmp_path):
    write_log(tmp_path / "a.log", "1640.0,S,17950.0,E", "1650.0,S,17945.0,W")
    box = build(tmp_path, "--around", "a.log", "--from", "sk42")[1].box
    assert box.contains(Box(-16.9, 179.8, -16.6, -179.7)) and box.width_deg < 1


def test_around_a_log_of_ubx_alone(tmp_path):
    fields = {"fixType": 3, "gnssFixOk": 1, "lat": -33.9, "lon": 18.4, "height": 50_000}
    frame = pyubx2.UBXMessage("NAV", "NAV-PVT", pyubx2.GET, **fields)
    (tmp_path / "a.ubx").write_bytes(frame.serialize())
    box = build(tmp_path, "--around", "a.ubx")[1].box
    assert box.contains(Box(-34, 18.3, -33.8, 18.5)) and box.width_deg < 1


def test_a_box_past_a_national_grid_is_clipped_with_a_note(tmp_path):
    write_gtx(tmp_path / "own.gtx", hills_m(*mesh(40, 10, 1, 1, 6, 6)), 40, 10, 1, 1)
    result, info = build(tmp_path, "--bbox", 42, 12, 50, 20, "--geoid", "own.gtx")
    assert info.box == Box(42, 12, 45, 15)
    assert "clipped" in result.stderr and "rounded" not in result.stdout


def test_a_coarse_tile_says_that_it_widens_gaps(tmp_path):
    values = hills_m(*mesh(40, 10, 0.1, 0.1, 61, 61))
    values[:20, :20] = -88.8888
    write_gtx(tmp_path / "own.gtx", values, 40, 10, 0.1, 0.1)
    fine = build(tmp_path, "--world", "--geoid", "own.gtx")[1]
    result, coarse = build(tmp_path, "--world", "--geoid", "own.gtx", "--max-size", "700")
    assert coarse.coverage < fine.coverage < 0.9
    assert "of it has data" in result.stdout and "widens" in result.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--bbox 48 38 38 48", ["S (48) is above its N (38)"]),
        ("--bbox 131 43 132 44", ["S W N E", "131"]),
        ("--bbox nan 0 1 1", ["nan"]),
        ("--world --geoid absent.gtx", ["absent.gtx"]),
        ("--world --max-size lots", ["64k"]),
        ("--around absent.log", ["absent.log"]),
        ("--around no-fix.log", ["no-fix.log", "--bbox"]),
        ("--around a.dlt", ["also an input"]),
    ],
)
def test_bad_input_is_refused_and_the_old_file_is_kept(options, words, tmp_path):
    write_log(tmp_path / "no-fix.log", ",,,")
    (tmp_path / "a.dlt").write_bytes(b"old")
    assert_refused(run_cli("tile", "build", *options.split(), "-o", "a.dlt", cwd=tmp_path), *words)
    assert (tmp_path / "a.dlt").read_bytes() == b"old"


def test_info_refuses_a_missing_or_damaged_tile(tmp_path):
    assert_refused(run_cli("tile", "info", "a.dlt", cwd=tmp_path), "a.dlt", "No such file")
    (tmp_path / "a.dlt").write_bytes(b"DLGT\1\0")
    assert_refused(run_cli("tile", "info", "a.dlt", cwd=tmp_path), "a.dlt", "truncated")


def test_a_log_given_on_stdin_is_not_written_over(tmp_path):
    log = tmp_path / "drive.nmea"
    log.write_bytes(original := b"$GPGLL,5545.0,N,03737.2,E\r\n")
    command = [sys.executable, "-m", "datumlink", "tile", "build", "--around", "-", "-o", log]
    with log.open("rb") as stdin:
        result = subprocess.run(command, stdin=stdin, capture_output=True, text=True, timeout=600)
    assert_refused(result, "also an input")
    assert log.read_bytes() == original
