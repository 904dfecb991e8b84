"""Every option reaches the board, passes, and is named in each report."""

import html
import json

import pytest

from tests.support import sentence
from tests.verify.streams import SHORT
from tests.verify.ublox import drive

LOG = SHORT + drive(3, "NAV-PVT", "NAV-HPPOSLLH", "NAV-HPPOSECEF") + sentence("PACME,1")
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
