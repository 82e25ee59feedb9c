"""A stack of ellipsoids of one dimension."""

from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoconv.errors import UsageError
from geoconv.geometry.covariance import principal_axes
from geoconv.geometry.ellipsoid import Ellipsoid, unchecked
from geoconv.geometry.points import MAX_PAIR_DIMENSION, as_numbers
from geoconv.geometry.rotations import orthogonal
from geoconv.methods import secular
from geoconv.methods.types import Array


class Ellipsoids:
    """A stack of k ellipsoids of dimension n, for `distance` and `relation` to take pair by pair.

    The arguments are those of `Ellipsoid`, stacked, and are kept as attributes. One that is given
    without its first axis holds for every member. A stack has a length, and can be indexed and
    iterated.

    Parameters
    ----------
    semi_axes : array_like of shape (k, n) or (n,)
        The lengths of the semi-axes, in any one unit.
    centers : array_like of shape (k, n) or (n,), optional
        The centres, in the same unit. By default the origin.
    rotations : array_like of shape (k, n, n) or (n, n), optional
        Orthogonal matrices, whose columns are the directions of the axes. By default the identity.

    Raises
    ------
    UsageError
        If a member is no valid ellipsoid, the arguments differ in k or n, or none has a first axis.

    Examples
    --------
    >>> many = Ellipsoids([3, 2, 1], [[0, 0, 0], [10, 0, 0]])
    >>> len(many), many[1]
    (2, Ellipsoid([3.0, 2.0, 1.0], center=[10.0, 0.0, 0.0]))
    """

    semi_axes: Array
    centers: Array
    rotations: Array

    def __init__(
        self,
        semi_axes: ArrayLike,
        centers: ArrayLike | None = None,
        rotations: ArrayLike | None = None,
    ) -> None:
        axes = _rows(semi_axes, "semi_axes", 1)
        n = axes.shape[-1]
        places = np.zeros(n) if centers is None else _rows(centers, "centers", 1, n)
        turns = np.eye(n) if rotations is None else _rows(rotations, "rotations", 2, n)
        count = _count(
            semi_axes=axes.shape[:-1], centers=places.shape[:-1], rotations=turns.shape[:-2]
        )
        _require_lengths(axes.reshape(-1, n))
        if rotations is not None:
            turns = orthogonal(turns.reshape(-1, n, n), _label("rotations", turns, 2))
        self._hold(count, axes.copy(), places.copy(), turns)

    def _hold(self, count: int, semi_axes: Array, centers: Array, rotations: Array) -> None:
        """Broadcast views are read-only, and keep what is common to all members only once."""
        n = semi_axes.shape[-1]
        self.semi_axes = np.broadcast_to(semi_axes, (count, n))
        self.centers = np.broadcast_to(centers, (count, n))
        self.rotations = np.broadcast_to(rotations, (count, n, n))

    @classmethod
    def from_covariance(
        cls, cov: ArrayLike, centers: ArrayLike | None = None, scale: ArrayLike = 1.0
    ) -> "Ellipsoids":
        """Make the error ellipsoids of a stack of covariance matrices.

        Parameters
        ----------
        cov : array_like of shape (k, n, n) or (n, n)
            Symmetric, positive definite matrices, in the square of the unit of length.
        centers : array_like of shape (k, n) or (n,), optional
            The centres. By default the origin.
        scale : float, or array_like of shape (k,)
            How many standard deviations long each semi-axis is.

        Returns
        -------
        Ellipsoids
            The stack. Each member has its longest axis first.

        Raises
        ------
        UsageError
            If a matrix is no covariance, a scale is not positive, or the arguments differ in k or
            n.

        Examples
        --------
        >>> Ellipsoids.from_covariance([[4, 0], [0, 9]], scale=[1, 2]).semi_axes.tolist()
        [[3.0, 2.0], [6.0, 4.0]]
        """
        matrices = _rows(cov, "cov", 2)
        n, scales = matrices.shape[-1], as_numbers(scale, "scale")
        if scales.ndim > 1:
            raise UsageError(f"scale must be one number, or one each, not of shape {scales.shape}.")
        _require(
            (scales > 0) & (scales < np.inf),
            scales,
            _label("scale", scales, 0),
            "positive and finite",
        )
        places = np.zeros(n) if centers is None else _rows(centers, "centers", 1, n)
        _count(cov=matrices.shape[:-2], centers=places.shape[:-1], scale=scales.shape)
        sigmas, directions = principal_axes(matrices.reshape(-1, n, n), _label("cov", matrices, 2))
        with np.errstate(all="ignore"):  # what overflows is refused
            axes = scales[..., None] * sigmas
        return cls(axes, places, directions)

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point, n."""
        return int(self.semi_axes.shape[1])

    def __len__(self) -> int:
        return len(self.semi_axes)

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Ellipsoid: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> "Ellipsoids": ...
    def __getitem__(self, index: Any) -> "Ellipsoid | Ellipsoids":
        """A member; or, for a slice, a mask or a list of indices, a stack."""
        axes = None if isinstance(index, tuple) else self.semi_axes[index]
        if axes is None or axes.ndim > 2:
            raise IndexError(
                "A stack has one axis: index it by a whole number, a slice, a mask or a flat list."
            )
        if axes.ndim == 1:
            return unchecked(axes, self.centers[index], self.rotations[index])
        part = object.__new__(type(self))
        part._hold(len(axes), axes, self.centers[index], self.rotations[index])
        return part

    def __iter__(self) -> Iterator[Ellipsoid]:
        return (self[k] for k in range(len(self)))

    def __repr__(self) -> str:
        return f"<Ellipsoids: {len(self):,} of dimension {self.dimension}>"

    def __getstate__(self) -> dict[str, Array]:
        """The stored form: the constructor's arguments, by name."""
        return {"semi_axes": self.semi_axes, "centers": self.centers, "rotations": self.rotations}

    def __setstate__(self, state: dict[str, Array]) -> None:
        # Not through the constructor, which could round a rotation afresh.
        parts = (np.asarray(state[name], float) for name in ("semi_axes", "centers", "rotations"))
        self._hold(len(state["semi_axes"]), *parts)


