"""A stream through the reference, compared as it goes with what a board made of the same stream."""

from dataclasses import replace
from functools import lru_cache

from datumlink.geoid import Geoid
from datumlink.nmea import Added, Audit, Fix, FrameFix, Rewriter
from datumlink.settings import MAX_DECIMALS, Settings
from datumlink.verify._alignment import Aligner, Gap
from datumlink.verify._differences import TOLERANCE_MM, Finding
from datumlink.verify._expected import Computed, Frame, expectations
from datumlink.verify._frames import SYNC
from datumlink.verify._ground import ground_distance_m
from datumlink.verify._record import Mismatch
from datumlink.verify._result import Result
from datumlink.verify._statistics import Agreement

_COUNTER_WRAP = 2**30
_FIRST_COUNTERS = 14  # of firmware 0.1.0; later ones come after them
_EXCERPT_SIZE = 120
_STEP_SIZE = 1 << 18
_FIXED_DECIMALS = ("dtm", "pgrmz")


def compare_streams(
    input_bytes: bytes, output_bytes: bytes, settings: Settings, geoid: Geoid
) -> Result:
    """Check all that a board gave for a whole stream. `geoid` is what its tiles should give."""
    comparison = Comparison(settings, geoid)
    steps = len(input_bytes) // _STEP_SIZE + 1

    def part(data: bytes, step: int) -> bytes:
        return data[len(data) * step // steps : len(data) * (step + 1) // steps]

    for step in range(steps):
        comparison.feed(part(input_bytes, step), part(output_bytes, step))
    return comparison.finish()


def in_effect(settings: Settings) -> Settings:
    """Firmware 0.1.0 stores no choice for UBX, and keeps it."""
    return replace(settings, ubx="keep") if settings.rules == 1 else settings


class Comparison:
    """`result` is kept up to date, for running figures.

    `geoid` is what the board's tiles should give, and `grid` what they were cut from.
    """

    def __init__(self, settings: Settings, geoid: Geoid, grid: Geoid | None = None) -> None:
        self.result = Result(in_effect(settings))
        self._audit = Audit(settings, grid)
        self._rewriter = Rewriter(settings, geoid, self._audit)
        # The aligner asks whether a message agrees just before it hands that message over.
        self._check = lru_cache(maxsize=2)(lambda item, got: item.check(got, settings))
        self._aligner = Aligner(self._agrees, self._record_message, self._record_gap)
        self._last_gap: tuple[Mismatch, int] | None = None  # and its place in the result
        self._time_s: float | None = None  # most kinds of frame tell none, and borrow the last
        self._hidden_mm = 0.0  # the most rounding that --decimals could remove

    def feed(self, sent: bytes, returned: bytes) -> None:
        self.result._run.bytes_in += len(sent)
        self.result._run.bytes_out += len(returned)
        self._aligner.feed(expectations(self._rewriter.feed(sent)), returned)
        self.result.counters = self._counters()

    def finish(self, board_counters: dict[str, int] | None = None) -> Result:
        result = self.result
        self._aligner.feed(expectations(self._rewriter.flush()), b"", final=True)
        result.counters = self._counters()
        result.board_counters = board_counters
        for name, count in result.counters.items():
            if board_counters is not None and board_counters.get(name) != count % _COUNTER_WRAP:
                message = f"the board's counter {name} is {board_counters.get(name)}, not {count}"
                result._add(Mismatch(None, "counter", message))
        self.take_audit()
        if self._hidden_mm > 2 * TOLERANCE_MM:
            result.notes.append(
                f"print rounding could hide an error of up to {self._hidden_mm:,.0f} mm here; "
                f"a board set to --decimals {MAX_DECIMALS} shows every millimetre"
            )
        return result

    def take_audit(self) -> None:
        """Put what is known of the input into the result, once, when the stream ends."""
        summary, figures = self._audit.summary(), self.result._figures
        figures.epochs, figures.why_no_fix = summary.fixes, summary.no_fix
        self.result.warnings[:0] = summary.caveats

    def _counters(self) -> dict[str, int]:
        counters = list(self._rewriter.counters.items())
        return dict(counters[:_FIRST_COUNTERS] if self.result.settings.rules == 1 else counters)

    def _agrees(self, item: Computed, got: bytes) -> bool:
        return not self._check(item, got).faults

    def _record_message(self, item: Computed, got: bytes) -> None:
        result, finding, piece = self.result, self._check(item, got), item.piece
        is_frame = isinstance(item, Frame)
        (result._figures.frames if is_frame else result._figures.sentences)[item.name] += 1
        for quantity, error_mm, rounding_mm, beyond_mm in finding.differences:
            if quantity not in result.agreement:
                result.agreement[quantity] = Agreement()
            result.agreement[quantity].add(error_mm, rounding_mm, beyond_mm)
            if not is_frame and quantity not in _FIXED_DECIMALS:
                self._hidden_mm = max(self._hidden_mm, rounding_mm)
        if not isinstance(piece, Added):
            result.fixes += 1
            if piece.time_s is not None or not is_frame:
                self._time_s = piece.time_s
            self._plot_errors(piece, finding)
            self._plot_fix(piece)
        if finding.faults:
            message = f"{item.name}: " + "; ".join(text for _, text in finding.faults)
            excerpts = _excerpt(item.output), _excerpt(got)
            result._add(Mismatch(item.line, finding.faults[0][0], message, *excerpts))
            self._mark(item.fix)

    def _plot_errors(self, fix: Fix | FrameFix, finding: Finding) -> None:
        peaks: dict[str, float] = {}
        for quantity, error_mm, _, beyond_mm in finding.differences:
            series = "position" if quantity in ("position", "xyz") else "heights"
            for name, value in ((series, error_mm), (f"{series} beyond", beyond_mm)):
                peaks[name] = max(value, peaks.get(name, 0))
        self.result._figures.errors.add(fix.line, self._time_s, peaks)

    def _plot_fix(self, fix: Fix | FrameFix) -> None:
        if not (fix.received and fix.target and fix.wgs84):
            return
        figures, (lat_deg, lon_deg, _) = self.result._figures, fix.received
        ellipsoid = self.result.settings.route.target.ellipsoid
        steps_deg = fix.target.lat_deg - lat_deg, fix.target.lon_deg - lon_deg
        figures.shift_m.add(ground_distance_m(ellipsoid, lat_deg, *steps_deg))
        if fix.void:
            return
        if fix.begins_epoch:
            figures.track.add(fix.wgs84[:2])
        if fix.receiver_separation_m is not None and fix.undulation_m is not None:
            lift_m = fix.wgs84.ellipsoidal_height_m - fix.received.ellipsoidal_height_m
            receiver_m = fix.receiver_separation_m + lift_m
            figures.altitude_change_m.add(receiver_m - fix.undulation_m)
            figures.geoid.add((fix.line, self._time_s, receiver_m, fix.undulation_m))

    def _mark(self, fix: Fix | FrameFix) -> None:
        if fix.wgs84:
            self.result._figures.wrong_places.add(fix.wgs84[:2])

    def _record_gap(self, gap: Gap) -> None:
        mismatches = self.result.mismatches
        if not gap.continues:
            self._last_gap = _mismatch_of(gap), len(mismatches)
            self.result._add(self._last_gap[0])
            if gap.skipped and isinstance(gap.skipped[0], Computed):
                self._mark(gap.skipped[0].fix)
        if self._last_gap and gap.skipped:
            (mismatch, index), last_line = self._last_gap, gap.skipped[-1].line
            if last_line != mismatch.line and index < len(mismatches):
                message = f"{mismatch.message}; lines up to {last_line} were not compared"
                mismatches[index] = replace(mismatch, message=message)


def _mismatch_of(gap: Gap) -> Mismatch:
    first = gap.skipped[0] if gap.skipped else None
    if first is None:
        kind, message = "unexpected", "bytes came back that should not have"
    elif not gap.got:
        what = "the sentence" if first.output.startswith(b"$") else "a stretch of bytes"
        what = "the frame" if first.output.startswith(SYNC) else what
        kind, message = "missing", f"{what} did not come back"
    else:
        kind, message = first.explain(gap.got)
    if isinstance(first, Computed):
        message = f"{first.name}: {message}"
    wanted = b"".join(item.output for item in gap.skipped)
    return Mismatch(gap.line, kind, message, _excerpt(wanted), _excerpt(gap.got))


def _excerpt(data: bytes) -> str:
    """Printable ASCII whatever the bytes, so that it is safe on a terminal and in any report."""
    text = data[:_EXCERPT_SIZE].decode("latin-1").encode("unicode_escape").decode()
    if data.startswith(SYNC):
        text = data[:_EXCERPT_SIZE].hex(" ", -4).upper()
    return text if len(text) <= _EXCERPT_SIZE >= len(data) else text[:_EXCERPT_SIZE] + "..."
