"""Every option reaches the board, passes, and is named in each report."""

import html
import json
from itertools import product

import pytest

from datumlink.cli import main
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.settings import Settings
from datumlink.sim import running_board
from datumlink.systems import resolve
from datumlink.verify import quick_check
from tests.pipelines import pipeline, wgs84_to_sk42
from tests.support import sentence
from tests.verify.streams import SHORT
from tests.verify.ublox import drive

LOG = SHORT + drive(3, "NAV-PVT", "NAV-HPPOSLLH", "NAV-HPPOSECEF") + sentence("PACME,1")
ZONE_7 = pipeline("+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass")
CITY = "+proj=tmerc +lat_0=43 +lon_0=42.5 +x_0=50000 +y_0=-1000 +ellps=bessel +towgs84=316,78,589"


@pytest.mark.parametrize(
    "options, words, stored",
    [
        ("--strict --allow PACME", "--strict --allow PACME", '"allow": ["PACME"]'),
        ("--ubx keep --pgrmz keep", "--ubx keep --pgrmz keep", '"ubx": "keep"'),
        ("--zero-separation empty", "--zero-separation empty", '"zero_separation": "empty"'),
        ("--to sk42 --antenna-height 1.85", "1.85 m above", '"antenna_height_m": 1.85'),
        ("--to gsk2011 --plate eurasia --epoch 2024.5", "2024.5", '"plate": "eurasia"'),
        ("--to EPSG:32637", "UTM zone 37N", '"scale": 0.9996'),
        ("--to city.prj", "latitude of origin 43", '"latitude_of_origin_deg": 43'),
        ("--geoid p1511", "EGM2008 (p1511)", '"grid": "p1511"'),
    ],
)
def test_an_option_passes_and_shows(verify, tmp_path, options, words, stored):
    (tmp_path / "city.prj").write_text(CITY)
    status, document, text = verify(*options.split(), "--report", "r.html", log=LOG)
    assert status == 0, text
    assert words in text and words in html.unescape((tmp_path / "r.html").read_text())
    assert stored in json.dumps(document)


def test_a_site_is_verified_from_its_file_and_from_the_board_alone(verify, tmp_path):
    rows = ["name,lat,lon,ellipsoidal_height,northing,easting,elevation"]
    for name, (lat_deg, lon_deg) in enumerate(product((43.25, 43.35), (41.85, 42.05))):
        lat42_deg, lon42_deg, _ = wgs84_to_sk42(lat_deg, lon_deg, 500)
        east_m, north_m = ZONE_7.transform(lon42_deg, lat42_deg)
        elevation_m = 500.4 + 3 * (lat_deg - 43.3) - egm2008().undulation_m(lat_deg, lon_deg)
        rows.append(f"P{name},{lat_deg},{lon_deg},500,{north_m + 3},{east_m - 2},{elevation_m}")
    (tmp_path / "control.csv").write_text("\n".join(rows))
    tile = build_tile(egm2008(), Box(43, 41, 44, 43))
    (tmp_path / "area.dlt").write_bytes(tile.data)
    assert main(["calibrate", "control.csv", "--to", "EPSG:28407", "-o", "site.json"]) == 0

    status, document, text = verify("--site", "site.json", "--report", "r.html", log=LOG)
    assert (status, document["warnings"]) == (0, []), text
    assert document["route"]["site"]["plane"]["offset_m"] == pytest.approx(-0.4, abs=0.01)
    assert "\nSite " in text and "<dt>Site</dt>" in (tmp_path / "r.html").read_text()

    site = resolve(site="site.json")
    with running_board(Settings(site.route, gauss_kruger=site.target_grid), [tile]) as board:
        assert quick_check(board.port).passed
        assert verify("--board", board.port, log=LOG)[0] == 0
        assert verify("--board", board.port, "--site", "site.json", "--tile", "area.dlt")[0] == 0
        assert verify("--board", board.port, "--to", "EPSG:28407")[0] == 2
