"""What the loop needs of the core: whole messages, a way on after a fault, and a second stream."""

import datumcore
from datumlink.compiler.build import build_files, write_files
from hil.benchmarks.accuracy import read_ggas
from hil.frames import ubx
from tests.firmware.cores import bridge_for, settings, stream, tile
from tests.firmware.samples import BODIES
from tests.support import sentence

GGA = sentence(BODIES[0])
GSV = sentence(BODIES[-1])
WITHOUT_DTM = settings(dtm="off")


def feed(bridge, data):
    dst = bytearray(datumcore.OUT_SIZE)
    return bytes(dst[: bridge.feed(bytearray(data), len(data), dst)])


def test_whole_size_ends_with_the_last_line_or_frame():
    frame = ubx(b"\n\n")
    with bridge_for(WITHOUT_DTM, []) as bridge:
        assert feed(bridge, GSV + GSV[:20]) == GSV + GSV[:20]
        assert bridge.whole_size == len(GSV)
        feed(bridge, GSV[20:30])
        assert bridge.whole_size == 0
        feed(bridge, GSV[30:] + frame + b"noise")
        assert bridge.whole_size == len(GSV[30:] + frame)


def test_after_recover_half_a_fix_cannot_join_another():
    with bridge_for(WITHOUT_DTM, []) as bridge:
        assert feed(bridge, GGA[:40]) == b""
        assert bridge.recover() == 40
        assert feed(bridge, GGA[40:]) == GGA[40:]
        assert not any(bridge.counters)


class FailingFile:
    def seek(self, _offset):
        raise OSError(5)


def test_a_failing_tile_is_counted_and_tried_again():
    with bridge_for(WITHOUT_DTM, [tile(55, 37, 56, 38)]) as bridge:
        [opened] = bridge.geoid.tiles
        file, opened.file = opened.file, FailingFile()
        output, counters = stream(bridge, GGA)
        opened.file = file
        assert counters == {"rewritten": 1, "outside_tile": 1, "tile_read_error": 1}
        _, lon_deg, altitude_m, _ = read_ggas(output)[:, 0]
        assert lon_deg > 37.6218 and altitude_m == 135.487
        assert stream(bridge, GGA)[1] == {"rewritten": 1}


def test_a_twin_has_the_same_tiles_and_a_stream_of_its_own(tmp_path):
    write_files(build_files(WITHOUT_DTM, [tile(55, 37, 56, 38)]), tmp_path)
    path = (tmp_path / "datumlink.json").as_posix()
    bridge = datumcore.load(path)
    twin = datumcore.load_twin(bridge, path)
    feed(bridge, GGA[:40])
    output, counters = stream(twin, GGA)
    assert counters == {"rewritten": 1} and not any(bridge.counters)
    assert feed(bridge, GGA[40:]) == output
    bridge.close()
