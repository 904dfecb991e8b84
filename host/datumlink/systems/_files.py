"""The small text files that users name: a .prj, a MapInfo header, a site."""

from pathlib import Path

from datumlink._readers.text_files import text_blocks
from datumlink.errors import InputError

LONGEST_TEXT = 1 << 18


def read_small_text(path: str | Path, member: str, what: str) -> str:
    """In any encoding, gzipped or not. The pattern `member` picks a file from a zip archive."""
    text = ""
    for block in text_blocks(path, member):
        text += block
        if len(text) > LONGEST_TEXT:
            raise InputError(f"{path} is too long to be {what}; check the path")
    if not text.strip():
        raise InputError(f"{path} is empty; give {what}")
    return text.strip()
