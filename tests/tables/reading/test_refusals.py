"""A file that is no one table is refused with the way to one."""

import io
import re
import shlex

import pyproj
import pytest

from geoconv import DataError
from geoconv.tables import inspect_file

pytestmark = pytest.mark.usefixtures("command_wording")

GNSS_LOGGER = """\
# Raw,utcTimeMillis,TimeNanos,BiasUncertaintyNanos,Svid
# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters
# Mag,utcTimeMillis,MagXMicroT,MagYMicroT,MagZMicroT
Mag,1717234200000,12.5,-31.25,8.75
Fix,GPS,51.476901,-0.001467,92.1
Raw,1717234200000,67624000000,5.4439,12
Mag,1717234201000,12.6,-31.15,8.85
"""


def stations(count=6):
    forth = pyproj.Transformer.from_crs(4979, 4978)
    return [" ".join(f"{c:.3f}" for c in forth.transform(10 + k, 20, 100)) for k in range(count)]


def test_a_log_of_several_kinds_is_refused_with_the_way_to_one(table):
    with pytest.raises(DataError, match="several kinds") as caught:
        table(GNSS_LOGGER, "geodetic")
    pattern = shlex.split(str(caught.value).partition("grep -E")[2])[0]
    kept = "".join(line for line in GNSS_LOGGER.splitlines(True) if re.match(pattern, line))
    point = inspect_file(io.BytesIO(kept.encode())).first_point
    assert point == {"lat": 51.476901, "lon": -0.001467, "h": 92.1}


def test_an_ardupilot_log_is_refused_with_the_columns_of_its_fixes(table):
    formats = (
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
        "FMT, 130, 45, GPS, QBBLLe, TimeUS,Status,NSats,Lat,Lng,Alt\n"
        "PARM, 100, RATE_P, 0.135\n"
    )
    fix = "GPS, 1000, 3, 12, -35.3632621, 149.1652374, 584.09\n"
    with pytest.raises(DataError, match=r"grep '\^GPS,', and pass --columns 5,6,7\."):
        table(formats + fix, "enu", origin="first")
    point = inspect_file(io.BytesIO(fix.encode()), columns="5,6,7", source="geodetic").first_point
    assert point == {"lat": -35.3632621, "lon": 149.1652374, "h": 584.09}


def test_a_gliders_log_is_refused_by_name(table):
    with pytest.raises(DataError, match="IGC flight log"):
        table("AXYZ001\nHFFXA035\nHFDTE010624\nB1200002030000N04515000EA0010000110\n")


def test_rows_that_are_one_quoted_field(table):
    with pytest.raises(DataError, match=r"line 1: the whole row is one quoted field.*sed -E"):
        table('"a,10.5,20.5,""b, c"",d"\n"e,11.5,21.5,""f, g"",h"\n')


def test_comments_under_another_marker(table):
    notes = "* 2020 5 first\n* 2021 6 7 moved a site\n* 2022 8\n* 2023 9 more of them were added\n"
    text = notes + "".join(f"Aa SITE {row} 1 ok\n" for row in stations(3))
    with pytest.raises(DataError, match="are comments, pass --skip-rows 4"):
        table(text, "geodetic")
    found = table(text, "geodetic", skip_rows=4).split()[2:5]
    assert list(map(float, found)) == pytest.approx([10, 20, 100], abs=1e-3)
