"""Control points come through the same reader as any table."""

import numpy as np
import pytest

from datumlink.errors import InputError
from datumlink.points._control import read_control_points
from datumlink.points._options import Reading
from datumlink.reference.datums import get_datum

ROW = "A,55.75,37.625,150.5,468691.9,2193462.1,136.5\n"


@pytest.fixture
def read(tmp_path):
    def run(text, columns=None):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return read_control_points(
            tmp_path / "in.csv", get_datum("wgs84"), Reading(columns=columns)
        )

    return run


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("Report,,,,,,\n,,,,,,\nname,lat,lon,height,northing,easting,elevation\n", None),
        (
            "Control, heights above sea level\nname,lat,lon,height,northing,easting,elevation\n",
            None,
        ),
        ("Каталог\n12.03.2026\nname,lat,lon,height,northing,easting,elevation\n", None),
        ("name,lat,lon,h,N,E,H\n", None),
        (",WGS-84,,,МСК-50,,\nПункт,B,L,H,X,Y,H\n", "northing=X,easting=Y"),
        ("", "name=1,lat=2,lon=3,height=4,northing=5,easting=6,elevation=7"),
    ],
)
def test_both_positions_are_read(read, head, columns):
    names, *values, _ = read(head + ROW, columns)
    assert names == ["A"]
    assert np.ravel(values).tolist() == [55.75, 37.625, 150.5, 468691.9, 2193462.1, 136.5]


def test_a_benchmark_has_neither_plane_coordinate(read):
    table = "name,lat,lon,h,northing,easting,elevation\n" + ROW
    assert np.isnan(read(table + "B,55.7,37.6,150,,,136\n").easting_m[1])
    with pytest.raises(InputError, match="`B` has only one"):
        read(table + "B,55.7,37.6,150,1,,136\n")


def test_without_a_header_the_advice_names_every_column(read):
    with pytest.raises(InputError, match="northing=5,easting=6,elevation=7"):
        read(ROW)
