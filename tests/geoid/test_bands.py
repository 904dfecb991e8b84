"""Which band of a raster is the geoid, and what its numbers mean."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from datumlink.errors import InputError
from datumlink.geoid import load_grid
from tests.geoid.grids import hills_m, mesh, proj_undulation_m, write_geotiff, write_gtx
from tests.support import run_cli

pytest.importorskip("tifffile")

CASES = Path(__file__).with_name("cases")
LAT, LON = mesh(40, -100, 0.25, 0.25, 9, 11)
VALUES = hills_m(LAT, LON).astype("f4")
ACCURACY = np.full_like(VALUES, 0.02)


def write_bands(path, layers, bands, planar="contig"):
    stacked = np.dstack(layers) if len(layers) > 1 else layers[0]
    options = {"planarconfig": planar} if len(layers) > 1 else {}
    return write_geotiff(path, stacked, 42, -100, 0.25, items=bands, **options)


def write_sidecar(path, band="", dataset="", number=1):
    xml = f'<PAMDataset>{dataset}<PAMRasterBand band="{number}">{band}</PAMRasterBand></PAMDataset>'
    Path(f"{path}.aux.xml").write_text(xml)
    return path


def assert_is_the_geoid(path):
    assert np.abs(load_grid(path).undulation_m(LAT, LON) - VALUES).max() < 1e-4


@pytest.mark.parametrize("name", ["band2.tif", "sidecar-scale.tif"])
def test_files_that_gdal_wrote(name):
    result = run_cli("point", 55.75, 37.5, 150, "--to", "wgs84", "--geoid", CASES / name, "--json")
    assert json.loads(result.stdout)["result"]["orthometric_height_m"] == pytest.approx(135.4)


def test_a_grid_copied_without_its_sidecar_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"units of 0\.1 m.*sidecar-scale\.tif\.aux\.xml"):
        load_grid(shutil.copy(CASES / "sidecar-scale.tif", tmp_path))


def test_whole_metres_need_no_scale(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", np.full((4, 4), 15, "i2"), 56, 37, 0.5)
    assert load_grid(path).undulation_m(55.5, 37.5) == 15


@pytest.mark.parametrize("planar", ["contig", "separate"])
def test_the_named_band_is_read_with_its_own_scale_as_in_proj(planar, tmp_path):
    bands = [
        {"DESCRIPTION": "geoid_undulation_accuracy", "SCALE": 3},
        {"DESCRIPTION": "geoid_undulation", "SCALE": 0.5, "OFFSET": -20},
    ]
    path = write_bands(tmp_path / "a.tif", [ACCURACY, (VALUES + 20) * 2], bands, planar)
    assert_is_the_geoid(path)
    assert proj_undulation_m(path, 41, -99) == pytest.approx(VALUES[4, 4], abs=1e-4)


@pytest.mark.parametrize(
    "names",
    [("sigma", "N"), ("Geoid error", "Geoid height"), ("std_dev", ""), ("dem", "EGG geoid")],
)
def test_bands_as_people_name_them(names, tmp_path):
    bands = [{"DESCRIPTION": name} for name in names]
    assert_is_the_geoid(write_bands(tmp_path / "a.tif", [ACCURACY, VALUES], bands))


@pytest.mark.parametrize(
    ("layers", "names", "cause"),
    [
        ([ACCURACY], ["accuracy"], "no one band"),
        ([VALUES + 1, VALUES], ["geoid 2008", "geoid 2020"], "`geoid 2008`, `geoid 2020`"),
        ([VALUES + 1, VALUES], ["a", "b"], "no one band"),
        ([ACCURACY, VALUES], ["", ""], "looks like an accuracy"),
    ],
)
def test_a_band_is_not_guessed(layers, names, cause, tmp_path):
    path = write_bands(tmp_path / "a.tif", layers, [{"DESCRIPTION": name} for name in names])
    with pytest.raises(InputError, match=cause):
        load_grid(path)


WRITERS = {
    "tif": lambda path, values: write_geotiff(path, values, 42, -100, 0.25),
    "gtx": lambda path, values: write_gtx(path, values, 40, -100, 0.25, 0.25),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_sidecar_gives_scale_offset_unit_and_gaps(kind, tmp_path):
    band = "<Offset>-10</Offset><Scale>0.5</Scale><UnitType>ft</UnitType>"
    place = "<GeoTransform>-100.125, 0.25, 0, 42.125, 0, -0.25</GeoTransform>"
    stored = (VALUES / 0.3048 + 10) * 2
    path = write_sidecar(WRITERS[kind](tmp_path / "a", stored), band, place)
    assert_is_the_geoid(path)
    stored[4, 4] = 7
    write_sidecar(WRITERS[kind](path, stored), f"{band}<NoDataValue>7.0E+00</NoDataValue>")
    assert np.isnan(load_grid(path).undulation_m(41, -99))


def test_a_sidecar_names_and_scales_the_second_band(tmp_path):
    path = write_bands(tmp_path / "a.tif", [ACCURACY, VALUES * 4], None)
    band = "<Description>geoid_undulation</Description><Scale>0.25</Scale>"
    assert_is_the_geoid(write_sidecar(path, band, number=2))


def test_a_sidecar_of_statistics_or_of_the_same_scale_changes_nothing(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", VALUES * 4, 42, -100, 0.25, items={"SCALE": 0.25})
    statistics = '<Metadata><MDI key="STATISTICS_MEAN">3</MDI></Metadata>'
    for band in (statistics, "<Scale>2.5E-1</Scale>"):
        assert_is_the_geoid(write_sidecar(path, band))


@pytest.mark.parametrize(
    ("band", "dataset", "cause"),
    [
        ("<Scale>0.1</Scale>", "", "contradicts.*scale"),
        ("", "<GeoTransform>-99, 0.25, 0, 42.125, 0, -0.25</GeoTransform>", "another place"),
        ("", '<SRS>PROJCS["UTM"]</SRS>', "projected"),
        ("<Scale>tenth</Scale>", "", "cannot be read"),
        ("<Scale>0.25", "", "cannot be read"),
    ],
)
def test_a_contrary_or_damaged_sidecar_is_refused(band, dataset, cause, tmp_path):
    path = write_geotiff(tmp_path / "a.tif", VALUES * 4, 42, -100, 0.25, items={"SCALE": 0.25})
    with pytest.raises(InputError, match=rf"a\.tif\.aux\.xml.*{cause}"):
        load_grid(write_sidecar(path, band, dataset))


def test_a_mask_beside_the_grid_is_not_overlooked(tmp_path):
    (tmp_path / "a.tif.msk").touch()
    with pytest.raises(InputError, match="masks part"):
        load_grid(WRITERS["tif"](tmp_path / "a.tif", VALUES))


def test_a_scale_on_the_z_axis():
    """GDAL keeps it there when the file has a vertical system."""
    assert load_grid(CASES / "vertical-scale.tif").undulation_m(55.75, 37.5) == pytest.approx(14.6)
