"""Which observations of a least-squares fit disagree with the rest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

OUTLIER = "outlier"
SUSPECT = "suspect"  # some point is wrong, but there are too few good ones to tell which


def verdicts(design: NDArray[Any], values_m: NDArray[Any], tolerance_m: float) -> dict[int, str]:
    """By row. The fit may be complex, so that a point's two axes are judged together.

    A fit leans towards a wrong point and hides part of its error, so the worst point is taken out
    until the rest agree. That proves something only while the rest are most, and check each other.
    """
    count, unknowns = design.shape
    kept = np.arange(count)
    while (misfits_m := _misfits_m(design[kept], values_m[kept])).max() > tolerance_m:
        if kept.size - 1 <= max(unknowns, count / 2):
            suspects = np.flatnonzero(_misfits_m(design, values_m) > tolerance_m)
            return dict.fromkeys(suspects.tolist(), SUSPECT)
        kept = np.delete(kept, misfits_m.argmax())
    return dict.fromkeys(np.setdiff1d(np.arange(count), kept).tolist(), OUTLIER)


def _misfits_m(design: NDArray[Any], values_m: NDArray[Any]) -> NDArray[np.float64]:
    """Residuals, each scaled up by as much as its own pull on the fit has shrunk it."""
    basis = np.linalg.qr(design)[0]
    residuals_m = values_m - basis @ (basis.conj().T @ values_m)
    freedom = 1 - (np.abs(basis) ** 2).sum(axis=1)
    return np.asarray(np.abs(residuals_m) / np.sqrt(np.maximum(freedom, 1e-6)))
