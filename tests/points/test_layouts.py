"""Tables as people and programs save them: read rightly, or refused with a working cure."""

# ruff: noqa: E501  # a table is easier to read on one line

import pytest
from pyproj import Transformer

from tests.points import oracle
from tests.points.advice import follow
from tests.points.oracle import assert_read, rows
from tests.support import assert_refused

SAME = ("--to", "wgs84", "--geoid", "plane.gtx")
LAT, LON = 55.7625, 37.6175  # 55°45'45", 37°37'03"
HERE, BARE = [(LAT, LON, 152.4)], [(LAT, LON, None)]
SOUTH_WEST, WEST = [(-LAT, -LON, None)], [(LAT, -LON, None)]
TWO = [*HERE, (55.7725, 37.6275, 153.5)]

# A bar stands for the end of a line.
ELLIPSOIDAL = {
    "Emlid": "Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height,Easting RMS,"
    "Antenna height,Antenna height units,Base longitude,Base latitude,Base ellipsoidal height,"
    "CS name|1,4.5,6.5,138,37.6175,55.7625,152.4,0.01,2.1,m,37.1,55.1,100,Global CS",
    "Trimble": "Point ID,Latitude (Local),Longitude (Local),Ellipsoid Height (Local),Latitude "
    "(Global),Longitude (Global),Ellipsoid Height (Global)|1,55.1,37.1,9,N55°45'45.0\",E37°37'03\","
    "152.4",
    "Leica": "Point Id\tLatitude\tLongitude\tEllip. Hgt.\tGeoid Sep.\tSd. Latitude|"
    "1\t55° 45' 45.00000\" N\t37° 37' 03.00000\" E\t152.4\t14.5\t0.01",
    "u-center": "Index,UTC,Lat,Lon,Alt (HAE),Alt (MSL)|0,12:00:00.000,55.7625,37.6175,152.4,137.9",
    "EXIF": "SourceFile,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef,GPSAltitude|"
    "a.jpg,55.7625,North,37.6175,East,152.4 m",
    "Metashape": "#Label,X/Longitude,Y/Latitude,Z/Altitude|a,37.6175,55.7625,152.4",
    "GBIF": "id,decimalLatitude,decimalLongitude,height|1,55.7625,37.6175,152.4",
    "two datums": ";СК-42;;WGS-84;;|Пункт;B;L;B;L;H|1;55,1;37,1;55,7625;37,6175;152,4",
    "group over symbols": "№;Координаты;;Высота|;B;L;|1;55,7625;37,6175;152,4",
    "three header rows": "Каталог;;;;;;;|Пункт;Геодезические координаты;;;;;;H|;B;;;L;;;|"
    ";°;';\";°;';\";м|1;2;3;4;5;6;7;8|A;55;45;45;37;37;3;152,4",
    "parts under groups": ",Latitude,,,Longitude,,,|Pt,Deg,Min,Sec,Deg,Min,Sec,Height|"
    "1,55,45,45,37,37,3,152.4",
    "parts as floats": "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,h|55.0,45.0,45.0,37.0,37.0,3.0,152.4",
    "parts by kind": "latdeg,londeg,latmin,lonmin,h|55,37,45.75,37.05,152.4",
    "accuracies": ",Position,,,Accuracy,,|Pt,Lat,Lon,H,Lat,Lon,H|1,55.7625,37.6175,152.4,0.1,0.1,1",
    "NMEA's form": "lat (ddmm.mmmm),ns,lon (dddmm.mmmm),ew,h|5545.7500,N,03737.0500,E,152.4",
    "run together": "B (ГГММСС.сс);L (ГГММСС.сс);H|554545,00;373703,00;152,4",
    "packed minutes": "lat DD.MMmm,lon DD.MMmm,h|55.4575,37.3705,152.4",
    "radians": "lat_rad,lon_rad,h|0.973239224,0.656549232,152.4",
    "gons": "lat [gon],lon [gon],h|61.958333333,41.797222222,152.4",
    "feet in a title": "Job: North road|Units: International feet|lat,lon,height|55.7625,37.6175,500",
    "feet by key": "Units,feet,,|name,lat,lon,height|1,55.7625,37.6175,500",
    "feet in cells": "lat,lon,height|55.7625,37.6175,500 ft",
    "feet in a column": "lat,lon,height,unit|55.7625,37.6175,500,ft",
    "feet under spaces": "name lat lon height|deg deg ft|A 55.7625 37.6175 500",
    "a culvert's feet": "Job: 12 ft culvert|lat,lon,height|55.7625,37.6175,152.4",
    "a base in the titles": "Base latitude,55.1,Base longitude,37.2|lat,lon,h|55.7625,37.6175,152.4",
    "a date's picture": "Дата (ДД.ММ.ГГ): 21.12.26|B;L;H|55,7625;37,6175;152,4",
    "one cell": 'name,"Lat, Lon",h|A,"55.7625, 37.6175",152.4',
    "EWKT": 'id;geom|1;"SRID=4326;POINT(37.6175 55.7625 152.4)"',
    "Markdown": "| lat ¦ lon ¦ h ¦|---¦---¦---|55.7625 ¦ 37.6175 ¦ 152.4 ¦"[1:],
    "header words": "Point name Latitude (deg) Longitude (deg) Ellipsoidal height|"
    "A 55.7625 37.6175 152.4",
    "hash header": "# lat lon h|55.7625 37.6175 152.4",
    "lined up": "Name   Latitude       Longitude      Height|Rp 1   55 45 45.00 N  37 37 03.00 E  152.4",
    "date and clock": "time lat lon h|2026-01-01 12:00:00 55.7625 37.6175 152.4",
    "words in a note": "name lat lon h note|A 55.7625 37.6175 152.4 old brick wall",
    "satellites": "lat,lon,h,NS|55.7625,37.6175,152.4,12",
    "a road sign": "lat,lon,h,sign|55.7625,37.6175,152.4,stop",
    "a GIS's datum": "lat,lon,h,CRS|55.7625,37.6175,152.4,GCS_WGS_1984",
    "street names": "Балтийская улица|Foot bridge|lat,lon,h|55.7625,37.6175,152.4",
    "a box": "lat,lon,h,lat_min,lat_max|55.7625,37.6175,152.4,55,56",
    "other heights": "lat,lon,Antenna height,Tree height,h|55.7625,37.6175,2,30,152.4",
    "types": "name,lat,lon,h|string,float,float,float|A,55.7625,37.6175,152.4",
    "D M S": "Lat (D M S),Lon (+/-D M S),h|55 45 45,37 37 03,152.4",
    "г м с": "Широта (г м с);Долгота (г м с);H|55 45 45;37 37 03;152,4",
    "a picture with marks": "Lat (DD°MM'SS.ss\"),Lon (DD°MM'SS.ss\"),h|55°45'45,37°37'03,152.4",
    "a possessive": "Point's latitude,Point's longitude,h|55.7625,37.6175,152.4",
    "MM and SS": "Lat DD,Lat MM,Lat SS,Lon DD,Lon MM,Lon SS,h|55,45,45,37,37,3,152.4",
    "marked parts": "lat,,,lon,,,h|55°,45',45'',37°,37',03'',152.4",
    "lettered degrees": "lat,,lon,,h|N 55,45.75,E 37,37.05,152.4",
    "words in cells": "№;B;L;H|1;55 град. 45 мин. 45 сек.;37о37'03\";152,4",
    "each with its height": "Pt,North,East,Elevation,Lat,Lon,Height|1,4.5,6.5,138,55.7625,37.6175,152.4",
    "каждая со своей": "Имя;x;y;h;B;L;H|1;4,5;6,5;138;55,7625;37,6175;152,4",
    "an empty height": "lat,lon,Ortho height,h|55.7625,37.6175,,152.4",
    "a unit in words": "lat,lon,h,Linear unit|55.7625,37.6175,499.999,US Survey Feet",
    "feet run together": "LAT,LON,ALTFT|55.7625,37.6175,500",
    "feet beside an antenna": "Antenna 6.5 ft; heights in feet|lat,lon,h|55.7625,37.6175,500",
    "a track's distances": "Distance units: km|lat,lon,h|55.7625,37.6175,152.4",
    "elevation by its type": "lat,lon,elevation,Height type|55.7625,37.6175,152.4,Ellipsoidal",
    "an antenna's type": "lat,lon,h,Height type|55.7625,37.6175,152.4,Slant",
    "DTM's code": "lat,lon,h,datum|55.7625,37.6175,152.4,W84",
    "radians too": "lat,lon,h,Lat (rad),Lon (rad)|55.7625,37.6175,152.4,0.97,0.66",
    "as many words by chance": "ID   WGS84 Latitude         WGS84 Longitude         h|"
    "A    55              45.75  37               37.05  152.4",
    "a unit over a letter": "  B (deg)      B (min)  L (deg)      L (min)      h|"
    "       55  45.75 North       37  37.050 East  152.4",
    "RTKLIB, DMS": "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix)|% ref pos : 55.1 37.1 100.0|"
    "%  GPST  latitude(d'\") longitude(d'\") height(m) Q|2400 43200.0 55 45 45.0 37 37 03.0 152.4 1",
}
ORTHOMETRIC = {
    "title": "Каталог координат|Система высот: Балтийская 1977 г.|B;L;H|55,7625;37,6175;152,4",
    "English title": "Heights are above mean sea level|lat,lon,height|55.7625,37.6175,152.4",
    "lower row": "name,lat,lon,height|,deg,deg,m AMSL|A,55.7625,37.6175,152.4",
    "column of kinds": "lat,lon,height,type|55.7625,37.6175,152.4,MSL",
    "vertical datum": "lat,lon,height,datum|55.7625,37.6175,152.4,NAVD88",
    "NAVD88": "lat,lon,Height NAVD88 (US ft)|55.7625,37.6175,499.999",
    "abbreviated": "Шир.;Долг.;Абс. отм., м|55,7625;37,6175;152,4",
    "н.у.м.": "Широта;Долгота;Высота, м н.у.м.|55,7625;37,6175;152,4",
    "masl": "lat,lon,alt_masl|55.7625,37.6175,152.4",
    "тип высоты": "B;L;H;Тип высоты|55,7625;37,6175;152,4;нормальная",
    "two EPSG codes": "lat,lon,h,crs|55.7625,37.6175,152.4,EPSG:4326+5773",
    "the stated one": "lat,lon,Elevation,Ortho Height|55.7625,37.6175,167,152.4",
    "reduced level": "lat,lon,RL|55.7625,37.6175,152.4",
    "normal": "B;L;Hнорм|55,7625;37,6175;152,4",
}
OTHERS = {
    "words": ("South latitude,West longitude|55.7625,37.6175", SOUTH_WEST),
    "слова": ("Южная широта;Западная долгота|55,7625;37,6175", SOUTH_WEST),
    "only sides": ("ю.ш.;з.д.|55,7625;37,6175", SOUTH_WEST),
    "sides in units": ("lat,lon|degrees_south,degrees_west|55.7625,37.6175", SOUTH_WEST),
    "quadrant": ("lat,lon,h,Hemisphere|55.7625,37.6175,,SW", SOUTH_WEST),
    "signs": ("sign,lat,sign,lon|-,55.7625,-,37.6175", SOUTH_WEST),
    "far letters": ("lat_dir,lon_dir,name,lat,lon|S,W,a,55.7625,37.6175", SOUTH_WEST),
    "полушария": ("Широта;Полушарие;Долгота;Полушарие|55,7625;Ю;37,6175;З", SOUTH_WEST),
    "merged, lettered": ("Lat,,,,Lon,,,|55,45,45,S,37,37,3,W", SOUTH_WEST),
    "letters first": ("NS,LatD,LatM,EW,LonD,LonM|S,55,45.75,W,37,37.05", SOUTH_WEST),
    "signs on all": ("lat,min,sec,lon,min,sec|-55,-45,-45,-37,-37,-3", SOUTH_WEST),
    "positive west": ("lat,lon (positive west)|55.7625,37.6175|55.7625,-37.6175", WEST + BARE),
    "+W": ("lat (+N),lon (+W)|55.7625,37.6175", WEST),
    "E+ W-": ("lat (N+ S-),lon (E+ W-)|55.7625,37.6175", BARE),
    "aspect": ("lat,lon,aspect,Tree height (m),Elevation angle|55.7625,37.6175,SW,3,4", BARE),
    "wind": ("lat,lon,speed,dir|55.7625,37.6175,3,W", BARE),
    "signed, titled": ("Western hemisphere|lat,lon|55.7625,-37.6175", WEST),
    "a missing name": (
        "name lat lon h code|A 55.7625 37.6175 152.4 1|55.7725 37.6275 153.5 2",
        TWO,
    ),
    "numbered names": ("name lat lon h|Rp 1 55.7625 37.6175 152.4|Rp 2 55.7725 37.6275 153.5", TWO),
    "pages": (
        "n;B;L;H|1;2;3;4|A;55,7625;37,6175;152,4|n;B;L;H|1;2;3;4|B;55,7725;37,6275;153,5",
        TWO,
    ),
    "one ditto": ('lat,lon,h,note|55.7625,37.6175,152.4,"|55.7725,37.6275,153.5,ok', TWO),
    "codes like headers": (
        "name,lat,lon,h,code|B,55.7625,37.6175,152.4,L|N,55.7725,37.6275,153.5,E",
        TWO,
    ),
    "E or W": ("lat,lon,h,E or W|55.7625,37.6175,,W", WEST),
    "Southern": ("lat,lon,hemisphere|55.7625,37.6175,Southern", [(-LAT, LON, None)]),
    "no heights": ("lat,lon,Elevation (deg),H min,H2O|55.7625,37.6175,45,3,4", BARE),
    "R's NA": ("lat,lon,h|55.7625,37.6175,152.4|55.7625,37.6175,NA", HERE + BARE),
    "rain on a grid": ("lat,lon,rain (mm),snow (mm)|55,37,3,4", [(55, 37, None)]),
    "whole degrees": ("id,lat,lon|1,2,3|2,3,4", [(2, 3, None), (3, 4, None)]),
}
ADVISED = {
    "no header": ("A,55.7625,37.6175,152.4", HERE),
    "no header, split": ("7,55,45,45.0,37,37,3.5,152.4", [(LAT, LON + 0.5 / 3600, 152.4)]),
    "no header, letters": ("A,55,45.75,S,37,37.05,W", SOUTH_WEST),
    "no header, commas": ("55,7625 37,6175 152,4", HERE),
    "German": ("Punkt;Breite;Länge;Höhe|;deg;deg;ft|1;55,7625;37,6175;500", HERE),
    "unknown parts": ("lat,a,b,lon,c,d|55,45,45,37,37,3", BARE),
    "centred headers": ("n,,Lat,,,Lon,|A,55,45,45,37,37,3", BARE),
    "stray parts": ("lat,lon,min,min|55,37,45.75,37.05", BARE),
    "stray letters": ("lat,lon,h,a,b|55.7625,37.6175,,S,W", SOUTH_WEST),
    "unknown word": ("trap lat,trap lon,h|55.7625,37.6175,152.4", HERE),
    "north and east": ("name,N,E,h|A,55.762500,37.617500,152.4", HERE),
    "X and Y": ("X,Y,Z|37.6175,55.7625,152.4", HERE),
    "NMEA's form": ("lat,ns,lon,ew,h|5545.7500,N,03737.0500,E,152.4", HERE),
    "run together": ("lat,lon,h|554545.0,373703.0,152.4", HERE),
    "DMS of one number": ("lat (DMS),lon (DMS),h|55.4545,37.3703,152.4", HERE),
    "packed, by a title": ("Angles: DD.MMSS|lat,lon,h|55.4545,37.3703,152.4", HERE),
    "west, by a title": ("All longitudes are west|lat,lon|55.7625,37.6175", WEST),
    "a pair in a cell": ("Название;Координаты|а;55.7625, 37.6175", BARE),
    "a lettered pair": ("name,Position|a,S55 45.750 W37 37.050", SOUTH_WEST),
    "пара с буквами": ("Имя;Координаты|а;55°45'45\" с.ш. 37°37'03\" з.д.", WEST),
    "symbols in columns": ("lat,,,,lon,,,|55,°,45.75,',37,°,37.05,'", BARE),
    "seconds apart": ("lat;;lon;|55°45';45,0;37°37';03,0", BARE),
    "a column of forms": ("lat,lon,h,format|55.4545,37.3703,152.4,DD.MMSS", HERE),
    "a form in words": ("Координаты в градусах, минутах, секундах|B;L|55,4545;37,3703", BARE),
    "mixed signs": ("lat,Lon (W)|55.7625,37.6175|55.7625,-37.6175", WEST + BARE),
}


