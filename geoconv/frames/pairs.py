"""A named function for each usual pair of frames: `convert`, with the frames filled in."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar, overload

from geoconv.body import Body
from geoconv.frames.general import Origin, convert
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array, Numbers
from geoconv.results import AER, ECEF, ENU, NED, Geodetic, Spherical

One = TypeVar("One", covariant=True)
Many = TypeVar("Many", covariant=True)


class Pair(Protocol[One, Many]):
    """Three coordinates, then the origin if a frame is local, then the body."""

    @overload
    def __call__(
        self, u: float, v: float, w: float, /, origin: Sequence[float] | Body | str = ...,
        body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    ) -> One: ...  # fmt: skip
    @overload
    def __call__(
        self, u: Numbers, v: Numbers, w: Numbers, /, origin: Origin | Body | str = ...,
        body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    ) -> Many: ...  # fmt: skip
    @overload
    def __call__(self, *args: object, **kwargs: object) -> Any: ...


def _pair(source: str, target: str) -> Callable[..., Any]:
    """Build source_to_target, whose first arguments are named as the source's coordinates."""
    names = FRAMES[source].names
    is_local = FRAMES[source].local or FRAMES[target].local
    either, keyword = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    options = {"method": "eberly"} if target == "geodetic" else {}
    signature = inspect.Signature(
        [inspect.Parameter(name, either) for name in (*names, *["origin"] * is_local)]
        + [inspect.Parameter("body", either, default="WGS84")]
        + [
            inspect.Parameter(name, keyword, default=default)
            for name, default in {**options, "degrees": True, "threads": None}.items()
        ]
    )

    def function(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        u, v, w = (given.pop(name) for name in names)
        return convert(u, v, w, source, target, **given)

    function.__name__ = function.__qualname__ = f"{source}_to_{target}"
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__doc__ = f"({', '.join(names)}) as ({', '.join(FRAMES[target].names)})" + (
        ", for the local frame at origin = (lat, lon, h)." if is_local else "."
    )
    return function


ecef_to_enu: Pair[ENU[float], ENU[Array]] = _pair("ecef", "enu")
ecef_to_ned: Pair[NED[float], NED[Array]] = _pair("ecef", "ned")
ecef_to_aer: Pair[AER[float], AER[Array]] = _pair("ecef", "aer")
ecef_to_spherical: Pair[Spherical[float], Spherical[Array]] = _pair("ecef", "spherical")
geodetic_to_enu: Pair[ENU[float], ENU[Array]] = _pair("geodetic", "enu")
geodetic_to_ned: Pair[NED[float], NED[Array]] = _pair("geodetic", "ned")
geodetic_to_aer: Pair[AER[float], AER[Array]] = _pair("geodetic", "aer")
enu_to_ecef: Pair[ECEF[float], ECEF[Array]] = _pair("enu", "ecef")
ned_to_ecef: Pair[ECEF[float], ECEF[Array]] = _pair("ned", "ecef")
aer_to_ecef: Pair[ECEF[float], ECEF[Array]] = _pair("aer", "ecef")
spherical_to_ecef: Pair[ECEF[float], ECEF[Array]] = _pair("spherical", "ecef")
enu_to_geodetic: Pair[Geodetic[float], Geodetic[Array]] = _pair("enu", "geodetic")
ned_to_geodetic: Pair[Geodetic[float], Geodetic[Array]] = _pair("ned", "geodetic")
aer_to_geodetic: Pair[Geodetic[float], Geodetic[Array]] = _pair("aer", "geodetic")
