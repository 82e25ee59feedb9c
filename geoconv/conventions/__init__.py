"""A conversion in the user's terms: origin, geoid, units and the form of the results."""
