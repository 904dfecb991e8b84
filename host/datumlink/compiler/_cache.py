"""Keep compiled modules in the user's cache folder, since compiling takes seconds."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import platformdirs

from datumlink._output import atomic_output
from datumlink.errors import InputError


def cached(name: str, inputs: Iterable[Path], make: Callable[[], bytes]) -> bytes:
    """What `make` gives. An entry that is damaged, or was made from other `inputs`, is replaced."""
    key = b"".join(hashlib.sha256(path.read_bytes()).digest() for path in inputs)
    entry = platformdirs.user_cache_path("datumlink", appauthor=False) / name
    with suppress(OSError):
        seal, _, content = entry.read_bytes().partition(b"\n")
        if seal == _seal(key, content):
            return content
    content = make()
    with suppress(OSError, InputError):  # without a cache, it is only slower
        entry.parent.mkdir(parents=True, exist_ok=True)
        with atomic_output(entry) as file:
            file.write(_seal(key, content) + b"\n" + content)
    return content


def _seal(key: bytes, content: bytes) -> bytes:
    return hashlib.sha256(key + content).hexdigest().encode()
