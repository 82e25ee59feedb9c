"""The options of the to-* commands, as keywords."""

import datetime
import os
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from geoconv.arrays.types import AstropyTime, CrsLike
from geoconv.body import Body
from geoconv.frames.table import METHODS, NAMED, SYNONYMS
from geoconv.notation.instants import SCALES
from geoconv.notation.units import ANGLE_UNITS, LENGTHS

__all__ = ["CHOICES", "SYNONYMS", "Keywords"]

CHOICES = {
    "source": NAMED,
    "method": METHODS,
    "in_unit": tuple(LENGTHS),
    "out_unit": ("m", "km", "ft", "us-ft"),
    "in_angle": ANGLE_UNITS,
    "out_angle": ("deg", "rad", "dms"),
    "lon_range": ("180", "360"),
    "on_error": ("fail", "blank", "skip"),
    "decimal": (".", ","),
    "time_scale": SCALES,
    "velocity_per": ("second", "year"),
    "format": ("csv", "tsv", "parquet", "geoparquet", "xlsx", "geojson", "gpx", "kml"),
}
"""The allowed values of each option that has a fixed set of them. `source` may also be a CRS."""


class Keywords(TypedDict, total=False):
    """The options of `convert_file`, `convert_table` and `convert_point`. Each is optional.

    They are the flags of the to-* commands, with underscores for hyphens; `source` is `--from`.

    Attributes
    ----------
    source : str, int, path or pyproj.CRS
        The input's frame or CRS. By default, what the input states or its header shows.
    body : Body or str
        The ellipsoid that the points are on. By default WGS84.
    method : {"eberly", "maisonobe", "bowring"}
        The algorithm that converts ECEF to geodetic. By default "eberly".
    origin : str or (lat, lon, h)
        The origin of a local frame, read like an input point; "first" takes the first complete row.
    columns : str, or sequence of str or int
        The columns of the coordinates, by name or by number from 1, in the frame's order. A minus
        sign, as in "-depth", negates one.
    precision : int or "full"
        The number of decimals for metres, from 0 to 20; degrees get five more. By default 6.
    in_unit : {"m", "km", "ft", "us-ft", "cm", "mm"}
        The unit of the input's lengths. By default what the columns' names say, else the CRS's
        unit, else metres.
    out_unit : {"m", "km", "ft", "us-ft"}
        The unit of the output's lengths. By default the CRS's unit, else metres.
    in_angle : {"deg", "rad", "ddmm", "ddmmss", "dd.mmss", "e7", "e6"}
        The unit of the input's angles. Degrees, minutes and seconds with their marks are recognised
        without it.
    out_angle : {"deg", "rad", "dms"}
        The unit of the output's angles. By default "deg".
    lon_range : {180, 360}
        Whether the output's longitudes lie within ±180°, the default, or from 0 to 360°.
    west_positive : bool
        Whether longitudes are positive to the west, in both the input and the output.
    on_error : {"fail", "blank", "skip"}
        Whether a bad row raises `DataError` (the default), keeps empty results, or is dropped.
    geoid : str or path
        The surface that the heights of both the input and the output are above.
    in_geoid : str or path
        The surface that the input's heights are above: a geoid or a vertical CRS such as "EGM96",
        "NAVD88" or "EPSG:5711"; a grid file; or "none" for the ellipsoid.
    out_geoid : str or path
        The surface that the output's heights are above.
    delimiter : str
        The character between the input's columns, or "tab" or "space". By default it is detected.
    decimal : {".", ","}
        The decimal mark of the input's numbers. By default it is detected.
    encoding : str
        The input's text encoding, such as "cp1252". By default it is detected.
    skip_rows : int
        The number of lines to ignore at the start of the input.
    strict : bool
        Whether a warning about how the input was read is an error.
    missing : str, float, or sequence of them
        The values that mean a cell is empty, such as -9999. "0/0" stands for the position (0, 0).
    default_height : float
        The height for rows and files that have none, in the unit of the input's heights.
    sheet : str or int
        The sheet of a workbook, or the layer of a GeoPackage, by name or by number.
    format : {"csv", "tsv", "parquet", "geoparquet", "xlsx", "geojson", "gpx", "kml"}
        The output's format, where no file extension gives it.
    plot : str or path
        A .png, .svg or .pdf file to draw the points to.
    zone : str or int
        The UTM zone, such as "32north". By default each point has its own.
    digits : int
        The number of digits for each axis of an MGRS reference. By default 5, which is one metre.
    in_datum : str, int or pyproj.CRS
        The input's datum, such as "ITRF2014". By default that of its CRS, else WGS84.
    out_datum : str, int or pyproj.CRS
        The output's datum. By default that of its CRS, else WGS84.
    epoch : float or str
        The year at which the coordinates hold, such as 2020.5, or the column that has it. A datum
        shift that depends on time needs it.
    allow_ballpark : bool
        Whether to accept a datum shift for which PROJ has no parameters.
    operation : str
        The code or the name of the datum shift to use. By default each point gets the best.
    download : bool
        Whether to download the grids that the points need, if they are not installed.
    time : str, datetime or numpy.datetime64
        The time of all the points, or the column that has each one's. An inertial frame needs it.
    time_scale : {"utc", "tai", "tt", "gps"}
        The time scale of the input's times. By default UTC.
    velocity : str or sequence
        A velocity to convert too, in the input's unit of length: three columns, or three numbers.
    velocity_per : {"second", "year"}
        The velocity's unit of time. By default what its columns' names say, else "second".
    sigma : str or sequence
        Three standard deviations to convert too, in the input's unit of length, and perhaps their
        three correlations: columns, or numbers.
    attitude : str or sequence
        An attitude to convert too: yaw, pitch and roll, or in ECEF and inertial frames the
        quaternion qw, qx, qy, qz.
    factors : bool
        Whether to add the map grid's convergence, scale factor and combined scale factor.
    out_epoch : float or str
        The year to move the points to from `epoch`, using `velocity` or `plate`.
    plate : str
        The tectonic plate that moves the points to `out_epoch`, such as "EURA".

    Examples
    --------
    >>> from geoconv.point import convert_point
    >>> options: Keywords = {"out_unit": "km", "precision": 0}
    >>> convert_point("0 90 0", "ecef", **options)
    ['0.000', '6378.137', '0.000']
    """

    source: CrsLike | None
    body: Body | str
    method: str
    origin: str | Sequence[float | str] | None
    columns: str | Sequence[str | int] | None
    precision: int | str
    in_unit: str | None
    out_unit: str | None
    in_angle: str | None
    out_angle: str
    lon_range: int | str
    west_positive: bool
    on_error: str
    geoid: str | os.PathLike[str] | None
    in_geoid: str | os.PathLike[str] | None
    out_geoid: str | os.PathLike[str] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    skip_rows: int | None
    strict: bool
    missing: str | float | Sequence[str | float] | None
    default_height: float | None
    sheet: str | int | None
    format: str | None
    plot: str | os.PathLike[str] | None
    zone: str | int | None
    digits: int | None
    in_datum: CrsLike | None
    out_datum: CrsLike | None
    epoch: str | float | None
    allow_ballpark: bool
    operation: str | None
    download: bool
    time: str | int | datetime.date | np.datetime64 | AstropyTime | None
    time_scale: str | None
    velocity: str | Sequence[str | float] | None
    velocity_per: str | None
    sigma: str | Sequence[str | float] | None
    attitude: str | Sequence[str | float] | None
    factors: bool
    out_epoch: str | float | None
    plate: str | None
