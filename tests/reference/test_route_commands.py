"""`datumlink routes`, `datumlink baseline`, and the options that other commands share with them."""

import json

import numpy as np
import pytest

from datumlink.cli import _Parser
from datumlink.cli import _route_options as options
from datumlink.cli._grid_options import add_gauss_kruger_options, gauss_kruger_from_args
from datumlink.errors import InputError
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import Settings
from tests.reference import datum_oracle as oracle
from tests.support import assert_refused, run_cli

BESSEL = "--ellipsoid 6377397.155,299.1528128"
POTSDAM = "--shift-m 598.1 73.7 418.2 --rotation-arcsec 0.202 0.045 -2,455 --scale-ppm 6.7"
TO_POTSDAM = (
    f"--from wgs84 --to custom {BESSEL} {POTSDAM} --convention position-vector --reverse-parameters"
)


def parsed(text):
    parser = _Parser()
    options.add_route_options(parser)
    add_gauss_kruger_options(parser)
    return parser.parse_args(text.split())


def route_of(text):
    return options.route_from_args(parsed(text))


def json_of(command):
    result = run_cli(*command.split(), "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_routes_lists_sources_differences_and_working_pipelines():
    listing = json_of("routes СК-42 wgs84 --at 43°07'12\"N 131,89 50")
    assert (listing["format"], listing["version"]) == ("datumlink-routes", 1)
    routes = {route["name"]: route for route in listing["routes"]}
    assert [name for name, route in routes.items() if route["default"]] == ["P1+P4"]
    assert (routes["P1+P4"]["epsg"], routes["P1+P4"]["accuracy_m"]) == (5044, 3)
    assert routes["B1+G"]["sets"][0]["publication"] == "GOST R 51794-2008"
    difference_m = list(routes["B1+G"]["difference"].values())
    assert difference_m == pytest.approx([1.570, -0.476, -0.466, 1.706], abs=6e-4)
    for route in routes.values():
        by_proj = oracle.run_pipeline(route["proj_pipeline"], *oracle.VLADIVOSTOK)
        assert oracle.worst_mm(list(route["result"].values()), by_proj) < 0.2


def test_routes_compares_own_parameters_with_the_default():
    own = "--shift-m 23.57 -140.95 -79.8 --rotation-mas 0 -350 -790 --scale-ppm -2.2e-1"
    for convention, apart_m in (("coordinate-frame", 0), ("position-vector", 24)):
        last = json_of(f"routes sk42 wgs84 {own} --convention {convention}")["routes"][-1]
        assert (last["name"], round(last["difference"]["length_m"])) == ("custom", apart_m)


def test_baseline():
    answer = json_of("baseline 10000 2e4 -5000,0 --from sk42")
    assert (answer["format"], answer["route"]["name"]) == ("datumlink-baseline", "P1")
    vector_m = [answer["result"][axis] for axis in ("dx_m", "dy_m", "dz_m")]
    assert vector_m == pytest.approx([9999.9123, 20000.0340, -5000.0154], abs=5e-5)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("routes sk43 wgs84", "sk42"),
        ("routes sk42 wgs84 --at 131 43", "latitude"),
        ("routes sk42 wgs84 --at 55", "LAT LON"),
        ("baseline 1 2 nan", "not a number"),
        ("baseline 1 2 3 --to sk42 --route P2", "EPSG:5044"),
    ],
)
def test_commands_refuse_in_one_line(command, words):
    assert_refused(run_cli(*command.split()), words)


def test_defaults_are_none_until_the_route_is_made(capsys):
    assert set(vars(parsed("")).values()) == {None}
    route = route_of("")
    assert (route.source.name, route.target.name) == ("wgs84", "pz90.11")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "note"),
    [("--to ПЗ-90", "GLONASS"), ("--from pz90", "GLONASS"), ("--epoch 2020", "does not depend")],
)
def test_notes_go_to_stderr(text, note, capsys):
    route_of(text)
    out, err = capsys.readouterr()
    assert note in err and not out


def test_own_parameters_survive_the_boards_configuration_and_agree_with_proj():
    stored = json.dumps(Settings(route_of(TO_POTSDAM)).to_dict())
    route = Settings.from_dict(json.loads(stored)).route
    assert route.target.dtm_code == "999" and route.to_wgs84().is_identity
    step = oracle.helmert_step(
        (598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7), False, "position_vector"
    )
    back_m = oracle.proj_xyz("+ellps=bessel", route.transform(*oracle.globe()), step)
    assert np.abs(back_m - oracle.proj_xyz("+ellps=WGS84", oracle.globe())).max() < 1e-5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"--from wgs84 --to sk42 {POTSDAM}", "--convention"),
        ("--to sk42 --shift-m 1 2 3", "--from and --to"),
        ("--from wgs84 --to sk42 --scale-ppm 1", "--shift-m"),
        ("--from wgs84 --to sk42 --shift-m 1 2 3 --route 5044", "one or the other"),
        ("--from wgs84 --to sk42 --shift-m 23570 0 0", "5000 m"),
        ("--from sk42 --to sk42 --shift-m 1 2 3", "two different"),
        ("--from wgs84 --to custom --shift-m 1 2 3", "--ellipsoid"),
        (f"--to custom {BESSEL}", "--shift-m"),
        (f"--to sk42 {BESSEL}", "custom"),
        ("--to custom --ellipsoid airy", "unknown ellipsoid"),
        ("--to custom --ellipsoid 6378137,6356752", "inverse flattening"),
        ("--to itrf2020 --epoch 26", "decimal year"),
    ],
)
def test_incomplete_or_clashing_options_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        route_of(text)


@pytest.mark.parametrize(
    ("text", "grid"),
    [
        ("", None),
        ("--gauss-kruger", GaussKruger()),
        ("--zone-width 3 --zone 13", GaussKruger(3, 13)),
        ("--central-meridian 0", GaussKruger(central_meridian_deg=0)),
        (
            "--central-meridian -2 --false-easting 4e5 --false-northing -1e5 --grid-scale 0,9996",
            GaussKruger(6, None, -2, 400_000, -100_000, 0.9996),
        ),
    ],
)
def test_gauss_kruger_options(text, grid):
    assert gauss_kruger_from_args(parsed(text)) == grid
