"""A picture of what was converted."""
