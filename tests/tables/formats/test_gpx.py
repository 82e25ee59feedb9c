import csv
import gzip
import io
import logging
from xml.etree import ElementTree

import pytest

import geoconv
from geoconv.errors import DataError
from geoconv.tables.formats.shared import xml_read, xml_table

pytestmark = pytest.mark.usefixtures("command_wording")

POINT = '<wpt lat="0" lon="0"><ele>10</ele><geoidheight>17</geoidheight></wpt>'
TOUR = """<metadata><name>no</name><time>2000-01-01T00:00:00Z</time></metadata>
<trk><name>Walk</name>
<trkseg><trkpt lat="45" lon="7"><time>2020-01-01T00:00:00Z</time>
<extensions><g:Point><g:hr>99</g:hr><g:lat>1</g:lat></g:Point></extensions></trkpt></trkseg>
<trkseg><trkpt lat="46" lon="7"><speed>2.5</speed></trkpt></trkseg></trk>
<rte><name>Plan</name><rtept lat="47" lon="7"/></rte>
<wpt lat="48" lon="7"><name>Hut</name><link href="a.html"><text>a</text></link></wpt>"""


def gpx(body):
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{body}\n</gpx>'


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def warnings(caplog):
    return [r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING]


def test_every_kind_of_point_is_a_row(table):
    found = rows(table(gpx(TOUR)))
    assert [(r["lat"], r["kind"], r["path"], r["segment"], r["name"]) for r in found] == [
        ("45.0", "track", "Walk", "1", ""),
        ("46.0", "track", "Walk", "2", ""),
        ("47.0", "route", "Plan", "1", ""),
        ("48.0", "waypoint", "", "", "Hut"),
    ]
    assert [found[0][k] for k in ("time", "hr", "lat_2")] == ["2020-01-01T00:00:00Z", "99", "1"]
    assert (found[1]["speed"], found[3]["link"]) == ("2.5", "a.html")


@pytest.mark.parametrize(
    ("options", "height"), [({}, 27), ({"geoid": "EGM96"}, 27), ({"in_unit": "ft"}, 20.048)]
)
def test_geoidheight_is_added(table, caplog, options, height):
    (row,) = rows(table(gpx(POINT), in_angle="deg", missing="none", **options))
    assert float(row["x"]) == pytest.approx(6378137 + height, abs=1e-6)
    assert "probably above sea level" not in caplog.text


def test_ele_alone_is_doubted(table, caplog):
    text = gpx('<wpt lat="45" lon="7"><ele>100</ele></wpt>')
    (row,) = rows(table(text, geoid="EGM96"))
    expected = geoconv.geodetic_to_ecef(45, 7, 100 + geoconv.geoid_height(45, 7, "EGM96"))
    assert [float(row[k]) for k in "xyz"] == pytest.approx(expected, abs=1e-6)
    assert not warnings(caplog)
    table(text)
    assert "--in-geoid EGM96" in warnings(caplog)[0]
    with pytest.raises(DataError, match="--strict"):
        table(text, strict=True)


def test_a_field_of_a_later_batch_is_kept(table, monkeypatch):
    monkeypatch.setattr(xml_table, "_BATCH_ROWS", 1)
    assert [row["name"] for row in rows(table(gpx(TOUR)))] == ["", "", "", "Hut"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "Shift_JIS", "GB2312", "utf-32"])
def test_declared_encodings_and_gzip(table, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + gpx(TOUR.replace("Hut", "山"))
    assert rows(table(gzip.compress(text.encode(encoding))).decode())[3]["name"] == "山"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gpx(TOUR)[:-30], "line 8: the file is cut short"),
        (gpx("<wpt></trk>"), "line 2: the XML is damaged"),
        (gpx('<wpt lat="45"/>'), "line 2: this <wpt> lacks"),
        (gpx('<wpt lat="45,5" lon="7"/>'), "line 2: its lat"),
        (gpx('<wpt lat="45" lon="7"><ele>inf</ele></wpt>'), "line 2: its ele"),
        (gpx(TOUR + '<wpt lat="95" lon="7"/>'), "line 8"),
        (gpx(""), "holds no GPX"),
        (gpx("<a>" * 200), "nested"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]>' + gpx(POINT), "line 1: it declares an XML entity"),
        ('<!DOCTYPE gpx SYSTEM "a.dtd">' + gpx('<wpt lat="4&a;5" lon="7"/>'), "undefined entity"),
        ('<?xml version="1.0" encoding="hex"?>' + gpx(POINT), "encoding hex is unknown"),
        ('<?xml version="1.0" encoding="ascii"?>' + gpx("é"), "line 2: this is not ascii"),
    ],
)
def test_damage_has_a_place(table, text, message):
    with pytest.raises(DataError, match=message):
        table(text)


def test_one_element_has_a_limit(table, monkeypatch):
    monkeypatch.setattr(xml_read, "MAX_ELEMENTS", 2)
    with pytest.raises(DataError, match="line 2: this <wpt> holds over"):
        table(gpx(POINT))


def test_bad_points_can_be_skipped(table):
    assert len(rows(table(gpx(TOUR + '<wpt lat="x" lon="7"/>'), on_error="skip"))) == 4


