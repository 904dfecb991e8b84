"""`datumlink verify` on running boards, right and deliberately wrong."""

import json
import os
import struct
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pyubx2 import UBXReader

from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008, load_grid
from datumlink.link.client import Link
from datumlink.sim import SimulatedBoard, running_board, simulated_arch
from datumlink.verify import quick_check
from tests.geoid.grids import with_right_checksum, write_gtx
from tests.support import receiver_logs, shared_path
from tests.verify.streams import SHORT, gga, line_of, settings
from tests.verify.tampering import tampering
from tests.verify.ublox import FIELDS, frame, place

NO_FIX = {
    "geostar-geos1m-binary": "no NMEA position",
    "greis-def": "no NMEA position",
    "tn200": "never had a fix",
    "ublox-nofix-ubx": "never had a fix",
}


@pytest.fixture(scope="module")
def tile():
    return build_tile(egm2008(), Box(43, 41, 44, 43))


@pytest.fixture
def files(tile):
    return build_files(settings(), [tile], simulated_arch())


def tile_name(files):
    return next(name for name in files if name.endswith(".dlt"))


def computing_with(files, tile, change):
    """The board says that it has the right route, and computes with a changed one."""
    right = settings()
    *others, last = right.route.steps
    route = replace(right.route, steps=(*others, last._replace(helmert=change(last.helmert))))
    wrong = json.loads(build_files(replace(right, route=route), [tile])["datumlink.json"])
    config = json.loads(files["datumlink.json"]) | {"core": wrong["core"]}
    return files | {"datumlink.json": json.dumps(config).encode()}


