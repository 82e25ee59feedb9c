"""Text that is padded: with NULs, with spaces that align it, or with a long preamble."""

import pytest
from outputs import column, point

from geoconv import DataError

pytestmark = pytest.mark.usefixtures("command_wording")

POINTS = "name,lat,lon\nA,10.5,20.5\nB,11.5,21.5\n"


def test_fields_padded_with_nuls(table):
    row = "{}\0\0,T,10.500000S,020.250000E,75\0\0\0,\0\0\0\r\n"
    text = "INDEX,TAG,LATITUDE N/S,LONGITUDE E/W,HEIGHT,VOX\r\n" + "".join(map(row.format, "123"))
    found = table(text, strict=True)
    assert point(found, 2) == (-10.5, 20.25, 75)
    assert column(found, "INDEX") == ["1", "2", "3"]
    with pytest.raises(DataError, match="line 5 holds binary"):
        table(text + row.format(4)[:20].ljust(len(row) - 3, "\0") + "\r\n")


def test_aligned_names_whose_count_agrees_by_chance(table, caplog):
    table(
        "NO  SITE NAME       X (M)         Y (M)         Z (M)    FLAG  SYSTEM\n"
        " 1  AAAA      4201152.759    168331.795   4780461.561    A     G E\n"
        " 2  BBBB      4017480.260  -4253316.090  -2533030.660    A     G E\n",
        "geodetic",
        strict=True,
    )
    assert 'x = column "X (M)" (m), y = column "Y (M)" (m), z = column "Z (M)"' in caplog.text


@pytest.mark.parametrize("mark", ["//", "*", "!"])
def test_a_long_preamble_under_another_comment_mark(table, mark):
    preamble = "".join(f"{mark}SENSOR;{k};{k}.5;probe\n" for k in range(150))
    found = table(preamble + "cast\tlat\tlon\n" + "7\t10.5\t20.5\n" * 200)
    assert found.splitlines()[-1].split("\t")[3:] == table(POINTS).splitlines()[1].split(",")[3:]
