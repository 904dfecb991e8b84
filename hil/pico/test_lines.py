"""The running bridge, between ports whose bytes take time."""

from itertools import accumulate

import pytest

from datumlink.geoid import egm2008
from hil.benchmarks import tracks
from hil.benchmarks.runtimes import Build
from hil.pico import EmulatedPico
from hil.pico.experiments import SETTINGS, corrections, drain, regional_tile, running_bridge
from hil.rig import board_geoid, check_stream
from tests.support import shared_path

LOG_BYTES = 10_000
BYTES_PER_S = 7000
USB_BUFFER_BYTES = 256 + 64  # the port's transmit FIFO, and the packet in the controller


def test_a_flashed_board_converts_real_logs_while_corrections_go_back(flashing):
    logs = sorted(shared_path("receiver-logs").rglob("*.log"))
    sent = b"".join(path.read_bytes()[:LOG_BYTES] for path in logs)
    back = corrections(len(sent) // 12)
    with EmulatedPico(flashing.after) as pico:
        status = pico.status()
        pico.send("receiver", sent)
        pico.send("consumer", back, bytes_per_s=4000)
        drain(pico)
        assert pico.meters().overruns == 0
        assert pico.take("receiver") == back
        returned = pico.take("consumer")
    assert (status.kind, status.emitter) == ("emulated", "viper")
    result = check_stream(sent, returned, SETTINGS, board_geoid(status, egm2008()))
    assert result.fixes > 800


@pytest.fixture
def stream(tmp_path):
    """Five seconds of a receiver, and the lines that a consumer gets if none is lost."""
    sent = b"".join(tracks.epochs(tracks.drive(80)))
    [(converted, _)] = Build.make(tmp_path, "cpython", SETTINGS, [regional_tile()]).stream(sent)
    check_stream(sent, converted, SETTINGS, egm2008())
    return sent, converted


def play_to_usb(sent, **absence):
    """The reader is away for the second and third seconds. Times count from the first byte."""
    with running_bridge({"receiver": {"baud": 115200}, "output": "usb"}) as pico:
        start_s = pico.time_s()
        pico.send("receiver", sent, bytes_per_s=BYTES_PER_S)
        pico.run(1)
        pico.set_console(**absence)
        pico.run(2)
        pico.set_console()
        drain(pico)
        returned, times_s = pico.take_timed("console")
        assert pico.meters().overruns == 0
        return returned, [time_s - start_s for time_s in times_s], pico.status()


def assert_fresh(sent, returned, times_s):
    """After the absence, and beyond what the port had taken, no GGA is older than a second."""
    resumed = next(index for index, time_s in enumerate(times_s) if time_s >= 3)
    lines = returned.splitlines(keepends=True)
    ages_s = [
        times_s[start] - sent.index(b"\n", sent.index(line[:17])) / BYTES_PER_S
        for start, line in zip(accumulate(map(len, lines), initial=0), lines, strict=False)
        if line.startswith(b"$GNGGA") and start >= resumed + USB_BUFFER_BYTES
    ]
    assert len(ages_s) > 25
    assert max(ages_s) <= 1


def test_a_usb_reader_that_pauses_gets_whole_sentences_and_the_rest_is_counted(stream):
    sent, converted = stream
    returned, times_s, status = play_to_usb(sent, reading=False)
    remaining = iter(converted.splitlines(keepends=True))
    for line in returned.splitlines(keepends=True):
        assert line in remaining, "not a whole sentence, or out of order"
    assert returned.endswith(converted[-BYTES_PER_S:])
    assert status.traffic["received_bytes"] == len(sent)
    assert status.traffic["sent_bytes"] == len(returned)
    assert status.traffic["dropped_bytes"] == len(converted) - len(returned) > 0
    assert_fresh(sent, returned, times_s)


def test_a_usb_reader_that_closes_the_port_comes_back_to_fresh_fixes(stream):
    sent, converted = stream
    returned, times_s, _ = play_to_usb(sent, is_open=False)
    assert returned.endswith(converted[-BYTES_PER_S:])
    assert_fresh(sent, returned, times_s)
