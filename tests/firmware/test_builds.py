"""Every build gives the same bytes, and on MicroPython it does so with the heap locked."""

import json
import shutil

import pytest

import datumcore
import datumlink
from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler.build import build_files
from datumlink.compiler.mpy import VIPER_ARCHITECTURES, decode_mpy
from datumlink.reference.gauss_kruger import GaussKruger
from hil.benchmarks import tracks
from hil.benchmarks.runtimes import FASTEST, Build
from tests.firmware.cores import settings, tile, world
from tests.firmware.samples import damaged_stream
from tests.support import shared_path

RUNTIMES = ("source", "bytecode", FASTEST, "32-bit")


def assert_all_agree(folder, chosen, inputs):
    tiles = [tile(50, 30, 60, 40), world()]
    expected = Build.make(folder, "cpython", chosen, tiles).stream(*inputs)
    assert sum(counters["rewritten"] for _, counters in expected) > 500
    for runtime in RUNTIMES:
        assert Build.make(folder, runtime, chosen, tiles).stream(*inputs) == expected, runtime


def test_on_the_receiver_logs(tmp_path):
    logs = [path.read_bytes() for path in sorted(shared_path("receiver-logs").rglob("*.log"))]
    assert_all_agree(tmp_path, settings(), logs)


@pytest.mark.parametrize(
    "chosen",
    [
        settings(decimals=8, gauss_kruger=GaussKruger()),
        settings("sk42", "gsk2011", dtm="each", empty_separation="msl"),
        settings("sk95", "wgs84", decimals=0, empty_separation="ellipsoidal"),
    ],
    ids=["gauss-kruger", "msl", "to-wgs84"],
)
def test_on_the_edge_points_and_damaged_input(tmp_path, chosen):
    edges = b"".join(tracks.ggas(tracks.globe(200, seed=3)))
    assert_all_agree(tmp_path, chosen, [edges, *map(damaged_stream, range(300))])


def test_bytes_one_at_a_time_give_what_blocks_give(tmp_path):
    logs = [path.read_bytes() for path in sorted(shared_path("receiver-logs").rglob("*.log"))]
    build = Build.make(tmp_path, FASTEST, settings(), [world()])
    assert build.stream(*logs, chunk_size=1) == build.stream(*logs)


def test_the_lock_catches_a_value_of_32_bits(tmp_path):
    """Without this, the tests above could pass on a runtime that proves nothing."""
    build = Build.make(tmp_path, "32-bit", settings(), [])
    shutil.rmtree(tmp_path / "datumcore")
    shutil.copytree(FIRMWARE_DIR / "datumcore", tmp_path / "datumcore")
    gga = next(tracks.ggas(tracks.drive(1)))
    assert build.stream(gga)[0][1]["rewritten"] == 1
    source = tmp_path / "datumcore" / "shift.py"
    source.write_text(source.read_text().replace("// 625 << 2", "* 400 // 62500"))
    with pytest.raises(RuntimeError):
        build.stream(gga)


@pytest.mark.parametrize("arch", VIPER_ARCHITECTURES)
def test_viper_compiles_for(arch):
    files = build_files(settings(gauss_kruger=GaussKruger()), [], arch, geocentric=True)
    assert files["datumcore/__init__.mpy"][2] >> 2 & 15 == VIPER_ARCHITECTURES.index(arch) + 1


@pytest.mark.parametrize(("arch", "version"), [("armv6m", (6, 2)), ("rv64imc", (6, 3))])
def test_a_board_that_cannot_have_viper_gets_bytecode(arch, version):
    assert build_files(settings(), [], arch, None, version) == build_files(settings(), [])


# The words are laid out as MicroPython's page on .mpy files has it.
@pytest.mark.parametrize(
    ("mpy", "expected"),
    [(0x1306, ("armv6m", (6, 3))), (0x1206, (None, (6, 2))), (0x3306, (None, (6, 3)))],
    ids=["pico", "older", "rv64imc"],
)
def test_viper_is_offered_only_where_it_can_be_built(mpy, expected):
    assert decode_mpy(mpy) == expected


def test_the_mip_package_lists_every_module():
    package = json.loads((FIRMWARE_DIR / "package.json").read_text())
    modules = sorted(f"datumcore/{path.name}" for path in FIRMWARE_DIR.glob("datumcore/*.py"))
    assert package["urls"] == [[name, name] for name in modules]
    assert package["version"] == datumcore.VERSION == datumlink.__version__
    assert f'version="{datumcore.VERSION}"' in (FIRMWARE_DIR / "manifest.py").read_text()
