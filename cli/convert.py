"""The to-* commands: one for each frame."""

import os
import sys
from typing import Any, NamedTuple

import click

import geoconv
from geoconv.options import CHOICES

from .common import PointCommand, is_folder, names_a_file
from .options import OPTIONS, given, json_option, with_options
from .progress import progress_bar
from .streams import stay_interruptible


class _Kind(NamedTuple):
    """Frames that --help lists together."""

    heading: str
    #: The arguments of two examples: one point, and a file of the repository.
    point: str
    table: str


_BODY = _Kind("Convert on a body", "48.8584 2.2945 330", "data/track.csv -o out.csv")
_LOCAL = _Kind(
    "Convert to a local frame",
    "55.01 5.02 300 --origin 55,5,200",
    "data/track.csv --origin first -o out.csv",
)
_GRID = _Kind("Convert to a map grid", "60.39 5.32", "data/track.csv -o out.csv")
_INERTIAL = _Kind(
    "Convert to an inertial frame",
    "--from ecef 7000000 0 0 --time 2024-01-01T12:00:00",
    "data/orbit.sp3 -o out.csv",
)
#: What each frame holds, and its kind.
_HELP = {
    "ecef": ("ECEF x, y and z", _BODY),
    "geodetic": (
        "latitude, longitude and height",
        _BODY._replace(point="4201152.8 168331.8 4780461.6", table="data/phone.nmea -o out.kml"),
    ),
    "spherical": (
        "geocentric latitude, longitude and radius",
        _BODY._replace(point="45 10 0 --body Mars"),
    ),
    "enu": ("east, north and up from an origin", _LOCAL),
    "ned": ("north, east and down from an origin", _LOCAL),
    "aer": ("azimuth, elevation and range from an origin", _LOCAL),
    "utm": ("UTM zone, easting, northing and height", _GRID),
    "mgrs": ("an MGRS reference", _GRID),
    "teme": ("the inertial frame of SGP4", _INERTIAL),
    "gcrs": ("the inertial frame of the ICRF's axes", _INERTIAL),
    "eme2000": ("the inertial frame of J2000", _INERTIAL),
    "crs": (
        "any CRS: a code, name, WKT or .prj file",
        _GRID._replace(point="EPSG:3857 60.39 5.32", table="EPSG:32631 data/track.csv -o out.csv"),
    ),
}


def headings() -> dict[str, list[str]]:
    """The commands, by their heading in --help."""
    found: dict[str, list[str]] = {}
    for target in (*CHOICES["source"], "crs"):
        _, kind = _HELP[target]
        found.setdefault(kind.heading, []).append(f"to-{target}")
    return found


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
        backup = place != output  # the user named only its folder
        # Results on the same terminal show the progress, and a bar would garble them.
        with progress_bar(place is not None or not sys.stdout.isatty()) as progress:
            geoconv.convert_file(path, place, target, progress=progress, backup=backup, **options)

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
    results, kind = _HELP[target]
    summary = f"Convert to {results}."
    text = f"""{summary}

    \b
    Examples:
      geoconv to-{target} {kind.point}
      geoconv to-{target} {kind.table}

    Give one point, or files: text, Parquet, xlsx, NMEA, GPX, KML, GeoJSON, GIS layers, SP3, SINEX,
    RINEX or OEM. "-" or no argument reads standard input. A table keeps its columns, and the
    results are appended.
    """

    @click.argument(
        "arguments", nargs=-1, type=click.Path(readable=False), metavar="[POINT | FILE…]"
    )
    @with_options(*OPTIONS)
    @json_option("Print one point as a JSON object.")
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
    return click.command(f"to-{target}", PointCommand, help=text, short_help=summary)(function)
