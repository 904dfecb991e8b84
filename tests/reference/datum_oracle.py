"""Test points, and expected values that come from PROJ and its copy of the EPSG dataset."""

import math
from functools import cache

import numpy as np
import pyproj
from pyproj.crs import CoordinateOperation

MOSCOW = (55.75, 37.62, 150.0)
VLADIVOSTOK = (43.12, 131.89, 50.0)

_SHAPES = {
    "wgs84": "+ellps=WGS84",
    "itrf": "+ellps=GRS80",
    "etrs89": "+ellps=GRS80",
    "nad83": "+ellps=GRS80",
    "sk": "+ellps=krass",
    "pz90": "+a=6378136 +rf=298.25784",
    "gsk2011": "+a=6378136.5 +rf=298.2564151",
}
# The sets that EPSG holds reversed (negative), or only as a sum of two operations.
_IN_EPSG = {
    "A1": (15844, 7702),
    "A2": (1257, 7702),
    "B1": (15844,),
    "B2": (1257,),
    "V": (-7961,),
    "D": (-7702,),
    "P1": (15844, 7704),
    "P2": (1257, 7704),
    "P3": (7704,),
    "P4": (7961, 7703),
    "P5": (7703,),
    "P6": (-7960,),
}
_SET_G = (-1.10, -0.30, -0.90, 0, 0, -0.2, -0.12)  # GOST Appendix G, which EPSG lacks
_ARCSEC_PER_RAD = math.degrees(1) * 3600
_SECONDS_PER_YEAR = 31556925.445


def shape(datum):
    return next(value for family, value in _SHAPES.items() if datum.startswith(family))


@cache
def epsg_operation(code):
    return CoordinateOperation.from_epsg(code)


def _epsg_parameters(code, epoch):
    operation = epsg_operation(code)
    si = {int(p.code): p.value * p.unit_conversion_factor for p in operation.params}
    values = np.array([si.get(parameter, 0) for parameter in range(8605, 8612)])
    if 1047 in si:
        rates = np.array([si[parameter] for parameter in range(1040, 1047)]) * _SECONDS_PER_YEAR
        values = values + rates * (epoch - si[1047] / _SECONDS_PER_YEAR)
    sense = -1 if "Position Vector" in operation.method_name else 1
    return values * [1, 1, 1, *[sense * _ARCSEC_PER_RAD] * 3, 1e6]


def parameters(name, epoch=2026.0):
    """Metres, coordinate-frame arcseconds and ppm."""
    if name == "G":
        return np.array(_SET_G)
    codes = _IN_EPSG.get(name) or (int(name.removeprefix("EPSG:")),)
    return sum(np.sign(code) * _epsg_parameters(abs(code), epoch) for code in codes)


def helmert_step(values, inverse=False, convention="coordinate_frame"):
    names = ("x", "y", "z", "rx", "ry", "rz", "s")
    options = " ".join(f"+{k}={float(v)!r}" for k, v in zip(names, values, strict=True))
    return f"{'+inv ' * inverse}+proj=helmert {options} +convention={convention}"


def run_pipeline(pipeline, lat_deg, lon_deg, height_m):
    transformer = pyproj.Transformer.from_pipeline(pipeline)
    lon_deg, lat_deg, height_m = transformer.transform(lon_deg, lat_deg, height_m, errcheck=True)
    return lat_deg, lon_deg, height_m


def proj_xyz(ellipsoid, position, *steps):
    """PROJ's X, Y, Z of a position, after any further steps."""
    pipeline = " +step ".join(["+proj=pipeline", f"+proj=cart {ellipsoid}", *steps])
    lat_deg, lon_deg, height_m = np.broadcast_arrays(*position)
    transformer = pyproj.Transformer.from_pipeline(pipeline)
    return np.array(transformer.transform(lon_deg, lat_deg, height_m, errcheck=True))


def proj_transform(source, target, position, *steps):
    steps = [f"+proj=cart {shape(source)}", *steps, f"+inv +proj=cart {shape(target)}"]
    return run_pipeline(" +step ".join(["+proj=pipeline", *steps]), *position)


def worst_mm(one, other):
    """The greatest distance between two lists of positions."""
    apart_m = proj_xyz("+ellps=WGS84", one) - proj_xyz("+ellps=WGS84", other)
    return np.linalg.norm(apart_m, axis=0).max() * 1000


def globe(count=500, lowest_m=-1000, highest_m=10_000):
    """Seeded positions, with the poles, the equator and both sides of 0 and 180 degrees."""
    random = np.random.default_rng(84)
    edges = np.meshgrid([-90, -89.99999, 0, 89.99999, 90], [-180, -1e-9, 0, 90, 179.99999, 180])
    lat_deg = np.append(random.uniform(-90, 90, count), edges[0])
    lon_deg = np.append(random.uniform(-180, 180, count), edges[1])
    return lat_deg, lon_deg, random.uniform(lowest_m, highest_m, lat_deg.size)
