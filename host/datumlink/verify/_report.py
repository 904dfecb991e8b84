"""A result as one HTML page that needs no network and no scripts."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from datumlink import __version__
from datumlink.verify import _charts as charts
from datumlink.verify import _wording as wording
from datumlink.verify._differences import TOLERANCE_MM
from datumlink.verify._record import Record

_HEIGHTS = ("altitude", "separation", "ellipsoidal_height", "pgrmz")


def report_html(result: Record) -> bytes:
    environment = Environment(
        loader=PackageLoader("datumlink.verify", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["count"] = "{:,}".format
    environment.filters["fixed"] = lambda value, decimals=3: f"{value:,.{decimals}f}"
    heights = [result.agreement[name] for name in _HEIGHTS if name in result.agreement]
    page = environment.get_template("report.html").render(
        result=result,
        run=result._run,
        figures=result._figures,
        wording=wording,
        version=__version__,
        model=wording.tiles_name(result),
        tolerance_mm=TOLERANCE_MM,
        position=result.agreement.get("position") or result.agreement.get("xyz"),
        worst_height=max(heights, key=lambda agreement: agreement.worst_mm, default=None),
        map_aspect=charts.MAP_ASPECT,
        track=charts.track_chart(result),
        tiles=charts.tile_chart(result),
        geoid=charts.geoid_chart(result),
        errors=[
            (title, charts.error_chart(result, title.lower()), charts.histogram(result, quantities))
            for title, quantities in (("Position", ("position", "xyz")), ("Heights", _HEIGHTS))
        ],
    )
    return page.encode(errors="replace")
