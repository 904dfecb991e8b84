"""A route and its grid in words, for `status` and reports."""

from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.routes import Route


def describe(
    route: Route, grid: GaussKruger | None, antenna_height_m: float = 0.0
) -> list[tuple[str, str]]:
    """Rows of label and text: `route`, then those of `plate`, `site`, `grid`, `antenna` in use."""
    rows = [("route", f"{route.description}; accuracy {route.accuracy_text}")]
    if route.motion:
        caution = "not for RTK fixes, which are in their base's frame already"
        rows.append(("plate", f"{route.motion.description}; {caution}"))
    if route.site:
        rows.append(("site", f"{route.site.name}: {route.site.fit}"))
    if grid:
        title = f"{route.grid_title}: " if route.grid_title else ""
        rows.append(("grid", title + grid_text(grid)))
    if antenna_height_m:
        rows.append(("antenna", f"{antenna_height_m:g} m above the mark, taken off every height"))
    return rows


def grid_text(grid: GaussKruger) -> str:
    scale = f", scale {grid.scale:.12g}" if grid.scale != 1 else ""
    if grid.central_meridian_deg is None:
        zone = f"zone {grid.zone}" if grid.zone else "zones"
        return f"Gauss-Kruger, {grid.zone_width_deg}-degree {zone}{scale}"
    origin_deg = grid.latitude_of_origin_deg
    origin = f", latitude of origin {origin_deg:.13g}" if origin_deg else ""
    return (
        f"transverse Mercator, central meridian {grid.central_meridian_deg:.13g}{origin}{scale}, "
        f"false easting {grid.false_easting_m:.12g} m, "
        f"false northing {grid.false_northing_m:.12g} m"
    )
