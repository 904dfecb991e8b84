"""EPSG:5044, SK-42 to WGS 84, written out once for PROJ. Tests of every area expect by it."""

from functools import cache
from typing import Any

import pyproj

HELMERT_5044 = (
    "+proj=helmert +x=23.57 +y=-140.95 +z=-79.8 +rx=0 +ry=-0.35 +rz=-0.79 +s=-0.22 "
    "+convention=coordinate_frame"
)
_FROM_SK42 = ("+proj=cart +ellps=krass", HELMERT_5044, "+inv +proj=cart +ellps=WGS84")


@cache
def pipeline(*steps: str) -> pyproj.Transformer:
    """A `Transformer` of explicit steps. It takes and gives longitude first, in degrees."""
    return pyproj.Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps]))


def epsg_5044() -> pyproj.Transformer:
    """SK-42 to WGS 84, longitude first."""
    return pipeline(*_FROM_SK42)


def sk42_to_wgs84(lat_deg: Any, lon_deg: Any, h_m: Any) -> tuple[Any, Any, Any]:
    lon_deg, lat_deg, h_m = epsg_5044().transform(lon_deg, lat_deg, h_m)
    return lat_deg, lon_deg, h_m


def wgs84_to_sk42(lat_deg: Any, lon_deg: Any, h_m: Any) -> tuple[Any, Any, Any]:
    lon_deg, lat_deg, h_m = epsg_5044().transform(lon_deg, lat_deg, h_m, direction="INVERSE")
    return lat_deg, lon_deg, h_m
