"""The words of headers and titles, in English and Russian, by what they say of a column."""

import re


def _any_of(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns.split()))


# What a column holds. A symbol is also an ordinary letter, so it counts only among known words.
TOPICS = {
    "lat": _any_of("lat latt?itudes? широт[аы] шир"),
    "lon": _any_of("lon long lng longt?itudes? долгот[аы] долг"),
    "northing": _any_of("northings?"),
    "easting": _any_of("eastings?"),
    "height": _any_of(
        "heights? ht hgt alt altitudes? высот[аы]? выс ele elev elevations? отметк[аи] отм"
        " rl альтитуда"
    ),
    "wkt": _any_of("wkt geom geometry геометрия"),
}
SYMBOLS = {
    **dict.fromkeys("bвφϕ", "lat"),
    **dict.fromkeys("lλ", "lon"),
    **dict.fromkeys("xх", "x"),
    **dict.fromkeys("yу", "y"),
    **dict.fromkeys("hн", "height"),
    "z": "z",
}
LABELS = {
    phrase: label
    for label, phrases in {
        "name": "name|point|point name|point id|point number|point no|pt|id|station|site|label"
        "|title|имя|название|наименование|точка|пункт|имя точки|название точки|номер точки"
        "|имя пункта|название пункта|номер пункта|номер|no",
        "time": "time|timestamp|datetime|date time|время",
        "datum": "datum|crs|srs|srid|epsg|coordinate system|датум|система координат|ск"
        "|horizontal datum|map datum|datum name|coord sys|coord system|reference frame|wkid"
        "|reference system|spatial reference|crs code|crs name|epsg code|код epsg|сист коорд",
        "height kind": "система высот|тип высоты|вид высоты|"
        + "|".join(
            f"{height} {kind}"
            for height in ("height", "alt", "altitude", "elev", "elevation", "vertical", "vert")
            for kind in ("type", "kind", "mode", "ref", "reference", "datum", "system", "crs")
        ),
        "zone": "zone|зона|номер зоны",
    }.items()
    for phrase in phrases.split("|")
}

# Words that are written as one.
COMPOUNDS = {
    "latlon": "lat lon",
    "latlng": "lat lon",
    "latlong": "lat lon",
    "lonlat": "lon lat",
    "lnglat": "lon lat",
    "lats": "lat sec",  # beside latd and latm; never "south"
    "lons": "lon sec",
    "longs": "lon sec",
    "masl": "m asl",
    "mrl": "m rl",
    "hγ": "h norm",
    "nlat": "n lat",
    "wlon": "w lon",
    "wlong": "w lon",
    "mamsl": "m asl",
    "ns": "n s",
    "ew": "e w",
    "сю": "с ю",
    "вз": "в з",
}
RUN_TOGETHER = re.compile(
    r"([hн](?=..)|gps|lat|long?|ellips?|ortho|alt|elev|height|[xyz])"
    r"(d|m|dd|dms|deg|min|sec|dir|hem|ref|ns|ew|lat|lon|latitude|longitude|alt|altitude|height|ht"
    r"|coord|ft|feet|msl|ell|ellips?|orth|ortho|norm|элл?|орт|норм|геод|абс|балт)"
)

PARTS = {
    "deg": _any_of("d deg degs degrees? град градус(ы|ах|ов)? гр г"),
    "min": _any_of("min mins minutes? мин минут(ы|а|ах)?"),
    "sec": _any_of("sec secs seconds? сек секунд(ы|а|ах)?"),
}
SIDES = {
    "N": _any_of("n north(ern)? север(ная|ной)? с"),
    "S": _any_of("s south(ern)? юг южн(ая|ой)? ю"),
    "E": _any_of("e east(ern)? восток восточн(ая|ой)"),
    "W": _any_of("w west(ern)? запад западн(ая|ой) з"),
}
SIGNS = {
    "+": _any_of(r"positive pos plus положительн\w* плюс"),
    "-": _any_of(r"negative neg minus отрицательн\w* минус"),
}
HEMISPHERE = _any_of("hem hemis? hemisphere полушарие полуш sign знак")
DIRECTION = _any_of("dir direction ref indicator ind направление")
UNIT_LABEL = _any_of("units? uom ед единиц[аы] изм измерения")
ANGLE_UNITS = {
    "rad": _any_of("rad radians? рад радиан(ы|ах)?"),
    "gon": _any_of("gons? grads gradians? гон(ы|ах)?"),
    "dms": _any_of("dms гмс ddm dm dmm"),
}
ANGLE_PICTURES = {  # the first that matches
    "dd.mmss": r"[dг]{1,3}[.,](mmss|ммсс)[sс]*",
    "ddmmss": r"[dг]{1,3}°?(mmss|ммсс)[sс]*([.,][sс]+)?",
    "ddmm.mm": r"[dг]{1,3}(mm|мм)[.,][mм]+|[dг]{2,3}(mm|мм)",
    "dd.mm": r"[dг]{1,3}[.,](mm|мм)[mм]*",
    "dms": r"[dг]{1,3}[ °:_-]+(mm|мм)([.,][mм]+|[ ':_-]+[sс]{2}([.,][sс]+)?)?",
    "deg": r"[dг]{1,3}[.,][dг]+",
}