def text(layout):
    return layout.replace("|", "\n").replace("¦", "|") + "\n"


@pytest.mark.parametrize("name", ELLIPSOIDAL)
def test_ellipsoidal_layouts(convert, name):
    result = convert(text(ELLIPSOIDAL[name]), *SAME)
    if name == "radians":  # nine decimals of a radian are 6 mm
        found = oracle.position(rows(result.stdout)[0])
        assert found == pytest.approx(HERE[0], abs=1e-7)
    else:
        assert_read(result, HERE)


@pytest.mark.parametrize("name", ORTHOMETRIC)
def test_orthometric_layouts(convert, name):
    assert_read(convert(text(ORTHOMETRIC[name]), *SAME), HERE, "orthometric")


@pytest.mark.parametrize("name", OTHERS)
def test_hemispheres_and_rows(convert, name):
    assert_read(convert(text(OTHERS[name][0]), *SAME), OTHERS[name][1])


@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_of_a_refusal_leads_to_the_points(convert, name):
    result, taken = follow(convert, text(ADVISED[name][0]), *SAME)
    assert taken
    assert_read(result, ADVISED[name][1])


@pytest.mark.parametrize(
    ("layout", "named", "cure", "kind"),
    [
        ("lat,lon,h|deg,deg,pieds|55.7625,37.6175,500", "`pieds`", "--length-unit ft", 0),
        ("lat,lon,h|55.7625,37.6175,500|# heights in feet", "line 3", "--length-unit ft", 0),
        ("lat,lon,h|55.7625,37.6175,152.4|Heights above sea level", "line 3", "--height orthometric", 1),
        ("Converted from feet|lat,lon,h|55.7625,37.6175,152.4", "feet", "--length-unit m", 0),
        ("lat,lon,h,x,units|55.7625,37.6175,500,a,ft", "`units`", "--length-unit ft", 0),
        ("Geoid: EGM96|lat,lon,h|55.7625,37.6175,152.4", "line 1", "--height orthometric", 1),
        ("lat,lon,alt,geoid_sep|55.7625,37.6175,152.4,14", "`geoid_sep`", "--height orthometric", 1),
        ("lat,lon,H (NN2000)|55.7625,37.6175,152.4", "NN2000", "--columns height=3 --height orthometric", 1),
        ("Для перевода в СК-42|B;L;H|55,7625;37,6175;152,4", "--from sk42", "--from wgs84", 0),
        ("lat,lon,h,,|55.7625,37.6175,500,,Heights in feet", "line 2", "--length-unit ft", 0),
        ("lat,lon,h,,Heights in feet|55.7625,37.6175,500,,", "line 1", "--length-unit ft", 0),
        ("lat,lon,h (')|55.7625,37.6175,500", "column 3", "--columns height=3 --length-unit ft", 0),
        ("Units: m (horizontal), ft (vertical)|lat,lon,h|55.7625,37.6175,500", "feet", "--length-unit ft", 0),
        ("Depth units: feet|lat,lon,h|55.7625,37.6175,152.4", "feet", "--length-unit m", 0),
        ("Heights are ellipsoidal|lat,lon,elevation|55.7625,37.6175,152.4", "line 1", "--height ellipsoidal", 0),
        ("lat,lon,WGS84 Elevation|55.7625,37.6175,152.4", "Elevation", "--height ellipsoidal", 0),
        ("lat,lon,Elev (WGS 84)|55.7625,37.6175,152.4", "Elev", "--height orthometric", 1),
        ("Height datum: NN2000|lat,lon,h|55.7625,37.6175,152.4", "line 1", "--height orthometric", 1),
        ("lat,lon,h,Vertical datum|55.7625,37.6175,152.4,NZVD2016", "NZVD2016", "--height orthometric", 1),
        ("lat,lon,h,Geoid|55.7625,37.6175,152.4,EGM96", "EGM96", "--height ellipsoidal", 0),
        ("S_Lat,S_Lon,h|55.7625,37.6175,152.4", "S_L", "--columns lat=1+N,lon=2", 0),
        ("lat,lon,h,is_west|55.7625,37.6175,152.4,0", "is_west", "--columns lon=2+E", 0),
        ("Datum: Tokyo|lat,lon,h|55.7625,37.6175,152.4", "Tokyo", "--from wgs84", 0),
        ("lat NAD27,lon NAD27,h|55.7625,37.6175,152.4", "`NAD27`", "--from wgs84", 0),
    ],
)  # fmt: skip
def test_a_doubt_is_settled_by_its_option_and_never_by_skipping(convert, layout, named, cure, kind):
    assert_refused(convert(text(layout), *SAME, "--skip-bad-rows"), named, cure.split()[0])
    result = convert(text(layout), *SAME, *cure.split())
    assert_read(result, HERE, ("ellipsoidal", "orthometric")[kind])


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("lat,lon|55.1,37.1|lon,lat|37.1,55.1", "other headers"),
        ("lat,lon,h|55.1,37.1,150|deg,deg,ft|55.1,37.1,500", "other headers"),
        ("WGS 84|lat,lon|55.1,37.1|СК-42|55.1,37.1", "one datum"),
        ("МСК-50|northing,easting|468691.9,2193462.1", "a grid"),
        ("СК-42, 3-градусная зона 13|northing,easting|6183080.1,13413210.1", "zone-width=3"),
        ("Система координат: местная|northing,easting|6168000.1,2193000.1", "a grid"),
        ("northing,easting,units|20281141,24322382,feet", "--length-unit"),
        ("lat,,lon,|55,7625,37,6175", "decimals of the angle"),
        ("lat,lon,h,note|55,7625,37,6175|55,762,37,61|55,76,37,6", "decimals of the angle"),
        ("id,lon,lat,h,code,note|1,-93,617512,42,762534,152", "decimals of the angle"),
        ("lat_deg,lat_min,lat_frac,lon_deg,lon_min,lon_frac|55,45,750,37,37,50", "`lat_frac`"),
        ("lat,lon,azimuth,elevation|55.1,37.1,120,45", "height="),
        ('"name,lat,lon"|"a,55.1,37.1"', "one cell"),
        ("northing (ft),easting (ft),h|20281141,24322382,500", "names no unit"),
    ],
)
def test_what_changes_the_rows_below_cannot_be_skipped(convert, layout, words):
    source = "sk42" if "northing" in layout else "wgs84"
    assert_refused(convert(text(layout), "--from", source, *SAME, "--skip-bad-rows"), words)


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("lat,min,sec,lon,min,sec|55,45,1,37,1,1|55,,21,37,1,1", "no minutes"),
        ("lat,min,lon,min|55,45,37,1|55,-45,37,1", "minus inside"),
        ("lat,ns,lon,ew|55.1,N,37.1,E|55.1,-,37.1,E", "N or S"),
        ("lat,ns,lon,ew|55.1,S,37.1,W|55.1,,37.1,", "hemisphere is empty"),
        ("name,lat,lon,h,note|A,55.1,37.1,1,|Main St, 12,55.1,37.1,1,", "in quotes"),
        ("name,lat,lon,h,note|A,55.1,37.1,1|Main St, 12,55.1,37.1,1", "in quotes"),
        ("name,lat,lon|A,55.1,37.1|Std dev,0.001,0.002", "totals"),
        ("lat,lon,h,type|55.1,37.1,1,MSL|55.1,37.1,1,ellipsoidal", "one kind"),
        ("lat,lon,h|55.1,37.1,1 ft|55.1,37.1,1", "no unit"),
        ("name lat lon h code|A 55.1 37.1 150 1|B 55.1 37.1 102", "may be the height"),
        ("name,code,lat,lon,h,x|A,1,55.1,37.1,150,1|B,55.1,37.1,150,1", "this has 5"),
        ("lat,lon|55.1,37.1|55.1,0123.45", "--angle-unit"),
        ("WKT|POINT (37.1 55.1)|LINESTRING (37 55)", "not a point"),
    ],
)
def test_a_row_that_breaks_the_description_is_bad(convert, layout, words):
    assert_refused(convert(text(layout), *SAME), "line 3", words)


