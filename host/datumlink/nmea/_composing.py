"""The former name of `_sentence_text`."""

from datumlink.nmea._sentence_text import framed, position_fields

__all__ = ["framed", "position_fields"]
