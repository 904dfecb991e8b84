"""What `--from` and `--to` take: a name, a code, a pasted definition, or a file that holds one."""

import os
import re
from dataclasses import replace
from pathlib import Path

from datumlink._readers.text_files import text_blocks
from datumlink.errors import InputError
from datumlink.reference.datums import CUSTOM, Datum, get_datum, known_datum
from datumlink.reference.ellipsoids import WGS84
from datumlink.systems._mapinfo import is_mapinfo, read_mapinfo
from datumlink.systems._proj_string import checked_proj_string, is_proj_string
from datumlink.systems._system import System, tidy_title

_LONGEST = 20_000
_CODE = re.compile(
    r"(?:\+?init=)?(?:(EPSG|ESRI)[ :_-]*)?(\d{4,6}(?:\+\d{4,6})?)(?: \+no_defs)?", re.I
)
_FOR_PROJ = re.compile(r"[A-Z][A-Z_0-9]+\s*[\[(]\s*(\"|SOURCECRS)|\{|urn:|https?://|OGC:", re.I)
_FILE_NAME = re.compile(r"[^=]*\.(prj|wkt|qpj|mif|tab|txt|proj4?|json|zip)", re.I)
_PASTED = str.maketrans({"\ufeff": "", "\u00a0": " ", "\u2212": "-", "\u2013": "-", "\r": "\n"})
_TYPESET_QUOTES = str.maketrans("\u201c\u201d\u00ab\u00bb", '""""')
_UNNAMED = ("PROJ string", "MapInfo system")


def read_system(given: str | int | Path | Datum | System) -> System:
    if isinstance(given, System):
        return given
    if isinstance(given, Datum):
        return System(given)
    text = str(given)
    if isinstance(given, Path) or _is_file_name(text):
        return _read_file(text)
    return _read_text(text) or System(get_datum(text))


def _is_file_name(text: str) -> bool:
    """A datum's name, or a code, wins over a file or a folder that is called the same."""
    if not set(text) & set("/\\") and (known_datum(text) or _CODE.fullmatch(text)):
        return False
    return os.path.exists(text) or bool(_FILE_NAME.fullmatch(text[:_LONGEST]))


def _read_file(path: str) -> System:
    # A MIF file may be large, but has its system near the top.
    head = ""
    for block in text_blocks(path, "*.prj"):
        if len(head := head + block) > _LONGEST:
            break
    try:
        if '"datumlink-site"' in head:
            raise InputError("it is a site calibration; give it with --site")
        if clause := re.search(r"^[ \t]*CoordSys\b.*", head.replace("\r", "\n"), re.I | re.M):
            head = clause[0]
        system = _read_text(re.sub(r"(?m)^[ \t]*#.*", "", head))
        if system is None:
            raise InputError(
                "it holds no coordinate system; give WKT, a PROJ string, a MapInfo line or an "
                "EPSG code"
            )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    is_unnamed = system.title in _UNNAMED
    return replace(system, title=tidy_title(Path(path).name)) if is_unnamed else system


def _read_text(text: str) -> System | None:
    """None if it has the look of no definition."""
    if len(text) > _LONGEST:
        raise InputError(f"it is over {_LONGEST} characters long; give one coordinate system")
    text = text.translate(_PASTED).strip()
    if '"' not in text:
        text = text.translate(_TYPESET_QUOTES)
    if len(text) > 2 and text[0] == text[-1] in "'\"" and text.count(text[0]) == 2:
        text = text[1:-1].strip()  # Windows' cmd keeps single quotes
    if code := _CODE.fullmatch(text):
        text = f"{(code[1] or 'EPSG').upper()}:{code[2]}"
    if datum := known_datum(text):
        return System(datum)
    if is_proj_string(text):
        text = checked_proj_string(text)
    elif not (code or _FOR_PROJ.match(text)):
        return read_mapinfo(text) if is_mapinfo(text) else None
    # Imported here, since loading PROJ takes longer than the rest of `point`.
    from datumlink.systems._crs import read_crs

    return read_crs(text)


def tied(start: System, end: System, route: str | None) -> tuple[System, System, str | None]:
    """Both ends with a way to other datums, and `route` unless it went to choose that way."""
    if start.epsg_datum and start.epsg_datum == end.epsg_datum:
        return _tied(start, route), _tied(end, route), None
    if start.is_adrift:
        start, route = _tied(start, route), None
    if end.is_adrift:
        end, route = _tied(end, route), None
    return start, end, route


def _tied(system: System, route: str | None) -> System:
    if system.epsg_datum:
        from datumlink.systems._epsg_ties import tie_by_epsg

        return tie_by_epsg(system, route)
    datum = system.datum
    if datum.title.startswith(CUSTOM):
        raise InputError(f"the datum `{CUSTOM}` needs your own parameters; give at least --shift-m")
    cure = "add +towgs84 or TOWGS84 to it, or give --shift-m and the rest"
    if datum.ellipsoid == WGS84:
        cure = f"if it is WGS 84 itself, write +datum=WGS84; or else {cure}"
    raise InputError(
        f"the definition's datum, {datum.title}, comes with no parameters to WGS 84, and leaving "
        f"out the shift could cost hundreds of metres; {cure}"
    )
