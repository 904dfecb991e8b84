"""The bench's two long runs, shortened, must fail on boards that are wrong."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from datumlink.compiler.build import build_files
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.sim import SimulatedBoard, simulated_arch
from hil import test_endurance as endurance
from hil.rig import Rig
from tests.verify.streams import gga, settings
from tests.verify.tampering import tampering

# Gives each whole sentence in `data` the checksum that fits it.
MEND_CHECKSUMS = b"""
import re
def right(found):
    total = 0
    for byte in found.group(1):
        total ^= byte
    return b'$' + found.group(1) + ('*%02X' % total).encode()
def mended(data):
    return re.sub(rb'\\$(G[A-Z0-9,.]+)\\*\\w\\w', right, data)
"""


@contextmanager
def rig_with(spoil):
    tile = build_tile(egm2008(), Box(43, 41, 44, 43))
    files = tampering(build_files(settings(), [tile], simulated_arch()), spoil)
    with SimulatedBoard(files | {"main.py": MEND_CHECKSUMS + files["main.py"]}) as board:
        rig = Rig(board.port, egm2008())
        rig.through_console(gga())  # as `flash` would have; the first fix moves the free heap
        yield rig


def soak(rig):
    endurance.test_soak(rig, SimpleNamespace(option=SimpleNamespace(soak=600)))


def faults(rig):
    endurance.test_ten_thousand_faults(rig)


@pytest.fixture(autouse=True)
def _shorten(monkeypatch):
    monkeypatch.setattr(endurance, "FAULTS", 200)
    monkeypatch.setattr(endurance, "SOAK_LAP_SENTENCES", 100)


def test_a_sound_board_passes_both():
    with rig_with("data") as rig:
        soak(rig)
        faults(rig)


@pytest.mark.parametrize(
    ("run", "spoil", "message"),
    [
        (faults, "mended(data)", "a checksum was gained"),
        (faults, "data.replace(b'\\xd3\\x00\\x80', b'')", "gained or lost|FAIL"),
        (faults, "bytes(src[:n])", "FAIL"),
        (soak, "bytes(src[:n])", "FAIL"),
        (soak, "kept.append(0) or (data[1:] if len(kept) == 150 else data)", r"lap \d of"),
        (soak, "(kept or b'RMC' not in data or kept.append(bytearray(64)), data)[1]", "free heap"),
    ],
    ids=["mends checksums", "loses noise", "idle", "idle soak", "one late loss", "one small leak"],
)
def test_a_wrong_board_fails(run, spoil, message):
    with rig_with(spoil) as rig, pytest.raises(AssertionError, match=message):
        run(rig)
