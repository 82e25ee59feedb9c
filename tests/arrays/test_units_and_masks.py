from collections import deque
from decimal import Decimal

import astropy.units as u
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import xarray as xr
from astropy.table import Column, MaskedColumn, Table
from astropy.utils.masked import Masked
from numpy.testing import assert_array_equal

from geoconv import (
    Body,
    UsageError,
    ecef_to_geodetic,
    enu_rotation,
    format_dms,
    geodetic_to_ecef,
    geodetic_to_enu,
    geoid_height,
    line_of_sight,
)
from geoconv.geometry import Ellipsoid

Q = pint.Quantity
VALUES, HIDDEN = np.array([45.0, -9999.0]), [False, True]
PLAIN = np.array([45.0, 46.0])


def labelled(values, unit):
    return xr.DataArray(values, attrs={"units": unit})


@pytest.fixture(params=["point", "origin", "sight", "rotation", "geoid", "shape"])
def entry(request, grid):
    """Each way in, as a function of a pair of numbers."""
    return {
        "point": lambda v: geodetic_to_ecef(v, 2).x,
        "origin": lambda v: geodetic_to_enu(1, 2, 3, (v, 5, 6)).up,
        "sight": lambda v: line_of_sight(0, -80, (v, 5, 600))[2],
        "rotation": lambda v: enu_rotation(v, 2)[..., 2, 2],
        "geoid": lambda v: geoid_height(v, 2, grid),
        "shape": lambda v: Ellipsoid([1, 2]).closest_point(v).distance,
    }[request.param]


class Variable:
    """Like netCDF4's, which is no array but answers with a masked one."""

    def __array__(self, dtype=None, copy=None):
        return np.ma.array(VALUES, mask=HIDDEN)


def masked_pairs():
    array = np.ma.array(VALUES, mask=HIDDEN)
    return [
        array,
        Masked(VALUES, HIDDEN),
        MaskedColumn(VALUES, mask=HIDDEN),
        list(Masked(VALUES, HIDDEN)),
        [45, np.ma.masked],
        deque([45, np.ma.masked]),
        [array],
        ([Masked(VALUES, HIDDEN)],),
        np.ma.array([Decimal(45), None], mask=HIDDEN),
        Variable(),
    ]


def test_what_a_mask_hides_is_never_used(entry):
    array = np.ma.array(VALUES, mask=HIDDEN)
    others = [
        da.from_array(array, 1),
        [da.from_array(array, 1)],
        xr.DataArray(da.from_array(array, 1)),
        xr.DataArray(VALUES, attrs={"_FillValue": -9999, "scale_factor": 1.0}),
        pd.Series([45, None], dtype="Int64"),
        [45, pd.NA],
        pl.Series([45, None]),
    ]
    expected = entry(np.array([45, np.nan]))
    for value in masked_pairs() + others:
        assert_array_equal(np.asarray(entry(value)).ravel(), np.ravel(expected), repr(value))


def test_the_result_is_masked_in_the_same_kind():
    for value in masked_pairs():
        found = geodetic_to_ecef(value, 2).z
        assert found.mask.ravel().tolist() == HIDDEN
        assert isinstance(found, Masked if isinstance(value, Masked) else np.ma.MaskedArray)
    for array in (Masked(VALUES, HIDDEN), np.ma.array(VALUES, mask=HIDDEN)):
        assert geodetic_to_ecef(array, pl.Series([1, 2])).z.is_null().to_list() == HIDDEN
        assert geodetic_to_ecef(array, pd.Series([1, 2])).z.isna().tolist() == HIDDEN
        assert geodetic_to_ecef(array, xr.DataArray([1, 2])).z.isnull().values.tolist() == HIDDEN
        assert geodetic_to_ecef(array, da.ones(2)).z.compute().mask.tolist() == HIDDEN
        assert format_dms(array[1]) == "NaN"
        with pytest.raises(UsageError, match="must be a number"):
            Body.spheroid(5, rf=array[1])
    assert geodetic_to_enu(1, 2, 3, Masked([4, 5, 6], [0, 0, 1])).up.mask


def test_a_quantity_is_refused_wherever_it_hides(entry):
    boxed = np.empty(2, object)
    boxed[:] = 45, Q(0.5, "rad")
    for value in [
        [45, Q(0.5, "rad")],
        [[45, 46], (45, 0.5 * u.rad)],
        [PLAIN, Q(PLAIN, "rad")],
        boxed,
        pd.Series(boxed),
        PLAIN * u.rad,
        Masked(PLAIN * u.rad, HIDDEN),
        np.ma.array(PLAIN * u.rad, mask=HIDDEN),
        Column(PLAIN, unit="rad"),
        [MaskedColumn(PLAIN, unit="rad")],
        xr.DataArray(Q(PLAIN, "rad")),
        xr.DataArray(Q(da.from_array(PLAIN), "rad")),
        da.from_array(PLAIN).map_blocks(Q, "rad", meta=Q(PLAIN[:0], "rad")),
    ]:
        with pytest.raises(TypeError, match="carry units"):
            entry(value)