def test_one_grid_does_not_take_two_zones(convert):
    table = text("zone,northing,easting|37,6181691,413462|38,6181691,413462")
    assert_refused(convert(table, "--from", "wgs84"), "EPSG:32637")
    assert_refused(convert(table, "--from", "EPSG:32637"), "line 3", "zone `38`")


@pytest.mark.parametrize(
    ("layout", "own_code"),
    [
        ("UTM zone,northing,easting|38U,6181691,413462", 32638),
        ("zone,hemisphere,northing,easting|37,S,6181691,413462", 32737),
        ("WGS 84 / UTM zone 38N|northing,easting|6181691,413462", 32638),
    ],
)
def test_a_zone_of_utm_must_be_that_of_from(convert, layout, own_code):
    assert_refused(convert(text(layout), "--from", "EPSG:32637", *SAME), "EPSG code")
    lat_deg, lon_deg = Transformer.from_crs(own_code, 4326).transform(413462, 6181691)
    result = convert(text(layout), "--from", f"EPSG:{own_code}", *SAME)
    assert_read(result, [(lat_deg, lon_deg, None)])


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("Система координат 1942 года|B;L|55,1;37,1", "--from sk42"),
        ("Coordinate system: North American Datum 1927|lat,lon|55.1,37.1", "1927"),
        ("B;L;Сист. коорд.|55,1;37,1;СК-42 (Пулково)", "--from sk42"),
        ("lat,lon,crs_code|55.1,37.1,4284", "--from sk42"),
        ("lat,lon,Map datum|55.1,37.1,Tokyo", "`Tokyo`"),
        ("B;L;Примечание|55,1;37,1;координаты в СК-95", "--from sk95"),
        ("lat,lon,h,crs|55.1,37.1,1,SK-42 + Baltic height", "--from sk42"),
    ],
)
def test_another_datum_is_not_taken_for_wgs84(convert, layout, words):
    assert_refused(convert(text(layout), *SAME), words)


