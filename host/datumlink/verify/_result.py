"""The record of a verification, with the ways to tell it."""

from typing import Any

from datumlink.verify._json import result_to_dict
from datumlink.verify._record import Record
from datumlink.verify._summary import summary
from datumlink.verify._wording import headline


class Result(Record):
    """The outcome of a comparison. `mismatches` holds the first hundred of `mismatch_count`."""

    @property
    def message(self) -> str:
        """One sentence that explains the verdict."""
        return headline(self)

    def summary(self) -> str:
        """The text that `datumlink verify` prints."""
        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The document that `datumlink verify --json` writes."""
        return result_to_dict(self)