def test_written_points_follow_the_schema_and_read_back(table, caplog):
    text = (
        "Station,lat,lon,h,hdop,sat,1 <odd>,when\n"
        '"<b>A&B</b>\x01",1e-7,180,50,1.5,G01,"""x""",2020-01-01 10:00:00\n'
        "B,45,350,300,,7,,never\nC,,,,,,,2020-01-01 09:00:00\n"
    )
    written = table(text, format="gpx")
    assert "1 row has no position" in caplog.text
    first, second = ElementTree.fromstring(written)
    assert first.attrib == {"lat": "0.0000001", "lon": "-180.0"}
    tags = [child.tag.partition("}")[2] for child in first]
    assert tags == ["ele", "time", "geoidheight", "name", "hdop", "extensions"]
    level = 300 - geoconv.geoid_height(45, -10, "EGM96")
    assert float(second.findtext("{*}ele")) == pytest.approx(level, abs=5e-4)
    caplog.clear()
    back = rows(table(written))
    assert not warnings(caplog)
    assert [back[0][k] for k in ("name", "1 <odd>", "sat")] == ["<b>A&B</b>\ufffd", '"x"', "G01"]
    assert [(r["h"], r["when"]) for r in back] == [
        ("50.0", "2020-01-01 10:00:00"),
        ("300.0", "never"),
    ]
    for row in back:
        before, after = ([float(row[k + end]) for k in "xyz"] for end in ("", "_out"))
        assert after == pytest.approx(before, abs=1e-6)


def test_no_height_is_invented(table):
    assert "<ele>" not in table("lat,lon\n45,7\n", format="gpx")
    assert "<ele>" not in table(gpx(TOUR), format="gpx")
    assert "<ele>" in table("lat,lon\n45,7\n", format="gpx", default_height=0)


def test_routes_and_tracks_stay_so_in_the_schemas_order(table, monkeypatch):
    monkeypatch.setattr(xml_table, "_BATCH_ROWS", 1)
    root = ElementTree.fromstring(table(gpx(TOUR), format="gpx"))
    assert [(e.tag[-3:], e.findtext("{*}name")) for e in root] == [
        ("wpt", "Hut"),
        ("rte", "Plan"),
        ("trk", "Walk"),
    ]
    assert len(root.findall("*/{*}trkseg")) == 2


def test_gdal_reads_a_log_as_a_track(table, tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    text = "time,lat,lon,h\n2020-01-01T00:00:00Z,45,7,300\n2020-01-01T00:00:01Z,45.001,7,301\n"
    (path := tmp_path / "log.gpx").write_text(table(text, format="gpx"), "utf-8")
    meta, _, _, values = raw.read(path, layer="track_points", columns=["ele", "geoidheight"])
    assert list(meta["fields"]) == ["ele", "geoidheight"]
    assert sum(values) == pytest.approx([300, 301], abs=1e-9)


def test_a_tag_has_a_limit(table, monkeypatch):
    monkeypatch.setattr(xml_read, "_MAX_TAG", 10_000)
    assert len(rows(table(gpx(TOUR * 100)))) == 400
    with pytest.raises(DataError, match="line 2: a tag or comment runs past"):
        table(gpx(f'<wpt lat="{"0" * 30_000}" lon="7"/>'))


def test_no_fix_and_garmins_route_points_are_counted(table, caplog):
    road = '<extensions><g:Route><g:rpt lat="1" lon="1"/><g:rpt lat="2" lon="2"/></g:Route>'
    table(gpx(f'<rte><rtept lat="0" lon="0"><fix>none</fix>{road}</extensions></rtept></rte>'))
    assert "1 GPX point says that the receiver had no fix" in caplog.text
    assert "2 points in Garmin's extension" in caplog.text


@pytest.mark.parametrize(("form", "tag"), [("gpx", "<time>"), ("kml", "<when>")])
@pytest.mark.parametrize("scale", ["TDB", "BDT", "UT1", "TAI"])
def test_only_utc_is_a_maps_time(table, caplog, form, tag, scale):
    segment = (
        "META_START\nOBJECT_NAME = A\nCENTER_NAME = EARTH\nREF_FRAME = ITRF2014\nTIME_SYSTEM = {}\n"
        "META_STOP\n2020-01-0{}T00:00:00 7000 0 0 0 7 0\n"
    ).format
    text = table(
        f"CCSDS_OEM_VERS = 2.0\n{segment('UTC', 1)}{segment(scale, 2)}", "geodetic", format=form
    )
    assert (text.count(tag), f"{tag}2020-01-01T00:00:00Z" in text) == (1, True)
    assert ">2020-01-02T00:00:00<" in text
    assert "1 row has a time that is not in UTC" in caplog.text
    assert tag not in table(f"CCSDS_OEM_VERS = 2.0\n{segment(scale, 2)}", "geodetic", format=form)


@pytest.mark.parametrize(
    ("names", "cells", "is_shown"),
    [
        ("time_tai", "", False),
        ("time_tdb", "", False),
        ("time,time_scale", ",BDT", False),
        ("time,time_scale", ",UTC", True),
        ("time,timezone", ",Europe/Rome", False),
        ("time,timezone", "+01:00,Europe/Rome", True),
    ],
)
def test_a_tables_own_time_scale_counts(table, names, cells, is_shown):
    text = f"lat,lon,h,{names}\n45,7,100,2020-01-01T00:00:00{cells}\n"
    assert ("<time>" in table(text, format="gpx")) == is_shown
    assert "<time>" in table(text, format="gpx", time_scale="utc")
