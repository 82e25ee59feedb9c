"""The columns that a header names."""

import pyproj
import pytest
from outputs import point

pytestmark = pytest.mark.usefixtures("command_wording")


def test_metashape_names(table):
    text = "#Label,X/Longitude,Y/Latitude,Z/Altitude,Z_error\na.jpg,45.25,20.5,100,0.4\n"
    assert point(table(text, strict=True)) == (20.5, 45.25, 100)


def test_height_named_like_its_easting(table):
    text = "HOLE,XTOP,YTOP,ZTOP\nA,500000.5,4500000.5,250\nB,500100.5,4500200.5,260\n"
    lat, lon = pyproj.Transformer.from_crs(32633, 4326).transform(500000.5, 4500000.5)
    assert point(table(text, source="EPSG:32633")) == (lat, lon, 250)
