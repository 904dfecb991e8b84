"""100,000 seeded faults through the simulated board's UARTs."""

import os
import select
from dataclasses import replace
from itertools import cycle
from random import Random

import numpy as np
import pytest
import serial

from datumlink.compiler.build import build_files
from datumlink.link.client import Link
from datumlink.verify import compare_streams
from hil import faults
from hil.benchmarks import tracks

FAULTS = 100_000
WINDOW_LINES = 30  # in flight: within the bridge's backlog, and more than a false header holds
QUIET_S = 1.5


def damaged_stream(count):
    """Chunks of four damaged fixes and a sound one."""
    random, numbers = Random(30), np.random.default_rng(30)
    points = (*numbers.uniform((55, 36, 0), (56, 39, 3000), (2000, 3)).T,)
    lines = b"".join(tracks.epochs(points)).splitlines(keepends=True)
    fixes = [line for line in lines if line[3:6] in (b"GGA", b"RMC")]
    kinds = cycle(faults.DAMAGE)
    return [
        b"".join(next(kinds)(random.choice(fixes), random) for _ in range(4)) + random.choice(fixes)
        for _ in range(count // 4)
    ]


def play(board, chunks, window_lines):
    """Send while fewer than `window_lines` are in flight. Returns what the consumer hears."""
    waiting, unsent, heard, in_flight = chunks[::-1], b"", bytearray(), 0
    with serial.Serial(board.uart_ports[0]) as into, serial.Serial(board.uart_ports[1]) as out:
        while True:
            while waiting and in_flight < window_lines and len(unsent) < 4096:
                in_flight += waiting[-1].count(b"\n")
                unsent += waiting.pop()
            readable, writable, _ = select.select([out], [into] * bool(unsent), [], QUIET_S)
            if writable:
                unsent = unsent[os.write(into.fileno(), unsent) :]
            if readable:
                heard += (data := os.read(out.fileno(), 65536))
                in_flight -= data.count(b"\n")
            if not (readable or writable or unsent):
                if not waiting:
                    return bytes(heard)
                in_flight = 0


@pytest.fixture
def through_uarts(datumlink_board_factory, settings, tile, arch):
    def run(chunks, consumer_baud, window_lines):
        wiring = {"receiver": {"baud": 8_000_000}, "consumer": {"baud": consumer_baud}}
        files = build_files(replace(settings, dtm="off"), [tile], arch, wiring)
        board = datumlink_board_factory(files)
        heard = play(board, chunks, window_lines)
        with Link(board.port) as link:
            return heard, link.status().to_dict()

    return run


def test_no_damaged_sentence_leaves_with_a_good_checksum(through_uarts, settings, tile):
    chunks = damaged_stream(FAULTS)
    sent = b"".join(chunks)
    heard, status = through_uarts(chunks, 8_000_000, WINDOW_LINES)
    assert status["traffic"]["received_bytes"] == len(sent)
    assert (status["traffic"]["dropped_bytes"], status["flow"]["skipped"]) == (0, 0)

    # Damage that a checksum cannot see is sound on the way in already, and passes as a fix.
    sound = faults.sound_sentences(heard)
    assert faults.labels(sound) == faults.labels(faults.sound_sentences(sent))
    assert len(chunks) <= len(sound) < len(chunks) + FAULTS // 5
    result = compare_streams(sent, heard, replace(settings, dtm="off"), tile)
    assert result.passed, result.summary()

    # Nor do the bridge's own losses join two halves into a sentence.
    overloaded, status = through_uarts(chunks[: len(chunks) // 10], 2_000_000, float("inf"))
    assert status["traffic"]["dropped_bytes"] > len(overloaded) > 50_000
    assert status["traffic"]["sent_bytes"] == len(overloaded)
    assert set() < set(faults.sound_sentences(overloaded)) <= set(sound)
