"""A result as the JSON document that docs/verify.md describes. Within a version, keys only grow."""

from dataclasses import asdict
from typing import Any

from datumlink import __version__
from datumlink.verify import _wording as wording
from datumlink.verify._differences import TOLERANCE_MM
from datumlink.verify._record import Record, Run, TileUse
from datumlink.verify._statistics import Agreement, Latency, Spread

_VERSION = 1


def result_to_dict(result: Record) -> dict[str, Any]:
    run, figures, settings = result._run, result._figures, result.settings
    return {
        "format": "datumlink-verify",
        "version": _VERSION,
        "datumlink": __version__,
        "verdict": result.verdict,
        "message": wording.headline(result),
        "started": run.started.isoformat(timespec="seconds"),
        "duration_s": round(run.duration_s, 3),
        "input": {
            "name": run.source,
            "bytes_in": run.bytes_in,
            "bytes_out": run.bytes_out,
            "receiver_outages": run.receiver_outages,
        },
        "board": _board(run),
        "route": settings.route.summary(),
        "options": {key: value for key, value in settings.to_dict().items() if key != "route"},
        "tiles": [_tile(tile) for tile in run.tiles],
        "fixes": result.fixes,
        "compared": {"fixes": figures.epochs}
        | {f"{noun}s": count for noun, count in wording.message_counts(result).items()},
        "sentences": dict(figures.sentences),
        "frames": dict(figures.frames),
        "tolerance_mm": TOLERANCE_MM,
        "agreement": {name: _agreement(value) for name, value in result.agreement.items()},
        "shift_m": _spread(figures.shift_m),
        "altitude_change_m": _spread(figures.altitude_change_m),
        "round_trip_ms": {name: _latency(value) for name, value in figures.latency.items()},
        "counters": {"reference": result.counters, "board": result.board_counters},
        "mismatch_count": result.mismatch_count,
        "mismatch_kinds": dict(result.mismatch_kinds),
        "mismatches": [asdict(mismatch) for mismatch in result.mismatches],
        "notes": result.notes,
        "warnings": [asdict(warning) for warning in result.warnings],
        "fail_on_warning": run.fail_on_warning,
    }


def _board(run: Run) -> dict[str, Any] | None:
    if run.status is None:
        return None
    keys = ("kind", "platform", "implementation", "emitter", "firmware_version")
    said = {key: getattr(run.status, key) for key in keys}
    return {"port": run.port, "simulated": run.status.kind != "real", **said}


def _tile(tile: TileUse) -> dict[str, Any]:
    info, box = tile.info, tile.info.box
    return {
        "file": tile.name,
        "model": info.model,
        "grid": info.grid_name,
        "box_deg": [box.south_deg, box.west_deg, box.north_deg, box.east_deg],
        "lossless": info.lossless,
        "max_error_m": info.max_error_m,
        "checked_against": tile.checked_against,
    }


def _rounded(source: object, *names: str) -> dict[str, float]:
    return {name: round(getattr(source, name), 4) for name in names}


def _agreement(agreement: Agreement) -> dict[str, float]:
    return _rounded(agreement, "count", "worst_mm", "rms_mm", "rounding_mm", "beyond_rounding_mm")


def _spread(spread: Spread) -> dict[str, float] | None:
    return _rounded(spread, "least", "mean", "greatest") if spread.count else None


def _latency(latency: Latency) -> dict[str, float]:
    percentiles = {f"p{p}": round(latency.percentile_ms(p), 3) for p in wording.PERCENTILES}
    return {"count": latency.count, **percentiles, "worst": round(latency.worst_ms, 3)}
