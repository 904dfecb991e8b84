"""NMEA from a table: a GGA for each point, put through the stream rules like a receiver's."""

from dataclasses import replace
from itertools import groupby
from math import isnan

from datumlink.errors import InputError
from datumlink.nmea import convert_nmea
from datumlink.nmea._sentence_text import framed, position_fields
from datumlink.points._source import Batch
from datumlink.points._writers.base import TextWriter
from datumlink.settings import MAX_DECIMALS

_MINUTE_PLACES = 10  # more than any output has, so that nothing is rounded twice
_MANUAL_INPUT = 7  # GGA's fix quality for a position that no receiver measured


class GgaWriter(TextWriter):
    def points(self, batch: Batch) -> str:
        assert batch.source is not None  # a log goes straight through convert_nmea
        rows = zip(*(column.tolist() for column in batch.source), strict=True)
        sentences = []
        for cells, (lat_deg, lon_deg, *heights_m) in zip(batch.cells, rows, strict=True):
            time = self._time(cells)
            clock = f"{time:%H%M%S}.{time.microsecond // 1000:03}" if time else ""
            position = position_fields(lat_deg, lon_deg, _MINUTE_PLACES)
            heights = _heights(*heights_m)
            body = f"GPGGA,{clock},{position},{_MANUAL_INPUT},,,{heights},,"
            sentences.append(((bool(clock), heights.startswith(",")), framed(body)))
        # In one stream, a point without a time or a height would borrow its neighbour's.
        runs = groupby(sentences, key=lambda item: item[0])
        return "".join(self._rewrite([sentence for _, sentence in run]) for _, run in runs)

    def _rewrite(self, sentences: list[bytes]) -> str:
        settings, written = self._output.settings, bytearray()
        decimals = MAX_DECIMALS if settings.decimals is None else settings.decimals
        settings = replace(
            settings,
            decimals=decimals,
            empty_separation="keep",
            zero_separation="zero",
            antenna_height_m=0.0,  # it has been taken off already
        )
        counters = convert_nmea([b"".join(sentences)], written.extend, settings, self._output.geoid)
        if counters["rewritten"] != len(sentences):
            raise InputError("NMEA holds heights from -1 km to 100 km; write CSV instead")
        return written.decode("ascii")


def _heights(ellipsoidal_height_m: float, orthometric_height_m: float) -> str:
    if isnan(orthometric_height_m):
        if not isnan(ellipsoidal_height_m):
            raise InputError("GGA needs an altitude, and the geoid does not reach here; add a tile")
        return ",,,"
    separation_m = ellipsoidal_height_m - orthometric_height_m
    separation = "," if isnan(separation_m) else f"{separation_m:.6f},M"
    return f"{orthometric_height_m:.6f},M,{separation}"
