"""`CoordinateSystem`, which says what three numbers mean, and `Transformer`, which converts."""