def test_a_height_that_follows_another_datums_angles_is_not_taken(convert):
    table = text("B (SK-42),L (SK-42),B (WGS84),L (WGS84),H ell|55.1,37.1,55.1,37.098,100")
    assert_refused(convert(table, "--from", "sk42"), "height of other coordinates")


def test_the_order_in_columns_is_that_of_a_pair(convert):
    result = convert(text('a,"37.6175, 55.7625"'), "--columns", "lon=2,lat=2", *SAME)
    assert_read(result, BARE)


@pytest.mark.parametrize("row", ["1,10.000,20.000", "1,100.000,200.000", "1,6181691.9,7413462.1"])
def test_the_advice_without_a_header_offers_metres(convert, row):
    assert_refused(convert(text(row)), "northing=2,easting=3")


def test_a_row_of_plane_coordinates_may_name_its_system(convert):
    x_m, y_m = oracle.krasovsky_plane(LAT, LON, 39, 7_500_000)
    table = text(f"northing,easting,EPSG|{x_m},{y_m},28407")
    assert_read(convert(table, "--from", "sk42", "--to", "sk42"), BARE)
    other = table.replace("28407", "2523")
    assert_refused(convert(other, "--from", "sk42", "--to", "sk42"), "--from EPSG:2523")


def test_a_point_inside_a_quoted_cell_raises_a_warning(convert):
    result = convert(text('lat,lon,note|55.1,37.1,"oak|55.2,37.2,pipe 12"'), "--fail-on-warning")
    assert result.returncode == 1 and "line 3" in result.stderr
    assert "[point_in_cell]" in result.stderr


@pytest.mark.parametrize(("step", "is_warned"), [(60, True), (100, False)])
def test_digits_that_never_pass_59_raise_a_warning(convert, step, is_warned):
    angles = [f"{i * 7 % step:02}{i * 13 % step:02}" for i in range(30)]
    result = convert("lat,lon\n" + "".join(f"55.{each},37.{each}\n" for each in angles))
    assert ("[packed_angles]" in result.stderr) == is_warned
