"""Tables as people save them give the points of a clean one, or a message with the cure."""

import gzip

import pytest

from tests.points import oracle
from tests.points.oracle import ROUTE, assert_near, position, rows
from tests.support import assert_refused

POINTS = [(55.75, 37.625, 150.5), (-33.5, -70.25, -12.0)]
TO_SK42 = ("--to", "sk42", *ROUTE, "--csv-style", "comma")
CLEAN = "name,lat,lon,height\nA,55.75,37.625,150.5\nB,-33.5,-70.25,-12\n"
EXCEL = "Имя;Широта;Долгота;Высота\r\nA;55,75;37,625;150,5\r\nB;-33,5;-70,25;-12\r\n"
BODY = CLEAN.partition("\n")[2]

SAVED = {
    "clean": CLEAN,
    **{code: EXCEL.encode(code) for code in ("cp1251", "utf-8-sig", "utf-16", "utf-16-be")},
    "unicode text": EXCEL.replace(";", "\t").encode("utf-16"),
    "gzip": gzip.compress(EXCEL.encode("cp1251")),
    "sep line": "sep=;\n" + EXCEL,
    "title": "Каталог, участок 12;;;\r\n;;;\r\n" + EXCEL,
    "title with numbers": "Survey,2026,12\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "capitals": EXCEL.upper(),
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "padded": CLEAN.replace(",", " , ").replace("A ", "A").replace("B ", "B"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "spaces": CLEAN.replace(",", "   "),
    "comments": "# made today\n" + CLEAN + "# end\n",
    "two files joined": CLEAN.replace("\nB", "\nname,lat,lon,height\nB"),
    "units": 'Name,"Latitude, deg",Longitude (WGS 84),Height [m]\n' + BODY,
    "row of units": CLEAN.replace("\nA", "\n,deg,(град),m\nA"),
    "B L H": "Пункт,B,L,H\n" + BODY,
    "word and symbol": 'Пункт,"Широта B, с.ш.",Долгота L,Высота H (м)\n' + BODY,
    "other order": "h,lon,name,lat\n150.5,37.625,A,55.75\n-12,-70.25,B,-33.5\n",
    "quoted commas": 'name,lat,lon,h\nA,"55,75","37,625","150,5"\nB,"-33,5","-70,25",-12\n',
    "DMS": "name;lat;lon;h\nA;55°45'00\"N;37°37'30\"E;150,5\nB;33 30 S;-70°15';−12\n",
    "letter columns": "name,lat,ns,lon,ew,h\nA,55.75,N,37.625,E,150.5\nB,33.5,S,70.25,W,-12\n",
    "split angles": "name,lat deg,lat min,lon deg,min,sec,h\n"
    "A,55,45,37,37,30,150.5\nB,-33,30,-70,15,0,-12\n",
    "feet": "name,lat,lon,height (ft)\nA,55.75,37.625,493.7664\nB,-33.5,-70.25,-39.3701\n",
    "no header, lettered": "A,37.625E,55.75N,150.5\nB,70.25W,33.5S,-12\n",
}


def assert_points(result, expected=None):
    assert result.returncode == 0, result.stderr
    expected = expected or [oracle.sk42(*point) for point in POINTS]
    for row, point in zip(rows(result.stdout), expected, strict=True):
        assert_near(position(row), point)


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(convert, form):
    result = convert(SAVED[form], *TO_SK42)
    assert_points(result)
    for row, name in zip(rows(result.stdout), "AB", strict=True):
        assert name in row.values()


def test_russian_excel_gets_its_own_style_back_and_a_note(convert):
    result = convert(EXCEL.replace("A", "Репер").encode("cp1251"), "--to", "wgs84")
    assert result.stdout.startswith("\ufeffИмя;lat_deg;")
    assert "Репер;55,750000000;37,625000000;150,5000;" in result.stdout
    assert "`Высота` is assumed to be ellipsoidal" in result.stderr
    assert "--height orthometric" in result.stderr


@pytest.mark.parametrize("encoding", ["cp866", "utf-16"])
def test_named_encoding(convert, encoding):
    assert_points(convert(EXCEL.encode(encoding), *TO_SK42, "--encoding", encoding))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", "lat=2,lon=3,height=4"),
        ("id,Y,X,Z\n", "lat=y,lon=x,height=Z"),
        ("Punkt,Breite,Länge,Höhe\n", "lat=2,lon=3,height=Höhe"),
    ],
)
def test_columns_option_settles_what_is_refused(convert, header, columns):
    assert_refused(convert(header + BODY), "--columns")
    assert_points(convert(header + BODY, *TO_SK42, "--columns", columns))


