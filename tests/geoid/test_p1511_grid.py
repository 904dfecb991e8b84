import importlib.util
import json
from pathlib import Path

import numpy as np
import pytest

from datumlink.geoid import Grid, load_grid, p1511
from tests.geoid.grids import write_gtx
from tests.support import run_cli

# ITU-R Study Group 3 validation examples for P.1511, from the test data of ITU-Rpy.
ITU_UNDULATIONS = [
    (0, 0, 17.2),
    (0, -179.5, 21.0),
    (0, 179.5, 21.7),
    (89.5, 179.5, 13.7),
    (-89.5, -179.5, -30.3),
    (51, 10, 47.0),
    (51.5, -0.14, 46.06800),
    (41.9, 12.49, 48.38773),
    (3.133, 101.7, -3.00051),
    (28.717, 77.3, -52.51765),
    (9.05, 38.7, -6.85035),
]
OTHER_UNDULATIONS = [
    (55.75, 37.62, 14.51348),
    (43.12, 131.89, 26.20482),
    (4.75, 78.75, -106.9),  # the Indian Ocean low
    (-8 - 1 / 3, 147 + 1 / 3, 85.7),  # the New Guinea high
]


@pytest.mark.parametrize(("lat", "lon", "expected_m"), ITU_UNDULATIONS + OTHER_UNDULATIONS)
def test_check_values(lat, lon, expected_m):
    undulation_m = p1511().undulation_m(lat, lon)
    assert type(undulation_m) is float
    assert undulation_m == pytest.approx(expected_m, abs=6e-6)


def test_arrays_keep_their_shape_and_longitudes_wrap():
    lat, lon, expected_m = np.array(ITU_UNDULATIONS).T
    turns = np.array([[-360], [0], [360]])
    np.testing.assert_allclose(p1511().undulation_m(lat, lon + turns), [expected_m] * 3, atol=6e-6)
    assert p1511().undulation_m([], []).shape == (0,)


@pytest.mark.parametrize(("lat", "expected_m"), [(90, 14.9), (-90, -30.1)])
def test_a_pole_has_one_value(lat, expected_m):
    np.testing.assert_allclose(p1511().undulation_m(lat, np.linspace(-180, 180, 99)), expected_m)


def test_impossible_positions_have_no_value():
    lat, lon = [90.001, -91, np.nan, 0, np.inf, 1e308], [0, 0, 0, np.inf, 0, 0]
    assert np.isnan(p1511().undulation_m(lat, lon)).all()


def test_every_node_equals_the_source_with_its_padding():
    itur = importlib.util.find_spec("itur")
    if itur is None:
        pytest.skip("itur is not installed")
    source_m = np.load(Path(itur.origin).parent / "data/1511/v2_egm2008.npz")["arr_0"][::-1]
    nodes_m = p1511().nodes_m(np.arange(-2, 2163)[:, None], np.arange(-2, 4323))
    assert np.abs(nodes_m - source_m).max() < 1e-9


def test_fingerprint_is_that_of_the_nodes_and_never_changes():
    grid = p1511()
    grid.undulation_m(np.arange(-90, 91), 0)  # unpacks every band
    plain = Grid("copy", grid.values, -90, -180, 1 / 12, 1 / 12, scale_m=0.1)
    assert grid.fingerprint == plain.fingerprint == "995e4f8b03ea33a9"


def test_one_lookup_unpacks_one_band():
    grid = p1511.__wrapped__()
    grid.undulation_m(52, 37)
    assert grid.values.any(axis=1).sum() == 60


def test_it_is_chosen_by_name_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_grid("p1511") is load_grid("P1511") is p1511()
    write_gtx(tmp_path / "p1511", np.ones((2, 2)), 0, 0, 1, 1)
    assert load_grid("p1511").undulation_m(0.5, 0.5) == 1


def test_look_uses_it():
    result = run_cli("look", 51.5, -0.14, 0, 52, 0, 0, "--sea-level", "station", "--json")
    station = json.loads(result.stdout)["station"]
    assert station["ellipsoidal_height_m"] == pytest.approx(46.068, abs=6e-6)
