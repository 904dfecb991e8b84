"""Columns of numbers as lines of text. It gives what `format` does, several times as fast."""

import numpy as np
from numpy.typing import NDArray

from datumlink.points._writers.columns import Numbers

_Characters = NDArray[np.uint8]  # a row for each place in the text; 0 where a number has none


def numbers_text(columns: list[Numbers], delimiter: str, decimal_mark: str) -> list[str]:
    """A line for each row, with NaN as an empty cell and no minus before a zero."""
    count = len(columns[0].values)
    parts: list[_Characters] = []
    for column, end in zip(columns, delimiter * (len(columns) - 1) + "\n", strict=True):
        parts += _characters(column, decimal_mark), np.full((1, count), ord(end), np.uint8)
    text = np.concatenate(parts).T.tobytes().translate(None, b"\0").decode()
    return text.split("\n")[:-1]


def _characters(column: Numbers, decimal_mark: str) -> _Characters:
    is_known = ~np.isnan(column.values)
    rest = _last_places(Numbers(np.where(is_known, np.abs(column.values), 0), column.places))
    sign = np.where((column.values < 0) & (rest > 0), ord("-"), 0)
    rows = []  # from the right
    for place in range(max(len(str(rest.max(initial=0))), column.places + 1)):
        if place == column.places > 0:
            rows.append(np.full(len(rest), ord(decimal_mark), np.uint8))
        higher = rest // 10
        digits = (rest - higher * 10 + ord("0")).astype(np.uint8)
        rows.append(digits if place <= column.places else digits * (rest > 0))
        rest = higher
    characters = np.stack([sign.astype(np.uint8), *reversed(rows)])
    characters[:, ~is_known] = 0
    return characters


def _last_places(sizes: Numbers) -> NDArray[np.int64]:
    """Each size as a count of its last place."""
    scaled = sizes.values * 10.0**sizes.places
    counts = np.rint(scaled).astype(np.int64)
    # The product is itself rounded, so beside a tie only the exact value tells which way to go.
    for at in np.flatnonzero(0.5 - np.abs(scaled - counts) <= scaled * 2.0**-51):
        counts[at] = int(f"{sizes.values[at]:.{sizes.places}f}".replace(".", ""))
    return counts
