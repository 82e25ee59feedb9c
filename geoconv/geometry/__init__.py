"""Eberly's geometry of ellipsoids and quadrics, in any dimension from 2 up."""

from geoconv.geometry.contact import Relation
from geoconv.geometry.crossing import Intersection, intersection
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.geometry.ellipsoids import Ellipsoids
from geoconv.geometry.points import Found
from geoconv.geometry.quadric import Quadric
from geoconv.geometry.separation import Gap, distance, relation

__all__ = [
    "Ellipsoid",
    "Ellipsoids",
    "Found",
    "Gap",
    "Intersection",
    "Quadric",
    "Relation",
    "distance",
    "intersection",
    "relation",
]
