"""Systems as users hold them, against explicit PROJ pipelines with the same parameters."""

import codecs
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from pyproj import CRS

from datumlink.settings import Settings
from datumlink.systems import resolve
from tests.pipelines import HELMERT_5044, pipeline, wgs84_to_sk42
from tests.reference import datum_oracle as oracle
from tests.support import assert_refused

TOWGS84 = "23.57,-140.95,-79.8,0,0.35,0.79,-0.22"
MSK_KEYS = "+proj=tmerc +lat_0=0 +lon_0=60.05 +k=1 +x_0=1500000 +y_0=-5911057.63 +ellps=krass"
MSK = f"{MSK_KEYS} +towgs84={TOWGS84} +units=m +no_defs"
MAPINFO_DATUM = "9999, 3, 23.57, -140.95, -79.8, 0, -0.35, -0.79, -0.22, 0"
MAPINFO = f"8, {MAPINFO_DATUM}, 7, 60.05, 0, 1, 1500000, -5911057.63"
MIF = f'CoordSys Earth Projection 8, {MAPINFO_DATUM}, "m", 60.05, 0, 1, 1500000, -5911057.63'
ESRI = (
    'PROJCS["MSK_66",GEOGCS["GCS_Pulkovo_1942",DATUM["D_Pulkovo_1942",SPHEROID["Krasovsky_1940",'
    '6378245.0,298.3]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Gauss_Kruger"],PARAMETER["False_Easting",1500000.0],'
    'PARAMETER["False_Northing",-5911057.63],PARAMETER["Central_Meridian",60.05],'
    'PARAMETER["Scale_Factor",1.0],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]'
)
GDAL = CRS(MSK).to_wkt("WKT1_GDAL")
CITY = (
    "+proj=tmerc +lat_0=55.66666666667 +lon_0=37.5 +k=1.00002 +x_0=16.098 +y_0=14.512 +ellps=bessel"
)
CITY_TOWGS84 = (316.151, 78.924, 589.65, -1.57273, 2.69209, 2.34693, 8.4507)
URAL, MOSCOW = (56.84, 60.6, 270.0), oracle.MOSCOW

BY_5044 = f"+inv {HELMERT_5044}"
GK7 = "+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass"


def own(*values, convention="position_vector"):
    return oracle.helmert_step([*values, 0, 0, 0, 0][:7], inverse=True, convention=convention)


def by_epsg(code, inverse=False):
    return oracle.helmert_step(oracle.parameters(code), inverse)


def renamed_to_coordinate_frame():
    """WKT 2 can say which convention it means."""
    reversed_signs = CRS(f"{MSK_KEYS} +towgs84=23.57,-140.95,-79.8,0,-0.35,-0.79,-0.22").to_wkt()
    text = reversed_signs.replace("Position Vector transformation", "Coordinate Frame rotation")
    return text.replace("9606", "9607")


