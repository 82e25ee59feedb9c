"""The options that commands share. Defaults are the library's: `given` leaves out the others."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from geoconv import catalog
from geoconv.options import CHOICES

from .help import Option, Topic

F = TypeVar("F", bound=Callable[..., Any])

#: Each option's decorator, by its keyword in the library.
OPTIONS: dict[str, Callable[[Any], Any]] = {}


def _add(topic: Topic, name: str, text: str, *flags: str, **settings: Any) -> None:
    flags = flags or (f"--{name.replace('_', '-')}",)
    OPTIONS[name] = click.option(*flags, name, cls=Option, topic=topic, help=text, **settings)


def _choice(topic: Topic, name: str, text: str) -> None:
    _add(topic, name, text, type=click.Choice(CHOICES[name], case_sensitive=False))


def _complete_body(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    names = (entry.name for entry in catalog.entries())
    return [name for name in names if name.lower().startswith(start.lower())]


def _complete_frame(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    return [name for name in CHOICES["source"] if name.startswith(start.lower())]


# fmt: off
_add(Topic.FRAMES, "source",
     f"Frame of the input ({', '.join(CHOICES['source'])}), or its coordinate reference system"
     " (CRS): a code such as EPSG:2227, a name or a .prj file.",
     "--from", metavar="FRAME|CRS", shell_complete=_complete_frame)
_add(Topic.FRAMES, "origin",
     'Origin of a local frame (enu, ned or aer); "first" takes the first complete row of a table.',
     metavar="LAT,LON,H")
_add(Topic.FRAMES, "zone",
     "UTM zone of the points, such as 32north.  [default: each point's own]", metavar="ZONE")
_add(Topic.FRAMES, "body",
     "Body or ellipsoid that the points are on: a name such as Mars or GRS80, an EPSG code,"
     " semi-axes a,c or a,b,c in metres, or a=…,rf=… (inverse flattening).  [default: WGS84]",
     "--body", "--ellipsoid", metavar="BODY", shell_complete=_complete_body)
_choice(Topic.FRAMES, "method",
        "Algorithm that converts ECEF to latitude, longitude and height.  [default: eberly]")

_add(Topic.CARRIED, "velocity",
     "Convert a velocity too: name its three columns, or give three numbers.", metavar="A,B,C")
_choice(Topic.CARRIED, "velocity_per",
        "Unit of time of the velocity.  [default: what its columns' names say, else second]")
_add(Topic.CARRIED, "sigma",
     "Convert the position's three standard deviations too, and their correlations AB, AC and BC"
     " if you give them. Name columns, or give numbers.", metavar="A,B,C[,D,E,F]")
_add(Topic.CARRIED, "attitude",
     "Convert an attitude too: yaw, pitch and roll, or in ECEF and inertial frames the quaternion"
     " qw,qx,qy,qz. Name columns, or give numbers.", metavar="A,B,C[,D]")
_add(Topic.CARRIED, "factors",
     "Add the map grid's convergence, scale factor and combined scale factor to the output.",
     is_flag=True)
_add(Topic.CARRIED, "out_epoch",
     "Move the points from the year --epoch to this year, using --velocity or --plate.",
     metavar="YEAR")
_add(Topic.CARRIED, "plate",
     "Tectonic plate that moves the points to --out-epoch, such as EURA or NOAM.", metavar="NAME")

_add(Topic.OUTPUT, "output",
     "Write to this file, in the format of its extension, or into this folder. A file is replaced"
     " only once the result is complete.  [default: standard output]", "-o", "--output",
     type=click.Path(), metavar="FILE")
_choice(Topic.OUTPUT, "format", "Format of the output, where no file extension gives it.")
_add(Topic.OUTPUT, "plot", "Draw the result to this .png, .svg or .pdf file.",
     type=click.Path(), metavar="FILE")
_add(Topic.OUTPUT, "precision",
     'Number of decimals for metres; degrees get five more. "full" keeps every digit.'
     "  [default: 6]", metavar="N|full")
_add(Topic.OUTPUT, "digits",
     "Number of digits for each axis of an MGRS reference.  [default: 5, which is one metre]",
     type=int, metavar="N")

_choice(Topic.UNITS, "in_unit",
        "Unit of the input's lengths.  [default: what the columns' names say, else the CRS's unit,"
        " else m]")
_choice(Topic.UNITS, "out_unit", "Unit of the output's lengths.  [default: the CRS's unit, else m]")
_choice(Topic.UNITS, "in_angle",
        "Unit of the input's angles: ddmm is 4807.038 for 48°07.038', and e7 counts 1e-7 degrees."
        " Text such as 48°07'02\"N is recognised without this option.")
_choice(Topic.UNITS, "out_angle",
        "Unit of the output's angles; dms is degrees, minutes and seconds.  [default: deg]")
_choice(Topic.UNITS, "lon_range",
        "Write longitudes from -180° to 180°, or from 0° to 360°.  [default: 180]")
_add(Topic.UNITS, "west_positive",
     "Count longitudes as positive to the west, in both the input and the output.", is_flag=True)

_add(Topic.DATUMS, "in_geoid",
     "Surface that the input's heights are above: a geoid or a vertical CRS such as EGM96, NAVD88"
     ' or EPSG:5711, a grid file, or "none" for the ellipsoid.', metavar="NAME|FILE")
_add(Topic.DATUMS, "out_geoid",
     "Surface that the output's heights are above, such as EGM96 for sea level. It takes the same"
     " values as --in-geoid.", metavar="NAME|FILE")
_add(Topic.DATUMS, "geoid",
     "Surface that the heights of both the input and the output are above, such as EGM96.",
     metavar="NAME|FILE")
_add(Topic.DATUMS, "in_datum",
     "Datum of the input, such as ITRF2014.  [default: that of its CRS, else WGS84]",
     metavar="NAME|CODE")
_add(Topic.DATUMS, "out_datum",
     "Datum of the output, such as ETRF2000.  [default: that of its CRS, else WGS84]",
     metavar="NAME|CODE")
_add(Topic.DATUMS, "epoch",
     "Year at which the coordinates hold, such as 2020.5, or the column that has it. A datum shift"
     " that depends on time needs it.", metavar="YEAR|COLUMN")
_add(Topic.DATUMS, "operation",
     'Use this datum shift, one of those that "geoconv operations" lists.'
     "  [default: the best for each point]", metavar="CODE|NAME")
_add(Topic.DATUMS, "download",
     "Download the datum and geoid grids that the points need, if they are not installed.",
     is_flag=True)
_add(Topic.DATUMS, "allow_ballpark",
     "Accept a datum shift for which PROJ has no parameters. The result can be hundreds of metres"
     " off.", is_flag=True)
_add(Topic.DATUMS, "time",
     "Time of the points, such as 2024-01-01T12:00:00, or the column that has it. An inertial"
     " frame needs it.  [default: the table's time column]", metavar="INSTANT|COLUMN")
_choice(Topic.DATUMS, "time_scale", "Time scale that the input's times are in.  [default: utc]")

_add(Topic.READING, "columns",
     "Columns that hold the coordinates, by name or by number from 1, in the frame's order"
     " (lat,lon,h or easting,northing,h). A minus sign, as in -depth, negates a column.",
     metavar="A,B,C")
_add(Topic.READING, "sheet",
     "Sheet of a workbook, or layer of a GeoPackage, to read: its name or its number.",
     "--sheet", "--layer", metavar="NAME|N")
_add(Topic.READING, "delimiter",
     'Character between the input\'s columns, or "tab" or "space".  [default: detected]',
     metavar="CHAR")
_choice(Topic.READING, "decimal", "Decimal mark of the input's numbers.  [default: detected]")
_add(Topic.READING, "encoding",
     "Text encoding of the input, such as utf-8 or cp1252.  [default: detected]", metavar="NAME")
_add(Topic.READING, "skip_rows", "Ignore the first N lines of the input.", type=int, metavar="N")

_choice(Topic.BAD_DATA, "on_error",
        "What to do with a row that cannot be converted: stop (fail), keep it with empty results"
        " (blank), or drop it (skip).  [default: fail]")
_add(Topic.BAD_DATA, "strict",
     "Treat a warning about how the input was read as an error.", is_flag=True)
_add(Topic.BAD_DATA, "missing",
     "Values that mean a cell is empty, such as -9999. 0/0 means that the position (0, 0) is.",
     metavar="V,…")
_add(Topic.BAD_DATA, "default_height",
     "Height to use for rows and files that have none, in the unit of the input's heights.",
     type=float, metavar="V")

#: The options that say how a table is read.
READING = ("columns", "in_unit", "missing", "on_error", "delimiter", "decimal", "encoding",
           "skip_rows", "sheet")
#: And those that say how its positions on a body are read.
POSITIONS = ("source", "zone", "in_datum", "time", "in_angle", "west_positive", "default_height",
             "strict")
# fmt: on


def json_option(text: str) -> Callable[[F], F]:
    return click.option(
        "--json", "as_json", cls=Option, topic=Topic.OUTPUT, is_flag=True, help=text
    )


def with_options(*names: str) -> Callable[[F], F]:
    """Add the named options to a command. Its --help lists them in the order above."""

    def decorate(function: F) -> F:
        for name in sorted(names, key=list(OPTIONS).index, reverse=True):
            function = OPTIONS[name](function)
        return function

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
