"""Fitting a site's own coordinates and heights to control points. Nothing here is public."""

from datumlink.calibration._calibrate import Calibration, Choices, calibrate

__all__ = ["Calibration", "Choices", "calibrate"]