def half_a_cell_off(data):
    moved = bytearray(data)
    south, _, lat_step = struct.unpack_from("<iiI", moved, 12)
    struct.pack_into("<i", moved, 12, south + lat_step // 2)
    return with_right_checksum(moved)


def assert_fails(verify, files, log=SHORT):
    with SimulatedBoard(files) as board:
        status, document, text = verify("--board", board.port, log=log)
    assert (status, document["verdict"]) == (1, "fail"), text
    assert "FAIL" in text
    return document


@pytest.mark.parametrize("log", receiver_logs())
def test_real_logs(verify, log):
    status, document, text = verify("--to", "sk42", "--decimals", "8", "--gauss-kruger", log=log)
    if log.stem in NO_FIX:
        assert (status, document["verdict"]) == (2, "nothing_compared")
        assert "nothing was compared" in text and NO_FIX[log.stem] in text
    else:
        assert status == 0, text
        counters, compared = document["counters"]["board"], document["compared"]
        assert compared["sentences"] == counters["rewritten"]
        assert compared["frames"] == counters["ubx_rewritten"]
        assert 0 < compared["fixes"] <= document["fixes"]
        assert "outside_tile" not in [warning["code"] for warning in document["warnings"]]


@pytest.mark.parametrize("model", ["neo-f9v", "neo-m8n", "neo-m8t", "neo-m8u-hnr", "zed-f9p-hp"])
def test_real_logs_of_frames_alone(verify, model):
    log = shared_path(f"receiver-logs/ubx/ublox-{model}.log")
    status, document, text = verify("--to", "sk42", "--strict", log=log)
    with log.open("rb") as stream:
        names = Counter(message.identity for _, message in UBXReader(stream))
    assert status == 0, text
    assert document["frames"] == {name: names[name] for name in FIELDS if names[name]}


def test_rotation_signs_flipped(verify, files, tile):
    def flipped(helmert):
        wx, wy, wz = helmert.rotation_mas
        return replace(helmert, wx_mas=-wx, wy_mas=-wy, wz_mas=-wz)

    document = assert_fails(verify, computing_with(files, tile, flipped))
    assert document["mismatch_kinds"]["position"] == 80
    assert document["agreement"]["position"]["worst_mm"] > 10_000


def test_a_bias_of_5_mm(verify, files, tile):
    wrong = computing_with(files, tile, lambda helmert: replace(helmert, dz_m=helmert.dz_m + 0.005))
    agreement = assert_fails(verify, wrong)["agreement"]
    parts_mm = agreement["position"]["rms_mm"], agreement["separation"]["rms_mm"]
    assert np.hypot(*parts_mm) == pytest.approx(5, abs=0.2)
    with SimulatedBoard(wrong) as board:
        assert not quick_check(board.port).passed


def test_a_tile_half_a_cell_off(verify, files, tile):
    document = assert_fails(verify, files | {tile_name(files): half_a_cell_off(tile.data)})
    assert document["mismatch_kinds"] == {"altitude": 40}


def test_a_wrongly_cut_tile_cannot_vouch_for_itself(verify, tile, tmp_path):
    (tmp_path / "off.dlt").write_bytes(half_a_cell_off(tile.data))
    status, document, _ = verify("--tile", "off.dlt")
    assert (status, document["mismatch_kinds"]) == (1, {"altitude": 40})


@pytest.mark.parametrize("options", [[], ["--out", "-"], ["--json", "-"]])
def test_a_reader_that_leaves_does_not_hide_a_failure(tile, tmp_path, options):
    (tmp_path / "off.dlt").write_bytes(half_a_cell_off(tile.data))
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "datumlink", "verify", "-", "--tile", "off.dlt", *options]
    run = subprocess.run(command, input=SHORT, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert run.returncode == 1 and b"Error" not in run.stderr


def test_without_micropython_the_result_says_what_ran(verify, monkeypatch):
    monkeypatch.setattr("datumlink.sim._running.find_micropython", lambda: None)
    status, document, text = verify()
    assert status == 0 and "CPython" in text
    assert document["board"]["implementation"].startswith("cpython")


def test_a_dropped_sentence(verify, files):
    wrong = tampering(files, "b'' if data.startswith(b'$GNGGA,093017') else data")
    document = assert_fails(verify, wrong)
    line = line_of(SHORT, b"$GNGGA,093017")
    assert [(m["line"], m["kind"]) for m in document["mismatches"]] == [(line, "missing")]
    assert document["fixes"] == 79


def test_one_changed_byte_in_a_binary_frame(verify, files):
    frame = SHORT[SHORT.index(b"\xb5\x62") :][:12]
    changed = frame[:7] + bytes([frame[7] ^ 1]) + frame[8:]
    document = assert_fails(verify, tampering(files, f"data.replace({frame!r}, {changed!r})"))
    line = line_of(SHORT, frame)
    assert [(m["line"], m["kind"]) for m in document["mismatches"]] == [(line, "bytes")]


@pytest.mark.parametrize(
    "name, field, kind",
    [
        ("NAV-PVT", "lon", "position"),
        ("NAV-HPPOSLLH", "hMSL", "altitude"),
        ("NAV-POSECEF", "ecefZ", "xyz"),
    ],
)
def test_one_ubx_field_left_unconverted(verify, files, name, field, kind):
    data, where = frame(name), place(name, field)
    kept = f"data[:{where.start}] + {data[where]!r} + data[{where.stop}:-2]"
    wrong = tampering(files, f"resealed({kept}) if data[:4] == {data[:4]!r} else data")
    document = assert_fails(verify, wrong, log=gga() + data)
    assert document["mismatch_kinds"] == {kind: 1}
    assert "checksum" not in document["mismatches"][0]["message"]


def test_a_damaged_tile_is_reported_and_positions_are_still_checked(verify, files, tile):
    document = assert_fails(verify, files | {tile_name(files): tile.data[:-9]})
    assert document["mismatch_kinds"] == {"tile": 1}
    assert tile_name(files) in document["mismatches"][0]["message"]
    assert document["fixes"] == 80


def test_a_board_that_dies_leaves_a_report_that_says_so(verify, files, tmp_path):
    wrong = tampering(files, "__import__('machine').reset() if b'093020' in data else data")
    with SimulatedBoard(wrong) as board:
        status, document, text = verify("--board", board.port, "--out", "out.nmea")
    assert (status, document["verdict"], len(text.splitlines())) == (3, "board_failed", 1)
    assert not list(tmp_path.glob("*out.nmea*"))


def test_a_board_is_verified_as_configured_and_contradictions_are_refused(verify, tile, tmp_path):
    (tmp_path / "same.dlt").write_bytes(tile.data)
    (tmp_path / "other.dlt").write_bytes(build_tile(egm2008(), Box(0, 0, 1, 1)).data)
    with running_board(settings(decimals=6), [tile]) as board:
        for agreeing in ([], ["--to", "СК-42", "--decimals", 6, "--tile", "same.dlt"]):
            status, document, _ = verify("--board", board.port, *agreeing)
            assert (status, document["route"]["to"]) == (0, "sk42")
        for options, words in [
            (["--to", "sk95"], "--to sk95, but the board has sk42"),
            (["--decimals", 8], "--decimals 8, but the board has 6"),
            (["--dtm", "off"], "--dtm off, but the board has epoch"),
            (["--empty-separation", "msl"], "the board has keep"),
            (["--gauss-kruger"], "the board has no grid"),
            (["--tile", "other.dlt"], "other.dlt"),
            (["--geoid", "p1511"], "--geoid than egm2008"),
            (["--strict"], "--strict, but"),
            (["--allow", "PACME"], "--allow PACME, but"),
            (["--ubx", "keep"], "--ubx keep, but the board has convert"),
            (["--pgrmz", "keep"], "--pgrmz keep, but"),
            (["--zero-separation", "empty"], "--zero-separation empty, but"),
            (["--antenna-height", 2], "--antenna-height 2"),
            (["--plate", "eurasia", "--epoch", 2024.5], "--plate"),
            (["--to", "EPSG:28408"], "but the board has"),
        ]:
            status, document, text = verify("--board", board.port, *options)
            assert (status, document) == (2, None)
            assert words in text


def test_a_tile_from_the_users_grid_needs_that_grid_or_the_tile(verify, tmp_path):
    nodes_m = 20 + np.random.default_rng(1).random((13, 17))
    write_gtx(tmp_path / "own.gtx", nodes_m, 42, 40, 0.25, 0.25)
    tile = build_tile(load_grid(tmp_path / "own.gtx"), Box(43, 41, 44, 43))
    (tmp_path / "own.dlt").write_bytes(tile.data)
    with running_board(settings(), [tile]) as board:
        status, _, text = verify("--board", board.port)
        assert status == 2 and "--geoid" in text and "--tile" in text
        status, document, _ = verify("--board", board.port, "--geoid", "own.gtx")
        assert (status, document["tiles"][0]["checked_against"]) == (0, "grid")
        status, document, text = verify("--board", board.port, "--tile", "own.dlt")
        assert (status, document["tiles"][0]["checked_against"]) == (0, "tile")
        assert "own nodes" in text
        assert quick_check(board.port, tiles=[tile]).passed
    assert verify("--geoid", "own.gtx")[0] == 0


@pytest.mark.parametrize("decimals", [None, 3])
def test_quick_check_goes_inside_the_tiles_and_outside(decimals):
    tile = build_tile(egm2008(), Box(-20, 175, -15, -175))
    with running_board(settings(decimals=decimals), [tile]) as board:
        result = quick_check(board.port)
    assert result.passed, result.summary()
    assert 0 < result.counters["outside_tile"] < result.agreement["altitude"].count


@pytest.mark.parametrize(
    "kind, facts",
    [
        ("simulated", {}),
        ("emulated", {"simulated": False, "unique_id": b"EMULATED".hex()}),
        ("real", {"simulated": False, "unique_id": "e6614103e7452d2f"}),
    ],
)
def test_every_report_says_what_kind_of_board_it_was(verify, monkeypatch, tmp_path, kind, facts):
    status_of = Link.status
    monkeypatch.setattr(Link, "status", lambda link: replace(status_of(link), **facts))
    _, document, text = verify("--report", "r.html", "--junit", "r.xml", log=gga())
    assert (document["board"]["kind"], document["board"]["simulated"]) == (kind, kind != "real")
    assert f"Board     {kind}" in text
    assert f" {kind} board" in (tmp_path / "r.html").read_text()
    assert f'name="board" value="{kind}' in (tmp_path / "r.xml").read_text()
