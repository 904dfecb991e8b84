"""GPX, KML and GeoJSON as input, each with its own meaning of height."""

import io
import json
import zipfile

import pytest

from tests.points import oracle
from tests.points.oracle import ROUTE, assert_read
from tests.support import assert_refused

SAME = ("--to", "wgs84", "--geoid", "plane.gtx")
PLACE = (55.75, 37.625)
N_M = oracle.undulation_m(*PLACE)
AT = 'lat="55.75" lon="37.625"'


def gpx(body, prolog='<?xml version="1.0" encoding="UTF-8"?>'):
    return f'{prolog}\n<gpx xmlns="http://www.topografix.com/GPX/1/1">\n{body}</gpx>'


def kml(body):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>F</name>{body}</Folder></kml>'
    )


def point(mode):
    mode = mode and f"<altitudeMode>{mode}</altitudeMode>"
    return (
        f"<Placemark><Point><coordinates>37.625,55.75,100</coordinates>{mode}</Point></Placemark>"
    )


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}, indent=1)


def at(*heights_m):
    return [(*PLACE, height_m) for height_m in heights_m]


def test_gpx_heights_are_above_sea_level_with_the_receivers_geoid_if_it_is_given(convert):
    body = (
        f"<wpt {AT}><ele>100</ele><name>Щ &amp; co</name></wpt><rte><rtept {AT}/></rte>"
        f"<trk><name>walk</name><trkseg><trkpt {AT}><ele>100</ele><geoidheight>20</geoidheight>"
        "<time>2026-01-01T00:00:00Z</time></trkpt></trkseg></trk>"
    )
    first, _, last = assert_read(convert(gpx(body), *SAME), at(100 + N_M, None, 120))
    assert (first["name"], last["track"], last["time"]) == (
        "Щ & co",
        "walk",
        "2026-01-01T00:00:00Z",
    )
    assert_read(convert(gpx(body), *SAME, "--height", "ellipsoidal"), at(100, None, 100))


def test_gpx_in_a_code_page_after_an_empty_line(convert):
    text = gpx(f"<wpt {AT}><name>Я</name></wpt>", '\n<?xml version="1.0" encoding="koi8-r"?>')
    assert assert_read(convert(text.encode("koi8-r"), *SAME), at(None))[0]["name"] == "Я"


def test_only_an_absolute_kml_altitude_is_a_height(convert):
    text = kml("".join(map(point, ["absolute", "", "clampToGround", "relativeToGround"])))
    result = convert(text, *SAME)
    written = assert_read(result, at(100, None, None, None), "orthometric")
    assert written[3]["altitude_above_ground"] == "100" and "--height" in result.stderr
    assert_read(convert(text, *SAME, "--height", "orthometric"), at(*[100] * 4), "orthometric")


def test_kml_lines_rings_and_tracks_in_a_kmz(convert):
    absolute = "<altitudeMode>absolute</altitudeMode>"
    text = kml(
        "<Placemark><LookAt><latitude>1</latitude><altitudeMode>absolute</altitudeMode></LookAt>"
        "<MultiGeometry><LineString><coordinates>37.625,55.75,1\n37.625, 55.75, 2</coordinates>"
        f"</LineString><Polygon>{absolute}<outerBoundaryIs><LinearRing><coordinates>37.625,55.75,3"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry>"
        '<ExtendedData><Data name="code"><value>7</value></Data></ExtendedData></Placemark>'
        f'<Placemark xmlns:gx="g"><gx:Track>{absolute}<when>T1</when><when>T2</when>'
        "<gx:coord>37.625 55.75 4</gx:coord><gx:coord>37.625 55.75 5</gx:coord></gx:Track>"
        "</Placemark><NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"
    )
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", text)
    result = convert(saved.getvalue(), *SAME, name="in.kmz")
    written = assert_read(result, at(None, None, 3, 4, 5), "orthometric")
    assert (written[0]["code"], written[4]["time"]) == ("7", "T2")
    assert "links to other files" in result.stderr


def test_geojson_heights_are_ellipsoidal_and_properties_stay_as_written(convert):
    text = collection(
        feature([37.625, 55.75, 100], name="A"),
        feature([[[37.625, 55.75], [37.625, 55.75, 1e-7]]], "Polygon", late=[1.5, "x", None]),
        {"type": "Feature", "geometry": None, "properties": None},
    )
    written = assert_read(convert(text, *SAME), at(100, None, 0))
    assert [(row["name"], row["late"]) for row in written[:2]] == [
        ("A", ""),
        ("", '[1.5, "x", null]'),
    ]


def test_geojson_across_blocks_and_one_feature_a_line(convert):
    features = [feature([37.625, 55.75, number], note="x" * 500) for number in range(1500)]
    for text in (collection(*features), "\n".join(map(json.dumps, features))):
        assert_read(convert(text, *SAME), at(*range(1500)))


def test_an_old_geojson_names_its_system(convert):
    def marked(coordinates, code):
        crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
        return collection(feature(coordinates), crs=crs)

    x_m, y_m = oracle.krasovsky_plane(*PLACE, 39, 7_500_000)
    for text, source in (
        (marked([37.625, 55.75], 4284), "sk42"),
        (marked([y_m, x_m], 28407), "EPSG:28407"),
    ):
        assert_refused(convert(text), f"--from {source}")
        assert_read(convert(text, "--from", source, "--to", "sk42"), at(None))


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson", "xlsx"])
def test_what_is_written_comes_back(cli, convert, suffix):
    table = "name,lat,lon,h\nA,55.75,37.625,150\nB,55.75,37.625,\n"
    assert convert(table, *SAME, "-o", f"out.{suffix}").returncode == 0
    result = cli("convert", f"out.{suffix}", "--to", "sk42", *ROUTE, "--geoid", "plane.gtx")
    expected = [oracle.sk42(*PLACE, 150), (*oracle.sk42(*PLACE, 0)[:2], None)]
    assert [row["name"] for row in assert_read(result, expected)] == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            gpx(f"<wpt {AT}><name>&a;</name></wpt>", '<!DOCTYPE gpx [<!ENTITY a "b">]>'),
            [],
            "entities",
        ),
        (gpx(f"<wpt {AT}/>", '<!DOCTYPE gpx SYSTEM "plane.gtx">'), [], "outside file"),
        (gpx(f"<wpt {AT}/>")[:-3], [], "line 3 is not valid XML"),
        (gpx(f'<wpt {AT}/>\n<wpt lat="95" lon="0"/>'), [], "line 4: `95`"),
        (gpx(f"<wpt {AT}/>"), ["--from", "sk42"], "WGS 84 by definition"),
        (gpx(f"<wpt {AT}/>"), ["--columns", "lat=1"], "--columns is for"),
        (gpx("<a>" * 300), [], "nests"),
        (kml(point("").replace(".", ",")), [], "not a number"),
        ("<?xml version='1.0'?><LandXML/>", [], "not GPX or KML"),
        ('[{"lat": 55, "lon": 37}]', [], "not GeoJSON"),
        ('{"features": [' + "[" * 100_000, [], "not GeoJSON"),
        (collection(feature([37.6, 55.7]))[:-9], [], "not valid JSON"),
        (collection(feature([413462.1, 6181691.9])), [], "metres"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else None,
)
def test_refusals(convert, text, options, words):
    assert_refused(convert(text, *options), words)
