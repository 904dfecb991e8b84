"""What `flash` says of a board that is flashed again, and what `--keep` keeps."""

import re
from dataclasses import replace

import pytest

from datumlink.board.build import build_files
from datumlink.board.config import CONFIG_NAME
from datumlink.board.link import Link
from datumlink.cli import main
from datumlink.geoid import Box, build_tile, egm2008, load_grid, world_tile
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.sim import SimulatedBoard
from tests.board.flashing import changes, contents
from tests.geoid.grids import hills_m, mesh, write_gtx

WIRING = {"receiver": {"baud": 38400}, "consumer": {"baud": 57600}, "watchdog": True}


@pytest.fixture
def particular(settings):
    options = {"decimals": 7, "dtm": "each", "strict": True, "allow": ("PSTI,032",)}
    return replace(settings, gauss_kruger=GaussKruger(zone=7), antenna_height_m=1.8, **options)


@pytest.fixture
def board(particular, tile, arch):
    with SimulatedBoard(build_files(particular, [tile], arch, WIRING, geocentric=True)) as started:
        yield started


def test_without_keep_all_is_reset_and_each_change_is_listed(board, run_flash, tile, tmp_path):
    (tmp_path / "area.dlt").write_bytes(tile.data)
    printed, config = run_flash(board, "--tile", tmp_path / "area.dlt")
    assert (config.settings.route.target.name, config.wiring) == ("pz90.11", {})
    listed = changes(printed)
    assert "SK-42" in listed["route"][0] and "PZ-90.11" in listed.pop("route")[1]
    assert "zone 7" in listed.pop("grid")[0] and "1.8 m" in listed.pop("antenna")[0]
    assert listed == {
        "to": ("sk42", "pz90.11"),
        "decimals": ("7", "as received"),
        "DTM": ("each", "epoch"),
        "strict": ("on", "off"),
        "allow": ("PSTI,032", "none"),
        "receiver baud": ("38400", "115200"),
        "consumer baud": ("57600", "115200"),
        "watchdog": ("on", "off"),
        "geocentric": ("on", "off"),
    }
    assert 116 <= float(re.search(r"differ .* up to (\d+) m", printed)[1]) <= 125


def test_keep_alone_changes_no_byte(board, run_flash):
    before = contents(board.root)
    printed, _ = run_flash(board, "--keep")
    assert contents(board.root) == before and "No setting has changed" in printed


def test_what_is_given_overrides_and_the_rest_stays(board, run_flash, particular, tile):
    printed, config = run_flash(board, "--keep --to sk95 --dtm off --receiver-baud 9600")
    assert changes(printed).keys() == {"to", "route", "DTM", "receiver baud"}
    assert config.settings.route.target.name == "sk95"
    assert replace(config.settings, route=particular.route) == replace(particular, dtm="off")
    assert config.wiring == WIRING | {"receiver": {"baud": 9600}}
    assert [info for _, info in config.tiles] == [tile.info]


def test_each_switch_can_be_turned_off(board, run_flash, settings, arch):
    off = "--no-strict --no-decimals --no-gauss-kruger --no-watchdog --no-geocentric --no-tile"
    run_flash(board, "--keep --dtm epoch --antenna-height 0 --consumer usb", off)
    wiring = {"receiver": {"baud": 38400}, "output": "usb"}
    assert contents(board.root) == build_files(settings, [world_tile(egm2008())], arch, wiring)


def test_bytecode_is_kept_until_it_is_turned_off(board, run_flash):
    assert changes(run_flash(board, "--keep --bytecode")[0]) == {"build": ("viper", "bytecode")}
    assert not changes(run_flash(board, "--keep")[0])
    printed, _ = run_flash(board, "--keep --no-bytecode")
    assert changes(printed) == {"build": ("bytecode", "viper")}, printed


def test_a_plate_and_its_epoch(board, run_flash):
    run_flash(board, "--to gsk2011 --plate eurasia --epoch 2026.9")
    motion = run_flash(board, "--keep --epoch 2027.5")[1].settings.route.motion
    assert (motion.plate, motion.epoch) == ("eurasia", 2027.5)
    printed, config = run_flash(board, "--keep --no-plate")
    assert config.settings.route.motion is None and changes(printed)["plate"][1] == "none"


def test_near_adds_to_the_tiles_once(board, run_flash, tile):
    for _ in range(2):
        kept, near, world = (info for _, info in run_flash(board, "--keep --near 60 39")[1].tiles)
        assert kept == tile.info and world.box.width_deg == 360
        assert near.lossless and near.box.contains(Box(59, 38, 61, 40))


def test_another_geoid_is_cut_over_the_same_area(board, run_flash, tile):
    ((_, info),) = run_flash(board, "--keep --geoid p1511")[1].tiles
    assert (info.grid_name, info.box) == ("p1511", tile.info.box)


def test_a_damaged_tile_is_cut_anew(files, run_flash):
    name = next(name for name in files if name.endswith(".dlt"))
    with SimulatedBoard(files | {name: files[name][:-1]}) as board:
        run_flash(board, "--keep")
        assert contents(board.root) == files


def test_a_tile_of_a_grid_that_is_not_at_hand(settings, arch, run_flash, tmp_path):
    lattice = (54, 35, 0.25, 0.25)
    write_gtx(tmp_path / "own.gtx", hills_m(*mesh(*lattice, 13, 21)), *lattice)
    own = build_tile(load_grid(tmp_path / "own.gtx"), Box(55, 36, 56, 38))
    with SimulatedBoard(build_files(settings, [own], arch)) as board:
        assert [info for _, info in run_flash(board, "--keep --to sk95")[1].tiles] == [own.info]
        assert "--geoid" in run_flash(board, "--keep --near 56.5 39", status=2)[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--keep --strict --no-strict", "contradict"),
        ("--keep --decimals 0 --no-decimals", "contradict"),
        ("--keep --no-strict --allow HDT", "--strict"),
        ("--keep --tile absent.dlt", "absent.dlt"),
    ],
)
def test_a_refusal_leaves_the_bridge_running(board, run_flash, options, words):
    before = contents(board.root)
    assert words in run_flash(board, options, status=2)[0]
    with Link(board.port) as link:
        assert not link.restarted and contents(board.root) == before


@pytest.mark.parametrize("found", [{}, {CONFIG_NAME: b"{"}], ids=["blank", "damaged"])
def test_nothing_to_keep(arch, found, capsys):
    with SimulatedBoard(found) as board:
        assert main(["flash", board.port, "--keep"]) == 2
        assert "without --keep" in capsys.readouterr().err and contents(board.root) == found
        assert main(["flash", board.port]) == 0
