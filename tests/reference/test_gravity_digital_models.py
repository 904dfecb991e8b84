"""Bilinear digital models, and the tables they come in."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from datumlink.errors import InputError
from datumlink.geoid import p1511
from datumlink.reference import gravity
from tests.reference.gravity_support import seeded_positions

CLEAN = "lat,lon,anomaly\n55,37,10\n55,37.5,20\n56,37,-30.5\n56,37.5,40\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", column=None):
        (tmp_path / "grid.csv").write_bytes(text.encode(encoding))
        return gravity.read_digital_model(tmp_path / "grid.csv", column)

    return read


def test_against_scipy():
    rng = np.random.default_rng(43)
    values = rng.normal(0, 50, (13, 9))
    oracle = RegularGridInterpolator((np.linspace(68, 69, 13), np.linspace(70, 72, 9)), values)
    lat = np.append(rng.uniform(68, 69, 1000), [68, 69])
    lon = np.append(rng.uniform(70, 72, 1000), [70, 72])
    model = gravity.DigitalModel("anomaly", values, 68, 70, 1 / 12, 0.25)
    assert model.at(lat, lon) == approx(oracle((lat, lon)), abs=1e-9)
    assert np.isnan(model.at([67.999, 69.001, 68.5, 68.5], [71, 71, 69.999, 72.001])).all()


def test_bilinear_egm2008_is_a_centimetre_from_bicubic():
    nodes_m = p1511().nodes_m(np.arange(len(p1511().values))[:, None], np.arange(4320))
    model = gravity.DigitalModel("N", nodes_m, p1511().south_deg, p1511().west_deg, 1 / 12, 1 / 12)
    lat, lon, _ = seeded_positions(100_000, 0)
    difference_m = model.at(lat, lon) - p1511().undulation_m(lat, lon)
    assert np.sqrt(np.mean(difference_m**2)) == approx(0.011, abs=0.001)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", ",remark\n") + "# the end\n", "utf-16"),
        (
            "Аномалии\r\n\r\nШирота;Долгота;мГал\r\n56°00';37°30';40\r\n56;37;-30,5\r\n"
            "55;37,5;20\r\n55;37;10\r\n",
            "cp1251",
        ),
        (
            "  latlimit_north  56.0\n  gapvalue  9999999.0\n\n  longitude  latitude  anomaly\n"
            "  [deg.]  [deg.]  [mgal]\nend_of_head =====\n"
            "  37.0  56.0  -30.5\n  37.5  56.0  40.0\n  37.0  55.0  10.0\n  37.5  55.0  20.0 \n",
            "ascii",
        ),
    ],
    ids=["utf16", "excel", "gdf"],
)
def test_tables_as_people_save_them(read, text, encoding):
    assert read(text, encoding).at(55.25, 37.25) == approx(0.75 * 15 + 0.25 * 4.75)


def table(longitudes):
    rows = (f"{lat},{lon},{value}" for lat in (0, 1) for lon, value in longitudes.items())
    return "\n".join(["lat,lon,value", *rows])


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ({179: 1, -180: 2, -179: 3}, {179.5: 1.5, 180: 2, -179.5: 2.5, 0: np.nan}),
        ({359: 1, 0: 2, 1: 3}, {-0.5: 1.5, 0.5: 2.5, 180: np.nan}),
        ({0: 0, 90: 1, 180: 2, 270: 5}, {-45: 2.5, -135: 3.5, 45: 0.5}),
        ({-180: 2, -90: 5, 0: 0, 90: 1, 180: 2}, {135: 1.5, -135: 3.5, -45: 2.5}),
        ({0: 0, 0.0833: 1, 0.1667: 2, 0.25: 3}, {0.125: 1.5}),
        ({0: 1, 1: 2, 2: -9999, 3: "", 5: 6, 6: 7}, {1: 2, 1.5: np.nan, 4.5: np.nan, 5.5: 6.5}),
    ],
    ids=["across-180", "across-0", "global", "global-closed", "rounded", "gaps"],
)
def test_longitudes_and_gaps(read, nodes, expected):
    got = read(table(nodes)).at(0.5, list(expected))
    assert got == approx(list(expected.values()), nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("lat,lon", "x,y"), "no header"),
        (CLEAN.replace("anomaly", "xi,eta"), "'xi', 'eta'; name one with --column"),
        (CLEAN + "55.3,37,1\n", "latitudes are not evenly spaced"),
        (CLEAN + "55,37,11\n", "line 2: .* another value"),
        (CLEAN + "95,37,11\n", "line 6: .* not a latitude"),
        (CLEAN + "#VALUE!,37,11\n", "line 6: .* not a latitude"),
        (CLEAN + "####,37,11\n", "line 6: .* not a latitude"),
        (CLEAN + "55.0001,37.0001,1\n", "scattered"),
    ],
)
def test_bad_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_column_is_chosen_by_name(read):
    text = "B,L,xi,eta\n0,0,1,5\n0,1,1,5\n1,0,1,7\n1,1,1,7\n"
    assert read(text, column="ETA").at(0.5, 0.5) == 6
