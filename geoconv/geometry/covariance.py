"""The principal axes of a covariance."""

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods.types import EPS, Array


def principal_axes(cov: Array) -> tuple[Array, Array]:
    """The standard deviations, largest first, and their directions as a rotation's columns."""
    half = cov / 2  # so that no sum overflows
    if np.abs(half - half.T).max() > 1e-6 * np.abs(half).max():
        raise UsageError("The covariance is not symmetric. Check its off-diagonal terms.")
    matrix = cov + (half.T - half)
    variances, directions = np.linalg.eigh(matrix)
    sigmas, directions = np.sqrt(np.abs(variances[::-1])), directions[:, ::-1]
    # An eigenvalue is only right to eps times the largest.
    if not variances[0] > 1e-4 * variances[-1]:
        try:
            sigmas, directions = _graded(matrix)
        except np.linalg.LinAlgError:
            raise UsageError(
                "The covariance is not positive definite, up to rounding: it has eigenvalue"
                f" {variances[0]:.3g}. Check for a variance of 0, or a correlation of ±1 or more."
            ) from None
    directions[:, -1] *= np.sign(np.linalg.det(directions))
    return sigmas, directions


@np.errstate(all="ignore")
def _graded(matrix: Array) -> tuple[Array, Array]:
    """Judged by its correlations, which do not depend on the unit of each variable.

    With the largest variance first, the Cholesky factor is graded, and its small singular values
    keep their digits.
    """
    order = np.argsort(matrix.diagonal(), kind="stable")[::-1]
    spread = np.sqrt(matrix.diagonal()[order])[:, None]
    correlation = matrix[np.ix_(order, order)] / spread / spread.T
    noise = len(matrix) * EPS * np.abs(np.triu(correlation, 1)).max()
    if not np.isfinite(correlation).all() or np.linalg.eigvalsh(correlation)[0] <= noise:
        raise np.linalg.LinAlgError
    factor = spread * np.linalg.cholesky(correlation)
    # Asked for alone, the values come from an algorithm that has relative accuracy at any size.
    sigmas = np.linalg.svd(factor, compute_uv=False)
    return sigmas, np.linalg.svd(factor)[0][np.argsort(order)]