# The definition, a place on WGS 84, the shift from there, the projection, and PDLGK's zone.
FORMS = {
    "epsg": ("EPSG:28407", MOSCOW, [BY_5044], GK7, 7),
    "3-degree": (
        "2528",
        (55.75, 35.1, 150),
        [BY_5044],
        GK7.replace("39 +x_0=75", "36 +x_0=125"),
        12,
    ),
    "sk-63": (
        "epsg:2935",
        (42.2, 42.7, 150),
        [BY_5044],
        f"+proj=tmerc +lat_0={7 / 60} +lon_0={41 + 32 / 60} +x_0=1300000 +ellps=krass",
        0,
    ),
    "gsk-2011": (
        "EPSG:20907",
        MOSCOW,
        [by_epsg("7960", True), by_epsg("7705", True)],
        GK7.replace("krass", "GSK2011"),
        7,
    ),
    "utm north": ("EPSG:32637", MOSCOW, [], "+proj=utm +zone=37 +ellps=WGS84", 0),
    "utm south": (
        "EPSG:32719",
        (-33.45, -70.67, 550),
        [],
        "+proj=utm +zone=19 +south +ellps=WGS84",
        0,
    ),
    "etrs89": (
        "EPSG:25833",
        (52.5, 13.4, 80),
        [by_epsg("10586")],
        "+proj=utm +zone=33 +ellps=GRS80",
        0,
    ),
    "nad83": (
        "EPSG:6344",
        (42, -93.6, 270),
        [by_epsg("10334")],
        "+proj=utm +zone=15 +ellps=GRS80",
        0,
    ),
    "ucs-2000": (
        "EPSG:5564",
        (50.45, 30.52, 180),
        [own(24, -121, -76)],
        GK7.replace("39 +x_0=7", "33 +x_0=6"),
        6,
    ),
    "proj": (MSK, URAL, [BY_5044], MSK_KEYS, 0),
    "city": (
        f"{CITY} +towgs84={','.join(map(str, CITY_TOWGS84))}",
        MOSCOW,
        [own(*CITY_TOWGS84)],
        CITY,
        0,
    ),
    "three parameters": (
        f"{MSK_KEYS} +towgs84=28,-130,-95",
        URAL,
        [own(28, -130, -95)],
        MSK_KEYS,
        0,
    ),
    "esri": (ESRI, URAL, [BY_5044], MSK_KEYS, 0),
    "gdal": (GDAL, URAL, [BY_5044], MSK_KEYS, 0),
    "own on a known datum": (
        CRS(28407)
        .to_wkt("WKT1_GDAL")
        .replace('"7024"]],', '"7024"]],TOWGS84[28,-130,-95,0,0,0,0],'),
        MOSCOW,
        [own(28, -130, -95)],
        GK7,
        7,
    ),
    "wkt 2": (CRS(MSK).to_wkt(pretty=True), URAL, [BY_5044], MSK_KEYS, 0),
    "wkt 2, coordinate frame": (renamed_to_coordinate_frame(), URAL, [BY_5044], MSK_KEYS, 0),
    "mapinfo": (f'"МСК-66 зона 1\\p6601", {MAPINFO}', URAL, [BY_5044], MSK_KEYS, 0),
    "mif": (f"{MIF} Bounds (-6e6, -1.5e7) (9e6, 4e6)", URAL, [BY_5044], MSK_KEYS, 0),
    "mapinfo 1001": (
        "2008, 1001, 7, 39, 0, 1, 7500000, 0, 0, 0, 9000000, 9000000",
        MOSCOW,
        [own(24, -123, -94, -0.02, 0.25, 0.13, 1.1, convention="coordinate_frame")],
        GK7,
        7,
    ),
}
every_form = pytest.mark.parametrize("form", FORMS)


def expected_plane(form):
    _, (lat_deg, lon_deg, h_m), shifts, projection, _ = FORMS[form]
    shape = projection[projection.index("+ellps") :]
    steps = ("+proj=cart +ellps=WGS84", *shifts, f"+inv +proj=cart {shape}", projection)
    easting_m, northing_m, h_m = pipeline(*steps).transform(lon_deg, lat_deg, h_m)
    return northing_m, easting_m, h_m


def plane_of(document):
    return [document["result"][key] for key in ("northing_m", "easting_m", "ellipsoidal_height_m")]


@every_form
def test_each_form_agrees_with_proj_on_the_desktop(point, form):
    definition, place, *_ = FORMS[form]
    found = point(*place, "--to", definition)
    assert plane_of(found) == pytest.approx(expected_plane(form), abs=0.002)
    assert found["warnings"] == []


@every_form
def test_each_form_agrees_with_proj_in_pdlgk(through_board, form):
    definition, place, *_, zone = FORMS[form]
    plane = through_board([place], "--to", definition).plane[:, 0]
    assert plane == pytest.approx([zone, *expected_plane(form)[:2]], abs=0.002)


@every_form
def test_each_form_leads_back_as_the_source(point, form):
    definition, place, *_ = FORMS[form]
    result = point(*expected_plane(form), "--from", definition, "--to", "wgs84")["result"]
    found = result["lat_deg"], result["lon_deg"], result["ellipsoidal_height_m"]
    assert oracle.worst_mm(found, place) < 2


