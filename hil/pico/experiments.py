"""A bridge on the emulated Pico, and streams played through its lines in emulated time."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from random import Random
from typing import Any

from datumlink.cli import main
from datumlink.compiler.build import build_files
from datumlink.geoid import Box, Tile, build_tile, egm2008
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from hil.frames import rtcm
from hil.pico.board import EmulatedPico, EmulatorError
from hil.pico.image import flash_image

ARCH = "armv6m"
SETTINGS = Settings(find_route("wgs84", "sk42"), decimals=8)
# Half as long again as the bridge holds bytes back on an idle line.
_QUIET_S = 0.75


@cache
def regional_tile() -> Tile:
    """Lossless, under both `tracks.drive` and the public capture of a flight."""
    return build_tile(egm2008(), Box(42, 38, 56, 45))


def uarts(receiver_baud: int, consumer_baud: int) -> dict[str, Any]:
    return {"receiver": {"baud": receiver_baud}, "consumer": {"baud": consumer_baud}}


@contextmanager
def running_bridge(
    wiring: dict[str, Any],
    settings: Settings = SETTINGS,
    tiles: list[Tile] | None = None,
    arch: str | None = ARCH,
) -> Iterator[EmulatedPico]:
    """A Pico that has started from the files of `datumlink build`."""
    files = build_files(settings, tiles or [regional_tile()], arch, wiring)
    with EmulatedPico(flash_image(files)) as pico:
        pico.status()
        yield pico


def run_command(pico: EmulatedPico, *arguments: object) -> tuple[int, str]:
    """The exit status and all the output of a `datumlink` command, beside a live board."""
    with tempfile.TemporaryFile("w+") as output:
        with pico.sharing_its_clock(), redirect_stdout(output), redirect_stderr(output):
            status = main([str(argument) for argument in arguments])
        output.seek(0)
        return status, output.read()


def corrections(size_bytes: int) -> bytes:
    """Seeded RTCM3 frames, of at least that size together."""
    random, stream = Random(3), b""
    while len(stream) < size_bytes:
        stream += rtcm(random.randbytes(random.randrange(20, 600)))
    return stream


def run_while_sending(pico: EmulatedPico) -> None:
    while pico.meters().sending:
        pico.run(0.01)


def drain(pico: EmulatedPico) -> None:
    """Run until the board has been given everything and its UARTs and console have gone quiet."""
    run_while_sending(pico)
    for _ in range(1000):
        pico.run(0.1)
        meters = pico.meters()
        if meters.time_s - max(meters.last_input_s, meters.last_output_s) > _QUIET_S:
            return
    raise EmulatorError("the board does not stop sending")
