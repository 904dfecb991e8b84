"""The loop on real MicroPython: it allocates nothing."""

import os
import random
import subprocess
from pathlib import Path

import pytest

from datumlink.compiler.build import build_files, write_files
from datumlink.link import protocol
from datumlink.sim._runtime import find_micropython
from tests.board.streams import expected, fixes, without_dtm

HERE = Path(__file__).parent


def run_loop(folder, typed, *options, baud=4_000_000):
    result = subprocess.run(
        [*find_micropython().command, HERE / "locked_loop.py", *options, str(baud)],
        input=typed,
        cwd=folder,
        env={**os.environ, "MICROPYPATH": str(HERE)},
        capture_output=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stdout[-500:] + result.stderr
    return result


@pytest.mark.parametrize(
    ("native", "output", "console"), [(True, "uart", "bulk"), (False, "usb", "bytewise")]
)
def test_the_loop_runs_under_a_locked_heap(tmp_path, settings, tile, arch, native, output, console):
    write_files(build_files(settings, [tile], arch if native else None), tmp_path)
    corrections = random.Random(2).randbytes(2000) + b"#datum"
    field = fixes(30) + b"$GPGGA,12"
    (tmp_path / "receiver.in").write_bytes(field)
    (tmp_path / "consumer.in").write_bytes(corrections)
    commands = {
        b"begin..1": (protocol.BEGIN,),
        b"feed...2": (protocol.FEED, fixes(3)),
        b"flush..3": (protocol.FLUSH,),
        b"count..4": (protocol.COUNT,),
    }
    requests = b"".join(protocol.encode_request(tag, *rest) for tag, rest in commands.items())
    result = run_loop(tmp_path, requests + corrections, output, console, "locked")

    rest, replies = result.stdout, []
    for tag in commands:
        before, after = rest[: rest.index(tag)], bytearray(rest)
        replies.append(protocol.take_reply(after, tag))
        rest = before + after
    assert all(reply.intact and reply.result == protocol.DONE for reply in replies)
    assert without_dtm(replies[1].body) == expected(fixes(3), settings, tile)
    converted = rest + (tmp_path / "consumer.out").read_bytes()
    assert without_dtm(converted) == expected(field, settings, tile)
    assert (tmp_path / "receiver.out").read_bytes() == corrections


@pytest.mark.parametrize("output", ["uart", "usb"])
def test_the_loop_takes_no_call_frames_from_the_heap(tmp_path, files, output):
    write_files(files, tmp_path)
    field = b"no fix, as the core's rarer paths do take frames\r\n" * 30
    (tmp_path / "receiver.in").write_bytes(field)
    (tmp_path / "consumer.in").write_bytes(b"corrections")
    result = run_loop(tmp_path, b"corrections", output, "bytewise", "unlocked")
    assert result.stdout + (tmp_path / "consumer.out").read_bytes() == field
    assert (tmp_path / "receiver.out").read_bytes() == b"corrections"


def test_losing_output_allocates_nothing(tmp_path, files):
    write_files(files, tmp_path)
    (tmp_path / "receiver.in").write_bytes(fixes(100))
    (tmp_path / "consumer.in").write_bytes(b"")
    run_loop(tmp_path, b"", "uart", "bulk", "locked", baud=9600)
    assert 0 < (tmp_path / "consumer.out").read_bytes().count(b"GGA") < 20