@every_form
def test_each_form_survives_storage(form):
    conversion = resolve(None, FORMS[form][0])
    settings = Settings(conversion.route, gauss_kruger=conversion.target_grid)
    assert Settings.from_dict(json.loads(json.dumps(settings.to_dict()))) == settings


def test_the_mapinfo_line_equals_its_proj_string():
    one, other = resolve(None, MAPINFO), resolve(None, MSK)
    assert (one.route.steps, one.route.target) == (other.route.steps, other.route.target)
    assert one.target_grid == other.target_grid


@pytest.mark.parametrize(("place", "apart_m"), [(oracle.MOSCOW, 7), (oracle.VLADIVOSTOK, 39)])
def test_mapinfos_pulkovo_is_as_far_from_gosts_as_its_note_says(place, apart_m):
    conversion = resolve("1, 1001", "wgs84")
    by_gost = resolve("sk42", "wgs84").route.transform(*place)
    on_the_ground = [(*each[:2], 0) for each in (conversion.route.transform(*place), by_gost)]
    assert round(oracle.worst_mm(*on_the_ground) / 1000) == apart_m
    assert f"{apart_m} m" in conversion.notes[0]


def test_two_systems_with_their_own_parameters_meet_on_wgs84(point):
    city = FORMS["city"][0]
    found = point(*expected_plane("city"), "--from", city, "--to", f"{GK7} +towgs84={TOWGS84}")
    assert plane_of(found) == pytest.approx(expected_plane("epsg"), abs=0.002)
    above_geoid_m = point(*MOSCOW)["result"]["orthometric_height_m"]
    assert found["result"]["orthometric_height_m"] == pytest.approx(above_geoid_m, abs=0.002)


def test_a_table_in_a_projected_system_is_converted_and_a_stream_is_refused(cli, tmp_path):
    northing_m, easting_m, h_m = expected_plane("proj")
    (tmp_path / "in.csv").write_text(f"name,northing,easting,h\nA,{northing_m},{easting_m},{h_m}\n")
    result = cli("convert", "in.csv", "--from", MSK, "--to", "wgs84")
    row = dict(zip(*(line.split(",") for line in result.stdout.splitlines()), strict=True))
    assert [float(row["lat_deg"]), float(row["lon_deg"])] == pytest.approx(URAL[:2], abs=2e-8)
    (tmp_path / "in.nmea").write_text("$GPGGA,120000,5545.0,N,03737.2,E,1,08,1.0,135,M,14.5,M,,\n")
    for command in ("convert in.nmea", "verify in.nmea", "build -o out", "flash /dev/null"):
        assert_refused(
            cli(*command.split(), "--from", MSK), "projected", "latitudes and longitudes"
        )


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + ESRI.encode(),
        ESRI.encode("utf-16"),
        ESRI.replace("MSK_66", "МСК-66").encode("cp1251") + b"\r\n\x1a",
        CRS(MSK).to_wkt("WKT1_GDAL", pretty=True).replace("\n", "\r\n").encode(),
        f"# from the cadastre\n{MSK}\n".encode(),
        f'"--- Урал ---"\r\n"МСК-66", {MAPINFO}\r\n'.encode("cp1251"),
        f'Version 300\nCharset "Neutral"\n{MIF}\nColumns 1\n'.encode() + b"Point 1 2\n" * 9999,
    ],
    ids=["bom", "utf-16", "cp1251", "gdal", "proj", "mapinfow", "mif"],
)
def test_a_file_is_read_as_it_was_saved(point, tmp_path, content):
    (tmp_path / "system.prj").write_bytes(content)
    found = plane_of(point(*URAL, "--to", "system.prj"))
    assert found == pytest.approx(expected_plane("proj"), abs=0.002)


def test_the_prj_is_found_in_a_zipped_shapefile(point, tmp_path):
    with zipfile.ZipFile(tmp_path / "parcels.zip", "w") as archive:
        archive.writestr("parcels.shp", b"\0\0'\n")
        archive.writestr("parcels.prj", ESRI)
    assert point(*URAL, "--to", "parcels.zip")["route"]["grid_title"] == "MSK_66"


