"""The table of frames, the routes between them, and the public conversions."""
