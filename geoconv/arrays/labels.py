"""Refuses values whose unit would be dropped: quantities, and arrays labelled with another unit."""

import re
from collections.abc import Mapping
from typing import Any

from geoconv.arrays.libraries import kind_of
from geoconv.errors import UsageError

# Matched against a label in lower case, with a space for each run of "_", "." or brackets.
_UNSTATED = re.compile(r"|1|-|none|n/?a|unknown|unitless|dimensionless")
_SPELLINGS = {
    "metres": re.compile(
        r"(m|met(er|re)s?)( ?(a ?[sg] ?l|a?msl|hae|wgs ?84)| (above|from|relative to) .*)?"
    ),
    "degrees": re.compile(
        r"(°|(decimal |arc ?|angular )?deg(ree)?s?)"
        r"( ?(?P<towards>n|north|e|east|t|true)| (clockwise )?from (true )?north)?"
    ),
    "radians": re.compile(r"rad(ian)?s?"),
}
_CROSSED = {("latitude", "e"), ("longitude", "n")}


def check(value: Any, quantity: str = "", degrees: bool | None = None) -> None:
    """Refuse `value` unless its numbers, as they stand, can be this quantity.

    `quantity` is one of a frame's, "angle", "speed", "ratio" or "any"; or empty, for a length or
    an angle.
    `degrees` is None where angles may be in either unit.
    """
    kind = kind_of(value)
    if kind == "polars.expr":
        return
    if kind == "xarray" and hasattr(value, "data_vars"):
        for variable in value.data_vars.values():
            check(variable, quantity, degrees)
        return
    if _has_quantities(value, kind):
        raise TypeError(
            "Values that carry units are refused, because the unit would be dropped. Pass plain"
            ' metres and degrees: q.m_as("m") in pint, q.to_value("m") in astropy.'
        )
    attributes = attributes_of(value)
    for key, neutral in (("scale_factor", 1), ("add_offset", 0)):
        if attributes.get(key, neutral) != neutral:
            raise UsageError(
                f"The values are still packed, with {key} {attributes[key]}. Unpack them first,"
                " as xarray.decode_cf does."
            )
    label = _label(value, attributes)
    if isinstance(label, Mapping):  # a pandas table's, by column
        for column in getattr(value, "columns", [getattr(value, "name", None)]):
            _check_label(label.get(column), quantity, degrees)
    else:
        # A pandas column inherits its table's attrs, which may speak of the other columns.
        _check_label(label, quantity, degrees, shared=kind == "pandas")


def _label(value: Any, attributes: dict[str, Any]) -> Any:
    label = attributes.get("units", attributes.get("unit"))
    if label is None and kind_of(value) == "plain":
        return getattr(value, "units", None)  # of a netCDF4 variable
    return label


def unit_of(value: Any) -> str:
    """The unit that one array is labelled with; empty if it states none."""
    label = _label(value, attributes_of(value))
    if isinstance(label, Mapping):
        label = label.get(getattr(value, "name", None))
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label or "")
    return "" if _UNSTATED.fullmatch(text.lower().strip()) else text


def attributes_of(value: Any) -> dict[str, Any]:
    """The `attrs` of xarray, pandas, h5py or zarr, by their names in lower case."""
    attrs = getattr(value, "attrs", None)
    return {str(key).lower(): attrs[key] for key in attrs} if isinstance(attrs, Mapping) else {}


def _has_quantities(value: Any, kind: str) -> bool:
    """Whether it is a quantity or wraps any. Nothing lazy is computed to find out."""
    if kind == "quantity":
        return True
    # Tables offer their columns, and xarray its attrs, as attributes: so each kind has its test.
    if kind in ("dask.array", "dask.dataframe"):
        return _has_quantities(value._meta, kind_of(value._meta))
    if kind == "pandas":
        dtypes = value.dtypes if getattr(value, "ndim", 0) == 2 else [getattr(value, "dtype", None)]
        return any(kind_of(dtype) == "quantity" for dtype in dtypes)
    if kind == "xarray":
        return kind_of(getattr(value, "data", None)) == "quantity"
    if kind == "numpy.ma" and kind_of(value.data) == "quantity":
        return True
    if hasattr(value, "colnames"):  # an astropy table, or a row of one
        return any(getattr(column, "unit", None) is not None for column in value.columns.values())
    return getattr(value, "unit", None) is not None  # a column of one


def _check_label(label: object, quantity: str, degrees: bool | None, shared: bool = False) -> None:
    if label is None or quantity == "any":
        return
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    words = re.sub(r"[\s_.()\[\]]+", " ", text.lower()).strip()
    if _UNSTATED.fullmatch(words):
        return
    if quantity == "speed":
        words = re.sub(r" ?(/ ?|per )(s|sec|second)$| s\^?-1$", "", words)
    angles = ["degrees", "radians"] if degrees is None else ["degrees" if degrees else "radians"]
    either = ["metres", *angles]
    lengths = dict.fromkeys(("length", "distance", "speed"), ("metres",))
    wanted = {"": either, "ratio": (), **lengths}.get(quantity, angles)
    accepted = either if shared else wanted
    for unit in accepted:
        if match := _SPELLINGS[unit].fullmatch(words):
            towards = match.groupdict().get("towards") or ""
            if (quantity, towards[:1]) in _CROSSED and not shared:
                raise UsageError(
                    f'The {quantity} is labelled with the unit "{text}". Are the arguments'
                    " swapped? The order is latitude, longitude."
                )
            return
    raise UsageError(
        f'{f"The {quantity}" if quantity else "An argument"} is labelled with the unit "{text}",'
        f" but is read in {' or '.join(wanted) or 'no unit'}. Convert the values,"
        ' and correct or remove attrs["units"].'
    )
