"""Tables laid out as agencies and devices write them. The points are invented; pyproj judges."""

import csv
import io
import re

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose
from oracles import cart_convert, sample
from reader import read

from geoconv import DataError

pytestmark = pytest.mark.usefixtures("command_wording")

TO_ECEF = pyproj.Transformer.from_crs(4979, 4978).transform
SITES = [(-12.5125, -47.2625, 812.5), (33.7375, -112.1875, 289.25), (58.4625, 21.9125, -14.75)]
TRACK = [(41.5125 + k / 1e4, -104.2625 - k / 5e3, 1412.5 + k / 4) for k in range(6)]
ORBIT = [(12.5125 + 3 * k, 21.2625 + k, 621812.5 + 40 * k) for k in range(6)]
FLAT = [(lat, lon, 0) for lat, lon, _ in SITES]


def dms(angle, letters, digits):
    minutes, seconds = divmod(round(abs(angle) * 3600), 60)
    return f"{minutes // 60:0{digits}}°{minutes % 60:02}'{seconds:04.1f}\"{letters[angle < 0]}"


def packed(angle):
    """DDD.MMSSsssss"""
    minutes, seconds = divmod(round(abs(angle) * 3600, 5), 60)
    return f"{np.sign(angle) * (minutes // 60 + minutes % 60 / 100 + seconds / 1e4):.9f}"


