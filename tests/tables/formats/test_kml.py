import csv
import gzip
import io
import logging
import struct
import zipfile
from xml.etree import ElementTree

import pytest

import geoconv
from geoconv.errors import DataError
from geoconv.tables.formats.kml import read as reader
from geoconv.tables.formats.kml import write as kml_write

pytestmark = pytest.mark.usefixtures("command_wording")

ABSOLUTE = "<altitudeMode>absolute</altitudeMode>"
LOG = "time,lat,lon,h\n" + "".join(f"2020-01-01T00:00:0{k}Z,45.00{k},7,30{k}\n" for k in range(5))


def kml(*marks):
    body = "".join(f"<Placemark>{mark}</Placemark>\n" for mark in marks)
    return f"<kml><Document><Folder><name>F</name>\n{body}</Folder></Document></kml>"


def shape(coordinates, tag="Point", mode=ABSOLUTE):
    return f"<{tag}><coordinates>{coordinates}</coordinates>{mode}</{tag}>"


def kmz(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def sea(lat, lon):
    return geoconv.geoid_height(lat, lon, "EGM96")


@pytest.mark.parametrize("options", [{}, {"geoid": "EGM96"}])
@pytest.mark.parametrize("mode", [ABSOLUTE, "<gx:altitudeMode> absolute </gx:altitudeMode>"])
def test_absolute_is_above_egm96(table, mode, options):
    (row,) = rows(table(kml(shape("7, 45, 100", mode=mode)), **options))
    expected = geoconv.geodetic_to_ecef(45, 7, 100 + sea(45, 7))
    assert [float(row[k]) for k in "xyz"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("mode", ["", "<altitudeMode>relativeToGround</altitudeMode>"])
def test_other_altitudes_are_no_heights(table, caplog, mode):
    (row,) = rows(table(kml(shape("7,45,100", mode=mode)), default_height=5))
    assert (row["h"], row["altitude"]) == ("", "100")
    assert float(row["z"]) == pytest.approx(geoconv.geodetic_to_ecef(45, 7, 5)[2], abs=1e-6)
    assert "1 KML point is clamped" in caplog.text


def test_geometries_and_fields(table):
    ring = shape("7,46,0 8,46,0\n7,47,0 7,46,0", "LinearRing", "")
    text = kml(
        "<LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>"
        f"<MultiGeometry>{shape('7,45')}<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs>"
        f"{ABSOLUTE}</Polygon></MultiGeometry><name>A</name><ExtendedData>"
        '<Data name="lat"><displayName>no</displayName><value>1</value></Data>'
        '<SchemaData><SimpleData name="^.*$">2</SimpleData></SchemaData></ExtendedData>',
        f"<gx:MultiTrack>{ABSOLUTE}<gx:Track><when>2020-01-01T00:00:00Z</when><when>2021</when>"
        "<gx:coord>7 48 9</gx:coord><gx:coord/><ExtendedData><SchemaData>"
        '<gx:SimpleArrayData name="hr"><gx:value>99</gx:value></gx:SimpleArrayData>'
        "</SchemaData></ExtendedData></gx:Track></gx:MultiTrack>",
    )
    found = rows(table(text))
    assert [row["kind"] for row in found] == ["point", *["ring"] * 4, "track", "track"]
    assert [found[3][k] for k in ("name", "folder", "lat_2", "^.*$")] == ["A", "F", "1", "2"]
    assert float(found[3]["h"]) == pytest.approx(sea(47, 7), abs=1e-9)
    assert float(found[5]["h"]) == pytest.approx(9 + sea(48, 7), abs=1e-9)
    assert (found[5]["time"], found[5]["hr"], found[6]["x"]) == ("2020-01-01T00:00:00Z", "99", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kml(shape("\n7,45\n7\n", "LineString")), "line 4: .* is not a longitude"),
        (kml(shape("7,5,45,5,0")), "line 2: .* is not a longitude"),
        (kml(shape("7,45,x")), "line 2: its altitude"),
        (kml(shape("7,45"))[:-10], "line 3: the file is cut short"),
        (kml("<Track><when/><when/><coord>7 45 0</coord></Track>"), "2 times for 1 positions"),
        ("<kml><NetworkLink/></kml>", r"no KML placemark.* 1 network link"),
    ],
)
def test_damage_has_a_place(table, text, message):
    with pytest.raises(DataError, match=message):
        table(text)