HEIGHT_KINDS = {
    "ellipsoidal": _any_of(r"ell ellip\w* elips\w* hae элл\w* эл геодезическая геод geodetic"),
    "orthometric": _any_of(
        r"orth norm ortho\w* a?msl asl normal egm navd ngvd ahd odn nap dhhn nhn cgvd evrf baltic"
        r" aod bsv орт ортометр\w* норм нормальн(ая|ые) абсолютн(ая|ые) абс балт\w* бсв бс моря"
        r" кронштадт\w*"
    ),
}
# Above sea level, unless marked.
ELEVATION = _any_of("ele elev elevations? отметк[аи] отм rl альтитуда")

# These change nothing.
FILLERS = _any_of(
    r"dd ddd decimal dec gps gnss utc coord coords coordinates? координат[аы]? ecef gk гк in of"
    r" the above over level над по от уровнем уровня в geodetic геодезическ\w+ is to and"
    r" geographic географическ\w+ десятичн\w+ float double real numeric number value us survey"
    r" international intl int систем[аеы] system or или m{3,} s{2,} м{3,} с{2,}"
)
# These say whose position it is. A column without them is preferred.
QUALIFIERS = _any_of(
    r"global point pt station stn site stop location loc position pos geo cent(er|re) centroid"
    r" ground mark marker measured observed adjusted final corrected mean avg average grid map"
    r" plane rover fix wpt waypoint sample well collar surface terrain city airport geocentric"
    r" cartesian устья точки пункта центра земли плоские прямоугольные геоцентрические плановые"
)
# These make it something other than a position.
OTHER_THINGS = _any_of(
    r"sd std stdev stddev dev sigma σ err errors? rms rmse acc accuracy precision prec uncertainty"
    r" residuals? res delta δ diff difference offset shift variance var max maximum minimum span"
    r" velocity vel speed rate antenna ant instrument inst rod pole target prism agl relative rel"
    r" baseline geoid geoidal undulation separation sep скп ско погрешность ошибка точность"
    r" невязка поправка разность приращени[ея] антенны прибора инструмента вехи геоида"
    r" квазигеоида аномалия относительная"
)

_OWN_GRID = r"систем\w+ координат\W+(?:местн|условн)\w+|(?:местн|условн)\w+ систем\w+ координат"
DATUM = re.compile(
    r"(?<![^\W_])((wgs|вгс|pz|пз|gsk|гск|itrf|igs|etrs|etrf|nad|gda|agd|osgb|sirgas|jgd|cgcs"
    r"|gcj|nzgd|rgf|[мm][сs][кk]|уск|pulkovo|пулково)[ _–-]{0,3}\d{2,4}(\.\d\d)?( ?\(2011\))?"
    r"|(sk|ск|ck)[ _–-]{0,3}(19)?(42|63|95)(?!\d)|crs:?84|world geodetic system (19)?84"
    r"|ed[ _-]?50(?!\d)|sad[ _-]?69|ch1903|bd-?09|epsg[ :_]*\d+|tokyo[ _]datum|pulkovo(?= datum)"
    r"|систем\w+ координат 19(42|63|95)|(north american|european) datum( of)? 19\d\d"
    r"|clarke[ _]18\d\d|airy[ _]1830|international[ _]1924|utm[ _-]*(zone[ _]*)?\d\d?[a-z]?\b"
    rf"|{_OWN_GRID}"
    r"|(utm|мск|красовск\w+|kras+ovsk\w+|bessel)(?![^\W\d_]))",
    re.IGNORECASE,
)
GRID_NAME = re.compile(rf"{_OWN_GRID}|utm|[мm][сs][кk]|(sk|ск|ck)\W*63", re.IGNORECASE)
GNSS_FRAME = re.compile("wgs|world|itrf|igs|etr[sf]", re.IGNORECASE)  # of a DATUM
LOCAL = _any_of("local местн(ая|ые|ой)")
TOTAL = re.compile(
    r"\s*((grand |sub)?totals?|sum|average|std?\.? ?dev\.?|итого?|всего|сумма|среднее|ск[оп]):?\s*",
    re.IGNORECASE,
)
NO_VALUE = re.compile(r"\s*(|-+|—|n/?a|#n/a|nan|null|none|\?+|нет|н/д|#н/д)\s*", re.IGNORECASE)
