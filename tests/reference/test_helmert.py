from dataclasses import astuple

import numpy as np
import pyproj
import pytest

from datumlink.errors import InputError
from datumlink.reference.datums import get_datum
from datumlink.reference.helmert import Helmert
from datumlink.reference.parameter_sets import PARAMETER_SETS, get_parameter_set
from tests.reference import datum_oracle as oracle

P1 = get_parameter_set("P1").helmert


def every(sets):
    return pytest.mark.parametrize("published", sets, ids=lambda each: each.name)


@every(PARAMETER_SETS)
@pytest.mark.parametrize("epoch", [1997.5, 2026.0])
def test_parameters_are_those_of_epsg(published, epoch):
    in_arcsec = np.divide(astuple(published.at(epoch)), [1, 1, 1, 1000, 1000, 1000, 1])
    assert in_arcsec == pytest.approx(oracle.parameters(published.name, epoch), abs=1e-9)


@every([each for each in PARAMETER_SETS if each.epsg])
def test_accuracy_is_that_of_epsg(published):
    stated_m = oracle.epsg_operation(published.epsg).accuracy
    if published.target == "etrs89":  # the ensemble's, since the set reaches one member of it
        stated_m = float(pyproj.CRS(4258).to_json_dict()["datum_ensemble"]["accuracy"])
    assert published.accuracy_m == (None if stated_m == 999 else stated_m)


@every([each for each in PARAMETER_SETS if each.name.startswith("EPSG")])
def test_ends_are_those_of_epsg(published):
    operation = oracle.epsg_operation(published.epsg).to_json_dict()
    names = [operation[end]["name"] for end in ("source_crs", "target_crs")]
    ends = ["etrs89" if name.startswith("ETRF") else get_datum(name).name for name in names]
    assert ends == [published.source, published.target]


def test_forward_agrees_with_proj():
    position = oracle.globe()
    step = oracle.helmert_step(oracle.parameters("P1"))
    moved = P1.forward(*oracle.proj_xyz("+ellps=krass", position))
    assert np.abs(moved - oracle.proj_xyz("+ellps=krass", position, step)).max() < 1e-8


@pytest.mark.parametrize("helmert", [P1, Helmert(5000, -5000, 5000, 1e5, -1e5, 1e5, 500)])
def test_the_inverse_is_exact(helmert):
    xyz_m = oracle.proj_xyz("+ellps=krass", oracle.globe())
    assert np.abs(helmert.inverse(*helmert.forward(*xyz_m)) - xyz_m).max() < 1e-8


@pytest.mark.parametrize(("name", "miss_mm"), [("P1", 0.53), ("P2", 0.10), ("G", 0.0)])
def test_negated_parameters_miss_by_the_known_amount(name, miss_mm):
    helmert = get_parameter_set(name).helmert
    xyz_m = oracle.proj_xyz("+ellps=krass", oracle.globe(5000))
    back_m = helmert.negated().forward(*helmert.forward(*xyz_m))
    assert np.linalg.norm(back_m - xyz_m, axis=0).max() * 1000 == pytest.approx(miss_mm, abs=0.012)


@pytest.mark.parametrize(("position", "apart_m"), [(oracle.MOSCOW, 24), (oracle.VLADIVOSTOK, 29)])
def test_the_conventions_differ_by_the_known_distance(position, apart_m):
    numbers = P1.shift_m, P1.rotation_mas, P1.scale_ppm
    assert Helmert.published(*numbers, convention="coordinate-frame") == P1
    mixed_up = Helmert.published(*numbers, convention="position-vector")
    xyz_m = oracle.proj_xyz("+ellps=krass", position)
    assert (
        round(np.linalg.norm(np.subtract(mixed_up.forward(*xyz_m), P1.forward(*xyz_m)))) == apart_m
    )


def test_an_unknown_convention_is_refused():
    with pytest.raises(InputError, match="coordinate-frame or position-vector"):
        Helmert.published((0, 0, 0), (0, 0, 1), 0, convention="gost")


@pytest.mark.parametrize("wrong", [{"dx_m": np.nan}, {"wz_mas": 790_000}, {"scale_ppm": 1e4}])
def test_impossible_parameters_are_refused(wrong):
    with pytest.raises(InputError):
        Helmert(**wrong)
