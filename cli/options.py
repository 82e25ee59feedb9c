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
     f"The input's frame ({', '.join(CHOICES['source'])}), or its CRS: a code such as EPSG:2227,"
     " a name or a .prj file.", "--from", metavar="FRAME|CRS", shell_complete=_complete_frame)
_add(Topic.FRAMES, "origin", 'Of a local frame; "first" takes the first row.', metavar="LAT,LON,H")
_add(Topic.FRAMES, "zone", "Of UTM, as in 32north.  [default: each point's]", metavar="ZONE")
_add(Topic.FRAMES, "body", "A name, EPSG:n, a,c or a,b,c in metres, or a=…,rf=….  [default: WGS84]",
     "--body", "--ellipsoid", metavar="BODY", shell_complete=_complete_body)
_choice(Topic.FRAMES, "method", "How ECEF becomes geodetic.  [default: eberly]")

_add(Topic.CARRIED, "velocity", "Convert a velocity too: three columns, or three numbers.",
     metavar="A,B,C")
_choice(Topic.CARRIED, "velocity_per",
        "The velocity's unit of time.  [default: as its columns are named, else second]")
_add(Topic.CARRIED, "sigma",
     "Convert three standard deviations too, and their correlations AB, AC and BC if you give"
     " them.", metavar="A,B,C[,D,E,F]")
_add(Topic.CARRIED, "attitude",
     "Convert an attitude too: yaw, pitch and roll, or in ECEF and inertial frames qw,qx,qy,qz.",
     metavar="A,B,C[,D]")
_add(Topic.CARRIED, "factors", "Add the map grid's convergence, scale and combined scale.",
     is_flag=True)
_add(Topic.CARRIED, "out_epoch",
     "Move the points from --epoch to this year, by --velocity or --plate.", metavar="YEAR")
_add(Topic.CARRIED, "plate", "The tectonic plate that the points move with, such as EURA or NOAM.",
     metavar="NAME")

_add(Topic.OUTPUT, "output",
     "Write here, atomically, in the extension's format; or into this folder.", "-o", "--output",
     type=click.Path(), metavar="FILE")
_choice(Topic.OUTPUT, "format", "Of the output, where no extension tells it.")
_add(Topic.OUTPUT, "plot", "Draw it to a .png, .svg or .pdf.", type=click.Path(), metavar="FILE")
_add(Topic.OUTPUT, "precision", "Decimals of a metre; degrees get five more.  [default: 6]",
     metavar="N|full")
_add(Topic.OUTPUT, "digits", "Of MGRS, for each axis.  [default: 5, a metre]",
     type=int, metavar="N")

_choice(Topic.UNITS, "in_unit", "Of input lengths.  [default: as named, else the CRS's, else m]")
_choice(Topic.UNITS, "out_unit", "Of output lengths.  [default: m, or the CRS's]")
_choice(Topic.UNITS, "in_angle", "Of input angles; DMS is recognised.")
_choice(Topic.UNITS, "out_angle", "Of output angles.  [default: deg]")
_choice(Topic.UNITS, "lon_range", "Write ±180° or 0 to 360°.  [default: 180]")
_add(Topic.UNITS, "west_positive", "Longitudes, in and out, grow westwards.", is_flag=True)

_add(Topic.DATUMS, "in_geoid",
     "The input's heights are above this: a geoid or a vertical CRS such as EGM96, NAVD88 or"
     ' EPSG:5711, a grid file, or "none" for the ellipsoid.', metavar="NAME|FILE")
_add(Topic.DATUMS, "out_geoid", "Give the output's heights above this.", metavar="NAME|FILE")
_add(Topic.DATUMS, "geoid", "The heights of both sides are above this.", metavar="NAME|FILE")
_add(Topic.DATUMS, "in_datum", "Of the input.  [default: its CRS's, else WGS84]",
     metavar="NAME|CODE")
_add(Topic.DATUMS, "out_datum", "Of the output.  [default: its CRS's, else WGS84]",
     metavar="NAME|CODE")
_add(Topic.DATUMS, "epoch", "For a shift that depends on time.", metavar="YEAR|COLUMN")
_add(Topic.DATUMS, "operation", 'Use this one of those that "geoconv operations" lists.',
     metavar="CODE|NAME")
_add(Topic.DATUMS, "download", "Fetch the missing grids that the points need.", is_flag=True)
_add(Topic.DATUMS, "allow_ballpark", "Accept a shift for which PROJ has no parameters.",
     is_flag=True)
_add(Topic.DATUMS, "time", "For inertial frames.  [default: found]", metavar="INSTANT|COLUMN")
_choice(Topic.DATUMS, "time_scale", "Of the times.  [default: utc]")

_add(Topic.READING, "columns",
     "The input columns, by name or number from 1, in the frame's order (lat,lon,h or"
     " easting,northing,h); -depth negates.", metavar="A,B,C")
_add(Topic.READING, "sheet", "Of a workbook or a GeoPackage.", "--sheet", "--layer",
     metavar="NAME|N")
_add(Topic.READING, "delimiter", 'Override the one detected; also "tab" or "space".',
     metavar="CHAR")
_choice(Topic.READING, "decimal", "Override the decimal mark detected.")
_add(Topic.READING, "encoding", "Override the one detected.", metavar="NAME")
_add(Topic.READING, "skip_rows", "Ignore the first N lines.", type=int, metavar="N")

_choice(Topic.BAD_DATA, "on_error",
        "A bad row stops the run, keeps empty results, or is dropped.  [default: fail]")
_add(Topic.BAD_DATA, "strict", "A doubt about how the input was read stops the run.", is_flag=True)
_add(Topic.BAD_DATA, "missing", "Stand-ins that mean empty, such as -9999; 0/0 is (0, 0).",
     metavar="V,…")
_add(Topic.BAD_DATA, "default_height", "For rows and files without a height.",
     type=float, metavar="V")

#: Those that say how a table is read.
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
    """They are listed in the order above."""

    def decorate(function: F) -> F:
        for name in sorted(names, key=list(OPTIONS).index, reverse=True):
            function = OPTIONS[name](function)
        return function

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