def test_plane_and_geocentric_columns(convert):
    on_sk42 = oracle.sk42(*POINTS[0])
    back = ("--from", "sk42", "--to", "wgs84", *ROUTE)
    x, y = oracle.krasovsky_plane(*on_sk42[:2], 39, 7_500_000)
    assert_points(convert(f"Easting,Northing,H\n{y},{x},{on_sk42[2]}", *back), POINTS[:1])
    surveyors = f"X,Y,Z\n{x},{y},{on_sk42[2]}"
    assert_refused(convert(surveyors, *back), "--columns northing=1,easting=2,height=3")
    chosen = ("--columns", "northing=1,easting=2,height=3")
    assert_points(convert(surveyors, *back, *chosen), POINTS[:1])
    geocentric = "X,Y,Z\n{},{},{}".format(*oracle.krasovsky_xyz(*on_sk42))
    assert_points(convert(geocentric, *back), POINTS[:1])


@pytest.mark.parametrize(
    ("header", "option", "above_sea"),
    [
        ("Отметка", [], True),
        ("altMSL", [], True),
        ("Высота над уровнем моря", [], True),
        ("Высота", ["--height", "orthometric"], True),
        ("Ellipsoidal height (m)", [], False),
        ("elevation", ["--height", "ellipsoidal"], False),
    ],
)
def test_kind_of_height(convert, header, option, above_sea):
    result = convert(
        f"lat,lon,{header}\n55,37,100\n", "--to", "wgs84", "--geoid", "plane.gtx", *option
    )
    (row,) = rows(result.stdout)
    heights_m = [float(row[f"{kind}_height_m"]) for kind in ("ellipsoidal", "orthometric")]
    assert heights_m == pytest.approx([114, 100] if above_sea else [100, 86], abs=0.001)
    assert "assumed" not in result.stderr


def test_own_output_comes_back_only_on_its_datum(convert):
    there = convert(CLEAN, *TO_SK42).stdout
    assert_refused(convert(there), "--from sk42")
    assert_points(convert(there, "--from", "sk42", "--to", "wgs84", *ROUTE), POINTS)


def test_missing_height_stays_missing(convert):
    result = convert("lat,lon,h\n55,37,\n", *TO_SK42)
    (row,) = rows(result.stdout)
    assert (row["ellipsoidal_height_m"], row["orthometric_height_m"]) == ("", "")
    assert float(row["lon_deg"]) == pytest.approx(oracle.sk42(55, 37, 0)[1], abs=oracle.MM_DEG)
    assert "without a height" in result.stderr


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("C,91,37,0", "latitude"),
        ("C,nan,37,0", "latitude"),
        ("C,55,,0", "empty"),
        ("C,55,37,high", "not a number"),
        ("C,55,37,1e30", "height"),
        ('C,55.1,37.1,"1,234"', "thousands"),
        ("C,55,75,37,62,150", "this has 6"),
        ("C,55.7,37.", "this has 3"),
        ('"C" mark,55,37,0', "quoted"),
        ("End", "this has 1"),
        ("Итого,22.25,-32.625,138.5", "totals"),
    ],
)
def test_bad_row_is_named_by_line(convert, row, cause):
    text = CLEAN.replace("\nB", f"\n\n{row}\nB")
    result = convert(text)
    assert_refused(result, "in.csv line 4", cause, "--skip-bad-rows")
    assert result.raw == b""
    skipping = convert(text, *TO_SK42, "--skip-bad-rows")
    assert_points(skipping)
    assert "line 4" in skipping.stderr and "2 written, 1 skipped" in skipping.stderr


@pytest.mark.parametrize("first", ["C,55.7x,37,0", "C,,37,0"])
def test_bad_first_row_is_not_taken_for_a_header(convert, first):
    assert_refused(convert(f"{first}\n{BODY}", "--columns", "lat=2,lon=3"), "line 1")


def test_lines_are_counted_across_batches_and_quoted_breaks(convert):
    text = (
        'name,lat,lon,h\n"two\nlines",55,37,0\n' + "A,55,37,0\n" * 5000 + "B,55,37,-1e6\nC,99,0,0"
    )
    assert_refused(convert(text), "line 5004: a height", "also bad: line 5005")


