"""Shapefile, GeoPackage and FlatGeobuf."""
