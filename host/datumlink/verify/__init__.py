"""A board's output checked against the desktop reference. docs/verify.md says what is compared."""

from datumlink.verify._comparison import compare_streams
from datumlink.verify._quick import quick_check
from datumlink.verify._record import Mismatch
from datumlink.verify._result import Result
from datumlink.verify._statistics import Agreement

__all__ = ["Agreement", "Mismatch", "Result", "compare_streams", "quick_check"]
