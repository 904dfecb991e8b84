"""What the bridge costs on the emulated Pico, in emulated time. Each figure repeats exactly."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from datumlink.geoid import egm2008
from datumlink.verify import compare_streams
from hil.benchmarks import core, tracks
from hil.benchmarks.runtimes import Build, Runtime
from hil.benchmarks.table import Row, at_least, at_most, require
from hil.pico import EmulatedPico
from hil.pico import experiments as lines
from hil.pico.experiments import SETTINGS, regional_tile
from hil.pico.profile import Profile

FLIGHT = Path(__file__).parents[3] / "shared" / "receiver-logs" / "flight-55n-39e.log"

_TIMED_FIXES = 40
_BAUD_RATES = (921600, 460800, 230400, 115200)
_CONSUMER_BAUD = 1_500_000
_CORRECTIONS_BYTES_PER_S = 4000


class Options(NamedTuple):
    profile: str | None = None  # print where the cycles go, with the code of this viper function
    seconds: float | None = None  # of the flight, in place of all of it


def _converted(sent: bytes, returned: bytes) -> bool:
    result = compare_streams(sent, returned, SETTINGS, egm2008())
    return result.passed and result.fixes > 0


def _cost_ms(folder: Path, runtime: Runtime, job: core.Job, options: Options) -> float:
    """Of one line of the job."""
    build = Build.make(folder, runtime, SETTINGS, [regional_tile()])
    names = core.write_jobs(build, [job])
    with build.on_pico("cost", jobs=names, rounds=1, collects=True) as (pico, printed):
        result, time_us, _ = printed.splitlines()
        if job.contender == "datumcore":
            require(_converted(b"".join(job.lines), bytes.fromhex(result)), "the timed fixes")
        else:
            core.check(job, result)
        if options.profile is not None:
            profile = Profile(pico)
            pico.execute("for _ in range(5): jobs[0](False)")
            profile.stop()
            print(profile.report(5 * len(job.lines), options.profile))
    return int(time_us) / len(job.lines) / 1000


def _ggas(contender: str = "datumcore") -> core.Job:
    return core.Job(contender, list(tracks.ggas(tracks.drive(_TIMED_FIXES), fine=True)))


def _gga_ms(folder: Path, options: Options) -> float:
    require({len(line) for line in _ggas().lines} == {92}, "the GGA's length")
    return _cost_ms(folder, "pico-viper", _ggas(), options)


def gga(folder: Path, options: Options) -> Iterator[Row]:
    ours_ms = _gga_ms(folder, options)
    yield at_most("Pico: a 92-byte GGA and its DTM", ours_ms, 0.88, " ms", aim="0.52 ms")
    theirs_ms = _cost_ms(folder, "pico-viper", _ggas("adafruit"), Options())
    figure = f"Pico: speed over Adafruit's driver, which takes {theirs_ms:.3g} ms only to parse it"
    yield at_least(figure, theirs_ms / ours_ms, 12, "x", aim="20x")


def nav_pvt(folder: Path, options: Options) -> Iterator[Row]:
    frames = list(tracks.nav_pvts(tracks.drive(_TIMED_FIXES)))
    cost_ms = _cost_ms(folder, "pico-viper", core.Job("datumcore", frames), options)
    figure = f"Pico: a NAV-PVT rewritten, in {cost_ms:.3g} ms, over the GGA"
    yield at_most(figure, cost_ms / _gga_ms(folder, Options()), 1, "x", aim="0.5x")


def bytecode(folder: Path, options: Options) -> Iterator[Row]:
    cost_ms = _cost_ms(folder, "pico-bytecode", _ggas(), options)
    yield at_most("Pico: the GGA and its DTM, as bytecode", cost_ms, 9.6, " ms", aim="5 ms")


def _idle_share(log: bytes, baud: int, options: Options) -> float | None:
    """While `log` fills the receiver's line. None if a byte was lost, in either direction."""
    back = lines.corrections(len(log) * 10 * _CORRECTIONS_BYTES_PER_S // baud)
    with lines.running_bridge(lines.uarts(baud, _CONSUMER_BAUD)) as pico:
        profile = None if options.profile is None else Profile(pico)
        start = pico.meters()
        pico.send("receiver", log)
        pico.send("consumer", back, bytes_per_s=_CORRECTIONS_BYTES_PER_S)
        pico.run(len(log) * 10 / baud)
        end = pico.meters()
        if profile:
            profile.stop()
        lines.drain(pico)
        whole = _converted(log, pico.take("consumer")) and pico.take("receiver") == back
        overruns = pico.meters().overruns
        if profile:
            print(f"{baud} baud, for each 100 bytes:", pico.status().traffic, f"{overruns=}")
            print(profile.report(len(log) // 100, options.profile or ""))
    idle_share = (end.asleep_s - start.asleep_s) / (end.time_s - start.time_s)
    return idle_share if whole and not overruns else None


def line(_folder: Path, options: Options) -> Iterator[Row]:
    figure = "Pico: full line without loss, with 4 kB/s of corrections going back"
    if not FLIGHT.exists():
        yield Row(figure, f"not measured: {FLIGHT.name} is not in ../shared/receiver-logs")
        return
    for baud in _BAUD_RATES:
        log = FLIGHT.read_bytes()
        if options.seconds:
            log = log[: log.rindex(b"\n", 0, round(options.seconds * baud / 10)) + 1]
        if (idle_share := _idle_share(log, baud, options)) is not None:
            yield Row(figure, f"{baud} baud", "921600 baud", baud >= _BAUD_RATES[0])
            yield Row("Pico: time asleep on that line", f"{idle_share:.0%}", aim="50%")
            return
    yield Row(figure, f"less than {baud} baud", "921600 baud", holds=False)


def _delay_ms(pico: EmulatedPico, sentence: bytes) -> float:
    pico.send("receiver", sentence)
    pico.run(0.0503)  # not a whole millisecond, so that fixes meet the loop's sleep at each phase
    returned, times_s = pico.take_timed("consumer")
    require(_converted(sentence, returned), "a fix whose delay was timed")
    return 1000 * (times_s[0] - pico.meters().last_input_s)


def latency(_folder: Path, options: Options) -> Iterator[Row]:
    with lines.running_bridge(lines.uarts(115200, 115200)) as pico:
        delays_ms = [_delay_ms(pico, sentence) for sentence in _ggas().lines]
        pico.power_cycle()
        start_s = pico.time_s()
        pico.send("receiver", b"".join(_ggas().lines) * 10)
        pico.run(2)
        returned, times_s = pico.take_timed("consumer")
    require(b"DTM" in returned, "the first fix after power-on")
    yield Row(
        "Pico: a GGA's last byte in to its first byte out, at 115200 baud: median, worst",
        f"{statistics.median(delays_ms):.2g} ms, {max(delays_ms):.2g} ms",
    )
    first_s = times_s[returned.index(b"DTM")] - start_s
    yield Row("Pico: power-on to the first converted fix", f"{first_s:.2g} s")


def _bridge_heap_bytes(arch: str | None, heap_bytes: int) -> int:
    log = b"".join(tracks.epochs(tracks.drive(5)))
    with lines.running_bridge(lines.uarts(115200, 115200), arch=arch) as pico:
        pico.send("receiver", log)
        lines.drain(pico)
        require(_converted(log, pico.take("consumer")), "the bridge whose heap was measured")
        return heap_bytes - (pico.status().free_heap_bytes or 0)


def heap(_folder: Path, options: Options) -> Iterator[Row]:
    with EmulatedPico() as pico:
        heap_bytes = int(pico.execute("import gc; print(gc.mem_free() + gc.mem_alloc())"))
    figure = f"Pico: heap of the running bridge, code included, of {heap_bytes / 1000:.0f} kB"
    yield at_most(figure, _bridge_heap_bytes(lines.ARCH, heap_bytes) / 1000, 80, " kB", "48 kB")
    yield Row("Pico: the same as bytecode", f"{_bridge_heap_bytes(None, heap_bytes) / 1000:.3g} kB")


PARTS = {
    "gga": gga,
    "nav-pvt": nav_pvt,
    "bytecode": bytecode,
    "line": line,
    "latency": latency,
    "heap": heap,
}