def fill(row, points):
    """A line for each point. The row names the form that it wants each value in."""
    lines = []
    for k, (lat, lon, h) in enumerate(points, 1):
        x, y, z = TO_ECEF(lat, lon, h)
        zone = int(lon // 6) + 31
        utm = pyproj.Proj(proj="utm", zone=zone, south=lat < 0, ellps="WGS84")(lon, lat)
        values = {"k": k, "lat": lat, "lon": lon, "h": h, "x": x, "y": y, "z": z}
        values |= {"ft": h / 0.3048, "lon360": lon % 360, "west": -lon, "msl": h - 21.5}
        values |= {"km": [x / 1e3, y / 1e3, z / 1e3], "zone": zone, "utm": utm}
        values |= {"comma": [str(value).replace(".", ",") for value in (lat, lon, h)]}
        values |= {"dms": [dms(lat, "NS", 2), dms(lon, "EW", 3)]}
        values |= {"packed": [packed(lat), packed(lon)]}
        values |= {"whole": [round(lat * 1e7), round(lon * 1e7), round(h * 1e3)]}
        lines.append(row.format(**values, msl_mm=round(values["msl"] * 1e3)))
    return "".join(lines)


def numbers(output, mark, has_header=True):
    """The results, which end each row of a table with names and start one without."""
    lines = [line.decode("latin-1") for line in output.splitlines() if line.strip()]
    rows = csv.reader(lines, delimiter=mark) if mark else (re.findall(r"[^ \t]+", x) for x in lines)
    cells = [row[-3:] if has_header else row[:3] for row in list(rows)[has_header:]]
    return np.array([[float(cell.replace(",", ".")) for cell in row] for row in cells])


# Where a table has both frames, the one that must not be read is rounded.
IGS = (
    "#StationName,X,Y,Z,Latitude,Longitude,Height,ReceiverElevationCutoff,AntennaMarkerUp,"
    "AntennaMarkerNorth,AntennaMarkerEast,ClockInputFrequency\n"
)
IGS_ROW = "AAA{k}00XYZ,{x},{y},{z},{lat:.3f},{lon:7.3f},{h:.3f},5,0.0083,0.00,0.00,\n"
SOLUTION = "% program   : none\n% obs start : 2021/03/04 00:00:00.0\n% elev mask : 15.0 deg\n%\n"

# The target, the delimiter, the encoding, the points, the text above them, and a row.
PLAIN = {
    "IGS: a header behind #, and both frames": ("geodetic", ",", "ascii", SITES, IGS, IGS_ROW),
    "NGL: longitudes to 360, and a name with no field": (
        "ecef", None, "ascii", SITES,
        "Sta  Lat(deg)   Long(deg) Hgt(m)  X(m)           Y(m)         Z(m)          Dtbeg      "
        "NumSol StaOrigName\n",
        "0{k}AA {lat:8.4f} {lon360:10.4f} {h:8.3f} {x:13.0f} {y:13.0f} {z:13.0f}"
        " 2011-05-06   41{k}\n",
    ),
    "USGS: a depth is no height": (
        "ecef", ",", "ascii", FLAT,
        "time,latitude,longitude,depth,mag,nst,place,horizontalError,depthError\n",
        '2021-03-04T05:06:0{k}.250Z,{lat},{lon},1{k}.5,2.{k},,"9km N of Here, There",,0.4\n',
    ),
    "EUREF: all quoted, both frames, and no last line end": (
        "ecef", ",", "ascii", SITES,
        '"Name","Domes","Latitude","Longitude","Elevation","X","Y","Z","IGS","ITRF2014"',
        '\n"AAA{k}","1000{k}M001","{lat}","{lon}","{h}","{x:.0f}","{y:.0f}","{z:.0f}","","ITRF2014"',
    ),
    "OurAirports: feet, and a second, empty position": (
        "ecef", ",", "ascii", SITES,
        '"id","name","frequency_khz","latitude_deg","longitude_deg","elevation_ft",'
        '"dme_latitude_deg","dme_longitude_deg","dme_elevation_ft","magnetic_variation_deg"\n',
        '700{k},"Beacon {k}",35{k},{lat},{lon},{ft},,,,-4.25\n',
    ),
    "GEONET: Shift JIS, and misspelt names in a comment": (
        "ecef", None, "shift_jis", SITES,
        "#  STATION POSITIONS (F5, ITRF2014, 2021/03/04)\n"
        "#  LATITUDE(DEG) LONGITUDE(DEG) HIGHT(M)   ID       NAME\n",
        "{lat:14.9f} {lon:14.9f} {h:10.4f}   090{k}     山川峠Ａ\n",
    ),
    "INMET: decimal commas, and prefixed names": (
        "ecef", ";", "ascii", SITES,
        "DC_NOME;SG_ESTADO;VL_LATITUDE;VL_LONGITUDE;VL_ALTITUDE;DT_INICIO_OPERACAO;CD_ESTACAO\n",
        "RIO ALTO;BA;{comma[0]};{comma[1]};{comma[2]};0{k}/07/2011;A90{k}\n",
    ),
    "ANAC: Latin-1, and a bare quote for seconds": (
        "ecef", ";", "latin-1", SITES,
        "Código;Município;LATGEOPOINT;LONGEOPOINT;Latitude;Longitude;Altitude;Comprimento 1\n",
        "SXA{k};São Tomé;{comma[0]};{comma[1]};{dms[0]};{dms[1]};{comma[2]};1200,0000\n",
    ),
    "RTKLIB: one name over a date and a time": (
        "ecef", None, "ascii", TRACK,
        SOLUTION + "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float,ns=# of satellites)\n"
        "%  GPST                  latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)"
        "   sdu(m)\n",
        "2021/03/04 00:0{k}:00.000 {lat:14.9f} {lon:14.9f} {h:10.4f}   1  11   0.0125   0.0150"
        "   0.0375\n",
    ),
    "RTKLIB: one name over a week and its seconds": (
        "geodetic", None, "ascii", TRACK,
        SOLUTION + "%  GPST                 x-ecef(m)         y-ecef(m)         z-ecef(m)   Q  ns"
        "   sdx(m)    vx(m/s)    vy(m/s)    vz(m/s)\n",
        "2147     {k}0.000 {x:17.7f} {y:17.7f} {z:17.7f}   6  21   0.0125    0.00100   -0.00200"
        "    0.00050\n",
    ),
    "a byte order mark, Greek letters spelt out, and great heights": (
        "ecef", ",", "utf-8-sig", [(k, 35, (k - 5) * 250000) for k in range(1, 9)],
        "ID,fi,lamda,h,X,Y,Z,s2\r\n", "{k},{lat},{lon},{h},{x:.3f},{y:.3f},{z:.3f},0.{k}5\r\n",
    ),
    "antennas: no names, tabs, and a fourth number": (
        "geodetic", None, "ascii", TRACK, "", "{x:.7f}\t{y:.7f}\t{z:.7f}\t12.5\tA00{k}\tALT-AZ\n",
    ),
    "bare x, y and z": ("geodetic", None, "ascii", TRACK, "", "{x:.7f} {y:.7f} {z:.7f}\n"),
    "craters: a length first, and longitudes to 360": (
        "ecef", ",", "ascii", FLAT, "Diameter (km),Latitude,Longitude\n",
        "{k}50.00,{lat},{lon360}\n",
    ),
    "GMAT: kilometres, beside velocities": (
        "geodetic", ",", "ascii", ORBIT,
        "Time (UTCG),x (km),y (km),z (km),vx (km/sec),vy (km/sec),vz (km/sec)\r\n",
        "{k}0.00,{km[0]},{km[1]},{km[2]},-2.125,1.375,7.125\r\n",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", PLAIN)
def test_converts_with_no_flags(table, name):
    target, mark, encoding, points, head, row = PLAIN[name]
    found = numbers(table((head + fill(row, points)).encode(encoding), target), mark, bool(head))
    if target == "geodetic":
        assert_allclose((found - points) * [111e3, 111e3, 1], 0, 0, 1e-6)
    else:
        assert_allclose(found, [TO_ECEF(*point) for point in points], 0, 1e-6)


def test_an_empty_elevation_in_feet_leaves_its_row_without_a_result(table):
    *_, head, row = PLAIN["OurAirports: feet, and a second, empty position"]
    text = head + fill(row, SITES) + fill(row.replace("{ft}", ""), SITES[:1])
    assert table(text).splitlines()[-1].endswith("-4.25,,,")


SOUTH = [(-31.5125, 117.2625, 36.5), (-23.7375, 133.1875, 603.25), (-27.4625, 151.9125, 95.75)]

# Whether it takes pasted advice, the coordinates that it holds, the text above them, and a row.
DOUBTFUL = {
    "Garmin G1000: units on a line of their own, and three altitudes": (
        False, TRACK,
        '#airframe_info, log_version="1.00", airframe_name="Trainer", mode=NORMAL, \n'
        "#yyy-mm-dd, hh:mm:ss,  ident,      degrees,      degrees, ft Baro,  ft msl,  ft wgs, kt\n"
        "  Lcl Date, Lcl Time, AtvWpt,     Latitude,    Longitude,    AltB,  AltMSL,  AltGPS,TAS\n",
        "2021-03-04, 05:06:0{k},       , {lat:12.7f}, {lon:12.7f},  4701.5,  4690.{k}, {ft},   0\n",
    ),
    "FDSN: bars, and a depth beside the elevation": (
        False, SITES,
        "#Network | Station | Location | Latitude | Longitude | Elevation | Depth | Azimuth | Dip"
        " | SensorDescription | Scale\n",
        "XX|AAA{k}|  |{lat}|{lon}|{h}|0.0|0.0|-90.0|A sensor of 120 s|5.25E8\n",
    ),
    "Columbus: letters after the angles": (
        False, TRACK, "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,SPEED,HEADING\r\n",
        "{k},T,210304,05060{k},{lat:.7f}N,{west:.7f}W,{h},0.5,0\r\n",
    ),
    "MTK: letters in columns, units in cells, and a last comma": (
        False, TRACK, "INDEX,DATE,VALID,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,SPEED,DISTANCE,\n",
        "{k},2021/03/04,No fix,{lat:.6f},N,{west:.6f},W,{h:.3f} m,0.000 km/h,      0.00 m,\n",
    ),
    "Ames Stereo Pipeline: a comment below the names": (
        False, TRACK,
        "# lon, lat, height_above_datum, mean_residual, num_observations\n"
        "# Geodetic Datum --> Name: WGS_1984  Spheroid: WGS 84  Semi-major axis: 6378137"
        "  Proj4 Str: +proj=longlat +datum=WGS84 +no_defs\n",
        "{lon}, {lat}, {h}, 0.{k}25, 2\n",
    ),
    "DWD: German names, a rule, the height first, and spaces in names": (
        False, [(48.5125, 9.2625, 512), (51.7375, 7.1875, 89), (53.4625, 11.9125, 4)],
        "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname"
        " Bundesland\r\n"
        "----------- --------- --------- ------------- --------- --------- ------------"
        " ----------\r\n",
        "0000{k} 19500101 19991231 {h:14} {lat:11.4f} {lon:9.4f} Bad Grün     Thüringen      \r\n",
    ),
    "GeodePy: packed angles without names": (
        True, [(-21.0625 - k * 1.1371, 141.0875 + k * 0.7193) for k in range(12)], "",
        "AA{k},{packed[0]}000,{packed[1]}000\n",
    ),
    "DynAdjust: a grid, packed angles, two heights, and x, y and z": (
        True, SOUTH * 4, "",
        "AA{k:<10} FFF {utm[0]:15.4f} {utm[1]:14.4f} {zone:7} {packed[0]} {packed[1]:>14}"
        " {msl:10.4f} {h:10.4f} {x:14.4f} {y:13.4f} {z:13.4f}  0.0025  0.0025  0.0075  AA_{k}\n",
    ),
    "OpenFlights: no names, and feet": (
        True, [(*p[:2], (20 + 1700 * k) * 0.3048) for k, p in enumerate(SITES * 3)], "",
        '{k},"Field {k}","Town","Land","AA{k}","XAA{k}",{lat},{lon},{ft:.0f},10,"U","airport"\n',
    ),
    "OpenSky: an altitude in feet that does not say so": (
        True, [(*p[:2], (8000 + 5025 * k) * 0.3048) for k, p in enumerate(TRACK)],
        "timestamp,icao24,callsign,latitude,longitude,altitude,groundspeed,track,vertical_rate\n",
        "2021-03-04 05:0{k}:00+00:00,abc123,XYZ12,{lat},{lon},{ft:.1f},280.0,31.5,1280.0\n",
    ),
    "PX4: scaled integers, and two altitudes": (
        True, TRACK, "timestamp,time_utc_usec,lat,lon,alt,alt_ellipsoid,eph,epv,heading,fix_type\n",
        "3{k}00000,161483436{k}000000,{whole[0]},{whole[1]},{msl_mm},{whole[2]},1.5,2.5,nan,3\n",
    ),
    "OpenDroneMap: a system on the first line, and longitude first": (
        True, TRACK, "EPSG:4326\n", "{lon} {lat} {h} 2{k}50.0 1{k}25.0 IMG000{k}.JPG gcp{k}\n",
    ),
    "ZMAP: longitude first though either order fits, and then a year": (
        True, [(38.512, 72.262), (38.517, 72.268)], "",
        "{lon:.6f}\t{lat:.6f}\t2021.171232876712\t3\t4\t4.{k}00000\t1.000000\t5\t6\t7\n",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", DOUBTFUL)
def test_read_rightly_with_no_flags_or_with_the_advice(name):
    advised, points, head, row = DOUBTFUL[name]
    data = (head + fill(row, [(*point, 0)[:3] for point in points])).encode("latin-1")
    found = read(data)
    assert bool(found.complaints) == advised
    assert_allclose(read(data, strict=True, **found.advice).points, points, 0, 1e-8)


def test_a_missions_relative_altitudes_are_doubted_until_confirmed():
    data = (
        b"QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t-31.5125\t147.2625\t412.500000\t1\n"
        b"1\t0\t3\t5001\t5.00000000\t0.00000000\t0.00000000\t0.00000000\t-31.5112\t147.2637\t0.0\t1\n"
    )
    doubted, confirmed = read(data), read(data, strict=True, columns="9,10,11")
    assert "above home" in doubted.complaints[0]
    assert "add --columns 9,10,11" in doubted.complaints[0]
    for found in (doubted, confirmed):
        assert_allclose(found.points[0], (-31.5125, 147.2625, 412.5), 0, 1e-8)


@pytest.mark.usefixtures("kernel")
def test_stations_agree_with_geographiclib_to_a_micrometre(table):
    points = np.array(sample(np.random.default_rng(1), 500, -100, 4000)).T
    rows = fill(IGS_ROW, points.tolist())
    given = np.loadtxt(io.StringIO(rows), delimiter=",", usecols=(1, 2, 3))
    error = numbers(table((IGS + rows).encode(), "geodetic"), ",") - cart_convert(given, "-r")
    assert np.abs(error * [111e3, 111e3, 1]).max() < 1e-6


def test_two_positions_are_asked_about(table):
    satellite, receiver = (
        [f"{k}Position{axis}EcefMeters" for axis in "XYZ"] for k in ("Sv", "Wls")
    )
    velocity = [f"SvVelocity{axis}EcefMetersPerSecond" for axis in "XYZ"]
    names = ["MessageType", "Svid", *satellite, "SvElevationDegrees", *velocity, *receiver]
    points = [(lat, lon, 2.02e7) for lat, lon, _ in SITES]
    row = "Raw,{k},{x},{y},{z},4{k}.5,2100.5,-900.25,1100.75," + fill("{x},{y},{z}\n", TRACK[:1])
    data = (",".join(names) + "\n" + fill(row, points)).encode()
    with pytest.raises(DataError, match=r"--columns SvPositionX.* or --columns WlsPositionX"):
        table(data, "geodetic")
    untracked = fill("Raw,9,,,,,,,,{x},{y},{z}\n", TRACK[:1]).encode()
    *found, last = table(data + untracked, "geodetic", columns=satellite).splitlines(True)
    assert_allclose(numbers(b"".join(found), ","), points, 0, 1e-6)
    assert last.endswith(b",,,\n")
