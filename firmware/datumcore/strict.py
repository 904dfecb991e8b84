"""What a strict bridge lets through unconverted. Loaded only if the configuration asks for it."""

from .addresses import address_table, find_address
from .compat import TYPE_CHECKING, Words
from .counters import WITHHELD, WITHHELD_BYTES, count

if TYPE_CHECKING:
    from typing import Any


class Strict:
    def __init__(self, config: "dict[str, Any]", counters: Words) -> None:
        self._counters = counters
        sentences = [text.encode() for text in config["sentences"]]
        self.addresses = address_table(sentences + [bytes(head) for head in config["frames"]])

    def passes(self, text: bytearray, start: int, end: int) -> bool:
        return find_address(self.addresses, text, start, end) >= 0

    def withhold(self, size: int) -> None:
        """Count a sentence or frame that does not go out."""
        count(self._counters, WITHHELD, 1)
        count(self._counters, WITHHELD_BYTES, size)
