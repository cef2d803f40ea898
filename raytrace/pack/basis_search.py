"""Searches for the spectra that red, green and blue are lifted to. Run it as a module to write them anew.

They sum to 1 at every wavelength, so every reflectance is lifted to one between 0 and 1, and each has its own colour
in daylight (Mallett and Yuksel 2019). Of all such spectra these have the least squared slope.
"""

from pathlib import Path

import numpy as np

from raytrace.scene.spectra import GRID, daylight_weights
from raytrace.scene.transforms import Doubles

BASIS_FILE = Path(__file__).with_name("rgb_basis.npy")
_KNOTS = np.arange(380.0, 781.0, 5.0)


def _on_grid(columns: Doubles) -> Doubles:
    return np.column_stack([np.interp(GRID, _KNOTS, column) for column in columns.T])


def rgb_basis() -> Doubles:
    """(GRID, 3)."""
    return _on_grid(np.load(BASIS_FILE))


def search() -> Doubles:
    """(knots, 3)."""
    from scipy import optimize

    count = len(_KNOTS)
    colors = _on_grid(np.eye(count)).T @ daylight_weights()
    steps = np.diff(np.eye(count), axis=0)
    slopes = np.kron(np.eye(3), steps.T @ steps)
    # Blue's colour follows from the others' and the sum.
    rows = np.vstack([np.kron(np.eye(3)[:2], colors.T), np.tile(np.eye(count), 3)])
    wanted = np.concatenate([np.eye(3)[:2].ravel(), np.ones(count)])
    found = optimize.minimize(
        lambda values: (values @ slopes @ values, 2 * slopes @ values),
        np.full(3 * count, 1 / 3),
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(rows, wanted, wanted),
        options={"maxiter": 1000, "ftol": 1e-12},
    )
    assert found.success, found.message
    return np.asarray(found.x.reshape(3, count).T.clip(0, 1))


if __name__ == "__main__":
    np.save(BASIS_FILE, search())