def test_kmz_follows_only_its_own_links(table, caplog):
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>".format
    main = f"<kml>{link('f/a%20b.kml')}{link('doc.kml')}{link('absent.kml')}</kml>"
    data = kmz({"f/a b.kml": kml(shape("7,45")), "doc.kml": main, "old.kml": kml(shape("8,46"))})
    assert [row["lat"] for row in rows(table(data).decode())] == ["45.0"]
    assert "1 network link" in caplog.text
    assert "1 other .kml file" in caplog.text


def test_bad_archives(table, monkeypatch):
    data = kmz({"doc.kml": kml(shape("7,x"))})
    with pytest.raises(DataError, match=r"doc\.kml line 2: its lat"):
        table(data)
    with pytest.raises(DataError, match="damaged or cut short"):
        table(data[:-30])
    with pytest.raises(DataError, match="is gzip"):
        table(kmz({"doc.kml": gzip.compress(kml(shape("7,45")).encode())}))
    monkeypatch.setattr(reader, "MAX_UNPACKED", 50)
    with pytest.raises(DataError, match="unpacks to over"):
        table(data)


def test_written_points_read_back(table, caplog):
    text = 'name,lat,lon,h,"a""<b"\n"]]><x> & y",45,7,300,"two\r\nlines"\n=B,-33,190,-20,\n'
    written = table(text, format="kml")
    point = ElementTree.fromstring(written).find(".//{*}Point")
    assert point.findtext("{*}altitudeMode") == "absolute"
    place = list(map(float, point.findtext("{*}coordinates").split(",")))
    assert place == pytest.approx([7, 45, 300 - sea(45, 7)], abs=1e-9)
    back = rows(table(written))
    assert [(r["name"], r["lon"], r["h"], r['a"<b']) for r in back] == [
        ("]]><x> & y", "7.0", "300.0", "two\r\nlines"),
        ("=B", "-170.0", "-20.0", ""),
    ]
    assert all(record.levelno < logging.WARNING for record in caplog.records)


def test_points_without_heights_lie_on_the_ground(table):
    for text in ("lat,lon\n45,7\n", kml(shape("7,45,3", mode=""))):
        assert "<Point><coordinates>7.0,45.0</coordinates>" in table(text, format="kml")


def test_earths_geoid_stays_off_other_bodies(table):
    written = table("lat,lon,h\n45,7,300\n", format="kml", body="mars")
    assert ">7.0,45.0,300.0<" in written
    assert rows(table(written, body="mars"))[0]["h"] == "300.0"


def test_a_log_gets_a_line_that_is_not_read_back(table, monkeypatch):
    monkeypatch.setattr(kml_write, "_MAX_VERTICES", 3)
    written = table(LOG, format="kml")
    lines = ElementTree.fromstring(written).findall(".//{*}LineString/{*}coordinates")
    assert [len(line.text.split()) for line in lines] == [3, 3]
    assert [(r["time"], r["h"]) for r in rows(table(written))] == [
        (r["time"], r["h"] + ".0") for r in rows(LOG)
    ]


def test_gps_time_is_not_shown_as_utc(table):
    assert "<TimeStamp>" not in table(
        LOG, "teme", format="kml", time_scale="gps", source="geodetic"
    )


