"""Heap and fuel repeat exactly, so they are held near what they measure."""

from hil.benchmarks import core
from hil.benchmarks.runtimes import Build
from tests.firmware.cores import tile


def test_the_heap_does_not_depend_on_the_tile(tmp_path):
    small, large = tile(38, 38, 48, 48), tile(20, 19, 82, 179)
    assert len(large.data) > 600_000
    assert core.heap_bytes(tmp_path, small) == core.heap_bytes(tmp_path, large) <= 32_000


def test_fuel(tmp_path):
    build = Build.make(tmp_path, "32-bit", core.SETTINGS, [tile(-90, -180, 90, 180)])
    median = core.fuel(build, core.drive("datumcore", 20))
    assert median.garbage_bytes == 0
    assert median.amount <= 1_560_000
    assert core.fuel(build, core.drive("datumcore", 20), collects=False).amount <= 1_850_000
    assert core.fuel(build, core.dear_fixes(20)[3]).amount <= 2 * median.amount
