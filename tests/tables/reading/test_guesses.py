"""The columns that are offered where no name settles them."""

import pytest
from outputs import point

from geoconv import DataError

pytestmark = pytest.mark.usefixtures("command_wording")


def test_hyphenated_angles_without_a_header(table):
    with pytest.raises(DataError, match=r"10\.5°S 20\.25°E at 8 m, pass --columns 3,4,5"):
        table("AAAA;Here;10-30S;020-15E;8;9\nBBBB;There;11-45S;021-20E;30;31\n")


def test_a_number_and_a_letter_need_be_no_zone(table):
    with pytest.raises(DataError, match="pass --columns 2,3"):
        table("AAAA;10.5123;20.2512;x;9;P\nBBBB;11.7512;21.3312;y;31;P\n")


def test_the_fuller_of_two_positions_is_offered_first(table):
    text = "A;10-30S;020-15E;10-31S;020-16E;8\nB;11-45S;021-20E;;;30\nC;12-45S;022-20E;;;3\n"
    with pytest.raises(DataError, match=r"were tried. If [^,]*, pass --columns 2,3\."):
        table(text)


def test_zeros_do_not_hide_the_decimals(table):
    known = "A,10,30,120,15,-10.5123,120.2512\nB,12,45,122,20,12.7512,122.3312\n"
    with pytest.raises(DataError, match=r"first fields were tried. If [^,]*, pass --columns 6,7"):
        table(known + "C,0,0,0,0,0.0,0.0\n" * 3)


def test_advice_for_a_reference_position_keeps_its_height(table):
    text = (
        "ref_lat,ref_lon,ref_alt (m)\n31.512,120.401,12.5\n31.513,120.402,12.7\n31.514,120.403,9\n"
    )
    with pytest.raises(DataError, match=r"pass --columns 'ref_lat,ref_lon,ref_alt \(m\)'"):
        table(text)
    assert point(table(text, columns="ref_lat,ref_lon,ref_alt (m)")) == (31.512, 120.401, 12.5)
