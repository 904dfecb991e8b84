"""Zip archives that are safe to unpack."""

import zipfile
from typing import IO

from datumlink.errors import InputError

ZIP_MAGIC = b"PK\x03\x04"
_MOST_BYTES = 1 << 30
_MOST_BYTES_IN_MEMORY = 1 << 27  # for parts other than a sheet or a map, which are streamed
_HIGHEST_RATIO = 200  # sheets of real data reach about 20
_ALWAYS_ALLOWED_BYTES = 1 << 23


def checked_archive(stream: IO[bytes], name: str) -> zipfile.ZipFile:
    """The stated sizes can be trusted, since zipfile reads no further than they say."""
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise InputError(f"{name} is a damaged xlsx or zip file; copy or save it again") from None
    parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    held = sum(
        part.file_size
        for part in parts
        if "worksheets/" not in part.filename and not part.filename.endswith(".kml")
    )
    packed = sum(part.compress_size for part in parts)
    most = min(_MOST_BYTES, max(_ALWAYS_ALLOWED_BYTES, _HIGHEST_RATIO * packed))
    if size > most or held > _MOST_BYTES_IN_MEMORY:
        raise InputError(
            f"{name} would unpack to {size / 1e6:,.0f} MB from {packed / 1e6:,.1f} MB, "
            "which is past the limit; export the points as CSV"
        )
    return archive
