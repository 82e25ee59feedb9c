"""What the writers of GPX and KML share."""

import pytest

pytestmark = pytest.mark.usefixtures("command_wording")


@pytest.mark.parametrize("kind", ["kml", "gpx"])
def test_a_map_does_not_repeat_its_position(table, kind):
    text = "lat,lon,h\n20.5,45.25,100\n"
    assert "_out" not in table(text, "geodetic", source="geodetic", format=kind)
    assert "h_ft_out" in table(text, "geodetic", source="geodetic", format=kind, out_unit="ft")