def _label(name: str, array: Array, rank: int) -> str:
    """What an error calls an entry, which has `rank` axes; {} stands for its index."""
    return name + "[{}]" if array.ndim > rank else name


def _require(good: Any, array: Array, label: str, wanted: str) -> None:
    if not good.all():
        bad = good.argmin()
        entry = array[bad] if good.ndim else array
        raise UsageError(f"{label.format(bad)} must be {wanted}, not {entry.tolist()}.")


def _rows(value: ArrayLike, name: str, rank: int, n: int | None = None) -> Array:
    """Finite vectors (rank 1) or square matrices (rank 2): a stack of them, or one."""
    array = as_numbers(value, name)
    size = n or (array.shape[-1] if array.ndim else 0)
    if array.ndim > rank + 1 or array.shape[-rank:] != (size,) * rank or size < 2:
        wanted = ", ".join(["k", *[str(n or "n")] * rank])
        reason = "to match the dimension" if n else "for k shapes of dimension n, 2 or more"
        raise UsageError(
            f"{name} has shape {array.shape}, but must have shape ({wanted}) {reason}."
        )
    if size > MAX_PAIR_DIMENSION:
        raise UsageError(
            f"{name} has shape {array.shape}, but a stack has at most {MAX_PAIR_DIMENSION:,}"
            " dimensions. Check that its first axis counts the shapes."
        )
    finite = np.isfinite(array).all(axis=tuple(range(-rank, 0)))
    _require(finite, array, _label(name, array, rank), "finite")
    return array


def _count(**leading: tuple[int, ...]) -> int:
    """The length of the stack, from the first axis, if any, of each argument."""
    if not any(leading.values()):
        raise UsageError(
            "These arguments describe one shape, not a stack. Use Ellipsoid, or give"
            f" {next(iter(leading))} a first axis that counts the shapes."
        )
    try:
        return int(np.broadcast_shapes(*leading.values())[0])
    except ValueError:
        counts = ", ".join(f"{name} has {shape[0]:,}" for name, shape in leading.items() if shape)
        raise UsageError(
            f"The numbers of shapes differ: {counts}. Give an entry for each, or one for all."
        ) from None


def _require_lengths(axes: Array) -> None:
    shortest, longest = axes.min(axis=1), axes.max(axis=1)
    _require(shortest > 0, axes, "semi_axes[{}]", "positive")
    # Only a shape of an unusual size or form can be past the solvers' range.
    for k in np.flatnonzero((shortest < 1e-149) | (longest > 1e149) | (shortest < 1e-29 * longest)):
        try:
            secular.require_range(axes[k].tolist())
        except UsageError as error:
            raise UsageError(f"semi_axes[{k}]: {error}") from None
