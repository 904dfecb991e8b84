"""Undoing the rounding in grid headers: a step of 0.0166667 degree is one minute."""

import numpy as np

_PER_DEG = 7200  # grids are laid out in whole or half arcseconds
_ORIGIN_TOLERANCE_DEG = 2e-6  # 0.2 m on the ground, over which a geoid changes by under 0.1 mm


def nearest_round_deg(angle_deg: float) -> float:
    return round(angle_deg * _PER_DEG) / _PER_DEG if abs(angle_deg) < 1000 else np.nan


def _snapped_step(step_deg: float) -> float:
    """A step's error adds up across the grid, so it is snapped only if it is plainly rounded."""
    exact_deg = nearest_round_deg(step_deg)
    error_deg = abs(step_deg - exact_deg)
    written_short = any(
        round(step_deg, decimals) == step_deg and error_deg < 10.0**-decimals
        for decimals in range(6, 10)
    )
    rounded = written_short or error_deg < 1e-9 or float(np.float32(exact_deg)) == step_deg
    return exact_deg if rounded and exact_deg else step_deg


def _snapped_origin(angle_deg: float) -> float | None:
    """The round angle that `angle_deg` stands for, if there is one."""
    exact_deg = nearest_round_deg(angle_deg)
    near = abs(angle_deg - exact_deg) < _ORIGIN_TOLERANCE_DEG
    return exact_deg if near or float(np.float32(exact_deg)) == angle_deg else None


def snapped_axis(first_deg: float, step_deg: float, count: int) -> tuple[float, float]:
    """The first node and the step. Either end may be the one that the header's author meant."""
    exact_step_deg = _snapped_step(step_deg)
    for index in (0, count - 1):
        end_deg = _snapped_origin(first_deg + index * step_deg)
        if end_deg is not None and (index == 0 or exact_step_deg != step_deg):
            return end_deg - index * exact_step_deg, exact_step_deg
    return first_deg, exact_step_deg
