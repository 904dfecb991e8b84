"""Geoids in the text format of the International Service for the Geoid."""

import numpy as np
import pytest

from datumlink.errors import InputError
from datumlink.geoid import Box, load_grid, world_tile
from tests.geoid.grids import hills_m, mesh

# Nodes from 40 N to 41 N and from 120 E to 121 deg 40' E, 20' apart.
LAT, LON = mesh(40, 120, 1 / 3, 1 / 3, 4, 6)
VALUES = hills_m(LAT, LON).round(4)
VERSION_1 = {
    "model name": "EXAMPLE",
    "model type": "gravimetric",
    "units": "meters",
    "reference": "GRS80",
    "lat min": "39.8333",
    "lat max": "41.1667",
    "lon min": "119.8333",
    "lon max": "121.8333",
    "delta lat": "0.3333",
    "delta lon": "0.3333",
    "nrows": "4",
    "ncols": "6",
    "nodata": "-9999.0000",
    "ISG format": "1.0",
}
VERSION_2 = {
    "model name": "EXAMPLE",
    "data type": "quasi-geoid",
    "data units": "meters",
    "data format": "grid",
    "data ordering": "N-to-S, W-to-E",
    "ref ellipsoid": "GRS80",
    "ref frame": "ITRF2014",
    "height datum": "---",
    "coord type": "geodetic",
    "coord units": "deg",
    "map projection": "---",
    "lat min": "40.000000",
    "lat max": "41.000000",
    "lon min": "120.000000",
    "lon max": "121.666667",
    "delta lat": "0.333333",
    "delta lon": "0.333333",
    "nrows": "4",
    "ncols": "6",
    "nodata": "-9999.0000",
    "creation date": "31/05/2020",
    "ISG format": "2.0",
}
IN_DMS = VERSION_2 | {
    "coord units": "dms",
    "lat min": "39°50'00\"",
    "lat max": "41°10'00\"",
    "lon min": "119°50'00\"",
    "lon max": "121°50'00\"",
    "delta lat": "0°20'00\"",
    "delta lon": "0°20'00\"",
}


def isg_text(header, values=VALUES):
    """`values` run from south to north."""
    lines = [
        "A comment, with lat min = 0 in it.",
        "begin_of_head " + "=" * 40,
        *(
            f"{key:<15}{':' if text[0].isalpha() else '='} {text:>11}"
            for key, text in header.items()
        ),
        "end_of_head " + "=" * 42,
        *(" ".join(f"{value:10.4f}" for value in row) for row in values[::-1]),
    ]
    return "\n".join(lines) + "\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "model.isg").write_bytes(text.encode(encoding))
        return load_grid(tmp_path / "model.isg")

    return load


def assert_is_the_example(grid):
    assert np.abs(grid.undulation_m(LAT, LON) - VALUES).max() < 5e-5
    assert world_tile(grid).info.lossless


@pytest.mark.parametrize(
    "text",
    [
        isg_text(VERSION_1),
        isg_text(VERSION_2),
        isg_text(IN_DMS),
        isg_text(VERSION_2 | {"lat min": "39.833333", "lat max": "41.166667"})
        .replace("120.000000", "119.833333")
        .replace("121.666667", "121.833333"),
        isg_text(VERSION_2 | {"data units": "feet"}, VALUES / 0.3048),
        isg_text(VERSION_2 | {"data ordering": "S-to-N, E-to-W"}, VALUES[::-1, ::-1]),
        isg_text(VERSION_2 | {"nodata": "---", "data ordering": "---"}),
        isg_text(VERSION_1, VALUES[::-1].reshape(-1, 1)[::-1]),
        isg_text(VERSION_1).replace(".", ","),
    ],
    ids=["1.0", "nodes", "dms", "cells", "feet", "reversed", "unstated", "wrapped", "commas"],
)
def test_each_form_gives_the_same_grid(text, load):
    assert_is_the_example(load(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "shift_jis"])