@pytest.mark.parametrize(
    "pasted",
    [
        f"'{MSK}'",
        MSK.replace("+", ""),
        MSK.replace("-", "\u2212").replace(" ", "\u00a0"),
        MSK.replace(",", ", ").replace("60.05", "60,05"),
        MSK.replace("60.05", "60d3'E"),
        f"\u201cМСК-66\u201d, {MAPINFO}",
    ],
)
def test_a_paste_is_read_as_it_came(point, pasted):
    assert plane_of(point(*URAL, "--to", pasted)) == pytest.approx(
        expected_plane("proj"), abs=0.002
    )


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ("EPSG:3857", "Pseudo Mercator"),
        ("EPSG:2154", "Lambert Conic"),
        ("EPSG:2053", "South Orientated"),
        ("EPSG:2236", "US survey foot"),
        ("EPSG:4807", "grad"),
        ("EPSG:4978", "geocentric"),
        ("EPSG:28407+5705", "Baltic 1977"),
        ("EPSG:99999", "no coordinate system"),
        ("EPSG:27700", "grid shift"),
        ("EPSG:26915", "North American Datum 1983"),
        ("EPSG:3006", "a null shift"),
        (MSK_KEYS, "no parameters"),
        ("+proj=utm +zone=37 +ellps=WGS84", "+datum=WGS84"),
        ("+proj=utm +zone=37", "names no datum"),
        ("+proj=utm +zone=37 +datum=WGS84 +x_0=0", "+x_0"),
        ("+proj=utm +zone=37 +datum=WGS84 +ellps=krass", "ellipsoid of its own"),
        (f"{MSK_KEYS} +nadgrids=sk42.gsb", "grid shift"),
        (f"{MSK_KEYS} +nadgrids=@null", "grid shift"),
        (f"{MSK} +nadgrids=sk42.gsb", "grid shift"),
        (f"{MSK} +geoidgrids=egm96.gtx", "--geoid"),
        (f"{MSK} +pm=paris", "prime meridian"),
        (f"{MSK} +axis=wnu", "west"),
        (f"{MSK} +x_0=0", "twice"),
        (MSK.replace("+x_0", "+x0"), "+x0"),
        (MSK.replace("1500000", "1500000m"), "+x_0"),
        (MSK.replace("=m", "=ft"), "foot"),
        (MSK.replace(",-0.22", ""), "3 or 7"),
        (MSK.replace("+ellps=krass", "+R=6371000"), "sphere"),
        (ESRI.replace("D_Pulkovo_1942", "D_Local"), "no parameters"),
        (ESRI.replace("6378245.0,298.3", "6377397.155,299.1528128"), "ellipsoid"),
        (ESRI.replace("False_Easting", "False_Eastin"), "False_Eastin"),
        (ESRI.replace('"Meter",1.0', '"Foot",0.3048'), "foot"),
        (ESRI[:-40], "cannot read"),
        ('LOCAL_CS["works",UNIT["metre",1]]', "not tied to the Earth"),
        ("3, 104, 7, 39, 50, 45, 55, 0, 0", "Lambert"),
        (f"1008{MAPINFO[1:]}, 7, 1, 0, 0, 0, 1, 0", "affine"),
        (f'{MIF} Affine Units "m", 1, 0, 0, 0, 1, 0', "affine"),
        ("8, 1013, 7, 39, 0, 1, 7500000, 0", "datum 1013"),
        ("8, 104, 3, 39, 0, 1, 7500000, 0", "not metres"),
        (MAPINFO.replace("60.05", "60,05"), "decimals with a point"),
        (MAPINFO.rpartition(",")[0], "whole line"),
        (f"{MAPINFO}\n{MAPINFO}", "2 MapInfo systems"),
        ('CoordSys NonEarth Units "m"', "not tied to the Earth"),
        ("absent.prj", "cannot read absent.prj"),
        pytest.param("+proj=tmerc " * 9999, "characters long", id="long"),
    ],
    ids=lambda text: text[-30:],
)
def test_what_cannot_be_done_exactly_is_refused_by_name(cli, definition, words):
    assert_refused(cli("point", *URAL, "--to", definition), words)


