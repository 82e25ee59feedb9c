"""What is known of the Earth beyond its ellipsoid. Only this layer asks PROJ to transform."""
