"""Getting the bridge onto the board: power cuts, the watchdog, and freezing."""

import json
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler.build import build_files
from datumlink.geoid import egm2008
from datumlink.link.client import Link
from hil.benchmarks import tracks
from hil.pico import EmulatedPico, flash_image
from hil.pico.experiments import SETTINGS, regional_tile, run_command, uarts
from hil.pico.image import frozen_firmware
from hil.rig import board_geoid, check_stream

OLD, NEW = ("pz90.11", "bytecode"), ("sk42", "viper")
CUTS = 24
WATCHDOG_S = 4
FIXES = b"".join(tracks.ggas(tracks.drive(3)))

# A callback holds up the loop, once, as a driver that hangs would.
HANGS_AFTER_TWO_SECONDS = b"""
import machine, time
if machine.reset_cause() != machine.WDT_RESET:
    timer = machine.Timer(period=2000, callback=lambda _: time.sleep(60))
"""


def working_bridge(pico):
    """The datum and the build of the bridge, which must convert as its status says."""
    status = pico.status()
    pico.send("receiver", FIXES)
    pico.run(0.15)
    settings, geoid = status.config.settings, board_geoid(status, egm2008())
    assert check_stream(FIXES, pico.take("consumer"), settings, geoid).fixes == 3
    return settings.route.target.name, status.emitter


def replay(flash, writes, torn=None):
    """The flash after `writes`. With `torn`, the power failed within the last of them."""
    flash = bytearray(flash)
    for write in writes[:-1]:
        write.apply(flash)
    writes[-1].apply(flash, torn)
    return bytes(flash)


def test_flash_says_that_the_board_is_emulated(flashing):
    assert "emulated" in flashing.said


def test_after_a_power_cut_at_any_write_the_old_or_the_new_bridge_starts(flashing):
    """Only the flash outlives a cut, so one recorded run gives the board at any of its moments."""
    writes, random = flashing.writes, Random(8)
    assert replay(flashing.before, writes) == flashing.after
    # Half of the cuts fall among the last writes, which switch from the old files to the new.
    moments = random.sample(range(1, len(writes) - 100), CUTS // 2)
    moments += random.sample(range(len(writes) - 100, len(writes) + 1), CUTS // 2)
    outcomes = Counter()
    with EmulatedPico() as pico:
        for number, moment in enumerate(moments):
            flash = replay(flashing.before, writes[:moment], random if number % 4 else None)
            pico.power_cycle(flash)
            pico.take_writes()
            outcomes[started := working_bridge(pico)] += 1
            if mending := pico.take_writes():  # the start completes the switch: cut that too
                pico.power_cycle(replay(flash, mending[: random.randint(1, len(mending))], random))
                assert working_bridge(pico) == started, f"write {moment}"
                outcomes["cut again"] += 1
    assert outcomes.keys() == {OLD, NEW, "cut again"}, outcomes


def test_flash_reports_a_power_cut(old_files):
    def cut_the_power():
        while not pico.take_writes():
            time.sleep(0.1)
        pico.power_cycle()

    with ThreadPoolExecutor() as pool, EmulatedPico(flash_image(old_files())) as pico:
        pico.status()
        pool.submit(cut_the_power)
        status, said = run_command(pico, "flash", pico.go_live()[0], "--to", "sk42")
        left = pico.flash()
    assert status == 3
    assert "unplugged" in said.splitlines()[-1]
    with EmulatedPico(left) as pico:
        assert working_bridge(pico) == OLD


def test_the_watchdog_restarts_a_bridge_that_hangs(old_files):
    files = old_files(watchdog=True) | {"boot.py": HANGS_AFTER_TWO_SECONDS}
    with EmulatedPico(flash_image(files)) as pico:
        pico.run(2 + WATCHDOG_S - 0.5)
        assert pico.meters().resets == 0
        pico.run(1)
        assert pico.meters().resets == 1
        assert working_bridge(pico) == OLD
        pico.run(WATCHDOG_S + 1)
        assert pico.meters().resets == 1, "the watchdog bit a sound bridge"


def test_flash_works_on_a_board_with_the_watchdog(old_files):
    with EmulatedPico(flash_image(old_files(watchdog=True))) as pico:
        assert pico.status().watchdog
        console, *_ = pico.go_live()
        exit_status, said = run_command(pico, "flash", console, "--to", "sk42", "--watchdog")
        assert exit_status == 0, said
        with pico.sharing_its_clock(), Link(console) as link:
            status = link.status()
        meters = pico.meters()
    assert (status.config.settings.route.target.name, status.emitter) == NEW
    assert status.watchdog
    assert meters.resets == 1, "only the one that ends a flash"
    assert meters.time_s - status.uptime_s > WATCHDOG_S + 1, "too short a flash to tell"


def test_an_image_with_the_manifest_frozen_in_verifies(tmp_path):
    built = build_files(SETTINGS, [regional_tile()], None, uarts(115200, 115200))
    files = {name: data for name, data in built.items() if not name.startswith("datumcore/")}
    firmware = frozen_firmware(FIRMWARE_DIR / "manifest.py", tmp_path)
    log, report = tmp_path / "drive.nmea", tmp_path / "result.json"
    log.write_bytes(b"".join([*tracks.epochs(tracks.drive(20)), *tracks.nav_pvts(tracks.drive(5))]))
    with EmulatedPico(flash_image(files, firmware)) as pico:
        assert working_bridge(pico) == ("sk42", "bytecode")
        console, *_ = pico.go_live()
        status, said = run_command(pico, "verify", log, "--board", console, "--json", report)
    assert status == 0, said
    assert "PASS" in said
    assert "emulated" in said
    assert json.loads(report.read_text())["board"]["kind"] == "emulated"
