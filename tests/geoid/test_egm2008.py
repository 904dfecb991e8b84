"""The default geoid."""

import numpy as np

from datumlink.geoid import Grid, egm2008, load_grid, p1511

# The test values that the NGA publishes with the model.
NGA_UNDULATIONS = [
    (37, 241, -26.151),
    (36, 242.983333, -29.171),
    (90, 0, 14.899),
    (-90, 0, -30.150),
]
# Rows from 90 N, columns from 0 E and metres in the source file that data/README.md names: the
# poles, edges of bands and of the seam, seeded nodes, the lowest and the highest.
SOURCE_NODES = [
    (0, 0, 14.8985),
    (4320, 0, -30.1500),
    (60, 4320, 10.7033),
    (59, 4319, 10.6951),
    (4260, 8639, -25.9563),
    (4261, 1, -26.1908),
    (4082, 1028, 5.4281),
    (2701, 4042, 57.2530),
    (2956, 7054, 25.1897),
    (3876, 2618, -27.3205),
    (2498, 2951, 28.9427),
    (3351, 2405, -2.6439),
    (3602, 6216, -17.5816),
    (973, 2202, -43.4780),
    (239, 8557, 36.0730),
    (1297, 3845, -2.2528),
    (1231, 4131, -13.8450),
    (3774, 4359, -58.9431),
    (3943, 5033, -60.6698),
    (22, 4782, 14.4908),
    (2159, 4401, 19.3177),
    (3548, 8601, 21.6883),
    (567, 6978, -11.2015),
    (3444, 6848, 7.4703),
    (2048, 1890, -106.9087),
    (2362, 3537, 85.8238),
]
CHECK_VALUES = NGA_UNDULATIONS + [(90 - row / 24, col / 24, n_m) for row, col, n_m in SOURCE_NODES]


def test_check_values():
    lat, lon, expected_m = np.array(CHECK_VALUES).T
    assert np.abs(egm2008().undulation_m(lat, lon) - expected_m).max() < 0.0051


def test_it_is_the_default():
    assert load_grid() is load_grid("EGM2008") is egm2008()


def test_every_other_node_rounds_to_itus():
    cols = np.arange(4320)
    for rows in np.array_split(np.arange(2161)[:, None], 20):
        difference_m = egm2008().nodes_m(2 * rows, 2 * cols) - p1511().nodes_m(rows, cols)
        assert np.abs(difference_m).max() < 0.0501


def test_fingerprint_is_that_of_the_nodes_and_never_changes():
    grid = egm2008()
    grid.undulation_m(np.arange(-90, 91), 0)  # unpacks every band
    plain = Grid("copy", grid.values, -90, -180, 1 / 24, 1 / 24, scale_m=0.01)
    assert grid.fingerprint == plain.fingerprint[:8] == "36a42153"


def test_one_lookup_unpacks_one_band():
    grid = egm2008.__wrapped__()
    grid.undulation_m(51, 37)
    assert grid.values.any(axis=1).sum() == 60
