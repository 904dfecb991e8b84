"""Flashing a simulated board, and cutting the flash off."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from datumlink.board.build import build_files
from datumlink.board.link import Link
from datumlink.errors import BoardError
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.installer import flash
from datumlink.installer.runtime import Runtime
from datumlink.link import repl as _repl
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard
from hil.cable import Cable
from tests.board.flashing import contents
from tests.board.streams import expected, fixes, without_dtm
from tests.geoid.grids import hills_m, mesh, write_gtx
from tests.support import assert_refused, run_cli

OWN_MAIN = b"print('my own program')\n"
COMMIT = "os.rename('datumlink.new/finish.py'"
KILLED_FLASH = """
import os, signal, sys, serial, datumlink.cli
real_write = serial.Serial.write
def write(port, data):
    real_write(port, data)
    if data.startswith(b"_file.write("):
        os.kill(os.getpid(), signal.SIGKILL)
serial.Serial.write = write
datumlink.cli.main(["flash", sys.argv[1]])
"""


@pytest.fixture(scope="module")
def new(arch):
    """An installation that differs from `files` in its datum and its tile."""
    settings = Settings(find_route("wgs84", "sk95"))
    tile = build_tile(egm2008(), Box(55, 36, 56, 38))
    return SimpleNamespace(settings=settings, tile=tile, files=build_files(settings, [tile], arch))


@pytest.fixture
def old_files(settings, tile):
    """Bytecode with a module and a main.py of an earlier release, so that every file changes."""
    files = build_files(settings, [tile])
    return files | {"main.py": files["main.py"] + b"# earlier\n", "datumcore/gone.mpy": b"x"}


def assert_runs(board, settings, tile):
    with Link(board.port) as link, link.bench() as bench:
        assert link.status().config.settings == settings
        assert without_dtm(bench.feed(fixes(3))) == expected(fixes(3), settings, tile)


def cut_off(board, new, code, error=None):
    """Flash until just after the board has run `code`. By default nothing more is sent."""
    run = _repl.Repl.run

    def run_until(repl, text, *args, **options):
        output = run(repl, text, *args, **options)
        if code in text and "def " not in text:
            raise error or _repl.SilenceError("cut off")
        return output

    with patch.object(_repl.Repl, "run", run_until), pytest.raises(type(error or BoardError())):
        flash.flash_board(board.port, new.settings, [new.tile])


def test_from_a_blank_board_by_separate_commands(arch, tmp_path):
    log = tmp_path / "fixes.nmea"
    log.write_bytes(fixes(20))
    with SimulatedBoard() as board:
        first = run_cli("flash", board.port, "--to", "sk42", "--consumer-baud", "9600")
        assert first.returncode == 0, first.stderr
        assert "tile build" in first.stderr and "--consumer-baud" in first.stderr
        assert "wgs84 -> sk42" in run_cli("status", board.port).stdout
        assert run_cli("verify", log, "--board", board.port, "--to", "sk42").returncode == 0
        assert run_cli("flash", board.port, "--to", "gsk2011").returncode == 0
        assert run_cli("verify", log, "--board", board.port, "--to", "gsk2011").returncode == 0
        built = run_cli("build", "-o", tmp_path / "built", "--to", "gsk2011", "--arch", arch)
        assert built.returncode == 0 and contents(tmp_path / "built") == contents(board.root)


def test_a_command_killed_in_the_middle_of_a_raw_paste(files, settings, tile, new):
    with SimulatedBoard(files) as board:
        command = [sys.executable, "-c", KILLED_FLASH, board.port]
        assert subprocess.run(command, timeout=120).returncode == -signal.SIGKILL
        assert (board.root / "datumlink.new").exists()
        status = run_cli("status", board.port)
        assert "wgs84 -> sk42" in status.stdout and "has been started" in status.stderr
        assert flash.flash_board(board.port, new.settings, [new.tile]).check.passed
        assert contents(board.root) == new.files


def test_cut_off_at_each_step(old_files, settings, tile, new):
    steps = ("_erase(", "os.mkdir(", "_file.write(", "relay.start(", ".dlt', 'wb'", "/finish.py')")
    with SimulatedBoard(old_files) as board:
        for number, code in enumerate(steps):
            cut_off(board, new, code)
            if number % 2:  # else the host finds the board at the raw REPL
                board.reset()
            assert_runs(board, settings, tile)
            assert old_files.items() <= contents(board.root).items()
        cut_off(board, new, COMMIT)
        board.reset()
        assert_runs(board, new.settings, new.tile)
        assert contents(board.root) == new.files and not (board.root / "datumlink.new").exists()


def test_power_lost_at_each_operation_of_the_commit(old_files, new, tmp_path, monkeypatch):
    with SimulatedBoard(old_files) as board:
        cut_off(board, new, COMMIT)
        committed = contents(board.root)
    left = 0

    def operation(function):
        def counted(*args):
            nonlocal left
            left -= 1
            if left == -1:
                raise InterruptedError
            function(*args)

        return counted

    fat = SimpleNamespace(**{n: operation(getattr(os, n)) for n in ("mkdir", "rmdir", "remove")})

    def rename(source, target):
        if os.path.exists(target):
            fat.remove(target)
        operation(os.rename)(source, target)

    fat.stat, fat.rename = os.stat, rename
    for cut in range(100):
        root, left = tmp_path / str(cut), cut
        for name, data in committed.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(data)
        monkeypatch.chdir(root)
        while (script := root / "datumlink_finish.py").exists():
            text = script.read_text()
            with patch.dict(sys.modules, os=fat), suppress(InterruptedError):
                exec(text, {})
        assert contents(root) == new.files
        if left >= 0:
            break
    assert 2 * len(new.files) < cut < 99


def test_ctrl_c_tidies_up_and_starts_the_old_bridge(files, settings, new):
    with SimulatedBoard(files) as board:
        cut_off(board, new, "_file.write(", KeyboardInterrupt())
        with Link(board.port) as link:
            assert not link.restarted and link.status().config.settings == settings
        assert contents(board.root) == files


def test_a_main_py_of_the_users(new):
    with SimulatedBoard({"main.py": OWN_MAIN, "main.py.bak": b"older"}) as board:
        flashed = flash.flash_board(board.port, new.settings, [new.tile])
        assert flashed.kept_main and flashed.check.passed
        assert contents(board.root) == new.files | {"main.py": OWN_MAIN, "main.py.bak": b"older"}
        with pytest.raises(BoardError, match="--replace-main"):
            flash._status_after_restart(board.port)
        flashed = flash.flash_board(board.port, new.settings, [new.tile], replace_main=True)
        assert not flashed.kept_main and flashed.check.passed
        assert contents(board.root) == new.files | {
            "main.py.bak": b"older",
            "main.py.bak1": OWN_MAIN,
        }


@pytest.mark.parametrize("merged", [False, True], ids=["apart", "one stream"])
def test_a_stopped_bridge_is_the_last_line(arch, merged):
    with SimulatedBoard({"main.py": OWN_MAIN}) as board:
        result = subprocess.run(
            [sys.executable, "-m", "datumlink", "flash", board.port],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merged else subprocess.PIPE,
            text=True,
            check=True,
        )
    for printed in filter(None, (result.stdout, result.stderr)):
        assert printed.splitlines()[-1].startswith("WARNING: THE BRIDGE IS NOT RUNNING")
        assert printed.count("NOT RUNNING") == 1
    assert "PASS WITH 1 WARNING" in result.stdout


def test_a_users_main_py_that_starts_the_bridge_is_no_cause_for_alarm(files, run_flash):
    with SimulatedBoard(files | {"main.py": files["main.py"].partition(b"\n")[2]}) as board:
        printed, _ = run_flash(board, "--keep --consumer-baud 230400")
    assert "warning" not in printed.lower() and "starts the bridge" in printed


@pytest.mark.parametrize(("zone", "alarms"), [(7, 0), (12, 1)])
def test_the_closing_check_raises_only_true_alarms(files, run_flash, zone, alarms):
    with SimulatedBoard(files) as board:
        printed, _ = run_flash(board, "--keep --consumer-baud 230400 --zone", zone)
    remarks = re.findall(r"^(?:note|warning).*", printed, re.IGNORECASE | re.MULTILINE)
    assert ["empty_pdlgk" in remark for remark in remarks] == [True] * alarms


def test_bytecode_where_native_code_does_not_load(new, monkeypatch):
    monkeypatch.setattr(Runtime, "viper_arch", "armv6m")
    with SimulatedBoard() as board:
        flashed = flash.flash_board(board.port, new.settings, [new.tile])
    assert flashed.status.emitter == "bytecode" and flashed.check.passed


def test_refusals_leave_the_old_bridge_running(files, settings, tile, new):
    with SimulatedBoard(files) as board:
        with pytest.raises(BoardError, match=r"refuses the wiring.*9"):
            flash.flash_board(board.port, new.settings, [new.tile], {"consumer": {"uart": 9}})
        with (
            patch("base64.b64encode", return_value=b"AAAA"),
            pytest.raises(BoardError, match="arrived damaged"),
        ):
            flash.flash_board(board.port, new.settings, [new.tile])
        assert_runs(board, settings, tile)
        assert contents(board.root) == files


def test_a_full_flash(arch):
    with SimulatedBoard(flash_bytes=64 * 1024) as board:
        assert_refused(run_cli("flash", board.port), "is full", "--tile", status=3)
        assert not list(board.root.iterdir())


def test_room_for_one_installation_only(settings, arch):
    large = [build_tile(egm2008(), Box(30, west, 70, west + 40)) for west in (0, 10)]
    files = build_files(settings, large[:1], arch)
    blocks = sum(-(-len(data) // 4096) for data in files.values())
    with SimulatedBoard(files, flash_bytes=(blocks + 24) * 4096) as board:
        with pytest.raises(BoardError, match=r"is full.*--remove-old"):
            flash.flash_board(board.port, settings, large[1:])
        assert contents(board.root) == files
        assert flash.flash_board(board.port, settings, large[1:], remove_old=True).check.passed


def test_a_pyboards_factory_main_py_and_a_damaged_script_are_no_obstacle(new):
    left = {"main.py": b"# main.py -- put your code here!\r\n", "datumlink_finish.py": b"\xff("}
    with SimulatedBoard(left) as board:
        assert flash.flash_board(board.port, new.settings, [new.tile]).check.passed
        assert contents(board.root) == new.files


def test_a_users_geoid(arch, tmp_path):
    lattice = (54, 35, 0.25, 0.25)
    for name, lift_m in (("own.gtx", 0), ("other.gtx", 0.2)):
        write_gtx(tmp_path / name, hills_m(*mesh(*lattice, 13, 21)) + lift_m, *lattice)
    (tmp_path / "fixes.nmea").write_bytes(fixes(5))
    with SimulatedBoard() as board:
        flashed = run_cli("flash", board.port, "--geoid", "own.gtx", cwd=tmp_path)
        assert flashed.returncode == 0 and "checked against the grid" in flashed.stdout

        def verify(*options):
            return run_cli("verify", "fixes.nmea", "--board", board.port, *options, cwd=tmp_path)

        assert_refused(verify(), "own", "--geoid")
        assert verify("--geoid", "other.gtx").returncode == 1
        assert verify("--geoid", "own.gtx", "--out", "out.nmea").returncode == 0
        altitude_m = float((tmp_path / "out.nmea").read_text().splitlines()[-1].split(",")[9])
        assert altitude_m == pytest.approx(164 - hills_m(55.75, 37 + 37 / 60), abs=0.051)


def test_a_heap_too_small_for_the_bridge_is_found_before_anything_is_replaced(new):
    with SimulatedBoard({"main.py": OWN_MAIN}, heap_bytes=56 * 1024) as board:
        with pytest.raises(BoardError, match="too little free heap"):
            flash.flash_board(board.port, new.settings, [new.tile], replace_main=True)
        assert contents(board.root) == {"main.py": OWN_MAIN}


@pytest.mark.parametrize("bytecode", [False, True], ids=["viper", "bytecode"])
def test_the_bridge_fits_the_heap_of_a_pyboard(new, bytecode):
    with SimulatedBoard(heap_bytes=96 * 1024) as board:
        flashed = flash.flash_board(board.port, new.settings, [new.tile], bytecode=bytecode)
    assert flashed.check.passed and (flashed.status.emitter == "bytecode") == bytecode


def test_a_boot_py_that_takes_longer_than_an_answer_may(new, monkeypatch):
    monkeypatch.setattr("datumlink.link.client._KNOCKS", 1)
    monkeypatch.setattr(_repl, "_ANSWER_S", 2)
    with SimulatedBoard({"boot.py": b"import time\nprint('joining')\ntime.sleep(2.5)\n"}) as board:
        assert flash.flash_board(board.port, new.settings, [new.tile]).check.passed


def test_a_users_main_py_that_never_ends(new):
    main = b"import time\nopen('ran', 'w').close()\nwhile True:\n time.sleep_ms(10)\n"
    with SimulatedBoard({"main.py": main}) as board:
        (board.root / "ran").unlink()
        flashed = flash.flash_board(board.port, new.settings, [new.tile])
        assert flashed.kept_main and flashed.check.passed and not flashed.running
        assert_refused(run_cli("status", board.port), "no answer", "--replace-main", status=3)
        assert contents(board.root) == new.files | {"main.py": main, "ran": b""}


def test_through_a_pyserial_url(arch, tmp_path):
    (tmp_path / "fixes.nmea").write_bytes(fixes(5))
    with SimulatedBoard() as board, Cable(board.port) as cable:
        assert run_cli("flash", cable.url, "--to", "sk95").returncode == 0
        assert "wgs84 -> sk95" in run_cli("status", cable.url).stdout
        assert run_cli("verify", tmp_path / "fixes.nmea", "--board", cable.url).returncode == 0
    assert_refused(run_cli("status", cable.url), cable.url, "refused", status=3)
    assert_refused(run_cli("status", "socket://127.0.0.1"), "HOST:PORT", status=3)
