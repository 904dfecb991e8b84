"""One run: bytes to a board over its link, and its answers to the comparison."""

import re
import time
from collections.abc import Callable, Iterable, Sequence

from datumlink.errors import BoardError
from datumlink.geoid import FirstMatch, Grid, Tile
from datumlink.link.client import BenchSession, Link
from datumlink.settings import STREAM_RULES
from datumlink.verify._comparison import Comparison
from datumlink.verify._geoids import expect_of
from datumlink.verify._record import Mismatch, Run
from datumlink.verify._result import Result
from datumlink.verify._statistics import Latency
from datumlink.verify._wording import REWRITTEN, UNCHANGED

# About a second's worth, so that progress shows. The reference is faster on larger blocks.
_BLOCK_SIZE, _SIMULATED_BLOCK_SIZE = 1 << 13, 1 << 16
# A sentence can be timed only if it is sent alone, which is slower. So an unpaced log has its
# first lines timed, and then a sample. A live or paced source has few lines in each block.
_LINES_ALL_TIMED = 2000
_LINES_TIMED_PER_BLOCK = 12
_LATENCY_KINDS = 24
_WHOLE_SENTENCE = re.compile(rb"\$(P[A-Z]{3,8}|[A-Z0-9]{4,7})[ -#%-~]*\r*\n")


class Session:
    """Learns the board's configuration when made, and verifies one stream in `run`."""

    def __init__(self, link: Link, grid: Grid | None = None, files: Sequence[Tile] = ()) -> None:
        self._link = link
        self._lines_timed = 0
        status = link.status()
        self._block_size = _SIMULATED_BLOCK_SIZE if status.simulated else _BLOCK_SIZE
        expectation = expect_of(status, grid, files)
        geoid, source = FirstMatch(expectation.geoids), FirstMatch(expectation.sources)
        self._comparison = Comparison(status.config.settings, geoid, source)
        self.result = self._comparison.result
        self.result._run = Run(port=link.port, status=status, tiles=expectation.tiles)
        self.result.notes += dict.fromkeys(expectation.notes)
        self.result.warnings += dict.fromkeys(expectation.warnings)
        if self.result.settings.rules < STREAM_RULES:
            self.result.notes.append(
                f"the board was held to the rules of its firmware, {status.firmware_version}, "
                "which converts no UBX; `datumlink flash PORT --keep` brings it up to date"
            )
        if link.restarted:
            self.result.notes.append("the bridge was stopped at the REPL, and has been started")
        for error in status.tile_errors:
            message = f"the board cannot use a tile ({error}); flash it again"
            self.result._add(Mismatch(None, "tile", message))

    def run(
        self,
        chunks: Iterable[bytes],
        on_block: Callable[[bytes], None] = lambda returned: None,
    ) -> Result:
        """`on_block` gets all that the board returns. After a BoardError, `result` says so too."""
        start = time.monotonic()
        try:
            with self._link.bench() as bench:
                for chunk in chunks:
                    for offset in range(0, len(chunk), self._block_size):
                        block = chunk[offset : offset + self._block_size]
                        returned = self._exchange(bench, block)
                        self._comparison.feed(block, returned)
                        on_block(returned)
                returned = bench.flush()
                self._comparison.feed(b"", returned)
                on_block(returned)
                return self._comparison.finish(bench.counters())
        except BoardError as error:
            self.result._run.board_failure = str(error)
            self._comparison.take_audit()
            raise
        finally:
            self.result._run.duration_s = time.monotonic() - start

    def _exchange(self, bench: BenchSession, block: bytes) -> bytes:
        wanted = max(_LINES_ALL_TIMED - self._lines_timed, _LINES_TIMED_PER_BLOCK)
        *lines, rest = block.split(b"\n", wanted)
        self._lines_timed += len(lines)
        return b"".join(self._timed(bench, line + b"\n") for line in lines) + bench.feed(rest)

    def _timed(self, bench: BenchSession, line: bytes) -> bytes:
        start = time.perf_counter()
        returned = bench.feed(line)
        elapsed_ms = 1000 * (time.perf_counter() - start)
        sentence = _WHOLE_SENTENCE.fullmatch(line)
        # Anything else is a sentence that was held back, dropped, or came with earlier bytes.
        if sentence and returned.startswith(b"$") and returned.endswith(b"\n"):
            address = sentence[1].decode()
            name = address if address.startswith("P") or len(address) < 5 else address[2:]
            latency = self.result._figures.latency
            for kind in (UNCHANGED,) if returned.endswith(line) else (REWRITTEN, name):
                if kind in latency or len(latency) < _LATENCY_KINDS:
                    latency.setdefault(kind, Latency()).add(elapsed_ms)
        return returned
