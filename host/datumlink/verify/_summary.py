"""A result as plain text."""

from collections.abc import Iterable, Iterator

from datumlink.verify import _wording as wording
from datumlink.verify._record import Record

_MISMATCHES_SHOWN = 5


def summary(result: Record) -> str:
    sections = (
        _labelled([*wording.run_rows(result), *_count_rows(result), *wording.change_rows(result)]),
        _agreement(result),
        _accuracy(result),
        _mismatches(result),
        (f"Note: {note}" for note in result.notes),
        (f"Warning [{warning.code}]: {warning.message}" for warning in result.warnings),
        [f"{wording.banner(result)}: {wording.headline(result)}"],
    )
    return "\n\n".join(filter(None, ("\n".join(lines) for lines in sections)))


def _labelled(rows: Iterable[tuple[str, str]], indent: str = "") -> Iterator[str]:
    return (f"{indent}{label:<10}{text}" for label, text in rows)


def _count_rows(result: Record) -> Iterator[tuple[str, str]]:
    compared = result._figures.sentences + result._figures.frames
    for label, counts in (("Compared", compared), ("Counters", result.counters)):
        if listed := ", ".join(f"{name} {count:,}" for name, count in counts.items() if count):
            yield label, listed
    if latency := result._figures.latency.get(wording.REWRITTEN):
        figures = ", ".join(f"p{p} {latency.percentile_ms(p):.2f}" for p in wording.PERCENTILES)
        yield "Latency", f"{figures} ms: one sentence from host to board and back"


def _agreement(result: Record) -> Iterator[str]:
    if not result.agreement:
        return
    yield f"{'Agreement, mm':<21}{'values':>9}{'worst':>11}{'rms':>11}   rounding up to   beyond it"
    for name, a in wording.agreements(result):
        yield (
            f"  {name:<19}{a.count:>9,} {a.worst_mm:>10.3f} {a.rms_mm:>10.3f}"
            f" {a.rounding_mm:>16.3f} {a.beyond_rounding_mm:>11.3f}"
        )


def _accuracy(result: Record) -> Iterator[str]:
    if result.fixes:
        yield "Accuracy of the models, which this run does not test"
        yield from _labelled(wording.accuracy_rows(result), "  ")


def _mismatches(result: Record) -> Iterator[str]:
    if not result.mismatches:
        return
    kinds = ", ".join(f"{kind} {count:,}" for kind, count in result.mismatch_kinds.most_common())
    yield f"Mismatches: {kinds}"
    shown = result.mismatches[:_MISMATCHES_SHOWN]
    for mismatch in shown:
        yield f"  {mismatch}"
        for label, text in (("expected", mismatch.expected), ("got", mismatch.got)):
            if text:
                yield f"    {label:<9}{text}"
    if result.mismatch_count > len(shown):
        yield f"  and {result.mismatch_count - len(shown):,} more"
