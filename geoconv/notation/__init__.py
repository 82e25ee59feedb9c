"""Numbers, angles and units as people write them."""
