"""The principal axes of covariances."""

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods.types import EPS, Array


def principal_axes(covs: Array, name: str) -> tuple[Array, Array]:
    """For a stack of covariances: the standard deviations, largest first, and their directions as
    a rotation's columns. An error calls the covariance `name`, with its index in place of {}."""
    half = covs / 2  # so that no sum overflows
    skew = half.swapaxes(1, 2) - half
    lopsided = np.abs(skew).max(axis=(1, 2)) > 1e-6 * np.abs(half).max(axis=(1, 2))
    if lopsided.any():
        raise UsageError(
            f"{name.format(lopsided.argmax())} is not symmetric. Check its off-diagonal terms."
        )
    matrices = covs + skew
    variances, directions = np.linalg.eigh(matrices)
    sigmas, directions = np.sqrt(np.abs(variances[:, ::-1])), directions[:, :, ::-1]
    # An eigenvalue is only right to eps times the largest.
    at = np.flatnonzero(~(variances[:, 0] > 1e-4 * variances[:, -1]))
    if at.size:
        try:
            sigmas[at], directions[at] = _graded(matrices[at])
        except np.linalg.LinAlgError:
            bad = at[_first_refused(matrices[at])]
            raise UsageError(
                f"{name.format(bad)} is not positive definite, up to rounding: it has eigenvalue"
                f" {variances[bad, 0]:.3g}. Check for a variance of 0, or a correlation of ±1 or"
                " more."
            ) from None
    directions[:, :, -1] *= np.sign(np.linalg.det(directions))[:, None]
    return sigmas, directions


@np.errstate(all="ignore")
def _graded(matrices: Array) -> tuple[Array, Array]:
    """Judged by their correlations, which do not depend on the unit of each variable.

    With the largest variance first, the Cholesky factor is graded, and its small singular values
    keep their digits.
    """
    variances, each = matrices.diagonal(axis1=1, axis2=2), np.arange(len(matrices))[:, None]
    order = np.argsort(variances, kind="stable")[:, ::-1]
    spread = np.sqrt(variances[each, order])[:, :, None]
    ordered = matrices[each[:, None], order[:, :, None], order[:, None]]
    correlation = ordered / spread / spread.swapaxes(1, 2)
    noise = order.shape[1] * EPS * np.abs(np.triu(correlation, 1)).max(axis=(1, 2))
    if not np.isfinite(correlation).all() or (np.linalg.eigvalsh(correlation)[:, 0] <= noise).any():
        raise np.linalg.LinAlgError
    factor = spread * np.linalg.cholesky(correlation)
    # Asked for alone, the values come from an algorithm that has relative accuracy at any size.
    sigmas = np.linalg.svd(factor, compute_uv=False)
    return sigmas, np.linalg.svd(factor)[0][each, np.argsort(order)]


def _first_refused(matrices: Array) -> int:
    """By bisection: numpy does not say which matrix of a stack it could not factor."""
    low, high = 0, len(matrices)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            _graded(matrices[low:middle])
            low = middle
        except np.linalg.LinAlgError:
            high = middle
    return low
