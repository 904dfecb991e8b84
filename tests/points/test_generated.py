"""Whatever the layout, a point is read as itself or the table is refused."""

import os

from tests.points.layouts import generate
from tests.points.oracle import assert_read

_RARE = (5988, 11317, 14303)  # spaced tables whose words match their columns by chance
SEEDS = [*range(int(os.environ.get("DATUMLINK_LAYOUT_SEEDS", 300))), *_RARE]


def test_no_point_is_read_as_another(convert):
    refused = 0
    for seed in SEEDS:
        table = generate(seed)
        result = convert(table.content, "--to", "wgs84", "--geoid", "plane.gtx")
        if result.returncode == 2:
            assert len(result.stderr.splitlines()) == 1, seed
            refused += 1
            continue
        try:
            assert_read(result, table.points, table.kind)
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {table.content!r}") from error
    assert refused < len(SEEDS) / 10  # refusing everything would pass the rest
