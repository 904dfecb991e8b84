"""Fitting a site's own coordinates and heights to control points. Nothing here is public."""

from datumlink.calibration._calibrate import (
    TOLERANCE_M,
    Calibration,
    Choices,
    Horizontal,
    Vertical,
    calibrate,
)

__all__ = ["TOLERANCE_M", "Calibration", "Choices", "Horizontal", "Vertical", "calibrate"]