def test_pint_pandas_is_refused(entry):
    pytest.importorskip("pint_pandas")
    series = pd.Series(PLAIN, dtype="pint[rad]")
    for value in (series, series.array, series.to_frame(), [series], pd.Index(series)):
        with pytest.raises(TypeError, match="carry units"):
            entry(value)


def test_a_label_with_another_unit_is_named(entry):
    series = pd.Series(PLAIN, name="v")
    by_column = series.copy()
    series.attrs["units"], by_column.attrs["units"] = "km", {"v": "km"}
    array = labelled(PLAIN, "km")
    for value in (array, array.chunk(1), array.variable, [PLAIN, array], series, by_column):
        with pytest.raises(UsageError, match='"km"'):
            entry(value)
    with pytest.raises(UsageError, match="packed"):
        entry(xr.DataArray(PLAIN, attrs={"scale_factor": 0.01}))


def test_each_argument_has_its_own_unit():
    expected = geodetic_to_ecef(1, 1, 1)
    for units in [
        ("degrees_north", "degree_E", "m"),
        ("Degrees North", "°", b"metres"),
        ("decimal degrees", "deg", "m above ellipsoid"),
        ("", "1", "Meters"),
    ]:
        assert geodetic_to_ecef(*(labelled(1, unit) for unit in units)) == expected
    found = geodetic_to_ecef(labelled(1, "radians"), 1, 1, degrees=False)
    assert found == geodetic_to_ecef(1, 1, 1, degrees=False)
    for unit, call in [
        ("radians", lambda v: geodetic_to_ecef(v, 0)),
        ("radians", lambda v: geodetic_to_ecef(v.to_dataset(name="a"), 0)),
        ("radians", lambda v: geodetic_to_enu(0, 0, 0, (0, v, 0))),
        ("radians", lambda v: enu_rotation(0, v)),
        ("radians", format_dms),
        ("degrees", lambda v: geodetic_to_ecef(v, 0, degrees=False)),
        ("degrees", lambda v: ecef_to_geodetic(v, 0, 0)),
        ("degrees_east", lambda v: geodetic_to_ecef(v, 0)),
        ("degrees_west", lambda v: geodetic_to_ecef(0, v)),
        ("m s-1", lambda v: ecef_to_geodetic(0, 0, v)),
        ("km", Body.sphere),
        ("km", lambda v: Body.spheroid(v, f=0.1)),
        ("%", lambda v: Body.spheroid(5, f=v)),
    ]:
        with pytest.raises(UsageError, match=f'"{unit}"'):
            call(labelled(0.5, unit))


def test_a_table_may_have_a_column_called_unit_and_a_label_for_its_lengths():
    frame = pd.DataFrame({"lat": [1.0], "h": [2.0]}, index=["unit"])
    frame.attrs["units"] = "m"
    assert geodetic_to_ecef(frame.lat, 0, frame.h).x.item() == geodetic_to_ecef(1, 0, 2).x


@pytest.mark.parametrize("value", [Q(0.5, "rad"), 0.5 * u.rad, Q(5, "km"), Q(50, "percent")])
def test_single_numbers_refuse_quantities(value):
    for call in (format_dms, Body.sphere, lambda v: Body.spheroid(9, f=v)):
        with pytest.raises(TypeError, match="carry units"):
            call(value)


def test_an_origin_keeps_the_unit_of_the_whole():
    row = Table([[1.0], [2.0], [3.0]], units=["rad", "rad", "km"])[0]
    for origin in (Column([1, 2, 3], unit="rad"), row, Q([1, 2, 3], "rad")):
        with pytest.raises(TypeError, match="carry units"):
            geodetic_to_enu(0, 0, 0, origin)
    for origin in (pd.DataFrame([[4, 5, 6]]), {4, 5, 6}):
        with pytest.raises(UsageError, match="three numbers"):
            geodetic_to_enu(0, 0, 0, origin)


def test_labels_that_do_not_match_are_an_error():
    series, array = pd.Series(PLAIN), xr.DataArray(PLAIN)
    for call in (geodetic_to_ecef, enu_rotation, lambda a, b: geodetic_to_enu(a, 0, 0, (b, 0, 0))):
        for other in (series, series.to_frame(), dd.from_pandas(series, 1)):
            for pair in ((array, other), (other, array)):
                with pytest.raises(UsageError, match="cannot be mixed"):
                    call(*pair)
        with pytest.raises(UsageError, match="different indexes"):
            call(series, series[::-1])
    with pytest.raises(UsageError, match="different indexes"):
        geodetic_to_ecef(series, series[::-1], da.ones(2))
