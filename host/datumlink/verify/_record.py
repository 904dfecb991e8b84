"""What a verification found. Its size does not depend on the length of the run."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from datumlink.caveats import Caveat
from datumlink.geoid import TileInfo
from datumlink.link.status import Status
from datumlink.settings import Settings
from datumlink.verify._statistics import Agreement, Latency, Spread, Thinned, Timeline

Verdict = Literal["pass", "fail", "nothing_compared", "board_failed"]

_MISMATCHES_KEPT = 100


@dataclass(frozen=True)
class Mismatch:
    """One disagreement. `line` is the input's, and None for a counter or a tile."""

    line: int | None
    kind: str
    message: str
    expected: str = ""
    got: str = ""

    def __str__(self) -> str:
        return self.message if self.line is None else f"line {self.line}: {self.message}"


class TileUse(NamedTuple):
    name: str
    info: TileInfo
    checked_against: Literal["grid", "tile"] | None  # None: damaged, so the board does not use it


@dataclass
class Run:
    """The circumstances of a run, for its reports."""

    source: str = "stream"
    port: str | None = None
    status: Status | None = None
    runtime: str | None = None  # of a simulated board that the run started
    tiles: list[TileUse] = field(default_factory=list)
    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    duration_s: float = 0.0
    bytes_in: int = 0
    bytes_out: int = 0
    receiver_outages: int | None = None  # None unless the source is a live receiver
    board_failure: str | None = None
    fail_on_warning: bool = False


@dataclass
class Figures:
    """What the reports say of the fixes, besides their agreement."""

    epochs: int = 0  # the fixes proper: moments with a converted position that is not void
    why_no_fix: str | None = None
    sentences: Counter[str] = field(default_factory=Counter)  # compared, by name; added ones too
    frames: Counter[str] = field(default_factory=Counter)
    shift_m: Spread = field(default_factory=Spread)
    altitude_change_m: Spread = field(default_factory=Spread)
    latency: dict[str, Latency] = field(default_factory=dict)
    errors: Timeline = field(default_factory=Timeline)
    track: Thinned[tuple[float, float]] = field(default_factory=Thinned)
    wrong_places: Thinned[tuple[float, float]] = field(default_factory=lambda: Thinned(200))
    # Line, time, the receiver's separation on WGS 84, and the model's.
    geoid: Thinned[tuple[int, float | None, float, float]] = field(
        default_factory=lambda: Thinned(600)
    )


@dataclass
class Record:
    """The facts that every report is made from."""

    settings: Settings
    fixes: int = 0  # rewritten sentences and frames that were compared; one fix may be several
    agreement: dict[str, Agreement] = field(default_factory=dict)
    counters: dict[str, int] = field(default_factory=dict)
    board_counters: dict[str, int] | None = None
    mismatches: list[Mismatch] = field(default_factory=list)
    mismatch_kinds: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    _run: Run = field(default_factory=Run, repr=False)
    _figures: Figures = field(default_factory=Figures, repr=False)
    warnings: list[Caveat] = field(default_factory=list)

    @property
    def mismatch_count(self) -> int:
        return self.mismatch_kinds.total()

    @property
    def verdict(self) -> Verdict:
        if self._run.board_failure:
            return "board_failed"
        if self.mismatch_count:
            return "fail"
        return "pass" if self.fixes else "nothing_compared"

    @property
    def passed(self) -> bool:
        """At least one fix was compared, and nothing disagreed. There may be `warnings`."""
        return self.verdict == "pass"

    def _add(self, mismatch: Mismatch) -> None:
        self.mismatch_kinds[mismatch.kind] += 1
        # Counters come last and are few, so a flood of bad lines must not crowd them out.
        if len(self.mismatches) < _MISMATCHES_KEPT or mismatch.line is None:
            self.mismatches.append(mismatch)