def test_gdal_reads_it(table, tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    (path := tmp_path / "log.kml").write_text(table(LOG, format="kml"), "utf-8")
    points = raw.read(path, layer="Points")[2]
    assert len(points) == 5
    assert struct.unpack("<3d", points[0][5:]) == pytest.approx((7, 45, 300 - sea(45, 7)), abs=1e-9)


@pytest.mark.parametrize(
    ("cell", "when"),
    [
        ("2020/01/02 03:04", "2020-01-02T03:04:00"),
        ("2020-01-02 03:04:05.5 UTC", "2020-01-02T03:04:05.5Z"),
        ("2020-01-02 03:04:05 -0700", "2020-01-02T03:04:05-07:00"),
        ("2020-01-02 03:04+01", "2020-01-02T03:04:00+01:00"),
        ("2020-02-30T03:04:05Z", None),
        ("2016-12-31T23:59:60Z", None),
    ],
)
def test_times_are_the_schemas_or_stay_plain_data(table, cell, when):
    written = table(f"time,lat,lon\n{cell},45,7\n", format="kml")
    assert ElementTree.fromstring(written).findtext(".//{*}when") == when
    assert rows(table(written))[0]["time"] == (when or cell)


@pytest.mark.parametrize(("coordinates", "level"), [("7,45,100", 600), ("7,45", 500)])
def test_an_offset_raises_a_line(table, coordinates, level):
    offset = "<gx:altitudeOffset>500</gx:altitudeOffset>"
    ring = f"<outerBoundaryIs>{shape(coordinates, 'LinearRing', offset)}</outerBoundaryIs>"
    line = shape(coordinates, "LineString", offset + ABSOLUTE)
    clamped = shape(coordinates, "LineString", offset)
    found = rows(table(kml(line, f"<Polygon>{ABSOLUTE}{ring}</Polygon>", clamped), geoid="EGM96"))
    assert [row["h_msl"] for row in found] == [f"{level}.0", f"{level}.0", ""]
    with pytest.raises(DataError, match="altitude_offset"):
        table(kml(line.replace("500", "high")))


@pytest.mark.parametrize("tag", ["gx:altitudeMode", "seaFloorAltitudeMode"])
def test_a_mode_of_the_sea_floor_overrides(table, tag):
    (row,) = rows(table(kml(shape("7,45,9", mode=f"{ABSOLUTE}<{tag}>relativeToSeaFloor</{tag}>"))))
    assert (row["h"], row["altitude_mode"]) == ("", "relativeToSeaFloor")


def hinted(target):
    return kml(shape("0,0,10")).replace("<kml>", f'<kml hint="target={target}">')


@pytest.mark.parametrize(("target", "x"), [("moon", 1737410), ("Mars", 3396200)])
def test_a_hint_names_the_body(table, caplog, target, x):
    written = table(hinted(target), format="kml")
    for given in hinted(target), written:
        assert float(rows(table(given))[0]["x"]) == x
    assert float(rows(table(kmz({"doc.kml": hinted(target)})).decode())[0]["x"]) == x
    assert ("KML is for Mars" in caplog.text) == (target == "Mars")
    assert float(rows(table(hinted(target), body="1000,1000", strict=True))[0]["x"]) == 1010


def test_other_hints_are_reported(table):
    with pytest.raises(DataError, match="map of the sky"):
        table(hinted("sky"))
    with pytest.raises(DataError, match=r"target=vulcan.*--body"):
        table(hinted("vulcan"), strict=True)
    assert table(hinted("earth"), strict=True) == table(kml(shape("0,0,10")))


def test_a_folders_time_is_inherited(table):
    stamp = "<TimeStamp><when>{}</when></TimeStamp>".format
    text = kml(shape("7,45"), stamp(2021) + shape("7,45")).replace(
        "</name>", "</name>" + stamp(2020)
    )
    assert [row["time"] for row in rows(table(text))] == ["2020", "2021"]


def test_what_gives_no_row_or_height_is_counted(table, caplog):
    table(kml(shape("7,45"), "<address>Main Street</address>"))
    assert "1 placemark has no geometry" in caplog.text
    assert "1 KML point is absolute but has no altitude" in caplog.text
