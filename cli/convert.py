"""The to-* commands: one for each frame."""

import os
import sys
from typing import Any

import click

import geoconv
from geoconv.options import CHOICES

from .common import (
    OPTIONS,
    Command,
    given,
    is_folder,
    names_a_file,
    stay_interruptible,
    with_options,
)
from .progress import progress_bar

_TIME = "--time 2024-01-01T12:00:00"
# What each frame holds, and a point for its example.
_HELP = {
    "ecef": ("ECEF x, y and z", "48.8584 2.2945 330"),
    "geodetic": ("latitude, longitude and height", "4201152.8 168331.8 4780461.6"),
    "spherical": ("geocentric latitude, longitude and radius", "45 10 0 --body Mars"),
    "enu": ("east, north and up from an origin", "55.01 5.02 300 --origin 55,5,200"),
    "ned": ("north, east and down from an origin", "55.01 5.02 300 --origin 55,5,200"),
    "aer": ("azimuth, elevation and range from an origin", "55.01 5.02 300 --origin 55,5,200"),
    "utm": ("UTM zone, easting, northing and height", "60.39 5.32"),
    "mgrs": ("an MGRS reference", "60.39 5.32"),
    "teme": ("the inertial frame of SGP4", f"7000000 0 0 {_TIME}"),
    "gcrs": ("the inertial frame of the ICRF's axes", f"7000000 0 0 {_TIME}"),
    "eme2000": ("the inertial frame of J2000", f"7000000 0 0 {_TIME}"),
    "crs": ("any CRS: a code, name, WKT or .prj file", "40.7128 -74.006"),
}


def _convert_point(
    point: tuple[str, ...], target: str, output: str | None, as_json: bool, options: dict[str, Any]
) -> None:
    from geoconv.point import convert_named, convert_point

    if as_json:
        import json

        line = json.dumps(
            convert_named(point, target, output=output, **options), ensure_ascii=False
        )
    else:
        line = " ".join(convert_point(point, target, output=output, **options))
    if output in (None, "-"):
        click.echo(line)


def _convert_files(
    paths: tuple[str, ...], target: str, output: str | None, options: dict[str, Any]
) -> None:
    def convert(path: str, place: str | None) -> None:
        # Results on the same terminal show the progress, and a bar would garble them.
        with progress_bar(place is not None or not sys.stdout.isatty()) as progress:
            geoconv.convert_file(path, place, target, progress=progress, **options)

    several = len(paths) > 1
    if several and not (is_folder(output) or (output and "." not in os.path.basename(output))):
        raise click.UsageError(
            "Several files go into a folder: add -o FOLDER/. One file goes to -o FILE."
        )
    if several and "plot" in options:
        raise click.UsageError("--plot draws one file. Convert them one at a time.")
    stay_interruptible()
    if output and paths and (several or is_folder(output)):
        from .batch import convert_all

        convert_all(paths, output, options.get("format"), convert)
        return
    if not paths and sys.stdin.isatty():
        click.echo("Type one point on each line; Ctrl-D ends.", err=True)
    convert(paths[0] if paths else "-", output)


def command_for(target: str) -> click.Command:
    results, point = _HELP[target]
    origin = " --origin first" * ("--origin" in point)
    name = f"to-{target}" + " EPSG:2263" * (target == "crs")
    text = f"""Convert to {results}.

    Give one point, or files: text, Parquet, xlsx, NMEA, GPX, KML, GeoJSON, GIS layers, SP3, SINEX,
    RINEX or OEM. "-" or no argument reads standard input. A table keeps its columns, and the
    results are appended.

    \b
    Examples:
      geoconv {name} {point}
      geoconv {name} points.csv{origin} -o out.csv
    """

    @click.argument(
        "arguments", nargs=-1, type=click.Path(readable=False), metavar="[POINT | FILE…]"
    )
    @click.option("--json", "as_json", is_flag=True, help="Print one point as a JSON object.")
    @with_options(*OPTIONS)
    def command(
        arguments: tuple[str, ...], output: str | None, as_json: bool, **options: Any
    ) -> None:
        to = options.pop("crs", target)
        if not names_a_file(arguments):
            _convert_point(arguments, to, output, as_json, given(options))
        elif as_json:
            raise click.UsageError("--json prints one point. For a table, pass --format geojson.")
        else:
            _convert_files(arguments, to, output, given(options))

    function = click.argument("crs")(command) if target == "crs" else command
    short = f"Convert to {results}."
    return click.command(f"to-{target}", Command, help=text, short_help=short)(function)


TARGETS = (*CHOICES["source"], "crs")