@pytest.mark.parametrize(
    ("content", "options", "word"),
    [
        ("", [], "empty"),
        ("lat,lon\n", [], "no points"),
        ("Dear colleague,\nhello\n", [], "no row holds coordinates"),
        (b"PK\x03\x04\x14\x00\x06\x00[Content_Types].xml", [], "xlsx"),
        ("A,55,37,0\n" + CLEAN, [], "line 1: it reads as a point"),
        ('<?xml version="1.0"?><gpx/>', [], "holds no points"),
        ("lat,latitude,lon\n1,2,3\n", [], "--columns lat=1"),
        ("lat,lon,wind\n55,37,W\n", [], "--columns lon=2+3"),
        ("lat,lon,name\n55,37,Репер\n".encode() + b"55,37,\xff", [], "line 3 is not utf-8"),
        ("lat,lon,h,H\n1,2,3,4\n", [], "--columns height=3"),
        ("Широта СК-42;Долгота СК-42\n55;37\n", [], "--from sk42"),
        ("northing,easting\n6181691,7413462\n", [], "--from"),
        ("x" * 3_000_000, [], "over 1 MB"),
        (CLEAN, ["--columns", "lat=9"], "no column `9`"),
        (CLEAN, ["--columns", "lat=2,lon=2"], "two meanings"),
        (CLEAN, ["--columns", "lat,lon"], "lat=2,lon=3"),
        (CLEAN, ["--encoding", "hex"], "unknown encoding"),
        (CLEAN, ["--input-grid", "zone=7"], "--input-grid"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else None,
)
def test_refusals(convert, content, options, word):
    assert_refused(convert(content, *options), word)


STATED = {
    "DD.MMSS": "n,Lat (DD.MMSS),lon_dd.mmsss,h\nA,55.45,37.3730,150.5\nB,-33.3,70.1500W,-12\n",
    "ГГ.ММСС": "n;Широта, ГГ.ММСС;Долгота, ГГ.ММСС;h\nA;55,45;37,373;150,5\nB;-33,3;-70,15;-12\n",
    "DMS": "n,lat_dms,lon_dms,h\nA,55 45 00,37 37 30.0,150.5\nB,-33 30 0,-70 15 0,-12\n",
    "south, west": "n,Lat (S),Lon °W,h\nA,55.75N,37.625E,150.5\nB,33.5,70.25,-12\n",
    "ю.ш., з.д.": "n,Широта ю.ш.,Долгота (з. д.),h\nA,55.75N,37.625E,150.5\nB,33.5,-70.25,-12\n",
    "north, east": "n,Lat (N),Lon (E),h\n" + BODY,
}


@pytest.mark.parametrize("form", STATED)
def test_a_header_says_how_angles_are_written(convert, form):
    assert_points(convert(STATED[form], *TO_SK42))


@pytest.mark.parametrize("header", ["Lon (E/W)", "lon (negative W)", "Долгота в.д./з.д."])
def test_a_header_that_explains_signs_moves_nothing_west(convert, header):
    assert_points(convert(f"n,lat,{header},h\n" + BODY, *TO_SK42, "--columns", "lon=3"))


@pytest.mark.parametrize(
    ("unit", "per_metre"), [("km", 0.001), ("см", 100), ("US ft", 3937 / 1200)]
)
def test_a_header_gives_the_unit_of_a_chosen_column(convert, unit, per_metre):
    body = "".join(f"{lat},{lon},{h_m * per_metre:.9f}\n" for lat, lon, h_m in POINTS)
    result = convert(f"lat,lon,H ({unit})\n{body}", *TO_SK42, "--columns", "height=3")
    assert_points(result)
    assert "height in " in result.stderr


def test_geocentric_feet(convert):
    xyz_ft = ",".join(f"{value / 0.3048:.5f}" for value in oracle.krasovsky_xyz(*POINTS[0]))
    result = convert(f"X (ft),Y (ft),Z (ft)\n{xyz_ft}\n", "--from", "sk42", "--to", "sk42")
    assert_points(result, POINTS[:1])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Lat (DMS),Lon (DMS)\n55.4521,37.3702\n", ("line 2", "DD.MMSS")),
        ("Lat (DD.MMSS),Lon (DD.MMSS)\n55.7558,37.3702\n", ("line 2", "under 60")),
        ("lat,lon,h\n55.7,37.6,-9999\n", ("line 2", "no data")),
        ("lat,lon,crs\n55.7,37.6,EPSG:4284\n", ("line 2", "--from sk42")),
        ("lat,lon,datum\n55.7,37.6,\n55.7,37.6,sk42\n", ("line 3", "--from sk42")),
        ("lat,lon,datum\n55.7,37.6,wgs84\n55.7,37.6,NAD27\n", ("line 3", "NAD27")),
    ],
)
def test_what_would_be_a_plausible_wrong_point_is_refused(convert, table, words):
    assert_refused(convert(table, "--columns", "lat=1,lon=2"), *words)


def test_a_bad_point_named_by_its_number_is_no_comment(convert):
    assert_refused(convert("name,lat,lon\n#1,55.7,37.6\n#2,55.7x,37.6\n"), "line 3", "55.7x")


def test_an_unknown_datum_is_refused_until_the_user_names_one(convert):
    table = "lat,lon,datum\n55.7,37.6,NAD27\n"
    assert_refused(convert(table), "marked `NAD27`", "--from")
    result = convert(table, "--from", "wgs84")
    assert rows(result.stdout)[0]["input_datum"] == "NAD27"
    assert "`NAD27`" in result.stderr and "[datum_overruled]" in result.stderr
    assert "marked" not in convert("lat,lon,Datum\n55.7,37.6,21.12.2026\n").stderr


def test_a_datum_column_can_be_overruled(convert):
    result = convert("lat,lon,crs\n55.7,37.6,sk42\n", "--columns", "datum=")
    assert rows(result.stdout)[0]["crs"] == "sk42"


def test_unconverted_coordinates_lose_the_names_of_converted_ones(convert):
    there = convert(CLEAN, *TO_SK42, "--gauss-kruger", "--add-xyz").stdout
    back = rows(convert(there, "--from", "sk42", "--to", "wgs84").stdout)[0]
    assert not {"northing_m", "easting_m", "x_m", "y_m", "z_m"} & set(back)
    assert back["input_northing_m"] == rows(there)[0]["northing_m"]