def test_as_editors_save_it(encoding, load):
    assert_is_the_example(load(isg_text(IN_DMS).replace("\n", "\r\n"), encoding))


def test_a_minus_before_zero_degrees_and_the_180th_meridian(load):
    limits = {"lat min": "-0°50'00\"", "lat max": "0°30'00\""}
    limits |= {"lon min": "178°50'00\"", "lon max": "-179°10'00\""}
    grid = load(isg_text(IN_DMS | limits))
    assert grid.undulation_m(-2 / 3, 179) == pytest.approx(VALUES[0, 0], abs=1e-5)
    assert grid.undulation_m(1 / 3, -179 - 1 / 3) == pytest.approx(VALUES[-1, -1], abs=1e-5)


@pytest.mark.parametrize("count", [500, 720])
@pytest.mark.parametrize("borders", [True, False])
def test_a_minute_in_four_decimals_does_not_shift_the_grid(count, borders, load):
    half = borders / 120
    header = VERSION_1 | {"nrows": str(count), "ncols": str(count)}
    for name, first in (("lat", -57), ("lon", 10)):
        header[f"{name} min"] = f"{first - half:.4f}"
        header[f"{name} max"] = f"{first + (count - 1) / 60 + half:.4f}"
        header[f"delta {name}"] = "0.0167"
    grid = load(isg_text(header, np.zeros((count, count))))
    assert (grid.south_deg, grid.west_deg, grid.lat_step_deg) == (-57, 10, 1 / 60)


def test_no_data_is_a_gap_even_where_the_columns_touch(load):
    values = VALUES.copy()
    values[3, 5] = -88
    text = isg_text(VERSION_2 | {"nodata": "-88"}, values).replace("   -88.0000", "-88.0000")
    grid = load(text)
    assert grid.box.contains(Box(40, 120, 41, 121.6))
    assert np.isnan(grid.undulation_m(40.9, 121.5))
    assert grid.undulation_m(40, 120) == pytest.approx(VALUES[0, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (isg_text(VERSION_2 | {"data format": "sparse"}), "as a grid"),
        (isg_text(VERSION_2 | {"coord type": "projected"}), "in degrees"),
        (isg_text(VERSION_2 | {"data type": "gravity anomaly"}), "give a geoid"),
        (isg_text(VERSION_2 | {"data units": "mGal"}), "metres or feet"),
        (isg_text(VERSION_2 | {"data ordering": "lat, lon, N"}), "in rows"),
        (isg_text(VERSION_2 | {"ref ellipsoid": "Bessel 1841"}), "GRS 80 or WGS 84"),
        (isg_text(VERSION_2 | {"ISG format": "3.0"}), "upgrade"),
        (isg_text(VERSION_2 | {"nrows": "6", "ncols": "4"}), "do not settle"),
        (isg_text(VERSION_2 | {"lat max": "41.333333"}), "do not settle"),
        (isg_text(VERSION_2 | {"delta lat": "0"}), "delta lat"),
        (isg_text(VERSION_2 | {"nrows": "99999", "ncols": "99999"}), "cut out"),
        (isg_text(IN_DMS | {"lat min": "39.5000"}), "lat min"),
        (isg_text(VERSION_2 | {"lat  min": "1"}), "twice"),
        (isg_text(VERSION_2, VALUES[1:]), "18 of 24 values"),
        (isg_text(VERSION_2) + "1.0\n", "more than"),
        (isg_text(VERSION_2) + "</html>", "line 30 is not all numbers"),
        (isg_text(VERSION_2)[:300], "end_of_head"),
        ("begin_of_head\nproduct_type gravity_field\nend_of_head\n", "no ISG grid"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_read_rightly_is_refused(text, cause, load):
    with pytest.raises(InputError, match=cause) as refusal:
        load(text)
    assert "model.isg" in str(refusal.value)
