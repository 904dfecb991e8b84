"""Datums that only EPSG knows: which of its seven-parameter sets ties one to WGS 84."""

import math
import re
import warnings
from collections.abc import Iterable
from dataclasses import replace

from pyproj.crs import CoordinateOperation  # type: ignore[attr-defined]
from pyproj.transformer import TransformerGroup

from datumlink.errors import InputError
from datumlink.reference._names import name_key
from datumlink.reference.helmert import Helmert
from datumlink.systems._crs import CONVENTIONS, extents_of, helmert_of
from datumlink.systems._system import System

_MOST_LISTED = 3


def tie_by_epsg(system: System, route: str | None) -> System:
    """A datum that only EPSG knows, by the operation that `route` names, or by a clear best one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of grids that are not installed, and are not wanted
        group = TransformerGroup(system.epsg_datum, 4326, allow_ballpark=False)
    codes = (each.to_json_dict().get("id", {}).get("code") for each in group.transformers)
    operations = {code: CoordinateOperation.from_epsg(code) for code in codes if code}
    usable = {code: each for code, each in operations.items() if each.method_code in CONVENTIONS}
    has_grids = bool(group.unavailable_operations) or len(usable) < len(operations)
    if route is not None:
        code = next((c for c in usable if name_key(route) in (str(c), f"epsg{c}")), None)
    else:
        code = None if has_grids else _clear_best(usable)
    if code is None:
        raise InputError(_choice_refusal(system.datum.title, usable, has_grids))
    chosen = usable[code]
    title = system.datum.title
    datum = replace(system.datum, title=f"{title} (tie: EPSG:{code})", to_wgs84=helmert_of(chosen))
    note = f"{title} is tied to WGS 84 by {_operation_text(code, chosen)}"
    extents = system.extents + extents_of(f"EPSG:{code}", chosen.area_of_use)
    return replace(system, datum=datum, extents=extents, notes=(*system.notes, note))


def _clear_best(operations: dict[int, CoordinateOperation]) -> int | None:
    """The most accurate, if they all serve one area and it is no null shift."""
    if len({each.area_of_use and each.area_of_use.bounds for each in operations.values()}) != 1:
        return None
    best, *others = _by_accuracy(operations)
    is_tied = others and operations[others[0]].accuracy == operations[best].accuracy
    return None if is_tied or helmert_of(operations[best]) == Helmert() else best


def _by_accuracy(operations: dict[int, CoordinateOperation]) -> Iterable[int]:
    stated = {code: each.accuracy for code, each in operations.items()}
    return sorted(stated, key=lambda code: stated[code] if stated[code] >= 0 else math.inf)


def _operation_text(code: int, operation: CoordinateOperation) -> str:
    facts = [f"{operation.accuracy:g} m" if operation.accuracy >= 0 else "accuracy not stated"]
    if operation.area_of_use:
        facts.append(re.split(r" - |[.;,(]", operation.area_of_use.name)[0].strip())
    if helmert_of(operation) == Helmert():
        facts.append("a null shift")
    return f"EPSG:{code} ({', '.join(facts)})"


def _choice_refusal(title: str, usable: dict[int, CoordinateOperation], has_grids: bool) -> str:
    cause = f"the datum {title} comes with no parameters to WGS 84"
    if has_grids:
        cause += ", and EPSG's grid shift for it is not supported"
    cure = "give a definition with +towgs84 or TOWGS84"
    if usable:
        listed = [_operation_text(*each) for each in list(usable.items())[:_MOST_LISTED]]
        more = f" and {len(usable) - len(listed)} more" if len(usable) > len(listed) else ""
        cure += f", or choose one of EPSG's sets with --route: {', '.join(listed)}{more}"
    return f"{cause}; {cure}"
