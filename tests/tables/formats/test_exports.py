"""Files with all that their programs put around the points. These are invented; pyproj judges."""

import csv
import io
import json

import numpy as np
import openpyxl
import pyproj
import pytest
from numpy.testing import assert_allclose

TO_ECEF = pyproj.Transformer.from_crs(4979, 4978).transform
PLACES = [(41.5125 + k / 100, -104.2625 - k / 50) for k in range(6)]
GROUND = [TO_ECEF(*place, 0) for place in PLACES]
STATIONS = np.round([TO_ECEF(-20.5 - k, 130.25 + k, 300) for k in range(2)], 4)
ORBIT_KM = [(15000.125 + k, -20000.25, 8000.5 - 900 * k) for k in range(4)]


def basecamp():
    """A byte order mark, bounds, extensions, and all three kinds of point."""
    at = [f'lat="{lat}" lon="{lon}"' for lat, lon in PLACES]
    more = "<extensions><g:WaypointExtension><g:DisplayMode>SymbolAndName</g:DisplayMode>"
    more += "</g:WaypointExtension></extensions>"
    return (
        '\ufeff<?xml version="1.0" encoding="utf-8"?><gpx version="1.1" creator="test"'
        ' xmlns="http://www.topografix.com/GPX/1/1"'
        ' xmlns:g="http://www.garmin.com/xmlschemas/GpxExtensions/v3">\n'
        '<metadata><bounds maxlat="42" maxlon="-104" minlat="41" minlon="-105" /></metadata>\n'
        + "".join(f"<wpt {k}><sym>Flag, Red</sym>{more}</wpt>\n" for k in at[:2])
        + f"<rte><name>Way</name><rtept {at[2]}/><rtept {at[3]}/></rte>\n"
        f"<trk><trkseg><trkpt {at[4]}/><trkpt {at[5]}/></trkseg></trk></gpx>"
    )


def gpsbabel():
    """The viewpoint is no point, and neither are styles or markup in a description."""
    marks = "".join(
        '<Placemark><snippet/><description><![CDATA[<a href="a?b=1">More</a>]]></description>'
        f"<styleUrl>#pin</styleUrl><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
        for lat, lon in PLACES
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        "<Document><LookAt><longitude>-104</longitude><latitude>41</latitude><range>9000</range>"
        '</LookAt><!-- a style --><Style id="pin"><IconStyle><scale>1.5</scale></IconStyle></Style>'
        f"<Folder><name>Pins</name>{marks}</Folder></Document></kml>"
    )


def sorted_geojson():
    """Each type comes after what it describes."""
    lines = ([place[::-1] for place in part] for part in (PLACES[:4], PLACES[4:]))
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": k}}
        for k in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=4, sort_keys=True)


def sinex():
    """Rough and a priori positions beside the estimates, in Fortran's notation."""

    def fortran(value):
        return f"{'-' if value < 0 else '0'}.{round(abs(value) * 1e8):015}E+07"

    def block(name, shift):
        rows = "".join(
            f"{3 * k + j + 1:6} STA{'XYZ'[j]}   AAA{k}  A    1 21:063:43200 m    0"
            f" {fortran(value + shift)} .125000E-02\n"
            for (k, j), value in np.ndenumerate(STATIONS)
        )
        return f"+SOLUTION/{name}\n*INDEX TYPE__ CODE PT SOLN\n{rows}-SOLUTION/{name}\n"

    return (
        "%=SNX 2.01 XYZ 21:065:00000 XYZ 21:063:00000 21:063:86370 P 00006 0 S          \n"
        "+SITE/ID\n AAA0  A 10000M001 P First                  130 15  0.0 -20 30  0.0   300.0\n"
        f"-SITE/ID\n{block('ESTIMATE', 0)}{block('APRIORI', 0.5)}"
        "+SOLUTION/MATRIX_ESTIMATE L COVA\n     1     1  0.15625000000000E-05\n"
        "-SOLUTION/MATRIX_ESTIMATE L COVA\n%ENDSNX\n"
    )


