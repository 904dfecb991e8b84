"""A stream through the reference, compared as it goes with what a board made of the same stream."""

from dataclasses import replace
from functools import lru_cache

from datumlink.geoid import Geoid
from datumlink.nmea import Added, Fix, Rewriter, advice
from datumlink.settings import MAX_DECIMALS, Settings
from datumlink.verify._alignment import Aligner, Gap
from datumlink.verify._checks import Finding, check_sentence
from datumlink.verify._expected import Computed, expectations, printed_at
from datumlink.verify._ground import ground_distance_m
from datumlink.verify._record import Mismatch
from datumlink.verify._result import Result
from datumlink.verify._statistics import Agreement
from datumlink.verify._wording import TOLERANCE_MM

_COUNTER_WRAP = 2**30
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


class Comparison:
    """`result` is kept up to date, for running figures."""

    def __init__(self, settings: Settings, geoid: Geoid) -> None:
        self.result = Result(settings)
        self._rewriter = Rewriter(settings, geoid)
        # The aligner asks whether a sentence agrees just before it hands that sentence over.
        self._check = lru_cache(maxsize=2)(self._examine)
        self._aligner = Aligner(self._agrees, self._record_sentence, self._record_gap)
        self._last_gap: tuple[Mismatch, int] | None = None  # and its place in the result

    def feed(self, sent: bytes, returned: bytes) -> None:
        self.result._run.bytes_in += len(sent)
        self.result._run.bytes_out += len(returned)
        self._aligner.feed(expectations(self._rewriter.feed(sent)), returned)
        self.result.counters = self._rewriter.counters

    def finish(self, board_counters: dict[str, int] | None = None) -> Result:
        result = self.result
        self._aligner.feed(expectations(self._rewriter.flush()), b"", final=True)
        result.counters = self._rewriter.counters
        result.board_counters = board_counters
        for name, count in result.counters.items():
            if board_counters is not None and board_counters.get(name) != count % _COUNTER_WRAP:
                message = f"the board's counter {name} is {board_counters.get(name)}, not {count}"
                result._add(Mismatch(None, "counter", message))
        if result.counters["rewritten"]:  # otherwise the verdict itself says why not
            result.notes += advice(result.counters, result.settings)
        settable = (a for name, a in result.agreement.items() if name not in _FIXED_DECIMALS)
        hidden_mm = max((agreement.rounding_mm for agreement in settable), default=0)
        if hidden_mm > 2 * TOLERANCE_MM:
            result.notes.append(
                f"print rounding could hide an error of up to {hidden_mm:,.0f} mm here; "
                f"a board set to --decimals {MAX_DECIMALS} shows every millimetre"
            )
        return result

    def _examine(self, item: Computed, sentence: bytes) -> Finding:
        printed = printed_at(sentence, 0)
        assert printed
        settings = self.result.settings
        return check_sentence(item.piece, item.fix, printed.body, printed.checksum, settings)

    def _agrees(self, item: Computed, sentence: bytes) -> bool:
        return not self._check(item, sentence).faults

    def _record_sentence(self, item: Computed, sentence: bytes) -> None:
        result, finding, piece = self.result, self._check(item, sentence), item.piece
        result._figures.sentences[item.name] += 1
        for quantity, *sizes_mm in finding.differences:
            if quantity not in result.agreement:
                result.agreement[quantity] = Agreement()
            result.agreement[quantity].add(*sizes_mm)
        if not isinstance(piece, Added):
            result.fixes += 1
            self._plot_errors(piece, finding)
            self._plot_fix(piece)
        if finding.faults:
            message = f"{item.name}: " + "; ".join(text for _, text in finding.faults)
            excerpts = _excerpt(item.output), _excerpt(sentence)
            result._add(Mismatch(item.line, finding.faults[0][0], message, *excerpts))
            self._mark(item.fix)

    def _plot_errors(self, fix: Fix, finding: Finding) -> None:
        peaks: dict[str, float] = {}
        for quantity, error_mm, _, beyond_mm in finding.differences:
            series = "position" if quantity == "position" else "heights"
            for name, value in ((series, error_mm), (f"{series} beyond", beyond_mm)):
                peaks[name] = max(value, peaks.get(name, 0))
        self.result._figures.errors.add(fix.line, fix.time_s, peaks)

    def _plot_fix(self, fix: Fix) -> None:
        if not (fix.received and fix.target and fix.wgs84):
            return
        figures, (lat_deg, lon_deg, _) = self.result._figures, fix.received
        ellipsoid = self.result.settings.route.target.ellipsoid
        steps_deg = fix.target.lat_deg - lat_deg, fix.target.lon_deg - lon_deg
        figures.shift_m.add(ground_distance_m(ellipsoid, lat_deg, *steps_deg))
        if fix.begins_epoch:
            figures.track.add(fix.wgs84[:2])
        if fix.receiver_separation_m is not None and fix.undulation_m is not None:
            lift_m = fix.wgs84.ellipsoidal_height_m - fix.received.ellipsoidal_height_m
            receiver_m = fix.receiver_separation_m + lift_m
            figures.altitude_change_m.add(receiver_m - fix.undulation_m)
            figures.geoid.add((fix.line, fix.time_s, receiver_m, fix.undulation_m))

    def _mark(self, fix: Fix) -> None:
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
    return text if len(text) <= _EXCERPT_SIZE >= len(data) else text[:_EXCERPT_SIZE] + "..."
