"""The quick printing of a table's numbers, against Python's own."""

import numpy as np
import pytest

from datumlink.points._writers.columns import Numbers
from datumlink.points._writers.digits import numbers_text


@pytest.mark.parametrize("places", [0, 1, 4, 9, 10])
def test_numbers_are_printed_as_format_does(places):
    random = np.random.default_rng(places)
    spread = random.uniform(-1, 1, 3000) * 10.0 ** random.integers(-12, 9, 3000)
    ties = (random.integers(-(10**6), 10**6, 3000) + 0.5) / 10**places
    values = np.concatenate([spread, ties, [0, -0.0, 99.99999999999, -180, np.nan]])
    cells = [format(value, f"z.{places}f").replace(".", ",").replace("nan", "") for value in values]
    lines = numbers_text([Numbers(values, places), Numbers(values[::-1], places)], ";", ",")
    assert lines == [f"{a};{b}" for a, b in zip(cells, cells[::-1], strict=True)]