def rinex():
    """The antenna's offset is not added to the marker."""
    lines = {
        "RINEX VERSION / TYPE": "     2.11           OBSERVATION DATA    Mixed(MIXED)",
        "COMMENT": "-" * 59,
        "MARKER NAME": "aa",
        "APPROX POSITION XYZ": "".join(f"{value:14.4f}" for value in STATIONS[0]),
        "ANTENNA: DELTA H/E/N": "        1.5000        0.0000        0.0000",
        "# / TYPES OF OBSERV": "     1    C1",
        "TIME OF FIRST OBS": "  2021     3     4     5     6    0.0000000     GPS",
        "END OF HEADER": "",
    }
    head = "".join(f"{text:60}{label:20}\n" for label, text in lines.items())
    return head + " 21  3  4  5  6  0.0000000  0  1G01\n  21000000.125 7\n"


def sp3():
    """Several systems, in kilometres, cut to fewer epochs than the first line counts."""
    rows = [
        f"P{name}{x:14.6f}{y:14.6f}{z:14.6f}     12.500000\n"
        for name, (x, y, z) in zip(["G01", "E02"] * 2, ORBIT_KM, strict=True)
    ]
    return (
        "#cP2021  3  4  0  0  0.00000000     289 d     IGS20 FIT TEST\n"
        "## 2147 345600.00000000   300.00000000 59277 0.0000000000000\n"
        "+    2   G01E02  0  0\n++         5  6  0  0\n%c M  cc GPS ccc cccc\n"
        "%f  1.2500000  1.025000000\n%i    0    0\n/* a comment\n"
        f"*  2021  3  4  0  0  0.00000000\n{rows[0]}{rows[1]}"
        f"*  2021  3  4  0  5  0.00000000\n{rows[2]}{rows[3]}EOF\n"
    )


def workbook():
    """A title in merged cells above the names, and empty text among the values."""
    book = openpyxl.Workbook()
    book.active.append(["Hills of the World 1.2", None, "A list", None, "Saved on 4 Mar 2021"])
    book.active.merge_cells("A1:B1")
    book.active.merge_cells("C1:D1")
    book.active.append(["Number", "Name", "Evidence", "Latitude", "Longitude", "Elevation (m)"])
    for k, place in enumerate(PLACES):
        book.active.append([900100 + k, f"Hill {k}", "", *place, 1200 + k])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def results(table, data, target="ecef"):
    data = data.encode() if isinstance(data, str) else data
    rows = list(csv.reader(table(data, target).decode().splitlines()))
    return np.array([row[-3:] for row in rows[1:]], float)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (basecamp, GROUND),
        (gpsbabel, GROUND),
        (sorted_geojson, GROUND),
        (sinex, STATIONS),
        (rinex, STATIONS[:1]),
        (sp3, np.array(ORBIT_KM) * 1000),
        (workbook, [TO_ECEF(*place, 1200 + k) for k, place in enumerate(PLACES)]),
    ],
)
def test_every_point_and_nothing_else(table, make, expected):
    assert_allclose(results(table, make()), expected, 0, 1e-6)


OEM = (
    "CCSDS_OEM_VERS = 2.0\n\nCOMMENT Invented\n\nORIGINATOR     = Test\n\nMETA_START\n"
    "OBJECT_NAME          = ONE\nCENTER_NAME          = Earth\nREF_FRAME            = ICRF\n"
    "TIME_SYSTEM          = UTC\nINTERPOLATION_DEGREE = 7\nMETA_STOP\n\nCOMMENT It's short.\n\n"
) + "".join(
    f"2021-03-04T05:0{k}:00.000000  {x:.15e}  {y:.15e}  {z:.15e}  1.5e+00  -2.5e+00  3.0e-01\n"
    for k, (x, y, z) in enumerate(ORBIT_KM)
)


def test_an_inertial_ephemeris_turns_with_the_earth(table):
    erfa = pytest.importorskip("erfa")
    utc = erfa.dtf2d("UTC", 2021, 3, 4, 5, np.arange(len(ORBIT_KM)), 0)
    # UT1 - UTC and the pole, from the IERS's C04 series, interpolated to the hour.
    ut1, pole = erfa.utcut1(*utc, -0.171649), np.radians([0.05138, 0.37680]) / 3600
    turn = erfa.c2t06a(*erfa.taitt(*erfa.utctai(*utc)), *ut1, *pole)
    assert_allclose(results(table, OEM), erfa.rxp(turn, ORBIT_KM) * 1000, 0, 0.1)


def test_naming_a_formats_own_columns_keeps_its_frame(table):
    pytest.importorskip("erfa")
    assert table(OEM, "geodetic", columns="x_km,y_km,z_km") == table(OEM, "geodetic")
