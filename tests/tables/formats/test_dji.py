"""A DJI drone's timestamp file."""

import pytest
from outputs import column, point

from geoconv import DataError

pytestmark = pytest.mark.usefixtures("command_wording")

MARK = (
    "{}\t3512.5\t[2110]\t    -3,N\t    12,E\t   193,V\t-20.5,Lat\t45.25,Lon\t280.75,Ellh"
    "\t0.012, 0.011, 0.025\t50,Q\n"
)


def test_dji_timestamps(table):
    found = table(MARK.format(1) + MARK.format(2), strict=True)
    assert point(found, 1) == (-20.5, 45.25, 280.75)
    assert column(found, "photo") == ["1", "2"]
    with pytest.raises(DataError, match=r"line 2.*not a whole record"):
        table(MARK.format(1) + MARK.format(2)[:70])
