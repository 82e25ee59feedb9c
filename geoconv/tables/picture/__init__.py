"""A picture of what was converted."""

from geoconv.tables.picture.drawing import draw_point

__all__ = ["draw_point"]
