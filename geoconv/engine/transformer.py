"""The one engine, as its users see it."""

from __future__ import annotations

import functools
from typing import Any

from geoconv import results
from geoconv.arrays import kinds
from geoconv.arrays.types import ArrayLike, TimeLike, Vectors
from geoconv.earth import mgrs
from geoconv.engine import carried, columns, keywords
from geoconv.engine.keywords import Origin
from geoconv.engine.solver import Out, Solver
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError, choose
from geoconv.findings import say
from geoconv.frames.table import FRAMES
from geoconv.results import Operation

__all__ = ["Out", "Transformer"]


class Transformer(Solver):
    """Converts points from one coordinate system to another. Build it once, and reuse it.

    It can be pickled, and shared between threads. Notes and warnings go to the logger "geoconv".

    Parameters
    ----------
    source, target : CoordinateSystem, or a frame or a CRS
        A frame that is given by its name alone is on the other system's body.
    method : {"eberly", "maisonobe", "bowring"}
        How ECEF becomes geodetic.
    allow_ballpark : bool
        Whether to accept a datum shift for which PROJ has no parameters.
    operation : str, optional
        The code or the name of the one of `operations` to use. By default each point gets the best.
    download : bool
        Whether to fetch the missing grids that the points need. Without it nothing is fetched.
    plate : str, optional
        The tectonic plate, such as "EURA", that moves the points from the source's epoch to the
        target's.

    Raises
    ------
    UsageError
        If the systems are not on one body, or `operation` is none of theirs. A shift that lacks
        its parameters or its grid is refused by `transform`, so that `operations` can list it.

    Examples
    --------
    >>> to_ecef = Transformer(CoordinateSystem("geodetic", unit="km"), "ecef")
    >>> to_ecef.transform(0, 90, 1)
    ECEF(x=0.0, y=6379137.0, z=0.0)
    >>> to_ecef.inverse().transform(0, 6379137, 0)
    Geodetic(lat=0.0, lon=90.0, h=1.0)
    """

    @property
    def source(self) -> CoordinateSystem:
        """The system of the points that it takes."""
        return self._ends[0]

    @property
    def target(self) -> CoordinateSystem:
        """The system of the results."""
        return self._ends[1]

    def __reduce__(self) -> tuple[Any, ...]:
        # A stored format. It leaves out the bound kernel: another machine chooses its own.
        return functools.partial(Transformer, **self.how), self._ends

    def __repr__(self) -> str:
        how = "".join(f", {key}={value!r}" for key, value in self.how.items())
        return f"Transformer({self.source!r}, {self.target!r}{how})"

    def inverse(self) -> Transformer:
        """Make the transformer for the way back.

        Returns
        -------
        Transformer
            From `target` to `source`, with the same keywords.

        Examples
        --------
        >>> Transformer("geodetic", "ecef").inverse().source
        CoordinateSystem('ecef')
        """
        return Transformer(self.target, self.source, **self.how)

    @property
    def operations(self) -> list[Operation]:
        """The operations on offer, the best first: those of the position, then of the height."""
        return [one.public() for one in self.chain.offered()]

    def transform(
        self,
        u: ArrayLike,
        v: ArrayLike | None = None,
        w: ArrayLike | None = None,
        *,
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        digits: int = 5,
        threads: int | None = None,
        out: Out | None = None,
        velocity: Vectors | None = None,
    ) -> Any:
        """Convert points, as numbers or as arrays of any kind.

        Parameters
        ----------
        u, v, w : array_like
            The coordinates, in the source's order and units: latitude before longitude, and
            easting before northing. One array of shape (…, 3), or a table of three columns, may
            stand for all. A height may be left out, and is then 0. An MGRS reference is `u`.
        time : datetime, text or array of them, optional
            The instant of each point, for an inertial frame.
        epoch : float or array_like, optional
            The year of each point, for a datum shift that depends on time.
        zone, north : optional
            The UTM zone of each point: text such as "32north", or a number with `north`. It is
            the source's if that lacks one, and otherwise the target's.
        origin : (lat, lon, h), optional
            The origin of a local frame, as in `CoordinateSystem`. Its parts may be arrays.
        digits : int
            The digits of MGRS for each axis, from 0 to 11.
        threads : int, optional
            The most threads to use. By default, one for each core.
        out : three arrays, optional
            The arrays to hold the results.
        velocity : three numbers, three arrays, or an array of shape (…, 3), optional
            In the source's lengths a year. It moves the points to the target's epoch.

        Returns
        -------
        named tuple, or text
            The target's coordinates, in its units and of the arguments' kind. MGRS gives text.

        Raises
        ------
        DataError
            If a point cannot be converted.
        UsageError
            If a time, epoch, zone or origin is needed and missing.
        """
        is_plain = None is time is epoch is zone is north is out is velocity and digits == 5
        if is_plain:
            if self._bare_kernel:
                found = self._at_once(u, v, w, origin, threads)
            else:
                found = origin is None and threads is None and self.single(u, v, w)
            if found:
                return found
        mgrs.require_digits(digits)
        if out is not None and FRAMES[self.target.kind].needs == "zone":
            raise UsageError(f"out holds three arrays of numbers, which {self.target.kind} is not.")
        point, own = columns.of_position(self.source, u, v, w)
        given = own | keywords.given(self.chain, own, time, epoch, zone, north, origin, digits)
        if velocity is not None and self.chain.out_epoch:
            given |= self._moving(velocity, "year")
        elif velocity is not None:
            say(keywords.idle("velocity"))
        return self._positions(point, given, threads, out, digits)

    def jacobian(
        self,
        u: ArrayLike,
        v: ArrayLike | None = None,
        w: ArrayLike | None = None,
        *,
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> Any:
        """The derivative of the conversion at each point, in metres on both sides.

        A geodetic point's axes are east, north and up at the point; any other's are its frame's.
        A geoid's slope is left out.

        Parameters
        ----------
        u, v, w, time, epoch, zone, north, origin, threads
            As for `transform`.

        Returns
        -------
        array of shape (…, 3, 3)
            A row for each of the target's axes, and a column for each of the source's.

        Raises
        ------
        UsageError
            If a frame has no axes in metres: "spherical", "aer", "mgrs" or a rotated pole.

        Examples
        --------
        >>> Transformer("ecef", "geodetic").jacobian(6378137, 0, 0).tolist()
        [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]
        """
        asked, how = {carried.JACOBIAN: 1.0}, (time, epoch, zone, north, origin)
        return kinds.as_matrices(self._carry((u, v, w), asked, carried.COVARIANCE, how, threads))

    def transform_velocity(
        self,
        position: Vectors,
        velocity: Vectors,
        *,
        per: str = "second",
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> Any:
        """Convert velocities, with the Earth's turn and the rates of a datum shift.

        Parameters
        ----------
        position, velocity : three numbers, three arrays, or an array of shape (…, 3)
            In the source's units. A geodetic point's velocity is east, north and up at the point.
        per : {"second", "year"}
            The velocities' unit of time.
        time, epoch, zone, north, origin, threads
            As for `transform`. An origin stands still.

        Returns
        -------
        Velocity, VelocityENU, VelocityNED or VelocityGrid
            Along the target's axes, in its units.

        Raises
        ------
        UsageError
            If a frame has no axes in metres.

        Examples
        --------
        >>> Transformer("ecef", "geodetic").transform_velocity((6378137, 0, 0), (1, 2, 3))
        VelocityENU(v_east=2.0, v_north=3.0, v_up=1.0)
        """
        choose("per", per, ("second", "year"))
        carried.require(self.source, self.target, carried.VELOCITY)
        motion, how = FRAMES[self.target.kind].motion, (time, epoch, zone, north, origin)
        assert motion
        asked = self._moving(velocity, per)
        found = self._carry(columns.unpacked(position), asked, motion.result._fields, how, threads)
        return motion.result(*found)

    def transform_covariance(
        self,
        position: Vectors,
        covariance: ArrayLike,
        *,
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> Any:
        """Convert the covariances of positions.

        Parameters
        ----------
        position : three numbers, three arrays, or an array of shape (…, 3)
            In the source's units.
        covariance : array of shape (…, 3, 3)
            On the axes of `jacobian`, in the square of the source's unit of length.
        time, epoch, zone, north, origin, threads
            As for `transform`.

        Returns
        -------
        array of shape (…, 3, 3)
            Symmetric, in the square of the target's unit of length.

        Raises
        ------
        DataError
            If a matrix is not symmetric, or has a negative variance or a correlation beyond ±1.

        Examples
        --------
        >>> variances = [[1, 0, 0], [0, 4, 0], [0, 0, 9]]
        >>> to_geodetic = Transformer("ecef", "geodetic")
        >>> to_geodetic.transform_covariance((6378137, 0, 0), variances).diagonal().tolist()
        [4.0, 9.0, 1.0]
        """
        asked = dict(zip(carried.COVARIANCE, columns.of_covariance(covariance), strict=True))
        how = time, epoch, zone, north, origin
        found = self._carry(columns.unpacked(position), asked, carried.SIGMA, how, threads)
        return kinds.as_matrices([found[k] for k in (0, 3, 4, 3, 1, 5, 4, 5, 2)])

    def transform_attitude(
        self,
        position: Vectors,
        attitude: Vectors,
        *,
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> Any:
        """Convert the attitudes of a forward-right-down body.

        Parameters
        ----------
        position : three numbers, three arrays, or an array of shape (…, 3)
            In the source's units.
        attitude : numbers, a tuple of arrays, or an array of shape (…, 3) or (…, 4)
            Yaw, pitch and roll in degrees, or radians if the system's angles are. They count from
            the point's own north, the origin's in a local frame, or grid north. In ECEF and the
            inertial frames it is a quaternion from the body to the frame: qw, qx, qy, qz.
        time, epoch, zone, north, origin, threads
            As for `transform`.

        Returns
        -------
        Attitude or Quaternion
            As it is written for the target. At a pitch of ±90°, the roll is 0.

        Raises
        ------
        DataError
            If a quaternion is far from unit length.

        Examples
        --------
        >>> to_utm = Transformer("geodetic", "utm")
        >>> round(to_utm.transform_attitude((52, 11.5, 0), (30, 0, 0)).yaw, 4)
        28.0295
        """
        result, how = carried.attitude_type(self.target.kind), (time, epoch, zone, north, origin)
        asked = columns.of_attitude(self.source, attitude)
        return result(*self._carry(columns.unpacked(position), asked, result._fields, how, threads))

    def factors(
        self,
        u: ArrayLike,
        v: ArrayLike | None = None,
        w: ArrayLike | None = None,
        *,
        time: TimeLike | None = None,
        epoch: ArrayLike | None = None,
        zone: ArrayLike | None = None,
        north: ArrayLike | None = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> results.Factors[Any]:
        """The convergence and scale of the target's map grid; if it has none, of the source's.

        Parameters
        ----------
        u, v, w, time, epoch, zone, north, origin, threads
            As for `transform`.

        Returns
        -------
        Factors
            Grid north in degrees clockwise from true north, the scale on the ellipsoid, and the
            scale at the point's height. If the projection is not conformal, a warning is logged.

        Raises
        ------
        UsageError
            If neither system is a map grid.

        Examples
        --------
        >>> [round(value, 6) for value in Transformer("geodetic", "utm").factors(52, 11.5, 1000)]
        [1.970504, 0.999962, 0.999805]
        """
        asked, how = {carried.FACTORS: 1.0}, (time, epoch, zone, north, origin)
        return results.Factors(
            *self._carry((u, v, w), asked, results.Factors._fields, how, threads)
        )