def test_one_of_epsgs_sets_can_be_chosen_for_a_datum_that_has_several(point):
    steps = (
        *("+proj=cart +ellps=WGS84", by_epsg("1314", True), "+inv +proj=cart +ellps=airy"),
        "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy",
    )
    easting_m, northing_m, h_m = pipeline(*steps).transform(-0.1, 51.5, 60)
    found = point(51.5, -0.1, 60, "--to", "EPSG:27700", "--route", "EPSG:1314")
    assert plane_of(found) == pytest.approx((northing_m, easting_m, h_m), abs=0.002)


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (MSK.replace("0.35,0.79", "-0.35,-0.79"), "rotations reversed"),
        (MAPINFO.replace("-0.35, -0.79", "0.35, 0.79"), "rotations reversed"),
        (f"{MSK_KEYS} +towgs84=0,0,0", "all zero"),
    ],
)
def test_likely_mistakes_in_a_definitions_parameters_are_noted(cli, definition, words):
    assert words in cli("point", *URAL, "--to", definition).stderr
    assert words not in cli("point", *URAL, "--to", MSK).stderr


def test_a_geographic_definition_gives_no_plane_coordinates(point):
    result = point(*URAL, "--to", f"+proj=longlat +ellps=krass +towgs84={TOWGS84}")["result"]
    found = result["lat_deg"], result["lon_deg"], result["ellipsoidal_height_m"]
    assert oracle.worst_mm(found, wgs84_to_sk42(*URAL)) < 0.2 and "northing_m" not in result


def test_routes_shows_a_definitions_own_step_beside_the_published_one(cli):
    (route,) = json.loads(cli("routes", "pz90.11", "1, 1001", "--json").stdout)["routes"]
    ends = [(each["from"], each["to"], each["reversed"]) for each in route["sets"]]
    assert ends == [("pz90.11", "itrf2008", False), ("sk42", "wgs84", True)]


def test_a_projected_system_has_no_room_for_another_grid(cli):
    assert_refused(cli("point", *URAL, "--to", MSK, "--zone", 11), "grid of its own")
    assert cli("point", *URAL, "--to", MSK, "--gauss-kruger").returncode == 0


def test_the_latitude_of_origin_is_an_option_too(point):
    grid = "--central-meridian 37.5 --latitude-of-origin 55.5 --false-northing 100"
    found = plane_of(point(*MOSCOW, "--from", "sk42", "--to", "sk42", *grid.split()))
    city = pipeline("+proj=tmerc +lat_0=55.5 +lon_0=37.5 +y_0=100 +ellps=krass")
    assert found[:2] == pytest.approx(np.flip(city.transform(37.62, 55.75)), abs=1e-4)


@pytest.mark.parametrize(
    ("place", "target", "area"),
    [
        ((42, -93.6), "sk42", "SK-42"),
        ((37.62, 55.75), "gsk2011", "GSK-2011"),
        ((-33.9, 39), "EPSG:32637", "UTM zone 37N"),
        ((52.5, 13.4), "nad83-2011", "NAD83(2011)"),
        ((66, -171), "sk42", None),
        ((42, -93.6), "pz90.11", None),
    ],
)
def test_a_position_outside_an_area_of_use_is_warned_of(cli, point, place, target, area):
    warnings = point(*place, "--to", target)["warnings"]
    assert [each["code"] for each in warnings] == ["outside_area"] * bool(area)
    assert not area or area in cli("point", *place, "--to", target).stderr


@pytest.mark.parametrize("target", ["sk42", "EPSG:4284", MAPINFO])
def test_pyproj_is_loaded_only_for_what_it_must_read(target):
    command = [sys.executable, "-X", "importtime", "-m", "datumlink", "point", "56", "60"]
    loaded = subprocess.run([*command, "--to", target], capture_output=True, text=True, check=True)
    assert "datumlink.systems" in loaded.stderr and "pyproj" not in loaded.stderr
